"""Find who neighbours whom from the units' shapes."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from evenward.errors import InputError, counted, some, warn
from evenward.io.plausibility import off_the_largest_piece, require_plausible
from evenward.io.tables.source import unstated_shapes
from evenward.model.arrays import Bools, Ints
from evenward.model.region import Graph
from evenward.model.shapes import Shapes

_METRES_A_DEGREE = 111_195
_CHUNK = 2000
#: A hairline gap is at most this part of a typical unit's width, and this many times as long as that.
_HAIRLINE, _STRETCH = 1e-4, 100


@dataclass(frozen=True)
class Contiguity:
    queen: bool = False
    snap: float = 0
    link_islands: bool = False


def repair_and_link(
    shapes: Shapes, ids: Sequence[object], source: str, how: Contiguity | None
) -> tuple[Shapes, Graph | None]:
    """Repair the shapes and, if `how` is given, find their neighbours.

    One warning says all that was amiss.
    """
    notes = []
    if shapes.crs is None and not _is_a_drawing(shapes.polygons):
        shapes = unstated_shapes(shapes.polygons)
        notes += ["it names no coordinate system, and is read as longitudes and latitudes"] * shapes.degrees
    polygons, repaired = _repair(_across_the_date_line(shapes))
    repaired[repaired] = ~shapely.is_valid(shapes.polygons[repaired])  # Not those whose halves just met.
    absent = shapely.is_missing(polygons)
    if absent.all() and how is not None:
        raise InputError(
            f"{source} holds no polygons. Give a file of areas, or neighbours with `adjacency=`."
        )
    shapes = replace(shapes, polygons=polygons)

    def note(text: str, which: Bools) -> None:
        if which.any():
            names = [ids[unit] for unit in np.flatnonzero(which).tolist()]
            notes.append(f"{text.format(counted(len(names), 'unit'))} ({some(names)})")

    note("repaired the invalid shape of {}", repaired & ~absent)
    note("no shape for {}", absent)
    graph = None
    if how is not None:
        tails, heads, overlapping = _touching(polygons, queen=how.queen)
        note(
            "overlaps count as borders for {}",
            np.isin(np.arange(len(ids)), [tails[overlapping], heads[overlapping]]),
        )
        if how.snap:
            tails, heads = np.hstack([[tails, heads], _nearly_touching(_flat(shapes), how)])
        graph = Graph.from_pairs(len(ids), tails, heads)
        alone = (np.diff(graph.starts) == 0) & ~absent
        if not how.snap:
            gaps = _hairline_gaps(polygons, graph)
            note("a hairline gap, which `snap=` can close, parts {}", np.isin(np.arange(len(ids)), gaps))
        if how.link_islands:
            bridges = _bridges(_flat(shapes), graph)
            note("linked the islands, through {}", np.isin(np.arange(len(ids)), bridges))
            graph = Graph.from_pairs(len(ids), *np.hstack([[tails, heads], bridges]))
        elif len(ids) > 1:
            require_plausible(alone, ids, source, "Close the gaps with `snap=`, or give `adjacency=`.")
            note("no neighbours for {}, which `snap=` or `link_islands=True` can join", alone)
            apart = off_the_largest_piece(graph) & ~alone & ~absent
            note(
                "the map is in several pieces, which `link_islands=True` can join, with {} off the largest",
                apart,
            )
    if notes:
        warn(f"{source}: {'; '.join(notes)}.")
    return shapes, graph


def _is_a_drawing(polygons: Any) -> bool:
    """Return whether a map is a drawn grid: it has only whole numbers, or starts at 0, 0, which is at sea."""
    nearest = np.abs(np.clip(0, *shapely.total_bounds(polygons).reshape(2, 2))).max()
    return not (nearest > 1 and (shapely.get_coordinates(polygons) % 1).any())


def shapes_give_graph(shapes: Shapes, graph: Graph) -> bool:
    """Return whether reading these shapes would find just these neighbours."""
    found = Graph.from_pairs(
        graph.units, *_touching(_repair(_across_the_date_line(shapes))[0], queen=False)[:2]
    )
    return np.array_equal(found.starts, graph.starts) and np.array_equal(found.neighbours, graph.neighbours)


def _across_the_date_line(shapes: Shapes) -> Any:
    """Return the polygons, shifted if the map lies on both sides of the date line.

    Such a map goes on past 180°, so that its halves meet.
    """
    east = shapely.get_coordinates(shapes.polygons)[:, 0] if shapes.degrees else np.zeros(0)
    east = east[np.isfinite(east)]
    if not len(east) or np.ptp(east) <= 180 or np.ptp(east % 360) >= 180:
        return shapes.polygons
    return shapely.transform(
        shapes.polygons, lambda points: points + (points[:, :1] < 0) * np.array([360, 0])
    )


def _hairline_gaps(polygons: Any, graph: Graph) -> Ints:
    """Return the pairs that don't meet, but run so close along a stretch that they were surely meant to."""
    width = _HAIRLINE * float(np.sqrt(np.nanmedian(shapely.area(polygons))))
    boxes = shapely.box(*(shapely.bounds(polygons) + width * np.array([-1, -1, 1, 1])).T)
    one, other = shapely.STRtree(polygons).query(boxes)
    unlinked = (one < other) & ~np.isin(
        one * graph.units + other, graph.tails * graph.units + graph.neighbours
    )
    one, other = one[unlinked], other[unlinked]
    shapely.prepare(polygons)
    apart = ~shapely.intersects(polygons[one], polygons[other])
    one, other = one[apart], other[apart]
    near = shapely.dwithin(polygons[one], polygons[other], width)
    shapely.destroy_prepared(polygons)
    return _along_a_stretch(polygons, np.array([one[near], other[near]]), width, _STRETCH)


