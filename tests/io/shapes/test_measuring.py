"""Polsby-Popper scores from areas and shared borders, against dissolved shapes."""

import math

import geopandas
import pytest
import shapely
from shapely import box

import evenward

pytestmark = pytest.mark.filterwarnings("ignore::evenward.InputWarning")


def scores(region, plan):
    verdict = evenward.check(region, plan, min_share="1%", shape="connected")
    return [row["polsby_popper"] for row in verdict.by_district]


def score(shape):
    return 4 * math.pi * shape.area / shape.length**2


@pytest.mark.parametrize(
    ("shapes", "whole"),
    [
        ([box(0, 0, 2, 1), box(0, 1, 1, 2), box(1, 1, 2, 2)], box(0, 0, 2, 2)),  # No shared vertex
        ([box(0, 0, 1.2, 2), box(1, 0, 2, 2)], box(0, 0, 2, 2)),  # An overlap
        ([box(0, 0, 3, 3) - box(1, 1, 2, 2), box(1, 1, 2, 2)], box(0, 0, 3, 3)),  # An enclave
        ([box(0, 0, 3, 3) - box(1, 1, 2, 2), box(3, 0, 4, 3)], box(0, 0, 4, 3) - box(1, 1, 2, 2)),  # A lake
        (
            [shapely.Polygon([(0, 0), (1, 0), (1 - 1e-4, 1), (1, 2), (0, 2)]), box(1, 0, 2, 2)],
            box(0, 0, 2, 2),
        ),  # A sliver
    ],
)
def test_untidy_shapes(shapes, whole):
    frame = geopandas.GeoDataFrame({"id": range(len(shapes)), "a": 1, "b": 1}, geometry=shapes, crs=26913)
    region = evenward.read(frame, id="id", groups="a,b", complete=True)
    assert scores(region, dict.fromkeys(frame.id, 1)) == pytest.approx([score(whole)])


@pytest.mark.parametrize(
    ("name", "unit", "groups", "column"),
    [
        ("Denver_blocks", "GEOID20", "NH_WHITE20,HISP20", "SLDU22"),
        ("Chicago_precincts", "JOINID", "NH_WHITE,HISP", "ward"),
    ],
)
def test_real_districts_in_degrees_and_in_metres(shared, name, unit, groups, column):
    frame = geopandas.read_file(shared / f"data/polygons/{name}.zip")
    flat = frame.to_crs(frame.estimate_utm_crs())
    districts = flat.set_geometry(flat.make_valid()).dissolve(column)
    wanted = sorted(map(score, districts.geometry))
    for own in (frame.to_crs(4326), flat):
        found = scores(
            evenward.read(own, id=unit, groups=groups), dict(zip(own[unit], own[column], strict=True))
        )
        assert sorted(found) == pytest.approx(wanted, rel=0.03)  # Dissolving keeps the slivers.
