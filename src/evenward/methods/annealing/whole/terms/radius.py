"""Every unit lies within so many steps of its district's centre. The total counts the units beyond."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evenward.methods.annealing.connectivity import best_centre, within_reach
from evenward.methods.annealing.graph import SearchGraph
from evenward.methods.annealing.whole.schedule import MOST_PRICE
from evenward.methods.annealing.whole.state import Move, State
from evenward.methods.annealing.whole.terms.interface import (
    Level,
    Loosening,
    Moment,
    Term,
    adapt,
    apply,
    delta,
    late_delta,
)
from evenward.methods.annealing.whole.terms.window import RELAXATION, STIFFENING
from evenward.model.arrays import Bools, Floats, Ints
from evenward.model.problem import Problem

_TOTAL = "beyond the radius"
#: In a district of up to this many units, each is tried as the centre. In a larger one that takes too long.
_MOST_TRIED = 300
#: A search of this many units takes about as long as a usual step.
_UNITS_A_STEP = 50


class RunningRadius(NamedTuple):
    """The running state of a `RadiusTerm`.

    `centre`, `beyond` and `held` are by district, with two more entries for those of the proposed move.
    """

    centre: Ints
    beyond: Ints
    held: Ints  # the units that the radius applies to, which are all but the islands in their `homes`
    homes: Ints
    prices: Floats  # by district, for each unit beyond the radius
    slot: int
    enforced: bool
    stiffening: float


@dataclass(frozen=True, eq=False)
class RadiusTerm(Term):
    coarsens = False

    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[Term]:
        if graph.radius:
            yield cls({_TOTAL: 0})

    def start(self, level: Level, earlier: RunningRadius | None) -> RunningRadius:
        state, enforced = level.state, self.caps[_TOTAL] == 0
        homes = level.island_homes
        held = np.bincount(state.labels[state.labels != homes], minlength=level.districts + 2).astype(
            np.int64
        )
        beyond, centre, sizes = held * enforced, np.zeros_like(held), held.tolist()
        centre[state.labels] = np.arange(level.nodes)
        candidates = np.ones(level.nodes, np.bool_)
        for node, district in enumerate(state.labels.tolist()):
            if beyond[district] and candidates[node]:
                best, missed = best_centre(
                    level.graph, state.labels, node, district, sizes[district], state.traversal, homes
                )
                if missed < beyond[district]:
                    centre[district], beyond[district] = best, missed
                if missed and sizes[district] > _MOST_TRIED:
                    candidates &= _could_be_centres(level, node)
        state.totals[level.slots[_TOTAL]] = beyond.sum()
        return RunningRadius(
            centre, beyond, held, homes, np.ones(level.districts), level.slots[_TOTAL], enforced, 0.0
        )

    def cooled(self, running: RunningRadius, level: Level, moment: Moment) -> RunningRadius:
        return running._replace(stiffening=STIFFENING * moment.finishing)

    def slowdown(self, level: Level) -> int:
        return max(1, level.nodes // level.districts // _UNITS_A_STEP)

    def loosenings(self) -> Iterator[Loosening]:
        yield Loosening(_TOTAL, "`radius=`")


def _could_be_centres(level: Level, failed: int) -> Bools:
    """Rule out the nodes of this one's district that are far from a node which it does not reach."""
    labels, traversal = level.state.labels, level.state.traversal
    missed = (labels == labels[failed]) & (labels != level.island_homes)
    missed[traversal.queue[: within_reach(level.graph, labels, failed, traversal)]] = False
    possible: Bools = labels != labels[failed]
    far = int(np.flatnonzero(missed)[failed % missed.sum()])
    possible[traversal.queue[: within_reach(level.graph, labels, far, traversal)]] = True
    return possible


@delta.of(RunningRadius)
def _delta(term: RunningRadius, graph: SearchGraph, state: State, move: Move) -> float:
    """Return the change in energy if the move brought every unit within the radius.

    `_late_delta` adds the cost of the units that are still beyond it.
    """
    old, new, _, _ = move
    return float(-term.prices[old] * term.beyond[old] - term.prices[new] * term.beyond[new])


@late_delta.of(RunningRadius)
def _late_delta(term: RunningRadius, graph: SearchGraph, state: State, move: Move) -> float:
    old, new, going, size = move
    if not term.enforced:
        return 0.0
    labels, centre, beyond, held = state.proposed, term.centre, term.beyond, term.held
    held[-2], held[-1] = held[old], held[new]
    for at in range(size):
        home, sign = term.homes[state.moving[at]], 1 if at < going else -1
        held[-2] -= sign * (home != old)
        held[-1] += sign * (home != new)
    centre[-2], beyond[-2] = best_centre(
        graph, labels, centre[old], old, held[-2], state.traversal, term.homes
    )
    centre[-1], beyond[-1] = best_centre(
        graph, labels, centre[new], new, held[-1], state.traversal, term.homes
    )
    state.changes[term.slot] = beyond[-2] + beyond[-1] - beyond[old] - beyond[new]
    return float(term.prices[old] * beyond[-2] + term.prices[new] * beyond[-1])


@apply.of(RunningRadius)
def _apply(term: RunningRadius, state: State, move: Move) -> None:
    old, new, _, _ = move
    term.centre[old], term.beyond[old] = term.centre[-2], term.beyond[-2]
    term.centre[new], term.beyond[new] = term.centre[-1], term.beyond[-1]
    term.held[old], term.held[new] = term.held[-2], term.held[-1]


@adapt.of(RunningRadius)
def _adapt(term: RunningRadius, state: State) -> None:
    for district in range(len(term.prices)):
        growth = 1 + term.stiffening if term.beyond[district] else 1 - RELAXATION
        term.prices[district] = min(max(term.prices[district] * growth, 1.0), MOST_PRICE)
