"""How districts meet the LP's rows: what they use of each, and what they pay."""

from typing import NamedTuple

import numpy as np

from evenward.jit import lean_kernel
from evenward.methods.common.columns import Columns
from evenward.model.arrays import Bools, Floats, Ints

#: A set with this price rules a district out.
FORBIDDEN = -1


class SubsetRows(NamedTuple):
    """Sets of units that a district pays for entering: the cuts, and the rules of a branch.

    A district pays `price` for every `divisor` units that it takes from a set. From a set marked
    `even` it must take an even number. Unit u lies in sets[starts[u]:starts[u + 1]].
    """

    starts: Ints
    sets: Ints
    divisor: Ints
    price: Ints
    even: Bools


def ranked_by_centre(profit: Ints, centres: Ints) -> tuple[Ints, Ints]:
    """Return the districts that profit, and each one's rank among those of its centre (0 is the best)."""
    paying = np.flatnonzero(profit)
    paying = paying[np.lexsort((-profit[paying], centres[paying]))]
    return paying, np.arange(len(paying)) - np.searchsorted(centres[paying], centres[paying])


def profits(columns: Columns, values: Ints, prices: Ints, blocked: Bools, rows: SubsetRows) -> Ints:
    """Return each district's value less what it pays, where that is positive and allowed; else 0."""
    found = np.zeros(len(values), np.int64)
    _profits(columns, values, prices, blocked, rows, np.zeros(len(rows.price), np.int64), found)
    return found


@lean_kernel
def _profits(
    columns: Columns, values: Ints, prices: Ints, blocked: Bools, rows: SubsetRows, held: Ints, found: Ints
) -> None:
    for column in range(len(values)):
        first, last = columns.starts[column], columns.starts[column + 1]
        # Pay for the units. Most districts are out of profit after that.
        profit = values[column]
        for place in range(first, last):
            unit = columns.members[place]
            profit = 0 if blocked[unit] else profit - prices[unit]
            if profit <= 0:
                break
        if profit <= 0:
            continue
        # Count the units taken from each set, then pay for each set once, clearing its count.
        for place in range(first, last):
            unit = columns.members[place]
            for entry in range(rows.starts[unit], rows.starts[unit + 1]):
                held[rows.sets[entry]] += 1
        for place in range(first, last):
            unit = columns.members[place]
            for entry in range(rows.starts[unit], rows.starts[unit + 1]):
                subset = rows.sets[entry]
                times = held[subset] // rows.divisor[subset]
                if (times and rows.price[subset] == FORBIDDEN) or (rows.even[subset] and held[subset] % 2):
                    profit = 0
                profit = max(0, profit - times * rows.price[subset])
                held[subset] = 0
        found[column] = profit


def coefficients(columns: Columns, rows: Columns, divisor: Ints) -> tuple[Ints, Ints, Floats]:
    """Return the districts' LP columns as a sparse matrix. `rows` lists the rows that each unit counts in."""
    room = int(np.diff(rows.starts)[columns.members].sum())
    starts, indices, entries = np.zeros_like(columns.starts), np.empty(room, np.int64), np.empty(room)
    _coefficients(columns, rows, divisor, np.zeros_like(divisor), starts, indices, entries)
    return starts, indices[: starts[-1]], entries[: starts[-1]]


@lean_kernel
def _coefficients(
    columns: Columns, rows: Columns, divisor: Ints, held: Ints, starts: Ints, indices: Ints, entries: Floats
) -> None:
    used = 0
    for column in range(len(starts) - 1):
        # A row gets an entry when the district has taken `divisor` of its units.
        for place in range(columns.starts[column], columns.starts[column + 1]):
            unit = columns.members[place]
            for entry in range(rows.starts[unit], rows.starts[unit + 1]):
                row = rows.members[entry]
                held[row] += 1
                if held[row] == divisor[row]:
                    indices[used] = row
                    used += 1
        # Fill in the entries, and clear the counts.
        for entry in range(starts[column], used):
            entries[entry] = held[indices[entry]] // divisor[indices[entry]]
        for place in range(columns.starts[column], columns.starts[column + 1]):
            unit = columns.members[place]
            for entry in range(rows.starts[unit], rows.starts[unit + 1]):
                held[rows.members[entry]] = 0
        starts[column + 1] = used
