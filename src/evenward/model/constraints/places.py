"""Few counties or towns lie in more than one district."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Generic, Self, TypedDict

from evenward.errors import InputError, counted, keyword, some
from evenward.model.attributes import Categories
from evenward.model.constraints.base import Constraint, Given, ProblemView, integer_in, names_in
from evenward.model.numbers import whole
from evenward.model.options import Option, Several

_CAPS = ("max_splits", "max_extra_pieces")


class PlacesKeywords(TypedDict, Generic[Several], total=False):
    keep_together: Annotated[
        str | Sequence[str] | None,
        Option(
            "COL",
            "counties or towns that a whole plan should not split; COL:5 is COL's first 5 characters; A,B "
            "are two kinds",
        ),
    ]
    max_splits: Annotated[
        int | str | Sequence[int | None] | Several | None,
        Option("N", "at most N of them lie in several districts; 10:30 for two kinds"),
    ]
    max_extra_pieces: Annotated[
        int | str | Sequence[int | None] | Several | None,
        Option("N", "their pieces outnumber them by at most N"),
    ]


@dataclass(frozen=True, eq=False)
class PlaceKind(Categories):
    """One kind of place, such as counties, with its caps."""

    max_splits: int | None
    max_extra_pieces: int | None


@dataclass(frozen=True, eq=False)
class Places(Constraint):
    """The rule on split places.

    A piece is the part of one place in one district. With no cap at all, a search chooses `max_splits`.
    """

    title = "`keep_together=`"
    kinds: tuple[PlaceKind, ...]

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self | None:
        if "keep_together" not in given:
            for cap in _CAPS:
                if cap in given:
                    raise InputError(
                        f"{keyword(cap)} counts the places that `keep_together=` names. Give that column too."
                    )
            return None
        problem.require_whole(given, "keep_together")
        columns = problem.region.columns
        names = names_in(given["keep_together"], columns, "keep_together")
        kinds = [columns.categories(name, "`keep_together=`") for name in names]
        if not 0 < len({kind.name for kind in kinds}) == len(kinds):
            raise InputError(f"`keep_together=` is '{some(names)}'. Name each kind of place once.")
        caps = zip(kinds, *(_caps_in(given, cap, len(kinds)) for cap in _CAPS), strict=True)
        return cls(tuple(PlaceKind(kind.name, kind.values, kind.names, *limits) for kind, *limits in caps))

    def as_json(self) -> dict[str, object]:
        names = [kind.name for kind in self.kinds]
        as_text = len(names) == 1 or not any("," in name or '"' in name for name in names)
        rules: dict[str, object] = {"keep_together": ",".join(names) if as_text else names}
        for cap in _CAPS:
            limits = [getattr(kind, cap) for kind in self.kinds]
            joined = ":".join("" if limit is None else str(limit) for limit in limits)
            rules[cap] = joined if len(limits) > 1 and joined.strip(":") else limits[0]
        return rules


def _caps_in(given: Given, name: str, kinds: int) -> list[int | None]:
    """Read a cap for each kind of place. One may be given for all, and a blank is no cap."""
    listed = given.get(name)
    listed = listed.split(":") if isinstance(listed, str) else listed
    listed = list(listed) if isinstance(listed, list | tuple) else [listed]
    if len(listed) not in (1, kinds):
        raise InputError(
            f"{keyword(name)} gives {len(listed)} caps for {counted(kinds, 'kind')} of place. Give one, or "
            "one for each column of `keep_together=`."
        )
    blank = (None, "") if len(listed) > 1 else (None,)
    caps = [None if cap in blank else whole(integer_in(cap), name, least=0) for cap in listed]
    return caps * (kinds // len(caps))
