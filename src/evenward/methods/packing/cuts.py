"""Find cuts that a fractional plan breaks.

For a set T of units and a divisor d, disjoint districts obey Σ ⌊|district ∩ T| / d⌋ ≤ ⌊|T| / d⌋.
With d = 2 these are the odd sets of matching theory. A unit may count up to d − 1 times in T.
A fractional plan x breaks the cut by (|T| mod d − waste) / d, where waste is T's uncovered fraction
plus Σ x × (|district ∩ T| mod d).
"""

import numpy as np

from evenward.jit import kernel
from evenward.methods.columns import Columns
from evenward.model.arrays import Floats, Ints, owners

_MOST_CANDIDATES = 300
_LEAST_BREACH = 0.02


def find_cuts(support: Columns, x: Floats, units: int, divisor: int, steps: int) -> list[tuple[int, ...]]:
    """Sets of units whose cuts the fractional districts `support` break, each found once."""
    unused = np.maximum(0.0, 1 - np.bincount(support.members, x[owners(support.starts)], units))
    holders = support.by_unit(units)
    seeds = np.flatnonzero((np.diff(holders.starts) > 1) & (unused < 0.3))
    found = Columns(np.zeros(len(seeds) + 1, np.int64), np.zeros(len(seeds) * steps * divisor, np.int64))
    count = _search(support, holders, x, unused, seeds, divisor, steps, found)
    sets = Columns(found.starts[: count + 1], found.members[: found.starts[count]]).lists()
    return list(dict.fromkeys(tuple(sorted(units)) for units in sets))


@kernel
def _search(
    support: Columns,
    holders: Columns,
    x: Floats,
    unused: Floats,
    seeds: Ints,
    divisor: int,
    steps: int,
    found: Columns,
) -> int:
    """From each seed, a tabu search that moves units in and out of T to keep the waste low."""
    units = len(unused)
    held = np.zeros(len(x), np.int64)
    times = np.zeros(units, np.int64)
    seen_from = np.zeros(units, np.int64)
    frozen_until = np.zeros(units, np.int64)
    cuts_through = np.zeros(units, np.int64)
    candidates = np.zeros(_MOST_CANDIDATES, np.int64)
    count = 0
    for seed in seeds:
        if cuts_through[seed] >= divisor:
            continue
        candidates[0], seen_from[seed], frozen_until[seed] = seed, seed + 1, 0
        known, size, waste, best, end = 1, 0, 0.0, _LEAST_BREACH, found.starts[count]
        for step in range(steps):
            mover, shift, least = -1, 0, np.inf
            for place in range(1 if step else 0, known):
                unit = candidates[place]
                for wanted in range(divisor if frozen_until[unit] <= step else 0):
                    move = wanted - times[unit]
                    if move == 0:
                        continue
                    change = move * unused[unit]
                    for entry in range(holders.starts[unit], holders.starts[unit + 1]):
                        column = holders.members[entry]
                        after = held[column] + move
                        change += x[column] * (move + divisor * (int(after < 0) - int(after >= divisor)))
                    if change < least:
                        mover, shift, least = unit, move, change
            if mover < 0:
                break
            times[mover] += shift
            size, waste, frozen_until[mover] = size + shift, waste + least, step + 4 + step // 4
            for entry in range(holders.starts[mover], holders.starts[mover + 1]):
                column = holders.members[entry]
                held[column] = (held[column] + shift) % divisor
                for place in range(support.starts[column], support.starts[column + 1]):
                    unit = support.members[place]
                    if seen_from[unit] != seed + 1 and known < _MOST_CANDIDATES:
                        seen_from[unit], frozen_until[unit], candidates[known] = seed + 1, 0, unit
                        known += 1
            # Small sets make sparse rows, so they are preferred.
            breach = (size % divisor - waste) / divisor / size**0.3
            if breach > best + 1e-6:
                best, end = breach, found.starts[count]
                for place in range(known):
                    for _ in range(times[candidates[place]]):
                        found.members[end] = candidates[place]
                        end += 1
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
