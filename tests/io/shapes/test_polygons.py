import json
import warnings
import zipfile
from pathlib import Path

import geopandas as gpd
import libpysal
import pandas as pd
import pytest
import samples
import shapely
from gerrychain import Graph, Partition
from samples import the_map
from shapely import MultiPolygon, Polygon, box

import evenward

pytestmark = pytest.mark.usefixtures("cli")
LEFT = box(0, 0, 100, 100)


def frame(*shapes, crs=26919):
    rows = [{"id": f"ward-{name}", "red": 1, "blue": 1} for name in "ABCDEF"[: len(shapes)]]
    return gpd.GeoDataFrame(rows, geometry=list(shapes), crs=crs)


def read(units, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        region = evenward.read(units, **{"groups": "red,blue", **options})
    assert len(caught) <= 1
    return region, "".join(str(warning.message) for warning in caught)


COMB = Polygon([(100, 0), (150, 50), (100, 100), (200, 100), (200, 0)])
BOWTIE = Polygon([(100, 0), (200, 100), (200, 0), (100, 100)])


@pytest.mark.parametrize(
    ("other", "options", "edges", "warning"),
    [
        (box(100, 30, 200, 60), {}, 1, ""),
        (box(100, 100, 200, 200), {}, 0, "no neighbours for 2 units"),
        (box(100, 100, 200, 200), {"contiguity": "queen"}, 1, ""),
        (box(100, 100, 200, 200), {"snap": 1}, 0, "no neighbours"),
        (COMB, {}, 0, "no neighbours"),
        (box(99.9, -5, 200, 105), {}, 1, "overlap"),
        (box(40, 40, 60, 60), {}, 1, "overlap"),
        (BOWTIE, {}, 1, "invalid shape of 1 unit (ward-B)"),
        (MultiPolygon([box(500, 0, 600, 9), box(0, 100, 9, 200)]), {}, 1, ""),
        (shapely.force_3d(box(100, 0, 200, 100), 7), {}, 1, ""),
        (shapely.GeometryCollection([box(100, 0, 200, 100), shapely.Point(9, 9)]), {}, 1, ""),
        (box(100.01, 0, 200, 100), {}, 0, "`snap=`"),
        (box(100.01, 0, 200, 100), {"snap": 0.05}, 1, ""),
        (box(900, 0, 999, 100), {"link_islands": True}, 1, "linked"),
        (None, {}, 0, "no shape for 1 unit (ward-B)"),
        (Polygon(), {"link_islands": True}, 0, "no shape for 1 unit (ward-B)"),
    ],
)
def test_borders_come_from_geometry(other, options, edges, warning):
    region, said = read(frame(LEFT, other), **options)
    assert region.edges == edges
    assert warning in said and bool(said) == bool(warning)


def test_islands_are_linked_to_the_nearest_unit_and_snapping_is_in_metres():
    region, _ = read(
        frame(LEFT, box(100, 0, 200, 100), box(300, 0, 400, 9), box(400, 0, 500, 9)), link_islands=True
    )
    assert region.graph.around(1).tolist() == [0, 2]
    degrees = frame(box(-71, 60, -70.9, 60.1), box(-70.9 + 2e-5, 60, -70.8, 60.1), crs=4326)
    assert [read(degrees, snap=metres)[0].edges for metres in (1, 1.2)] == [0, 1]


def zipped(name, files):
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, content in files.items():
            archive.writestr(member, content)
    return name


@pytest.mark.parametrize(
    "name", ["map.shp", "map.geojson", "map.gpkg", "map.parquet", "map.zip", "odd!name;.gpkg"]
)
def test_every_polygon_format(name):
    if name.endswith(".parquet"):
        the_map().to_parquet(name)
    elif name.endswith(".zip"):
        the_map().to_file("inner.shp")
        parts = {f"../Folder/{part.name.upper()}": part.read_bytes() for part in Path().glob("inner.*")}
        zipped(name, parts | {"__MACOSX/._inner.shp": b"junk", "readme.txt": b"hello"})
    else:
        the_map().to_file(f"map{Path(name).suffix}")
        Path(f"map{Path(name).suffix}").rename(name)
    region, said = read(name)
    samples.assert_is_the_map(region)
    assert (said, region.shapes.crs.to_epsg()) == ("", 26919)


def test_layers():
    the_map().set_geometry(the_map().centroid).to_file("map.gpkg", layer="centres")
    the_map().to_file("map.gpkg", layer="wards")
    samples.assert_is_the_map(read("map.gpkg")[0])
    the_map().head(2).to_file("map.gpkg", layer="towns")
    with pytest.raises(evenward.InputError, match="several polygon layers: wards, towns"):
        read("map.gpkg")
    assert read("map.gpkg", layer="Towns")[0].units == 2


@pytest.mark.parametrize("flag", ["polygons", "adjacency"])
def test_a_census_download_joins_to_polygons(flag):
    the_map().drop(columns=["red", "blue"]).to_file("map.shp")
    rows = "".join(
        f'"0500000US{unit}","County {unit}","{red}","{blue}",\n'
        for unit, (red, blue) in reversed(samples.COUNTS.items())
    )
    table = (
        '"GEO_ID","NAME","red","blue",\n"Geography","Geographic Area Name"," !!Total:"," !!Total:!!Two",\n'
        + rows
    )
    zipped(
        "census.zip",
        {"P1-Data.csv": table.encode("utf-8-sig"), "P1-Column-Metadata.csv": "a,b", "Notes.txt": "."},
    )
    region, said = read("census.zip", **{flag: "map.shp"})
    assert (region.ids, region.edges, region.total) == (tuple(reversed(samples.COUNTS)), 7, 62000)
    assert "census prefix" in said
    assert region.shapes.polygons[0].equals(the_map().geometry[5])


def test_a_join_reports_ids_on_either_side():
    samples.write(samples.TABLE.replace("01006", "09999"))
    with pytest.warns(evenward.InputWarning) as caught:
        evenward.read("units.csv", polygons=the_map(), groups="red,blue")
    assert "no row in units.csv (01006)" in str(caught[0].message)
    assert "no shape for 1 unit (09999)" in str(caught[1].message)
    samples.write(samples.TABLE.replace("\n0", "\nx"))
    with pytest.raises(evenward.InputError, match="`polygons_id=`"):
        read("units.csv", polygons=the_map())


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("map.geojson", '<OGRVRTDataSource><OGRVRTLayer name="a"/></OGRVRTDataSource>', "not valid JSON"),
        ("map.gpkg", "<OGRVRTDataSource/>", "not really"),
        ("map.gpkg", "SQLite format 3\0" + "x" * 999, "damaged"),
        ("map.shp", "\0\0\x27\x0a", r"lacks its \.shx"),
        ("map.zip", "PK\3\4 cut short", "can't be unzipped"),
        ("map.xlsx", "PK\3\4 cut short", "can't be unzipped"),
        ("map.parquet", "PAR1\x15 cut short", "Parquet"),
        ("map.json", '{"nodes": ' + "[" * 101 + "]" * 101 + "}", "100 levels"),
        ("map.graphml", '<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "entities"),
        ("map.graphml", "<graphml><graph", "GraphML"),
    ],
)
def test_damaged_or_disguised_files_are_refused(name, content, message):
    Path(name).write_bytes(content.encode())
    with pytest.raises(evenward.InputError, match=message):
        read(name)


