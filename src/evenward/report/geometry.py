"""Districts' shapes, and shapes made ready to draw."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from evenward.model.arrays import Floats, Ints, offsets
from evenward.model.attributes import Shapes
from evenward.model.plan import Plan

#: A hole this small a part of its district is a gap between units, not a place.
_SLIVER = 1e-5


def dissolve(shapes: Shapes, plan: Plan) -> Any:
    outlines = np.full(len(plan.names), None, object)
    for district, units in enumerate(plan.districts()):
        whole = shapely.union_all(shapes.polygons[units])
        least = whole.area * _SLIVER
        outlines[district] = shapely.MultiPolygon(
            [
                shapely.Polygon(
                    part.exterior, [hole for hole in part.interiors if shapely.Polygon(hole).area > least]
                )
                for part in shapely.get_parts(whole)
                if part.area > 0
            ]
        )
    return outlines


class Rings(NamedTuple):
    """Shape i has the rings shapes[i]:shapes[i + 1], and ring j the points[starts[j]:starts[j + 1]]."""

    shapes: Ints
    starts: Ints
    points: Floats


class Canvas:
    """Maps a region's shapes into a box whose longer side is 1, with the right aspect and north up."""

    def __init__(self, shapes: Shapes) -> None:
        bounds = shapely.bounds(shapes.polygons)
        bounds = bounds[~np.isnan(bounds).any(axis=1)]
        self._middle = np.quantile(bounds[:, :2], 0.5, axis=0, method="lower") if shapes.degrees else None
        corners = self._flatten(shapely.get_coordinates(shapes.polygons))
        self._origin, extent = corners.min(axis=0), np.ptp(corners, axis=0)
        self._longest = float(extent.max())
        self.width, self.height = (extent / self._longest).tolist()

    def _flatten(self, points: Floats) -> Floats:
        if self._middle is None:
            return points
        # Longitudes are taken around the map's middle, so that one across the date line stays whole.
        east = (points[:, 0] - self._middle[0] + 180) % 360 - 180
        return np.column_stack([east * np.cos(np.radians(self._middle[1])), points[:, 1]])

    def rings(self, polygons: Any, tolerance: float) -> Rings:
        """Simplified rings, with holes turning against their shells."""
        placed = shapely.transform(
            polygons, lambda points: (self._flatten(points) - self._origin) / self._longest
        )
        parts, owner = shapely.get_parts(
            shapely.orient_polygons(shapely.simplify(placed, tolerance)), return_index=True
        )
        rings, part = shapely.get_rings(parts, return_index=True)
        sizes = np.bincount(owner[part], minlength=len(polygons))
        return Rings(
            offsets(sizes), offsets(shapely.get_num_coordinates(rings)), shapely.get_coordinates(rings)
        )


def has_shapes(shapes: Shapes | None) -> bool:
    return shapes is not None and not shapely.is_missing(shapes.polygons).all()
