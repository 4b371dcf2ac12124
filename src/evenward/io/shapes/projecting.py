"""Move shapes from one coordinate system to another."""

from typing import Any

import numpy as np
import pyproj
import shapely

from evenward.io.tables.source import unstated_shapes
from evenward.model.shapes import Shapes


def in_coordinates_of(units: Shapes, layer: Shapes) -> Any:
    """Return the layer's shapes, valid, and in the units' coordinates.

    If it names no coordinate system and lies off the units' map, it is in degrees if its numbers could be.
    """
    polygons, theirs, ours = shapely.force_2d(layer.polygons), layer.crs, units.crs
    if (
        theirs is None
        and not shapely.intersects(
            shapely.box(*shapely.total_bounds(units.polygons)), shapely.envelope(polygons)
        ).any()
    ):
        theirs = unstated_shapes(polygons).crs
    if theirs is not None and ours is not None and theirs.geodetic_crs and ours.geodetic_crs:
        move = pyproj.Transformer.from_crs(theirs, ours, always_xy=True).transform
        polygons = shapely.transform(
            polygons, lambda points: np.nan_to_num(np.column_stack(move(*points.T)), posinf=0, neginf=0)
        )
    if units.degrees and shapely.total_bounds(units.polygons)[2] > 180:
        polygons = shapely.transform(
            polygons, lambda points: np.column_stack([points[:, 0] % 360, points[:, 1]])
        )
    return shapely.make_valid(polygons)
