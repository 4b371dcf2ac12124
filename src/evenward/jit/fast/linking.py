"""Find a kernel's machine code: in this process, on disk, from a second process, or by compiling it."""

import threading
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

from evenward.jit.fast import store
from evenward.jit.fast.loader import Linked, can_link
from evenward.jit.fast.naming import entry_name, file_and_version
from evenward.jit.fast.second_process import SecondProcess
from evenward.jit.fast.versions import require_tested_numba
from evenward.jit.fast.words import BadArgumentError, TupleKind, to_words
from evenward.jit.source import KernelSource
from evenward.jit.stopwatch import COMPILING

__all__ = ["BadArgumentError", "bound_preparer", "prepare", "start_elsewhere"]

_LINKED: dict[tuple[KernelSource, TupleKind], Linked] = {}
_ELSEWHERE: dict[tuple[KernelSource, TupleKind], SecondProcess] = {}
_LOCKS: defaultdict[KernelSource, threading.Lock] = defaultdict(threading.Lock)


def prepare(kernel: KernelSource, arguments: tuple[Any, ...]) -> Callable[[], Any]:
    """Return a call of the kernel's machine code. The caller must keep the arguments alive until it ends."""
    words: list[int] = []
    kinds = to_words(arguments, words)
    return partial(_LINKED.get((kernel, kinds)) or _link(kernel, kinds), words)


def bound_preparer(
    kernel: KernelSource, first: tuple[Any, ...]
) -> Callable[[tuple[Any, ...]], Callable[[], Any]]:
    """Return a function that does what `prepare` does, for calls that all begin with these arguments."""
    first_words: list[int] = []
    first_kinds, linked = to_words(first, first_words).items, dict[TupleKind, Linked]()

    def prepare_rest(rest: tuple[Any, ...]) -> Callable[[], Any]:
        words = first_words.copy()
        if (kinds := to_words(rest, words)) not in linked:
            linked[kinds] = _link(kernel, TupleKind((), first_kinds + kinds.items))
        return partial(linked[kinds], words)

    return prepare_rest


def start_elsewhere(kernel: KernelSource, arguments: tuple[Any, ...]) -> bool:
    """Start a second process on the kernel, unless its code is made already. Return whether one started."""
    key = kernel, to_words(arguments, [])
    with _LOCKS[kernel]:
        if key in _LINKED or key in _ELSEWHERE or store.load(*file_and_version(*key)):
            return False
        _ELSEWHERE[key] = SecondProcess(*key)
        return True


def _link(kernel: KernelSource, kinds: TupleKind) -> Linked:
    key = kernel, kinds
    with _LOCKS[kernel]:
        if key not in _LINKED:
            (name, version), other = file_and_version(*key), _ELSEWHERE.pop(key, None)
            if other or not (file := store.load(name, version)):
                with COMPILING:
                    if not (other and (file := other.file()) and can_link(file)):
                        require_tested_numba()
                        from evenward.jit.fast.compiler import compile_kernel

                        file = compile_kernel(kernel, kinds, entry_name(*key))
                store.save(name, version, file)
            _LINKED[key] = Linked(file)
        return _LINKED[key]
