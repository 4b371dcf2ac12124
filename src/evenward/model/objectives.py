"""The objectives, which make one plan better than another.

This file needs no NumPy, since `--help` lists its names.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from evenward.errors import InputError, counted, shorten
from evenward.model.constraints.balance import Balance
from evenward.model.constraints.base import Given, ProblemView
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.population import Population


@dataclass(frozen=True)
class Objective(ABC):
    """A whole number that is measured on a plan, which is its amount. Users see its `value`."""

    name: ClassVar[str]
    #: What the value is, as an axis is labelled.
    title: ClassVar[str]
    maximized: ClassVar[bool] = False
    is_share: ClassVar[bool] = False

    def require(self, problem: ProblemView) -> None:
        """Raise an error that says what to give, unless the problem has all that this objective needs."""
        if not problem.districts:
            raise InputError(f"`objective='{self.name}'` is for whole plans. Give `districts=` too.")

    def value(self, problem: ProblemView, amount: int) -> int | float:
        return amount

    def score(self, amount: int) -> int:
        """Return the amount with the sign that makes a lower score better. It also turns a score back."""
        return -amount if self.maximized else amount

    @abstractmethod
    def shown(self, value: Any) -> str:
        """Return a value in words, as in '3 cut edges'."""

    def shown_bound(self, bound: Any) -> str:
        """Return a bound in words. Any rounding must not make it claim more than was proven."""
        return self.shown(bound)


def _require_balance(objective: Objective, problem: ProblemView) -> None:
    if not problem.get(Balance):
        groups = "" if problem.region.groups else "`groups=` and "
        raise InputError(
            f"The objective is the {objective.name} of balanced districts, so give {groups}`min_share=` "
            "(such as 45%). Or choose one that needs no groups: `objective='cut-edges'` or "
            "`objective='moved'`."
        )


class Weight(Objective):
    """The weight in balanced districts, as a scaled count."""

    name, title, maximized = "weight", "Weight in balanced districts", True

    def require(self, problem: ProblemView) -> None:
        _require_balance(self, problem)

    def value(self, problem: ProblemView, amount: int) -> int | float:
        return problem.region.number(amount)

    def shown(self, value: Any) -> str:
        return f"a weight of {value:,} in balanced districts"


class Count(Objective):
    """The number of balanced districts."""

    name, title, maximized = "count", "Balanced districts", True

    def require(self, problem: ProblemView) -> None:
        super().require(problem)
        _require_balance(self, problem)

    def shown(self, value: Any) -> str:
        return counted(value, "balanced district")


class LeastMoved(Objective):
    """The people who are in another district than at the start.

    Its value is their share of all the people.
    """

    name, title, is_share = "moved", "People moved", True

    def require(self, problem: ProblemView) -> None:
        super().require(problem)
        if not problem.get(Moved):
            raise InputError(
                "`objective='moved'` counts the change from a plan. Give that plan with `start=`."
            )

    def value(self, problem: ProblemView, amount: int) -> float:
        return amount / max(1, int(problem.the(Population).people.values.sum()))

    def shown(self, value: Any) -> str:
        return (
            f"{value:.2%} of the people moved"
            if not 0 < value < 0.00005
            else "under 0.01% of the people moved"
        )

    def shown_bound(self, bound: Any) -> str:
        return f"{int(bound * 10_000) / 100:.2f}%"


class FewestCutEdges(Objective):
    name, title = "cut-edges", "Cut edges"

    def shown(self, value: Any) -> str:
        return counted(value, "cut edge")


OBJECTIVES = {objective.name: objective for objective in (Weight(), Count(), LeastMoved(), FewestCutEdges())}


def objectives_in(given: Given, problem: ProblemView) -> tuple[Objective, ...]:
    """Return the objectives that the keywords ask for, in order. With none, balance has its weight."""
    if "objective" not in given:
        return (Weight(),) if problem.get(Balance) else ()
    listed = given["objective"]
    listed = listed if isinstance(listed, list | tuple) else str(listed).split(",")
    names = [str(name).strip().replace("_", "-") for name in listed]
    for name in names or [""]:
        if name not in OBJECTIVES:
            raise InputError(
                f"`objective=` names '{shorten(name)}'. Give one of {', '.join(OBJECTIVES)}, or several in "
                "order, with commas."
            )
        if names.count(name) > 1:
            raise InputError(f"`objective=` names '{name}' twice. Name each objective once.")
        OBJECTIVES[name].require(problem)
    return tuple(OBJECTIVES[name] for name in names)
