"""Each of the paper's methods, held to its guarantee by exhaustive search."""

import random
from fractions import Fraction
from math import ceil, exp

import networkx as nx
import numpy as np
import oracle
import pytest
import tuned
from scipy.optimize import linprog

import evenward
from evenward.api.request import make_problem
from evenward.jit.stopwatch import search_time
from evenward.methods.approximation import fptas_complete, fptas_tree, greedy_degree, matching
from evenward.methods.common.budget import Budget

SHARES = [Fraction(9, 20), Fraction(2, 5), Fraction(1, 3), Fraction(2, 7), Fraction(1, 10)]


def held_to(ratio, graph, method, rules, epsilon=None, tuning=None, **reading):
    region = oracle.region_of(graph, **reading)
    result = tuned.solve(region, tuning, method=method, epsilon=epsilon, **rules)
    covered, best = oracle.cover(graph, result.assignment, **rules), oracle.optimum(graph, **rules)
    assert result.guarantee == pytest.approx(ratio)
    assert best <= covered * Fraction(ratio) * (1 + Fraction(1, 10**14))
    assert float(best) <= float(result.upper_bound) <= float(result.certified_bound)
    assert evenward.check(region, result.assignment, certificate=result.certificate, **rules).valid
    return covered


def two_groups(rng, graph, kind=None):
    return oracle.with_counts(graph, oracle.random_counts(rng, len(graph), kind=kind))


def degree(graph):
    return max(1, *dict(graph.degree).values())


@pytest.mark.parametrize("seed", range(200))
def test_fptas_complete(seed):
    rng = random.Random(seed)
    # With no greedy answer to prune by or fall back on, trimming alone must keep the ratio.
    tuning = fptas_complete.Tuning(rng.choice([1, 128]), greedy_start=False) if seed % 2 else None
    graph, epsilon = two_groups(rng, nx.complete_graph(rng.randint(1, 10))), rng.choice([0.001, 0.1, 1])
    held_to(
        exp(epsilon),
        graph,
        "fptas-complete",
        {"min_share": rng.choice(SHARES)},
        epsilon,
        tuning,
        complete=True,
    )


@pytest.mark.parametrize("seed", range(300))
def test_fptas_tree(seed):
    rng = random.Random(seed)
    tuning = fptas_tree.Tuning(first_cap=rng.choice([1, 24]), few_states=rng.choice([0, 8]))
    forest = nx.random_labeled_tree(rng.randint(1, 10), seed=seed)
    forest.remove_edges_from([edge for edge in forest.edges if rng.random() < 0.1])
    rules, epsilon = (
        {"min_share": rng.choice(SHARES), "shape": rng.choice(["star", "connected"])},
        rng.choice([0.001, 0.1, 1]),
    )
    held_to(exp(epsilon), two_groups(rng, forest), "fptas-tree", rules, epsilon, tuning)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("method", ["fptas-complete", "fptas-tree"])
def test_the_schemes_keep_their_ratio_where_lists_get_long(method, seed):
    rng = random.Random(seed)
    tuning = fptas_complete.Tuning(greedy_start=False) if method == "fptas-complete" else None
    graph = nx.complete_graph(40) if method == "fptas-complete" else nx.barabasi_albert_graph(120, 1, seed)
    counts = [(rng.randint(0, 999), rng.randint(0, 99))[:: rng.choice([1, 1, 1, -1])] for _ in graph]
    region = oracle.region_of(oracle.with_counts(graph, counts))
    best = evenward.solve(region, min_share="48%", gap=0, method="packing").covered
    result = tuned.solve(region, tuning, min_share="48%", method=method, epsilon=0.02)
    assert result.covered <= best <= result.upper_bound <= result.covered * exp(0.02)


def test_a_deep_tree_needs_no_recursion():
    graph = oracle.with_counts(nx.path_graph(3000), [(5, 0), (0, 5)] * 1500)
    assert (
        evenward.solve(oracle.region_of(graph), c=3, shape="connected", method="fptas-tree").covered == 15_000
    )


