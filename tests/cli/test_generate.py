import json
import shlex
import warnings

import pytest

import evenward
from evenward.synthetic.kinds import KINDS


def solved(cli, *words):
    code, out, _ = cli("generate", *words)
    assert code == 0
    command = next(line for line in out.splitlines() if line.startswith("  evenward"))
    return json.loads(cli(*shlex.split(command)[1:], "--json")[1]), out


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_solves_alike_from_both_forms(cli, kind):
    graph, table = (solved(cli, kind, "-o", name)[0] for name in ("made.json", "made.csv"))
    assert graph["covered"] == table["covered"] > 0
    assert (graph["units"], graph["edges"]) == (table["units"], table["edges"])


@pytest.mark.parametrize(("numbers", "splits"), [("[3,5,8]", True), ("[3,5,10]", False)])
def test_a_reduction_says_what_cover_means_yes(cli, numbers, splits):
    facts, out = solved(cli, "subset-sum", "--instance", numbers, "--tree", "-o", "made.json")
    assert out.endswith(f"covers {facts['covered']}.\n") == splits


@pytest.mark.parametrize("size", [1, 2, 3, 5])
@pytest.mark.parametrize("kind", ["city", "grid", "tree"])
def test_tiny_regions(cli, kind, size):
    assert solved(cli, kind, "--size", size, "-o", "made.json")[0]["units"] == size


@pytest.mark.parametrize(
    "words",
    [
        ["castle"],
        ["city", "--binary"],
        ["grid", "--size", "0"],
        ["exact-cover", "--instance", "[1,"],
        ["independent-set", "--instance", "[1]"],
    ],
)
def test_bad_requests(cli, words):
    code, _, err = cli("generate", *words, "-o", "made.json")
    assert (code, err.count("\n")) == (2, 1)


@pytest.mark.parametrize("kind", ["city", "schools"])
def test_maps(cli, kind):
    facts, _ = solved(cli, kind, "--size", 100, "-o", "made.geojson")
    assert (facts["units"], facts["edges"] > 200, facts["covered"] > 0) == (100, True, True)


def test_a_school_town_has_all_that_a_board_has(cli):
    out = cli("generate", "schools", "-o", "town.geojson")[1]
    assert "--start town-today.csv --keep-islands --travel town-travel.csv --max-load 100%" in out
    region = evenward.read("town.geojson", people="town-pupils.csv", count_by="group")
    columns = region.columns.everything()
    assert columns["count"] == columns["pupils"] != columns["pupils_2030"] != columns["pupils_2035"]
    rules = {
        "population": "pupils",
        "travel": "town-travel.csv",
        "start": "town-today.csv",
        "max_load": "120%",
    }

    def check(sites, **more):
        return evenward.check(region, "town-today.csv", sites=f"town-{sites}.geojson", **rules, **more)

    today = check("schools", keep_islands=True, keep_together="feeder")
    assert today.valid and not check("schools").valid
    assert sum(school["load"] > 1 for school in today.by_district) >= 2
    for sites, count in (("schools", 8), ("schools-closed", 7), ("schools-opened", 9)):
        with warnings.catch_warnings(action="ignore"):
            seats = [size for *_, size in check(sites).rules["sites"]]
        assert len(seats) == count and sum(seats) > sum(columns["pupils_2035"])


@pytest.mark.parametrize("size", [1, 2, 1100])
def test_school_towns_of_other_sizes(cli, size):
    assert cli("generate", "schools", "--size", size, "-o", "town.geojson")[0] == 0
    rules = ["--population", "pupils", "--sites", "town-schools.geojson", "--travel", "town-travel.csv"]
    today = ["--start", "town-today.csv", "--keep-islands", "--max-load", "200%"]
    assert cli("check", "town.geojson", "town-today.csv", *rules, *today)[0] == 0
