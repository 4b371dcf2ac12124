"""No district has more than a given number of units."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from evenward.methods.annealing.graph import UNITS, SearchGraph
from evenward.methods.annealing.whole.terms.interface import Level, Loosening, Term
from evenward.methods.annealing.whole.terms.window import WindowTerm
from evenward.model.arrays import Floats
from evenward.model.problem import Problem

_TOTAL = "too many units"


@dataclass(frozen=True, eq=False)
class SizeTerm(WindowTerm):
    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[Term]:
        if graph.most_units < problem.region.units:
            yield cls({_TOTAL: 0})

    def amounts(self, level: Level) -> Floats:
        return level.graph.table[:, UNITS]

    def windows(self, level: Level) -> tuple[Floats, Floats]:
        # The window reaches as far under 0 as over it, so that no district is ever pushed to grow.
        most = np.full(level.districts, float(level.graph.most_units))
        return np.column_stack([-most, most]), np.full(level.districts, len(level.merged) / level.districts)

    def loosenings(self) -> Iterator[Loosening]:
        yield Loosening(_TOTAL, "`max_units=`")