@pytest.mark.parametrize("seed", range(100))
def test_matching(seed):
    graph, rules = oracle.random_case(seed)
    tuning = None if seed % 25 else matching.Tuning(quick_size=0)
    held_to(1, graph, "matching", rules | {"max_units": 2}, tuning=tuning)


@pytest.mark.parametrize("name", ["qgis", "python-gone", None])
def test_matching_starts_no_program_that_is_not_python(name, monkeypatch, tmp_path):
    (host := tmp_path / "qgis").write_text(f"#!/bin/sh\ntouch {tmp_path / 'started'}\n")
    host.chmod(0o755)
    monkeypatch.setattr("sys.executable", name and str(tmp_path / name))
    graph, rules = oracle.random_case(25)
    held_to(1, graph, "matching", rules | {"max_units": 2}, tuning=matching.Tuning(quick_size=0))
    assert not (tmp_path / "started").exists()


@pytest.mark.parametrize("seed", range(200))
def test_greedy_rank(seed):
    graph, rules = oracle.random_case(seed, most=9)
    rules |= {"max_units": 1 + seed % 5, "shape": ["star", "connected"][seed % 2]}
    held_to(rules["max_units"], graph, "greedy-rank", rules)


@pytest.mark.parametrize("seed", range(60))
def test_greedy_rank_takes_the_heaviest_district_first(seed):
    rng = random.Random(seed)
    graph = oracle.random_graph(rng)
    graph = oracle.with_counts(graph, [(rng.randrange(10**6), rng.randrange(10**6)) for _ in graph])
    rules = {
        "min_share": Fraction(9, 20),
        "max_units": 3 + seed % 3,
        "shape": ["star", "connected"][seed % 2],
    }
    taken = []
    for units, _ in sorted(oracle.districts(graph, **rules).items(), key=lambda entry: -entry[1]):
        taken += [units] if all(map(units.isdisjoint, taken)) else []
    result = evenward.solve(oracle.region_of(graph), method="greedy-rank", **rules)
    assert set(map(frozenset, oracle.grouped(result.assignment))) == set(taken)


@pytest.mark.parametrize("seed", range(150))
def test_greedy_degree(seed):
    graph, rules = oracle.random_case(seed)
    held_to(degree(graph) + 1 / degree(graph), graph, "greedy-degree", rules)


@pytest.mark.parametrize("seed", range(60))
def test_greedy_degree_with_the_fptas(seed):
    rng = random.Random(seed)
    graph = two_groups(rng, oracle.random_graph(rng))
    held_to(
        (degree(graph) + 1 / degree(graph)) * exp(0.3),
        graph,
        "greedy-degree",
        {"min_share": rng.choice(SHARES)},
        0.3,
        greedy_degree.Tuning(searched_leaves=-1),
    )


@pytest.mark.parametrize("seed", range(40))
def test_greedy_degree_leaves_just_the_heavy_centres_of_full_stars_alone(seed):
    rng = random.Random(seed)
    graph = rng.choice([nx.path_graph(9), nx.ladder_graph(5)])
    graph = oracle.with_counts(graph, [(rng.randrange(10**6), rng.randrange(10**6)) for _ in graph])
    stars, most, taken = oracle.districts(graph, min_share=Fraction(1, 3)), degree(graph), []
    for units in sorted(stars, key=stars.get, reverse=True):
        if all(map(units.isdisjoint, taken)):
            centre = frozenset([max(units, key=graph.subgraph(units).degree)])
            special = len(units) == most + 1 and stars.get(centre, 0) * most >= stars[units]
            taken.append(centre if special else units)
    result = evenward.solve(oracle.region_of(graph), c=3, method="greedy-degree")
    assert set(map(frozenset, oracle.grouped(result.assignment))) == set(taken)


