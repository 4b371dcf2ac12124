"""Search each hub for its most profitable star: a knapsack, solved depth first."""

import numpy as np

from evenward.jit import helper, lean_kernel
from evenward.methods.columns import Columns
from evenward.methods.packing.hub_bounds import (
    choose_multipliers,
    fill_tables,
    gather,
    look_ahead,
    order_leaves,
)
from evenward.methods.packing.hub_reach import cost_of_reaching, measure_depths, pull_of
from evenward.methods.packing.hub_work import SCALES, Terms, Work
from evenward.methods.packing.problem import Stars
from evenward.methods.packing.rows import FORBIDDEN
from evenward.model.arrays import Flags, Ints

#: Each hub hands back the last few stars that improved its search.
_KEPT = 3
_MEMO_BITS = 15


def search_hubs(
    stars: Stars, hubs: Ints, terms: Terms, halt: Flags, *, disjoint: bool = False
) -> tuple[Columns, Ints, int]:
    """Return profitable stars, a bound on each hub's profit, and how many searches were cut short.

    Each hub's price is raised by its bound, in place, so later hubs don't count the same profit again.
    With `disjoint`, instead, each hub keeps one star and blocks its units for the hubs after it.
    """
    bounds = np.zeros(len(hubs), np.int64)
    units, kinds, sets = len(stars.value), len(stars.need), len(terms.tallies.price)
    levels = int((stars.last[hubs] - stars.first[hubs]).max(initial=0)) + 2

    def ints(*shape: int) -> Ints:
        return np.zeros(shape, np.int64)

    work = Work(
        units=ints(levels),
        depth=np.full(units, -1, np.int64),
        queue=ints(levels),
        out=np.zeros(units, np.bool_),
        epoch=ints(1),
        net=np.zeros(units),
        gain=np.zeros(units),
        rate=np.zeros(sets),
        credit=np.zeros(levels),
        key=np.zeros(units),
        multipliers=np.zeros(kinds),
        inverse=np.zeros((kinds, kinds)),
        basis=ints(kinds),
        lack=np.zeros(kinds),
        side=ints(units),
        slope=np.zeros(units),
        movers=ints(levels),
        ahead=np.zeros((levels, len(SCALES))),
        helps=ints(levels, kinds),
        harms=ints(levels, kinds),
        supply=ints(levels, kinds),
        profit=ints(levels),
        tried=ints(levels),
        keen=np.zeros(levels, np.bool_),
        taken=np.zeros(units, np.bool_),
        held=ints(sets),
        closes=ints(sets),
        slot=ints(sets),
        state=ints(levels),
        memo=ints(1 << _MEMO_BITS if len(hubs) else 1, kinds + 3),
        best=ints(_KEPT, levels),
        sizes=ints(_KEPT),
    )
    # Numba drops the branches for wider districts when this is None, so stars need not compile them.
    wide = stars.radius if stars.radius > 1 else None
    found, done, short = Columns.of([]), 0, 0
    while True:
        starts, members = ints(_KEPT * len(hubs) + 1), ints(_KEPT * (2 * levels + 16 * len(hubs)))
        searched, count, cut = _search_all(
            stars, hubs[done:], terms, work, wide, disjoint, bounds[done:], Columns(starts, members), halt
        )
        found = found.join(Columns(starts[: count + 1], members[: starts[count]]))
        done, short = done + searched, short + cut
        if done == len(hubs):
            return found, bounds, short


@lean_kernel
def _search_all(
    stars: Stars,
    hubs: Ints,
    terms: Terms,
    work: Work,
    wide: int | None,
    disjoint: bool,
    bounds: Ints,
    found: Columns,
    halt: Flags,
) -> tuple[int, int, int]:
    count = short = 0
    for done in range(len(hubs)):
        centre = hubs[done]
        if found.starts[count] + _KEPT * len(work.units) > len(found.members):
            return done, count, short
        if halt[0]:
            # The caller throws away the bounds of a halted search.
            return len(hubs), count, short + 1
        if terms.blocked[centre]:
            continue
        size = gather(stars, centre, terms, work, wide)
        choose_multipliers(stars, size, work)
        order_leaves(stars, size, work, wide)
        bounds[done], improvements, finished = _search(stars, size, terms, work, wide, halt)
        short += not finished
        for unit in work.units[:size]:
            work.depth[unit] = -1
        if not disjoint:
            terms.prices[centre] += bounds[done]
        for age in range(min(improvements, 1 if disjoint else _KEPT)):
            row = (improvements - 1 - age) % _KEPT
            for place in range(work.sizes[row]):
                found.members[found.starts[count] + place] = work.best[row, place]
                if disjoint:
                    terms.blocked[work.best[row, place]] = True
            found.starts[count + 1] = found.starts[count] + work.sizes[row]
            count += 1
    return len(hubs), count, short


