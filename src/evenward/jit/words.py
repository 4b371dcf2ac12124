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

_WORD = 2**64 - 1
_DOUBLE, _BITS = struct.Struct("d"), struct.Struct("Q")
#: In NumPy's C interface, an array's address follows the object's header. `ctypes.data` is ten times slower.
_DATA_OFFSET, _pointer_at = object.__basicsize__, ctypes.c_void_p.from_address


class ArrayKind(NamedTuple):
    dtype: str
    dimensions: int
    contiguous: bool


class TupleKind(NamedTuple):
    """`names` is empty for a plain tuple."""

    names: tuple[str, ...]
    items: tuple["Kind", ...]


#: What machine code is specialized on. A number's kind is "int", "float" or "bool".
Kind: TypeAlias = ArrayKind | TupleKind | str | None


@cache
def _array_kind(dtype: np.dtype[Any], dimensions: int, contiguous: bool) -> ArrayKind:
    return ArrayKind(dtype.str, dimensions, contiguous)


def to_words(value: Any, words: list[int]) -> Kind:
    """Append the value's words, and return its kind. The value must outlive their use."""
    if isinstance(value, np.ndarray):
        contiguous = value.flags.c_contiguous
        words.append(_pointer_at(id(value) + _DATA_OFFSET).value or 0)
        words += value.shape
        if not contiguous:
            words += [stride & _WORD for stride in value.strides]
        return _array_kind(value.dtype, value.ndim, contiguous)
    if isinstance(value, tuple):
        return TupleKind(getattr(value, "_fields", ()), tuple([to_words(item, words) for item in value]))
    if isinstance(value, bool | np.bool_):
        words.append(int(value))
        return "bool"
    if isinstance(value, int | np.integer):
        if not -(2**63) <= (whole := int(value)) < 2**63:
            raise OverflowError(f"A kernel can't take {whole}.")
        words.append(whole & _WORD)
        return "int"
    if isinstance(value, float | np.floating):
        words += _BITS.unpack(_DOUBLE.pack(value))
        return "float"
    if value is not None:
        raise TypeError(f"A kernel can't take a {type(value).__name__}.")
    return None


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
        ctypes.memmove(array.ctypes.data, address, array.nbytes)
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
