"""Search each hub for its most profitable star: a knapsack, solved depth first."""

import numpy as np

from evenward.jit import inlined, lean_kernel
from evenward.methods.common.columns import Columns
from evenward.methods.packing.formulation import Candidates
from evenward.methods.packing.pricing.bounds import (
    MEMO_ROWS,
    ROUNDING,
    fill_tables,
    gather,
    look_ahead,
    order_leaves,
)
from evenward.methods.packing.pricing.multipliers import choose_multipliers
from evenward.methods.packing.pricing.reachability import cost_of_reaching, measure_depths, shared_gain
from evenward.methods.packing.pricing.workspace import KEPT, SCALES, PricingTerms, Workspace, new_workspace
from evenward.methods.packing.rows import FORBIDDEN
from evenward.model.arrays import Bools, Ints

#: An odd number with well-mixed bits, for hashing by multiplication.
_MIX = 0x2545F4914F6CDD1D
#: Profit breaks a tie in the gain, at this weight, when choosing what to try first.
_TIE_BREAK = 1e-9
#: Work that counts against the nodes allowed: measuring depths anew, and copying this many units of a star.
_NODES_FOR_DEPTHS, _UNITS_A_NODE = 4, 16
#: The first guess at the room for the stars found, in units for each. The search resumes if it runs out.
_USUAL_UNITS = 16


def search_hubs(
    candidates: Candidates, hubs: Ints, terms: PricingTerms, halt: Bools, *, disjoint: bool = False
) -> tuple[Columns, Ints, int]:
    """Return profitable stars, a bound on each hub's profit, and how many searches were cut short.

    Each hub's price is raised by its bound, in place, so later hubs don't count the same profit again.
    With `disjoint`, instead, each hub keeps one star and blocks its units for the hubs after it.
    """
    bounds = np.zeros(len(hubs), np.int64)
    if not len(hubs):
        return Columns.of([]), bounds, 0
    levels = int((candidates.last[hubs] - candidates.first[hubs]).max()) + 2
    work = new_workspace(len(candidates.value), len(candidates.need), len(terms.rows.price), levels)
    # Numba drops the branches for wider districts when this is None, so stars need not compile them.
    wide = candidates.radius if candidates.radius > 1 else None
    found, done, short = Columns.of([]), 0, 0
    while True:
        starts = np.zeros(KEPT * len(hubs) + 1, np.int64)
        members = np.empty(KEPT * (2 * levels + _USUAL_UNITS * len(hubs)), np.int64)
        searched, count, cut = _search_all(
            candidates,
            hubs[done:],
            terms,
            work,
            wide,
            disjoint,
            bounds[done:],
            Columns(starts, members),
            halt,
        )
        found = found.join(Columns(starts[: count + 1], members[: starts[count]]))
        done, short = done + searched, short + cut
        if done == len(hubs):
            return found, bounds, short


@lean_kernel
def _search_all(
    candidates: Candidates,
    hubs: Ints,
    terms: PricingTerms,
    work: Workspace,
    wide: int | None,
    disjoint: bool,
    bounds: Ints,
    found: Columns,
    halt: Bools,
) -> tuple[int, int, int]:
    count = short = 0
    for done in range(len(hubs)):
        centre = hubs[done]
        if found.starts[count] + KEPT * len(work.units) > len(found.members):
            return done, count, short
        if halt[0]:
            # The caller throws away the bounds of a halted search.
            return len(hubs), count, short + 1
        if terms.blocked[centre]:
            continue
        # Prepare the bound, and search.
        size = gather(candidates, centre, terms, work, wide)
        choose_multipliers(candidates, size, work)
        order_leaves(candidates, size, terms.rows, work, wide)
        bounds[done], improvements, finished = _search(candidates, size, terms, work, wide, halt)
        short += not finished
        for unit in work.units[:size]:
            work.depth[unit] = -1
        # Hand back the stars found, the best first.
        if not disjoint:
            terms.prices[centre] += bounds[done]
        for age in range(min(improvements, 1 if disjoint else KEPT)):
            row = (improvements - 1 - age) % KEPT
            for place in range(work.sizes[row]):
                found.members[found.starts[count] + place] = work.best[row, place]
                if disjoint:
                    terms.blocked[work.best[row, place]] = True
            found.starts[count + 1] = found.starts[count] + work.sizes[row]
            count += 1
    return len(hubs), count, short


@inlined
def _update_reach(candidates: Candidates, level: int, inner: int, size: int, work: Workspace) -> bool:
    """Redo the depths and the tables after deciding on an inner unit.

    Return whether every unit that was taken is still in reach.
    """
    measure_depths(candidates, size, work)
    fill_tables(candidates, level + 1, size, work)
    for scale in range(len(SCALES) if level + 1 < inner else 0):
        work.ahead[level + 1, scale] -= cost_of_reaching(
            candidates, level + 1, inner, size, SCALES[scale], work
        )
    reached = True
    for earlier in work.units[: level + 1]:
        reached &= work.depth[earlier] <= candidates.radius or not work.taken[earlier]
    return reached


@inlined
def _keep_unless_banned(
    banned: Columns, units: Ints, taken: Bools, best: Ints, sizes: Ints, row: int
) -> bool:
    """Copy the star of the taken units to this row of `best`, and return True, unless it is banned."""
    members = 0
    for unit in units:
        members += taken[unit]
    for ban in range(len(banned.starts) - 1):
        same = banned.starts[ban + 1] - banned.starts[ban] == members
        for place in range(banned.starts[ban], banned.starts[ban + 1]):
            same = same and taken[banned.members[place]]
        if same:
            return False
    sizes[row] = 0
    for unit in units:
        best[row, sizes[row]] = unit
        sizes[row] += taken[unit]
    return True


