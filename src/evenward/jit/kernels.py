"""Declare kernels. Each finds its machine code on the first call with arguments of new kinds."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from functools import cache, partial, update_wrapper
from hashlib import blake2b
from pathlib import Path
from types import CodeType, ModuleType
from typing import TYPE_CHECKING, Any, TypeVar, cast

import llvmlite
import numpy as np

from evenward.jit.stopwatch import COMPILING
from evenward.jit.words import TupleKind, to_words

if TYPE_CHECKING:
    from evenward.jit.loader import Linked
    from evenward.jit.second_process import SecondProcess

Function = TypeVar("Function", bound=Callable[..., Any])
_LOOKING_AHEAD = ContextVar("looking_ahead", default=False)
#: Numba's switch for debuggers and coverage tools.
_UNCOMPILED = os.environ.get("NUMBA_DISABLE_JIT", "").strip() not in ("", "0")


class _Reached(Exception):
    """Ends a call that only looks for its first kernel."""


class Kernel:
    """A function of numbers, arrays, None and tuples of these, with no default or keyword argument."""

    def __init__(
        self, function: Callable[..., Any], *, makes_arrays: bool, inlined: bool = False, exact: bool = False
    ) -> None:
        update_wrapper(self, function)
        self.function, self.makes_arrays, self.inlined, self._exact = function, makes_arrays, inlined, exact
        self._linked: dict[TupleKind, Linked] = {}
        self._elsewhere: dict[TupleKind, SecondProcess] = {}
        self._lock = threading.Lock()

    def __call__(self, *arguments: Any) -> Any:
        if self._runs_uncompiled(arguments):
            return self.function(*arguments)
        words: list[int] = []
        kinds = to_words(arguments, words)
        if _LOOKING_AHEAD.get():
            raise _Reached(self._start_elsewhere(kinds))
        return (self._linked.get(kinds) or self._link(kinds))(words)

    def _runs_uncompiled(self, arguments: tuple[Any, ...]) -> bool:
        for argument in arguments if self._exact else ():
            if isinstance(argument, np.ndarray) and argument.dtype.hasobject:
                return True
        return _UNCOMPILED

    def __reduce__(self) -> str:
        return self.function.__qualname__

    def _names(self, kinds: TupleKind) -> tuple[str, str]:
        """The file's name, and the version of the source. A newer version replaces the file."""
        name = f"{self.function.__module__}.{self.function.__name__}-{_digest(kinds, _machine())}"
        return name, _digest(_compiler_version(), *self._source())

    def entry_name(self, kinds: TupleKind) -> str:
        """The machine code's symbol, which differs for each version of the source."""
        return f"entry_{_digest(*self._names(kinds))}"

    def _source(self) -> Iterator[object]:
        """All that the machine code depends on: the function, and the constants and kernels that it names."""
        yield self.makes_arrays, self.inlined
        codes = [self.function.__code__]
        for code in codes:
            codes += [own for own in code.co_consts if isinstance(own, CodeType)]
            yield (
                code.co_code,
                code.co_names,
                [own for own in code.co_consts if not isinstance(own, CodeType)],
            )
            for value in map(self.function.__globals__.get, code.co_names):
                if isinstance(value, Kernel):
                    yield from value._source()
                elif not isinstance(value, ModuleType):
                    yield (
                        value.tolist() if isinstance(value, np.ndarray) else getattr(value, "_fields", value)
                    )

    def _link(self, kinds: TupleKind) -> "Linked":
        from evenward.jit import store
        from evenward.jit.loader import Linked, can_link

        with self._lock:
            if kinds not in self._linked:
                (name, version), other = self._names(kinds), self._elsewhere.pop(kinds, None)
                if other or not (file := store.load(name, version)):
                    with COMPILING:
                        if not (other and (file := other.file()) and can_link(file)):
                            from evenward.jit.compiler import compile_kernel

                            file = compile_kernel(self, kinds, self.entry_name(kinds))
                    store.save(name, version, file)
                self._linked[kinds] = Linked(file)
            return self._linked[kinds]

    def _start_elsewhere(self, kinds: TupleKind) -> bool:
        from evenward.jit import store

        with self._lock:
            if kinds in self._linked or kinds in self._elsewhere or store.load(*self._names(kinds)):
                return False
            from evenward.jit.second_process import SecondProcess

            home = self.function.__module__, self.function.__name__
            self._elsewhere[kinds] = SecondProcess(*home, kinds, self.entry_name(kinds))
            return True


def _digest(*facts: object) -> str:
    return blake2b(repr(facts).encode(), digest_size=8).hexdigest()


@cache
def _machine() -> tuple[object, ...]:
    """Machines that differ in any of these can share a folder, each with its own files."""
    from evenward.jit.loader import processor

    settings = {name: os.environ.get(f"NUMBA_{name}") for name in _SETTINGS}
    return sys.platform, sys.version_info[:2], settings, settings["CPU_NAME"] or processor()


#: Those of Numba's settings that change its code.
_SETTINGS = ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT", "BOUNDSCHECK")


@cache
def _compiler_version() -> str:
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return _digest(llvmlite.__version__, *(source.read_bytes() for source in sources))


def compile_ahead(call: Callable[[], object]) -> bool:
    """If the first kernel that this call reaches must be compiled, have a second process start on it.

    Return whether one did. The call ends there; a later one with the same kinds of argument waits for it.
    """
    if _UNCOMPILED:
        return False
    token = _LOOKING_AHEAD.set(True)
    try:
        call()
    except _Reached as reached:
        return bool(reached.args[0])
    finally:
        _LOOKING_AHEAD.reset(token)
    return False


def kernel(function: Function) -> Function:
    """A kernel that may make arrays. Their allocator is Numba's, so every run that calls it imports Numba."""
    return cast(Function, Kernel(function, makes_arrays=True))


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no array. It is quicker to compile, to load and to run."""
    return cast(Function, Kernel(function, makes_arrays=False))


def inlined(function: Function) -> Function:
    """A lean kernel that is copied into those that call it, so that a call costs nothing."""
    return cast(Function, Kernel(function, makes_arrays=False, inlined=True))


def exact_kernel(function: Function) -> Function:
    """A kernel that runs uncompiled on arrays of Python integers, so that counts of any length stay exact."""
    return cast(Function, Kernel(function, makes_arrays=True, exact=True))


def bind(function: Callable[..., Any], *first: Any) -> Callable[..., Any]:
    """Like `functools.partial`, for a kernel that is called often. These arguments are converted once."""
    own, first_words = cast(Kernel, function), list[int]()
    if own._runs_uncompiled(first):
        return partial(own.function, *first)
    first_kinds, linked = to_words(first, first_words).items, dict[TupleKind, "Linked"]()

    def call(*rest: Any) -> Any:
        if own._runs_uncompiled(rest):
            return own.function(*first, *rest)  # Naming `first` here also keeps its arrays alive.
        words = first_words.copy()
        if (kinds := to_words(rest, words)) not in linked:
            linked[kinds] = own._link(TupleKind((), first_kinds + kinds.items))
        return linked[kinds](words)

    return call
