"""The bucketing scheme, against exhaustive search."""

import random
from fractions import Fraction

import networkx as nx
import pytest

import evenward
from evenward import InputError, theory


def region_of(counts, complete=True):
    graph = nx.Graph()
    for unit, own in enumerate(counts):
        graph.add_node(unit, **{f"g{group}": count for group, count in enumerate(own)})
    return evenward.read(graph, groups=list(graph.nodes[0]), complete=complete)


def optimum(counts, c):
    sums = {(0,) * len(counts[0])}
    for own in counts:
        sums |= {tuple(map(sum, zip(state, own, strict=True))) for state in sums}
    return max(sum(state) for state in sums if min(state) * c >= sum(state))


def test_bucketing_loses_no_weight_and_relaxes_balance_by_epsilon():
    relaxed = 0
    for seed in range(200):
        rng = random.Random(seed)
        groups, size = rng.randint(2, 4), rng.randint(1, 11)
        base, spread = rng.choice([(0, 4), (0, 1000), (1000, 30), (2**61, 2**55)])
        counts = [
            [rng.randint(0, 2) * (base + rng.randint(0, spread)) for _ in range(groups)] for _ in range(size)
        ]
        c, epsilon = groups + Fraction(rng.randint(0, 3), 4), Fraction(1, rng.choice([1, 3, 10, 100]))
        found = theory.bucketed_district(region_of(counts), c=c, epsilon=epsilon)
        sums = [sum(counts[unit][group] for unit in found.units) for group in range(groups)]
        assert found.covered == sum(sums) >= optimum(counts, c)
        assert found.min_share == 1 / (c * (1 + epsilon))
        assert min(sums) >= found.min_share * sum(sums)
        relaxed += min(sums) * c < sum(sums)
    assert relaxed > 20


def test_near_equal_subsets_share_buckets():
    rng = random.Random(0)
    leads = [0] * 40 + [1] * 10 + [2] * 10
    counts = [[(10**9 + rng.randrange(1000)) * (group == lead) for group in range(3)] for lead in leads]
    found = theory.bucketed_district(region_of(counts), c="3.5", max_states=10_000)
    assert len(found.units) == 38  # The 10 units of a small group must hold 1/3.85 of the weight.


def test_a_region_without_weight_gives_an_empty_district():
    found = theory.bucketed_district(region_of([(0, 0, 0)] * 2), min_share="25%")
    assert (found.units, found.covered) == (frozenset(), 0)


@pytest.mark.filterwarnings("ignore::evenward.InputWarning")
@pytest.mark.parametrize(
    ("complete", "options", "message"),
    [
        (False, {"c": 3}, "complete graph"),
        (True, {"c": 2}, "3 or more"),
        (True, {"c": 3, "epsilon": 0}, "epsilon is 0"),
        (True, {"c": 3, "max_states": 1}, "more than 1 states"),
    ],
)
def test_bad_bucketing_arguments_are_explained(complete, options, message):
    region = region_of([(9, 1, 0), (8, 0, 0), (0, 7, 0), (0, 0, 6), (5, 0, 0)], complete)
    with pytest.raises(InputError, match=message):
        theory.bucketed_district(region, **options)
