"""What one search is given, how it keeps time, and what it hands back."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from evenward.methods.annealing.land import WEIGHT, Land
from evenward.methods.annealing.state import State
from evenward.model.arrays import Bools, Floats, Ints
from evenward.model.constraints.cut_edges import CutEdges
from evenward.model.constraints.places import Places
from evenward.model.problem import Problem

#: A timed search ends this part of its time early, so that it cools fully before it is halted.
_SPARE_PART = 0.01


@dataclass(frozen=True)
class Quest:
    """`islands` is from `allot`, for a whole plan; `labels` is a valid one, and `most_moved` a population."""

    land: Land
    problem: Problem
    islands: tuple[Ints, Ints] | None
    seed: int
    labels: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    most_moved: float = np.inf

    @property
    def caps(self) -> Floats:
        places = self.problem.get(Places)
        limits = self.problem.the(CutEdges).cap, places and places.max_splits
        return np.array([*(np.inf if limit is None else limit for limit in limits), self.most_moved], float)


class Found(NamedTuple):
    """`cover` is a part of the total weight. `clocked` says that the clock paced the search."""

    labels: Ints
    cover: float
    clocked: bool


@dataclass
class Pace:
    """A search runs for `steps` if they are given, else for the time left; or until it covers `enough`.

    `best` is the best cover of the searches that share this object.
    """

    steps: int | None
    seconds_left: Callable[[], float]
    enough: float
    halt: Bools
    best: float = 0.0

    def __reduce__(self) -> tuple[object, ...]:
        """A copy sent to another machine keeps its own clock."""
        return _own_clock, (self.steps, self.seconds_left(), self.enough)

    def meter(self, land: Land, part: float = 1.0) -> Callable[[int, State], float]:
        """How far along a run is that may use this part of the steps, or of the time that is left."""
        total, at_first = max(1.0, land.table[:, WEIGHT].sum()), self.seconds_left()
        span = part * at_first * (1 - _SPARE_PART)
        steps = self.steps or (np.inf if np.isfinite(at_first) else 10**9)

        done = 0

        def progress(more: int, state: State) -> float:
            nonlocal done
            done += more
            own = state.best_cover[0] / total
            self.best = max(self.best, own)
            # With steps, no search may end another, or the result would depend on their speeds.
            if (own if self.steps else self.best) >= self.enough:
                return 1.0
            return (
                done / (part * steps)
                if np.isfinite(steps)
                else (at_first - self.seconds_left()) / max(span, 1e-9)
            )

        return progress

    def found(self, land: Land, labels: Ints, cover: float) -> Found:
        return Found(labels, cover / max(1.0, land.table[:, WEIGHT].sum()), clocked=self.steps is None)


def _own_clock(steps: int | None, seconds: float, enough: float) -> Pace:
    deadline = time.monotonic() + seconds
    return Pace(steps, lambda: deadline - time.monotonic(), enough, np.zeros(1, np.bool_))
