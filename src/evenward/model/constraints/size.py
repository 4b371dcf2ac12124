"""A district has at most a given number of units."""

from dataclasses import dataclass
from typing import Annotated, Generic, Self, TypedDict

from evenward.model.constraints.base import Constraint, Given, ProblemView
from evenward.model.numbers import whole
from evenward.model.options import Option, Several


class SizeKeywords(TypedDict, Generic[Several], total=False):
    max_units: Annotated[int | Several | None, Option("K", "at most K units in a district", integer=True)]


@dataclass(frozen=True, eq=False)
class Size(Constraint):
    title = "`max_units=`"
    max_units: int

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self | None:
        return cls(whole(given["max_units"], "max_units", least=1)) if "max_units" in given else None

    def binds(self, problem: ProblemView) -> bool:
        return self.max_units < problem.region.units

    def as_json(self) -> dict[str, object]:
        return {"max_units": self.max_units}
