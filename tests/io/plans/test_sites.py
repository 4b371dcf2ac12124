"""Sites, as a table or as points; and their names in what is written."""

import json
from pathlib import Path

import geopandas
import pytest
import samples
import shapely

import evenward

pytestmark = pytest.mark.filterwarnings("ignore::evenward.InputWarning")
ROWS = [["01001", "Hillside", 2], ["01002", "Hillside", 2], ["01006", "=Rivière", 1]]
PLAN = dict(zip(samples.COUNTS, ["Hillside", "Hillside", "=Rivière"] * 2, strict=True))


@pytest.fixture
def region(cli):
    return evenward.read(samples.the_map(), id="GEOID20", groups="red,blue")


def rule(region, sites):
    return evenward.check(region, PLAN, min_share="10%", tolerance="10%", sites=sites)


@pytest.mark.parametrize(
    "content",
    [
        "GEOID20,District,Size\n01001,Hillside,2\n01002,Hillside,2\n01006,=Rivière,1\n",
        "01001,Hillside,2\n01002,Hillside,\n01006,=Rivière,1\n",
        "Capacity;School;Block\n2,0;Hillside;1001\n2,0;Hillside;1002\n1,0;=Rivière;1006\n",
        "Sites for 2030\n\n,id,District,Size\n0,01001,Hillside,2\n1,01002, Hillside "
        ",2\n2,01006,'=Rivière,1\n",
    ],
)
def test_a_table_however_it_is_laid_out(region, content):
    Path("sites.csv").write_text(content, "utf-8")
    verdict = rule(region, "sites.csv")
    assert (verdict.faults, verdict.rules["sites"], verdict.rules["districts"]) == ([], ROWS, 2)


def points(*places):
    table = {"District": [own[1] for own in ROWS], "Size": [own[2] for own in ROWS]}
    return geopandas.GeoDataFrame(table, geometry=list(places), crs=26919).to_crs(4326)


@pytest.mark.parametrize("name", ["sites.geojson", "sites.gpkg", "sites.shp", "sites.kml", None])
def test_a_layer_of_points_in_other_coordinates(region, name):
    layer = points(*samples.the_map().centroid[[0, 1, 5]])
    if name:
        layer.rename(columns={"District": "Name"}).to_file(name, driver="KML" if "kml" in name else None)
    assert rule(region, name or layer).rules["sites"] == ROWS


def test_a_table_of_longitudes_and_latitudes(region):
    layer = points(*samples.the_map().centroid[[0, 1, 5]])
    layer.assign(Lat=layer.geometry.y, Lon=layer.geometry.x).drop(columns="geometry").to_csv(
        "sites.csv", index=False
    )
    assert rule(region, "sites.csv").rules["sites"] == ROWS


def test_a_point_off_the_map_is_refused(region):
    with pytest.raises(evenward.InputError, match="=Rivière lies in no unit"):
        rule(region, points(*samples.the_map().centroid[:2], shapely.Point(300_000, 4_700_000)))


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("01001,A,1\n01009,B,1", "row 3: there is no unit 01009"),
        ("01001,A,1\n01002,A,2\n01006,B,1", "A has a second size"),
        ("01001,A,1\n01006,B,", "no size for 1 district"),
        ("01001,A,0\n01006,B,1", "a size of 0"),
        ("01001,,1", "name is blank"),
        ("01001,Oak,1\n01002,oak,1", "both 'Oak' and 'oak'"),
    ],
)
def test_doubtful_sites_are_refused(region, body, words):
    Path("sites.csv").write_text(f"GEOID20,District,Size\n{body}\n")
    with pytest.raises(evenward.InputError, match=words):
        rule(region, "sites.csv")


def test_a_unit_in_another_district_is_a_fault(region):
    assert rule(region, [*ROWS, ["01003", "Hillside", 2]]).faults == [
        "District Hillside lacks 1 unit that it must hold: 01003."
    ]


def test_the_names_are_in_every_output_and_read_back(region):
    result = evenward.solve(region, min_share="10%", tolerance="10%", sites=ROWS)
    assert set(result.assignment.values()) == {"Hillside", "=Rivière"} and "=Rivière" in result.summary()
    for name in ("plan.csv", "plan.json", "plan.geojson", "plan.gpkg", "plan.parquet"):
        result.write(name)
        verdict = evenward.check(region, name, **result.rules)
        assert (verdict.faults, verdict.assignment) == ([], result.assignment)
    result.write_district_table("table.csv")
    assert "\n'=Rivière," in Path("table.csv").read_text("utf-8")
    assert json.loads(Path("plan.json").read_text("utf-8"))["rules"]["sites"] == ROWS


def test_other_districts_are_numbered(region):
    result = evenward.solve(region, min_share="10%", tolerance="10%", districts=3, sites={"01001": "2"})
    assert [own["district"] for own in result.by_district] == ["2", "1", "3"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Block,School,Capacity,Notes\n7,A,2,\n8,B,1,", "No column of sites.csv clearly holds"),
        ("School,Y,X,Notes\nA,1.5,2.5,\nB,3.5,4.5,", "A lies in no unit"),
        ("GEOID20,District,School\n01001,Durham,A\n01006,Durham,B", "more names in School than in District"),
        ("GEOID20,District,Size\n01001,A,2\n01006,B,1\n,Total,4", "looks like a total"),
    ],
)
def test_columns_that_mean_something_else_are_refused(region, content, words):
    Path("sites.csv").write_text(content)
    with pytest.raises(evenward.InputError, match=words):
        rule(region, "sites.csv")


