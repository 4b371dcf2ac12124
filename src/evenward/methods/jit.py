"""Compiled kernels: how they are declared and where their machine code is kept."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the code on disk.

    Numba keeps it beside the source or, in a read-only install, in the user's cache folder. It only
    notices edits to a kernel's own file, so a kernel calls no kernel from another file.
    """
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No folder is writable, so every run compiles.
        return cast(Function, numba.njit(**options)(function))
