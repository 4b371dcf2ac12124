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
from evenward.model.constraints.places import Places
from evenward.model.constraints.population import Population
from evenward.model.constraints.travel import Travel
from evenward.model.numbers import four_digits
from evenward.model.vocabulary import NEUTRAL, Vocabulary


@dataclass(frozen=True)
class Objective(ABC):
    """A whole number that is measured on a plan, which is its amount. Users see its `value`."""

    name: ClassVar[str]
    #: What the value is, as an axis is labelled.
    title: ClassVar[str]
    #: What the best plan has, with places for the words of a `Vocabulary`.
    best: ClassVar[str]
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

    def goal(self, words: Vocabulary = NEUTRAL) -> str:
        """Return what the best plan has, as in 'the fewest cut edges'."""
        return self.best.format(place=_first_place(words), **vars(words))

    @abstractmethod
    def shown(self, value: Any, words: Vocabulary = NEUTRAL) -> str:
        """Return a value in words, as in '3 cut edges'."""

    def shown_bound(self, bound: Any, words: Vocabulary = NEUTRAL) -> str:
        """Return a bound in words. Any rounding must not make it claim more than was proven."""
        return self.shown(bound, words)


def _first_place(words: Vocabulary) -> str:
    return next(iter(words.places.values()), "place")


def _require_balance(objective: Objective, problem: ProblemView) -> None:
    if not problem.get(Balance):
        groups = "" if problem.region.groups else "`groups=` and "
        raise InputError(
            f"The objective is the {objective.name} of balanced districts, so give {groups}`min_share=` "
            "(such as 45%). Or choose one that needs no groups: `objective='cut-edges'`, "
            "`objective='moved'` or `objective='travel'`."
        )


class Weight(Objective):
    """The weight in balanced districts, as a scaled count."""

    name, title, maximized = "weight", "Weight in balanced districts", True
    best = "the largest share of the {weight} in {balanced} {district}s"

    def require(self, problem: ProblemView) -> None:
        _require_balance(self, problem)

    def value(self, problem: ProblemView, amount: int) -> int | float:
        return problem.region.number(amount)

    def shown(self, value: Any, words: Vocabulary = NEUTRAL) -> str:
        return f"{value:,} of the {words.weight} in {words.balanced} {words.district}s"


class Count(Objective):
    """The number of balanced districts."""

    name, title, maximized = "count", "Balanced districts", True
    best = "the most {balanced} {district}s"

    def require(self, problem: ProblemView) -> None:
        super().require(problem)
        _require_balance(self, problem)

    def shown(self, value: Any, words: Vocabulary = NEUTRAL) -> str:
        return counted(value, f"{words.balanced} {words.district}")


class Margin(Objective):
    """The least margin of a balanced district, in whole `STEPS`, rounded down. With none balanced it is 0."""

    name, title, maximized, is_share = "margin", "Least margin", True, True
    best = "the widest least margin"
    STEPS: ClassVar[int] = 10**15

    def require(self, problem: ProblemView) -> None:
        super().require(problem)
        _require_balance(self, problem)

    def value(self, problem: ProblemView, amount: int) -> float:
        return amount / self.STEPS

    def shown(self, value: Any, words: Vocabulary = NEUTRAL) -> str:
        if value is None:
            return f"no {words.balanced} {words.district}"
        return f"a least margin of {100 * value:.2f} points"


class LeastMoved(Objective):
    """The people who are in another district than at the start.

    Its value is their share of all the people.
    """

    name, title, is_share = "moved", "People moved", True
    best = "the fewest {people} moved"

    def require(self, problem: ProblemView) -> None:
        super().require(problem)
        if not problem.get(Moved):
            raise InputError(
                "`objective='moved'` counts the change from a plan. Give that plan with `start=`."
            )

    def value(self, problem: ProblemView, amount: int) -> float:
        return amount / max(1, int(problem.the(Population).people.values.sum()))

    def shown(self, value: Any, words: Vocabulary = NEUTRAL) -> str:
        share = "under 0.01%" if 0 < value < 0.00005 else f"{value:.2%}"
        return f"{share} of the {words.people} moved"

    def shown_bound(self, bound: Any, words: Vocabulary = NEUTRAL) -> str:
        return f"{int(bound * 10_000) / 100:.2f}%"


