"""Combine two plans: where they differ in separate groups of zones, take the better of each group."""

from collections.abc import Iterator

import numpy as np

from evenward.model.arrays import Bools, Ints
from evenward.model.region import Graph


def separate_changes(labels: Ints, other: Ints, zones: int) -> Iterator[Bools]:
    """Yield the sets of units in which two plans differ, such that no zone has a part in two sets.

    So a plan can take any set from the other, and each zone is then just as it is in one of the two.
    """
    differ = labels != other
    group = Graph.from_pairs(zones, labels[differ], other[differ]).pieces()[labels]
    for leader in np.unique(group[differ]).tolist():
        yield differ & (group == leader)


def neighbouring_zones(
    ends: Ints, labels: Ints, first: int, count: int, free: Bools, random: np.random.Generator
) -> Bools:
    """Choose up to so many of the `free` zones, each beside one before it. A longer border is more likely."""
    one, other = labels[ends].T
    one, other = (
        np.append(one[one != other], other[one != other]),
        np.append(other[one != other], one[one != other]),
    )
    chosen: Bools = np.arange(len(free)) == first
    for _ in range(count - 1):
        if len(beside := other[chosen[one] & ~chosen[other] & free[other]]):
            chosen[random.choice(beside)] = True
    return chosen
