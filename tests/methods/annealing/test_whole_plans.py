import json
import random
import re
from fractions import Fraction
from itertools import product

import gerrychain
import networkx as nx
import oracle
import pandas as pd
import pytest
import tuned
from oracle import leaning_grid as grid
from samples import real_flags

import evenward
from evenward.methods.annealing.engine import Tuning


def best_whole_plan(graph, districts, share, tolerance, cuts):
    """Try every labelling."""
    ideal, best = Fraction(sum(dict(graph.nodes(data="people")).values()), districts), None
    sizes = [graph.nodes[unit]["people"] for unit in graph]
    for labels in product([0], *[range(districts)] * (len(graph) - 1)):
        people = [0] * districts
        for label, size in zip(labels, sizes, strict=True):
            people[label] += size
        if min(people) < ideal * (1 - tolerance) or max(people) > ideal * (1 + tolerance):
            continue
        members = oracle.grouped(dict(enumerate(labels)))
        if sum(labels[u] != labels[v] for u, v in graph.edges) <= cuts and all(
            nx.is_connected(graph.subgraph(m)) for m in members
        ):
            counts = [oracle.totals(graph, units) for units in members]
            best = max(best or 0, sum(sum(own) for own in counts if min(own) >= share * sum(own)))
    return best


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.parametrize("exact", [False, True])
def test_small_grids_reach_the_exhaustive_optimum(seed, exact):
    rng = random.Random(seed)
    (rows, columns, districts), cuts = rng.choice([(3, 3, 3), (3, 4, 2), (2, 5, 3)]), rng.choice([7, 99])
    graph, share, tolerance = grid(rows, columns, seed), Fraction(9, 20), Fraction(rng.choice([5, 20]), 100)
    tuning = None if exact else Tuning(exhaustive_units=0)
    rules = {
        "min_share": share,
        "districts": districts,
        "tolerance": tolerance,
        "population": "people",
        "max_cut_edges": cuts,
    }
    best = best_whole_plan(graph, districts, share, tolerance, cuts)
    if best is None:
        with pytest.raises(evenward.NoPlanError, match="=`"):
            tuned.solve(oracle.region_of(graph), tuning, **rules, time_limit=0.5 if not exact else 60)
        return
    result = tuned.solve(oracle.region_of(graph), tuning, **rules, gap=0)
    assert result.covered == best <= result.upper_bound
    assert result.status == "optimal" or not exact


CITY = oracle.region_of(grid(20, 20))
RULES = {"min_share": "45%", "districts": 8, "population": "people"}


def test_steps_give_one_plan_whatever_the_workers():
    one, three, other = (
        evenward.solve(CITY, **RULES, steps=200_000, workers=w, seed=s) for w, s in ((1, 0), (3, 0), (1, 1))
    )
    assert one.assignment == three.assignment != other.assignment
    assert one.status == "finished"
    assert one.cut_edges <= one.rules["max_cut_edges"] < 200
    assert "loose" not in one.summary()
    assert re.search(rf"{one.cut_edges} +at most {one.rules['max_cut_edges']}", one.summary())
    assert evenward.check(CITY, one.assignment, **one.rules, certificate=one.certificate).valid


def test_places_are_kept_together():
    result = evenward.solve(CITY, **RULES, keep_together="county", max_splits=4, steps=200_000)
    counties = CITY.attributes.categories("county", "").values
    split = pd.Series(result.assignment).groupby(counties).nunique().gt(1).sum()
    assert result.splits == split <= 4
    free = evenward.solve(CITY, **RULES, steps=200_000).assignment
    assert (
        "over the limit of 4"
        in evenward.check(CITY, free, **RULES, keep_together="county", max_splits=4).faults[0]
    )


def test_a_start_is_improved_within_the_moves_allowed():
    start = evenward.solve(CITY, **RULES, steps=1)
    result = evenward.solve(CITY, **RULES, start=start.assignment, max_moved="10%", steps=500_000)
    people = CITY.attributes.amounts("people", "").values
    moved = (
        sum(people[unit] for unit in CITY.ids if start.assignment[unit] != result.assignment[unit])
        / people.sum()
    )
    assert 0 < moved == pytest.approx(result.moved) and moved <= 0.1
    assert result.covered > start.covered
    assert (
        evenward.solve(CITY, **RULES, start=start.assignment, max_moved=0, steps=50_000).assignment
        == start.assignment
    )


