"""Shapes made ready to draw."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import shapely

from evenward.model.arrays import Floats, Ints, offsets
from evenward.model.shapes import Shapes

#: A hole this small a part of its shape is a gap between units, not a place.
_SLIVER = 1e-4


def dissolve(polygons: Any, labels: Ints, count: int) -> Any:
    """Return the shape of each label from 0 to count − 1."""
    order = np.flatnonzero((labels >= 0) & ~shapely.is_missing(polygons))
    order = order[np.argsort(labels[order], kind="stable")]
    ends, outlines = np.searchsorted(labels[order], np.arange(count + 1)), np.full(count, None, object)
    for label in range(count):
        outlines[label] = _without_slivers(_union(polygons[order[ends[label] : ends[label + 1]]]))
    return outlines


def _union(polygons: Any) -> Any:
    """Return the union of the polygons. The quick way holds only where neighbours share their vertices."""
    if len(polygons) == 1:
        return polygons[0]
    with suppress(shapely.errors.GEOSException):
        if (quick := shapely.coverage_union_all(polygons)).is_valid:
            return quick
    return shapely.union_all(polygons if shapely.is_valid(polygons).all() else shapely.make_valid(polygons))


def _without_slivers(whole: Any) -> Any:
    if whole.geom_type == "Polygon" and not whole.interiors:
        return whole
    least, parts = whole.area * _SLIVER, shapely.get_parts(shapely.get_parts(whole))
    return shapely.MultiPolygon(
        [
            shapely.Polygon(
                part.exterior, [hole for hole in part.interiors if shapely.Polygon(hole).area > least]
            )
            for part in parts
            if part.area > 0
        ]
    )


def widest_circles(outlines: Any) -> Floats:
    """Return the centre and the radius of the largest circle in each shape; NaN for an empty one."""
    circles, drawn = np.full((len(outlines), 3), np.nan), shapely.area(outlines) > 0
    widths = np.sqrt(shapely.area(outlines[drawn]))
    radii = shapely.maximum_inscribed_circle(shapely.simplify(outlines[drawn], widths / 300), widths / 100)
    circles[drawn] = np.column_stack([shapely.get_coordinates(radii)[::2], shapely.length(radii)])
    return circles


class Rings(NamedTuple):
    """The rings of several shapes, in flat arrays.

    Shape i has the rings shapes[i]:shapes[i + 1], and ring j the points[starts[j]:starts[j + 1]].
    """

    shapes: Ints
    starts: Ints
    points: Floats


def rings_of(polygons: Any, tolerance: float) -> Rings:
    """Return simplified rings, with holes turning against their shells."""
    simple = shapely.simplify(polygons, tolerance, preserve_topology=False)
    lost = shapely.is_empty(simple)
    simple[lost] = shapely.simplify(polygons[lost], tolerance)
    parts, owner = shapely.get_parts(shapely.orient_polygons(simple), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    sizes = np.bincount(owner[part], minlength=len(polygons))
    return Rings(offsets(sizes), offsets(shapely.get_num_coordinates(rings)), shapely.get_coordinates(rings))


def lines_of(geometries: Any) -> Rings:
    """Return each line as a shape whose one ring is open."""
    lines = shapely.get_parts(geometries)
    lines = lines[shapely.length(lines) > 0]
    return Rings(
        np.arange(len(lines) + 1), offsets(shapely.get_num_coordinates(lines)), shapely.get_coordinates(lines)
    )


class Canvas:
    """A region's `polygons` in a box whose longer side is 1, with the right aspect and north up."""

    def __init__(self, shapes: Shapes) -> None:
        points = shapely.get_coordinates(shapes.polygons)
        if shapes.degrees:
            # Longitudes are taken around the map's middle, so that one across the date line stays whole.
            middle = np.nanquantile(shapely.bounds(shapes.polygons)[:, :2], 0.5, axis=0, method="lower")
            points[:, 0] = ((points[:, 0] - middle[0] + 180) % 360 - 180) * np.cos(np.radians(middle[1]))
        extent = np.ptp(points, axis=0)
        self.polygons = shapely.set_coordinates(
            shapes.polygons.copy(), (points - points.min(axis=0)) / extent.max()
        )
        self.width, self.height = (extent / extent.max()).tolist()


def has_shapes(shapes: Shapes | None) -> bool:
    return shapes is not None and not shapely.is_missing(shapes.polygons).all()
