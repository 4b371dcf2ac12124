import random
from fractions import Fraction

import networkx as nx
import oracle
import pytest

import evenward
from evenward.api.request import make_problem
from evenward.methods.common import local_bound
from evenward.methods.common.budget import Budget
from evenward.methods.common.local_bound import local_certificates
from evenward.model.keywords import SolveKeywords, given_in
from evenward.synthetic.regions import city


@pytest.mark.parametrize("seed", range(40))
def test_no_district_within_the_radius_outweighs_its_prices(seed):
    rng = random.Random(seed)
    graph = nx.path_graph(13)
    graph.add_edges_from((unit, unit + 2) for unit in rng.sample(range(11), 2))
    groups, size = rng.choice([2, 3]), rng.choice([5, 1000, 10**17])
    counts = [[rng.randint(0, size) * rng.choice([0, 1, 1, 9]) for _ in range(groups)] for _ in graph]
    graph = oracle.with_counts(graph, counts)
    rules = {"min_share": Fraction(rng.randint(70, 100), 100 * groups), "radius": 3}
    problem = make_problem(oracle.region_of(graph), given_in(rules, SolveKeywords))
    [proof] = local_certificates(problem, Budget())
    for units, weight in oracle.districts(graph, **rules).items():
        assert weight * proof.scale <= sum(proof.prices[unit] for unit in units)


@pytest.mark.parametrize("method", ["packing", "annealing"])
def test_groups_that_meet_along_one_line_are_bounded_near_it(method):
    """Pooled, all 200 units are balanced. Only those within six hops of the line can be in a district."""
    graph = oracle.with_counts(nx.path_graph(200), [(10, 0)] * 100 + [(0, 10)] * 100)
    region, rules = oracle.region_of(graph), {"min_share": "40%", "radius": 3}
    result = evenward.solve(region, **rules, method=method, steps=100_000 if method == "annealing" else None)
    assert result.covered == 70 <= result.upper_bound <= result.certified_bound <= 125
    verdict = evenward.check(region, result.assignment, **rules, certificate=result.certificate)
    assert verdict.valid and verdict.certified_bound == result.certified_bound


def test_counted_steps_give_one_plan_however_far_the_bound_got(monkeypatch):
    region, results = city(400, 0), []
    for steps in (1, 400):
        monkeypatch.setattr(local_bound, "_STEPS", steps)
        results.append(evenward.solve(region, min_share="48%", radius=3, steps=100_000, gap="25%"))
    assert results[0].upper_bound > results[1].upper_bound
    assert results[0].assignment == results[1].assignment


def test_where_a_plan_meets_the_bound_it_is_not_passed():
    """The first four units are just balanced, and the rest have only red to add."""
    graph = oracle.with_counts(nx.path_graph(6), [(9, 1), (1, 9), (8, 2), (2, 8), (10, 0), (10, 0)])
    problem = make_problem(oracle.region_of(graph), given_in({"c": 2, "radius": 3}, SolveKeywords))
    [proof] = local_certificates(problem, Budget())
    for units, weight in oracle.districts(graph, min_share=Fraction(1, 2), radius=3).items():
        assert weight * proof.scale <= sum(proof.prices[unit] for unit in units)
    assert 40 * proof.scale <= sum(proof.prices) < 45 * proof.scale
