"""Few counties or towns lie in more than one district."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Generic, Self, TypedDict

from evenward.errors import InputError, counted, keyword, shorten
from evenward.model.attributes import Categories
from evenward.model.constraints.base import Constraint, Given, cap_in
from evenward.model.options import Option, Several

if TYPE_CHECKING:
    from evenward.model.problem import Problem


class PlacesKeywords(TypedDict, Generic[Several], total=False):
    keep_together: Annotated[
        str | None,
        Option(
            "COL", "counties or towns that a whole plan should not split; COL:5 is COL's first 5 characters"
        ),
    ]
    max_splits: Annotated[
        int | Several | None, Option("N", "at most N of them lie in several districts", integer=True)
    ]
    max_extra_pieces: Annotated[
        int | Several | None, Option("N", "their pieces outnumber them by at most N", integer=True)
    ]


@dataclass(frozen=True, eq=False)
class Places(Constraint):
    """A piece is the part of one place in one district. With neither cap, a search chooses `max_splits`."""

    title = "`keep_together=`"
    places: Categories
    max_splits: int | None
    max_extra_pieces: int | None

    @classmethod
    def build(cls, problem: "Problem", given: Given) -> Self | None:
        if "keep_together" not in given:
            for cap in ("max_splits", "max_extra_pieces"):
                if cap in given:
                    raise InputError(
                        f"{keyword(cap)} counts the places that `keep_together=` names. Give that column too."
                    )
            return None
        problem.require_whole(given, "keep_together")
        places = problem.region.columns.categories(given["keep_together"], "`keep_together=`")
        return cls(places, cap_in(given, "max_splits"), cap_in(given, "max_extra_pieces"))

    def as_json(self) -> dict[str, object]:
        return {
            "keep_together": self.places.name,
            "max_splits": self.max_splits,
            "max_extra_pieces": self.max_extra_pieces,
        }

    def describe(self, problem: "Problem") -> str:
        name, pieces = shorten(self.places.name), self.max_extra_pieces
        parts = [] if self.max_splits is None else [f"at most {self.max_splits:,} of {name} split"]
        parts += [] if pieces is None else [f"at most {counted(pieces, 'extra piece')}"]
        return ", ".join(parts)

    def report(self, measures: Mapping[str, Any]) -> str:
        split = f"{measures['splits']:,} of {len(self.places.names):,} in {shorten(self.places.name)} split"
        return f"{split}, {counted(measures['extra_pieces'], 'extra piece')}"
