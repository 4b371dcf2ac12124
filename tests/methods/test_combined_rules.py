"""Shapes, sizes, windows and shares, in random combinations."""

import json
import random
from fractions import Fraction

import networkx as nx
import oracle
import pytest
import tuned

import evenward
from evenward.methods.annealing import engine as annealing
from evenward.methods.packing.tuning import Tuning

AS_IF_LARGE = Tuning(simplex_units=0, wide_simplex_units=0, renumbered_units=0, patch_units=4)


def random_case(seed):
    rng = random.Random(seed)
    graph = (
        oracle.random_graph(rng, 9) if seed % 3 else nx.grid_2d_graph(*rng.choice([(3, 3), (2, 5), (1, 9)]))
    )
    groups = rng.choice([2, 2, 3, 4])
    graph = oracle.with_counts(graph, oracle.random_counts(rng, len(graph), groups))
    nx.set_node_attributes(graph, {unit: rng.randint(0, 9) for unit in graph}, "people")
    common = Fraction(rng.choice([10, 9, 7]), 10 * groups)
    rules = {
        "min_share": rng.choice(
            [common, [common * rng.choice([0, 1, 1, Fraction(1, 2)]) for _ in range(groups - 1)] + [common]]
        )
    }
    rules |= rng.choice([{}, {"shape": "connected"}, {"shape": "connected"}, {"radius": 2}, {"radius": 3}])
    rules |= rng.choice([{}, {}, {"max_units": rng.randint(2, 6)}])
    least = rng.randint(1, 15)
    window = [
        {},
        {"min_population": least},
        {"max_population": least + 8},
        {"min_population": least, "max_population": least + 8},
    ]
    return graph, rules | {"population": "people"} | rng.choice(window)


@pytest.mark.parametrize("seed", range(400))
def test_the_optimum_is_found_and_proven(seed):
    graph, rules = random_case(seed)
    region, best = oracle.region_of(graph), oracle.optimum(graph, **rules)
    result = tuned.solve(region, AS_IF_LARGE if seed % 8 == 1 else None, **rules, gap=0)
    assert (oracle.cover(graph, result.assignment, **rules), result.status) == (best, "optimal")
    assert (
        evenward.check(region, result.assignment, **result.rules, certificate=result.certificate).faults == []
    )

    districts, proof = oracle.districts(graph, **rules), result.certificate
    for prices in (
        proof["prices"],
        {unit: price * 9 // 10 for unit, price in proof["prices"].items()},
        dict(list(proof["prices"].items())[1:]),
    ):
        true = all(
            weight * proof["scale"] <= sum(prices.get(str(u), 0) for u in units)
            for units, weight in districts.items()
        )
        verdict = evenward.check(
            region, {}, **rules, certificate={"format": 1, "scale": proof["scale"], "prices": prices}
        )
        assert true or prices is not proof["prices"]
        assert verdict.valid == true or (
            true and "could not be verified" in verdict.faults[0] and region.total > 2**28
        )


@pytest.mark.parametrize("seed", range(400, 500))
def test_annealing_keeps_every_rule(seed):
    graph, rules = random_case(seed)
    tuning = annealing.Tuning(exhaustive_units=0) if seed % 2 else None
    result = tuned.solve(oracle.region_of(graph), tuning, **rules, method="annealing", steps=20_000, gap=0)
    best, covered = oracle.optimum(graph, **rules), oracle.cover(graph, result.assignment, **rules)
    assert covered <= best and float(best) <= float(result.upper_bound)
    assert seed % 2 or (covered, result.status) == (best, "optimal")


@pytest.mark.parametrize("seed", range(40))
def test_a_cap_on_cut_edges_in_a_partial_plan(seed):
    graph, rules = random_case(3 * seed)
    districts, cap = list(oracle.districts(graph, **rules).items()), seed % 7

    def best(labels, first):
        own = sum(dict(districts)[units] for units in set(labels.values()))
        fits = sum(labels.get(u) != labels.get(v) for u, v in graph.edges) <= cap
        later = [
            best(labels | dict.fromkeys(units, units), place + 1)
            for place, (units, _) in enumerate(districts)
            if place >= first and units.isdisjoint(labels)
        ]
        return max([own * fits, *later])

    result = evenward.solve(oracle.region_of(graph), **rules, max_cut_edges=cap, gap=0)
    assert (oracle.cover(graph, result.assignment, **rules), result.status) == (best({}, 0), "optimal")


def test_the_radius_is_measured_inside_the_district():
    region = oracle.region_of(oracle.with_counts(nx.wheel_graph(9), [(1, 1)] * 9))
    assert evenward.check(region, dict.fromkeys(range(1, 6), 1), c=2, radius=2).valid
    assert (
        "no unit within 2 hops"
        in evenward.check(region, dict.fromkeys(range(1, 7), 1), c=2, radius=2).faults[0]
    )


def test_a_huge_connected_district_is_split_where_nothing_is_lost():
    graph = oracle.with_counts(nx.grid_2d_graph(20, 20), [(7, 3), (3, 7)] * 200)
    result = evenward.solve(oracle.region_of(graph), min_share="40%", shape="connected")
    assert (result.covered, result.districts > 100) == (4000, True)
    assert "--max-population" in result.summary()


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ({"min_share": "60%,50%"}, "add up to 110%"),
        ({"min_share": "10%,10%,10%"}, "3 shares for 2 groups"),
        ({"c": 3, "radius": 2, "shape": "star"}, "radius 1"),
        ({"c": 3, "min_population": 5, "max_population": 4}, "window is empty"),
        ({"c": 3, "tolerance": "5%"}, "`districts=`"),
        ({"c": 3, "population": "peple"}, "Did you mean people"),
    ],
)
def test_rules_that_make_no_sense_are_refused(rules, reason):
    graph = oracle.with_counts(nx.path_graph(2), [(1, 1)] * 2)
    nx.set_node_attributes(graph, 1, "people")
    with pytest.raises(evenward.InputError, match=reason):
        evenward.solve(oracle.region_of(graph), **rules)