def test_a_zip_that_swells_is_refused_unopened():
    with pytest.raises(evenward.InputError, match="unzips to 70,000,000 bytes"):
        read(zipped("units.zip", {"units.csv": b" " * 70_000_000}))


@pytest.mark.parametrize("path", ["georgia/G_utm.shp", "sids2/sids2.shp", "columbus/columbus.shp"])
@pytest.mark.parametrize("contiguity", ["rook", "queen"])
def test_libpysal_agrees_on_the_neighbours(path, contiguity):
    shapes = gpd.read_file(Path(libpysal.examples.__file__).parent / path)[["geometry"]].assign(red=1, blue=1)
    theirs = getattr(libpysal.weights, contiguity.title()).from_dataframe(shapes, use_index=False).neighbors
    graph = read(shapes, contiguity=contiguity)[0].graph
    assert {unit: graph.around(unit).tolist() for unit in theirs} == {
        unit: sorted(own) for unit, own in theirs.items()
    }


def test_gerrychain_reads_our_graph_and_plan_and_we_read_its(cli):
    the_map().to_file("map.gpkg")
    flags = ["--groups", "red,blue", "--min-share", "30%", "--json"]
    facts = json.loads(cli("solve", "map.gpkg", *flags, "-o", "plan.csv", "--save-graph", "graph.json")[1])
    graph = Graph.from_json("graph.json")
    plan = pd.read_csv("plan.csv", dtype={"GEOID20": str}).set_index("GEOID20")["District"]
    partition = Partition(graph, plan)
    assert (len(partition["cut_edges"]), len(partition.parts)) == (facts["cut_edges"], facts["districts"])
    assert graph.node_data("01001")["town"] == "Côte"
    for theirs in (graph, partition.graph, Graph.from_file("map.gpkg"), "graph.json"):
        samples.assert_is_the_map(read(theirs, id="GEOID20")[0])


@pytest.mark.parametrize("name", ["plan.geojson", "plan.gpkg", "plan.parquet"])
def test_layers_that_we_write_open_elsewhere_and_read_back(name):
    region = read(the_map())[0]
    result = evenward.solve(region, min_share="45%")
    result.write(name)
    layer = gpd.read_parquet(name) if name.endswith("parquet") else gpd.read_file(name)
    assert layer.dropna().set_index("GEOID20")["District"].to_dict() == result.assignment
    assert layer.to_crs(26919).area.round().tolist() == [10_000] * 6
    assert evenward.check(region, name, min_share="45%").covered == 42000
    assert evenward.check(read(name)[0], "District", min_share="45%").covered == 42000
