"""Cut edges: their cap, the objective `cut-edges`, and the least price that keeps borders from fraying."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from evenward.methods.annealing.graph import UNITS, SearchGraph
from evenward.methods.annealing.metropolis import as_cap
from evenward.methods.annealing.whole.state import Move, State
from evenward.methods.annealing.whole.terms.district_sums import Ledger, judge, judges_districts, make_ledger
from evenward.methods.annealing.whole.terms.interface import Level, Loosening, Moment, Term, adapt, delta
from evenward.methods.annealing.whole.terms.tolls import Toll, adapt_only_toll, cooled_toll, first_toll
from evenward.model.arrays import Ints
from evenward.model.constraints.cut_edges import CutEdges
from evenward.model.objectives import FewestCutEdges
from evenward.model.problem import Problem

CUT_EDGES = FewestCutEdges.name
#: The first price of a cut edge: from scratch, and in a resumed run.
_FIRST_TOLLS = (0.1, 0.3)


class RunningCutEdges(NamedTuple):
    toll: Toll


@dataclass(frozen=True, eq=False)
class CutEdgesTerm(Term):
    """The term for cut edges. `ends` has the two units of each edge, but for the `fenced` ones."""

    ends: Ints
    fenced: int

    pools = True

    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[Term]:
        kind = CompleteCutEdgesTerm if graph.complete else CutEdgesTerm
        yield kind({CUT_EDGES: as_cap(problem.the(CutEdges).cap)}, graph.ends, graph.fenced)

    def start(self, level: Level, earlier: Any) -> Any:
        one, other = level.state.labels[level.graph.ends].T
        level.state.totals[level.slots[CUT_EDGES]] = (
            level.graph.length[one != other].sum() + level.graph.fenced
        )
        return RunningCutEdges(first_toll(level, CUT_EDGES, earlier.toll if earlier else None, _FIRST_TOLLS))

    def cooled(self, running: Any, level: Level, moment: Moment) -> Any:
        schedule, length = moment.schedule, level.graph.length
        least = moment.at(schedule.cut_price) * max(1, len(length)) / max(1, int(length.sum()))
        aim = level.graph.fenced + (self.caps[CUT_EDGES] - level.graph.fenced) * moment.at(schedule.cut_aim)
        return RunningCutEdges(cooled_toll(running.toll, aim, least, moment))

    def score(self, problem: Problem, labels: Ints) -> int:
        return int(np.count_nonzero(labels[self.ends[:, 0]] != labels[self.ends[:, 1]])) + self.fenced

    def loosenings(self) -> Iterator[Loosening]:
        yield Loosening(CUT_EDGES, "`max_cut_edges=`", measured=True)


@delta.of(RunningCutEdges)
def _delta(term: RunningCutEdges, graph: SearchGraph, state: State, move: Move) -> float:
    _, _, _, size = move
    change = 0
    # An edge between two moving nodes is met twice, but it is cut after the move just when it was before.
    for at in range(size):
        node = state.moving[at]
        before, after = state.labels[node], state.proposed[node]
        for entry in range(graph.starts[node], graph.starts[node + 1]):
            other = graph.neighbours[entry]
            parted = int(state.labels[other] == before) - int(state.proposed[other] == after)
            change += graph.length[graph.edge[entry]] * parted
    state.changes[term.toll.slot] = change
    return float(term.toll.price[0] * change)


adapt.of(RunningCutEdges)(adapt_only_toll)


class RunningCompleteCutEdges(NamedTuple):
    ledger: Ledger
    toll: Toll
    units: float
    scale: float  # the toll is for 1 over this many cut edges


@dataclass(frozen=True, eq=False)
class CompleteCutEdgesTerm(CutEdgesTerm):
    """The term for a complete region, where a district of n of the N units has n(N − n) cut edges."""

    def start(self, level: Level, earlier: Any) -> RunningCompleteCutEdges:
        units = len(level.merged)
        return RunningCompleteCutEdges(
            make_ledger(level, CUT_EDGES, level.graph.table[:, UNITS : UNITS + 1]),
            first_toll(level, CUT_EDGES, earlier.toll if earlier else None, _FIRST_TOLLS),
            float(units),
            # By chance alone, two districts' numbers of units differ by about their square root.
            scale=(level.districts / units) ** 0.5 * level.nodes / units,
        )

    def cooled(self, running: Any, level: Level, moment: Moment) -> Any:
        least = moment.at(moment.schedule.cut_price)
        return running._replace(toll=cooled_toll(running.toll, self.caps[CUT_EDGES], least, moment))

    def score(self, problem: Problem, labels: Ints) -> int:
        sizes = np.bincount(labels)
        return int(sizes @ (len(labels) - sizes)) // 2


judges_districts(RunningCompleteCutEdges)
adapt.of(RunningCompleteCutEdges)(adapt_only_toll)


@judge.of(RunningCompleteCutEdges)
def _judge(term: RunningCompleteCutEdges, row: int, district: int) -> tuple[float, float]:
    halves = term.ledger.sums[row, 0] * (term.units - term.ledger.sums[row, 0]) / 2
    return term.toll.price[0] * term.scale * halves, halves
