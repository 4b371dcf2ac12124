"""What a school board has besides its map: roads, today's zones, a forecast, proposals and pupils."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from evenward.model.arrays import Floats, Ints
from evenward.synthetic.regions import school_features

_GROUPS = ("orange", "purple", "green")
_BRIDGES, _FEEDERS_A_SCHOOL, _BLOCKS_AN_ISLAND, _DRAFTS = 3, 4, 100, 40
#: Metres a minute on a street and on a main road; and the minutes for setting off, and for the ferry.
_STREET, _MAIN_ROAD, _SETTING_OFF, _FERRY = 120, 300, 1, 25
#: Each forecast's column, and how far the town has changed by then.
_FORECASTS = {"pupils_2030": 0.5, "pupils_2035": 1.0}
#: The forecasts fill at most this share of all the seats, and grow by at most this much.
_FULLEST, _GROWTH = 0.96, 0.04
_NEW_SCHOOL = "Aspen"
#: A block has trips to so many schools. Where there are more, none takes longer than so many minutes.
_LISTED, _LONGEST = 20, 60
#: A larger town's pupils, who would be millions, are not listed.
_MOST_BLOCKS_WITH_PUPILS = 10_000


class _Trips(NamedTuple):
    """Each block's nearest schools and the minutes to them, by rank and then by block."""

    schools: Ints
    minutes: Floats


class SchoolTown(NamedTuple):
    """The units, as GeoJSON; and the layers and tables beside them, by the ends of their files' names."""

    units: dict[str, Any]
    layers: dict[str, dict[str, Any]]
    tables: dict[str, list[tuple[object, ...]]]


def school_town(town: dict[str, Any], seed: int) -> SchoolTown:
    random, schools = np.random.default_rng([seed, 1]), school_features(town, seed)
    blocks = [feature["properties"] for feature in town["features"]]
    cells = np.array([shapely.geometry.shape(feature["geometry"]) for feature in town["features"]])
    places = shapely.get_coordinates(shapely.centroid(cells))
    ids, pupils = [block["id"] for block in blocks], np.array([block["pupils"] for block in blocks])
    sites = schools["features"]
    names, seats = ([site["properties"][key] for site in sites] for key in ("District", "Size"))
    homes = np.array([np.hypot(*(places - site["geometry"]["coordinates"]).T).argmin() for site in sites])
    roads = _roads(cells, places, random)
    trips = _trips(roads, homes)
    zones = _todays_zones(trips, homes, pupils, np.array(seats), random)

    layers, travel = {"schools": schools}, (names, trips)
    if len(sites) > 1:
        layers["schools-closed"] = schools | {"features": _with_one_closed(sites, trips.schools[:, homes].T)}
    if len(blocks) > len(sites):
        crowded = np.argmax(np.bincount(zones, pupils, len(sites)) / seats)
        plot = int(np.argmax(np.where(zones == crowded, trips.minutes[0], 0)))
        size = 50 * max(1, round(float(np.mean(seats)) / 100))
        opened = _school(_NEW_SCHOOL, size, places[plot].round(3).tolist())
        layers["schools-opened"] = schools | {"features": [*sites, opened]}
        new = _trips(roads, np.array([plot]))
        both = _Trips(
            np.vstack([trips.schools, new.schools + len(names)]), np.vstack([trips.minutes, new.minutes])
        )
        travel = [*names, _NEW_SCHOOL], both
    zones = _with_islands(zones, roads, trips, homes, pupils, random)

    columns: dict[str, list[Any]] = _forecasts(places, pupils, sum(seats), random)
    columns["feeder"] = [
        f"E{feeder + 1}" for feeder in _feeders(roads, homes, trips.schools[0], places).tolist()
    ]
    features = [
        feature | {"properties": blocks[at] | {name: column[at] for name, column in columns.items()}}
        for at, feature in enumerate(town["features"])
    ]
    tables: dict[str, list[tuple[object, ...]]] = {
        "today": [("id", "District"), *zip(ids, (names[zone] for zone in zones), strict=True)],
        "travel": _travel_rows(ids, *travel),
    }
    if len(blocks) <= _MOST_BLOCKS_WITH_PUPILS:
        tables["pupils"] = [("pupil", "X", "Y", "group", "grade"), *_pupils(cells, places, blocks, random)]
    return SchoolTown(town | {"features": features}, layers, tables)


