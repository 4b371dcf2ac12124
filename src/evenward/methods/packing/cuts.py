"""Find cuts that a fractional plan breaks.

For a set T of units and a divisor d, disjoint districts obey Σ ⌊|district ∩ T| / d⌋ ≤ ⌊|T| / d⌋.
With d = 2 these are the odd sets of matching theory. A unit may count up to d − 1 times in T.
A fractional plan x breaks the cut by (|T| mod d − waste) / d, where waste is T's uncovered fraction
plus Σ x × (|district ∩ T| mod d).
"""

from typing import NamedTuple

import numpy as np

from evenward.jit import inlined, lean_kernel
from evenward.methods.common.columns import Columns
from evenward.model.arrays import Floats, Ints, owners

#: A search looks at this many units around its seed; a longer reach finds only dense, weak cuts.
_MOST_CANDIDATES = 300
#: A cut that is broken by less would barely move the LP.
_LEAST_VIOLATION = 0.02
#: A unit that is uncovered by more than this wastes too much to seed a cut.
_MOST_UNUSED = 0.3
#: A violation is divided by the set's size to this power, as small sets make sparse rows.
_SIZE_PENALTY = 0.3
#: A unit that moved is tabu for this many steps, and one more for each so many steps taken.
_TENURE = 4
#: A violation must beat the best by more than the rounding of its running sum.
_NOISE = 1e-6


class _Workspace(NamedTuple):
    candidates: Ints
    held: Ints  # by district: its units in T, modulo the divisor
    times: Ints  # by unit, as are the rest: how often it counts in T
    seen_from: Ints
    tabu_until: Ints
    cuts_through: Ints


def find_cuts(support: Columns, x: Floats, units: int, divisor: int, steps: int) -> list[tuple[int, ...]]:
    """Return the sets of units whose cuts the fractional districts `support` break, each set once."""
    unused = np.maximum(0.0, 1 - np.bincount(support.members, x[owners(support.starts)], units))
    holders = support.by_unit(units)
    seeds = np.flatnonzero((np.diff(holders.starts) > 1) & (unused < _MOST_UNUSED))
    found = Columns(np.zeros(len(seeds) + 1, np.int64), np.zeros(len(seeds) * steps * divisor, np.int64))
    work = _Workspace(*(np.zeros(size, np.int64) for size in (_MOST_CANDIDATES, len(x), *[units] * 4)))
    count = _search(support, holders, x, unused, seeds, divisor, steps, work, found)
    sets = Columns(found.starts[: count + 1], found.members[: found.starts[count]]).lists()
    return list(dict.fromkeys(tuple(sorted(units)) for units in sets))


@inlined
def _added_waste(
    holders: Columns, x: Floats, held: Ints, unit: int, move: int, divisor: int, unused: float
) -> float:
    """Return the waste added by counting this unit `move` more times. `held` is each district's remainder."""
    change = move * unused
    for entry in range(holders.starts[unit], holders.starts[unit + 1]):
        column = holders.members[entry]
        after = held[column] + move
        change += x[column] * (move + divisor * (int(after < 0) - int(after >= divisor)))
    return change


@lean_kernel
def _search(
    support: Columns,
    holders: Columns,
    x: Floats,
    unused: Floats,
    seeds: Ints,
    divisor: int,
    steps: int,
    work: _Workspace,
    found: Columns,
) -> int:
    """Run a tabu search from each seed, moving units in and out of T to keep the waste low."""
    held, times, seen_from, tabu_until = work.held, work.times, work.seen_from, work.tabu_until
    cuts_through, candidates = work.cuts_through, work.candidates
    count = 0
    for seed in seeds:
        if cuts_through[seed] >= divisor:
            continue
        candidates[0], seen_from[seed], tabu_until[seed] = seed, seed + 1, 0
        known, size, waste, best, end = 1, 0, 0.0, _LEAST_VIOLATION, found.starts[count]
        for step in range(steps):
            # Choose the move that adds the least waste.
            mover, shift, least = -1, 0, np.inf
            for place in range(1 if step else 0, known):
                unit = candidates[place]
                for wanted in range(divisor if tabu_until[unit] <= step else 0):
                    move = wanted - times[unit]
                    if move == 0:
                        continue
                    change = _added_waste(holders, x, held, unit, move, divisor, unused[unit])
                    if change < least:
                        mover, shift, least = unit, move, change
            if mover < 0:
                break
            # Make it, and add the units of the districts that it touches to the candidates.
            times[mover] += shift
            size, waste, tabu_until[mover] = size + shift, waste + least, step + _TENURE + step // _TENURE
            for entry in range(holders.starts[mover], holders.starts[mover + 1]):
                column = holders.members[entry]
                held[column] = (held[column] + shift) % divisor
                for place in range(support.starts[column], support.starts[column + 1]):
                    unit = support.members[place]
                    if seen_from[unit] != seed + 1 and known < _MOST_CANDIDATES:
                        seen_from[unit], tabu_until[unit], candidates[known] = seed + 1, 0, unit
                        known += 1
            # Record the most violated set so far.
            violation = (size % divisor - waste) / divisor / size**_SIZE_PENALTY
            if violation > best + _NOISE:
                best, end = violation, found.starts[count]
                for place in range(known):
                    for _ in range(times[candidates[place]]):
                        found.members[end] = candidates[place]
                        end += 1
        # Clear the counts, and keep the set if there is one.
        for place in range(known):
            unit = candidates[place]
            times[unit] = 0
            for entry in range(holders.starts[unit], holders.starts[unit + 1]):
                held[holders.members[entry]] = 0
        for place in range(found.starts[count], end):
            cuts_through[found.members[place]] += 1
        if end > found.starts[count]:
            count += 1
            found.starts[count] = end
    return count