class LeastTravel(Objective):
    """The sum of every person's scaled cost to their district's site. Its value is the mean."""

    name, title = "travel", "Mean travel"
    best = "the shortest mean trip"

    def require(self, problem: ProblemView) -> None:
        if not problem.get(Travel):
            raise InputError("`objective='travel'` needs a site for every district. Give them with `sites=`.")

    def value(self, problem: ProblemView, amount: int) -> float:
        everyone = int(problem.the(Population).people.values.sum())
        return amount / (max(1, everyone) * problem.the(Travel).costs.scale)

    def shown(self, value: Any, words: Vocabulary = NEUTRAL) -> str:
        if value is None:
            return "an unknown mean trip"
        return f"a mean trip of {four_digits(value)}{words.travel_unit}"

    def shown_bound(self, bound: Any, words: Vocabulary = NEUTRAL) -> str:
        return four_digits(bound, down=True) + words.travel_unit


class LeastDissimilarity(Objective):
    """The sum over districts of |aB − bA|, which is 2AB times the index of dissimilarity.

    A district has a of the first group and b of all the others, and the region has A and B.
    """

    name, title = "dissimilarity", "Dissimilarity"
    best = "the least dissimilarity"

    def require(self, problem: ProblemView) -> None:
        super().require(problem)
        if not problem.region.groups:
            raise InputError(
                "`objective='dissimilarity'` compares groups. Name their columns with `groups=`."
            )
        if not all(problem.region.first_and_rest):
            raise InputError(
                "`objective='dissimilarity'` compares the first group with the others, and one side has no "
                "one. Give `groups=` columns that hold counts."
            )

    def value(self, problem: ProblemView, amount: int) -> float:
        first, rest = problem.region.first_and_rest
        return amount / (2 * first * rest)

    def shown(self, value: Any, words: Vocabulary = NEUTRAL) -> str:
        return f"a dissimilarity of {value:.4f}"

    def shown_bound(self, bound: Any, words: Vocabulary = NEUTRAL) -> str:
        return f"{int(bound * 10_000) / 10_000:.4f}"


class FewestCutEdges(Objective):
    name, title = "cut-edges", "Cut edges"
    best = "the fewest cut edges"

    def shown(self, value: Any, words: Vocabulary = NEUTRAL) -> str:
        return counted(value, "cut edge")


class FewestPieces(Objective):
    """The extra pieces of the first kind of place."""

    name, title = "pieces", "Extra pieces"
    best = "the fewest extra {place} pieces"

    def require(self, problem: ProblemView) -> None:
        super().require(problem)
        if not problem.get(Places):
            raise InputError(
                "`objective='pieces'` counts the pieces of counties or towns. Name their column with "
                "`keep_together=`."
            )

    def shown(self, value: Any, words: Vocabulary = NEUTRAL) -> str:
        return counted(value, f"extra {_first_place(words)} piece" if words.places else "extra piece")


OBJECTIVES = {
    objective.name: objective
    for objective in (
        Weight(),
        Count(),
        Margin(),
        LeastMoved(),
        FewestCutEdges(),
        FewestPieces(),
        LeastTravel(),
        LeastDissimilarity(),
    )
}


def objective_names(given: Given) -> list[str]:
    listed = given.get("objective", ())
    listed = listed if isinstance(listed, list | tuple) else str(listed).split(",")
    return [str(name).strip().replace("_", "-") for name in listed]


def objectives_in(given: Given, problem: ProblemView) -> tuple[Objective, ...]:
    """Return the objectives that the keywords ask for, in order. With none, balance has its weight."""
    if "objective" not in given:
        return (Weight(),) if problem.get(Balance) else ()
    names = objective_names(given)
    for name in names or [""]:
        if name not in OBJECTIVES:
            raise InputError(
                f"`objective=` names '{shorten(name)}'. Give one of {', '.join(OBJECTIVES)}, or several in "
                "order, with commas."
            )
        if names.count(name) > 1:
            raise InputError(f"`objective=` names '{name}' twice. Name each objective once.")
        if name == Margin.name and Count.name not in names[: names.index(name)]:
            raise InputError(
                "The margin is greatest in a plan with few balanced districts, so it must follow their "
                "count. Give count,margin for `objective=`."
            )
        OBJECTIVES[name].require(problem)
    return tuple(OBJECTIVES[name] for name in names)
