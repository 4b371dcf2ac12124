"""The rounding gap and τ, against their definitions."""

import random
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from evenward import InputError, theory
from evenward.theory import rounding


def gap_by_definition(x):
    return sum(x[a] * x[b] for a, b in combinations(x, 2) if a & b) / (sum(x.values()) or Fraction(1))


def test_gap_and_tau_match_their_definitions():
    for seed in range(60):
        rng = random.Random(seed)
        weights, most = {unit: rng.randint(0, 3) for unit in range(12)}, rng.choice([9, 10**12])
        x = {
            frozenset(rng.sample(range(12), rng.randint(1, 4))): Fraction(
                rng.randint(0, 3), rng.randint(3, most)
            )
            for _ in range(rng.randint(0, 25))
        }
        earlier = [sum(x[other] for other in list(x)[:place] if other & own) for place, own in enumerate(x)]
        assert rounding.earlier_overlap(list(x), np.array(list(x.values()), object), block=7) == earlier
        heavy = {district: sum(map(weights.get, district)) for district in x}
        tau = max(2 * gap_by_definition({d: x[d] for d in x if heavy[d] >= least}) for least in range(1, 14))
        assert theory.rounding_gap(x) == gap_by_definition(x)
        assert theory.smallest_tau(x, weights) == theory.smallest_tau(x, heavy.get) == tau
        floats = {district: float(value) for district, value in x.items()}
        assert theory.rounding_gap(floats) == pytest.approx(gap_by_definition(x))
        assert theory.smallest_tau(floats, {u: w / 10 for u, w in weights.items()}) == pytest.approx(tau)


def test_fifty_thousand_districts():
    ring = {frozenset({unit, (unit + 1) % 50_000}): 0.5 for unit in range(50_000)}
    assert theory.rounding_gap(ring) == 0.5


def test_the_smallest_tau_is_twice_the_gap():
    case = theory.square_grid(12)
    assert theory.smallest_tau(case.fractional, case.weights) == 2 * theory.rounding_gap(case.fractional)
    assert theory.smallest_tau(case.fractional, case.weights) > Fraction(6, 5)


def test_the_planar_ratio_is_four_times_the_gap():
    case = theory.triangular_grid(12)
    x, gap = case.fractional, theory.rounding_gap(case.fractional)
    counts = {}
    for piece in theory.decompose(case.graph):
        counts[piece.level] = max(counts.get(piece.level, 0), piece.separator.true_count)
    assert gap <= 2 * sum(counts.values())

    value = sum(part * sum(map(case.weights.get, star)) for star, part in x.items())
    draws = [theory.randomized_rounding(x, case.weights, 2 * gap, seed=seed) for seed in range(30)]
    mean = np.mean([sum(case.weights[unit] for star in drawn for unit in star) for drawn in draws])
    # At the smallest τ, the rounding gets what the analysis promises, and can't get twice that.
    assert value / (4 * gap) <= mean < value / (2 * gap)


def test_a_district_is_drawn_with_chance_x_over_tau_unless_a_heavier_one_blocks_it():
    heavy, light = ([frozenset({(copy, 0), (copy, end)}) for copy in range(4000)] for end in (5, 1))
    x = dict.fromkeys(light, 0.6) | dict.fromkeys(heavy, 0.4)
    drawn = set(theory.randomized_rounding(x, lambda units: sum(end for _, end in units), tau=2))
    assert len(drawn.intersection(heavy)) / 4000 == pytest.approx(0.2, abs=0.02)
    assert len(drawn.intersection(light)) / 4000 == pytest.approx(0.8 * 0.3, abs=0.02)
    assert len({unit for units in drawn for unit in units}) == 2 * len(drawn)


def test_the_sweep_over_tau_gets_past_heavy_districts_that_block_all_others():
    rows = [frozenset((row, column) for column in range(600)) for row in range(14)]
    columns = [frozenset((row, column) for row in range(14)) for column in range(600)]
    x, weight = dict.fromkeys(rows + columns, 0.5), lambda units: 100 + (len(units) == 600)
    assert (
        len(theory.randomized_rounding(x, weight, tau=1)) <= 14 < len(theory.randomized_rounding(x, weight))
    )
    assert theory.randomized_rounding({}, {}) == []
    for wrong in ({"tau": 0.5}, {"tau": "2"}, {"epsilon": 0}, {"seed": -1}):
        with pytest.raises(InputError):
            theory.randomized_rounding(x, weight, **wrong)


def test_greedy_rounding_goes_by_fraction_and_ignores_zeros():
    x = {frozenset("ab"): 0.3, frozenset("bc"): 0.6, frozenset("ad"): 0.2, frozenset("e"): 0}
    assert theory.greedy_rounding(x) == [frozenset("bc"), frozenset("ad")]


@pytest.mark.parametrize(
    ("x", "weight", "message"),
    [
        ([], {}, "x is a list"),
        ({("a",): 1}, {}, "not a district"),
        ({frozenset(): 1}, {}, "not a district"),
        ({frozenset("a"): -0.1}, {}, "fraction is -0.1"),
        ({frozenset("a"): float("nan")}, {}, "fraction is nan"),
        ({frozenset("a"): 1}, {}, "a has no weight"),
        ({frozenset("a"): 1}, {"a": "3"}, "weight is '3'"),
        ({frozenset("a"): 1}, 3, "weight is a int"),
    ],
)
def test_bad_solutions_are_explained(x, weight, message):
    with pytest.raises(InputError, match=message):
        theory.smallest_tau(x, weight)
