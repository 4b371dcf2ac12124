"""The field's files. Each gives the clean file's map, or is refused with the flag that chooses."""

import bz2
import gzip
import json
import lzma
import shlex
import shutil
import warnings
import zipfile
from datetime import datetime
from pathlib import Path

import geopandas
import networkx as nx
import openpyxl
import pandas as pd
import pytest
import samples
import shapely
from samples import COUNTS, EDGES, TABLE, assert_is_the_map, the_map

import evenward
from evenward.io.containers import archives
from evenward.io.neighbours.long_lists import from_long_json

pytestmark = pytest.mark.filterwarnings("ignore::evenward.InputWarning")
GRAPH = nx.Graph(EDGES)
ARCS = sorted([*EDGES, *((b, a) for a, b in EDGES)])
ROW = {unit: row for row, unit in enumerate(COUNTS)}
AROUND = {unit: sorted(GRAPH[unit]) for unit in COUNTS}
HALVES = dict(zip(COUNTS, "111222", strict=True))


@pytest.fixture(autouse=True)
def _with_the_sample(cli):
    samples.write()


def text(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def saved(name, content):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def zipped(name, *members):
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
        for member in members:
            archive.write(member)
    return name


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save("units.xlsx")
    return "units.xlsx"


def read(units="units.csv", **options):
    return evenward.read(units, **{"adjacency": "edges.csv", "groups": "red,blue", **options})


def says(words):
    return pytest.warns(evenward.InputWarning, match=words)


def refuses(words):
    return pytest.raises(evenward.InputError, match=words)


CORNERS = [[9, "01001", "01005", 0], [9, "01005", "01001", 0]]
NEIGHBOURS = {
    "among.csv": (
        text([["n", "a", "b", "km"], *([n, a, b, n / 8] for n, (a, b) in enumerate(ARCS))]),
        "pairs in a and b",
    ),
    "corners.csv": (
        text([["OID", "src_id", "nbr_id", "LENGTH"], *([1, *arc, 5] for arc in ARCS), *CORNERS]),
        "2 rows of length 0",
    ),
    "continued.txt": (
        text(
            (
                ["A", unit, "B", other] if other == own[0] else ["", "", "B", other]
                for unit, own in AROUND.items()
                for other in own
            ),
            "\t",
        ),
        "column 2 and column 4",
    ),
    "counted.csv": (
        text([unit, len(own), *own] for unit, own in AROUND.items()),
        "the number of its neighbours",
    ),
    "cell.csv": (
        text([["id", "near"], *([unit, f'"{own}"'] for unit, own in AROUND.items())]),
        "listed in near",
    ),
    "matrix.csv": (nx.to_pandas_adjacency(GRAPH).iloc[::-1].to_csv(), "a matrix"),
    "labels last.csv": (
        nx.to_pandas_adjacency(GRAPH).assign(note="x", unit=list(GRAPH)).to_csv(index=False),
        "a matrix",
    ),
    "commas.csv": (
        text([["from", "to", "length"], *([*arc, "2,5"] for arc in EDGES), ["01001", "01005", "0,0"]], ";"),
        "length 0",
    ),
    "cell first.csv": (
        text([["near", "id"], *([" ".join(own), unit] for unit, own in AROUND.items())]),
        "listed in near",
    ),
    "bare.csv": (text(nx.to_numpy_array(GRAPH, list(COUNTS)).astype(int)), "the rows of units.csv, from 1"),
    "rows.gwt": (text([[0, 6, "x", "y"], *([ROW[a], ROW[b], 0.5] for a, b in ARCS)], " "), "from 0"),
    "rows.gal": (
        "6\n"
        + "".join(
            f"{ROW[u] + 1} {len(own)}\n{text([[ROW[v] + 1 for v in own]], ' ')}" for u, own in AROUND.items()
        ),
        "from 1",
    ),
    "rows.mtx": (
        "%%MatrixMarket matrix coordinate pattern symmetric\n6 6 7\n"
        + text(([ROW[b] + 1, ROW[a] + 1] for a, b in EDGES), " "),
        "from 1",
    ),
    "rows.json": (json.dumps([[ROW[other] for other in own] for own in AROUND.values()]), "from 0"),
}


@pytest.mark.parametrize("name", NEIGHBOURS)
def test_neighbours_in_any_layout(name):
    with says(NEIGHBOURS[name][1]):
        assert_is_the_map(read(adjacency=saved(name, NEIGHBOURS[name][0]), id="id"))


def test_neighbours_that_can_be_read_two_ways_are_refused():
    ring = list(COUNTS) * 2
    both = saved("both.csv", text([["unit", "rook", "other"], *(ring[at : at + 3] for at in range(6))]))
    with refuses("pairs in .*; or with pairs in .*adjacency_columns="):
        read(adjacency=both)
    assert read(adjacency=both, adjacency_columns="unit,rook").edges == 6
    numbered = saved("numbered.csv", TABLE.replace("0100", ""))
    with refuses("ids, or row numbers from 0"):
        read(numbered, adjacency=saved("rows.gwt", NEIGHBOURS["rows.gwt"][0]))
    with refuses("numbers 6 rows.*5 units"):
        read(
            saved("five.csv", TABLE.rpartition("01006")[0]),
            adjacency=saved("rows.mtx", NEIGHBOURS["rows.mtx"][0]),
        )


def test_a_json_list_of_each_unit_and_its_neighbours():
    assert_is_the_map(read(adjacency=saved("items.json", json.dumps([*AROUND.items()]))))
    assert_is_the_map(read(adjacency=AROUND.items()))


def numbered_grid():
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 4))
    return grid, saved("grid.csv", text([["id", "red", "blue"], *([unit, 1, 1] for unit in grid)]))