def _roads(cells: Any, places: Floats, random: np.random.Generator) -> Any:
    """Return the minutes between neighbouring blocks.

    Two main roads cross in the middle. A river winds past it, with a few bridges, and elsewhere a slow ferry.
    """
    one, other = shapely.STRtree(cells).query(cells, "touches")
    one, other = one[one < other], other[one < other]
    east, north = ((places - places.mean(axis=0)) / max(1.0, places.std(axis=0).mean())).T
    on_main_road = np.minimum(np.abs(east), np.abs(north + 0.3)) < 0.12
    speeds = np.where(on_main_road[one] & on_main_road[other], _MAIN_ROAD, _STREET)
    minutes = np.hypot(*(places[one] - places[other]).T) / speeds * random.uniform(1, 1.4, len(one))
    bank = north > 0.4 + 0.3 * np.sin(1.7 * east + random.uniform(0, 2 * np.pi))
    crossings = np.flatnonzero(bank[one] != bank[other])
    crossings = crossings[np.argsort(east[one[crossings]])]
    bridges = ((np.arange(_BRIDGES) + 0.5) / _BRIDGES * len(crossings)).astype(np.int64)
    minutes[np.delete(crossings, bridges[: len(crossings)])] += _FERRY
    ends = np.append(one, other).astype(np.int32), np.append(other, one).astype(np.int32)
    return csr_array((np.tile(minutes, 2), ends), shape=(len(cells), len(cells)))


def _trips(roads: Any, homes: Ints) -> _Trips:
    """Return the trips to the schools in these blocks."""
    blocks, limit = roads.shape[0], _LONGEST if len(homes) > _LISTED else np.inf
    schools, minutes = np.zeros((0, blocks), np.int64), np.zeros((0, blocks))
    for first in range(0, len(homes), _LISTED):
        more = _SETTING_OFF + dijkstra(roads, indices=homes[first : first + _LISTED], limit=limit)
        more[np.isinf(more)] = _SETTING_OFF + _LONGEST
        schools = np.vstack([schools, first + np.indices(more.shape)[0]])
        minutes = np.vstack([minutes, more])
        nearest = np.argsort(minutes, axis=0, kind="stable")[:_LISTED]
        schools, minutes = np.take_along_axis(schools, nearest, 0), np.take_along_axis(minutes, nearest, 0)
    return _Trips(schools, minutes)


def _travel_rows(ids: list[str], names: list[str], trips: _Trips) -> list[tuple[object, ...]]:
    """Return a row for each block if it has a trip to every school, and otherwise one for each trip."""
    minutes = trips.minutes.round(1)
    if len(minutes) == len(names):
        by_school = np.take_along_axis(minutes, np.argsort(trips.schools, axis=0), 0)
        return [("id", *names), *zip(ids, *by_school.tolist(), strict=True)]
    blocks, schools = (
        np.repeat(np.array(ids, object), len(minutes)),
        np.array(names, object)[trips.schools.T.ravel()],
    )
    return [("id", "school", "minutes"), *zip(blocks, schools, minutes.T.ravel().tolist(), strict=True)]


def _todays_zones(trips: _Trips, homes: Ints, pupils: Ints, seats: Ints, random: np.random.Generator) -> Ints:
    """Return connected zones, with each block at a near school, and some schools up to a tenth overfull.

    Each school has a handicap in minutes, which rises while it is fuller than it is meant to be.
    """
    crowded = random.permutation(len(homes)) < 3 * (len(homes) + 1) // 8
    wanted = np.where(crowded, random.uniform(1.05, 1.12, len(homes)), 0)
    wanted[~crowded] = (pupils.sum() - wanted @ seats) / seats[~crowded].sum()
    zones, handicaps, blocks = trips.schools[0], np.zeros(len(homes)), np.arange(len(pupils))
    for _ in range(_DRAFTS):
        handicaps += 0.5 * (np.bincount(zones, pupils, len(homes)) / seats - wanted).clip(-0.5, 0.5)
        draft = trips.schools[np.argmin(trips.minutes + handicaps[trips.schools], axis=0), blocks]
        if (draft[homes] != np.arange(len(homes))).any():
            break
        zones = draft
    return np.asarray(zones, np.int64)


