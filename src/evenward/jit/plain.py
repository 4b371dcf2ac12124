"""Run kernels through Numba's public interface alone. This works on any version, but starts more slowly."""

import threading
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

import numba
from numba.core import event
from numba.extending import overload

from evenward.jit.source import HookSource, KernelSource
from evenward.jit.stopwatch import COMPILING

_OPTIONS: dict[str, object] = {"nogil": True, "error_model": "numpy"}
_SOURCES = (KernelSource, HookSource)
_LOCK = threading.Lock()


def _lean_options() -> dict[str, object]:
    """Return the options for a kernel that makes no array, and so need not count references to its arrays.

    Counting them makes annealing eight times as slow. Numba documents the option under `register_jitable`,
    and a version that lacks it does without.
    """
    options = {**_OPTIONS, "_nrt": False}
    try:
        numba.njit("void()", **options)(lambda: None)
    except Exception:
        return _OPTIONS
    return options


_LEAN_OPTIONS = _lean_options()


class _StopTheClock(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        COMPILING.__enter__()

    def on_end(self, _: object) -> None:
        COMPILING.__exit__()


event.register("numba:compile", _StopTheClock())


def dispatcher_for(kernel: KernelSource, arguments: tuple[Any, ...]) -> Any:
    """Return the Numba function to call from Python with these arguments."""
    items = [item for argument in arguments for item in (argument if type(argument) is tuple else [argument])]
    with _LOCK:
        return _cached(kernel, tuple(type(item) for item in items if isinstance(item, tuple)))


@cache
def _cached(kernel: KernelSource, classes: tuple[type, ...]) -> Any:
    function = _with_numba_helpers(kernel)
    # Numba's cache misses an edit to a helper in another file, but it names its files after the function.
    function.__qualname__ += f"_{kernel.fingerprint(classes)}"
    options = _OPTIONS if kernel.makes_arrays else _LEAN_OPTIONS
    try:
        return numba.njit(function, cache=True, **options)
    except RuntimeError:  # No folder can be written to.
        return numba.njit(function, **options)


@cache
def _helper(source: KernelSource | HookSource) -> Any:
    if isinstance(source, HookSource):
        return _overloaded(source)
    options = _OPTIONS if source.makes_arrays else _LEAN_OPTIONS
    return numba.njit(_with_numba_helpers(source), forceinline=source.inlined, **options)


def _with_numba_helpers(kernel: KernelSource) -> FunctionType:
    """Copy the kernel's function, with Numba's functions in place of the kernels and hooks that it names."""
    function, named = kernel.function, kernel.globals()
    helpers = {name: _helper(value) for name, value in named.items() if isinstance(value, _SOURCES)}
    return FunctionType(function.__code__, function.__globals__ | helpers, function.__name__)


def _overloaded(hook: HookSource) -> Callable[..., Any]:
    def call(first: Any, *rest: Any) -> Any:
        """Stand in for the hook in compiled code."""

    def choose(first: Any, *rest: Any) -> Callable[..., Any]:
        if isinstance(first, numba.types.BaseNamedTuple):
            only = _helper(hook.kernels[first.instance_class])
            return lambda first, *rest: only(first, *rest)
        places = [place for place, item in enumerate(first) if item.instance_class in hook.kernels]
        if not places:
            return (lambda first, *rest: 0.0) if hook.adds_up else (lambda first, *rest: None)
        # The earlier items go first, so that the sum is rounded just as on the fast path.
        place = places[-1]
        last = _helper(hook.kernels[first[place].instance_class])
        if hook.adds_up:
            return lambda first, *rest: call(first[:place], *rest) + last(first[place], *rest)

        def in_turn(first: Any, *rest: Any) -> None:
            call(first[:place], *rest)
            last(first[place], *rest)

        return in_turn

    overload(call, jit_options={"forceinline": True, **_LEAN_OPTIONS}, strict=False)(choose)
    return call
