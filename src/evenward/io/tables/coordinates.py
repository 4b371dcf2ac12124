"""Columns of coordinates."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from evenward.io.tables.counts import unguarded
from evenward.io.tables.source import as_shapes
from evenward.io.tables.table import Table, unmerged
from evenward.io.text import plain
from evenward.model.arrays import Floats
from evenward.model.shapes import Shapes

#: The names that a longitude and a latitude go by, from the surest to the least sure.
DEGREES = (
    *((east, north) for east in ("longitude", "lon", "long", "lng") for north in ("latitude", "lat")),
    *((f"intptlon{year}", f"intptlat{year}") for year in ("", "20", "10")),
    ("intptlong", "intptlat"),
)
POINTS = (
    *DEGREES,
    *((form.format("x"), form.format("y")) for form in ("{}", "point_{}", "{}_coord", "{}coord")),
    ("easting", "northing"),
)


def paired_columns(table: Table, pairs: Sequence[tuple[str, str]]) -> tuple[int, int] | None:
    """Return the columns with the first of these pairs of names that the table has."""
    names = list(map(plain, table.names))
    found = ((names.index(east), names.index(north)) for east, north in pairs if {east, north} <= {*names})
    return next(found, None)


def coordinates(table: Table, columns: tuple[int, int], *, degrees: bool) -> Floats:
    """Return each row's two coordinates. Both are NaN if either is no number, or is out of range."""
    points = np.column_stack([np.fromiter(map(_coordinate, table.cells(at)), float) for at in columns])
    points[~(np.abs(points) <= ([360, 90] if degrees else 1e15)).all(axis=1)] = np.nan
    return points


def points_in(table: Table) -> Shapes:
    """Return each row's point, or None, from its columns. X and Y name no coordinate system."""
    import shapely

    columns, degrees = paired_columns(table, POINTS), paired_columns(table, DEGREES) is not None
    assert columns is not None
    places = coordinates(table, columns, degrees=degrees)
    known, points = ~np.isnan(places[:, 0]), np.full(len(places), None, object)
    points[known] = shapely.points(places[known])
    return as_shapes(points, "OGC:CRS84" if degrees else None)


def _coordinate(cell: Any) -> float:
    try:
        return float(cell)
    except (ValueError, TypeError, OverflowError):
        text = plain(unguarded(str(unmerged(cell)))).replace(",", ".").replace("−", "-").removesuffix("°")
    try:
        return float(text)
    except ValueError:
        return np.nan
