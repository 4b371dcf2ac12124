"""Few people change district, from a given plan."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from os import PathLike
from typing import TYPE_CHECKING, Annotated, Any, Generic, Self, TypedDict

from evenward.errors import InputError
from evenward.model.attributes import Categories
from evenward.model.constraints.base import Constraint, Given
from evenward.model.constraints.sites import labels_of
from evenward.model.numbers import Number, percent, ratio, share
from evenward.model.options import Option, Several

if TYPE_CHECKING:
    from evenward.model.problem import Problem


class MovedKeywords(TypedDict, Generic[Several], total=False):
    start: Annotated[
        str | PathLike[str] | Mapping[Any, Any] | None,
        Option("PLAN", "the whole plan to begin from, or to measure from: a file or a column", plan=True),
    ]
    plan_column: Annotated[str | None, Option("COL", "the column of a plan's file that holds the district")]
    max_moved: Annotated[
        Number | Several | None, Option("SHARE", "at most this share of the people change district")
    ]


@dataclass(frozen=True, eq=False)
class Moved(Constraint):
    """A unit has moved unless it lies in the nth district of both plans, or had none at the `start`.

    With sites, n is a district's place among their names.
    """

    title = "`start=`"
    # Programs pass `**result.rules` beside a new `start` and `max_moved`, and a keyword can't come twice.
    in_rules = False
    start: Categories
    cap: Fraction | None

    @classmethod
    def build(cls, problem: "Problem", given: Given) -> Self | None:
        if "start" not in given:
            if "max_moved" in given:
                raise InputError("`max_moved=` limits the change from a plan. Give that plan with `start=`.")
            return None
        problem.require_whole(given, "start")
        start = Categories(
            "the start", labels_of(given["start"], problem), list(map(str, given["start"].names))
        )
        return cls(start, share(given["max_moved"], "max_moved") if "max_moved" in given else None)

    def as_json(self) -> dict[str, object]:
        return {"max_moved": None if self.cap is None else ratio(self.cap)}

    def describe(self, problem: "Problem") -> str:
        return "" if self.cap is None else f"at most {percent(self.cap)} of the people moved"
