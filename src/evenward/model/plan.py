"""A set of disjoint districts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from evenward.model.arrays import Exact, Ints, sums_by

UNCOVERED = -1


@dataclass(frozen=True, eq=False)
class Plan:
    """Each unit's district, as a place in `names`, or UNCOVERED.

    A plan that was read from a column of the units has that `column`'s name. One that was drawn on coarser
    units, such as precincts, has each unit's among its `areas`, or −1.
    """

    labels: Ints
    names: Sequence[object]
    column: str | None = None
    areas: Ints | None = None

    @classmethod
    def from_labels(cls, labels: Ints) -> "Plan":
        """Name the districts from 1, in the order of their first units."""
        covered = np.flatnonzero(labels != UNCOVERED)
        _, first, inverse = np.unique(labels[covered], return_index=True, return_inverse=True)
        ordered = np.full(len(labels), UNCOVERED, np.int64)
        ordered[covered] = np.argsort(np.argsort(first))[inverse]
        return cls(ordered, range(1, len(first) + 1))

    @classmethod
    def from_districts(cls, units: int, districts: Iterable[Sequence[int]]) -> "Plan":
        listed = list(districts)
        members = np.fromiter(chain.from_iterable(listed), np.int64)
        labels = np.full(units, UNCOVERED, np.int64)
        labels[members] = np.repeat(np.arange(len(listed)), [len(district) for district in listed])
        if np.count_nonzero(labels != UNCOVERED) != len(members):
            raise AssertionError("a method put one unit in two districts")
        return cls.from_labels(labels)

    def sums(self, by_unit: Exact) -> Exact:
        """Sum values by district. Uncovered units count in none."""
        return sums_by(self.labels - UNCOVERED, by_unit, len(self.names) + 1)[1:]

    def districts(self) -> list[list[int]]:
        """Return each district's units, in order."""
        members: list[list[int]] = [[] for _ in self.names]
        for unit, label in enumerate(self.labels.tolist()):
            if label != UNCOVERED:
                members[label].append(unit)
        return members
