"""Random grids, trees, cities and job queues."""

from math import isqrt
from typing import Any

import numpy as np

from evenward.io.formats import FORMAT
from evenward.model.arrays import Floats, Ints
from evenward.model.region import Graph, Region

_BLOCKS_A_COUNTY, _BLOCKS_A_SCHOOL, _SPREADING_ROUNDS = 80, 50, 5
_TREES = (
    "Alder",
    "Birch",
    "Cedar",
    "Elm",
    "Fir",
    "Hazel",
    "Larch",
    "Maple",
    "Oak",
    "Pine",
    "Rowan",
    "Willow",
)


def city_points(units: int, random: np.random.Generator) -> Floats:
    """Return points at about one per unit of area, denser towards the middle, and not too close together."""
    order = np.arange(units) + 0.5
    radius, angle = np.sqrt(units / np.pi) * (order / units) ** 0.6, order * np.pi * (3 - 5**0.5)
    return random.normal(np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]), 0.17)


def city(units: int, seed: int) -> Region:
    """Return a city of blocks, in neighbourhoods that lean orange or purple.

    The blocks are joined by their Delaunay triangulation.
    """
    from scipy.spatial import Delaunay

    random = np.random.default_rng(seed)
    points = city_points(units, random)
    triangles = Delaunay(points).simplices.astype(np.int64) if units > 3 else np.arange(units)[None]
    graph = Graph.from_pairs(units, triangles.ravel(), np.roll(triangles, 1, axis=1).ravel())
    return _region(_people(_lean(points, random), random), graph)