def test_a_counted_list_with_a_cell_missing_is_refused():
    grid, units = numbered_grid()
    rows = [[unit, len(grid[unit]), *grid[unit]] for unit in grid]
    assert read(units, adjacency=saved("counted.csv", text(rows))).edges == 24
    rows[9][3] = ""
    with refuses(r"in 1 row it is not the number listed \(9\)"):
        read(units, adjacency=saved("counted.csv", text(rows)))


def test_a_header_of_0_and_1_is_no_edge_where_all_edges_go_both_ways():
    grid, units = numbered_grid()
    grid.remove_edge(0, 1)
    with says("as a header"):
        assert read(units, adjacency=saved("arcs.csv", text([(0, 1), *grid.to_directed().edges]))).edges == 23
    with says("as an edge"):
        assert read(units, adjacency=saved("pairs.csv", text([(0, 1), *grid.edges]))).edges == 24


@pytest.mark.parametrize("stretch", [1, 9, 40])
def test_a_long_neighbour_list_reads_as_it_would_whole(stretch):
    def arcs(links):
        return [(links.names[a], links.names[b]) for a, b in zip(links.tails, links.heads, strict=True)]

    lists = {**AROUND, "7": [8, "8", 'q"x'], "alone": []}
    for indent in (None, 2):
        links = from_long_json(json.dumps(lists, indent=indent), "", stretch)
        assert arcs(links) == [(unit, other) for unit in lists for other in lists[unit]]
        assert "alone" in links.names
    start = json.dumps(AROUND)[:-1]
    for end in (', "01001": []}', ', "a": [["b"], "c"]}', ', "a": "b"}', ', "a": [true]}', "", "}}", ",}"):
        assert from_long_json(start + end, "", stretch) is None
    awkward = from_long_json(json.dumps({"a": ["x], ", "b"], "b": ["a"], "c" * 40: []}), "", stretch)
    assert awkward is None or arcs(awkward) == [("a", "x], "), ("a", "b"), ("b", "a")]


def test_a_graph_that_leaves_most_units_alone_is_refused():
    units = saved("many.csv", text([["id", "red", "blue"], *([f"u{n}", 1, 1] for n in range(9))]))
    with refuses("7 of the 9 units with no neighbour"):
        read(units, adjacency=saved("few.csv", "from,to\nu0,u1\n"))
    meant = {f"u{n}": [] for n in range(9)} | {"u0": ["u1"]}
    assert read(units, adjacency=saved("meant.json", json.dumps(meant))).edges == 1


def districts(plan, region=None, **rules):
    assignment = evenward.check(region or read(), plan, c=3, **rules).assignment
    return {unit: str(label) for unit, label in assignment.items()}


def test_a_plans_column_is_known_or_asked_for():
    def plan(*header):
        return saved(
            "plan.csv", text([header, *([unit, unit[-1] in "14", own] for unit, own in HALVES.items())])
        )

    assert districts(plan("id", "county", "CD119")) == HALVES
    for header in (("id", "DIST_2012", "DIST_2022"), ("id", "county", "x")):
        with refuses(f"{header[1]}; or with the districts in {header[2]}.*plan_column="):
            districts(plan(*header))
        assert districts("plan.csv", plan_column=header[2]) == HALVES
    assert districts(saved("plan.json", json.dumps(HALVES))) == HALVES
    assert districts(plan("id", "old_district", "district")) == HALVES
    with refuses("plan_column="):
        districts(plan("id", "district", "new_district"))
    members = {own: [unit for unit in HALVES if HALVES[unit] == own] for own in "12"}
    assert districts(saved("members.json", json.dumps(members))) == districts(members) == HALVES
    notes = saved("README.txt", "Adopted.\n")
    assert districts(zipped("plan.zip", notes, saved("plan.txt", text(HALVES.items(), "|")))) == HALVES


