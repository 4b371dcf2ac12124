"""Shapes made ready to draw."""

from contextlib import suppress
from functools import cached_property
from hashlib import sha256
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely

from evenward.model.arrays import Floats, Ints, offsets
from evenward.model.shapes import Shapes

#: A hole this small a part of its shape is a gap between units, not a place.
_SLIVER = 1e-4
#: Shapes are simplified to this part of the map, or more if they would have more than about so many points.
FINEST, _MOST_POINTS = 1e-5, 250_000
#: A canvas remembers so many outlines.
_MOST_KEPT = 1000


def dissolve(polygons: Any, labels: Ints, count: int, *, exact: bool = False) -> Any:
    """Return the shape of each label from 0 to count − 1.

    Tiny holes are filled, as they are gaps between units. An `exact` shape keeps any that holds a unit.
    """
    units = shapely.STRtree(shapely.point_on_surface(polygons) if exact else [])
    order = np.flatnonzero((labels >= 0) & ~shapely.is_missing(polygons))
    order = order[np.argsort(labels[order], kind="stable")]
    ends, outlines = np.searchsorted(labels[order], np.arange(count + 1)), np.full(count, None, object)
    for label in range(count):
        outlines[label] = _without_slivers(_union(polygons[order[ends[label] : ends[label + 1]]]), units)
    return outlines


def _union(polygons: Any) -> Any:
    """Return the union of the polygons. The quick way holds only where neighbours share their vertices."""
    if len(polygons) == 1:
        return polygons[0]
    with suppress(shapely.errors.GEOSException):
        if (quick := shapely.coverage_union_all(polygons)).is_valid:
            return quick
    return shapely.union_all(polygons if shapely.is_valid(polygons).all() else shapely.make_valid(polygons))


def _without_slivers(whole: Any, units: Any) -> Any:
    if whole.geom_type == "Polygon" and not whole.interiors:
        return whole
    least, parts = whole.area * _SLIVER, shapely.get_parts(shapely.get_parts(whole))

    def is_a_place(ring: Any) -> bool:
        return bool((hole := shapely.Polygon(ring)).area > least or len(units.query(hole, "contains")))

    return shapely.MultiPolygon(
        [
            shapely.Polygon(part.exterior, list(filter(is_a_place, part.interiors)))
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
    lines = shapely.get_parts(shapely.get_parts(geometries))
    lines = lines[shapely.length(lines) > 0]
    return Rings(
        np.arange(len(lines) + 1), offsets(shapely.get_num_coordinates(lines)), shapely.get_coordinates(lines)
    )


class Canvas:
    """A region's `polygons` in a box whose longer side is 1, with the right aspect and north up."""

    def __init__(self, shapes: Shapes) -> None:
        corners = shapely.bounds(shapes.polygons)[:, :2]
        self._middle = np.nanquantile(corners, 0.5, axis=0, method="lower") if shapes.degrees else None
        points = self._flat(shapely.get_coordinates(shapes.polygons))
        extent = np.ptp(points, axis=0)
        self._corner, self._side = points.min(axis=0), extent.max()
        self.width, self.height = (extent / self._side).tolist()
        self.polygons = self.placed(shapes.polygons)
        self._kept: dict[bytes, Any] = {}

    @cached_property
    def rings(self) -> Rings:
        tolerance, most = FINEST, max(_MOST_POINTS, 8 * len(self.polygons))
        while len((rings := rings_of(self.polygons, tolerance)).points) > most and tolerance < 1e-3:
            tolerance *= max(2, (len(rings.points) / most) ** 2)
        return rings

    def outlines(self, labels: Ints, count: int) -> Any:
        """Return the shape of each label. One with the same units as in an earlier call is not made again."""
        order = np.argsort(labels, kind="stable")
        ends = np.searchsorted(labels[order], np.arange(count + 1))
        keys = [sha256(order[first:last].tobytes()).digest() for first, last in pairwise(ends)]
        known = np.array([*(key in self._kept for key in keys), True])
        outlines = dissolve(self.polygons, np.where(known[labels], -1, labels), count)
        for label in np.flatnonzero(known[:-1]).tolist():
            outlines[label] = self._kept[keys[label]]
        if len(self._kept) > _MOST_KEPT:
            self._kept.clear()
        self._kept.update(zip(keys, outlines, strict=True))
        return outlines

    @property
    def box(self) -> Floats:
        return np.array([0, 0, self.width, self.height])

    def placed(self, geometries: Any) -> Any:
        """Return geometries that are in the region's coordinates in those of the canvas."""
        return shapely.transform(geometries, lambda points: (self._flat(points) - self._corner) / self._side)

    def _flat(self, points: Floats) -> Floats:
        if self._middle is None:
            return points
        # Longitudes are taken around the map's middle, so that one across the date line stays whole.
        east = ((points[:, 0] - self._middle[0] + 180) % 360 - 180) * np.cos(np.radians(self._middle[1]))
        return np.column_stack([east, points[:, 1]])


def has_shapes(shapes: Shapes | None) -> bool:
    return shapes is not None and not shapely.is_missing(shapes.polygons).all()