@inlined
def _dominated(memo: Ints, key: int, state: int, supply: Ints, level: int, profit: int) -> bool:
    """Return whether an earlier partial star had this supply and state, and no less profit.

    If none did, record this one in the memo.
    """
    mixed = key * _MIX + state
    for kind in range(supply.shape[1]):
        mixed = (mixed ^ mixed >> 29) * _MIX + supply[level, kind]
    cell = (mixed * _MIX >> 40) & (len(memo) - 1)
    same = memo[cell, 0] == key and memo[cell, 1] == state and memo[cell, 2] >= profit
    for kind in range(supply.shape[1]):
        same &= memo[cell, 3 + kind] == supply[level, kind]
        memo[cell, 3 + kind] = supply[level, kind]
    if not same:
        memo[cell, 0], memo[cell, 1], memo[cell, 2] = key, state, profit
    return bool(same)


@lean_kernel
def _search(
    candidates: Candidates, size: int, terms: PricingTerms, work: Workspace, wide: int | None, halt: Bools
) -> tuple[int, int, bool]:
    """Return a bound on the hub's profit, how many times the best star improved, and if the search ended."""
    kinds, rows = len(candidates.need), terms.rows
    units, supply, taken, tried = work.units, work.supply, work.taken, work.tried
    margin, remember = look_ahead(candidates, size, terms, work)
    best = improvements = nodes = level = 0
    skipped = 0.0
    finished = True
    tried[0] = 0
    # Paths run through the units of the first `inner` levels, so deciding on one changes what is in reach.
    inner = 0
    while candidates.radius > 1 and inner < size and work.depth[units[inner]] < candidates.radius:
        inner += 1
    while level >= 0:
        # Undo this level's last choice, and back up if both have been tried.
        unit = units[level]
        if taken[unit]:
            taken[unit] = False
            for entry in range(rows.starts[unit], rows.starts[unit + 1]):
                work.held[rows.sets[entry]] -= 1
        if tried[level] == (2 if level else 1):
            work.out[unit], level = False, level - 1
            continue

        # Take the unit or leave it, the likelier way first.
        if tried[level] == 0:
            expected_gain = work.gain[unit] + _TIE_BREAK * work.net[unit]
            if wide is not None and level < inner:
                expected_gain += shared_gain(candidates, unit, work)
            work.take_first[level] = expected_gain > 0
        take = level == 0 or work.take_first[level] == (tried[level] == 0)
        tried[level] += 1
        taken[unit], work.out[unit] = take, not take
        alive = work.depth[unit] <= candidates.radius or not take
        if wide is not None and level < inner:
            alive, nodes = _update_reach(candidates, level, inner, size, work), nodes + _NODES_FOR_DEPTHS

        # Pay for the unit, and for the subset rows that it completes.
        profit, state, credit = work.profit[level], work.state[level], work.credit[level]
        if take:
            profit += candidates.value[unit] - terms.prices[unit]
        for entry in range(rows.starts[unit], rows.starts[unit + 1]):
            subset = rows.sets[entry]
            work.held[subset] += take
            remainder = work.held[subset] % rows.divisor[subset]
            if take and remainder == 0:
                alive &= rows.price[subset] != FORBIDDEN
                profit -= rows.price[subset]
                credit += work.rate[subset] * rows.divisor[subset]
            credit -= take * work.rate[subset]
            if work.closes[subset] == entry:
                credit -= work.rate[subset] * (rows.divisor[subset] - 1 - remainder)
                alive &= not (rows.even[subset] and remainder)
                remainder = 0
            state = state & ~(3 << work.slot[subset]) | remainder << work.slot[subset]
        state &= (1 << 2 * MEMO_ROWS) - 1

        # Add its supply, and give up if the later leaves can't meet the need.
        below, priced_supply = level + 1, 0.0
        for kind in range(kinds):
            spare = supply[level, kind] + take * candidates.supply[unit, kind]
            alive &= spare + work.most_supply[below, kind] >= 0
            # Supply that no later leaf can use up makes no difference.
            supply[below, kind] = min(spare, -work.least_supply[below, kind])
            priced_supply += work.multipliers[kind] * supply[below, kind]
        if not alive:
            continue

        # With every leaf decided, this is a star.
        if below == size:
            row = improvements % KEPT
            if profit > best and _keep_unless_banned(
                terms.banned, units[:size], taken, work.best, work.sizes, row
            ):
                best, improvements, nodes = profit, improvements + 1, nodes + size // _UNITS_A_NODE
            continue

        # Prune by the bound, by the nodes allowed and by the memo. What is skipped counts in the result.
        bound = np.inf
        for scale in range(len(SCALES)):
            bound = min(bound, profit + SCALES[scale] * priced_supply + work.ahead[below, scale])
        bound += credit + margin + abs(profit) * ROUNDING
        if bound < best + 1 + terms.tolerance:
            skipped = max(skipped, bound)
            continue
        nodes += 1
        if nodes > terms.nodes + size or halt[0]:
            skipped, finished = max(skipped, bound), False
            continue
        key = work.epoch[0] * len(units) + below
        # A search that ends within two straight descents has no use for the memo.
        if remember and nodes > 2 * size and _dominated(work.memo, key, state, supply, below, profit):
            continue

        # Descend.
        work.profit[below], work.credit[below], work.state[below], tried[below] = profit, credit, state, 0
        level = below
    return max(best, int(min(skipped, 2.0**53))), improvements, finished