def test_a_scattered_district_0_may_mean_none():
    plan = saved("plan.csv", text([["id", "District"], *zip(COUNTS, "010010", strict=True)]))
    with refuses("0 in District may be a district that falls into 2 pieces"):
        districts(plan)
    assert "not connected" in evenward.check(read(), plan, c=3, districts=2, tolerance="100%").faults[0]


def test_outlines_in_another_coordinate_system():
    outlines = the_map().assign(ZONE=list(HALVES.values())).dissolve("ZONE").buffer(3).to_crs(4326)
    outlines.reset_index().assign(PLAN_YEAR=2022).to_file("outlines.gpkg")
    assert districts("outlines.gpkg", evenward.read(the_map(), groups="red,blue")) == HALVES
    with refuses("polygons="):
        districts("outlines.gpkg")


def test_a_gerrychain_partition_with_shuffled_keys():
    import gerrychain

    keys, graph = dict(zip(COUNTS, [4, 0, 5, 2, 1, 3], strict=True)), nx.Graph()
    graph.add_nodes_from((keys[unit], {"red": red, "blue": blue}) for unit, (red, blue) in COUNTS.items())
    graph.add_edges_from((keys[a], keys[b]) for a, b in EDGES)
    right = {keys[unit]: own for unit, own in HALVES.items()}
    partition = gerrychain.Partition(gerrychain.Graph.from_networkx(graph), right)
    region = evenward.read(graph, groups="red,blue")
    assert districts(partition, region) == districts(partition.assignment, region) == right


def test_a_gerrychain_assignment_on_a_frame_that_is_numbered_from_0():
    import gerrychain

    frame = the_map()[["red", "blue", "geometry"]].reset_index(drop=True)
    right = dict(enumerate(HALVES.values()))
    partition = gerrychain.Partition(gerrychain.Graph.from_geodataframe(frame), right)
    with says("read its node numbers as ids"):
        assert districts(partition.assignment, evenward.read(frame, groups="red,blue")) == right


UNITS = [[unit, *own] for unit, own in COUNTS.items()]
HEADER, FIRST, SECOND = ["id", "red", "blue"], [18000, 12000], [19500, 12500]
TABLES = {
    "subtotals": (
        [
            HEADER,
            *UNITS[:3],
            ["North Total", *FIRST],
            *UNITS[3:],
            ["South Total", *SECOND],
            ["All", 37500, 24500],
        ],
        "3 rows of totals",
    ),
    "named first": (
        [HEADER, ["North", *FIRST], *UNITS[:3], ["South", *SECOND], *UNITS[3:]],
        "2 rows of totals",
    ),
    "levels": (
        [HEADER, ["0400000US01", 5, 5], *([f"0500000US{unit}", *own] for unit, *own in UNITS)],
        "other summary levels",
    ),
    "absentee": ([HEADER, *UNITS, ["Absentee", 4, 4]], "no place"),
    "long": (
        [
            ["id", "party", "year", "votes"],
            *(
                [unit, party, 2020, own]
                for unit, *both in UNITS
                for party, own in zip(HEADER[1:], both, strict=True)
            ),
        ],
        "each id and party, counted in votes",
    ),
    "two headers": (
        [
            ["id", "red", "", "", "blue", "", ""],
            ["", *["Day", "Total", "Mail"] * 2],
            *([u, r - 1, r, 1, b, b, 0] for u, r, b in UNITS),
        ],
        "red as its 'Total'",
    ),
    "spread": (
        [["STATEFP", "COUNTYFP", "red", "blue"], *([1, int(unit[2:]), *own] for unit, *own in UNITS)],
        "made of STATEFP, COUNTYFP",
    ),
}


@pytest.mark.parametrize("name", TABLES)
def test_tables_in_any_layout(name):
    with says(TABLES[name][1]):
        assert_is_the_map(read(saved("units.csv", text(TABLES[name][0]))))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([HEADER, *UNITS[:3], ["North Total", 1, 2], *UNITS[3:]], "North Total' looks like a total"),
        ([*TABLES["long"][0], ["01002", "red", 2016, 5]], "01002 has red in row 4 too, with another year"),
        (
            [["id", "party", "a", "b"], *([u, party, r, b] for u, r, b in UNITS for party in HEADER[1:])],
            "values=",
        ),
        (
            [
                ["id", "red", "", "blue", ""],
                ["", *["Day", "Mail"] * 2],
                *([u, r, 1, b, 1] for u, r, b in UNITS),
            ],
            "red / Day",
        ),
        ([HEADER, *([u, f"{r / 1000:.3f}", f"{(b or 1000) / 1000:.3f}"] for u, r, b in UNITS)], "decimal="),
    ],
)
def test_a_doubtful_sheet_is_refused(rows, words):
    with refuses(words):
        read(workbook(rows), id="id")


