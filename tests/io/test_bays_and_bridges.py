"""Pairs that are linked or unlinked by hand, and districts that only water holds together."""

import warnings
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
import samples
from samples import rectangles

import evenward


def edges(**keywords):
    region = evenward.read("units.csv", adjacency="edges.csv", id="id", **keywords)
    return {tuple(sorted(edge)) for edge in region.to_networkx().edges}


@pytest.mark.filterwarnings("ignore::evenward.InputWarning")
@pytest.mark.parametrize(
    "given",
    [
        "01001,01006",
        "id1,id2\n1006,1001\n1001,1006\n",
        "Bridges\n\nName;From;To\nBay Bridge;01001;01006\n",
        '[["01001", "01006"]]',
        '{"01001": ["01006"]}',
        [("01006", "01001")],
        pd.DataFrame({"from": ["01001"], "to": ["01006"]}),
    ],
)
def test_a_pair_however_it_is_given(cli, given):
    samples.write()
    if isinstance(given, str):
        Path("pairs.txt").write_text(given)
        given = "pairs.txt"
    assert edges(link=given) == {*samples.EDGES, ("01001", "01006")}
    samples.write(edges=samples.EDGE_LIST + "01006,01001\n")
    assert edges(unlink=given) == set(samples.EDGES)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("01001,01009", "1 unit that the region lacks: 01009"),
        ("02001,02006\n01001,01006", "2 units that the region lacks"),
        ("01001,01001", "with itself"),
        ("01001,01003,01006", "3 columns"),
        ("from,to\n01001,01006\n01002,", "row 3: an id is blank"),
        ("01002,01001", "Both `link=` and `unlink=` list 01001 to 01002"),
    ],
)
def test_doubtful_pairs_are_refused(cli, content, words):
    samples.write()
    Path("pairs.csv").write_text(content)
    with pytest.raises(evenward.InputError, match=words):
        edges(link="pairs.csv", unlink=[("01001", "01002")])


def test_an_unlinking_that_does_nothing_or_cuts_the_map_is_pointed_out(cli):
    samples.write()
    with pytest.warns(evenward.InputWarning, match="1 pair of units that are no neighbours"):
        edges(unlink=[("01001", "01006")])
    with pytest.warns(evenward.InputWarning, match="cuts the map"):
        edges(unlink=[("01001", "01002"), ("01001", "01004")])


def test_the_checker_and_the_search_go_by_the_new_neighbours(cli):
    """Of four units in a row, only the ends balance each other."""
    rectangles([1] * 4, [1], a=[9, 5, 5, 1], b=[1, 5, 5, 9]).to_file("row.gpkg")
    Path("bridge.csv").write_text("0,3")
    Path("bay.csv").write_text("1,2")
    flags = ["--id", "id", "--groups", "a,b", "--min-share", "45%", "--districts", 2]
    assert "2 of 2 districts" in cli("solve", "row.gpkg", *flags, "--link", "bridge.csv", "-o", "plan.csv")[1]
    for more, code in (
        ([], 1),
        (["--link", "bridge.csv"], 0),
        (["--link", "bridge.csv", "--unlink", "bay.csv"], 1),
    ):
        assert cli("check", "row.gpkg", "plan.csv", *flags, *more)[0] == code
    assert cli("solve", "row.gpkg", *flags, "--link", "bridge.csv", "-o", "bridge.csv")[0] == 2


@pytest.mark.parametrize(
    ("bay", "column", "of_water", "of_land"),
    [
        ("24041ZZZZZZ", "note", "", ""),
        ("240419900000001", "note", "", ""),
        ("bay", "ALAND20", 0, 900),
        ("bay", "water", True, False),
    ],
)
def test_a_district_that_only_water_holds_together(bay, column, of_water, of_land):
    ring = nx.cycle_graph(["west", bay, "east", "north"])
    for unit in ring:
        ring.nodes[unit].update({"people": int(unit != bay), column: of_water if unit == bay else of_land})
    region, rules = evenward.read(ring), {"districts": 2, "population": "people", "tolerance": "50%"}
    with pytest.warns(evenward.InputWarning, match=f"District A hangs together only through water: {bay}[.]"):
        assert evenward.check(region, dict.fromkeys(ring, "A") | {"north": "B"}, **rules).valid
    with warnings.catch_warnings(action="error"):
        assert evenward.check(region, dict.fromkeys(ring, "A") | {"west": "B"}, **rules).valid
