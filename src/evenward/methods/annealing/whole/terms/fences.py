"""In a complete region, the rule that a district keeps to its part. On a map, no edge joins two parts."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from evenward.methods.annealing.graph import SearchGraph
from evenward.methods.annealing.random_state import RandomState
from evenward.methods.annealing.whole.state import State
from evenward.methods.annealing.whole.terms.interface import Level, Term, declines
from evenward.methods.common.parts import parts_of
from evenward.model.arrays import Ints
from evenward.model.problem import Problem


class RunningFences(NamedTuple):
    part_of: Ints  # by district


@dataclass(frozen=True, eq=False)
class FencesTerm(Term):
    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[Term]:
        if graph.complete and parts_of(problem) is not None:
            yield cls({})

    def start(self, level: Level, earlier: RunningFences | None) -> RunningFences:
        part_of = level.placement.island_of.copy()
        part_of[level.state.labels[level.merged]] = level.placement.island
        return RunningFences(part_of)


@declines.of(RunningFences)
def _declines(
    term: RunningFences, state: State, node: int, new: int, grouped: bool, stream: RandomState
) -> bool:
    return bool(term.part_of[state.labels[node]] != term.part_of[new])
