"""The rules that most plans do without: fixed units, further kinds of place, shapes and protected groups.

The last two are quotas: so many districts must pass a test on two of their sums. For SHAPE those are the
area and the perimeter, and for a protected group its slack and the whole. The districts that are nearest
to passing are targeted, and pay for their shortfall at a price that rises for as long as they have one.
"""

from typing import NamedTuple

import numpy as np

from evenward.jit import inlined, lean_kernel
from evenward.methods.annealing.graph import Edges, SearchGraph, merged_edges
from evenward.methods.annealing.whole.energy import Penalties
from evenward.methods.annealing.whole.state import PIECES, SPLITS, Prices, State
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.model.arrays import Bools, Floats, Ints
from evenward.model.borders import AREA, PERIMETER, Borders

SHAPE = 0
#: A price for a whole share of shortfall, or a perimeter twice too long, is never under this.
LEAST_QUOTA_PRICE = 30.0
#: Each sweep, it rises by this part while the district falls short.
_PRICE_RISE = 0.03
#: A district that only just fails pays as if it were this far short, and none as if further than the most.
_LEAST_SHORTFALL, _MOST_SHORTFALL = 1e-3, 10.0


class FurtherRules(NamedTuple):
    """The rules on one level's graph, and a plan's standing under them. Quota q has columns 2q and 2q + 1."""

    fixed: Bools  # by node
    closed: Bools  # by district
    borders: Edges
    table: Floats  # by node
    scales: Floats  # by quota: what turns its sums into a score or a share
    least_score: float
    lacking: Ints  # by quota: the districts that it needs, less those that pass
    sums: Floats  # by district
    passes: Bools  # by district and quota
    targeted: Bools
    energy: Floats  # by district
    trial: Floats  # the sums of the two districts, after the move in hand
    more: Floats  # what that move adds to the totals


def further_rules(problem: SearchProblem, merged: Ints, labels: Ints) -> FurtherRules | None:
    """For the level whose nodes are `merged` and have these labels. None, if there are no such rules."""
    if not problem.has_further_rules:
        return None
    nodes, districts, quotas, none = len(labels), problem.districts, problem.quotas, np.zeros(0, np.int64)
    shapeless = Borders("", np.zeros((len(merged), 2), np.int64), none.reshape(0, 2), none, 0.0)
    borders, least = problem.shape or (shapeless, 0.0)

    def sums_under(by_unit: Ints, count: int) -> Floats:
        others = [np.bincount(by_unit, own, count) for quota in quotas for own in (quota.slack, quota.whole)]
        return np.ascontiguousarray(np.column_stack([borders.sums(by_unit, count), *others]))

    table = sums_under(merged, nodes)
    return FurtherRules(
        fixed=np.bincount(merged, problem.placement.site >= 0, nodes) > 0,
        closed=problem.placement.closed,
        borders=merged_edges(borders.pairs, borders.lengths, merged),
        table=table,
        scales=np.array([borders.factor, *(own.share_scale for own in quotas)]),
        least_score=least,
        lacking=np.array([districts if problem.shape else 0, *(own.districts for own in quotas)]),
        sums=sums_under(labels[merged], districts),
        passes=np.zeros((districts, 1 + len(quotas)), np.bool_),
        targeted=np.zeros((districts, 1 + len(quotas)), np.bool_),
        energy=np.zeros(districts),
        trial=np.zeros((2, table.shape[1])),
        more=np.zeros(len(problem.caps)),
    )


def target_nearest(problem: SearchProblem, rules: FurtherRules) -> None:
    """A closed district that falls short always will."""
    rules.targeted[:] = False
    rules.targeted[:, SHAPE] = problem.shape is not None
    for at, quota in enumerate(problem.quotas, 1):
        slack, whole = rules.sums[:, 2 * at : 2 * at + 2].T
        spare = np.where((whole == 0) | (rules.closed & (slack < 0)), -np.inf, slack / np.maximum(whole, 1))
        rules.targeted[np.argsort(-spare, kind="stable")[: quota.districts], at] = True


@inlined
def _passes(rules: FurtherRules, sums: Floats, row: int, quota: int) -> bool:
    """The score is worked out just as the checker does, so that the two agree on the line."""
    if quota == SHAPE:
        area, perimeter = sums[row, AREA], sums[row, PERIMETER]
        return bool(
            perimeter > 0 and rules.scales[SHAPE] * area / (perimeter * perimeter) >= rules.least_score
        )
    return bool(sums[row, 2 * quota] >= 0 and sums[row, 2 * quota + 1] > 0)


