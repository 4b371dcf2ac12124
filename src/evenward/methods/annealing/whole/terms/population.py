"""Each district's population lies in its window."""

from collections.abc import Iterator
from dataclasses import dataclass

from evenward.methods.annealing.graph import PEOPLE, SearchGraph
from evenward.methods.annealing.whole.terms.interface import Level, Term
from evenward.methods.annealing.whole.terms.window import WindowTerm
from evenward.model.arrays import Floats
from evenward.model.problem import Problem


@dataclass(frozen=True, eq=False)
class PopulationTerm(WindowTerm):
    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[Term]:
        yield cls({"outside the window": 0})

    def amounts(self, level: Level) -> Floats:
        return level.graph.table[:, PEOPLE]

    def windows(self, level: Level) -> tuple[Floats, Floats]:
        return level.windows, level.ideals
