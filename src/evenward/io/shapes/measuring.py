"""The units' areas, and the lengths of the borders that they share.

On a clean map, two neighbours have the same segments along their border. Elsewhere the shapes are first cut
into faces that do: an overlap goes to the smaller unit, and a sliver between units to the nearest.
"""

from typing import Any, NamedTuple

import numpy as np
import shapely

from evenward.model.arrays import Bools, Floats, Ints
from evenward.model.borders import Borders
from evenward.model.shapes import Shapes

#: A segment that no other unit has was meant as a border if one lies within this part of a unit's width.
_NEAR = 1e-3
#: A gap of less than this part of a typical unit's area is a sliver, and no lake.
_SLIVER = 0.01
#: All the areas, and all the lengths, add up to about this many of their own units.
_STEPS = 2.0**48


class _Segments(NamedTuple):
    ends: Floats  # by segment, two points
    unit: Ints
    twin: Ints  # the segment that runs back along it, or −1


def measure(shapes: Shapes) -> Borders:
    units = len(shapes.polygons)
    owners = np.flatnonzero(~shapely.is_missing(shapes.polygons))
    faces = shapes.polygons[owners]
    segments = _segments(faces, owners)
    if (unclean := _unclean(faces, owners, segments)).any():
        cut, whose = _cut_into_faces(faces, unclean)
        faces, owners = np.append(faces[~unclean], cut), np.append(owners[~unclean], owners[whose])
        segments = _segments(faces, owners)

    flat = shapes.flat
    areas = np.bincount(owners, shapely.area(shapely.transform(faces, flat)), units)
    lengths = np.hypot(*(flat(segments.ends[:, 1]) - flat(segments.ends[:, 0])).T)
    an_area, a_length = (float(values.sum()) / _STEPS or 1.0 for values in (areas, lengths))
    lengths = np.rint(lengths / a_length)
    one, other = segments.unit, np.where(segments.twin < 0, -1, segments.unit[segments.twin])
    keys, pair = np.unique((one * units + other)[one < other], return_inverse=True)
    perimeters = np.bincount(one, lengths * (one != other), units)
    return Borders(
        "the shapes",
        np.column_stack([np.rint(areas / an_area), perimeters]).astype(np.int64),
        np.column_stack(np.divmod(keys, units)),
        np.bincount(pair, lengths[one < other]).astype(np.int64),
        4 * np.pi * an_area / a_length**2,
        an_area,
    )


def _segments(faces: Any, owners: Ints) -> _Segments:
    parts, face = shapely.get_parts(shapely.orient_polygons(faces), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    distinct, number = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
    first = np.flatnonzero((ring[:-1] == ring[1:]) & (number[:-1] != number[1:]))
    tail, head = number[first], number[first + 1]
    keys, back = tail * len(distinct) + head, head * len(distinct) + tail
    order = np.argsort(keys)
    ranked = keys[order]

    def times(wanted: Ints) -> Ints:
        return np.searchsorted(ranked, wanted, "right") - np.searchsorted(ranked, wanted)

    paired, twin = (times(keys) == 1) & (times(back) == 1), np.full(len(keys), -1)
    twin[paired] = order[np.searchsorted(ranked, back[paired])]
    return _Segments(
        np.stack([points[first], points[first + 1]], axis=1), owners[face[part[ring[first]]]], twin
    )


def _unclean(polygons: Any, units: Ints, segments: _Segments) -> Bools:
    """Return the polygons that overlap or nearly meet another along a segment, and all that they touch."""
    unclean, single = np.zeros(len(polygons), np.bool_), segments.twin < 0
    if not single.any():
        return unclean
    middles = shapely.STRtree(shapely.points(segments.ends[single].mean(axis=1)))
    near = _NEAR * float(np.sqrt(np.median(shapely.area(polygons))))
    polygon, middle = middles.query(polygons, "dwithin", distance=near)
    owner = np.searchsorted(units, segments.unit[single][middle])
    unclean[polygon[polygon != owner]] = unclean[owner[polygon != owner]] = True
    unclean[shapely.STRtree(polygons).query(polygons[unclean], "intersects")[1]] = True
    return unclean


def _cut_into_faces(polygons: Any, unclean: Bools) -> tuple[Any, Ints]:
    """Return the faces that the unclean polygons' outlines make, and the polygon that each belongs to."""
    lines = shapely.get_parts(shapely.union_all(shapely.boundary(polygons[unclean])))
    faces = shapely.get_parts(shapely.polygonize(lines))
    points, areas = shapely.point_on_surface(faces), shapely.area(polygons)
    polygon, face = shapely.STRtree(points).query(polygons, "intersects")
    owner, largest_first = np.full(len(faces), -1), np.argsort(-areas[polygon], kind="stable")
    owner[face[largest_first]] = polygon[largest_first]
    slivers = np.flatnonzero((owner < 0) & (shapely.area(faces) < _SLIVER * np.median(areas)))
    sliver, nearest = shapely.STRtree(polygons[unclean]).query_nearest(points[slivers], all_matches=False)
    owner[slivers[sliver]] = np.flatnonzero(unclean)[nearest]
    kept = (owner >= 0) & unclean[owner]
    return faces[kept], owner[kept]
