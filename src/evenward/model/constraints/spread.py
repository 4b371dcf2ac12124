"""The largest district has at most so many more people than the smallest."""

from dataclasses import dataclass
from fractions import Fraction
from math import floor
from typing import Annotated, Generic, Self, TypedDict

from evenward.model.constraints.base import Constraint, Given, ProblemView
from evenward.model.numbers import Number, decimal, not_negative
from evenward.model.options import Option, Several


class SpreadKeywords(TypedDict, Generic[Several], total=False):
    max_spread: Annotated[
        Number | Several | None,
        Option("N", "the largest district has at most N more people than the smallest"),
    ]


@dataclass(frozen=True, eq=False)
class Spread(Constraint):
    """The rule on the spread of the populations. `Population` narrows its windows to what it implies."""

    title = "`max_spread=`"
    most: Fraction

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self | None:
        if "max_spread" not in given:
            return None
        problem.require_whole(given, "max_spread")
        return cls(not_negative(given["max_spread"], "max_spread", "1, in people"))

    def most_people(self, scale: int) -> int:
        """Return the greatest spread, as a scaled count."""
        return floor(self.most * scale)

    def implied_window(self, everyone: int, districts: int, scale: int) -> tuple[int, int]:
        """Return the least and the most that one district can have, if all the others are at the far end.

        Where the people can't be shared out so evenly, the window still holds the two nearest amounts.
        """
        others = max(self.most_people(scale), everyone % districts > 0) * (districts - 1)
        return max(0, -((others - everyone) // districts)), min(everyone, (everyone + others) // districts)

    def as_json(self) -> dict[str, object]:
        return {"max_spread": decimal(self.most)}