def _along_a_stretch(polygons: Any, pairs: Ints, distance: float, times: float) -> Ints:
    """Return the pairs that stay within `distance` of each other for more than `times` that distance."""
    others, which = np.unique(pairs[1], return_inverse=True)
    near = shapely.intersection(
        shapely.boundary(polygons[pairs[0]]), shapely.buffer(polygons[others], distance, quad_segs=4)[which]
    )
    return pairs[:, shapely.length(near) > times * distance]


def _repair(geometries: Any) -> tuple[Any, Bools]:
    """Return valid polygons in two dimensions, or None where there is no area; and which were changed."""
    polygons = shapely.force_2d(np.asarray(geometries, object))
    points, owner = shapely.get_coordinates(polygons, return_index=True)
    polygons[owner[~np.isfinite(points).all(axis=1)]] = None
    broken = ~shapely.is_valid(polygons) & ~shapely.is_missing(polygons)
    mixed = shapely.get_type_id(polygons) == shapely.GeometryType.GEOMETRYCOLLECTION
    for unit in np.flatnonzero(broken | mixed):
        parts = shapely.get_parts(
            shapely.make_valid(polygons[unit], method="structure", keep_collapsed=False)
        )
        polygons[unit] = shapely.union_all(parts[shapely.get_dimensions(parts) == 2])
    polygons[shapely.is_empty(polygons) | (shapely.get_dimensions(polygons) != 2)] = None
    return polygons, broken


def _touching(polygons: Any, *, queen: bool) -> tuple[Ints, Ints, Bools]:
    """Return the pairs that touch, and which of them overlap.

    Two shapes touch if they share a line or overlap, or for a queen even if they share a point.
    """
    tails, heads = shapely.STRtree(polygons).query(polygons)
    # Each pair is tested from its larger shape, whose prepared index then serves all its neighbours.
    rank = np.argsort(np.argsort(shapely.get_num_coordinates(polygons), kind="stable"))
    tails, heads = tails[rank[tails] > rank[heads]], heads[rank[tails] > rank[heads]]
    shapely.prepare(polygons)
    meet = shapely.intersects(polygons[tails], polygons[heads])
    shapely.destroy_prepared(polygons)
    tails, heads = tails[meet], heads[meet]

    def relate(start: int) -> Any:
        return shapely.relate(
            polygons[tails[start : start + _CHUNK]], polygons[heads[start : start + _CHUNK]]
        )

    with ThreadPoolExecutor() as pool:
        matrices = np.concatenate([np.zeros(0, object), *pool.map(relate, range(0, len(tails), _CHUNK))])
    # In the DE-9IM matrix, entry 0 is where the interiors meet, and entry 4 the boundaries.
    entries = matrices.astype("U9").view("U1").reshape(-1, 9)
    overlapping = entries[:, 0] == "2"
    kept = overlapping | (entries[:, 4] == "1") | queen
    return tails[kept], heads[kept], overlapping[kept]


def _flat(shapes: Shapes) -> Any:
    """Return the polygons in coordinates that measure distance: as they are or, if in degrees, in metres."""
    if not shapes.degrees:
        return shapes.polygons
    middle = np.nanquantile(shapely.bounds(shapes.polygons)[:, 0], 0.5, method="lower")

    def sinusoidal(points: Any) -> Any:
        east = (points[:, 0] - middle + 180) % 360 - 180
        return np.column_stack([east * np.cos(np.radians(points[:, 1])), points[:, 1]]) * _METRES_A_DEGREE

    return shapely.transform(shapes.polygons, sinusoidal)


def _nearly_touching(polygons: Any, how: Contiguity) -> Ints:
    """Return the pairs within the snapping distance; for a rook, those that stay so close along a stretch."""
    pairs: Ints = shapely.STRtree(polygons).query(polygons, "dwithin", distance=how.snap)
    pairs = pairs[:, pairs[0] < pairs[1]]
    if how.queen:
        return pairs
    # Two sides that only meet at a corner stay within the distance for about twice its length.
    return _along_a_stretch(polygons, pairs, how.snap, 5)


def _bridges(polygons: Any, graph: Graph) -> Ints:
    """Return the links that join the map into one piece.

    Each joins the smallest piece that is left to the unit nearest to it.
    """
    piece = graph.pieces()
    present = ~shapely.is_missing(polygons)
    tree, bridges = shapely.STRtree(polygons), []
    left, bottom, right, top = shapely.total_bounds(polygons)
    while len(sizes := np.flatnonzero(counts := np.bincount(piece[present]))) > 1:
        smallest = sizes[np.argmin(counts[sizes])]
        members = np.flatnonzero((piece == smallest) & present)
        box, reach = shapely.total_bounds(polygons[members]), max(right - left, top - bottom) / 4096
        while True:
            near = tree.query(shapely.box(*(box + np.array([-reach, -reach, reach, reach]))))
            near = near[piece[near] != smallest]
            if len(near):
                (member, other), gaps = shapely.STRtree(polygons[near]).query_nearest(
                    polygons[members], return_distance=True
                )
                if gaps.min() <= reach:
                    break
            reach *= 2
        bridges.append((members[member[np.argmin(gaps)]], near[other[np.argmin(gaps)]]))
        piece[members] = piece[bridges[-1][1]]
    return np.array(bridges, np.int64).reshape(-1, 2).T
