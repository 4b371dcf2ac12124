"""No one changes district with only a few others."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from typing import Annotated, Generic, Self, TypedDict

from evenward.errors import InputError
from evenward.model.constraints.base import Constraint, Given, ProblemView
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.population import Population
from evenward.model.numbers import Number, decimal, not_negative
from evenward.model.options import Option, Several


class TransfersKeywords(TypedDict, Generic[Several], total=False):
    min_transfer: Annotated[
        Number | Several | None,
        Option("N", "the people who go from one district to another are none, or at least N"),
    ]


@dataclass(frozen=True, eq=False)
class Transfers(Constraint):
    """The rule that a transfer, the people who go from one district to one other, is of `least` or more."""

    title = "`min_transfer=`"
    least: Fraction

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self | None:
        if "min_transfer" not in given:
            return None
        if not problem.get(Moved):
            raise InputError("`min_transfer=` counts the change from a plan. Give that plan with `start=`.")
        return cls(not_negative(given["min_transfer"], "min_transfer", "20"))

    def fewest_people(self, problem: ProblemView) -> int:
        """Return the least transfer, scaled as the population is."""
        return ceil(self.least * problem.the(Population).people.scale)

    def as_json(self) -> dict[str, object]:
        return {"min_transfer": decimal(self.least)}
