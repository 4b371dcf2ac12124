"""The loads and the tolerance hold for further columns of people, such as forecasts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Generic, Self, TypedDict

from evenward.errors import InputError, some
from evenward.model.attributes import Amounts
from evenward.model.constraints.base import Constraint, Given, ProblemView, names_in
from evenward.model.constraints.population import Population, Window, whole_plan_windows
from evenward.model.constraints.whole_plan import WholePlan
from evenward.model.options import Option, Several


class AlsoPopulationKeywords(TypedDict, Generic[Several], total=False):
    also_population: Annotated[
        str | Sequence[str] | None,
        Option(
            "COL", "the loads and the tolerance must hold for this column too, such as a forecast", words=1
        ),
    ]


@dataclass(frozen=True, eq=False)
class Headcount(Amounts):
    """A column of people, with the window that each district has for it."""

    windows: tuple[Window, ...]


@dataclass(frozen=True, eq=False)
class AlsoPopulation(Constraint):
    """The rule on further populations. Each has ideals of its own, in proportion to its total."""

    title = "`also_population=`"
    headcounts: tuple[Headcount, ...]

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self | None:
        listed = given.get("also_population", ())
        if not (listed := list(listed) if isinstance(listed, list | tuple) else [listed]):
            return None
        problem.require_whole(given, "also_population")
        columns, loads = problem.region.columns, problem.the(Population).loads
        if not loads and problem.the(WholePlan).tolerance is None:
            raise InputError(
                "`max_spread=` is for the population alone, so nothing limits `also_population=`. Give "
                "`tolerance=` too."
            )
        found = [
            columns.amounts(name, "`also_population=`")
            for names in listed
            for name in names_in(names, columns, "also_population")
        ]
        if len({people.name for people in found}) < len(found):
            names = some([people.name for people in found])
            raise InputError(f"`also_population=` is {names}. Name each column once.")
        return cls(
            tuple(
                Headcount(
                    people.name, people.values, people.scale, whole_plan_windows(problem, people, loads)
                )
                for people in found
            )
        )

    def as_json(self) -> dict[str, object]:
        return {"also_population": [people.name for people in self.headcounts]}
