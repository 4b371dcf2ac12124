"""`auto` keeps its engine in reserve where its first choice may run out of time."""

import random
import time

import networkx as nx
import numpy as np
import oracle
import pytest

import evenward
from evenward.methods.approximation import fptas_tree, matching

RNG = random.Random(0)
TREE = oracle.region_of(
    oracle.with_counts(
        nx.random_labeled_tree(120, seed=0), [(RNG.randrange(1000), RNG.randrange(700)) for _ in range(120)]
    )
)


@pytest.mark.parametrize(
    ("module", "rules", "engine"),
    [(fptas_tree, {"shape": "connected"}, "annealing"), (matching, {"max_units": 2}, "packing")],
)
def test_an_engine_takes_over_from_a_method_that_does_not_finish(module, rules, engine, monkeypatch):
    best, run = evenward.solve(TREE, min_share="45%", **rules), module.run
    assert best.method == module.__name__.rpartition(".")[2].replace("_", "-") and best.gap <= 0.001

    def too_slow(problem, budget):
        while not budget.stopped:
            time.sleep(0.01)
        return run(problem, budget)

    monkeypatch.setattr(module, "run", too_slow)
    result = evenward.solve(TREE, min_share="45%", time_limit=2, **rules)
    assert result.guarantee is None and result.upper_bound >= best.covered
    assert result.covered >= 0.9 * best.covered  # The engine has a fifth of a second, however slow the core.
    assert result.upper_bound < result.total and (result.method == engine or result.gap == 0)


def test_where_no_gap_is_allowed_a_forest_is_solved_exactly_and_a_small_one_certified():
    result = evenward.solve(TREE, min_share="45%", shape="connected", gap=0)
    assert (result.method, result.status) == ("fptas-tree", "optimal")
    small = oracle.region_of(oracle.with_counts(nx.path_graph(4), [(9, 0), (0, 9), (99, 0), (0, 9)]))
    result = evenward.solve(small, min_share="45%", shape="connected", gap=0)
    assert result.covered == result.certified_bound == 18


def test_the_scheme_takes_over_where_vast_units_stall_packing():
    counts = (np.random.default_rng(0).pareto(0.7, (60, 2)) * [300, 100]).astype(int) + 1
    queue = oracle.region_of(oracle.with_counts(nx.empty_graph(60), counts.tolist()), complete=True)
    scheme = evenward.solve(queue, min_share="40%", method="fptas-complete").covered
    assert evenward.solve(queue, min_share="40%", time_limit=2).covered >= 0.99 * scheme > 0
