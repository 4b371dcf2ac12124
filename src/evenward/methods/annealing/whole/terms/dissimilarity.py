"""The objective `dissimilarity`: how far the districts lean to the first group, or away from it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evenward.methods.annealing.graph import SearchGraph, shrunk
from evenward.methods.annealing.whole.schedule import Schedule
from evenward.methods.annealing.whole.terms.district_sums import Ledger, judge, judges_districts, make_ledger
from evenward.methods.annealing.whole.terms.interface import Level, Moment, Term, adapt
from evenward.methods.annealing.whole.terms.tolls import Toll, adapt_only_toll, first_toll, goal_toll
from evenward.methods.common.zoning import leans
from evenward.model.arrays import Exact, Floats, Ints, sums_by
from evenward.model.objectives import LeastDissimilarity
from evenward.model.problem import Problem

DISSIMILARITY = LeastDissimilarity.name


class RunningDissimilarity(NamedTuple):
    ledger: Ledger
    toll: Toll
    scale: float  # the toll is for a lean of 1 over this
    rounding: float  # a lean under this costs by its square, so that an even district can still change


@dataclass(frozen=True, eq=False)
class DissimilarityTerm(Term):
    """The term for dissimilarity. `table` has the units' exact `leans` as floats, each over `factor`."""

    leans: Exact
    table: Floats
    factor: int

    schedules = (Schedule(goal_price=(0.5, 3, 8, 40), cut_aim=(1.1, 1.05, 1.0, 0.998)),)

    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[Term]:
        if LeastDissimilarity() in problem.objectives:
            by_unit = leans(problem)
            values, factor, _ = shrunk(by_unit, up=False)
            yield cls({DISSIMILARITY: np.inf}, by_unit, values[:, None], factor)

    def start(self, level: Level, earlier: RunningDissimilarity | None) -> RunningDissimilarity:
        ledger = make_ledger(level, DISSIMILARITY, level.by_node(self.table))
        toll = first_toll(level, DISSIMILARITY, earlier.toll if earlier else None)
        return RunningDissimilarity(ledger, toll, 1 / max(float(np.abs(ledger.table).mean()), 1e-9), 1.0)

    def cooled(self, running: RunningDissimilarity, level: Level, moment: Moment) -> RunningDissimilarity:
        toll = goal_toll(running.toll, DISSIMILARITY, self.caps[DISSIMILARITY], level, moment)
        return running._replace(toll=toll, rounding=moment.at(moment.schedule.lean_rounding) / running.scale)

    def score(self, problem: Problem, labels: Ints) -> int:
        return int(np.abs(sums_by(labels, self.leans, len(problem.windows))).sum())

    def total_for(self, problem: Problem, score: int) -> float:
        return float(score // self.factor)

    def typical_step(self) -> float:
        return max(float(np.abs(self.table).mean()), 1e-9)


judges_districts(RunningDissimilarity)
adapt.of(RunningDissimilarity)(adapt_only_toll)


@judge.of(RunningDissimilarity)
def _judge(term: RunningDissimilarity, row: int, district: int) -> tuple[float, float]:
    lean = abs(term.ledger.sums[row, 0])
    near = min(lean, term.rounding)
    return term.toll.price[0] * term.scale * (lean - near + near * near / (2 * term.rounding)), lean
