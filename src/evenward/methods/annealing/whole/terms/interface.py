"""What every rule and objective of the whole-plan search offers: a `Term`, and kernels for the hooks below.

A term's running state is a named tuple, whose class picks its kernels. It leaves out the hooks that it has
no use for. The loop is compiled for the terms that a problem has, so the others cost nothing.

A term keeps one or more totals in `State.totals`. A plan is feasible when every total is within its cap, and
an objective's value is the total of that name. So a cap and an objective on one quantity share a term.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from evenward.jit import hook
from evenward.methods.annealing.graph import SearchGraph
from evenward.methods.annealing.random_state import RandomState
from evenward.methods.annealing.whole.placement import Placement
from evenward.methods.annealing.whole.schedule import FINISH_FROM, TIDYING, Schedule, value_at
from evenward.methods.annealing.whole.state import Move, State
from evenward.model.arrays import Floats, Ints
from evenward.model.problem import Problem


class Goal(NamedTuple):
    """What a run seeks: the lowest totals of these `names`, in order. With none, it seeks any valid plan.

    The `incumbent` is the best plan so far, by unit. A `resumed` run starts from a plan that should go on
    keeping the rules, so its prices start high.
    """

    names: tuple[str, ...] = ()
    incumbent: Ints | None = None
    resumed: bool = False
    fading: float = 1.0  # each goal's price is this part of the one before it

    def weight_of(self, name: str) -> float:
        return self.fading ** self.names.index(name)


class Level(NamedTuple):
    """One graph of a run, with a plan on it. Unit u is part of node merged[u].

    `slots` gives each total's place in the state. `windows` has each district's least and most people, and
    `ideals` its ideal. `island_homes` has the district in which a node need not be connected, or −1.
    `finest_nodes` counts the nodes of the run's last graph.
    """

    graph: SearchGraph
    merged: Ints
    state: State
    slots: dict[str, int]
    windows: Floats
    ideals: Floats
    placement: Placement
    goal: Goal
    island_homes: Ints
    finest_nodes: int

    @property
    def nodes(self) -> int:
        return len(self.state.labels)

    @property
    def districts(self) -> int:
        return len(self.windows)

    def by_node(self, by_unit: Floats) -> Floats:
        """Add up a table with a row for each unit into one with a row for each node."""
        columns = [np.bincount(self.merged, column, self.nodes) for column in by_unit.T]
        return np.ascontiguousarray(np.column_stack(columns), np.float64)


class Moment(NamedTuple):
    """A point in a run's schedule. In a landing, goals pay only `ambition` times as much.

    If `quench` is not 1, the goals' price has changed by that factor, and adapted prices keep pace with it.
    """

    schedule: Schedule
    progress: float
    ambition: float = 1.0
    quench: float = 1.0

    def at(self, curve: Sequence[float]) -> float:
        return value_at(curve, self.progress)

    @property
    def finishing(self) -> bool:
        """Whether the run has reached the units, where the plan must become valid."""
        return self.progress > FINISH_FROM

    @property
    def landing(self) -> bool:
        """Whether the run is giving up its goals for a valid plan.

        It does so if its schedule has ended on an invalid one.
        """
        return self.ambition < 1


class Loosening(NamedTuple):
    """The advice to loosen a rule: the `verb` and its `words`, as in 'raise `max_splits=`'.

    If the total is `measured`, the advice also gives the least value that a plan was found with.
    """

    total: str
    words: str
    verb: str = "raise"
    measured: bool = False


@dataclass(frozen=True, eq=False)
class Term(ABC):
    """A rule or an objective, fitted to a problem. `caps` has its totals' names, and the most each may be.

    An infinite cap is no rule, and then the term charges nothing for that total unless it is a goal.
    """

    caps: dict[str, float]

    #: Whether it means anything for merged units, and for moves of several nodes at once.
    coarsens: ClassVar[bool] = True
    #: Whether the pool, which knows only populations, sizes, balance and cut edges, can keep it.
    pools: ClassVar[bool] = False
    #: The schedules that take turns when one of its totals is the goal.
    schedules: ClassVar[tuple[Schedule, ...]] = (TIDYING,)

    @classmethod
    @abstractmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator["Term"]:
        """Yield the terms of this kind that the problem needs: none, one or several."""

    @abstractmethod
    def start(self, level: Level, earlier: Any) -> Any:
        """Return the running state on this level, and fill in the totals that `refresh` does not.

        `earlier` is the running state on the coarser level, or None. Its prices carry over.
        """

    def cooled(self, running: Any, level: Level, moment: Moment) -> Any:
        """Return the running state with the prices of this moment."""
        return running

    def score(self, problem: Problem, labels: Ints) -> int:
        """Return the exact value of an objective's total for a plan by unit. Floats may have rounded it."""
        raise NotImplementedError

    def distance_to_a_gain(self, labels: Ints) -> float:
        """Return how far a plan is from a better score, if this objective moves in steps. Otherwise 0."""
        return 0.0

    def total_for(self, problem: Problem, score: int) -> float:
        """Return the total that stands for this exact score."""
        return float(score)

    def keeps(self, problem: Problem, labels: Ints) -> bool:
        """Return whether a plan that the kernel found valid keeps this rule exactly.

        Floats may have misled the kernel, or its districts may now pair with others of the start's.
        """
        return True

    def typical_step(self) -> float:
        """Return about how much one move changes the total of this term's objective."""
        return 1.0

    def slowdown(self, level: Level) -> int:
        """Return about how many times longer this term makes a step, so that a halt is heard as soon."""
        return 1

    def loosenings(self) -> Iterator[Loosening]:
        """Yield what to tell a user who must loosen the rule."""
        return iter(())

    def shown(self, total: float) -> str:
        """Return a measured total as the advice gives it."""
        return f"it had {total:,.0f}"

    @property
    def guards(self) -> list[Floats]:
        """Columns by unit, such that a district is worse for this rule if one's sum falls below 0."""
        return []

    @property
    def kept_apart(self) -> Ints | None:
        """Labels by unit, if units that differ in them should never merge."""
        return None


@hook
def declines(terms: Any, state: State, node: int, new: int, grouped: bool, stream: RandomState) -> float:
    """Return 1 to drop a proposal, before it is priced, that would take this node to district `new`."""
    raise NotImplementedError


@hook
def gather(terms: Any, graph: SearchGraph, state: State, node: int, draw: int) -> float:
    """Put a connected group around this node in `state.moving`, and return its size; or return 0.

    Terms that gather must take turns by the random number `draw`.
    """
    raise NotImplementedError


@hook
def delta(terms: Any, graph: SearchGraph, state: State, move: Move) -> float:
    """Return what the move changes in the energy, and write what it changes in the totals to `changes`."""
    raise NotImplementedError


@hook
def late_delta(terms: Any, graph: SearchGraph, state: State, move: Move) -> float:
    """Return the part of the change that is slow to find. It is asked for last, so it must not be a gain."""
    raise NotImplementedError


@hook
def apply(terms: Any, state: State, move: Move) -> None:
    """Take the move that was last priced. The loop then updates the labels and the totals."""


@hook
def refresh(terms: Any, state: State) -> None:
    """Before a sweep, work out again whatever depends on the prices."""


@hook
def adapt(terms: Any, state: State) -> None:
    """After a sweep, raise the price of whatever is broken, and lower that of whatever is kept."""