@pytest.mark.parametrize(
    "content",
    [
        "GEOID20,District,Size\n01001,A,1\n01006,B,2\n,Total,3",
        "GEOID20,District,Size\n01001,A,1\n01006,B,2\nTotal,,3",
        "GEOID20,District,Size,Max capacity\n01001,A,,1\n01002,A,,\n01006,B,,2",
        "GEOID20,District,Magnitude\n01001,A,1\n01006,B,2",
        "District,Size\nA,1\nB,2",
    ],
)
def test_the_sizes_are_found(region, content):
    Path("sites.csv").write_text(content)
    assert {name: size for _, name, size in rule(region, "sites.csv").rules["sites"]} == {"A": 1, "B": 2}


def test_a_serial_number_is_not_taken_for_the_unit(cli):
    region = evenward.read(samples.the_map().assign(id=range(1, 7)), id="id", groups="red,blue")
    Path("sites.csv").write_text("id,School,Block\n1,A,4\n2,B,6")
    with pytest.raises(evenward.InputError, match="the units in id; or with the units in Block"):
        evenward.solve(region, min_share="10%", sites="sites.csv")


NUMBERED = [[4, "A"], [6, "B"]]


def numbered_sites(sites, id_column="PU", **keywords):
    region = evenward.read(
        samples.the_map().assign(**{id_column: range(1, 7)}), id=id_column, groups="red,blue"
    )
    return evenward.check(region, {}, min_share="10%", sites=sites, **keywords).rules["sites"]


def schools(**columns):
    return geopandas.GeoDataFrame(columns, geometry=list(samples.the_map().centroid[[3, 5]]), crs=26919)


@pytest.mark.parametrize("crs", [4326, 26919])
@pytest.mark.parametrize(
    ("title", "numbers", "id_column"),
    [("OBJECTID", [1, 2], "PU"), ("OBJECTID", [1, 2], "OBJECTID"), ("Rooms", [5, 3], "PU")],
)
def test_points_win_over_numbers_that_pass_for_ids(cli, crs, title, numbers, id_column):
    layer = schools(**{title: numbers}, Name=["A", "B"]).to_crs(crs)
    layer.assign(X=layer.geometry.x, Y=layer.geometry.y).drop(columns="geometry").to_csv("s.csv", index=False)
    assert numbered_sites("s.csv", id_column) == NUMBERED


@pytest.mark.parametrize(
    "column",
    [
        "OBJECTID\n1,A\n2,B",
        "OBJECTID\n5,A\n2,B",
        "Order\n1,A\n2,B",
        "School ID\n5,A\n3,B",
        "FID,Rating\n1,4,A\n2,6,B",
    ],
)
def test_the_numbers_of_rows_or_of_schools_are_no_units(cli, column):
    Path("sites.csv").write_text(column.replace("\n", ",Name\n", 1))
    with pytest.raises(evenward.InputError, match="the name PU"):
        numbered_sites("sites.csv")


@pytest.mark.parametrize(
    ("content", "id_column"),
    [
        ("Site,District\n4,A\n6,B", "PU"),
        ("OBJECTID,Name,Planning Unit\n1,A,4\n2,B,6", "PU"),
        ("Planning Unit,District,X,Y\n4,A,10,20\n6,B,30,20", "PU"),
        ("id,District,Longitude,Latitude\n4,A,,\n6,B,,", "id"),
    ],
)
def test_small_numbers_that_can_only_be_units(cli, content, id_column):
    Path("sites.csv").write_text(content)
    assert numbered_sites("sites.csv", id_column) == NUMBERED


def test_a_total_under_the_points_is_no_site(cli):
    layer = schools(Name=["A", "B"], Capacity=8).to_crs(4326)
    table = layer.assign(Lon=layer.geometry.x, Lat=layer.geometry.y).drop(columns="geometry")
    Path("sites.csv").write_text(table.to_csv(index=False) + "Total,16,,")
    assert numbered_sites("sites.csv") == [[*site, 8] for site in NUMBERED]


def test_more_names_than_districts_are_pointed_out(cli):
    Path("sites.csv").write_text("PU,FACNAME,District\n1,Ash,East\n4,Elm,East\n3,Oak,West\n6,Fir,West")
    with pytest.warns(evenward.InputWarning, match="more names in FACNAME"):
        assert len(numbered_sites("sites.csv")) == 4


@pytest.mark.parametrize("title", ["schname", "NAME", "Facility", "LABEL"])
def test_the_school_authority_is_not_taken_for_the_district(cli, title):
    layer = schools(district="Shore County", **{title: ["A", "B"]})
    for sites in (layer, layer.assign(PU=[4, 6]).drop(columns="geometry")):
        with pytest.raises(evenward.InputError, match=f"more names in {title} .*`site_column=`"):
            numbered_sites(sites)
        assert numbered_sites(sites, site_column=title) == NUMBERED
    assert numbered_sites(layer, site_column="district") == [[4, "Shore County"], [6, "Shore County"]]


@pytest.mark.parametrize("name", ["District", "Size", "PU"])
def test_a_site_may_be_named_like_a_heading(cli, name):
    Path("sites.csv").write_text(f"4,{name}\n6,B\n")
    assert numbered_sites({4: name, 6: "B"}) == numbered_sites("sites.csv") == [[4, name], [6, "B"]]
