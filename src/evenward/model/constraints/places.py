"""Few counties or towns lie in more than one district."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Generic, Self, TypedDict

from evenward.errors import InputError, shorten
from evenward.model.attributes import Categories
from evenward.model.constraints.base import Constraint, Given, cap_in
from evenward.model.options import Option, Several

if TYPE_CHECKING:
    from evenward.model.problem import Problem


class PlacesKeywords(TypedDict, Generic[Several], total=False):
    keep_together: Annotated[
        str | None, Option("COL", "counties or towns that a whole plan should not split")
    ]
    max_splits: Annotated[
        int | Several | None, Option("N", "at most N of them lie in several districts", integer=True)
    ]


@dataclass(frozen=True, eq=False)
class Places(Constraint):
    """Without `max_splits`, a search chooses the cap, and a check only counts."""

    title = "`keep_together=`"
    places: Categories
    max_splits: int | None

    @classmethod
    def build(cls, problem: "Problem", given: Given) -> Self | None:
        if "keep_together" not in given:
            if "max_splits" in given:
                raise InputError(
                    "`max_splits=` counts the places that `keep_together=` names. Give that column too."
                )
            return None
        problem.require_whole(given, "keep_together")
        places = problem.region.columns.categories(given["keep_together"], "`keep_together=`")
        return cls(places, cap_in(given, "max_splits"))

    def as_json(self) -> dict[str, object]:
        return {"keep_together": self.places.name, "max_splits": self.max_splits}

    def describe(self, problem: "Problem") -> str:
        name = shorten(self.places.name)
        return "" if self.max_splits is None else f"at most {self.max_splits:,} of {name} split"

    def report(self, measures: Mapping[str, Any]) -> str:
        return f"{measures['splits']:,} of {len(self.places.names):,} in {shorten(self.places.name)} split"
