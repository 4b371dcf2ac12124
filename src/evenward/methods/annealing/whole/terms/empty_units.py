"""The units with no people that have left their zone. They rank plans after the objectives."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from evenward.methods.annealing.graph import SearchGraph
from evenward.methods.annealing.whole.schedule import Curve
from evenward.methods.annealing.whole.terms.interface import Level, Moment, Term
from evenward.methods.annealing.whole.terms.tolls import cooled_toll, first_toll
from evenward.methods.annealing.whole.terms.unit_costs import RunningUnitCosts, savings_at_home, unit_costs
from evenward.methods.common.zoning import empty_homes
from evenward.model.arrays import Ints
from evenward.model.problem import Problem

EMPTY_UNITS = "empty units moved"
#: The price of an empty unit that has moved. It ends above a cut edge's, and far below a person's.
_PRICE: Curve = (0.05, 0.05, 0.2, 3)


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
        return running._replace(toll=cooled_toll(running.toll, np.inf, moment.at(_PRICE), moment))

    def score(self, problem: Problem, labels: Ints) -> int:
        return int(np.count_nonzero((self.homes >= 0) & (self.homes != labels)))
