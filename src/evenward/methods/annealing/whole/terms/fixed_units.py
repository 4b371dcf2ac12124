"""The rule that sites' units stay in their districts, and that a closed district takes no other.

A draft keeps both already.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evenward.methods.annealing.graph import SearchGraph
from evenward.methods.annealing.random_state import RandomState
from evenward.methods.annealing.whole.state import Move, State
from evenward.methods.annealing.whole.terms.interface import Level, Term, declines, delta
from evenward.model.arrays import Bools
from evenward.model.constraints.sites import Sites
from evenward.model.problem import Problem


class RunningFixedUnits(NamedTuple):
    fixed: Bools  # by node
    closed: Bools  # by district


@dataclass(frozen=True, eq=False)
class FixedUnitsTerm(Term):
    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[Term]:
        if (sites := problem.get(Sites)) and (sites.fixed.values >= 0).any():
            yield cls({})

    def start(self, level: Level, earlier: RunningFixedUnits | None) -> RunningFixedUnits:
        fixed = np.bincount(level.merged, level.placement.site >= 0, level.nodes) > 0
        return RunningFixedUnits(fixed, level.placement.closed)


@declines.of(RunningFixedUnits)
def _declines(
    term: RunningFixedUnits, state: State, node: int, new: int, grouped: bool, stream: RandomState
) -> bool:
    return bool(term.fixed[node] or term.closed[new])


@delta.of(RunningFixedUnits)
def _delta(term: RunningFixedUnits, graph: SearchGraph, state: State, move: Move) -> float:
    _, _, _, size = move
    for at in range(1, size):
        if term.fixed[state.moving[at]]:
            return np.inf
    return 0.0