def test_a_comma_in_a_name():
    units = saved("units.csv", TABLE.replace("red", '"red, dark"'))
    assert_is_the_map(read(units, groups="red, dark,blue"))
    both = saved("both.csv", text([["id", '"a,b"', "a", "b", "c"], *([u, r, 1, 1, b] for u, r, b in UNITS)]))
    with refuses("double quotes"):
        read(both, groups="a,b,c")
    assert_is_the_map(read(both, groups='"a,b",c'))


def test_na_is_no_place_unless_it_is_a_code():
    for towns, places in ((["NA", "Nan", "Ayr"], ["Nan", "Ayr"]), (["NA", "RM", "TO"], ["NA", "RM", "TO"])):
        rows = [[*HEADER, "town"], *([*unit, town] for unit, town in zip(UNITS, towns * 2, strict=True))]
        assert read(saved("units.csv", text(rows))).columns.categories("town", "`it=`").names == places


def test_joined_tables(cli):
    people = saved("people.csv", text([["name", "id", "n"], *([f"P{unit}", unit, 7] for unit in COUNTS)]))
    votes = saved(
        "votes.csv",
        text([["code", "red", "blue"], ["9", 1, 1], *([int(u), *own] for u, *own in UNITS[::-1])]),
    )
    with says("left out 1 row with no unit"):
        assert_is_the_map(read(people, join=votes))
    assert read(join=[people, votes]).columns.amounts("n", "").values.sum() == 42
    with refuses("2 columns named 'red'"):
        read(join=saved("other.csv", TABLE.replace("9000,1000", "1,1000")))
    with refuses("01001 is repeated"):
        read(people, join=saved("twice.csv", TABLE + "01001,1,1\n"))
    assert "is an input" in cli("solve", "units.csv", *samples.FLAGS, "--join", people, "-o", people)[2]


def from_shapes(units, **options):
    return evenward.read(units, groups="red,blue", **{"id": "GEOID20", **options})


@pytest.mark.parametrize(
    ("name", "driver"), [("map.fgb", "FlatGeobuf"), ("map.gdb", "OpenFileGDB"), ("map.kml", "KML")]
)
def test_layers_of_other_kinds(name, driver):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        the_map().drop(columns="OBJECTID").to_file(
            name, driver=driver, **({"SPATIAL_INDEX": "NO"} if driver == "FlatGeobuf" else {})
        )
    assert_is_the_map(from_shapes(name))
    assert_is_the_map(
        from_shapes(
            zipped(
                "outer.zip",
                zipped("inner.zip", *(Path(name).glob("*") if driver == "OpenFileGDB" else [name])),
            )
        )
    )


def test_shapes_in_json_and_in_text():
    frame = the_map()
    records = frame.drop(columns="geometry").to_dict("records")
    rings = [list(own.exterior.coords)[::-1] for own in frame.geometry]
    esri = {
        "spatialReference": {"wkid": 26919},
        "features": [
            {"attributes": own, "geometry": {"rings": [ring]}}
            for own, ring in zip(records, rings, strict=True)
        ],
    }
    members = [{"type": "Polygon", "arcs": [[at]], "properties": own} for at, own in enumerate(records)]
    topology = {
        "type": "Topology",
        "arcs": rings,
        "objects": {"map": {"type": "GeometryCollection", "geometries": members}},
    }
    for content in (
        json.dumps(esri),
        json.dumps(topology),
        frame.to_csv(index=False).replace(", ", ",\u00a0"),
    ):
        assert_is_the_map(from_shapes(saved("map.txt", content)))
    with refuses("only the first"):
        from_shapes(saved("map.json", json.dumps(esri | {"exceededTransferLimit": True})))
    assert_is_the_map(
        read(saved("api.json", json.dumps([HEADER, *([str(cell) for cell in own] for own in UNITS)])))
    )
    frame.to_file("map.shp")
    assert_is_the_map(read(shutil.copy("map.dbf", "alone.dbf")))


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compressed_files_keep_to_the_limit_through_every_level(module, monkeypatch):
    assert_is_the_map(read(zipped("units.zip", saved("units.csv.gz", module.compress(TABLE.encode())))))
    monkeypatch.setattr(archives, "_SMALL", 10**5)
    with refuses("400 times its own size"):
        read(zipped("units.zip", saved("units.csv.gz", module.compress(b"\n" * 10**6))))