def city_features(units: int, seed: int, *, schools: bool = False) -> dict[str, Any]:
    """Return a city as GeoJSON: Voronoi blocks in metres, in counties.

    With `schools`, it has a third group and pupils.
    """
    import shapely

    random = np.random.default_rng(seed)
    points = city_points(2 * units + 8, random)
    angle = np.arctan2(*points.T)
    reach = np.hypot(*(points * [0.85, 1.1]).T) / (
        1 + 0.09 * np.sin(3 * angle + 1) + 0.05 * np.sin(7 * angle)
    )
    inside = np.sort(np.argsort(reach)[:units])
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(100 * points), ordered=True))[
        inside
    ]
    # Far from the origin, the numbers can't be taken for degrees.
    cells = shapely.transform(cells, lambda corners: (corners + 100_000).round(3))
    counts = _people(_lean(points[inside], random), random)
    columns = dict(zip(("orange", "purple"), counts.T, strict=True))
    if schools:
        green = random.binomial(counts, 1 / (1 + np.exp(2 - 1.3 * _lean(points[inside], random)))[:, None])
        columns = dict(zip(("orange", "purple"), (counts - green).T, strict=True))
        columns |= {"green": green.sum(axis=1), "pupils": random.binomial(counts.sum(axis=1), 0.12)}
    else:
        columns["people"] = counts.sum(axis=1)
        seats = points[inside][random.choice(units, max(1, units // _BLOCKS_A_COUNTY), replace=False)]
        columns["county"] = (
            1
            + shapely.STRtree(shapely.points(seats)).query_nearest(
                shapely.points(points[inside]), all_matches=False
            )[1]
        )
    features = [
        {
            "type": "Feature",
            "properties": {"id": f"synthetic-{unit}"}
            | {name: int(column[unit]) for name, column in columns.items()},
            "geometry": cell.__geo_interface__,
        }
        for unit, cell in enumerate(cells)
    ]
    return {"format": FORMAT, "type": "FeatureCollection", "name": "a synthetic city", "features": features}


def _middles(town: dict[str, Any]) -> Floats:
    import shapely

    return np.asarray(
        shapely.get_coordinates(
            [shapely.geometry.shape(feature["geometry"]).centroid for feature in town["features"]]
        )
    )


def split_line_plan(town: dict[str, Any], districts: int) -> dict[str, int]:
    """Return a plan made by halving the town across its length, again and again.

    The plan knows only where people live.
    """
    blocks, places = [feature["properties"] for feature in town["features"]], _middles(town)
    people, labels = np.array([block["people"] for block in blocks]), np.zeros(len(blocks), np.int64)
    waiting = [(np.arange(len(blocks)), 1, districts)]
    for members, first, count in waiting:
        labels[members] = first
        if count > 1:
            order = members[np.argsort(places[members, np.argmax(places[members].std(axis=0))])]
            cut = 1 + np.argmin(np.abs(np.cumsum(people[order]) - count // 2 / count * people[order].sum()))
            waiting += [
                (order[:cut], first, count // 2),
                (order[cut:], first + count // 2, count - count // 2),
            ]
    return {block["id"]: label for block, label in zip(blocks, labels.tolist(), strict=True)}


def school_features(town: dict[str, Any], seed: int) -> dict[str, Any]:
    """Return a town's schools as GeoJSON points.

    They are spread over the town, and their capacities only roughly suit it.
    """
    import shapely

    random, blocks = np.random.default_rng(seed), town["features"]
    places = _middles(town)
    count = max(1, len(blocks) // _BLOCKS_A_SCHOOL)
    homes = random.choice(len(blocks), count, replace=False)
    for _ in range(_SPREADING_ROUNDS):  # Lloyd's method, with each school kept on a block of its own zone.
        zone = shapely.STRtree(shapely.points(places[homes])).query_nearest(
            shapely.points(places), all_matches=False
        )[1]
        middles = (
            np.column_stack([np.bincount(zone, coordinates) for coordinates in places.T])
            / np.bincount(zone)[:, None]
        )
        order = np.lexsort((np.hypot(*(places - middles[zone]).T), zone))
        homes = order[np.searchsorted(zone[order], np.arange(count))]
    pupils = np.bincount(zone, [block["properties"]["pupils"] for block in blocks])
    sizes = 50 * np.ceil(pupils * random.uniform(0.9, 1.3, count) / 50).clip(1).astype(np.int64)
    features = [
        {
            "type": "Feature",
            "properties": {
                "District": _TREES[at % len(_TREES)] + f" {at // len(_TREES) + 1}" * (at >= len(_TREES)),
                "Size": size,
            },
            "geometry": {"type": "Point", "coordinates": places[home].round(3).tolist()},
        }
        for at, (home, size) in enumerate(zip(homes, sizes.tolist(), strict=True))
    ]
    return {"format": FORMAT, "type": "FeatureCollection", "name": "synthetic schools", "features": features}


def grid(units: int, seed: int, *, binary: bool = False) -> Region:
    random, width = np.random.default_rng(seed), isqrt(units)
    row, column = np.divmod(np.arange(units), width)
    right, down = np.flatnonzero(column[1:] > 0), np.arange(units - width)
    graph = Graph.from_pairs(units, np.append(right, down), np.append(right + 1, down + width))
    return _region(_people(_lean(np.column_stack([row, column]), random), random, binary=binary), graph)


def tree(units: int, seed: int, *, binary: bool = False) -> Region:
    """Return a random tree, in which each unit hangs from a random earlier one."""
    random, later = np.random.default_rng(seed), np.arange(1, units)
    graph = Graph.from_pairs(units, later, random.integers(0, later))
    return _region(_people(random.normal(0.9, 1.3, units), random, binary=binary), graph)


def jobs(units: int, seed: int) -> Region:
    """Return jobs that need cores and memory, any of which can run together.

    Memory is counted in the amount that comes with one core.
    """
    random = np.random.default_rng(seed)
    cores = 2 ** random.integers(0, 7, units)
    memory = np.ceil(cores * random.lognormal(0.4, 0.9, units)).astype(np.int64)
    ids = tuple(f"job-{job}" for job in range(units))
    return Region(ids, ("cpu", "memory"), np.column_stack([cores, memory]), Graph.everyone(units))


def _lean(points: Floats, random: np.random.Generator) -> Floats:
    """Return log odds that drift in waves across the map, with noise on top."""
    lean = random.normal(0.25, 0.35, len(points))
    for angle, phase, length in random.uniform([0, 0, 6], [2 * np.pi, 2 * np.pi, 40], (12, 3)):
        lean += 0.35 * np.sin(2 * np.pi * (points @ [np.cos(angle), np.sin(angle)]) / length + phase)
    return lean


def _people(lean: Floats, random: np.random.Generator, *, binary: bool = False) -> Ints:
    people = np.ones(len(lean), np.int64) if binary else random.lognormal(6, 0.5, len(lean)).astype(np.int64)
    orange = random.binomial(people, 1 / (1 + np.exp(-lean)))
    return np.column_stack([orange, people - orange])


def _region(counts: Ints, graph: Graph) -> Region:
    return Region(
        tuple(f"synthetic-{unit}" for unit in range(graph.units)), ("orange", "purple"), counts, graph
    )
