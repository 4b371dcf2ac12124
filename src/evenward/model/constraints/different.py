"""A plan differs from those that were found before it."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from typing import Self

from evenward.model.attributes import UnitColumn
from evenward.model.constraints.base import Constraint, Given, ProblemView


@dataclass(frozen=True, eq=False)
class Different(Constraint):
    """At least this share of the people are in another district than in each of the earlier `plans`.

    That must hold however the districts are paired. No keyword builds this rule: a search for several plans
    adds it for each one after the first.
    """

    title = "`plans=`"
    in_rules = False
    plans: tuple[UnitColumn, ...]
    least: Fraction

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self | None:
        return None

    def most_staying(self, everyone: int) -> int:
        return everyone - ceil(self.least * everyone)

    def as_json(self) -> dict[str, object]:
        return {}