def test_a_download_with_nested_counts_and_its_own_neighbours(cli):
    layer = json.loads(the_map().to_json(drop_id=True))
    for feature, (unit, red, blue) in zip(layer["features"], UNITS, strict=True):
        feature["properties"] = {"id": unit, "datasets": {"E": {"Dem": red, "Rep": blue}}}
    graph = saved("x_graph.json", json.dumps(AROUND | {"01001": ["01006"]}))
    download = zipped("download.zip", saved("map.geojson", json.dumps(layer)), graph)
    with says("neighbours are from x_graph.json"):
        assert evenward.read(download, groups="E.Dem,datasets.E.Rep").edges == 8
    assert_is_the_map(evenward.read(download, groups="E.Dem,E.Rep", contiguity="rook"))
    facts = json.loads(cli("inspect", download, "--json")[1])
    assert (facts["id"], facts["pieces"], [own["total"] for own in facts["columns"]]) == (
        "id",
        [6],
        [None, 37500, 24500],
    )
    assert facts["command"] in cli("inspect", download)[1] and cli(*shlex.split(facts["command"])[1:])[0] == 0
    assert "evenward inspect" in cli("solve", download, "--groups", "a,b", "-c", 3)[2]


def test_inspect_lists_layers_and_trouble(cli):
    for layer in ("old", "new"):
        the_map().to_file("two.gpkg", layer=layer)
    facts = json.loads(cli("inspect", "two.gpkg", "--json")[1])
    assert sorted(facts["layers"]) == ["new", "old"] and "--layer" in facts["trouble"][0]
    facts = json.loads(cli("inspect", saved("units.csv", TABLE + "Total,37500,24500\n"), "--json")[1])
    assert facts["columns"][1]["total"] == 37500 and "--adjacency" in facts["trouble"][-1]
    assert cli("inspect", "absent.csv")[0] == 2


def test_awkward_shapes():
    frame = the_map()
    degrees = frame.translate(-300_100, -4_600_000).scale(0.01, 0.01, origin=(0, 0)).translate(180)
    wrapped = [
        shapely.transform(own, lambda xy, east=own.centroid.x > 180: xy - [360 * east, 0]) for own in degrees
    ]
    assert_is_the_map(from_shapes(frame.set_geometry(geopandas.GeoSeries(wrapped, crs=4326))))
    parts = pd.concat(
        [frame.clip(shapely.box(0, 0, 300_050, 9e6)), frame.clip(shapely.box(300_050, 0, 9e6, 9e6))]
    )
    with says("several rows of 2 units"):
        assert_is_the_map(read(adjacency=None, polygons=parts))
    frame.loc[[2, 5], "geometry"] = frame.translate(0.001)
    with says("hairline gap.*01002, 01003, 01005, 01006.*several pieces.*01003, 01006"):
        assert from_shapes(frame).edges == 5
    frame.to_file("map.shp")
    Path("map.cpg").unlink()
    assert from_shapes("map.shp").columns.categories("town", "").names == ["Côte"]


@pytest.mark.parametrize("name", ["out.geojson", "out.gpkg", "out.parquet"])
def test_a_written_layer_gives_the_same_neighbours(name):
    for options in ({}, {"contiguity": "queen"}):
        region = from_shapes(the_map(), **options)
        evenward.check(region, {}, c=3).write(name)
        back = from_shapes(name)
        assert back.graph.neighbours.tolist() == region.graph.neighbours.tolist()
        assert back.columns.has("evenward_neighbours") == bool(options)


def test_a_real_download_alone_gives_a_whole_plan(cli, shared):
    rules = [
        "--groups",
        "E_20_PRES.Dem,E_20_PRES.Rep",
        "--min-share",
        "45%",
        "--population",
        "T_20_CENS.Total",
    ]
    code, out, _ = cli(
        "solve", shared / "data/dra/MD_shapes.zip", *rules, "--districts", 8, "--steps", 50_000, "--json"
    )
    assert (code, json.loads(out)["edges"], json.loads(out)["districts"]) == (0, 5653, 8)


def small_numbers():
    """A grid whose ids are the numbers from 1, in another order than its rows."""
    ids = [(7 * at) % 20 + 1 for at in range(20)]
    graph = nx.relabel_nodes(nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 5)), dict(enumerate(ids)))
    return graph, saved("small.csv", text([HEADER, *([unit, unit, 1] for unit in graph)]))


def padded(graph, unit):
    return [*graph[unit], *[""] * (4 - len(graph[unit]))]


