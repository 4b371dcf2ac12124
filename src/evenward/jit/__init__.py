"""Compiled kernels: `plain` runs them through Numba's public interface, and `fast` starts them sooner."""

from evenward.jit.kernels import bind, compile_ahead, exact_kernel, hook, inlined, kernel, lean_kernel

__all__ = ["bind", "compile_ahead", "exact_kernel", "hook", "inlined", "kernel", "lean_kernel"]