@pytest.mark.parametrize("seed", range(30))
def test_local_search_ends_where_no_centre_or_free_unit_can_build_a_larger_star(seed):
    graph = two_groups(random.Random(seed), nx.gnm_random_graph(150, 300, seed), "binary")
    plan = evenward.solve(oracle.region_of(graph), c=3, method="binary-local-search").assignment
    for own in [*oracle.grouped(plan), *([unit] for unit in graph if unit not in plan)]:
        grown = []
        for centre in [unit for unit in own if set(own) <= {unit, *graph[unit]}]:
            few, many = sorted(
                oracle.totals(graph, [*own, *(unit for unit in graph[centre] if unit not in plan)])
            )
            grown.append(few + min(many, 2 * few))
        assert min(grown) <= len(own)


def test_the_tree_programme_answers_for_what_it_lost_deep_in_the_tree():
    lost = set()
    for seed in range(10):
        rng, graph = random.Random(seed), nx.path_graph(3)
        graph.add_edges_from((2, leaf) for leaf in range(3, 40))
        counts = [(rng.randint(0, 999), rng.randint(0, 600)) for _ in range(38)]
        graph = oracle.with_counts(graph, [(0, 0), (0, 0), *counts])
        rules = {"min_share": Fraction(9, 20)}
        best = evenward.solve(oracle.region_of(graph), method="packing", gap=0, **rules).covered
        for epsilon, cap in ((10, 999), (1e-5, 1)):
            tuning = fptas_tree.Tuning(cap, cap)
            result = tuned.solve(
                oracle.region_of(graph), tuning, method="fptas-tree", epsilon=epsilon, **rules
            )
            assert best <= result.upper_bound
            lost |= {cap} if result.covered < best else set()
    assert lost == {1, 999}


def test_a_tree_pass_that_is_cut_short_keeps_its_finished_subtrees(monkeypatch):
    bound = fptas_tree._Forest._bound
    region = oracle.region_of(oracle.with_counts(nx.path_graph(100), [(5, 0), (0, 5)] * 50))

    def half_way(forest, unit, trees, loss):
        bound(forest, unit, trees, loss)
        monkeypatch.setattr(fptas_tree, "_MOST_LAG", -9 if unit == 50 else 9)

    monkeypatch.setattr(fptas_tree._Forest, "_bound", half_way)
    assert evenward.solve(region, c=3, shape="connected", method="fptas-tree").covered == 500
    monkeypatch.setattr(fptas_tree, "_MOST_LAG", 9)
    problem = make_problem(region, {"c": 3, "shape": "connected"})
    result = fptas_tree.run(problem, Budget(deadline=search_time() + 99, may_give_up=True))
    assert ((result.plan.labels >= 0).sum(), result.bound, result.timed, result.guarantee) == (
        50,
        500,
        True,
        None,
    )


@pytest.mark.parametrize("seed", range(300))
def test_binary_methods(seed):
    rng = random.Random(seed)
    graph, c = (
        two_groups(rng, oracle.random_graph(rng), "binary"),
        Fraction(rng.choice([4, 5, 6, 7, 8, 20]), 2),
    )
    complete = graph.size() == len(graph) * (len(graph) - 1) // 2
    held_to((degree(graph) + 1) / 2, graph, "binary-matching", {"min_share": 1 / c}, complete=complete)
    held_to(c if c < 3 else ceil(c), graph, "binary-local-search", {"min_share": 1 / c}, complete=complete)


