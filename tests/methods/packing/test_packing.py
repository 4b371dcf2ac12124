import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import oracle
import pytest
import tuned
from scipy.optimize import LinearConstraint, milp

import evenward
from evenward.methods.packing.tuning import Tuning


def solved_exactly(graph, rules, tuning=None, **options):
    region = oracle.region_of(graph, **options)
    result = tuned.solve(region, tuning, **rules, gap=0, method="packing")
    covered = oracle.cover(graph, result.assignment, **rules)
    assert result.status == "optimal"
    assert result.covered == result.upper_bound <= result.certified_bound
    assert result.covered == pytest.approx(covered, rel=1e-15)
    assert evenward.check(region, result.assignment, **rules, certificate=result.certificate).faults == []
    return result, covered


@pytest.mark.parametrize("seed", range(400))
def test_matches_exhaustive_search(seed):
    graph, rules = oracle.random_case(seed)
    result, covered = solved_exactly(graph, rules)
    assert covered == oracle.optimum(graph, **rules)
    scale, prices = result.certificate["scale"], result.certificate["prices"]
    for units, weight in oracle.districts(graph, **rules).items():
        assert weight * scale <= sum(prices.get(str(unit), 0) for unit in units)


@pytest.mark.parametrize("seed", range(1000, 1200))
def test_hub_search_and_branching_alone_match_exhaustive_search(seed):
    tuning = Tuning(listed_leaves=seed % 3, first_nodes=1)
    if seed % 2:
        tuning = replace(tuning, root_cuts=(), branch_cuts=(), patient_nodes=1)
    graph, rules = oracle.random_case(seed)
    assert solved_exactly(graph, rules, tuning)[1] == oracle.optimum(graph, **rules)


@pytest.mark.parametrize("seed", range(60))
def test_counts_with_fifteen_decimals(seed):
    graph, rules = oracle.random_case(seed, kind="prorated")
    assert solved_exactly(graph, rules)[1] == oracle.optimum(graph, **rules)


def assignment_optimum(graph, min_share):
    arcs = [(centre, unit) for centre in graph for unit in [centre, *graph[centre]]]
    rows = [([u == unit for _, u in arcs], 1) for unit in graph]
    rows += [([(arc == (c, u)) - (arc == (c, c)) for arc in arcs], 0) for c, u in arcs]
    counts = nx.get_node_attributes(graph, "counts")
    for centre in graph:
        for group in (0, 1):
            short = {
                u: min_share.numerator * sum(own) - min_share.denominator * own[group]
                for u, own in counts.items()
            }
            rows.append(([short[u] * (c == centre) for c, u in arcs], 0))
    found = milp(
        [-sum(counts[u]) for _, u in arcs],
        constraints=LinearConstraint(np.array([row for row, _ in rows], float), ub=[top for _, top in rows]),
        integrality=1,
        bounds=(0, 1),
        options={"mip_rel_gap": 0},
    )
    return round(-found.fun)


@pytest.mark.parametrize("seed", range(12))
def test_real_hubs_match_an_assignment_model(seed):
    rng = random.Random(seed)
    graph = nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(5, 10))
    for hub in rng.sample(list(graph), 2):
        graph.add_edges_from((hub, unit) for unit in rng.sample(list(graph), 18) if unit != hub)
    counts = [(rng.randint(20, 90), rng.randint(0, 20))[:: rng.choice([1, 1, 1, -1])] for _ in graph]
    graph, share = oracle.with_counts(graph, counts), Fraction(rng.choice([40, 45, 48]), 100)
    assert solved_exactly(graph, {"min_share": share})[1] == assignment_optimum(graph, share)


@pytest.mark.parametrize("complete", [False, True])
def test_a_large_hub_at_one_half_matches_subset_sum(complete):
    rng = random.Random(3)
    reds, blues = [2 * rng.randint(1, 400) for _ in range(150)], [rng.randint(1, 400) for _ in range(49)]
    graph = oracle.with_counts(
        nx.star_graph(199), [(0, 0), *((r, 0) for r in reds), *((0, b) for b in blues)]
    )
    reachable = [1, 1]
    for side, amounts in enumerate((reds, blues)):
        for amount in amounts:
            reachable[side] |= reachable[side] << amount
    result = evenward.solve(oracle.region_of(graph, complete=complete), c=2, gap=0)
    assert result.covered == result.upper_bound == 2 * ((reachable[0] & reachable[1]).bit_length() - 1)


@pytest.mark.parametrize("seed", range(2000, 2100))
def test_no_district_is_a_union_of_smaller_ones(seed):
    graph, rules = oracle.random_case(seed, most=13)
    result = evenward.solve(oracle.region_of(graph), **rules, method="packing")
    for units in oracle.grouped(result.assignment):
        assert sum(oracle.totals(graph, units)) > 0
        for piece in (set(piece) for size in range(1, len(units)) for piece in combinations(units, size)):
            assert not (
                oracle.allowed(graph, piece, **rules) and oracle.allowed(graph, set(units) - piece, **rules)
            )


def test_a_large_complete_region_builds_no_edges_and_is_split():
    graph = oracle.with_counts(nx.empty_graph(20_000), [(3, 1), (1, 3)] * 10_000)
    region = oracle.region_of(graph, complete=True)
    result = evenward.solve(region, min_share="45%", method="packing")
    assert len(region.graph.neighbours) == 0
    assert (result.covered, result.districts, result.edges) == (80_000, 10_000, 199_990_000)


def test_a_complete_region_with_a_size_limit_is_solved_past_its_sample():
    graph = oracle.with_counts(
        nx.complete_graph(30), [(4 * k, 0) for k in range(1, 11)] + [(0, 2 * k) for k in range(1, 11)] * 2
    )
    assert solved_exactly(graph, {"min_share": Fraction(1, 2), "max_units": 3}, complete=True)[1] == 440
