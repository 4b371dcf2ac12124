"""A six-unit map whose best plan at 45% covers 42,000 of 62,000."""

import csv
import time
from itertools import accumulate
from pathlib import Path

import evenward

COUNTS = {
    "01001": (9000, 1000),
    "01002": (1000, 9000),
    "01003": (8000, 2000),
    "01004": (7000, 3000),
    "01005": (11000, 0),
    "01006": (1500, 9500),
}
EDGES = [(f"0100{a}", f"0100{b}") for a, b in ["12", "23", "45", "56", "14", "25", "36"]]
TABLE = "id,red,blue\n" + "".join(f"{unit},{red},{blue}\n" for unit, (red, blue) in COUNTS.items())
EDGE_LIST = "from,to\n" + "".join(f"{a},{b}\n" for a, b in EDGES)
FLAGS = ["--adjacency", "edges.csv", "--id", "id", "--groups", "red,blue", "--min-share", "45%"]


def write(table=TABLE, edges=EDGE_LIST):
    for name, content in (("units.csv", table), ("edges.csv", edges)):
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())


def assert_is_the_map(region):
    assert region.ids == tuple(COUNTS)
    assert (region.counts / region.scale).tolist() == [list(own) for own in COUNTS.values()]
    found = {(region.ids[u], region.ids[v]) for u in range(6) for v in region.graph.around(u) if u < v}
    assert found == set(EDGES)


def the_map():
    """The six units as two rows of squares."""
    import geopandas as gpd
    from shapely import box

    squares = [
        box(
            300_000 + 100 * (n % 3),
            4_600_000 - 100 * (n // 3),
            300_100 + 100 * (n % 3),
            4_600_100 - 100 * (n // 3),
        )
        for n in range(6)
    ]
    rows = [
        {"OBJECTID": n, "GEOID20": unit, "town": "Côte", "red": red, "blue": blue}
        for n, (unit, (red, blue)) in enumerate(COUNTS.items())
    ]
    return gpd.GeoDataFrame(rows, geometry=squares, crs=26919)


def comparable(results):
    return [
        (result.to_dict() | {"seconds": 0, "date": "", "job": {}}, result.assignment, result.certificate)
        for result in results
    ]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def real_flags(units, groups="DEM_VOTES,REP_VOTES", share="0.45"):
    """The flags for a table of real units, whose neighbour list lies beside it."""
    return [
        "--adjacency",
        units.with_suffix(".json"),
        "--id",
        "GEOID",
        "--groups",
        groups,
        "--min-share",
        share,
    ]


def rectangles(widths, heights, **columns):
    import geopandas
    import shapely

    xs, ys = ([0, *accumulate(own)] for own in (widths, heights))
    boxes = [
        shapely.box(xs[x], ys[y], xs[x + 1], ys[y + 1])
        for y in range(len(heights))
        for x in range(len(widths))
    ]
    return geopandas.GeoDataFrame({"id": range(len(boxes)), **columns}, geometry=boxes, crs=26913)


HOSTILE = "</script><script>window.hacked=1</script><img src=x onerror=window.hacked=1>$"
DOLLARS = r"_$\frac{$"


def hostile_result():
    shapes = the_map().rename(columns={"red": HOSTILE, "blue": DOLLARS})
    shapes["GEOID20"] = [f"{HOSTILE}{n}" for n in range(6)]
    return evenward.solve(evenward.read(shapes, groups=[HOSTILE, DOLLARS]), min_share="30%")


def crowded_town():
    """Its 36 squares of 3 × 3 units are tiny in the middle, and balanced in the west."""
    sides = [30] * 6 + [1] * 6 + [30] * 6
    columns = {
        "red": [1 + 4 * (unit % 18 > 8) for unit in range(324)],
        "blue": 1,
        "later": [1 + unit // 108 for unit in range(324)],
    }
    return rectangles(sides, sides, **columns)


def checked(frame, plan=None, **rules):
    plan = plan or {unit: 1 + unit // 54 * 6 + unit % 18 // 3 for unit in range(324)}
    region = evenward.read(frame, id="id", groups="red,blue")
    return evenward.check(region, plan, min_share="40%", districts=len(set(plan.values())), **rules)


SCHOOLS = {"Ash": 13, "Birch": 17, "Cedar": 22, "Elm": 73, "Fir": 77, "Oak": 82}


def school_town():
    """Return 8 rows of 12 blocks with 10 pupils each, and today's zones: six squares of 160 pupils."""
    columns = {
        "pupils": 10,
        "later": [10 + 2 * (unit % 12 > 7) for unit in range(96)],
        "red": [8 if unit % 12 < 4 else 4 for unit in range(96)],
        "blue": [2 if unit % 12 < 4 else 6 for unit in range(96)],
    }
    today = {unit: list(SCHOOLS)[unit // 48 * 3 + unit % 12 // 4] for unit in range(96)}
    return rectangles([1] * 12, [1] * 8, **columns), today


def school_rules(capacities=(140, 200, 170, 180, 180, 200), names=SCHOOLS):
    """Return the town's sites and travel, which is 60 for each block across or down.

    A school with no capacity is no site. The travel table is written to the working folder.
    """
    blocks = SCHOOLS.values()
    trips = (
        [unit, *(60 * (abs(unit // 12 - at // 12) + abs(unit % 12 - at % 12)) for at in blocks)]
        for unit in range(96)
    )
    with open("trips.csv", "w", newline="") as file:
        csv.writer(file).writerows([["id", *names], *trips])
    sites = [list(site) for site in zip(blocks, names, capacities, strict=True) if site[2]]
    return {"population": "pupils", "sites": sites, "travel": "trips.csv"}


#: Ash is 20 over its capacity today. This moves two blocks, of which one has a trip of 180 for its 60.
RELIEF = {14: "Birch", 15: "Birch"}


def checked_zones(changes=RELIEF, *, shapes=True, **rules):
    """Check today's zones with these changes."""
    town, today = school_town()
    edges = (
        None
        if shapes
        else [(unit, unit + step) for unit in range(96) for step in (1, 12) if unit + step < 96]
    )
    region = evenward.read(
        town if shapes else town.drop(columns="geometry"), id="id", groups="red,blue", adjacency=edges
    )
    usual = {**({} if "sites" in rules else school_rules()), "start": today, "max_load": "100%"}
    return evenward.check(region, today | changes, **(usual | rules))
