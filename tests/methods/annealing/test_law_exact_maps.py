"""Carving, evening, nesting and locks on maps that are too large to try every plan of."""

import csv
import random
from collections import Counter

import networkx as nx
import oracle
import pytest

import evenward

pytestmark = pytest.mark.filterwarnings("ignore::evenward.InputWarning")


def state(side, county, people):
    rng, graph = random.Random(1), nx.grid_2d_graph(side, side)
    for row, column in graph:
        held, lean = rng.randint(*people), 0.3 + 0.4 * column / side
        graph.nodes[row, column].update(
            people=held,
            red=round(held * lean),
            blue=held - round(held * lean),
            place=f"p{row // county}-{column // county}",
            quarter=f"q{2 * row // side}{2 * column // side}",
            town=None if row < 3 else f"t{row // county}-{column // county}",
        )
    graph = nx.relabel_nodes(graph, {(row, column): f"u{row:02}{column:02}" for row, column in graph})
    return graph, evenward.read(graph, groups="red,blue")


PRECINCTS, PRECINCT_REGION = state(32, 4, (50, 150))
BLOCKS, BLOCK_REGION = state(48, 4, (0, 90))
COUNTIES = {"population": "people", "keep_together": "place"}


def populations(graph, result):
    return [sum(graph.nodes[unit]["people"] for unit in units) for units in oracle.grouped(result.assignment)]


def extra_pieces(graph, result, column="place"):
    pieces = {(graph.nodes[unit][column], district) for unit, district in result.assignment.items()}
    return sum(count - 1 for place, count in Counter(place for place, _ in pieces).items() if place)


@pytest.fixture(scope="module")
def chamber():
    return evenward.solve(PRECINCT_REGION, **COUNTIES, districts=80, objective="pieces", steps=1_000_000)


def test_a_chamber_of_80_comes_near_its_bound(chamber):
    [row] = chamber.objectives
    assert row["value"] == extra_pieces(PRECINCTS, chamber) <= row["bound"] + 2
    assert "max_splits" not in chamber.rules and "max_cut_edges" not in chamber.rules


