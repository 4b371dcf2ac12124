"""Small files that hold much, and cells that are not what they seem."""

import json
import re
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pyarrow
import pytest
from pyarrow import parquet
from samples import assert_is_the_map, the_map

import evenward
from evenward.io.containers import files
from evenward.io.opening import open_file

PLAIN = {"groups": "a,b", "complete": True}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def workbook(rows, **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    book.save("units.xlsx")
    return "units.xlsx"


def rewrite(path, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in content for content in members.values())
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content.replace(old, new))


@pytest.mark.parametrize("form", ["dictionary", "prefixes", "lists", "fixed"])
def test_a_parquet_column_counts_as_decoded_and_only_if_it_is_used(form, monkeypatch):
    note, options = pyarrow.array(["n" * 2000] * 3000), {}
    if form == "prefixes":
        options = {"use_dictionary": False, "column_encoding": {"note": "DELTA_BYTE_ARRAY"}}
    elif form != "dictionary":
        note = note.cast(pyarrow.binary(2000)) if form == "fixed" else pyarrow.array([["n" * 2000]] * 3000)
    table = pyarrow.table({"note": note, "id": range(3000), "a": [1] * 3000, "b": [1] * 3000})
    parquet.write_table(table, "units.parquet", **options)
    monkeypatch.setattr(files, "MOST_BYTES", 10**6)
    region = evenward.read("units.parquet", groups="a,b", adjacency=[(n, n + 1) for n in range(2999)])
    assert region.total == 6000
    with pytest.raises(evenward.InputError, match=r"decoded with note.*the limit"):
        evenward.solve(region, c=3, districts=2, keep_together="note")


@pytest.mark.parametrize("text", ["]" * 200, '\\"' + "}" * 200, "\\\\", "[" * 200])
def test_brackets_in_a_string_dont_count_towards_the_depth(text):
    def nested(depth):
        return f'["{text}", {"[" * (depth - 1)}{"]" * (depth - 1)}, "{text}"]'

    assert files.parse_json(nested(100), "it") == json.loads(nested(100))
    with pytest.raises(evenward.InputError, match="100 levels"):
        files.parse_json(nested(101), "it")


def test_a_stray_cell_does_not_widen_every_row(tmp_path):
    path = workbook([["id", "a", "b"], ["x", 1, 2], ["y", 3, 4]], XFD2="note")
    assert {len(row) for row in open_file(tmp_path / path).cells} == {12}
    assert evenward.read(path, **PLAIN).total == 10


@pytest.mark.parametrize("stored", [b"<v />", b"<v>0</v>"])
def test_a_formula_that_was_never_calculated_is_refused_where_it_is_used(stored):
    path = workbook([["id", "a", "b", "c"], ["x", 9, 1, 1], ["y", 1, 9, "=4+5"]])
    with zipfile.ZipFile(path) as archive:
        sheet = archive.read("xl/worksheets/sheet1.xml")
    rewrite(path, sheet[sheet.index(b"</f>") : sheet.index(b"</c></row></sheetData>")], b"</f>" + stored)
    region = evenward.read(path, **PLAIN)
    refused = pytest.raises(evenward.InputError, match=r"formula =4\+5 was saved with no value")
    for more in ({"groups": "a,c", "missing": "zero"}, {"id": "c"}):
        with refused:
            evenward.read(path, **PLAIN | more)
    with refused:
        evenward.check(region, "c", c=3)
    rewrite(path, b"</f>" + stored, b"</f><v>9</v>")
    assert evenward.read(path, groups="a,c", complete=True).total == 20
    with refused:
        evenward.check(region, workbook([["id", "District"], ["x", 1], ["y", "=4+5"]]), c=3)
    with refused:
        evenward.read(pd.DataFrame({"a": [1], "b": [1]}), groups="a,b", adjacency=workbook([[0, "=4+5"]]))


def test_formulas_that_do_no_harm_are_no_obstacle():
    rows = [
        ["id", "a", "b", "c"],
        ["x", 9, 1, "=1-1"],
        ["y", 1, 9, "=2+2"],
        [None, "=SUM(B2:B3)", "=SUM(C2:C3)"],
    ]
    region = evenward.read(workbook(rows), **PLAIN)
    assert region.total == 20 and region.to_networkx().nodes["x"]["c"] is None
    with zipfile.ZipFile("units.xlsx") as archive:
        empty = re.search(rb"</f>(<v.*?)</c>", archive.read("xl/worksheets/sheet1.xml"))[1]
    for formula, value in ((b"1-1</f>", b"<v>0</v>"), (b"2+2</f>", b"<v>4</v>")):
        rewrite("units.xlsx", formula + empty, formula + value)
    assert evenward.read("units.xlsx", groups="a,c", complete=True).total == 14
    with pytest.raises(evenward.InputError, match="plan_column="):
        evenward.check(region, workbook([["x", None, "note"], ["y", None, "note"]]), c=3)


def test_a_stale_description_of_an_index_gives_no_ids():
    pd.DataFrame({"a": [9, 1, 9], "b": [2, 2, 2]}, pd.RangeIndex(1, 4, name="id")).to_parquet("all.parquet")
    parquet.write_table(parquet.read_table("all.parquet", filters=[("a", ">", 5)]), "some.parquet")
    with pytest.raises(evenward.InputError, match="no column 'id'"):
        evenward.read("some.parquet", id="id", **PLAIN)


def test_a_primary_key_or_a_level_of_an_index_can_be_the_id():
    the_map().assign(key=range(500, 506)).to_file("keyed.gpkg", layer_options={"FID": "key"})
    assert evenward.read("keyed.gpkg", groups="red,blue", id="key").ids[:2] == ("500", "501")
    assert_is_the_map(evenward.read("keyed.gpkg", groups="red,blue"))
    indexed = the_map().set_index(["town", "GEOID20"])
    indexed.to_parquet("indexed.parquet")
    for units in (indexed, "indexed.parquet"):
        assert_is_the_map(evenward.read(units, groups="red,blue", id="GEOID20"))
    pd.DataFrame({"a": [1, 2], "b": [2, 1]}, pd.RangeIndex(7, 9, name="key")).to_parquet("counted.parquet")
    assert evenward.read("counted.parquet", **PLAIN).ids == ("7", "8")


@pytest.mark.parametrize("odd", [pd.NA, pd.NaT, np.arange(2), np.zeros(0), {1}, b"\xff", np.float32("inf")])
def test_a_graph_is_written_whatever_its_other_columns_hold(odd):
    graph = nx.path_graph(2)
    nx.set_node_attributes(graph, {unit: {"a": 1, "b": 2, "odd": odd} for unit in graph})
    region = evenward.read(graph, groups="a,b")
    evenward.solve(region, c=3).write_graph("graph.json")
    assert evenward.read("graph.json", groups="a,b").total == 6 and len(region.to_networkx()) == 2


def test_a_region_comes_back_from_its_networkx_graph():
    region = evenward.read(the_map(), groups="red,blue")
    graph = region.to_networkx()
    assert graph.nodes["01002"] == {
        "OBJECTID": 1,
        "GEOID20": "01002",
        "town": "Côte",
        "red": 1000,
        "blue": 9000,
    }
    assert_is_the_map(evenward.read(graph, groups="red,blue"))
    assert evenward.read(the_map(), groups="red,blue", complete=True).to_networkx().size() == 15