SMALL = {
    "index": lambda g: [
        ["", "id", "n1", "n2", "n3", "n4"],
        *([at, u, *padded(g, u)] for at, u in enumerate(g)),
    ],
    "count last": lambda g: [["id", "a", "b", "c", "d", "n"], *([u, *padded(g, u), len(g[u])] for u in g)],
    "county": lambda g: [[u, u % 3 + 1, *g[u]] for u in g],
    "name and count": lambda g: [[u, f"P{u}", len(g[u]), *g[u]] for u in g],
    "short header": lambda g: [["source", "target"], *([u, *g[u]] for u in g)],
    "cells": lambda g: [["from", "to"], *([u, " ".join(map(str, g[u]))] for u in g)],
    "every pair": lambda g: [["Var1", "Var2", "value"], *([u, v, int(v in g[u])] for u in g for v in g)],
    "no corner": lambda g: [[f"X{u}" for u in g], *([u, *(int(v in g[u]) for v in g)] for u in g)],
    "left only": lambda g: [[u, *(int(v in g[u]) for v in g)] for u in g],
}


@pytest.mark.parametrize("name", SMALL)
def test_other_numbers_are_not_taken_for_small_ids(name):
    graph, units = small_numbers()
    found = read(units, adjacency=saved("near.csv", text(SMALL[name](graph))), id="id").to_networkx()
    assert set(map(frozenset, found.edges)) == {frozenset(map(str, edge)) for edge in graph.edges}


def test_a_hubs_list_is_no_header_of_a_matrix():
    units = saved("small.csv", text([HEADER, *([unit, 1, 1] for unit in range(1, 6))]))
    region = read(units, adjacency=saved("near.csv", "1,2,3,4,5\n2,1\n3,1\n4,1\n5,1\n"), id="id")
    assert sorted(region.to_networkx().edges) == [("1", leaf) for leaf in "2345"]


def test_a_row_counter_is_not_taken_for_small_ids():
    graph, units = small_numbers()
    rows = [
        ["OBJECTID", "ward", "n", "district"],
        *([at, u, 100 + u, u % 2 + 1] for at, u in enumerate(graph, 1)),
    ]
    region = evenward.read(units, groups="red,n", complete=True, join=saved("more.csv", text(rows)))
    assert (region.counts @ [-1, 1] == 100).all()
    assert districts("more.csv", region) == {str(u): str(u % 2 + 1) for u in graph}
    with refuses("no column 'seat'"):
        districts(saved("plan.csv", "id,county\n1,A\n"), region, plan_column="seat")


def test_subtotals_with_no_neighbours_to_tell_the_units_by():
    for names in (
        [["TOTAL", 990], ["TOTAL", 991]],
        [["North", "North"], ["South", "South"]],
        [["x", "c1"], ["x", "c2"]],
    ):
        units = [["x", *own] for own in UNITS]
        rows = [["county", *HEADER], *units[:3], names[0] + FIRST, *units[3:], names[1] + SECOND]
        assert read(saved("units.csv", text(rows)), adjacency=None, complete=True).total == 62000
    with refuses("second row of names"):
        read(pd.read_csv(saved("units.csv", text(TABLES["two headers"][0])), dtype=str), id="id")


WARDS = text([("id", "red", "blue"), *((n, *own) for n, own in enumerate(COUNTS.values(), 1))])
WARD_EDGES = text([("from", "to"), *((ROW[a] + 1, ROW[b] + 1) for a, b in EDGES)])
RANKS = (3, 1, 6, 2, 5, 4)


@pytest.mark.parametrize(
    ("header", "swapped"), [(("ward", "rank"), False), (("OBJECTID", "number_of_ward"), True)]
)
def test_a_rank_is_not_the_id_and_a_row_counter_is_not_either(header, swapped):
    samples.write(WARDS, WARD_EDGES)
    rows = [(n, rank, 10 * (rank if swapped else n)) for n, rank in enumerate(RANKS, 1)]
    region = read(join=saved("more.csv", text([(*header, "people"), *rows])))
    assert region.columns.amounts("people", "").values.tolist() == [10, 20, 30, 40, 50, 60]
    plan = saved(
        "plan.csv", text([(*header, "District"), *((n, rank, 1 + (own > 30)) for n, rank, own in rows)])
    )
    assert evenward.check(region, plan, min_share="10%", radius=2).assignment == dict(
        zip("123456", "111222", strict=True)
    )


def test_two_columns_that_could_both_be_the_ids_are_refused():
    samples.write(WARDS, WARD_EDGES)
    more = saved(
        "more.csv", text([("area", "rank", "District"), *((n, own, 1) for n, own in enumerate(RANKS, 1))])
    )
    with refuses("the ids in area; or with the ids in rank. Choose with `join_id=`"):
        read(join=more)
    with refuses("the ids in area; or with the ids in rank. Name the units' column id"):
        evenward.check(read(), more, min_share="10%")
    table = text([("area", "rank", "red", "blue"), *((n, own, 1, 1) for n, own in enumerate(RANKS, 1))])
    with refuses("the ids in area; or with the ids in rank. Choose with `id=`"):
        read(saved("units.csv", table))


