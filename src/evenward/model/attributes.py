"""What a region holds besides its counts: the input's other columns."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Protocol, Self

if TYPE_CHECKING:  # The constraints import this file, and `--help` imports them.
    from evenward.model.arrays import Bools, Exact, Ints


@dataclass(frozen=True, eq=False)
class UnitColumn:
    """A whole number for each unit, or a row of them."""

    name: str
    values: "Exact"

    def take(self, units: "Ints") -> Self:
        return replace(self, values=self.values[units])


@dataclass(frozen=True, eq=False)
class Amounts(UnitColumn):
    """A column of numbers, each times `scale`."""

    scale: int


@dataclass(frozen=True, eq=False)
class Categories(UnitColumn):
    """A column of names, each as its place in `names`, or −1 where it is blank."""

    names: list[str]


class Attributes(Protocol):
    """The input's columns, read when a rule asks for one. `asker` is that rule, for messages."""

    def amounts(self, name: str, asker: str) -> Amounts: ...

    def table_of(self, names: list[str], asker: str) -> "tuple[list[str], Amounts]":
        """Return the columns' own names, and the columns side by side at one scale."""

    def categories(self, name: str, asker: str, *, places: bool = True) -> Categories: ...

    def has(self, name: str) -> bool: ...

    def water(self) -> "Bools":
        """Return whether the input marks each unit as all water."""

    def everything(self) -> dict[str, list[Any]]: ...