@pytest.mark.parametrize(
    "label", [lambda u: u % 8, lambda u: u // 100, lambda u: u // 20, lambda u: u // 30 if u < 150 else None]
)
def test_a_broken_start_is_repaired(label):
    result = evenward.solve(CITY, **RULES, start={unit: label(unit) for unit in CITY.ids}, steps=20_000)
    assert set(result.assignment.values()) == set(range(1, 9))
    assert evenward.check(CITY, result.assignment, **RULES).valid


@pytest.mark.parametrize(
    "more",
    [
        {"radius": 7},
        {"max_units": 52},
        {"min_share": "30%,55%"},
        {"tolerance": "0.3%"},
        {"districts": 1},
        {"tolerance": "100%", "min_population": 400},
    ],
)
def test_other_rules_hold_in_a_whole_plan(more):
    result = evenward.solve(CITY, **RULES | more, steps=100_000)
    assert evenward.check(CITY, result.assignment, **RULES | more).valid
    assert evenward.check(CITY, result.assignment, **result.rules).rules == result.rules


def test_islands_and_complete_graphs_make_whole_plans():
    islands = oracle.region_of(nx.disjoint_union(grid(10, 10), grid(10, 5)))
    assert (
        evenward.solve(islands, **RULES | {"districts": 6, "tolerance": "15%"}, steps=50_000).districts == 6
    )
    assert evenward.solve(oracle.region_of(grid(25, 20), complete=True), **RULES, steps=50_000).districts == 8


@pytest.mark.parametrize(
    ("graph", "more", "reason"),
    [
        (grid(2, 2), {"districts": 5}, "5 districts can't be made of 4 units"),
        (grid(3, 3), {"districts": 8}, "Unit .* larger than a district may be"),
        (
            nx.disjoint_union(grid(9, 9), grid(1, 2)),
            {},
            r"An island of 2 units \(81, 82\).*`link_islands=True`",
        ),
        (grid(9, 9), {"max_units": 3}, "within `max_units=`"),
        (grid(9, 9), {"max_moved": "1%"}, "`start=`"),
        (grid(9, 9), {"max_splits": 1}, "`keep_together=`"),
        (grid(9, 9), {"method": "packing"}, "use `method='annealing'`"),
    ],
)
def test_impossible_requests_fail_at_once(graph, more, reason):
    with pytest.raises(evenward.InputError, match=reason):
        evenward.solve(oracle.region_of(graph), **RULES | more)


def test_without_a_valid_plan_it_names_the_rule_and_writes_nothing(cli, tmp_path):
    cli("generate", "grid", "-o", "grid.json")
    flags = ["--groups", "orange,purple", "-c", 3, "--districts", 8, "--max-cut-edges", 20, "--time-limit", 1]
    code, _, err = cli("solve", "grid.json", *flags, "-o", "plan.csv")
    assert (code, "--max-cut-edges" in err, (tmp_path / "plan.csv").exists()) == (1, True, False)


@pytest.mark.parametrize(
    ("name", "districts", "tolerance"),
    [
        ("precincts/MA", 40, 0.05),
        ("precincts/NC", 120, 0.05),
        ("precincts/TX", 150, 0.05),
        ("precincts/NC", 14, 0.005),
        ("precincts/PA", 17, 0.005),
        ("blocks/RI", 38, 0.05),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_hard_starts_satisfy_the_referee_and_gerrychain(cli, shared, referee, name, districts, tolerance):
    units = shared / "data" / f"{name}.csv"
    groups, people = (
        ("DEM_VOTES,REP_VOTES", "TOTAL_POP") if "precincts" in name else ("vap_white,vap_hisp", "pop")
    )
    flags = real_flags(units, groups)
    flags += ["--population", people, "--districts", str(districts), "--tolerance", str(tolerance)]
    facts = json.loads(
        cli(
            "solve", units, *flags, "--steps", 10**6, "-o", "plan.csv", "--save-graph", "graph.json", "--json"
        )[1]
    )
    judged = referee(units, "plan.csv", *flags)
    assert [judged[key] for key in ("covered", "cut_edges")] == [
        facts["covered"],
        facts["cut_edges"],
    ]

    plan = pd.read_csv("plan.csv", dtype={"GEOID": str}).set_index("GEOID")["District"]
    partition = gerrychain.Partition(
        gerrychain.Graph.from_json("graph.json"),
        plan,
        {"people": gerrychain.updaters.Tally(people, alias="people")},
    )
    assert gerrychain.constraints.contiguous(partition)
    assert len(partition["cut_edges"]) == facts["cut_edges"]
    assert partition["people"] == {row["district"]: row["population"] for row in facts["by_district"]}


def test_empty_units_are_not_merged_into_fewer_nodes_than_districts():
    graph = grid(4, 4)
    nx.set_node_attributes(graph, 0, "people")
    assert evenward.solve(oracle.region_of(graph), **RULES | {"districts": 4}, steps=1000).districts == 4


def test_loose_rules_get_a_plan_in_no_time_and_tight_ones_blame_the_time():
    assert evenward.solve(CITY, **RULES, time_limit=0).districts == 8
    with pytest.raises(evenward.NoPlanError, match=r"time_limit=|allow more time"):
        evenward.solve(CITY, **RULES, max_cut_edges=20, time_limit=0)


def test_few_steps_give_up_on_a_start_that_no_one_may_leave():
    region = oracle.region_of(oracle.with_counts(nx.grid_2d_graph(8, 8), [(1, 1)] * 64))
    start = {unit: 12 - unit * 12 // 64 for unit in range(64)}
    with pytest.raises(evenward.NoPlanError):
        evenward.solve(region, c=3, districts=12, tolerance="30%", start=start, max_moved=0, steps=100)


def grid_of(side, people):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(*side))
    nx.set_node_attributes(graph, {unit: {"a": 1, "b": 1, "people": people(unit)} for unit in graph})
    return evenward.read(graph, groups="a,b")


@pytest.mark.parametrize("rules", [{}, {"max_load": "100%"}])
def test_districts_with_no_unit_are_placed_by_their_sizes(rules):
    sites = [(unit if unit % 2 else None, f"S{unit}", 1 + unit % 4) for unit in range(64)]
    region = grid_of((8, 8), lambda unit: 1 + unit % 4)
    result = evenward.solve(region, c=3, population="people", sites=sites, steps=1000, **rules)
    assert {row["deviation"] for row in result.by_district} == {0}


def test_a_window_with_no_whole_number_says_which_tolerance_would_do():
    region, rules = grid_of((1, 7), lambda _: 1), {"c": 3, "population": "people", "districts": 3}
    with pytest.raises(evenward.InputError, match=r"ideal is 2\.33.* at least 28\.6%"):
        evenward.solve(region, **rules, tolerance="1%")
    assert evenward.solve(region, **rules, tolerance="28.6%").districts == 3
    with pytest.raises(evenward.InputError, match="keeps `tolerance=` and `min_population=`"):
        evenward.solve(region, **rules, tolerance="50%", min_population=4)


@pytest.mark.parametrize("sites", [None, {0: "North"}])
def test_far_too_many_districts_are_refused_before_any_is_built(sites):
    with pytest.raises(evenward.InputError, match="can't be made of 2 units"):
        evenward.solve(grid_of((1, 2), lambda _: 1), c=3, districts=10**12, sites=sites)


def test_the_centre_of_a_large_district_is_found():
    region, halves = grid_of((42, 21), lambda _: 1), {unit: 1 + unit // 441 for unit in range(882)}
    rules = {"c": 3, "population": "people", "districts": 2, "radius": 20, "start": halves, "max_moved": 0}
    assert evenward.solve(region, **rules, steps=10).assignment == halves
