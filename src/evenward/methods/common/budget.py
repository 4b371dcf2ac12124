"""What a method is given, and what it hands back."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from evenward.jit.stopwatch import search_time
from evenward.methods.common.cluster import Cluster
from evenward.model.arrays import Bools, Ints
from evenward.model.certificate import Certificate
from evenward.model.constraints.base import Constraint
from evenward.model.fractional import Fractional
from evenward.model.multipliers import ClusterPrices, Multipliers
from evenward.model.objectives import Objective
from evenward.model.plan import Plan


def side_by_side(
    workers: int, function: Callable[..., Any], first: Sequence[Any], *more: Iterable[Any]
) -> list[Any]:
    """Call a function like the built-in `map`, on so many threads."""
    if min(workers, len(first)) <= 1:
        return list(map(function, first, *more))
    with ThreadPoolExecutor(workers) as pool:
        return list(pool.map(function, first, *more))


def _prove_nothing(objective: Objective | None, multipliers: Multipliers | ClusterPrices) -> int:
    return 0


class Standing(NamedTuple):
    """A search's cover and bound so far, as scaled counts.

    A whole plan also has its balanced districts, the amount of its first objective, and its `labels`.
    """

    covered: int
    bound: int
    balanced: int | None = None
    amount: int | None = None
    labels: Ints | None = None


@dataclass(eq=False)
class Budget:
    """The limits on a method: when it should stop, and what it may use.

    The caller keeps the clock and raises `halt[0]`, which kernels can see too. The work on a first plan goes
    on until `overdue[0]`, which is raised `overtime` seconds after the deadline, or as soon as the search
    is `interrupted`.

    A method sets `standing` to a function that says how it is doing. For a whole plan, the caller gives the
    `bounds` that it has proven on the objectives, by name, and a function to `prove` more from a method's
    multipliers. `earlier` is what another method has already reached on this problem. A method `may_give_up`
    if another would use the time that it leaves. `deadline` is by the clock of `search_time`.
    """

    gap: Fraction = Fraction(0)
    seed: int = 0
    workers: int = 1
    epsilon: float = 0.1
    steps: int | None = None
    deadline: float = float("inf")
    halt: Bools = field(default_factory=lambda: np.zeros(1, np.bool_))
    overdue: Bools = field(default_factory=lambda: np.zeros(1, np.bool_))
    overtime: float = 0.0
    interrupted: bool = False
    cluster: Cluster | None = None
    standing: Callable[[], Standing] | None = None
    bounds: dict[str, int] = field(default_factory=dict)
    prove: Callable[[Objective | None, Multipliers | ClusterPrices], int] = _prove_nothing
    earlier: Standing | None = None
    may_give_up: bool = False

    def seconds_left(self) -> float:
        return self.deadline - search_time()

    @property
    def slots(self) -> int:
        """The number of tasks that can run at once."""
        return self.cluster.slots if self.cluster else self.workers

    def portable(self) -> "Budget":
        """Return the budget for one task."""
        return Budget(self.gap, self.seed, halt=self.halt)

    def map(self, function: Callable[..., Any], tasks: Sequence[tuple[Any, ...]]) -> list[Any]:
        """Call a function with each task's arguments, side by side, and return the answers in order.

        On a cluster, a task that is halted may give None.
        """
        if self.cluster:
            answers = dict(self.cluster.answers(function, tasks, lambda: self.stopped))
            return [answers.get(place) for place in range(len(tasks))]
        return side_by_side(self.workers, lambda task: function(*task), tasks)

    def best_standing(self) -> Standing | None:
        current = self.standing() if self.standing else self.earlier
        if current is None or self.earlier is None:
            return current
        return Standing(max(current.covered, self.earlier.covered), min(current.bound, self.earlier.bound))

    def report(self, covered: int, bound: int) -> None:
        self.standing = lambda: Standing(covered, bound)

    @property
    def stopped(self) -> bool:
        return bool(self.halt[0])


@dataclass(frozen=True)
class Outcome:
    """A plan, and whatever the method proved beyond the pooled bound.

    `bound` is a scaled count. `guarantee` bounds optimum / covered. `caps` are constraints in which the
    method chose a limit that the user left open. `timed` says that it paced itself to the time limit, and
    `hurried` that it had no time to improve on its first plan. `optimum` is the first objective's best
    amount, if it tried every whole plan. `multipliers` proved the bounds, by objective, and `clusters`
    that on the pieces. The registry fills in `method`.
    """

    plan: Plan
    bound: int | None = None
    certificates: Sequence[Certificate] = ()
    guarantee: float | None = None
    fractional: Fractional | None = None
    caps: Sequence[Constraint] = ()
    timed: bool = False
    hurried: bool = False
    optimum: int | None = None
    multipliers: dict[str, Multipliers] = field(default_factory=dict)
    clusters: ClusterPrices | None = None
    method: str = ""
