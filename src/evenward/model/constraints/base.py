"""The base class of the constraints, and the helpers that read their keywords."""

import csv
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, Self, TypeAlias, TypeVar

from evenward.errors import InputError, keyword, shorten
from evenward.model.attributes import Attributes, UnitColumn
from evenward.model.numbers import whole

if TYPE_CHECKING:
    from evenward.model.arrays import Ints
    from evenward.model.region import Region

#: The keywords that were given. None of them is None.
Given: TypeAlias = Mapping[str, Any]
Kind = TypeVar("Kind", bound="Constraint")


class ProblemView(Protocol):
    """The part of a `Problem` that its constraints and objectives may look at."""

    @property
    def region(self) -> "Region": ...

    @property
    def districts(self) -> int | None: ...

    def get(self, kind: type[Kind]) -> Kind | None: ...

    def the(self, kind: type[Kind]) -> Kind: ...

    def require_whole(self, given: Given, name: str) -> None: ...


def names_in(given: object, columns: Attributes, name: str) -> list[str]:
    """Return the names of columns, from a list or from a text with commas.

    A text is cut at its commas, but for those in quotes or in a column's name.
    """
    if isinstance(given, list | tuple):
        return list(map(str, given))
    if not isinstance(given, str):
        raise InputError(f"{keyword(name)} is {shorten(given)}. Give the names of columns.")
    pieces, names = next(csv.reader([" ".join(given.splitlines())]), []), []
    while pieces:
        joined = [",".join(pieces[:length]).strip() for length in range(len(pieces), 0, -1)]
        names.append(next((candidate for candidate in joined if columns.has(candidate)), joined[-1]))
        del pieces[: len(joined) - joined.index(names[-1])]
    return names or [given]


def column_sets_in(given: Given, name: str) -> list[Any]:
    """Return the sets of columns that a repeated keyword names. A flat list of names is one set."""
    listed = given.get(name, ())
    sets = [listed] if isinstance(listed, str) or not isinstance(listed, Sequence) else list(listed)
    is_flat = len(sets) > 1 and all(isinstance(column, str) and "," not in column for column in sets)
    return [sets] if is_flat else sets


def integer_in(given: object) -> object:
    """Turn digits, as the command line gives them, into their number. Anything else stays as it is."""
    return int(given) if isinstance(given, str) and re.fullmatch(r"\s*-?[0-9]{1,99}\s*", given) else given


def cap_in(given: Given, name: str) -> int | None:
    return whole(given[name], name, least=0) if name in given else None


@dataclass(frozen=True, eq=False)
class Constraint(ABC):
    """One rule, fitted to a region.

    All that it holds by unit goes in fields that are a `UnitColumn`, or a tuple of them.
    """

    #: The rule's name in a refusal: "The method ... needs no <title>."
    title: ClassVar[str]
    #: Whether `result.rules` holds its keywords.
    in_rules: ClassVar[bool] = True

    @classmethod
    @abstractmethod
    def build(cls, problem: ProblemView, given: Given) -> Self | None:
        """Return the rule that these keywords ask for, if any.

        `problem` holds the kinds listed before this one.
        """

    @abstractmethod
    def as_json(self) -> dict[str, object]:
        """Return keywords that build exactly this rule again. A value of None is left out."""

    def binds(self, problem: ProblemView) -> bool:
        """Return whether this can rule out a plan. If it only measures, any method may take it."""
        return True

    @property
    def columns(self) -> dict[str, UnitColumn]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        for name, value in list(values.items()):
            if _are_columns(value):
                values |= {f"{name}{at or ''}": column for at, column in enumerate(value)}
        return {name: value for name, value in values.items() if isinstance(value, UnitColumn)}

    def take(self, units: "Ints") -> Self:
        """Return the same rule on these units, in this order."""
        taken: dict[str, Any] = {}
        for field in fields(self):
            if isinstance(value := getattr(self, field.name), UnitColumn):
                taken[field.name] = value.take(units)
            elif _are_columns(value):
                taken[field.name] = tuple(column.take(units) for column in value)
        return replace(self, **taken)


def _are_columns(value: object) -> bool:
    return isinstance(value, tuple) and any(isinstance(item, UnitColumn) for item in value)
