"""The plan that the other rules were taken from."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Annotated, Any, Generic, Self, TypedDict

from evenward.model.attributes import UnitColumn
from evenward.model.constraints.base import Constraint, Given, ProblemView
from evenward.model.constraints.population import labels_of
from evenward.model.options import Option, Several


class ReferenceKeywords(TypedDict, Generic[Several], total=False):
    rules_from: Annotated[
        str | PathLike[str] | Mapping[Any, Any] | None,
        Option(
            "PLAN",
            "take the districts, the tolerance and the caps that are not given from this plan",
            plan=True,
        ),
    ]


@dataclass(frozen=True, eq=False)
class Reference(Constraint):
    """The plan that `rules_from` names.

    It rules nothing out itself. If it keeps the rules, a search must return no worse a plan.
    """

    title = "`rules_from=`"
    in_rules = False
    plan: UnitColumn

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self | None:
        if "rules_from" not in given:
            return None
        return cls(UnitColumn("the reference", labels_of(given["rules_from"], problem)))

    def as_json(self) -> dict[str, object]:
        return {}
