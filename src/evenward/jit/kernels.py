"""Declare kernels, and choose how they run: by the fast path, by plain Numba, or uncompiled."""

import os
from collections.abc import Callable
from contextvars import ContextVar
from functools import cache, partial, update_wrapper
from types import ModuleType
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numpy as np

from evenward.errors import InputError, UntestedVersionError, shorten, warn
from evenward.jit.source import HookSource, KernelSource

Function = TypeVar("Function", bound=Callable[..., Any])
Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_LOOKING_AHEAD = ContextVar("looking_ahead", default=False)
#: Numba's switch for debuggers and coverage tools.
_UNCOMPILED = os.environ.get("NUMBA_DISABLE_JIT", "").strip() not in ("", "0")
#: The errors that the fast path has raised. After the first, this process stays on plain Numba.
_FAILURES: list[Exception] = []


class _Reached(Exception):
    """The signal that ends a call which only looks for its first kernel."""


@cache
def _fast_path() -> ModuleType | None:
    chosen = os.environ.get("EVENWARD_JIT", "").strip().lower()
    if chosen not in ("", "numba"):
        raise InputError(f"EVENWARD_JIT is '{shorten(chosen)}'. Set it to 'numba', or unset it.")
    if chosen:
        return None
    try:
        from evenward.jit.fast import versions

        versions.require_tested_llvmlite()
        from evenward.jit.fast import linking
    except Exception as error:
        _leave_fast_path(error)
        return None
    return linking


def _leave_fast_path(error: Exception) -> None:
    """Switch to plain Numba. An untested version is no fault, so only other errors get a warning."""
    _FAILURES.append(error)
    if len(_FAILURES) == 1 and not isinstance(error, UntestedVersionError):
        warn(
            f"The fast compiler failed ({type(error).__name__}: {shorten(error)}), so plain Numba is used. "
            "It is slower, and just as right. Set EVENWARD_JIT=numba to use it without this warning."
        )


class Kernel(KernelSource):
    """A kernel that Python can call. It is compiled on the first call with new kinds of argument."""

    def __init__(
        self, function: Callable[..., Any], *, makes_arrays: bool, inlined: bool = False, exact: bool = False
    ) -> None:
        super().__init__(function, makes_arrays=makes_arrays, inlined=inlined)
        update_wrapper(self, function)
        self._exact = exact

    def __call__(self, *arguments: Any) -> Any:
        if self.runs_uncompiled(arguments):
            return self.function(*arguments)
        if _LOOKING_AHEAD.get():
            raise _Reached(self, arguments)
        return self.prepared(arguments, lambda fast: fast.prepare(self, arguments))()

    def prepared(
        self, arguments: tuple[Any, ...], on_fast_path: Callable[[ModuleType], Callable[[], Any]]
    ) -> Callable[[], Any]:
        """Return the call, ready to make. An error in the kernel itself is no reason to change paths."""
        if not _FAILURES and (fast := _fast_path()):
            try:
                return on_fast_path(fast)
            except fast.BadArgumentError:
                raise
            except Exception as error:
                _leave_fast_path(error)
        from evenward.jit import plain

        return partial(plain.dispatcher_for(self, arguments), *arguments)

    def runs_uncompiled(self, arguments: tuple[Any, ...]) -> bool:
        for argument in arguments if self._exact else ():
            if isinstance(argument, np.ndarray) and argument.dtype.hasobject:
                return True
        return _UNCOMPILED

    def __reduce__(self) -> str:
        return self.function.__qualname__


class Hook(HookSource, Generic[Arguments, Returned]):
    def __call__(self, *arguments: Arguments.args, **_: Arguments.kwargs) -> Returned:
        first, *rest = arguments
        assert isinstance(first, tuple)
        if hasattr(first, "_fields"):
            return cast(Returned, cast(Kernel, self.kernels[type(first)])(first, *rest))
        results = [
            cast(Kernel, self.kernels[type(item)])(item, *rest)
            for item in first
            if type(item) in self.kernels
        ]
        return cast(Returned, sum(results, 0.0) if self.adds_up else None)

    def of(self, *classes: type) -> Callable[[Function], Function]:
        """Make a function the inlined kernel that this hook calls for these classes of named tuple."""

        def register(function: Function) -> Function:
            compiled = function if isinstance(function, Kernel) else inlined(function)
            self.kernels |= dict.fromkeys(classes, cast(Kernel, compiled))
            return cast(Function, compiled)

        return register


def hook(declaration: Callable[Arguments, Returned]) -> Hook[Arguments, Returned]:
    """Declare a call that each class of named tuple answers with its own kernel, like `singledispatch`."""
    return Hook(declaration)


def kernel(function: Function) -> Function:
    """Declare a kernel that may make arrays. Their allocator is Numba's, so calling it imports Numba."""
    return cast(Function, Kernel(function, makes_arrays=True))


def lean_kernel(function: Function) -> Function:
    """Declare a kernel that makes no array. It is quicker to compile, to load and to run."""
    return cast(Function, Kernel(function, makes_arrays=False))


def inlined(function: Function) -> Function:
    """Declare a lean kernel that is copied into those that call it, so that a call costs nothing."""
    return cast(Function, Kernel(function, makes_arrays=False, inlined=True))


def exact_kernel(function: Function) -> Function:
    """Declare a kernel that runs uncompiled on arrays of Python integers, so that long counts stay exact."""
    return cast(Function, Kernel(function, makes_arrays=True, exact=True))


def compile_ahead(call: Callable[[], object]) -> bool:
    """Have a second process compile the first kernel that this call reaches, and return whether one started.

    The call ends at that kernel. A later call with the same kinds of argument waits for the process.
    """
    if _UNCOMPILED or _FAILURES or not (fast := _fast_path()):
        return False
    token = _LOOKING_AHEAD.set(True)
    try:
        call()
    except _Reached as reached:
        try:
            return bool(fast.start_elsewhere(*reached.args))
        except Exception as error:
            _leave_fast_path(error)
    finally:
        _LOOKING_AHEAD.reset(token)
    return False


def bind(function: Callable[..., Any], *first: Any) -> Callable[..., Any]:
    """Fix a kernel's first arguments, like `functools.partial`. The fast path converts them only once."""
    bound = cast(Kernel, function)
    if bound.runs_uncompiled(first):
        return partial(bound.function, *first)
    preparer = cache(lambda fast: fast.bound_preparer(bound, first))

    def call(*rest: Any) -> Any:
        if bound.runs_uncompiled(rest):
            return bound.function(*first, *rest)
        return bound.prepared(first + rest, lambda fast: preparer(fast)(rest))()

    return call
