"""A district is connected, and may have to lie within a radius of one of its units."""

from dataclasses import dataclass
from typing import Annotated, Generic, Self, TypedDict

from evenward.errors import InputError
from evenward.model.constraints.base import Constraint, Given, ProblemView
from evenward.model.numbers import whole
from evenward.model.options import Option, Several


class ShapeKeywords(TypedDict, Generic[Several], total=False):
    shape: Annotated[
        str | None,
        Option(
            "SHAPE",
            "the districts' shape (default: star; connected with `radius=` or `districts=`)",
            choices=("star", "connected"),
        ),
    ]
    radius: Annotated[
        int | Several | None, Option("R", "all within R hops of one unit, inside the district", integer=True)
    ]


@dataclass(frozen=True, eq=False)
class Shape(Constraint):
    """The rule on shape. A `radius` of 1 asks for stars, and None for any connected district."""

    title = "`shape=`"
    radius: int | None

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self:
        shape = given.get("shape")
        if "radius" not in given:
            return cls(1 if shape == "star" or (shape is None and not problem.districts) else None)
        radius = whole(given["radius"], "radius", least=1)
        if shape == "star" and radius > 1:
            raise InputError(f"A star has radius 1, not {radius}. Leave out `shape=` or `radius=`.")
        return cls(radius)

    def as_json(self) -> dict[str, object]:
        return {"shape": "star"} if self.radius == 1 else {"shape": "connected", "radius": self.radius}
