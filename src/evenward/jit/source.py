"""Kernels and hooks as a compiler sees them: their functions, and all that their machine code depends on."""

from collections.abc import Callable, Iterable, Iterator
from hashlib import blake2b
from types import CodeType, ModuleType
from typing import Any

import numpy as np


class KernelSource:
    """A function of numbers, arrays, None and tuples of these, with no default or keyword argument."""

    def __init__(self, function: Callable[..., Any], *, makes_arrays: bool, inlined: bool = False) -> None:
        self.function, self.makes_arrays, self.inlined = function, makes_arrays, inlined

    def codes(self) -> list[CodeType]:
        """Return the function's code, and that of the functions defined inside it."""
        codes = [self.function.__code__]
        for code in codes:
            codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
        return codes

    def globals(self) -> dict[str, Any]:
        """Return the module's values that the function names."""
        module = self.function.__globals__
        return {name: module[name] for code in self.codes() for name in code.co_names if name in module}

    def fingerprint(self, classes: Iterable[type]) -> str:
        """Return a digest that changes with the function, and with any constant or kernel that it reaches.

        `classes` are those of the named tuples that it is called with, which decide what its hooks call.
        """
        return digest(*self._facts(tuple(classes), set()))

    def _facts(self, classes: tuple[type, ...], seen: set["KernelSource"]) -> Iterator[object]:
        yield self.function.__qualname__, self.makes_arrays, self.inlined
        if self in seen:
            return
        seen.add(self)
        for code in self.codes():
            constants = [constant for constant in code.co_consts if not isinstance(constant, CodeType)]
            yield code.co_code, code.co_names, constants
        for value in self.globals().values():
            if isinstance(value, KernelSource):
                yield from value._facts(classes, seen)
            elif isinstance(value, HookSource):
                for kernel in map(value.kernels.get, classes):
                    yield from kernel._facts(classes, seen) if kernel else [None]
            elif not isinstance(value, ModuleType):
                yield value.tolist() if isinstance(value, np.ndarray) else getattr(value, "_fields", value)


class HookSource:
    """A call whose kernel is chosen, at compile time, by the class of the named tuple that comes first.

    Given a plain tuple of named tuples, it calls the kernel of each one that has a kernel, in order. If the
    hook `adds_up`, it returns the sum of their results as a float.
    """

    def __init__(self, declaration: Callable[..., Any]) -> None:
        self.kernels: dict[type, KernelSource] = {}
        self.adds_up = declaration.__annotations__["return"] is not None


def digest(*facts: object) -> str:
    return blake2b(repr(facts).encode(), digest_size=8).hexdigest()
