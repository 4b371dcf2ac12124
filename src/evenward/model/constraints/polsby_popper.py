"""Every district of a whole plan is compact, by the Polsby-Popper score."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Generic, Self, TypedDict

from evenward.errors import InputError
from evenward.model.constraints.base import Constraint, Given, ProblemView
from evenward.model.numbers import Number, fraction
from evenward.model.options import Option, Several

if TYPE_CHECKING:
    from evenward.model.borders import Borders


class PolsbyPopperKeywords(TypedDict, Generic[Several], total=False):
    min_polsby_popper: Annotated[
        Number | Several | None, Option("X", "each district's least Polsby-Popper score, such as 0.2")
    ]


@dataclass(frozen=True, eq=False)
class PolsbyPopper(Constraint):
    """The rule that every district has a least Polsby-Popper score.

    A score has π in it, so `least` is a float, and is held against the very float that is reported.
    """

    title = "`min_polsby_popper=`"
    borders: "Borders"
    least: float

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self | None:
        if "min_polsby_popper" not in given:
            return None
        problem.require_whole(given, "min_polsby_popper")
        least, shapes = (
            fraction(given["min_polsby_popper"], "min_polsby_popper", "0.2"),
            problem.region.shapes,
        )
        if not 0 <= least < 1:
            raise InputError(
                f"`min_polsby_popper=` is {given['min_polsby_popper']}, and only a circle scores 1. Give a "
                "score from 0 to under 1, such as 0.2."
            )
        if not shapes or not shapes.borders.values.any():
            raise InputError("`min_polsby_popper=` needs the units' shapes. Give them with `polygons=`.")
        return cls(shapes.borders, float(least))

    def as_json(self) -> dict[str, object]:
        return {"min_polsby_popper": self.least}
