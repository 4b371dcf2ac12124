"""Prepare a hub's search: the order of its leaves, and the tables that bound a partial star.

The bound on a partial star is Lagrangian. For any multipliers ≥ 0, the stars that complete it earn
at most its profit, plus multipliers · (supply − need), plus the undecided leaves' positive
profit + multipliers · supply. Floats compute that bound, with a margin for their rounding; profit
and balance are in integers.

A cut's price is paid in steps, which that bound would miss. For a cut that holds many of the leaves,
it uses ⌊k / d⌋ ≥ (k − d + 1) / d: each leaf pays a rate, and the star gets a credit until the cut's
last leaf is decided.
"""

import numpy as np

from evenward.jit import helper
from evenward.methods.packing.hub_reach import measure_depths, pull_of
from evenward.methods.packing.hub_work import SCALES, Terms, Work
from evenward.methods.packing.problem import Stars
from evenward.model.arrays import Floats, Ints

#: A memo's key has two bits for each tally, in one word.
_MEMO_TALLIES = 31


@helper
def _sort(items: Ints, keys: Floats) -> None:
    """Shell sort of items by keys[item]. NumPy's sorts take seconds to compile."""
    gap = len(items) // 3 + 1
    while True:
        for place in range(gap, len(items)):
            item, hole = items[place], place
            while hole >= gap and keys[items[hole - gap]] > keys[item]:
                items[hole] = items[hole - gap]
                hole -= gap
            items[hole] = item
        if gap == 1:
            return
        gap = 1 if gap < 5 else (gap * 5 // 11) | 1


@helper
def fill_tables(stars: Stars, first: int, size: int, work: Work) -> None:
    """What the levels from `first` on can add, leaving out the units that can't be reached."""
    work.epoch[0] += 1
    for scale in range(len(SCALES)):
        work.ahead[size, scale] = 0.0
    for kind in range(len(stars.need)):
        work.helps[size, kind] = work.harms[size, kind] = 0
    for level in range(size - 1, first - 1, -1):
        unit, lift = work.units[level], 0.0
        reached = work.depth[unit] <= stars.radius
        for kind in range(len(stars.need)):
            supply = stars.supply[unit, kind] * reached
            lift += work.multipliers[kind] * supply
            work.helps[level, kind] = work.helps[level + 1, kind] + max(supply, 0)
            work.harms[level, kind] = work.harms[level + 1, kind] + min(supply, 0)
        for scale in range(len(SCALES)):
            gain = work.net[unit] * reached + SCALES[scale] * lift
            work.ahead[level, scale] = work.ahead[level + 1, scale] + max(0.0, gain)


@helper
def gather(stars: Stars, centre: int, terms: Terms, work: Work, wide: int | None) -> int:
    """Collect the centre and its free leaves, with their net profits; return how many there are."""
    tallies, units = terms.tallies, work.units
    units[0] = centre
    size = 1
    for place in range(stars.first[centre], stars.last[centre]):
        if not terms.blocked[stars.leaves[place]]:
            units[size] = stars.leaves[place]
            size += 1
    for level in range(size):
        work.depth[units[level]], work.out[units[level]] = min(level, 1), False
    if wide is not None:
        measure_depths(stars, size, work)
        reached = 0
        for level in range(size):
            units[reached] = units[level]
            if work.depth[units[level]] > stars.radius:
                work.depth[units[level]] = -1
            else:
                reached += 1
        size = reached
    for level in range(size):
        for entry in range(tallies.starts[units[level]], tallies.starts[units[level] + 1]):
            work.held[tallies.sets[entry]] += 1
    for level in range(size):
        unit = units[level]
        work.net[unit] = stars.value[unit] - terms.prices[unit]
        for entry in range(tallies.starts[unit], tallies.starts[unit + 1]):
            tally = tallies.sets[entry]
            many = work.held[tally] >= 2 * tallies.divisor[tally]
            work.rate[tally] = max(tallies.price[tally], 0) / tallies.divisor[tally] if many else 0.0
            work.net[unit] -= work.rate[tally]
    return size


@helper
def choose_multipliers(stars: Stars, size: int, work: Work) -> None:
    """Solve the knapsack's LP by a few steps of the dual simplex method, flipping leaves in long steps.

    A row of the basis holds a leaf, or −1 − kind for that kind's surplus. Leaves in it have side −1;
    the others are at 0 or 1. Stopping early, or an error in the floats, only weakens the bound.
    """
    kinds, units, supply = len(stars.need), work.units, stars.supply
    multipliers, inverse, basis, side, key = work.multipliers, work.inverse, work.basis, work.side, work.key
    magnitude = abs(work.net[units[0]])
    for level in range(1, size):
        work.gain[units[level]] = work.net[units[level]]
        side[units[level]] = work.net[units[level]] > 0
        magnitude += abs(work.net[units[level]])
    for kind in range(kinds):
        multipliers[kind], basis[kind] = 0.0, -1 - kind
        for other in range(kinds):
            inverse[kind, other] = -1.0 if kind == other else 0.0
    for _ in range(4 * kinds):
        row, wrong, sign = -1, 0.0, 1.0
        for kind in range(kinds):
            work.lack[kind] = stars.need[kind] - supply[units[0], kind]
            for level in range(1, size):
                work.lack[kind] -= supply[units[level], kind] * (side[units[level]] == 1)
        for place in range(kinds):
            amount = 0.0
            for kind in range(kinds):
                amount += inverse[place, kind] * work.lack[kind]
            if row < 0 and (amount < -1e-9 or (basis[place] >= 0 and amount > 1 + 1e-9)):
                row, wrong, sign = (
                    place,
                    (-amount if amount < 0 else amount - 1),
                    (1.0 if amount < 0 else -1.0),
                )
        if row < 0:
            return

        step, entering = np.inf, -1 - kinds
        for kind in range(kinds):
            if multipliers[kind] > 0 and 0 < multipliers[kind] / (sign * inverse[row, kind]) < step:
                step, entering = multipliers[kind] / (sign * inverse[row, kind]), -1 - kind
        movers = 0
        for level in range(1, size):
            unit = units[level]
            work.slope[unit] = 0.0
            for kind in range(kinds):
                work.slope[unit] += sign * inverse[row, kind] * supply[unit, kind]
            if side[unit] >= 0 and work.slope[unit] * (2 * side[unit] - 1) > 0:
                key[unit], work.movers[movers] = abs(work.gain[unit] / work.slope[unit]), unit
                movers += 1
        _sort(work.movers[:movers], key)
        passed = 0.0
        for unit in work.movers[:movers]:
            if key[unit] >= step:
                break
            if abs(work.slope[unit]) >= wrong * (1 - 1e-12):
                step, entering = key[unit], unit
                break
            wrong, passed, side[unit] = wrong - abs(work.slope[unit]), key[unit], 1 - side[unit]
        hopeless = step == np.inf
        if hopeless:
            step = passed + 2 * magnitude / wrong
        for kind in range(kinds):
            moved = multipliers[kind] - step * sign * inverse[row, kind]
            multipliers[kind] = moved if 0 < moved < 1e30 and entering != -1 - kind else 0.0
        if hopeless:
            return

        for level in range(1, size):
            work.gain[units[level]] -= step * work.slope[units[level]]
        if basis[row] >= 0:
            side[basis[row]] = sign < 0
        basis[row] = entering
        if entering >= 0:
            side[entering] = -1
        for place in range(kinds):
            work.lack[place] = 0.0
            for kind in range(kinds):
                entry = supply[entering, kind] if entering >= 0 else -1 * (entering == -1 - kind)
                work.lack[place] += inverse[place, kind] * entry
        for kind in range(kinds):
            inverse[row, kind] /= work.lack[row]
            for place in range(kinds):
                if place != row:
                    inverse[place, kind] -= work.lack[place] * inverse[row, kind]


@helper
def order_leaves(stars: Stars, size: int, work: Work, wide: int | None) -> None:
    """Put near leaves first, then clear-cut ones. Among close calls, large units lead."""
    for unit in work.units[1:size]:
        gain = work.net[unit]
        for kind in range(len(stars.need)):
            gain += work.multipliers[kind] * stars.supply[unit, kind]
        work.gain[unit] = gain
    for unit in work.units[1:size]:
        clarity = abs(work.gain[unit]) + 1e-6 * stars.value[unit]
        if wide is not None and work.depth[unit] < wide:
            clarity += pull_of(stars, unit, work)
        work.key[unit] = work.depth[unit] - np.log1p(clarity) / 1000
    _sort(work.units[1:size], work.key)


@helper
def look_ahead(stars: Stars, size: int, terms: Terms, work: Work) -> tuple[float, bool]:
    """Fill the tables of what later levels can add; return the floats' margin, and if a memo is safe."""
    kinds, tallies = len(stars.need), terms.tallies
    magnitude = 0.0
    fill_tables(stars, 1, size, work)
    for kind in range(kinds):
        work.supply[0, kind] = -stars.need[kind]
        magnitude += work.multipliers[kind] * abs(stars.need[kind])
    for unit in work.units[:size]:
        magnitude += abs(work.net[unit]) + stars.value[unit]
        work.gain[unit] = work.net[unit]
        for kind in range(kinds):
            work.gain[unit] += work.multipliers[kind] * stars.supply[unit, kind]
            magnitude += work.multipliers[kind] * abs(stars.supply[unit, kind])
        for entry in range(tallies.starts[unit], tallies.starts[unit + 1]):
            work.slot[tallies.sets[entry]] = -1
    slots, work.credit[0] = 0, 0.0
    for level in range(size):
        unit = work.units[level]
        for entry in range(tallies.starts[unit], tallies.starts[unit + 1]):
            tally = tallies.sets[entry]
            work.closes[tally], work.held[tally] = entry, 0
            if work.slot[tally] < 0:
                work.slot[tally] = 2 * min(slots, _MEMO_TALLIES - 1)
                work.credit[0] += work.rate[tally] * (tallies.divisor[tally] - 1)
                slots += 1
    memo = slots <= _MEMO_TALLIES and len(terms.banned.members) == 0
    return (magnitude + work.credit[0]) * (size + slots + 2 * kinds + 8) * 2.0**-50, memo
