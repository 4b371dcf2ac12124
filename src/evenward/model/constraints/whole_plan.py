"""Every unit lies in one of a given number of districts."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Generic, Self, TypedDict

from evenward.model.constraints.base import Constraint, Given, ProblemView
from evenward.model.numbers import Number, ratio, share, whole
from evenward.model.options import Option, Several

_USUAL_TOLERANCE = "5%"
#: With one of these keywords, a tolerance holds only if it is given.
LOADS = ("min_load", "max_load")


class WholePlanKeywords(TypedDict, Generic[Several], total=False):
    districts: Annotated[
        int | Several | None, Option("K", "a whole plan: every unit in one of K districts", integer=True)
    ]
    tolerance: Annotated[
        Number | Several | None,
        Option(
            "T",
            f"each within T of the ideal population (default: {_USUAL_TOLERANCE}, unless loads are given)",
        ),
    ]


@dataclass(frozen=True, eq=False)
class WholePlan(Constraint):
    """The rule that a plan is whole. `Population` turns the `tolerance` into its window, if there is one."""

    title = "`districts=`"
    districts: int
    tolerance: Fraction | None

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self | None:
        if "districts" not in given and "sites" not in given:
            problem.require_whole(given, "tolerance")
            return None
        asked = given.get("tolerance", None if given.keys() & LOADS else _USUAL_TOLERANCE)
        tolerance = None if asked is None else share(asked, "tolerance")
        districts = given["districts"] if "districts" in given else len(given["sites"].fixed.names)
        return cls(whole(districts, "districts", least=1), tolerance)

    def as_json(self) -> dict[str, object]:
        return {
            "districts": self.districts,
            "tolerance": None if self.tolerance is None else ratio(self.tolerance),
        }

    def describe(self, problem: ProblemView) -> str:
        return f"a whole plan of {self.districts:,}"
