"""Shapes in degrees: with no coordinate system named, at the date line, and in GeoJSON."""

import json
from math import pi
from pathlib import Path

import geopandas
import pyproj
import pytest
import shapely

import evenward

pytestmark = pytest.mark.filterwarnings("ignore::evenward.InputWarning")
NORTH = [(-95, 46, -94.8, 47.2), (-94.8, 46, -94.6, 47.2)]


def boxes(corners, crs=4269):
    shapes = [shapely.box(*four, ccw=False) for four in corners]
    return geopandas.GeoDataFrame({"id": range(len(shapes)), "people": 1}, geometry=shapes, crs=crs)


def as_one_district(units):
    region = evenward.read(units, id="id")
    return evenward.check(region, dict.fromkeys(region.ids, 1), population="people", districts=1)


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("name", ["map.shp", "map.gpkg", "map.fgb", None])
def test_degrees_with_no_coordinate_system_get_the_geodesic_score(cli, name):
    frame = boxes(NORTH, None)
    if name:
        frame.to_file(name)
    area, perimeter = pyproj.Geod(ellps="WGS84").geometry_area_perimeter(frame.union_all())
    with pytest.warns(evenward.InputWarning, match="no coordinate system"):
        score = as_one_district(name or frame).by_district[0]["polsby_popper"]
    assert score == pytest.approx(4 * pi * abs(area) / perimeter**2, rel=0.005)


def test_a_drawn_grid_stays_flat():
    score = as_one_district(boxes([(0, 0, 40, 80), (40, 0, 80, 80)], None)).by_district[0]["polsby_popper"]
    assert score == pytest.approx(pi / 4)


def written(units):
    as_one_district(units).write("out.geojson")
    features = json.loads(Path("out.geojson").read_text())["features"]
    return [shapely.geometry.shape(feature["geometry"]) for feature in features]


@pytest.mark.parametrize("crs", [4269, 4326, 3338])
def test_geojson_is_cut_at_the_date_line(cli, crs):
    frame = boxes([(179, 52, 179.5, 53), (179.5, 52, 180.5, 53), (180.5, 52, 181, 53)]).to_crs(crs)
    shapes = written(frame)
    assert [shape.area for shape in shapes] == pytest.approx([0.5, 1, 0.5], rel=1e-4)  # The datums differ.
    assert [shapely.get_num_geometries(shape) for shape in shapes] == [1, 2, 1]
    assert abs(shapely.get_coordinates(shapes)[:, 0]).max() <= 180
    assert evenward.read("out.geojson", id="id").edges == 2


def test_geojson_winds_outer_rings_anticlockwise_and_holes_clockwise(cli):
    frame = boxes([(-95, 46, -92, 49), (-94, 47, -93, 48)])
    frame.loc[0, "geometry"] = frame.geometry[0] - frame.geometry[1]
    ring, hole = written(frame)
    assert (ring.exterior.is_ccw, ring.interiors[0].is_ccw, hole.exterior.is_ccw) == (True, False, True)
