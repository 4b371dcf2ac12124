"""What a region holds besides its counts: other columns, and shapes."""

from dataclasses import dataclass
from typing import Any, Protocol

from evenward.model.arrays import Exact, Ints


@dataclass(frozen=True, eq=False)
class Amounts:
    """A column of numbers, each times `scale`."""

    name: str
    values: Exact
    scale: int


@dataclass(frozen=True, eq=False)
class Categories:
    """A column of names, each as its place in `names`, or −1 where it is blank."""

    name: str
    codes: Ints
    names: list[str]


class Attributes(Protocol):
    """The input's columns, read when a rule asks for one. `flag` is that rule, for messages."""

    def amounts(self, name: str, flag: str) -> Amounts: ...

    def categories(self, name: str, flag: str) -> Categories: ...

    def has(self, name: str) -> bool: ...

    def everything(self) -> dict[str, list[Any]]: ...


@dataclass(frozen=True, eq=False)
class Shapes:
    """A Shapely polygon for each unit, or None; and their coordinate system, if the file named one."""

    polygons: Any
    crs: Any = None
    degrees: bool = False
