"""What any reader hands back."""

from dataclasses import dataclass
from typing import Any

from evenward.io.neighbours import Links
from evenward.io.table import Table
from evenward.model.attributes import Shapes


@dataclass(frozen=True)
class Source:
    """A row for each unit and, where the input has them, shapes, or `keys` and `links` between those.

    `by_hand` marks a sheet, which may hold rows that are no unit.
    """

    table: Table
    keys: list[Any] | None = None
    links: Links | None = None
    shapes: Shapes | None = None
    by_hand: bool = False
