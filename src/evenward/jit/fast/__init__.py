"""An accelerator: Numba makes a kernel's machine code once, and later runs load it without Numba.

It leans on Numba's private parts, so it is used only on the versions in `versions.py`.
"""
