"""How values pass between Python and machine code: as a row of 64-bit words.

A number is one word. An array is its address and its shape, then its strides unless it is contiguous. A tuple
is its items in order, and None is nothing. `entry.py` is the other side of this.
"""

import ctypes
import struct
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

_WORD, _SIGN = 2**64 - 1, 2**63
#: A bool is an int too, so it comes first.
_SORTS: dict[str, tuple[type, ...]] = {
    "array": (np.ndarray,),
    "tuple": (tuple,),
    "none": (type(None),),
    "bool": (bool, np.bool_),
    "int": (int, np.integer),
    "float": (float, np.floating),
}
_DOUBLE, _BITS = struct.Struct("d"), struct.Struct("Q")
#: In NumPy's C interface, an array's address follows the object's header. `ctypes.data` is ten times slower.
_DATA_OFFSET, _pointer_at = object.__basicsize__, ctypes.c_void_p.from_address


class ArrayKind(NamedTuple):
    dtype: str
    dimensions: int
    contiguous: bool


class TupleKind(NamedTuple):
    """The kind of a tuple: the kinds of its items, and any names.

    A plain tuple has no `names`, and no `named` class.
    """

    names: tuple[str, ...]
    items: tuple["Kind", ...]
    named: type | None = None


class BadArgumentError(TypeError, OverflowError):
    """The error for a kernel that was called with a value that no kernel can take."""


#: What machine code is specialized on. A number's kind is "int", "float" or "bool".
Kind: TypeAlias = ArrayKind | TupleKind | str | None


@cache
def _array_kind(dtype: np.dtype[Any], dimensions: int, contiguous: bool) -> ArrayKind:
    return ArrayKind(dtype.str, dimensions, contiguous)


@cache
def _sort_of(value_class: type) -> str:
    for sort, types in _SORTS.items():
        if issubclass(value_class, types):
            return sort
    raise BadArgumentError(f"A kernel can't take a {value_class.__name__}.")


def to_words(values: tuple[Any, ...], words: list[int]) -> TupleKind:
    """Append the values' words, and return their kinds. The values must outlive their use."""
    kinds: list[Kind] = []
    for value in values:
        kind: Kind = _sort_of(value.__class__)
        if kind == "array":
            words.append(_pointer_at(id(value) + _DATA_OFFSET).value or 0)
            words += value.shape
            if not (contiguous := value.flags.c_contiguous):
                words += [stride & _WORD for stride in value.strides]
            kind = _array_kind(value.dtype, value.ndim, contiguous)
        elif kind == "float":
            words += _BITS.unpack(_DOUBLE.pack(value))
        elif kind == "tuple":
            kind = to_words(value, words)
        elif value is None:
            kind = None
        elif -_SIGN <= (whole := int(value)) < _SIGN:
            words.append(whole & _WORD)
        else:
            raise BadArgumentError(f"A kernel can't take {whole}.")
        kinds.append(kind)
    names = getattr(values, "_fields", ())
    return TupleKind(names, tuple(kinds), type(values) if names else None)


def word_count(kind: Kind) -> int:
    if isinstance(kind, ArrayKind):
        return 1 + kind.dimensions * (1 if kind.contiguous else 2)
    if isinstance(kind, TupleKind):
        return sum(map(word_count, kind.items))
    return int(kind is not None)


def from_words(kind: Kind, words: Iterator[int], release: Callable[[int], None]) -> Any:
    """Read a result. Its arrays are contiguous, and each has one more word: the memory to `release`."""
    if isinstance(kind, ArrayKind):
        address = next(words)
        array = np.empty([next(words) for _ in range(kind.dimensions)], kind.dtype)
        ctypes.memmove(_pointer_at(id(array) + _DATA_OFFSET), address, array.nbytes)
        if memory := next(words):
            release(memory)
        return array
    if isinstance(kind, TupleKind):
        return tuple([from_words(item, words, release) for item in kind.items])
    if kind is None:
        return None
    word = next(words)
    if kind == "float":
        return _DOUBLE.unpack(_BITS.pack(word))[0]
    return bool(word) if kind == "bool" else word - (word >> 63 << 64)
