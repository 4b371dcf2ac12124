"""The types that every reader returns."""

from dataclasses import dataclass
from typing import Any

from evenward.errors import warn
from evenward.io.tables.table import Table
from evenward.model.arrays import Ints
from evenward.model.shapes import Shapes


@dataclass(frozen=True)
class Links:
    """Edges between named units: names[tails[i]] neighbours names[heads[i]].

    If `maybe_header`, the first edge may be a pair of column names. `size` is the number of units that the
    file states. If `positional`, its names can only be row numbers.
    """

    source: str
    names: list[Any]
    tails: Ints
    heads: Ints
    maybe_header: bool = False
    size: int | None = None
    positional: bool = False


@dataclass(frozen=True)
class Source:
    """A row for each unit and, where the input has them, shapes, or `keys` and `links` between those.

    `by_hand` marks a sheet, which may hold rows that are no unit. `shipped` is a neighbour list that came
    with the shapes, as any reader hands it back, and its name.
    """

    table: Table
    keys: list[Any] | None = None
    links: Links | None = None
    shapes: Shapes | None = None
    by_hand: bool = False
    shipped: tuple[Any, str] | None = None

    @property
    def is_a_layer_of_points(self) -> bool:
        if not self.shapes:
            return False
        import shapely

        return bool(shapely.get_dimensions(self.shapes.polygons).max() == 0)


def unstated_shapes(geometries: Any) -> Shapes:
    """Return the shapes of a file that names no coordinate system, in degrees if its numbers could be."""
    return as_shapes(geometries, "OGC:CRS84" if _could_be_degrees(geometries, spare=0) else None)


def as_shapes(geometries: Any, crs: Any) -> Shapes:
    """Return the geometries as Shapes in this coordinate system.

    Without a coordinate system that can be understood, the numbers are taken as they are.
    """
    import pyproj

    try:
        system = None if crs is None else pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        system = None
    degrees = system is not None and system.is_geographic
    if degrees and not _could_be_degrees(geometries):  # GeoPandas gives any GeoJSON degrees.
        warn("The shapes are said to be in degrees, but their numbers are too large. They are taken as flat.")
        system, degrees = None, False
    return Shapes(geometries, system, degrees)


def _could_be_degrees(geometries: Any, spare: float = 1) -> bool:
    import numpy as np
    import shapely

    reach = np.abs(np.nan_to_num(shapely.bounds(geometries))).max(axis=0, initial=0)
    return bool((reach - spare <= [360, 90, 360, 90]).all())
