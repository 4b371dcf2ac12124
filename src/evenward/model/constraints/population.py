"""A district's population lies in a window."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor
from typing import TYPE_CHECKING, Annotated, Generic, NamedTuple, Self, TypedDict

from evenward.errors import InputError, shorten
from evenward.model.attributes import Amounts
from evenward.model.constraints.base import Constraint, Given, ProblemView
from evenward.model.constraints.sites import Sites
from evenward.model.constraints.whole_plan import WholePlan
from evenward.model.numbers import Number, exactly, fraction, percent, ratio, unscaled
from evenward.model.options import Option, Several

if TYPE_CHECKING:
    from evenward.model.arrays import Ints
    from evenward.model.plan import Plan


class PopulationKeywords(TypedDict, Generic[Several], total=False):
    population: Annotated[str | None, Option("COL", "the population column (default: the weight)")]
    min_population: Annotated[Number | Several | None, Option("N", "at least N people in a district")]
    max_population: Annotated[Number | Several | None, Option("N", "at most N people in a district")]


class Window(NamedTuple):
    """The ideal, least and most people of one district in a whole plan."""

    ideal: Fraction
    least: int
    most: int


def most_districts_of(people: int, windows: tuple[Window, ...], everyone: int) -> int:
    """Count the most districts of a whole plan that could hold no more than so many people between them.

    Any m hold at least what the m smallest must, and at least what the others can't, were they the largest.
    """
    least, left_over = 0, everyone - sum(limits.most for limits in windows)
    for count, window in enumerate(sorted(windows)):
        least, left_over = least + window.least, left_over + window.most
        if max(least, left_over) > people:
            return count
    return len(windows)


@dataclass(frozen=True, eq=False)
class Population(Constraint):
    """The rule on each district's population.

    The window runs from `least` to `most`, which are scaled as `people` is.

    It is what the tolerance of a whole plan and the `ends` that were given both allow. Without a column of
    their own, the people are the weight. Where sites have sizes, each has a window of its own, and `least`
    and `most` span them all.
    """

    title = "population window"
    people: Amounts
    own_column: bool
    least: int
    most: int | None
    ends: dict[str, Fraction]
    by_size: tuple[Window, ...]

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self | None:
        region, plan = problem.region, problem.get(WholePlan)
        names = [name for name in ("min_population", "max_population") if name in given]
        ends = {name: fraction(given[name], name, "20000") for name in names}
        if "population" in given:
            people = region.columns.amounts(given["population"], "`population=`")
        elif plan and not region.groups:
            raise InputError("Nothing says how many people a unit has. Name that column with `population=`.")
        elif ends or plan:
            people = Amounts("the weight", region.weights, region.scale)
        else:
            return None
        least, most = ends.get("min_population", Fraction(0)), ends.get("max_population")
        if least < 0 or (most is not None and most < least):
            raise InputError(
                "The population window is empty or below 0. Give 0 ≤ `min_population=` ≤ `max_population=`."
            )
        sites = problem.get(Sites)
        sizes = sites.sizes if sites and sites.sizes else (Fraction(1),)
        people_per_size = (
            Fraction(int(people.values.sum()), plan.districts if plan else 1) * len(sizes) / sum(sizes)
        )

        def window(size: Fraction) -> tuple[int, int | None]:
            lows, highs = [least * people.scale], [] if most is None else [most * people.scale]
            if plan:
                lows.append(size * people_per_size * (1 - plan.tolerance))
                highs.append(size * people_per_size * (1 + plan.tolerance))
            return ceil(max(lows)), min(map(floor, highs), default=None)

        by_size = tuple(
            Window(size * people_per_size, window(size)[0], window(size)[1] or 0) for size in sizes if plan
        )
        return cls(people, "population" in given, window(min(sizes))[0], window(max(sizes))[1], ends, by_size)

    def windows(self, districts: int) -> tuple[Window, ...]:
        """Return the windows of a whole plan of so many districts, in the order of the sites' names."""
        return self.by_size if len(self.by_size) > 1 else self.by_size * districts

    def binds(self, problem: ProblemView) -> bool:
        return self.least > 0 or self.most is not None

    def shown(self, scaled: int) -> str:
        return f"{unscaled(scaled, self.people.scale):,}"

    def as_json(self) -> dict[str, object]:
        window: dict[str, object] = {}
        if self.most is not None and self.most < self.least:  # Its own ends would be refused.
            window = {name: ratio(end) for name, end in self.ends.items()}
        elif self.ends:
            ends = {"min_population": self.least or None, "max_population": self.most}
            window = {name: exactly(end, self.people.scale) for name, end in ends.items() if end is not None}
        return {"population": self.people.name if self.own_column else None, **window}

    def describe(self, problem: ProblemView) -> str:
        name, plan = shorten(self.people.name), problem.get(WholePlan)
        parts = [f"{name} within {percent(plan.tolerance)}"] if plan else []
        if self.ends and self.binds(problem):
            most = "" if self.most is None else f" to {self.shown(self.most)}"
            parts.append(f"{name} from {self.shown(self.least)}{most}")
        return ", ".join(parts)


def places_of(earlier: "Plan", problem: ProblemView) -> list[int]:
    """Return the label that each district of an earlier plan has in a search."""
    sites, population = problem.get(Sites), problem.get(Population)
    if sites and population:
        return sites.places(earlier, population.people.values)
    return list(range(len(earlier.names)))


def labels_of(earlier: "Plan", problem: ProblemView) -> "Ints":
    """Return the label that each unit's district in an earlier plan has in a search."""
    import numpy as np

    labels: Ints = np.array([*places_of(earlier, problem), -1], np.int64)[earlier.labels]
    return labels
