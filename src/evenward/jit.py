"""Compiled kernels: how they are declared and where their machine code is kept."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from pickle import UnpicklingError
from typing import Any, TypeVar, cast
from zlib import crc32

import numba
import numpy as np
from numba.core.caching import FunctionCache

from evenward.errors import warn

Function = TypeVar("Function", bound=Callable[..., Any])


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba's cache, for which a full disk or a damaged file only means compiling again."""

    warned = False

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except (OSError, EOFError, UnpicklingError):
            self._forget()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError as error:
            self._forget()  # The index is written first, and could now point to an older release's code.
            if not _Cache.warned:
                _Cache.warned = True
                warn(
                    f"Compiled code can't be kept in {self.cache_path}: {error.strerror}. Every run will "
                    "compile until there is room, or NUMBA_CACHE_DIR names another folder."
                )

    def _forget(self) -> None:
        with suppress(OSError):
            Path(self._cache_file._index_path).unlink()


def kernel(function: Function, **more: object) -> Function:
    """Compile on first use, release the GIL, and keep the code on disk.

    Numba keeps it beside the source or, in a read-only install, in the user's cache folder.
    """
    function.__qualname__ += f"_{_borrowed(function.__module__, function.__globals__):08x}"
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **more}
    compiled = numba.njit(**options)(function)
    with suppress(RuntimeError):  # No folder is writable, so every run compiles.
        compiled._cache = _Cache(function)
    return cast(Function, compiled)


def _borrowed(module: str, names: dict[str, Any]) -> int:
    """A checksum of the kernels and tuple types that a module imports, to name its cache files by.

    Numba notices edits to a kernel's own file only. After an upgrade it would run old copies of the
    kernels from other files, or crash on an old cache that names a type which has moved.
    """
    checksum = 0
    for value in list(names.values()):
        home = getattr(value, "__module__", None)
        if not isinstance(home, str) or home == module or not home.startswith("evenward."):
            continue
        if hasattr(value, "py_func"):
            source = Path(value.py_func.__code__.co_filename).read_bytes()
            checksum = crc32(value.py_func.__qualname__.encode() + source, checksum)
        elif isinstance(value, type) and issubclass(value, tuple):
            checksum = crc32(f"{home}{value.__annotations__.keys()}".encode(), checksum)
    return checksum


def exact_kernel(function: Function) -> Function:
    """A kernel that runs uncompiled on arrays of Python integers, so that counts of any length stay exact."""
    compiled = kernel(function)

    def call(*arguments: Any) -> Any:
        long = any(isinstance(argument, np.ndarray) and argument.dtype == object for argument in arguments)
        return (function if long else compiled)(*arguments)

    return cast(Function, call)


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no array, and so need not count references to those that it is given."""
    return kernel(function, _nrt=False)


def helper(function: Function) -> Function:
    """A lean kernel that only other kernels call. It needs no entry from Python, which is slow to compile."""
    return kernel(function, _nrt=False, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """A helper that is copied into its caller, so that a call costs nothing."""
    return kernel(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)
