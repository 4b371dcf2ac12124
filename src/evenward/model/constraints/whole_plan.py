"""Every unit lies in one of a given number of districts."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Generic, Self, TypedDict

from evenward.errors import InputError, counted
from evenward.model.constraints.base import Constraint, Given, ProblemView
from evenward.model.numbers import Number, multiple, ratio, share, whole
from evenward.model.options import Option, Several

_USUAL_TOLERANCE = "5%"
LOADS = ("min_load", "max_load")
#: With one of these keywords, a tolerance holds only if it is given.
INSTEAD_OF_TOLERANCE = (*LOADS, "max_spread")
#: More districts than units is a fault in a check, or a row of a sweep. More than this is refused at once,
#: as their windows alone would fill the memory.
_MOST_DISTRICTS = 100_000


class WholePlanKeywords(TypedDict, Generic[Several], total=False):
    districts: Annotated[
        int | Several | None, Option("K", "a whole plan: every unit in one of K districts", integer=True)
    ]
    tolerance: Annotated[
        Number | Several | None,
        Option(
            "T",
            f"each within T of the ideal population (default: {_USUAL_TOLERANCE}, unless loads or a spread "
            "is given)",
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
        asked = given.get("tolerance", None if given.keys() & INSTEAD_OF_TOLERANCE else _USUAL_TOLERANCE)
        districts = given["districts"] if "districts" in given else len(given["sites"].fixed.names)
        if (districts := whole(districts, "districts", least=1)) > max(problem.region.units, _MOST_DISTRICTS):
            raise too_many_districts(districts, problem.region.units)
        return cls(districts, None if asked is None else _tolerance(asked))

    def as_json(self) -> dict[str, object]:
        return {
            "districts": self.districts,
            "tolerance": None if self.tolerance is None else ratio(self.tolerance),
        }


def _tolerance(asked: Number) -> Fraction:
    """Read a tolerance. It may be over 100%, as a district may have more than twice its ideal."""
    is_marked = "%" in str(asked) or "/" in str(asked)
    return multiple(asked, "tolerance", bare_below=1) if is_marked else share(asked, "tolerance")


def too_many_districts(districts: int, units: int) -> InputError:
    return InputError(f"{districts:,} districts can't be made of {counted(units, 'unit')}. Ask for fewer.")
