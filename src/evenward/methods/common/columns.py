"""Lists of candidate districts."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evenward.jit import lean_kernel
from evenward.model.arrays import Bools, Ints, offsets, owners, spans

#: Longer lists are copied a slab at a time, to keep the scratch arrays small.
_SLAB = 500_000


class Columns(NamedTuple):
    """A list of districts, in two flat arrays.

    District j is members[starts[j]:starts[j + 1]], with its centre first.
    """

    starts: Ints
    members: Ints

    @classmethod
    def of(cls, districts: Sequence[Sequence[int]]) -> "Columns":
        sizes = np.array([len(district) for district in districts], np.int64)
        return cls(offsets(sizes), np.array([unit for district in districts for unit in district], np.int64))

    @classmethod
    def joined(cls, lists: Sequence["Columns"]) -> "Columns":
        sizes = np.concatenate([np.diff(columns.starts) for columns in lists])
        return cls(offsets(sizes), np.concatenate([columns.members for columns in lists]))

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    @property
    def centres(self) -> Ints:
        return self.members[self.starts[:-1]]

    def units(self, column: int) -> list[int]:
        units: list[int] = self.members[self.starts[column] : self.starts[column + 1]].tolist()
        return units

    def lists(self) -> list[list[int]]:
        members, starts = self.members.tolist(), self.starts.tolist()
        return [members[starts[column] : starts[column + 1]] for column in range(self.size)]

    def take(self, chosen: Ints) -> "Columns":
        if len(chosen) > _SLAB:
            return Columns.joined(
                [self.take(slab) for slab in np.array_split(chosen, len(chosen) // _SLAB + 1)]
            )
        starts, places = spans(self.starts[chosen], self.starts[chosen + 1])
        return Columns(starts, self.members[places])

    def join(self, other: "Columns") -> "Columns":
        starts = np.concatenate([self.starts, other.starts[1:] + self.starts[-1]])
        return Columns(starts, np.concatenate([self.members, other.members]))

    def sums(self, per_unit: NDArray[Any]) -> NDArray[Any]:
        return np.add.reduceat(per_unit[self.members], self.starts[:-1], axis=0)

    def by_unit(self, units: int) -> "Columns":
        """Return the transpose: for each unit, the districts that hold it."""
        order = np.argsort(self.members, kind="stable")
        return Columns(offsets(np.bincount(self.members, minlength=units)), owners(self.starts)[order])


def pack(columns: Columns, order: Ints, taken: Bools) -> Ints:
    """Take districts in this order wherever their units are still free, and mark those in `taken`."""
    chosen = np.zeros(len(order), np.int64)
    return chosen[: _pack(columns, order, taken, chosen)]


@lean_kernel
def _pack(columns: Columns, order: Ints, taken: Bools, chosen: Ints) -> int:
    count = 0
    for column in order:
        fits = True
        for place in range(columns.starts[column], columns.starts[column + 1]):
            fits = fits and not taken[columns.members[place]]
        if fits:
            for place in range(columns.starts[column], columns.starts[column + 1]):
                taken[columns.members[place]] = True
            chosen[count] = column
            count += 1
    return count
