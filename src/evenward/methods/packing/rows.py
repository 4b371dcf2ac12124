"""How districts meet the LP's rows: what they use of each, and what they pay."""

from typing import NamedTuple

import numpy as np

from evenward.jit import kernel
from evenward.methods.columns import Columns
from evenward.model.arrays import Flags, Floats, Ints

#: A tally with this price rules a district out.
FORBIDDEN = -1


class Tallies(NamedTuple):
    """Sets of units that a district pays for entering: the cuts, and the rules of a branch.

    A district pays `price` for every `divisor` units that it takes from a set. From a set marked
    `even` it must take an even number. Unit u lies in sets[starts[u]:starts[u + 1]].
    """

    starts: Ints
    sets: Ints
    divisor: Ints
    price: Ints
    even: Flags


@kernel
def profits(columns: Columns, values: Ints, prices: Ints, blocked: Flags, tallies: Tallies) -> Ints:
    """Each district's value less what it pays, where that is positive and allowed; else 0."""
    found = np.zeros(len(values), np.int64)
    held = np.zeros(len(tallies.price), np.int64)
    for column in range(len(values)):
        first, last = columns.starts[column], columns.starts[column + 1]
        profit = values[column]
        for place in range(first, last):
            unit = columns.members[place]
            profit = 0 if blocked[unit] else profit - prices[unit]
            if profit <= 0:
                break
        if profit <= 0:
            continue
        for place in range(first, last):
            unit = columns.members[place]
            for entry in range(tallies.starts[unit], tallies.starts[unit + 1]):
                held[tallies.sets[entry]] += 1
        for place in range(first, last):
            unit = columns.members[place]
            for entry in range(tallies.starts[unit], tallies.starts[unit + 1]):
                tally = tallies.sets[entry]
                times = held[tally] // tallies.divisor[tally]
                if (times and tallies.price[tally] == FORBIDDEN) or (tallies.even[tally] and held[tally] % 2):
                    profit = 0
                profit = max(0, profit - times * tallies.price[tally])
                held[tally] = 0
        found[column] = profit
    return found


@kernel
def coefficients(columns: Columns, rows: Columns, divisor: Ints) -> tuple[Ints, Ints, Floats]:
    """The districts' LP columns, as a sparse matrix. `rows` lists the rows that each unit counts in."""
    room = 0
    for unit in columns.members:
        room += rows.starts[unit + 1] - rows.starts[unit]
    starts = np.zeros(len(columns.starts), np.int64)
    indices = np.zeros(room, np.int64)
    entries = np.zeros(room, np.float64)
    held = np.zeros(len(divisor), np.int64)
    used = 0
    for column in range(len(starts) - 1):
        for place in range(columns.starts[column], columns.starts[column + 1]):
            unit = columns.members[place]
            for entry in range(rows.starts[unit], rows.starts[unit + 1]):
                row = rows.members[entry]
                held[row] += 1
                if held[row] == divisor[row]:
                    indices[used] = row
                    used += 1
        for entry in range(starts[column], used):
            entries[entry] = held[indices[entry]] // divisor[indices[entry]]
        for place in range(columns.starts[column], columns.starts[column + 1]):
            unit = columns.members[place]
            for entry in range(rows.starts[unit], rows.starts[unit + 1]):
                held[rows.members[entry]] = 0
        starts[column + 1] = used
    return starts, indices[:used], entries[:used]
