"""The units' polygons."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from evenward.model.arrays import Floats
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

    def flat(self, points: Floats) -> Floats:
        """Return points in a plane that keeps shapes, as a score needs. For degrees it is Mercator's."""
        if not self.degrees:
            return points
        north = np.arcsinh(np.tan(np.radians(points[:, 1].clip(-89, 89))))
        return np.column_stack([np.radians(points[:, 0]), north])
