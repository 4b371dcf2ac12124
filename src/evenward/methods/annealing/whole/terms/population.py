"""Each district's population lies in its window, and so does any further population."""

from abc import ABC
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from evenward.errors import shorten
from evenward.methods.annealing.graph import SearchGraph, shrunk, shrunk_windows
from evenward.methods.annealing.whole.terms.interface import Level, Loosening, Term
from evenward.methods.annealing.whole.terms.window import WindowTerm
from evenward.methods.common.zoning import is_zoned
from evenward.model.arrays import Floats, Ints, sums_by
from evenward.model.constraints.also_population import Headcount
from evenward.model.problem import Problem

#: The total of the districts whose population is outside their window.
OUTSIDE = "outside the window"


@dataclass(frozen=True, eq=False)
class HeadcountTerm(Term, ABC):
    """A term for one column of people, which `people` has by unit.

    A further column has windows of its own. The population's are the level's, as advice may widen them.
    """

    column: Headcount
    people: Floats
    further_windows: Floats | None

    def ends(self, level: Level) -> Floats:
        return level.windows if self.further_windows is None else self.further_windows

    def keeps(self, problem: Problem, labels: Ints) -> bool:
        windows = self.column.windows
        held = sums_by(labels, self.column.values, len(windows)).tolist()
        return all(
            window.least <= people <= window.most for window, people in zip(windows, held, strict=True)
        )

    def loosenings(self) -> Iterator[Loosening]:
        if self.further_windows is not None:
            [total] = self.caps
            yield Loosening(total, f"{shorten(self.column.name)} from `also_population=`", verb="drop")


Kind = TypeVar("Kind", bound=HeadcountTerm)


def headcount_terms(kind: type[Kind], problem: Problem) -> Iterator[Kind]:
    for at, column in enumerate(problem.headcounts):
        ends = [(window.least, window.most) for window in column.windows]
        windows = np.array(shrunk_windows(column.values, ends, widened=True)) if at else None
        total = f"outside window {at}" if at else OUTSIDE
        yield kind({total: 0}, column, shrunk(column.values, up=True).values, windows)


@dataclass(frozen=True, eq=False)
class PopulationTerm(HeadcountTerm, WindowTerm):
    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[Term]:
        return iter(()) if is_zoned(problem) else headcount_terms(cls, problem)

    def amounts(self, level: Level) -> Floats:
        return level.by_node(self.people[:, None])[:, 0]

    def windows(self, level: Level) -> tuple[Floats, Floats]:
        if self.further_windows is None:
            return level.windows, level.ideals
        return self.further_windows, self.further_windows.mean(axis=1)
