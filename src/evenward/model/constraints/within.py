"""Every district lies inside one district of another plan, as house districts do in senate districts."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Annotated, Any, Generic, Self, TypedDict

from evenward.errors import InputError, counted, some
from evenward.model.attributes import Categories
from evenward.model.constraints.base import Constraint, Given, ProblemView
from evenward.model.constraints.population import Population
from evenward.model.options import Option, Several


class WithinKeywords(TypedDict, Generic[Several], total=False):
    within: Annotated[
        str | PathLike[str] | Mapping[Any, Any] | None,
        Option("PLAN", "every district lies inside one district of this plan: a file or a column", plan=True),
    ]


@dataclass(frozen=True, eq=False)
class Within(Constraint):
    """The rule on nesting. `outer` has each unit's district in the other plan.

    A unit with no people may have none, as water often has, and may then join any district. `stated` is the
    other plan as a keyword takes it: a column's name, or a mapping from unit id to district.
    """

    title = "`within=`"
    outer: Categories
    stated: str | dict[str, str]

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self | None:
        if "within" not in given:
            return None
        problem.require_whole(given, "within")
        plan, ids, people = given["within"], problem.region.ids, problem.the(Population).people.values
        if left := [ids[unit] for unit in ((plan.labels < 0) & (people > 0)).nonzero()[0].tolist()]:
            raise InputError(
                f"The `within=` plan leaves {counted(len(left), 'unit')} with people in no district "
                f"({some(left)}). Give each a district there."
            )
        names, labels = list(map(str, plan.names)), plan.labels.tolist()
        stated = plan.column or {
            str(unit): names[at] for unit, at in zip(ids, labels, strict=True) if at >= 0
        }
        return cls(Categories("the outer plan", plan.labels, names), stated)

    def as_json(self) -> dict[str, object]:
        return {"within": self.stated}