def test_the_certificate_proves_the_bound_on_pieces_and_no_more():
    rules = {**COUNTIES, "districts": 48, "objective": "pieces"}
    result = evenward.solve(PRECINCT_REGION, **rules, steps=300_000)
    proof, [row] = result.certificate, result.objectives
    assert 0 < row["bound"] <= row["value"]
    assert evenward.check(PRECINCT_REGION, result.assignment, **rules, certificate=proof).objectives == [row]
    cheaper = {unit: price // 2 for unit, price in proof["clusters"]["prices"].items()}
    for clusters, words in (
        ({"prices": cheaper}, "does not hold here"),
        ({"scale": 0}, "need a whole 'scale'"),
    ):
        forged = proof | {"clusters": proof["clusters"] | clusters}
        [fault] = evenward.check(PRECINCT_REGION, result.assignment, **rules, certificate=forged).faults
        assert words in fault
    with pytest.raises(evenward.NoPlanError, match=f"fewer than {row['bound']} extra pieces"):
        evenward.solve(PRECINCT_REGION, **rules, max_extra_pieces=row["bound"] - 1, steps=1000)


def test_units_in_no_place_take_part_in_clusters():
    rules = {"population": "people", "keep_together": "town", "districts": 12, "objective": "pieces"}
    result = evenward.solve(PRECINCT_REGION, **rules, steps=300_000)
    assert result.extra_pieces == extra_pieces(PRECINCTS, result, "town") <= 1


def test_the_count_is_sought_under_a_cap_that_leaves_no_room(chamber):
    rules = {**COUNTIES, "districts": 80, "min_share": "45%", "max_extra_pieces": chamber.extra_pieces + 1}
    result = evenward.solve(PRECINCT_REGION, **rules, objective="count", steps=1_000_000)
    assert (
        result.balanced_districts
        > evenward.check(PRECINCT_REGION, chamber.assignment, **rules).balanced_districts
    )


def test_districts_nest_in_a_column_and_a_locked_one_keeps_its_units_and_name():
    rules = {
        "population": "people",
        "districts": 12,
        "within": "quarter",
        "objective": "cut-edges",
        "steps": 400_000,
    }
    nested = evenward.solve(PRECINCT_REGION, **rules)
    quarters = [
        {PRECINCTS.nodes[unit]["quarter"] for unit in units} for units in oracle.grouped(nested.assignment)
    ]
    assert sorted(map(len, quarters)) == [1] * 12 and nested.rules["within"] == "quarter"
    assert (
        nested.cut_edges
        == sum(nested.assignment[a] != nested.assignment[b] for a, b in PRECINCTS.edges)
        < 210
    )
    start = {unit: f"D{district}" for unit, district in nested.assignment.items()}
    rules |= {"within": None, "start": start, "lock": "D3, D1", "objective": "count", "min_share": "45%"}
    result = evenward.solve(PRECINCT_REGION, **rules)
    changed = {
        name
        for unit in start
        if start[unit] != result.assignment[unit]
        for name in (start[unit], result.assignment[unit])
    }
    assert changed and not changed & {"D1", "D3"} and result.rules["lock"] == "D1,D3"


def test_blocks_are_shared_out_to_one_person_with_one_piece_for_each_pair():
    result = evenward.solve(
        BLOCK_REGION, **COUNTIES, districts=6, max_spread=1, objective="cut-edges", steps=200_000
    )
    held = populations(BLOCKS, result)
    assert max(held) - min(held) == result.spread <= 1 and extra_pieces(BLOCKS, result) <= 5


@pytest.mark.parametrize("header", ["place", "Name", None])
def test_a_plan_of_precincts_is_evened_out_and_keeps_its_balanced_districts(header, tmp_path):
    start = tmp_path / "start.csv"
    places = sorted({place for _, place in BLOCKS.nodes("place")})
    with start.open("w", newline="") as file:
        strips = [(place, f"D{int(place.split('-')[1]) // 2}") for place in places]
        csv.writer(file).writerows([(header, "District")] * bool(header) + strips)
    rules = {"population": "people", "districts": 6, "min_share": "42%", "start": start}
    before = evenward.check(BLOCK_REGION, start, **rules | {"tolerance": "10%"})
    result = evenward.solve(BLOCK_REGION, **rules, max_spread=1, objective="count,moved", steps=100_000)
    assert before.valid and result.balanced_districts >= before.balanced_districts > 0
    assert result.spread <= 1 and extra_pieces(BLOCKS, result) <= 5


def test_a_plan_may_name_the_start_of_the_ids_but_not_a_count():
    rows = {f"u{row:02}": 1 + row // 24 for row in range(48)}
    verdict = evenward.check(BLOCK_REGION, rows, districts=2, population="people")
    assert verdict.valid and verdict.assignment["u2400"] == "2"
    assert not evenward.check(
        BLOCK_REGION, dict.fromkeys(range(91), 1), districts=1, population="people"
    ).assignment


def test_a_unit_that_was_moved_by_hand_stays_and_the_rest_is_repaired():
    start = {unit: PRECINCTS.nodes[unit]["quarter"] for unit in PRECINCTS} | {"u0816": "q00", "u0817": "q00"}
    rules = {"population": "people", "districts": 4, "tolerance": "0.5%", "objective": "moved"}
    result = evenward.solve(PRECINCT_REGION, **rules, start=start, sites={"u0817": "q00"}, steps=200_000)
    assert result.assignment["u0817"] == "q00" and result.moved < 0.02


def test_a_precinct_whose_number_is_a_units_id_is_still_a_precinct(tmp_path):
    graph = nx.path_graph(range(1, 13))
    nx.set_node_attributes(graph, {unit: {"people": 1, "precinct": (unit + 3) // 4} for unit in graph})
    (plan := tmp_path / "plan.csv").write_text("precinct,District\n1,A\n2,B\n3,C\n")
    verdict = evenward.check(evenward.read(graph), plan, districts=3, population="people")
    assert verdict.valid and "".join(verdict.assignment.values()) == "AAAABBBBCCCC"


def test_islands_get_the_districts_that_the_spread_needs_whatever_the_start_gave_them():
    graph = nx.disjoint_union(nx.grid_2d_graph(8, 8), nx.grid_2d_graph(8, 8))
    nx.set_node_attributes(graph, 1, "people")
    start = {unit: unit // 32 if unit < 64 else 2 + (unit - 64) // 16 for unit in graph}
    rules = {"population": "people", "districts": 6, "max_spread": 15, "objective": "moved"}
    assert evenward.solve(evenward.read(graph), **rules, start=start, steps=100_000).spread <= 15
