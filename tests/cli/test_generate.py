import json
import shlex

import pytest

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
