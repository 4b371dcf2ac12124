"""Every check at its line: what just keeps a rule passes, and what just breaks it fails."""

import random
from fractions import Fraction

import networkx as nx
import numpy as np
import oracle
import pytest

import evenward
from evenward.api.request import make_problem
from evenward.model.certificate import Certificate
from evenward.verify import certificate as verifier
from evenward.verify.count_bound import most_balanced
from evenward.verify.knapsack import Item, search

STREET = oracle.with_counts(nx.path_graph(7), [(1, 1)] * 7)
nx.set_node_attributes(STREET, dict(enumerate("aabbbbc")), "town")
THIRDS, WHOLE = dict(enumerate([1, 1, 1, 2, 3, 3, 3])), {"districts": 3, "tolerance": "100%"}


@pytest.mark.parametrize(
    ("plan", "rules", "name", "kept", "broken"),
    [
        (THIRDS, WHOLE, "max_cut_edges", 2, 1),
        (THIRDS, WHOLE | {"keep_together": "town"}, "max_splits", 1, 0),
        (THIRDS, WHOLE | {"keep_together": "town"}, "max_extra_pieces", 2, 1),
        (THIRDS, WHOLE, "districts", 3, 4),
        (THIRDS, WHOLE, "districts", 3, 2),
        (THIRDS, WHOLE, "tolerance", Fraction(4, 7), Fraction(4, 7) - Fraction(1, 10**30)),
        (THIRDS, {}, "min_population", 2, 3),
        (THIRDS, {}, "max_population", 6, 5),
        (THIRDS, {}, "max_units", 3, 2),
        (dict.fromkeys(range(6), 1), {}, "radius", 3, 2),
    ],
)
def test_a_rule_at_its_line(plan, rules, name, kept, broken):
    region = oracle.region_of(STREET)
    assert evenward.check(region, plan, c=2, **rules | {name: kept}).valid
    assert not evenward.check(region, plan, c=2, **rules | {name: broken}).valid


@pytest.mark.parametrize("seed", range(120))
def test_prices_that_are_just_enough_pass_and_one_less_on_any_unit_fails(seed):
    rng = random.Random(seed)
    graph = rng.choice([nx.path_graph(8), nx.cycle_graph(8), nx.ladder_graph(4), nx.wheel_graph(8)])
    graph = oracle.with_counts(graph, oracle.random_counts(rng, 8, kind="tiny"))
    rules = {"min_share": Fraction(1, rng.choice([2, 3]))} | rng.choice(
        [{}, {"radius": 2}, {"shape": "connected", "max_units": rng.randint(2, 6)}]
    )
    rules |= rng.choice([{}, {"min_population": rng.randint(4, 12)}, {"max_population": rng.randint(6, 20)}])
    districts, region = oracle.districts(graph, **rules), oracle.region_of(graph)
    problem, prices = make_problem(region, rules), [10**3] * 8
    for unit in rng.sample(range(8), 8):
        spare = [sum(prices[u] for u in units) - int(w) for units, w in districts.items() if unit in units]
        prices[unit] -= min([prices[unit], *spare])
    for bulk_leaves in (0, 11):
        assert verifier.find_fault(problem, Certificate(1, prices), bulk_leaves=bulk_leaves) is None
        for unit in np.flatnonzero(prices):
            less = [price - (other == unit) for other, price in enumerate(prices)]
            assert "is false" in verifier.find_fault(
                problem, Certificate(1, list(map(int, less))), bulk_leaves=bulk_leaves
            )


@pytest.mark.parametrize("seed", range(150))
def test_the_knapsack_finds_a_choice_that_earns_just_one(seed):
    rng = np.random.default_rng(seed)
    table, spare = rng.integers([-9, -2, -2], [10, 3, 3], (11, 3)), rng.integers(-2, 2, 2)
    sums = (np.arange(2**11)[:, None] >> np.arange(11) & 1) @ table
    best = int(sums[(sums[:, 1:] + spare >= 0).all(axis=1), 0].max(initial=-99))
    items = [Item(unit, row[0], tuple(row[1:])) for unit, row in enumerate(table.tolist())]
    for start, found in ((-best, False), (1 - best, best > -99)):
        assert (search(items, start, tuple(spare.tolist()), 10**6).witness is not None) == found


def test_a_search_beyond_stars_that_runs_out_of_nodes_accepts_nothing(monkeypatch):
    graph = oracle.with_counts(nx.path_graph(5), [(1, 0)] * 4 + [(0, 4)])
    problem = make_problem(oracle.region_of(graph), {"c": 2, "radius": 2})
    assert "is false" in verifier.find_fault(problem, Certificate(1, [0] * 5))
    monkeypatch.setattr(verifier, "_NODES", 1)
    assert "could not be verified" in verifier.find_fault(problem, Certificate(1, [0] * 5))


def test_negative_multipliers_prove_nothing():
    problem = make_problem(oracle.region_of(STREET), {"c": 4})
    assert "is false" in verifier.find_fault(problem, Certificate(1, [1] * 7, (Fraction(-1), Fraction(-1))))


def test_the_count_bound_allows_districts_that_just_fit():
    problem = make_problem(oracle.region_of(STREET), {"c": 2, "districts": 7, "tolerance": 0})
    assert most_balanced(problem, (Fraction(1), Fraction(0))) == 7