@inlined
def _shortfall(rules: FurtherRules, now: Penalties, sums: Floats, row: int, quota: int) -> float:
    """The part by which the perimeter is too long, or the share that is lacking."""
    one, other = sums[row, 2 * quota], sums[row, 2 * quota + 1]
    if other <= 0:
        return _MOST_SHORTFALL if quota == SHAPE else 1.0
    if quota == SHAPE:
        squared = now.shape_aim * rules.least_score * other * other / (rules.scales[SHAPE] * one)
        short = np.sqrt(squared) - 1 if squared > 1 else 0.0
    else:
        short = -one * rules.scales[quota] / other
    return min(short + _LEAST_SHORTFALL, _MOST_SHORTFALL) if short > 0 else 0.0


@inlined
def _energy(
    rules: FurtherRules, prices: Prices, now: Penalties, sums: Floats, row: int, district: int
) -> float:
    energy = 0.0
    for quota in range(len(rules.lacking)):
        if rules.targeted[district, quota]:
            energy += prices.quotas[district, quota] * _shortfall(rules, now, sums, row, quota)
    return energy


@lean_kernel
def judge(rules: FurtherRules, prices: Prices, now: Penalties, district: int) -> None:
    """Bring the district's energy, and the count of those that pass, up to date with its sums."""
    rules.energy[district] = _energy(rules, prices, now, rules.sums, district, district)
    for quota in range(len(rules.lacking)):
        passes = _passes(rules, rules.sums, district, quota)
        rules.lacking[quota] += int(rules.passes[district, quota]) - int(passes)
        rules.passes[district, quota] = passes


@inlined
def quotas_met(rules: FurtherRules) -> bool:
    most = 0
    for lacking in rules.lacking:
        most = max(most, lacking)
    return most == 0


@inlined
def begin_trial(rules: FurtherRules, state: State, old: int, new: int, size: int) -> bool:
    """False, if the move in hand takes a fixed node, or adds to a closed district."""
    for at in range(size):
        if rules.fixed[state.moving[at]]:
            return False
    for column in range(rules.trial.shape[1]):
        rules.trial[0, column], rules.trial[1, column] = rules.sums[old, column], rules.sums[new, column]
    for total in range(len(rules.more)):
        rules.more[total] = 0
    return not rules.closed[new]


@inlined
def try_node(rules: FurtherRules, labels: Ints, node: int, target: int, row: int) -> None:
    """Before a node gets its new label, move it to this row of the trial from the other."""
    for column in range(rules.trial.shape[1]):
        rules.trial[row, column] += rules.table[node, column]
        rules.trial[1 - row, column] -= rules.table[node, column]
    borders, left, joined = rules.borders, 0, 0
    for entry in range(borders.starts[node], borders.starts[node + 1]):
        label, length = labels[borders.neighbours[entry]], borders.length[borders.edge[entry]]
        left, joined = left + length * (label == labels[node]), joined + length * (label == target)
    rules.trial[1 - row, PERIMETER] += 2 * left
    rules.trial[row, PERIMETER] -= 2 * joined


@inlined
def move_in_places(graph: SearchGraph, state: State, rules: FurtherRules, node: int, new: int) -> None:
    """Before a node gets its new label, or its old one back, count it in the further kinds of place."""
    for kind in range(1, graph.place.shape[1]):
        place, old = graph.place[node, kind], state.labels[node]
        if place >= 0:
            state.in_place[place, old] -= 1
            state.in_place[place, new] += 1
            pieces = int(state.in_place[place, new] == 1) - int(state.in_place[place, old] == 0)
            rules.more[SPLITS + 2 * kind] += int(state.pieces[place] + pieces > 1) - int(
                state.pieces[place] > 1
            )
            rules.more[PIECES + 2 * kind] += pieces
            state.pieces[place] += pieces


@inlined
def trial_cost(rules: FurtherRules, prices: Prices, now: Penalties, old: int, new: int) -> float:
    cost = _energy(rules, prices, now, rules.trial, 0, old) + _energy(rules, prices, now, rules.trial, 1, new)
    for total in range(PIECES + 1, len(rules.more)):
        cost += prices.totals[total] * rules.more[total]
    return float(cost - rules.energy[old] - rules.energy[new])


@lean_kernel
def apply_trial(
    rules: FurtherRules, totals: Floats, prices: Prices, now: Penalties, old: int, new: int
) -> None:
    for column in range(rules.trial.shape[1]):
        rules.sums[old, column], rules.sums[new, column] = rules.trial[0, column], rules.trial[1, column]
    for total in range(PIECES + 1, len(rules.more)):
        totals[total] += rules.more[total]
    for district in (old, new):
        judge(rules, prices, now, district)


@lean_kernel
def adapt_quota_prices(rules: FurtherRules, prices: Prices, now: Penalties) -> None:
    for district in range(len(rules.sums)):
        for quota in range(len(rules.lacking)):
            short = (
                rules.targeted[district, quota] and _shortfall(rules, now, rules.sums, district, quota) > 0
            )
            price = prices.quotas[district, quota] * (1 + _PRICE_RISE if short else 1 - now.price_fall / 2)
            prices.quotas[district, quota] = min(max(price, LEAST_QUOTA_PRICE), now.most_quota_price)
