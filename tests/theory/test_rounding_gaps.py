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

    def proven_share(tau):
        """The analysis's bound on the expected cover, over the LP's value; all stars weigh the same."""
        overlap = sum(x[a] * x[b] for a, b in combinations(x, 2) if a & b)
        return 1 / tau - overlap / tau**2 / sum(x.values())

    assert max(proven_share(gap * step / 4) for step in range(4, 20)) == 1 / (4 * gap)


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
