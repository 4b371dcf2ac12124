"""Each step of the paper's methods, held to its own claim. A whole method's ratio has too much room."""

import random
from fractions import Fraction
from math import exp

import networkx as nx
import numpy as np
import oracle
import pytest
import tuned

import evenward
from evenward import theory
from evenward.methods.approximation import fptas_complete, fptas_tree
from evenward.methods.approximation.rounding import round_stars
from evenward.methods.approximation.star_oracle import Neighbourhood, violated_stars
from evenward.methods.approximation.trimming import Trimmer
from evenward.methods.common.budget import Budget
from evenward.methods.common.columns import Columns

RUNNING = np.zeros(1, np.bool_)


@pytest.mark.parametrize("seed", range(60))
def test_the_oracle_finds_a_violated_star_of_nearly_the_greatest_weight(seed):
    rng, size = np.random.default_rng(seed), 15
    counts = rng.integers(0, [900, 200], (size, 2))
    counts = np.where(rng.random((size, 1)) < 0.6, counts, counts[:, ::-1])
    weights, share = counts.sum(axis=1), rng.choice([30, 45, 49])
    slack, prices = 100 * counts - share * weights[:, None], weights * rng.uniform(0.8, 1.2, size)
    stars = (2 * np.arange(2 ** (size - 1))[:, None] + 1) >> np.arange(size) & 1
    stars = stars[(stars @ slack >= 0).all(axis=1)]
    # The line lies just over the cheapest star's price, or among the others'.
    strong = np.quantile(stars @ prices / (stars @ weights), rng.choice([0, 0.01, 0.5])) + 1e-9
    weak = strong + rng.choice([1e-5, 0.002, 0.02])
    around = Neighbourhood(slack, np.column_stack([slack / 100, weights, prices]))
    found = violated_stars(around, strong, weak, RUNNING)
    for star in found:
        assert star[0] == 0 and (slack[star].sum(axis=0) >= 0).all()
        assert prices[star].sum() < weak * weights[star].sum()
    heaviest = (stars @ weights)[stars @ prices < strong * (stars @ weights)].max()
    assert max(weights[star].sum() for star in found) >= 0.75 * heaviest


def test_whack_a_mole_escapes_the_rounding_trap():
    trap = evenward.read(theory.rounding_trap(400).graph, groups="p1,p2")
    assert evenward.solve(trap, c=4, method="whack-a-mole").covered >= 400


def test_the_rounding_draws_by_x_and_heaviest_first():
    stars = Columns.of([[3 * copy, 3 * copy + end] for copy in range(2000) for end in (1, 2)])
    rounded, filled = round_stars(stars, np.tile([0.7, 0.3], 2000), np.tile([0, 1, 1000], 2000), Budget())
    assert 0.3 < rounded / (1000 * 2000) < 0.34 and len(filled) == 2000
    assert sum(1000 if star[1] % 3 == 2 else 1 for star in filled) >= rounded


def test_the_rounding_sweeps_tau():
    cells = np.arange(15 * 601).reshape(15, 601)
    stars = Columns.of([*cells[1:].tolist(), *cells.T[1:].tolist()])
    weights = np.zeros_like(cells)
    weights[0, 1:], weights[1:, 0] = 100, 101
    # At τ = 1 some row is all but sure to be drawn, and it blocks every column.
    assert round_stars(stars, np.full(stars.size, 0.5), weights.ravel(), Budget())[0] > 14 * 101


def test_whack_a_mole_rounds_its_own_fractions():
    rng = random.Random(0)
    counts = [(rng.randint(0, 99), rng.randint(0, 99)) for _ in range(400)]
    region = oracle.region_of(oracle.with_counts(nx.grid_2d_graph(20, 20), counts))
    lp = evenward.solve(region, min_share="40%", method="whack-a-mole").fractional
    weight = dict(zip(region.ids, region.weights.tolist(), strict=True))
    draws = [theory.randomized_rounding(lp.primal, weight, seed=seed) for seed in range(8)]
    best = max(sum(weight[unit] for star in drawn for unit in star) for drawn in draws)
    assert lp.rounded == pytest.approx(best, rel=0.06)


@pytest.mark.parametrize("seed", range(24))
def test_trimming_spends_no_more_than_its_share_of_epsilon(seed):
    rng, side = np.random.default_rng(seed), seed % 2
    epsilon, levels = rng.choice([0.02, 0.3, 2]), int(rng.choice([1, 3, 20]))
    level, spare = int(rng.integers(1, levels + 1)), min(1, 2 * epsilon) / (levels + 1)
    # The three numbers trade off against each other, so a state is dropped only by what trimming gives up.
    parts = rng.dirichlet([1, 1, 1], 1500)
    states = (10**9 * (1 + 10 * min(epsilon / levels, 0.3) * parts)).astype(np.int64)
    kept = states[Trimmer(epsilon, levels, 10**10, RUNNING).trim(states, side, level).rows][:, None]
    assert len(kept) < len(states) / 2

    def second(own, left):
        return own[..., 1 - side] - left * spare * (own[..., 0] + own[..., 1]) / 2

    stands_in = (kept[..., side] >= states[:, side]) & (kept[..., 2] * exp(epsilon / levels) >= states[:, 2])
    stands_in &= second(kept, levels + 1 - level) >= second(states, levels + 2 - level) - 1
    assert stands_in.any(axis=0).all()


@pytest.mark.parametrize("method", ["fptas-complete", "fptas-tree"])
def test_a_state_is_trimmed_once_a_level_and_within_epsilon(method, monkeypatch):
    calls, trim = [], Trimmer.trim

    def spy(self, states, side, level):
        calls.append((self.epsilon, self.levels, side, level))
        return trim(self, states, side, level)

    monkeypatch.setattr(Trimmer, "trim", spy)
    graph = nx.complete_graph(16) if method == "fptas-complete" else nx.star_graph(15)
    region = oracle.region_of(oracle.with_counts(graph, [(9 + unit, unit % 5 * 4) for unit in graph]))
    tunings = {
        "fptas-complete": fptas_complete.Tuning(greedy_start=False),
        "fptas-tree": fptas_tree.Tuning(few_states=0),
    }
    tuned.solve(region, tunings[method], min_share=Fraction(2, 5), method=method, epsilon=0.2)
    # One by one, 15 leaves take 15 levels; in a balanced tree, 16 units take 4 merges.
    for side in (0, 1):
        levels = {level for _, _, own, level in calls if own == side}
        assert len(levels) >= (4 if method == "fptas-complete" else 15) and min(levels) >= 1
    assert all(epsilon <= 0.2 and level <= levels for epsilon, levels, _, level in calls)
