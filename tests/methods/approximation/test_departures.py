"""Where the methods leave the paper's text, and why. docs/paper.md names these tests."""

import random
from fractions import Fraction
from math import exp, log

import networkx as nx
import numpy as np
import oracle
import pytest
import tuned

import evenward
from evenward.methods.approximation import fptas_tree
from evenward.methods.approximation.trimming import Trimmer, sums


def solve(graph, counts, method, **options):
    return tuned.solve(oracle.region_of(oracle.with_counts(graph, counts)), method=method, **options)


def test_local_search_revisits_the_leaves_of_a_swapped_district():
    graph = nx.Graph([("u", "w"), ("u", "z"), ("u", "a"), ("u", "b"), *(("z", leaf) for leaf in range(20))])
    first = {"w", "z", "a", *range(10)}
    counts = [(1, 0) if unit in first else (0, 1) for unit in graph]
    # As printed, the search swaps in the star u, z, a, b and ends: z is a leaf that is never looked at.
    printed = {"u", "z", "a", "b"}
    free = set(graph) - printed
    assert not any((one in first) != (other in first) for one, other in graph.subgraph(free).edges)
    best = solve(graph, counts, "packing", c=3, gap=0).covered
    assert best == 25 > 3 * len(printed)
    assert solve(graph, counts, "binary-local-search", c=3).covered >= 21


def test_local_search_grows_by_more_than_one_unit():
    # Under c = 3, no single unit can join a pair.
    assert solve(nx.star_graph(19), [(1, 0), (0, 1)] * 10, "binary-local-search", c=2.5).covered == 20


def test_local_search_claims_only_the_ceiling_of_a_fractional_c():
    claims = [
        solve(nx.path_graph(2), [(1, 0), (0, 1)], "binary-local-search", c=c).guarantee for c in (2.5, 3.5, 4)
    ]
    assert claims == [2.5, 4, 4]


def test_the_schemes_take_an_epsilon_beyond_the_papers_range():
    rng, epsilon = random.Random(1), 0.5
    counts = [(rng.randint(0, 99), rng.randint(0, 60)) for _ in range(11)]
    best = oracle.optimum(oracle.with_counts(nx.star_graph(10), counts), min_share=Fraction(49, 100))
    assert epsilon > log(100 / 49 - 1) / 2
    for method in ("fptas-tree", "greedy-degree"):
        assert (
            solve(nx.star_graph(10), counts, method, min_share="49%", epsilon=epsilon).covered * exp(epsilon)
            >= best
            > 0
        )
    with pytest.raises(evenward.InputError, match="under one half"):
        solve(nx.star_graph(10), counts, "fptas-tree", c=2)


def test_dominance_prunes_what_small_steps_keep():
    counts = np.random.default_rng(0).integers(0, 1000, (14, 2))
    units = np.column_stack([2 * counts - counts[:, ::-1], counts.sum(axis=1)])
    states = units[:1] * 0
    for unit in units:
        states = sums(states, np.outer([0, 1], unit))
    # With c = 3 the two slacks give back the counts. The paper keeps a state in each cell of width ε/n.
    totals = (2 * states[:, :2] + states[:, 1::-1]) // 3
    cells = np.unique(np.floor(np.log1p(totals) / (0.1 / 14)), axis=0)
    kept = Trimmer(0.1, 14, int(np.abs(states).max()), np.zeros(1, np.bool_)).trim(states, 0, 14).rows
    assert len(kept) * 100 < len(cells)


def test_short_lists_are_lengthened_until_the_ratio_is_proven():
    rng = random.Random(2)
    counts = [(rng.randint(0, 999), rng.randint(0, 99))[:: rng.choice([1, 1, -1])] for _ in range(12)]
    best = oracle.optimum(oracle.with_counts(nx.star_graph(11), counts), min_share=Fraction(12, 25))
    tuning = fptas_tree.Tuning(first_cap=1)
    assert (
        solve(nx.star_graph(11), counts, "fptas-tree", min_share="48%", epsilon=1e-5, tuning=tuning).covered
        == best
    )
    tuning = fptas_tree.Tuning(first_cap=1, last_cap=1)
    short = solve(nx.star_graph(11), counts, "fptas-tree", min_share="48%", epsilon=1e-5, tuning=tuning)
    assert short.guarantee is None and short.covered < best <= short.upper_bound


def test_a_parent_may_be_a_leaf_of_its_childs_star():
    assert solve(nx.path_graph(3), [(5, 0), (0, 9), (5, 0)], "fptas-tree", min_share="45%").covered == 19


def test_the_degree_is_at_least_one():
    assert solve(nx.empty_graph(2), [(1, 1), (1, 0)], "greedy-degree", c=2).guarantee == 2
    assert solve(nx.empty_graph(2), [(0, 1), (1, 0)], "binary-matching", c=2).guarantee == 1


def test_whacks_in_closed_form_handle_vast_weights_and_small_epsilon():
    # One at a time, these whacks would number 10^20; and the idle unit's price would fall below 10^-308.
    counts = [(10**15, 0), (0, 10**15), (10**15, 0), (1, 0), *[(1, 0)] * 40]
    graph = nx.path_graph(3)
    graph.add_nodes_from(range(3, len(counts)))
    lp = solve(graph, counts, "whack-a-mole", c=2.5, epsilon=0.005).fractional
    assert 0.995 * lp.dual_value <= lp.primal_value <= 2 * 10**15 <= lp.dual_value


def test_rounding_leaves_gaps_that_are_filled():
    rng = random.Random(0)
    counts = [(rng.randint(0, 99), rng.randint(0, 99)) for _ in range(100)]
    result = solve(nx.grid_2d_graph(10, 10), counts, "whack-a-mole", min_share="40%")
    assert result.fractional.rounded < result.covered
