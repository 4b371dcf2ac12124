"""Pair the districts of two plans: first by their names, and then by their people."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # The constraints import this file, and `--help` imports them.
    from evenward.model.arrays import Exact, Ints

_LEADING_ZEROS = re.compile(r"(?<![\d.,])0+(?=\d)")


def by_name(districts: Mapping[int, object], others: Mapping[int, object]) -> dict[int, int]:
    """Pair each district with the other of the same name, where there is one.

    A spreadsheet takes the zeros off 02, so they don't count, unless they tell two names of one plan apart.

    >>> by_name(dict(enumerate(["02B", "10A", "Oak"])), dict(enumerate(["10A", "2B", "Elm"])))
    {1: 0, 0: 1}
    """
    pairs: dict[int, int] = {}
    for spelling in (str, lambda name: _LEADING_ZEROS.sub("", str(name))):
        taken = set(pairs.values())
        ours = {district: spelling(name) for district, name in districts.items() if district not in pairs}
        theirs = {other: spelling(name) for other, name in others.items() if other not in taken}
        times, named = Counter([*ours.values(), *theirs.values()]), {name: at for at, name in theirs.items()}
        pairs |= {
            district: named[name] for district, name in ours.items() if name in named and times[name] == 2
        }
    return pairs


def by_overlap(
    labels: "Ints", districts: Sequence[int], other_labels: "Ints", others: Sequence[int], people: "Exact"
) -> dict[int, int]:
    """Pair as many of these districts as can be with those others, so that the most people are in both."""
    if not (districts and others):
        return {}
    import numpy as np
    from scipy.optimize import linear_sum_assignment

    both = np.isin(labels, districts) & np.isin(other_labels, others)
    rows, columns = sorted(districts), sorted(others)
    shared = np.zeros((len(rows), len(columns)), people.dtype)
    cells = np.searchsorted(rows, labels[both]), np.searchsorted(columns, other_labels[both])
    np.add.at(shared, cells, people[both])
    shared //= 1 + int(shared.sum()) // 2**52  # Floats add shorter numbers exactly.
    chosen = linear_sum_assignment(shared.astype(np.float64), maximize=True)
    return {rows[row]: columns[column] for row, column in zip(*chosen, strict=True)}


def difference(labels: "Ints", other_labels: "Ints", people: "Exact") -> Fraction:
    """Return the least share of the people whom two whole plans put in districts that are not paired."""
    import numpy as np

    districts = range(int(labels.max()) + 1)
    pairs = by_overlap(labels, districts, other_labels, range(int(other_labels.max()) + 1), people)
    paired = np.array([pairs.get(district, -1) for district in districts])
    return Fraction(int(people[paired[labels] != other_labels].sum()), max(int(people.sum()), 1))
