"""Search all the districts around a centre, where they may reach past its neighbours.

The numbers are rounded up to fit 64 bits, so no false district is missed. Floats pick the Lagrangian
multipliers, which are then whole numbers like everything that decides.
"""

from typing import NamedTuple

import numpy as np

from evenward.jit import kernel, lean_kernel
from evenward.model.arrays import Bools, Ints

_OPEN, _IN, _OUT = range(3)
#: A centre that reaches more units than this is not searched.
_MOST_UNITS = 1500
#: A node takes time in step with the units in reach, so a larger ball gets fewer.
_USUAL_UNITS = 50
#: Halvings of the logarithm of a multiplier, which find it to a tenth of a percent.
_BISECTIONS = 16
#: With more than two kinds, each multiplier is set this many times, as they depend on each other.
_PASSES = 4


class RoundedClaim(NamedTuple):
    """A certificate's claim, rounded to 64 bits.

    A district has a centre within `hops` of all its units, and leaves every kind's `spare` at 0 or more.

    No path from that centre holds more than `path_load` of `load`, the centre's own left out.
    """

    starts: Ints
    neighbours: Ints
    profit: Ints
    supply: Ints
    spare: Ints
    hops: int
    load: Ints
    path_load: int


@kernel
def search_around(claim: RoundedClaim, centres: Ints, nodes: int, decide: bool) -> tuple[Ints, Ints]:
    """Bound each centre's best profit. With `decide`, stop at the first over 0, with its district."""
    place = np.full(len(claim.profit), -1, np.int64)
    bounds, witness = np.zeros(len(centres), np.int64), np.zeros(0, np.int64)
    for index in range(len(centres)):
        units = _ball(claim, centres[index], place)
        if len(units) > _MOST_UNITS:
            for unit in units:
                bounds[index] += max(claim.profit[unit], 0)
        else:
            bounds[index], taken = _search(claim, units, place, nodes, decide)
            witness = units[taken]
        for unit in units:
            place[unit] = -1
        if decide and bounds[index] > 0:
            break
    return bounds, witness


@kernel
def _ball(claim: RoundedClaim, centre: int, place: Ints) -> Ints:
    """Return the units within reach, marking each with its `place`. A path pays each ring's lightest load."""
    units, lightest = [centre], 0
    place[centre], first = 0, 0
    for _ in range(claim.hops):
        last, least = len(units), claim.path_load + 1
        for index in range(first, last):
            for other in claim.neighbours[claim.starts[units[index]] : claim.starts[units[index] + 1]]:
                if place[other] < 0 and lightest + claim.load[other] <= claim.path_load:
                    place[other], least = len(units), min(least, claim.load[other])
                    units.append(other)
        first, lightest = last, lightest + least
        if first == len(units):
            break
    return np.array(units)


@lean_kernel
def _depths(claim: RoundedClaim, units: Ints, place: Ints, status: Ints, depth: Ints, queue: Ints) -> None:
    """Fill `depth` with the hops from the centre through the units not ruled out.

    A unit with no such path gets a depth over `hops`.
    """
    for item in range(len(units)):
        depth[item] = claim.hops + 1
    depth[0], queue[0], head, tail = 0, 0, 0, 1
    while head < tail and depth[queue[head]] < claim.hops:
        at, head = queue[head], head + 1
        for entry in range(claim.starts[units[at]], claim.starts[units[at] + 1]):
            item = place[claim.neighbours[entry]]
            if item >= 0 and status[item] != _OUT and depth[item] > claim.hops:
                depth[item], queue[tail], tail = depth[at] + 1, item, tail + 1