def _with_islands(
    zones: Ints, roads: Any, trips: _Trips, homes: Ints, pupils: Ints, random: np.random.Generator
) -> Ints:
    """Return the zones with a few blocks, each deep inside one, sent to the next nearest school."""
    zones, wanted = zones.copy(), max(1, len(zones) // _BLOCKS_AN_ISLAND) * (len(homes) > 1)
    for block in random.permutation(np.setdiff1d(np.flatnonzero(pupils), homes)).tolist():
        around = roads.indices[roads.indptr[block] : roads.indptr[block + 1]]
        if wanted and len(around) > 5 and (zones[around] == zones[block]).all():
            zones[block] = next(school for school in trips.schools[:, block] if school != zones[block])
            wanted -= 1
    return zones


def _school(name: str, size: int, place: list[float]) -> dict[str, Any]:
    point = {"type": "Point", "coordinates": place}
    return {"type": "Feature", "properties": {"District": name, "Size": size}, "geometry": point}


def _with_one_closed(sites: list[dict[str, Any]], near: Ints) -> list[dict[str, Any]]:
    """Return the schools without the smallest. Those nearest to it are enlarged by its seats."""
    seats = np.array([site["properties"]["Size"] for site in sites])
    closed = int(seats.argmin())
    nearest = near[closed, 1:4]
    seats[nearest] += 50 * -(-seats[closed] // (50 * len(nearest)))
    return [
        _school(site["properties"]["District"], int(seats[at]), site["geometry"]["coordinates"])
        for at, site in enumerate(sites)
        if at != closed
    ]


def _forecasts(places: Floats, pupils: Ints, seats: int, random: np.random.Generator) -> dict[str, list[Any]]:
    """Return the pupils of later years. One part of the town grows, and the rest shrinks a little."""
    distances = np.hypot(*(places - places[random.integers(len(places))]).T)
    boom = np.exp(-((distances / max(1.0, 0.35 * distances.max())) ** 2))
    forecasts = {}
    for name, progress in _FORECASTS.items():
        expected = pupils * (1 + 0.25 * progress * boom) * random.uniform(0.95, 1.05, len(pupils))
        total = min(pupils.sum() * (1 + _GROWTH * progress), _FULLEST * seats)
        running = np.cumsum(expected) * total / max(1.0, expected.sum())
        forecasts[name] = np.diff(running.astype(np.int64), prepend=0).tolist()
    return forecasts


def _feeders(roads: Any, homes: Ints, nearest_school: Ints, places: Floats) -> Ints:
    """Return connected elementary zones, of which none holds two of the schools."""
    middles = homes.tolist()
    for school, home in enumerate(homes.tolist()):
        around = np.flatnonzero(nearest_school == school)
        apart = np.hypot(*(places[around] - places[home]).T)
        for _ in range(min(len(around), _FEEDERS_A_SCHOOL) - 1):
            # The very farthest blocks lie on an edge, and would have small zones.
            middles.append(int(around[np.argsort(-apart)[np.count_nonzero(apart) // 5]]))
            apart = np.minimum(apart, np.hypot(*(places[around] - places[middles[-1]]).T))
    nearest = dijkstra(roads, indices=middles, min_only=True, return_predecessors=True)[2]
    return np.asarray(np.unique(nearest, return_inverse=True)[1], np.int64)


def _pupils(
    cells: Any, places: Floats, blocks: list[dict[str, Any]], random: np.random.Generator
) -> list[tuple[object, ...]]:
    """Return a row for each of the blocks' pupils, with a point inside the block."""
    rows: list[tuple[object, ...]] = []
    for cell, middle, block in zip(cells, places, blocks, strict=True):
        count, corners = block["pupils"], shapely.get_coordinates(cell)
        sides, along = random.integers(len(corners) - 1, size=count), random.random((count, 1))
        rim = corners[sides] * along + corners[sides + 1] * (1 - along)
        points = middle + (rim - middle) * 0.9 * np.sqrt(random.random((count, 1)))
        drawn = random.multivariate_hypergeometric([block[group] for group in _GROUPS], count)
        groups, grades = np.repeat(_GROUPS, drawn).tolist(), random.integers(9, 13, count).tolist()
        rows += zip(*points.round(1).T.tolist(), groups, grades, strict=True)
    return [(f"synthetic-pupil-{at}", *rows[row]) for at, row in enumerate(random.permutation(len(rows)), 1)]