@pytest.mark.parametrize(
    ("rules", "shape", "gap"),
    [
        ("--groups DEM_VOTES,REP_VOTES --min-share 0.45", "--shape connected", 0.005),
        ("--groups DEM_VOTES,REP_VOTES --min-share 0.45 --radius 2", "", 0.02),
        ("--groups WHITE_VAP,BLACK_VAP,HISPANIC_VAP --min-share 0.15 --radius 1", "", 0.001),
        (
            "--groups DEM_VOTES,REP_VOTES --min-share 0.45 --radius 1 --population TOTAL_POP "
            "--min-population 20000 --max-population 30000",
            "",
            0.001,
        ),
    ],
)
def test_a_real_state(cli, shared, referee, rules, shape, gap):
    units = shared / "data/precincts/MD.csv"
    flags = ["--adjacency", units.with_suffix(".json"), "--id", "GEOID", *rules.split()]
    proof = [*shape.split(), "--certificate", "proof.json", "--json"]
    facts = json.loads(
        cli("solve", units, *flags, *proof, "--gap", gap, "--time-limit", 300, "-o", "plan.csv")[1]
    )
    judged = referee(units, "plan.csv", *flags)
    assert (judged["covered"], facts["gap"] <= gap) == (facts["covered"], True)
    assert (
        json.loads(cli("check", units, "plan.csv", *flags, *proof)[1])["certified_bound"]
        == facts["certified_bound"]
    )


@pytest.mark.parametrize("seed", range(500, 650))
def test_matching_and_greed_keep_their_guarantees_under_windows_and_uneven_shares(seed):
    graph, rules = random_case(seed)
    rules.pop("radius", None)
    method, more = [
        ("matching", {"max_units": 2}),
        ("greedy-rank", {"max_units": 4}),
        ("greedy-degree", {"shape": "star"}),
    ][seed % 3]
    result = evenward.solve(oracle.region_of(graph), **rules | more, method=method)
    covered, best = (
        oracle.cover(graph, result.assignment, **rules | more),
        oracle.optimum(graph, **rules | more),
    )
    assert best <= covered * Fraction(result.guarantee) * (1 + Fraction(1, 10**14))


def test_far_reaching_districts_start_from_an_annealed_plan():
    graph = oracle.with_counts(nx.grid_2d_graph(12, 12), [(7, 3)] * 72 + [(3, 7)] * 72)
    result = tuned.solve(
        oracle.region_of(graph), Tuning(rounds=0), min_share="45%", radius=3, method="packing"
    )
    assert oracle.cover(graph, result.assignment, min_share=Fraction(9, 20), radius=3) == result.covered > 500