@pytest.mark.parametrize("seed", range(80))
def test_whack_a_mole_brackets_the_full_lp(seed):
    rng = random.Random(seed)
    graph, share, epsilon = (
        two_groups(rng, oracle.random_graph(rng)),
        rng.choice(SHARES),
        rng.choice([0.05, 0.1, 0.6]),
    )
    region, stars = oracle.region_of(graph), oracle.districts(graph, min_share=share)
    result = evenward.solve(region, min_share=share, method="whack-a-mole", epsilon=epsilon, seed=seed)
    lp = result.fractional
    assert lp.primal.keys() <= stars.keys()
    assert all(sum(x for star, x in lp.primal.items() if unit in star) <= 1 for unit in graph)
    assert all(sum(lp.dual[unit] for unit in star) >= weight for star, weight in stars.items())
    assert lp.primal_value == pytest.approx(sum(x * stars[star] for star, x in lp.primal.items()))
    assert lp.dual_value == pytest.approx(sum(lp.dual.values()))

    best, heaviest = 0, max(stars.values(), default=0)
    if heaviest:
        rows = [[unit in star for star in stars] for unit in graph]
        best = (
            -linprog([-weight / heaviest for weight in stars.values()], rows, np.ones(len(graph))).fun
            * heaviest
        )
    assert (1 - epsilon) * lp.dual_value <= lp.primal_value <= best * (1 + 1e-6)
    assert best <= lp.dual_value * (1 + 1e-6)
    assert lp.rounded <= result.covered <= result.certified_bound <= lp.dual_value * (1 + 1e-12)
    assert result.guarantee is None
    assert evenward.check(region, result.assignment, min_share=share, certificate=result.certificate).valid


def test_rounding_on_trees_is_within_four_on_average():
    rng = random.Random(0)
    region = oracle.region_of(two_groups(rng, nx.random_labeled_tree(60, seed=0), "lopsided"))
    runs = [evenward.solve(region, c=3, method="whack-a-mole", seed=seed).fractional for seed in range(5)]
    assert np.mean([run.rounded for run in runs]) >= runs[0].primal_value / 4 > 0
    assert len({run.rounded for run in runs}) > 1


CYCLE = oracle.with_counts(nx.cycle_graph(5), [(3, 1), (1, 3), (3, 1), (1, 3), (3, 1)])


@pytest.mark.parametrize(
    ("method", "rules", "reason"),
    [
        ("whack-a-mole", {"c": 2}, "under one half"),
        ("whack-a-mole", {"c": 3, "max_units": 3}, "no `max_units=`"),
        ("fptas-complete", {"c": 3}, "a complete graph"),
        ("fptas-tree", {"c": 3}, "no cycle"),
        ("matching", {"c": 3}, "`max_units=2`"),
        ("greedy-rank", {"c": 3}, "needs `max_units=`"),
        ("greedy-degree", {"c": 3, "shape": "connected", "max_units": 4}, "star districts"),
        ("binary-matching", {"c": 3}, r"\(1, 0\)"),
        ("binary-local-search", {"c": 3}, r"\(1, 0\)"),
    ],
)
def test_outside_its_domain_a_method_names_one_that_fits(method, rules, reason):
    with pytest.raises(evenward.InputError, match=reason) as refusal:
        evenward.solve(oracle.region_of(CYCLE), method=method, **rules)
    named = str(refusal.value).split("'")[-2]
    assert evenward.solve(oracle.region_of(CYCLE), method=named, **rules).covered > 0


def test_auto_picks_the_papers_methods_where_they_are_best():
    rng = random.Random(0)
    assert evenward.solve(oracle.region_of(CYCLE), c=3, max_units=2).method == "matching"
    jobs = oracle.with_counts(
        nx.empty_graph(2000), [(rng.randint(0, 999), rng.randint(0, 400)) for _ in range(2000)]
    )
    result = evenward.solve(oracle.region_of(jobs, complete=True), min_share="45%")
    assert (result.method, result.gap <= 0.001) == ("fptas-complete", True)
    tree = oracle.region_of(two_groups(rng, nx.random_labeled_tree(1000, seed=0), "lopsided"))
    assert evenward.solve(tree, c=3, shape="connected", gap="5%").method == "fptas-tree"


@pytest.mark.parametrize("method", ["whack-a-mole", "fptas-tree", "greedy-degree"])
def test_a_stopped_run_claims_no_guarantee(method):
    region = oracle.region_of(
        two_groups(random.Random(0), nx.random_labeled_tree(20_000, seed=0), "lopsided")
    )
    result = evenward.solve(region, c=3, method=method, time_limit=0)
    assert (result.status, result.guarantee) == ("time-limit", None)
    assert result.upper_bound >= evenward.solve(region, c=3).covered