@helper
def _search(
    stars: Stars, size: int, terms: Terms, work: Work, wide: int | None, halt: Flags
) -> tuple[int, int, bool]:
    """Return a bound on the hub's profit, how many times the best star improved, and if the search ended."""
    kinds, tallies, banned = len(stars.need), terms.tallies, terms.banned
    units, supply, taken, tried, memo = work.units, work.supply, work.taken, work.tried, work.memo
    margin, remember = look_ahead(stars, size, terms, work)
    best = improvements = nodes = level = 0
    skipped = 0.0
    finished = True
    tried[0] = 0
    # Paths run through the units of the first `inner` levels, so deciding on one changes what is in reach.
    inner = 0
    while stars.radius > 1 and inner < size and work.depth[units[inner]] < stars.radius:
        inner += 1
    while level >= 0:
        unit = units[level]
        if taken[unit]:
            taken[unit] = False
            for entry in range(tallies.starts[unit], tallies.starts[unit + 1]):
                work.held[tallies.sets[entry]] -= 1
        if tried[level] == (2 if level else 1):
            work.out[unit], level = False, level - 1
            continue
        if tried[level] == 0:
            appeal = work.gain[unit] + 1e-9 * work.net[unit]
            if wide is not None and level < inner:
                appeal += pull_of(stars, unit, work)
            work.keen[level] = appeal > 0
        take = level == 0 or work.keen[level] == (tried[level] == 0)
        tried[level] += 1
        taken[unit], work.out[unit] = take, not take
        reached = work.depth[unit] <= stars.radius or not take
        if wide is not None and level < inner:
            measure_depths(stars, size, work)
            fill_tables(stars, level + 1, size, work)
            for scale in range(len(SCALES) if level + 1 < inner else 0):
                work.ahead[level + 1, scale] -= cost_of_reaching(
                    stars, level + 1, inner, size, SCALES[scale], work
                )
            reached, nodes = True, nodes + 4
            for earlier in units[: level + 1]:
                reached &= work.depth[earlier] <= stars.radius or not taken[earlier]

        profit, state, alive, lift = work.profit[level], work.state[level], reached, 0.0
        credit = work.credit[level]
        if take:
            profit += stars.value[unit] - terms.prices[unit]
        for entry in range(tallies.starts[unit], tallies.starts[unit + 1]):
            tally = tallies.sets[entry]
            work.held[tally] += take
            remainder = work.held[tally] % tallies.divisor[tally]
            if take and remainder == 0:
                alive &= tallies.price[tally] != FORBIDDEN
                profit -= tallies.price[tally]
                credit += work.rate[tally] * tallies.divisor[tally]
            credit -= take * work.rate[tally]
            if work.closes[tally] == entry:
                credit -= work.rate[tally] * (tallies.divisor[tally] - 1 - remainder)
                alive &= not (tallies.even[tally] and remainder)
                remainder = 0
            state = state & ~(3 << work.slot[tally]) | remainder << work.slot[tally]
        below = level + 1
        for kind in range(kinds):
            spare = supply[level, kind] + take * stars.supply[unit, kind]
            alive &= spare + work.helps[below, kind] >= 0
            # Supply that no later leaf can use up makes no difference.
            supply[below, kind] = min(spare, -work.harms[below, kind])
            lift += work.multipliers[kind] * supply[below, kind]
        if not alive:
            continue

        if below == size:
            if profit <= best:
                continue
            row, members = improvements % _KEPT, 0
            for place in range(size):
                members += taken[units[place]]
            for ban in range(len(banned.starts) - 1):
                same = banned.starts[ban + 1] - banned.starts[ban] == members
                for place in range(banned.starts[ban], banned.starts[ban + 1]):
                    same = same and taken[banned.members[place]]
                alive &= not same
            if alive:
                work.sizes[row] = 0
                for place in range(size):
                    work.best[row, work.sizes[row]] = units[place]
                    work.sizes[row] += taken[units[place]]
                best, improvements, nodes = profit, improvements + 1, nodes + size // 16
            continue

        bound = np.inf
        for scale in range(len(SCALES)):
            bound = min(bound, profit + SCALES[scale] * lift + work.ahead[below, scale])
        bound += credit + margin + abs(profit) * 2.0**-50
        if bound < best + 1 + terms.slop:
            skipped = max(skipped, bound)
            continue
        nodes += 1
        if nodes > terms.nodes + size or halt[0]:
            skipped, finished = max(skipped, bound), False
            continue
        if remember and nodes > 2 * size:
            # An earlier partial star with the same supply and tallies, and no less profit, did as well.
            place_key = work.epoch[0] * len(work.units) + below
            mixed = place_key * 0x2545F4914F6CDD1D + state
            for kind in range(kinds):
                mixed = (mixed ^ mixed >> 29) * 0x2545F4914F6CDD1D + supply[below, kind]
            cell = (mixed * 0x2545F4914F6CDD1D >> 40) & (len(memo) - 1)
            same = memo[cell, 0] == place_key and memo[cell, 1] == state and memo[cell, 2] >= profit
            for kind in range(kinds):
                same &= memo[cell, 3 + kind] == supply[below, kind]
                memo[cell, 3 + kind] = supply[below, kind]
            if same:
                continue
            memo[cell, 0], memo[cell, 1], memo[cell, 2] = place_key, state, profit
        work.profit[below], work.credit[below], work.state[below], tried[below] = profit, credit, state, 0
        level = below
    return max(best, int(min(skipped, 2.0**53))), improvements, finished
