import json
import re
import warnings
from pathlib import Path

import libpysal
import networkx as nx
import pandas as pd
import pytest
import samples
from samples import COUNTS, EDGE_LIST, EDGES, TABLE

import evenward
from evenward.io.tables.ids import match


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(warns=None, units="units.csv", **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        region = evenward.read(units, **{"adjacency": "edges.csv", "groups": "red,blue", **options})
    assert [warns in str(warning.message) for warning in caught] == ([True] if warns else [])
    return region


def numbers(write, delimiter=","):
    return "".join(delimiter.join([unit, *map(write, own)]) + "\n" for unit, own in COUNTS.items())


SAVED = {
    "mark": (TABLE.encode("utf-8-sig"), None),
    "utf-16": (TABLE.replace(",", "\t").encode("utf-16"), None),
    "utf-16 without a mark": (TABLE.encode("utf-16-be"), None),
    "windows": (TABLE.replace("\n", ",Côte\r\n").encode("cp1252"), None),
    "old mac": (TABLE.replace("\n", "\r"), None),
    "pipes": (TABLE.replace(",", " | "), None),
    "declared separator": ("sep=;\n" + TABLE.replace(",", ";"), None),
    "decimal commas": ("id;red;blue\n" + numbers(lambda n: f"{n},0", ";"), None),
    "thousands": ("id,red,blue\n" + numbers(lambda n: f'"{n:,}"'), None),
    "thousands in tabs": ("id\tred\tblue\n" + numbers(lambda n: f"{n:,}", "\t"), "thousands"),
    "thousands as spaces": ("id;red;blue\n" + numbers(lambda n: f"{n:,}".replace(",", "\u00a0"), ";"), None),
    "european": ("id;red;blue\n" + numbers(lambda n: f"{n:,}".replace(",", ".") + ",00", ";"), None),
    "exponents": ("id,red,blue\n" + numbers(lambda n: f"{n:.2E}"), None),
    "title": ("Votes, by ward\n,,\n" + TABLE, None),
    "empty rows": (TABLE.replace("\n", "\n\n,,\n"), None),
    "names": (TABLE.replace("id,red,blue", " ID , Red,BLUE "), None),
    "labels": (TABLE.replace("blue\n", "blue\nGeography,Total: Red,Total: Blue\n"), None),
    "totals": (TABLE + "Total,37500,24500\n", "Total"),
    "totals without a name": (TABLE + ",37500,24500\n", "totals"),
    "totals first": (TABLE.replace("blue\n", "blue\nAlabama,37500,24500\n"), "Alabama"),
    "footnote": (TABLE + "\nSource: the county clerk\n", "note"),
    "two files joined": (TABLE.replace("01004", "id,red,blue\n01004"), None),
    "lost zeros": (TABLE.replace("\n0", "\n"), "zeros"),
    "ids as floats": (re.sub(r"\n0(\d+)", r"\n\1.0", TABLE), "zeros"),
    "guarded ids": (re.sub(r"\n(\d+)", r'\n="\1"', TABLE), None),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_table_however_saved(name):
    samples.write(table=SAVED[name][0])
    samples.assert_is_the_map(read(SAVED[name][1]))


LISTS = {unit: [b for a, b in EDGES if a == unit] for unit in COUNTS}
NEIGHBOURS = {
    "no header": (EDGE_LIST.removeprefix("from,to\n"), None),
    "another header": (EDGE_LIST.replace("from,to", "left,right"), None),
    "title": ("Borders\n" + EDGE_LIST, None),
    "lengths": ("length,source,target\n" + "".join(f"2.5,{a},{b}\n" for a, b in EDGES), None),
    "spaces": ("".join(f"{a} {b}\n" for a, b in EDGES), None),
    "row numbers": (pd.DataFrame(EDGES, columns=["a", "b"]).to_csv(), None),
    "a list a row": ("".join(",".join([unit, *others]) + "\n" for unit, others in LISTS.items()), None),
    "loops and repeats": (EDGE_LIST + "01001,01001\n01002,01001\n", None),
    "json": (json.dumps(LISTS), None),
    "outsiders": (json.dumps(LISTS | {"SEA": ["01001", "LAKE"]}), "dropped 2 ids"),
    "numbers": (json.dumps({int(u): [int(v) for v in others] for u, others in LISTS.items()}), "zeros"),
}


@pytest.mark.parametrize("name", NEIGHBOURS)
def test_neighbours_however_saved(name):
    samples.write(edges=NEIGHBOURS[name][0])
    samples.assert_is_the_map(read(NEIGHBOURS[name][1], id="id"))


REFUSED = {
    "repeated": (TABLE + "01004,1,1\n", "units.csv, row 8: the id 01004 is repeated from row 5"),
    "negative": (TABLE.replace("8000", "-666666666"), r"row 4 \(unit 01003\): red is -666666666"),
    "blank": (TABLE.replace("8000", ""), r"row 4 \(unit 01003\): red is blank.*missing='zero'"),
    "word": (TABLE.replace("8000", "many"), "row 4.*'many', which is not a number"),
    "words in the first row": (TABLE.replace("9000,1000", "x,y"), "row 2.*not a number"),
    "infinite": (TABLE.replace("8000", "inf"), "row 4.*not a number"),
    "overflow": (TABLE.replace("8000", str(2**63)), "row 4.*64 bits"),
    "vast exponent": (TABLE.replace("8000", "1e999999999"), "row 4"),
    "blank id": (TABLE.replace("01003", ""), "row 4: the id is blank"),
    "blank last row": (TABLE.replace("1500,9500", ","), "row 7.*blank"),
    "rounded ids": (re.sub(r"\n\d+", "\n4.4001E+14", TABLE), r"4.4001E\+14 was rounded"),
    "unquoted thousands": (TABLE.replace("8000", "8,000"), "row 4: 4 cells under 3"),
    "open quote": (TABLE.replace("8000", '"8000'), "row 4.*quote"),
    "two ways": (
        "id;red;blue\n" + numbers(lambda n: f"{n:,}".replace(",", "."), ";"),
        "row 2.*decimal='point'",
    ),
    "wrong total": (TABLE + "Total,1,2\n", "row 8.*not the sum"),
    "column": (TABLE.replace("blue", "bleu"), "no column 'blue'.*Did you mean bleu.*id, red, bleu"),
    "column twice": (TABLE.replace("\n", ",red\n"), "2 columns named 'red'"),
    "other ids": (TABLE.replace("\n0", "\nx"), "edges.csv names none of the units"),
    "header only": ("id,red,blue\n", "no units"),
    "nothing": ("", "units.csv is empty"),
    "binary": (bytes(range(256)), "not a text file"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_bad_table_is_refused(name):
    samples.write(table=REFUSED[name][0])
    with pytest.raises(evenward.InputError, match=REFUSED[name][1]):
        read(id="id")


@pytest.mark.parametrize(
    "text", ['{"01001": ["01002"', '{"01001": 5}', '{"01001": [[1]]}', '{"a": [], "a": []}', '{"a":' * 10**5]
)
def test_a_bad_neighbour_list_is_refused(text):
    samples.write(edges=text)
    with pytest.raises(evenward.InputError, match=r"edges\.csv"):
        read()


def test_options_settle_blanks_and_marks():
    samples.write(table="id;red;blue\n" + numbers(lambda n: f"{n:,}".replace(",", ".") if n else "", ";"))
    samples.assert_is_the_map(read(missing="zero", decimal="comma"))


def test_total_adds_the_rest_as_a_group():
    samples.write(
        table="id,red,all\n" + "".join(f"{u},{red},{red + blue}\n" for u, (red, blue) in COUNTS.items())
    )
    samples.assert_is_the_map(read(groups="red", total="all"))
    with pytest.raises(evenward.InputError, match=r"row 2.*red is less than all"):
        read(groups="all", total="red")


def test_ids_that_differ_only_in_zeros_stay_apart():
    samples.write(table="id,red,blue\n1,1,0\n01,0,1\n2,0,1\n", edges="from,to\n01,2\n1,001\n")
    region = read("dropped 1 id")
    assert (region.ids, region.edges) == (("1", "01", "2"), 1)


def the_graph():
    graph = nx.Graph()
    graph.add_nodes_from(
        (int(u), {"code": u, "red": red, "blue": str(blue)}) for u, (red, blue) in COUNTS.items()
    )
    graph.add_edges_from((int(a), int(b)) for a, b in EDGES)
    return graph


@pytest.mark.parametrize(
    "form", [nx.adjacency_data, nx.node_link_data, lambda g: nx.node_link_data(g, edges="links")]
)
def test_graph_json(form):
    Path("graph.json").write_text(json.dumps(form(the_graph())))
    samples.assert_is_the_map(read(units="graph.json", adjacency=None, id="code"))
    samples.write()
    samples.assert_is_the_map(read("zeros", adjacency="graph.json"))


def test_objects_in_memory_keep_their_ids():
    assert read(units=the_graph(), adjacency=None).ids == tuple(range(1001, 1007))
    frame = pd.DataFrame.from_dict(COUNTS, orient="index", columns=["red", "blue"])
    for adjacency in (EDGES, LISTS, nx.Graph(EDGES), pd.DataFrame(EDGES)):
        samples.assert_is_the_map(read(units=frame, adjacency=adjacency))


def test_floats_mean_the_decimals_that_they_print_as():
    for kind in ("float64", "float32"):
        frame = pd.DataFrame({"red": [0.3, 0.6], "blue": [0.7, 0.4]}, dtype=kind)
        assert evenward.solve(read(units=frame, adjacency=None, complete=True), min_share=0.45).covered == 2


def test_workbooks():
    samples.write()
    rows = [
        ["Votes", "", ""],
        ["", "", ""],
        ["id", "red", "blue"],
        *([int(unit), *own] for unit, own in COUNTS.items()),
        ["Total", 37500, 24500],
    ]
    with pd.ExcelWriter("units.xlsx") as book:
        pd.DataFrame([["About this file"]]).to_excel(book, sheet_name="Notes", header=False, index=False)
        pd.DataFrame(rows).to_excel(book, sheet_name="Votes", header=False, index=False)
    with pytest.warns(evenward.InputWarning):
        samples.assert_is_the_map(evenward.read("units.xlsx", adjacency="edges.csv", groups="red,blue"))
    with pd.ExcelWriter("units.xlsx", mode="a") as book:
        pd.DataFrame(rows).to_excel(book, sheet_name="Recount", header=False, index=False)
    with pytest.raises(evenward.InputError, match=r"Notes, Votes, Recount\. Pick one with `layer=`"):
        read(units="units.xlsx")


def test_parquet():
    pd.DataFrame.from_dict(COUNTS, orient="index", columns=["red", "blue"]).rename_axis("ward").to_parquet(
        "units.parquet"
    )
    pd.DataFrame(EDGES, columns=["a", "b"]).to_parquet("edges.parquet")
    samples.assert_is_the_map(read(units="units.parquet", adjacency="edges.parquet"))


def test_graphml_and_gal():
    nx.write_graphml(the_graph(), "graph.graphml")
    samples.assert_is_the_map(read(units="graph.graphml", adjacency=None, id="code"))
    samples.write()
    weights = libpysal.weights.W({unit: list(others) for unit, others in nx.Graph(EDGES).adj.items()})
    weights.to_file("edges.gal")
    for adjacency in ("edges.gal", weights):
        samples.assert_is_the_map(read(adjacency=adjacency))
    Path("edges.gal").write_text(Path("edges.gal").read_text()[:-8])
    with pytest.raises(evenward.InputError, match="not a whole GAL file"):
        read(adjacency="edges.gal")


def test_the_lookup_for_long_lists_agrees():
    index, names = (
        list(COUNTS),
        ["01006", "SEA", *COUNTS, "LAKE", "SEA"],
    )
    for found in (match(index, names, "edges", many=0), match(index, names, "edges")):
        assert (found.units.tolist(), found.unknown) == ([5, -1, *range(6), -1, -1], ["SEA", "LAKE"])


def places(name, table):
    samples.write(table=table)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*zeros")
        return (
            evenward.read("units.csv", adjacency="edges.csv", groups="red,blue")
            .columns.categories(name, "it")
            .names
        )


def test_a_place_may_be_the_start_of_a_column():
    coded = "id,red,blue,code,code:1\n" + "".join(f"{u},1,1,{'09'[int(u) % 2]}7{u},own\n" for u in COUNTS)
    assert (places("code:2", coded), places("code:1", coded)) == (["97", "07"], ["own"])
    assert places("id:5", TABLE.replace("\n0", "\n")) == list(COUNTS)
    with pytest.warns(evenward.InputWarning, match="only one place"):
        places("id:2", TABLE)
    for name, table in (("code:9", coded), ("code:2", coded.replace(",0701002", ",701002"))):
        with pytest.raises(evenward.InputError, match="too short"):
            places(name, table)
    with pytest.warns(evenward.InputWarning, match="one fewer than a census code"):
        places("code:5", re.sub(r",\d7(0100\d),", r",1\g<1>0000,", coded).replace(",101001", ",201001"))


@pytest.mark.parametrize(
    "footer", ["", "Total,,3.2,60\n", "All,,3.2,60\n", "Source: the county clerk's office\n"]
)
def test_without_groups_a_total_or_a_note_is_still_no_unit(tmp_path, footer):
    (tmp_path / "units.csv").write_text(
        f"id,zip,pop_density,voters\na1,7,1.5,10\na2,7,,20\na3,8,9,30\n{footer}"
    )
    with warnings.catch_warnings(record=True) as remarks:
        warnings.simplefilter("always")
        region = evenward.read(tmp_path / "units.csv", id="id", complete=True)
    assert (region.ids, region.groups, len(remarks)) == (("a1", "a2", "a3"), (), bool(footer))
