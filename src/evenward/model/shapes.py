"""The units' polygons."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from evenward.model.borders import Borders


@dataclass(frozen=True, eq=False)
class Shapes:
    """A Shapely polygon for each unit, or None; and their coordinate system, if the file named one.

    A region's shapes have been repaired, and come with the function that can `measure` them.
    """

    polygons: Any
    crs: Any
    degrees: bool
    measure: "Callable[[Shapes], Borders] | None" = None

    @cached_property
    def borders(self) -> Borders:
        assert self.measure
        return self.measure(self)
