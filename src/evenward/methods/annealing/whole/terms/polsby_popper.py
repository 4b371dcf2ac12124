"""Every district has a least Polsby-Popper score. The total counts the districts under it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evenward.methods.annealing.graph import Edges, SearchGraph, merged_edges
from evenward.methods.annealing.whole.schedule import Curve
from evenward.methods.annealing.whole.state import Move, State
from evenward.methods.annealing.whole.terms.district_sums import (
    Ledger,
    judge,
    judges_districts,
    make_ledger,
    price_sums,
    sum_move,
)
from evenward.methods.annealing.whole.terms.interface import Level, Loosening, Moment, Term, adapt, delta
from evenward.methods.annealing.whole.terms.quotas import (
    MOST_SHORTFALL,
    Quota,
    adapt_quota,
    cooled_quota,
    first_quota,
    shortfall_cost,
)
from evenward.model.borders import AREA, PERIMETER, Borders
from evenward.model.constraints.polsby_popper import PolsbyPopper
from evenward.model.problem import Problem

_TOTAL = "not compact"
#: The score to aim for, over the least. Coarse borders are too long, and the last aim must be safe.
_AIM: Curve = (0.7, 0.85, 1.0, 1.001)


class RunningShapes(NamedTuple):
    """The running state of a `PolsbyPopperTerm`.

    The ledger has areas and perimeters. A district's perimeter leaves out the borders inside it.
    """

    ledger: Ledger
    quota: Quota
    borders: Edges
    factor: float
    least: float
    aim: float


@dataclass(frozen=True, eq=False)
class PolsbyPopperTerm(Term):
    borders: Borders
    least: float

    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[Term]:
        if (rule := problem.get(PolsbyPopper)) and rule.least:
            yield cls({_TOTAL: 0}, rule.borders, rule.least)

    def start(self, level: Level, earlier: RunningShapes | None) -> RunningShapes:
        borders = self.borders
        ledger = make_ledger(level, _TOTAL, borders.sums(level.merged, level.nodes))
        ledger.sums[: level.districts] = borders.sums(level.state.labels[level.merged], level.districts)
        quota, edges = (
            first_quota(level, earlier.quota if earlier else None),
            merged_edges(borders.pairs, borders.lengths, level.merged),
        )
        return RunningShapes(ledger, quota, edges, float(borders.factor), float(self.least), 0.0)

    def cooled(self, running: RunningShapes, level: Level, moment: Moment) -> RunningShapes:
        quota = cooled_quota(running.quota, np.full(level.districts, self.caps[_TOTAL] == 0), moment)
        return running._replace(quota=quota, aim=moment.at(_AIM) * self.least)

    def loosenings(self) -> Iterator[Loosening]:
        yield Loosening(_TOTAL, "`min_polsby_popper=`", "lower")


judges_districts(RunningShapes)


@judge.of(RunningShapes)
def _judge(term: RunningShapes, row: int, district: int) -> tuple[float, float]:
    """Return the district's energy, and 1 if it is not compact.

    The shortfall is the part by which the perimeter is too long.
    """
    area, perimeter = term.ledger.sums[row, AREA], term.ledger.sums[row, PERIMETER]
    if perimeter <= 0:
        return shortfall_cost(term.quota, district, MOST_SHORTFALL), 1.0
    # The score is worked out just as the checker does, so that the two agree on the line.
    score = term.factor * area / (perimeter * perimeter)
    shortfall = np.sqrt(term.aim / score) - 1 if score < term.aim else 0.0
    return shortfall_cost(term.quota, district, shortfall), 0.0 if score >= term.least else 1.0


@delta.of(RunningShapes)
def _delta(term: RunningShapes, graph: SearchGraph, state: State, move: Move) -> float:
    old, new, _, size = move
    ledger, borders = term.ledger, term.borders
    sum_move(ledger, state, move)
    # A border that comes to lie inside a district leaves its perimeter twice: once for each side.
    in_old = in_new = 0
    for at in range(size):
        node = state.moving[at]
        for entry in range(borders.starts[node], borders.starts[node + 1]):
            other, length = borders.neighbours[entry], borders.length[borders.edge[entry]]
            sides = (
                2 if state.labels[other] == state.proposed[other] else 1
            )  # A moving one adds its own side.
            before = state.labels[node] if state.labels[other] == state.labels[node] else -1
            after = state.proposed[node] if state.proposed[other] == state.proposed[node] else -1
            in_old += sides * length * (int(after == old) - int(before == old))
            in_new += sides * length * (int(after == new) - int(before == new))
    ledger.sums[ledger.trial_row, PERIMETER] -= in_old
    ledger.sums[ledger.trial_row + 1, PERIMETER] -= in_new
    return price_sums(term, state, old, new)


@adapt.of(RunningShapes)
def _adapt(term: RunningShapes, state: State) -> None:
    adapt_quota(term.quota, term.ledger)
