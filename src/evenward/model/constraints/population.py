"""A district's population lies in a window."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor
from typing import TYPE_CHECKING, Annotated, Generic, Self, TypedDict

from evenward.errors import InputError, shorten
from evenward.model.attributes import Amounts
from evenward.model.constraints.base import Constraint, Given
from evenward.model.numbers import Number, exactly, fraction, percent, ratio, unscaled
from evenward.model.options import Option, Several

if TYPE_CHECKING:
    from evenward.model.problem import Problem

from evenward.model.constraints.whole_plan import WholePlan


class PopulationKeywords(TypedDict, Generic[Several], total=False):
    population: Annotated[str | None, Option("COL", "the population column (default: the weight)")]
    min_population: Annotated[Number | Several | None, Option("N", "at least N people in a district")]
    max_population: Annotated[Number | Several | None, Option("N", "at most N people in a district")]


@dataclass(frozen=True, eq=False)
class Population(Constraint):
    """The window runs from `least` to `most`, which are scaled as `people` is.

    It is what the tolerance of a whole plan and the `ends` that were given both allow. Without a column
    of their own, the people are the weight.
    """

    title = "population window"
    people: Amounts
    own_column: bool
    least: int
    most: int | None
    ends: dict[str, Fraction]

    @classmethod
    def build(cls, problem: "Problem", given: Given) -> Self | None:
        region, plan = problem.region, problem.get(WholePlan)
        names = [name for name in ("min_population", "max_population") if name in given]
        ends = {name: fraction(given[name], name, "20000") for name in names}
        if "population" in given:
            people = region.columns.amounts(given["population"], "`population=`")
        elif ends or plan:
            people = Amounts("the weight", region.weights, region.scale)
        else:
            return None
        least, most = ends.get("min_population", Fraction(0)), ends.get("max_population")
        if least < 0 or (most is not None and most < least):
            raise InputError(
                "The population window is empty or below 0. Give 0 ≤ `min_population=` ≤ `max_population=`."
            )
        lows, highs = [least * people.scale], [] if most is None else [most * people.scale]
        if plan:
            ideal = Fraction(int(people.values.sum()), plan.districts)
            lows.append(ideal * (1 - plan.tolerance))
            highs.append(ideal * (1 + plan.tolerance))
        return cls(people, "population" in given, ceil(max(lows)), min(map(floor, highs), default=None), ends)

    def binds(self, problem: "Problem") -> bool:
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

    def describe(self, problem: "Problem") -> str:
        name, plan = shorten(self.people.name), problem.get(WholePlan)
        parts = [f"{name} within {percent(plan.tolerance)}"] if plan else []
        if self.ends and self.binds(problem):
            most = "" if self.most is None else f" to {self.shown(self.most)}"
            parts.append(f"{name} from {self.shown(self.least)}{most}")
        return ", ".join(parts)
