"""The units with no people that have left their zone. They rank plans after the objectives."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from evenward.methods.annealing.graph import SearchGraph
from evenward.methods.annealing.whole.terms.interface import Level, Moment, Term
from evenward.methods.annealing.whole.terms.tolls import cooled_toll, first_toll
from evenward.methods.annealing.whole.terms.unit_costs import RunningUnitCosts, savings_at_home, unit_costs
from evenward.methods.common.zoning import empty_homes
from evenward.model.arrays import Ints
from evenward.model.problem import Problem

EMPTY_UNITS = "empty units moved"
#: Until they are the goal, an empty unit that has moved costs this part of a cut edge's least price.
_PART_OF_A_CUT = 0.3


@dataclass(frozen=True, eq=False)
class EmptyUnitsTerm(Term):
    """The term for the empty units that have moved. `homes` has each one's zone, and −1 for other units."""

    homes: Ints

    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[Term]:
        if ((homes := empty_homes(problem)) >= 0).any():
            yield cls({EMPTY_UNITS: np.inf}, homes)

    def start(self, level: Level, earlier: RunningUnitCosts | None) -> RunningUnitCosts:
        savings = savings_at_home(level, self.homes, np.ones(len(self.homes)))
        return unit_costs(level, first_toll(level, EMPTY_UNITS, None), 1.0, savings.amounts.sum(), savings)

    def cooled(self, running: RunningUnitCosts, level: Level, moment: Moment) -> RunningUnitCosts:
        price = _PART_OF_A_CUT * moment.at(moment.schedule.cut_price)
        return running._replace(toll=cooled_toll(running.toll, np.inf, price, moment))

    def score(self, problem: Problem, labels: Ints) -> int:
        return int(np.count_nonzero((self.homes >= 0) & (self.homes != labels)))
