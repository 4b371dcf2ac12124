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

from evenward.jit import lean_kernel
from evenward.methods.packing.formulation import Candidates
from evenward.methods.packing.pricing.reachability import measure_depths, shared_gain
from evenward.methods.packing.pricing.sorting import shell_sort
from evenward.methods.packing.pricing.workspace import SCALES, PricingTerms, Workspace
from evenward.methods.packing.rows import SubsetRows

#: A star's leaf with this part of all the priced supply comes early, even if it is a close call: until it is
#: decided, the bound counts on just the fraction of it that suits.
_LARGE_PART = 0.1
#: So does a leaf in dear cuts, whose prices count at this weight: the bound is loose until a cut is settled.
_CUT_WEIGHT = 2
#: A memo's key has two bits for each subset, in one word. The last two are for subsets that don't matter.
MEMO_ROWS = 31
#: A unit's value breaks ties in the order of leaves, at this weight.
_TIE_BREAK = 1e-6
#: No logarithm of a float reaches this, so dividing by it keeps a leaf within its ring in the order.
_LOG_RANGE = 1000
#: A generous bound on the relative error of one operation on floats.
ROUNDING = 2.0**-50


@lean_kernel
def fill_tables(candidates: Candidates, first: int, size: int, work: Workspace) -> None:
    """Tabulate what the levels from `first` on can add, leaving out the units that can't be reached."""
    work.epoch[0] += 1
    for scale in range(len(SCALES)):
        work.ahead[size, scale] = 0.0
    for kind in range(len(candidates.need)):
        work.most_supply[size, kind] = work.least_supply[size, kind] = 0
    for level in range(size - 1, first - 1, -1):
        unit, priced_supply = work.units[level], 0.0
        reached = work.depth[unit] <= candidates.radius
        for kind in range(len(candidates.need)):
            supply = candidates.supply[unit, kind] * reached
            priced_supply += work.multipliers[kind] * supply
            work.most_supply[level, kind] = work.most_supply[level + 1, kind] + max(supply, 0)
            work.least_supply[level, kind] = work.least_supply[level + 1, kind] + min(supply, 0)
        for scale in range(len(SCALES)):
            gain = work.net[unit] * reached + SCALES[scale] * priced_supply
            work.ahead[level, scale] = work.ahead[level + 1, scale] + max(0.0, gain)


@lean_kernel
def gather(
    candidates: Candidates, centre: int, terms: PricingTerms, work: Workspace, wide: int | None
) -> int:
    """Collect the centre and its free leaves, with their net profits; return how many there are."""
    rows, units = terms.rows, work.units
    units[0] = centre
    size = 1
    for place in range(candidates.first[centre], candidates.last[centre]):
        if not terms.blocked[candidates.leaves[place]]:
            units[size] = candidates.leaves[place]
            size += 1
    for level in range(size):
        work.depth[units[level]], work.out[units[level]] = min(level, 1), False
    if wide is not None:  # Drop what the blocked units have cut off.
        measure_depths(candidates, size, work)
        reached = 0
        for level in range(size):
            units[reached] = units[level]
            if work.depth[units[level]] > candidates.radius:
                work.depth[units[level]] = -1
            else:
                reached += 1
        size = reached
    # Charge each unit its rate for the cuts that hold many of these units. The centre is sure to be taken
    # and so to use up credit, for which it counts twice.
    for level in range(size):
        for entry in range(rows.starts[units[level]], rows.starts[units[level] + 1]):
            work.held[rows.sets[entry]] += 1 if level else 2
    for level in range(size):
        unit = units[level]
        work.net[unit] = candidates.value[unit] - terms.prices[unit]
        for entry in range(rows.starts[unit], rows.starts[unit + 1]):
            subset = rows.sets[entry]
            many = work.held[subset] >= 2 * rows.divisor[subset]
            work.rate[subset] = max(rows.price[subset], 0) / rows.divisor[subset] if many else 0.0
            work.net[unit] -= work.rate[subset]
    return size


@lean_kernel
def order_leaves(
    candidates: Candidates, size: int, rows: SubsetRows, work: Workspace, wide: int | None
) -> None:
    """Put near leaves first, then clear-cut ones. Among close calls, large units lead."""
    priced_supply = 0.0
    for unit in work.units[1:size]:
        gain = work.net[unit]
        for kind in range(len(candidates.need)):
            gain += work.multipliers[kind] * candidates.supply[unit, kind]
        work.gain[unit] = gain
        priced_supply += abs(gain - work.net[unit])
    for unit in work.units[1:size]:
        decisiveness = abs(work.gain[unit]) + _TIE_BREAK * candidates.value[unit]
        if wide is None and abs(work.gain[unit] - work.net[unit]) > _LARGE_PART * priced_supply:
            decisiveness += abs(work.gain[unit] - work.net[unit])
        for entry in range(rows.starts[unit], rows.starts[unit + 1]):
            if work.held[rows.sets[entry]] >= rows.divisor[rows.sets[entry]]:
                decisiveness += _CUT_WEIGHT * abs(rows.price[rows.sets[entry]])
        if wide is not None and work.depth[unit] < wide:
            decisiveness += shared_gain(candidates, unit, work)
        work.key[unit] = work.depth[unit] - np.log1p(decisiveness) / _LOG_RANGE
    shell_sort(work.units[1:size], work.key)


@lean_kernel
def look_ahead(candidates: Candidates, size: int, terms: PricingTerms, work: Workspace) -> tuple[float, bool]:
    """Fill the tables of what later levels can add; return the floats' margin, and if a memo is safe."""
    kinds, rows = len(candidates.need), terms.rows
    magnitude = 0.0
    fill_tables(candidates, 1, size, work)
    # The margin grows with the magnitude of all that a bound adds up.
    for kind in range(kinds):
        work.supply[0, kind] = -candidates.need[kind]
        magnitude += work.multipliers[kind] * abs(candidates.need[kind])
    for unit in work.units[:size]:
        magnitude += abs(work.net[unit]) + candidates.value[unit]
        work.gain[unit] = work.net[unit]
        for kind in range(kinds):
            work.gain[unit] += work.multipliers[kind] * candidates.supply[unit, kind]
            magnitude += work.multipliers[kind] * abs(candidates.supply[unit, kind])
        for entry in range(rows.starts[unit], rows.starts[unit + 1]):
            work.slot[rows.sets[entry]] = -1
    # Give each subset row its last entry, its place in a memo's key and its credit.
    slots, work.credit[0] = 0, 0.0
    for level in range(size):
        unit = work.units[level]
        for entry in range(rows.starts[unit], rows.starts[unit + 1]):
            subset = rows.sets[entry]
            if work.slot[subset] < 0:
                payable = work.held[subset] >= rows.divisor[subset]
                work.slot[subset] = 2 * (min(slots, MEMO_ROWS) if payable else MEMO_ROWS)
                work.credit[0] += work.rate[subset] * (rows.divisor[subset] - 1)
                slots += payable
            work.closes[subset], work.held[subset] = entry, 0
    memo = slots <= MEMO_ROWS and len(terms.banned.members) == 0
    return (magnitude + work.credit[0]) * (size + slots + 2 * kinds + 8) * ROUNDING, memo