MATRIX = pd.DataFrame(nx.to_numpy_array(GRAPH, list(COUNTS), int), list(COUNTS), list(COUNTS))
GAL = "0 6 units id\n" + "".join(f"{unit} {len(own)}\n{' '.join(own)}\n" for unit, own in AROUND.items())


@pytest.mark.parametrize(
    ("name", "content"),
    [
        (
            "blank first cells.csv",
            text(
                [
                    ("Unit", "Neighbour"),
                    *(("" if at else unit, own) for unit in AROUND for at, own in enumerate(AROUND[unit])),
                ]
            ),
        ),
        (
            "padded.csv",
            text([("from", "to", "", ""), *((unit, *own, "")[:4] for unit, own in AROUND.items())]),
        ),
        ("matrix.json", MATRIX.to_json()),
        ("truths.json", MATRIX.astype(bool).to_json()),
        ("nulls.json", MATRIX.where(MATRIX > 0).to_json()),
        ("marks.csv", MATRIX.map(lambda own: "x" * own).to_csv()),
        ("edges.json", json.dumps({"edges": EDGES})),
        (
            "metres.csv",
            text([("from", "to", "length_m"), *((*own, 5) for own in EDGES), ("01001", "01005", 0)]),
        ),
        ("gal.txt", GAL),
        ("gwt.txt", "0 6 units id\n" + text([(*own, 1) for own in ARCS], " ")),
    ],
)
def test_more_neighbour_lists(name, content):
    assert_is_the_map(read(adjacency=saved(name, content)))


def test_a_matrix_in_parquet_may_have_numbers_for_names():
    samples.write(WARDS)
    MATRIX.set_axis(list("123456"), axis=1).reset_index(drop=True).to_parquet("matrix.parquet")
    assert read(adjacency="matrix.parquet").graph.neighbours.tolist() == [ROW[b] for _, b in ARCS]


def test_distances_are_no_neighbours_and_zeros_that_stay_are_named():
    with refuses("a matrix, but not one of neighbours"):
        read(adjacency={a: {b: abs(ROW[a] - ROW[b]) for b in ROW} for a in ROW})
    with says("kept 1 row of overlap 0"):
        read(
            adjacency=saved(
                "a.csv",
                text([("from", "to", "overlap"), *((*own, 5) for own in EDGES), ("01001", "01005", 0)]),
            )
        )
    with says("kept 1 pair of weight 0"):
        read(
            adjacency=saved("a.gwt", "6\n" + text([*((*own, 1) for own in ARCS), ("01001", "01005", 0)], " "))
        )


@pytest.mark.parametrize("other", ["Revised District", "Proposed", "Option B"])
def test_two_versions_of_a_plan_need_a_choice(other):
    plan = saved("plan.csv", text([("id", "District", other), *((u, HALVES[u], ROW[u] % 3) for u in COUNTS)]))
    with refuses(f"District; or with the districts in {other}"):
        evenward.check(read(), plan, min_share="10%")


def test_a_merged_cell_names_all_its_rows_but_is_never_counted_twice():
    def merged(rows, *ranges):
        book = openpyxl.load_workbook(workbook(rows))
        for cells in ranges:
            book.active.merge_cells(cells)
        book.save("merged.xlsx")
        return "merged.xlsx"

    plan = merged([("id", "District"), *HALVES.items()], "B2:B4", "B5:B7")
    assert evenward.check(read(), plan, min_share="10%").assignment == HALVES
    rows = [("id", "town", "red", "blue"), *((u, HALVES[u], *own) for u, own in COUNTS.items())]
    assert read(merged(rows, "B2:B4", "B5:B7")).columns.categories("town", "").values.tolist() == [
        0,
        0,
        0,
        1,
        1,
        1,
    ]
    with refuses("row 3.*blank"):
        read(merged(rows, "C2:C3"))


def test_years_under_a_name_are_labels():
    rows = [
        ("id", "red", "", "blue", ""),
        ("", 2016, 2020, 2016, 2020),
        *((u, 1, r, 2, b) for u, (r, b) in COUNTS.items()),
    ]
    years, ids = saved("years.csv", text(rows)), saved("ids.csv", text([("id", "n"), *ROW.items()]))
    assert_is_the_map(read(ids, join=years, groups="red / 2020,blue / 2020"))
    with refuses("no column 'red'"):
        read(ids, join=years)