@kernel
def _rates(claim: RoundedClaim, units: Ints) -> Ints:
    """Return whole multipliers, one for each kind.

    Each in turn is set by bisection, to where the units that gain just meet its kind's need.
    """
    kinds = len(claim.spare)
    rates, base = np.zeros(kinds, np.int64), np.zeros(len(units))
    for turn in range(kinds if kinds == 2 else _PASSES * kinds):
        kind, total = turn % kinds, 1.0 + abs(claim.spare[turn % kinds])
        rates[kind] = 0
        for item in range(len(units)):
            base[item], total = claim.profit[units[item]], total + abs(claim.supply[units[item], kind])
            for other in range(kinds):
                base[item] += rates[other] * claim.supply[units[item], other]
        low, high, rate = 0.5, 2.0**58 / kinds / total, 0.0
        for step in range(_BISECTIONS):
            spare = claim.spare[kind] + claim.supply[units[0], kind]
            for item in range(1, len(units)):
                spare += claim.supply[units[item], kind] * (
                    base[item] + rate * claim.supply[units[item], kind] > 0
                )
            if step == 0 and spare >= 0:
                break
            if step:
                low, high = (low, rate) if spare >= 0 else (rate, high)
            rate = np.sqrt(low * high)
        rates[kind] = int(rate)
    return rates


@kernel
def _search(claim: RoundedClaim, units: Ints, place: Ints, nodes: int, decide: bool) -> tuple[int, Bools]:
    size, kinds, rates = len(units), len(claim.spare), _rates(claim, units)
    status, depth, queue = np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size, np.int64)
    trail, second = np.zeros(size + 1, np.int64), np.zeros(size + 1, np.bool_)
    profit, priced_supply, reach = (
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
        np.zeros(kinds, np.int64),
    )
    found, outer = np.zeros(size, np.bool_), np.zeros(size + 1, np.bool_)
    priced_spare = 0
    for kind in range(kinds):
        priced_spare += rates[kind] * claim.spare[kind]
        for item in range(size):
            profit[item] = claim.profit[units[item]]
            priced_supply[item] += rates[kind] * claim.supply[units[item], kind]
    status[0], nodes = _IN, nodes * _USUAL_UNITS // max(size, _USUAL_UNITS)
    best = unsearched = decided = 0
    stale = True
    while True:
        if stale:
            _depths(claim, units, place, status, depth, queue)
        # Bound this node and choose a unit to branch on. The sums are twice the bound, at 0, ½, 1 and 2
        # times the multipliers.
        plain, half, whole, double = 0, priced_spare, 2 * priced_spare, 4 * priced_spare
        alive, branch, most_decisive = True, -1, -1
        for kind in range(kinds):
            reach[kind] = claim.spare[kind]
        for item in range(size):
            if status[item] == _OUT or depth[item] > claim.hops:
                alive &= status[item] != _IN
                continue
            floor = -(2**62) if status[item] == _IN else 0
            twice = 2 * profit[item]
            plain, half = plain + max(twice, floor), half + max(twice + priced_supply[item], floor)
            whole, double = (
                whole + max(twice + 2 * priced_supply[item], floor),
                double + max(twice + 4 * priced_supply[item], floor),
            )
            for kind in range(kinds):
                reach[kind] += max(claim.supply[units[item], kind], floor)
            # The nearest units are decided first, and among them the most decisive.
            decisiveness = abs(profit[item] + priced_supply[item])
            if status[item] == _OPEN and (
                branch < 0 or (-depth[item], decisiveness) > (-depth[branch], most_decisive)
            ):
                branch, most_decisive = item, decisiveness
        bound, nodes = min(plain, half, whole, double) // 2, nodes - 1
        for kind in range(kinds):
            alive &= reach[kind] >= 0
        # Keep a finished district, give up for lack of nodes, or branch.
        if alive and bound > best:
            if branch < 0:
                best = plain // 2
                for item in range(size):
                    found[item] = status[item] == _IN
                if decide:
                    break
            elif nodes < 0:
                unsearched = max(unsearched, bound)
            else:
                trail[decided], second[decided], decided = branch, False, decided + 1
                status[branch] = _IN if profit[branch] + priced_supply[branch] > 0 else _OUT
                outer[decided - 1] = depth[branch] == claim.hops
                stale = status[branch] == _OUT and not outer[decided - 1]
                continue
        # Back up to the last unit that has a choice left, and make that one.
        while decided and second[decided - 1]:
            decided -= 1
            status[trail[decided]] = _OPEN
        if not decided:
            break
        item = trail[decided - 1]
        second[decided - 1], status[item] = True, _IN + _OUT - status[item]
        # Once a unit of the outer ring is being decided, so are all after it, and no path runs through them.
        stale = not outer[decided - 1]
    return max(best, unsearched), found
