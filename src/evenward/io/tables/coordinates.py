"""Columns of coordinates."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from evenward.io.tables.counts import unguarded
from evenward.io.tables.table import Table, unmerged
from evenward.io.text import plain
from evenward.model.arrays import Floats

EAST, NORTH = ("longitude", "lon", "long", "lng"), ("latitude", "lat")
#: The names that a longitude and a latitude go by, from the surest to the least sure.
DEGREES = (
    *((east, north) for east in EAST for north in NORTH),
    *((f"intptlon{year}", f"intptlat{year}") for year in ("", "20", "10")),
    ("intptlong", "intptlat"),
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


def _coordinate(cell: Any) -> float:
    try:
        return float(cell)
    except (ValueError, TypeError, OverflowError):
        text = plain(unguarded(str(unmerged(cell)))).replace(",", ".").replace("−", "-").removesuffix("°")
    try:
        return float(text)
    except ValueError:
        return np.nan
