"""Array types, and the few operations on ragged and exact arrays that every layer needs."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]
#: Whole numbers that sum without overflow: int64 where that is safe, else Python integers.
Exact: TypeAlias = NDArray[Any]


def exact(values: NDArray[Any], room: int = 1) -> Exact:
    """Return `values` in a type in which any sum of them, times `room`, is exact."""
    if values.dtype == object:
        size = sum(map(abs, values.ravel().tolist()))
    else:
        size = int(np.abs(values.astype(np.float64)).sum())
    return values.astype(np.int64 if max(size, 1) * room < 2**62 else object, copy=False)


def sums_by(labels: Ints, values: Exact, count: int) -> Exact:
    """Sum the values under each label from 0 to count − 1. Unlike bincount, this uses no floats."""
    sums = np.zeros((count, *values.shape[1:]), values.dtype)
    np.add.at(sums, labels, values)
    return sums


def offsets(sizes: NDArray[Any]) -> Ints:
    """Return where each of the runs with these sizes starts, and where the last ends."""
    starts = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=starts[1:])
    return starts


def owners(starts: Ints) -> Ints:
    """Return the run that holds each entry of a ragged array."""
    return np.repeat(np.arange(len(starts) - 1, dtype=np.int64), np.diff(starts))


def spans(first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """Lay the ranges first[i]:last[i] end to end; return their offsets and their indices.

    >>> [part.tolist() for part in spans(np.array([5, 1]), np.array([7, 2]))]
    [[0, 2, 3], [5, 6, 1]]
    """
    starts = offsets(last - first)
    return starts, np.arange(starts[-1], dtype=np.int64) + np.repeat(first - starts[:-1], last - first)