@pytest.mark.parametrize("name", ["units.dbf", "units.gpkg"])
def test_a_database_table_is_cleaned_as_any_other(name):
    import pyogrio

    frame = pd.DataFrame([(u, *own) for u, own in COUNTS.items()], columns=["id", "red", "blue"])
    frame.loc[6] = ["Total", frame.red.sum(), frame.blue.sum()]
    pyogrio.write_dataframe(frame, name)
    assert_is_the_map(read(name))


def test_shapes_show_whether_row_numbers_fit():
    rows = [[ROW[own] for own in AROUND[unit]] for unit in COUNTS]
    assert_is_the_map(read(the_map(), adjacency=rows, id="GEOID20"))
    with refuses("many of its pairs lie apart on the map"):
        read(the_map().iloc[[0, 2, 1, 3, 5, 4]], adjacency=rows, id="GEOID20")


def test_total_votes_are_a_rival_only_where_they_differ_by_group():
    rows = [
        (u, group, own, sum(both))
        for u, both in COUNTS.items()
        for group, own in zip(("red", "blue"), both, strict=True)
    ]
    header = ("id", "party", "Votes", "Total Votes")
    assert_is_the_map(read(saved("long.csv", text([header, *rows]))))
    with refuses("counted in Votes; or .* counted in Total Votes"):
        read(saved("long.csv", text([header, *((*row[:3], row[2] + 5) for row in rows)])))


def test_a_plan_in_one_of_several_sheets_is_not_told_to_use_layer():
    with pd.ExcelWriter("plans.xlsx") as book:
        for name in "AB":
            pd.DataFrame(HALVES.items(), columns=["id", "District"]).to_excel(
                book, sheet_name=name, index=False
            )
    with refuses("sheets A, B. Save the one that is meant"):
        evenward.check(read(), "plans.xlsx", min_share="10%")


@pytest.mark.parametrize(
    "start", ["<html>", "\n<!DOCTYPE html>", "<TABLE border=1>", '<?xml version="1.0"?>']
)
def test_a_web_page_named_as_a_workbook_is_refused_as_one(start):
    with refuses("is HTML or XML"):
        read(saved("units.xls", f"{start}<tr><td>id</td><td>red</td><td>blue</td></tr>"))


def test_neighbours_in_several_pieces_get_a_warning():
    apart = [edge for edge in EDGES if edge not in (("01002", "01003"), ("01005", "01006"))]
    graph = nx.Graph(apart)
    nx.set_node_attributes(graph, 1, "red")
    for units, adjacency in [
        ("units.csv", saved("apart.csv", text([("from", "to"), *apart]))),
        (saved("graph.json", json.dumps(nx.adjacency_data(graph))), None),
    ]:
        with says(r"several pieces .* 2 units off the largest \(01003, 01006\)"):
            read(units, adjacency=adjacency, groups=None)
    with warnings.catch_warnings(action="error"):
        read()


@pytest.mark.parametrize("date", [datetime(2026, 1, 2), "2-Jan", "Jan-02", "1/2/2026"])
def test_ids_that_became_dates_are_refused(date):
    units, edges = [["1-2", 1, 1], ["14-1", 1, 1], ["15-1", 1, 1]], [("1-2", "14-1"), ("14-1", "15-1")]
    with refuses("dates among its ids"):
        read(workbook([HEADER, [date, 1, 1], *units[1:]]), adjacency=edges)
    region = read(saved("units.csv", text([HEADER, *units])), adjacency=edges)
    with refuses("dates among its ids"):
        evenward.check(region, workbook([["id", "District"], [date, 1], ["14-1", 1]]), c=3)


def test_ids_may_be_dates_in_both_files():
    days = ["1/2/2026", "1/3/2026", "1/4/2026"]
    table = saved("units.csv", text([HEADER, *([day, 1, 1] for day in days)]))
    assert read(table, adjacency=[days[:2], [days[1], "1/9/2026"]]).edges == 1


@pytest.mark.parametrize("measures", [["Latitude", "Longitude"], ["X", "Y"], ["pct_poor", "centroid_y"]])
def test_inspect_suggests_counts_in_a_command_that_runs(cli, measures):
    groups = ['say "x"', 'b, "c"']
    pd.DataFrame([["u", 41.5, 3.5, 3, 4], ["v", 41.6, 3.6, 4, 4]], columns=["id", *measures, *groups]).to_csv(
        "odd.csv", index=False
    )
    facts = json.loads(cli("inspect", "odd.csv", "--json")[1])
    assert facts["groups"] == groups and cli(*shlex.split(facts["command"])[1:])[0] == 0


def test_a_warning_points_at_the_caller():
    with says("dropped 1 id") as caught:
        region = read(adjacency=[*EDGES, ("01001", "elsewhere")])
        evenward.check(region, HALVES, c=3, districts=2)
    assert [warning.filename for warning in caught] == [__file__] * 2
