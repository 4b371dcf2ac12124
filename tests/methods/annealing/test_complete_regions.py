"""Whole plans where everyone neighbours everyone, and the search lists only a sample of the edges."""

import numpy as np
import pandas
import pytest

import evenward

UNITS = 450
SHUFFLED = dict(enumerate(np.random.default_rng(0).permutation(np.arange(UNITS) % 30 + 1).tolist()))
RULES = {"population": "people", "steps": 200_000}


@pytest.fixture(scope="module")
def region():
    towns = np.random.default_rng(1).permutation(np.arange(UNITS) % 90)
    table = pandas.DataFrame({"id": range(UNITS), "a": 1, "b": 1, "people": 1, "town": towns})
    return evenward.read(table, id="id", groups="a,b", complete=True)


@pytest.mark.parametrize("objective", ["weight", "moved"])
def test_a_valid_start_or_a_plan_of_sites_is_found(region, objective):
    rules = RULES | {"c": 3, "tolerance": 0, "start": SHUFFLED, "objective": objective}
    assert evenward.solve(region, **rules, districts=30, max_moved=0).moved == 0
    sited = evenward.solve(region, **rules, sites=SHUFFLED)
    assert sited.assignment == {unit: str(district) for unit, district in SHUFFLED.items()}


@pytest.mark.parametrize("sited", [False, True])
def test_a_start_is_repaired_by_the_fewest_moves(region, sited):
    start = {unit: 1 + district % 3 for unit, district in SHUFFLED.items()}
    start |= dict.fromkeys([unit for unit in start if start[unit] == 2][:4], 1)
    sites = {max(unit for unit in start if start[unit] == district): district for district in (1, 2, 3)}
    rules = {"sites": sites} if sited else {"districts": 3}
    result = evenward.solve(region, **RULES, **rules, tolerance=0, start=start, objective="moved")
    assert result.moved == 4 / UNITS


def test_places_stay_whole(region):
    rules = RULES | {"c": 3, "districts": 9, "tolerance": 0, "keep_together": "town"}
    assert evenward.solve(region, **rules, max_splits=0).splits == evenward.solve(region, **rules).splits == 0


def test_cut_edges_are_those_of_the_whole_graph(region):
    plan = {unit: 1 + (unit >= 200) for unit in range(UNITS)}
    assert evenward.solve(region, **RULES, c=3, rules_from=plan).cut_edges == 200 * 250
    fewest = evenward.solve(region, **RULES, districts=3, tolerance="10%", objective="cut-edges")
    assert sorted(row["units"] for row in fewest.by_district) == [135, 150, 165]
