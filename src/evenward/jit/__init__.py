"""Compiled kernels. Numba makes their machine code once, and later runs load it without Numba."""

from evenward.jit.kernels import bind, compile_ahead, exact_kernel, inlined, kernel, lean_kernel

__all__ = ["bind", "compile_ahead", "exact_kernel", "inlined", "kernel", "lean_kernel"]
