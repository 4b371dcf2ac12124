"""Straight lines, held to geodesics."""

import subprocess
import sys

import geopandas
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

import evenward
from evenward.io.plans.sites import read_sites
from evenward.io.plans.straight_lines import straight_lines

EAST, NORTH = [-77.3, -77.2, -77.25, -77.1], [38.8, 38.85, 38.95, 38.9]
UNITS = pd.DataFrame({"id": list("abcd"), "people": 1})
SITES, PLAN = {"a": "Oak", "d": "Elm"}, dict(zip("abcd", ["Oak", "Oak", "Elm", "Elm"], strict=True))
GEODESICS = pyproj.Geod(ellps="WGS84").inv([EAST[0]] * 4, [NORTH[0]] * 4, EAST, NORTH)[2]

pytestmark = pytest.mark.filterwarnings("error")


def lines(units, sites=SITES):
    region = evenward.read(units, complete=True)
    return straight_lines(region, read_sites(region, sites))


def check(units, **rules):
    return evenward.check(
        evenward.read(units, complete=True), PLAN, population="people", **{"sites": SITES} | rules
    )


@pytest.mark.parametrize(
    "names",
    [("Longitude", "Latitude"), ("LNG", "lat"), ("INTPTLON20", "INTPTLAT20"), ("INTPTLON", "INTPTLAT")],
)
@pytest.mark.parametrize("written", [float, "{:+012.7f}".format, lambda value: str(value).replace(".", ",")])
def test_from_columns(names, written):
    columns = {name: list(map(written, values)) for name, values in zip(names, (EAST, NORTH), strict=True)}
    assert lines(UNITS.assign(**columns)).to(0) == pytest.approx(GEODESICS, abs=0.6)


@pytest.mark.parametrize("crs", [4326, 4269, 2283, 3857, 26918])
def test_from_polygons_in_any_coordinates(crs):
    shapes = shapely.buffer(shapely.points(EAST, NORTH), 0.001)
    units = geopandas.GeoDataFrame(UNITS, geometry=shapes, crs=4326).to_crs(crs)
    assert lines(units).to(0) == pytest.approx(GEODESICS, abs=2)
    partly = units.assign(lon=[*EAST[:3], None], lat=NORTH)
    assert lines(partly).to(0) == pytest.approx(GEODESICS, abs=2)


def test_a_plane_keeps_its_units_and_a_site_is_at_its_units_mean():
    corners = 1000 * np.arange(4)
    units = geopandas.GeoDataFrame(UNITS, geometry=shapely.box(corners, 0, corners + 1000, 1000))
    assert lines(units, {"a": "Oak", "b": "Oak", "d": "Elm"}).to(0).tolist() == [500, 500, 1500, 2500]


@pytest.mark.parametrize(
    ("east", "sites", "message"),
    [
        (None, SITES, "Nothing says how far"),
        ([-77, "unknown", -77.1, -77.2], SITES, "no point for 1 unit with people: b. Give each a shape"),
        ([5e6, -77, -77.1, -77.2], SITES, "no point for Oak"),
        (EAST, [["a", "Oak"], [None, "Elm"]], "no unit for Elm"),
    ],
)
def test_a_missing_point_matters_only_if_travel_is_asked_for(east, sites, message):
    units = UNITS.assign(Longitude=east, Latitude=NORTH)
    verdict = check(units, sites=sites)
    assert (verdict.valid, verdict.mean_travel) == (True, None)
    for asked in ({"max_travel": 10**6}, {"objective": "travel"}):
        with pytest.raises(evenward.InputError, match=message):
            check(units, sites=sites, **asked)


def test_a_unit_with_no_people_needs_no_point():
    units = UNITS.assign(people=[2, 0, 1, 1], Longitude=[EAST[0], None, *EAST[2:]], Latitude=NORTH)
    assert check(units, max_travel=10**5).valid


def test_a_table_loads_no_geo_stack(tmp_path):
    UNITS.assign(Longitude=EAST, Latitude=NORTH).to_csv(tmp_path / "units.csv", index=False)
    script = (
        "import sys, evenward; region = evenward.read(sys.argv[1], complete=True);"
        f"assert evenward.check(region, {PLAN}, population='people', sites={SITES}).mean_travel;"
        "assert not {'shapely', 'pyproj', 'pandas', 'pyarrow'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path / "units.csv"], check=True)
