"""What the paper says of each construction, by exhaustive search."""

from collections import Counter
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest
from exhaustive import balanced, best_plan, stars, weight

import evenward
from evenward import InputError, theory

RATIOS = [2, 3, "20/9", 4.5]


def value(case):
    return sum(weight(case.graph, units) * x for units, x in case.fractional.items())


def assert_feasible(case):
    load = Counter()
    for units, x in case.fractional.items():
        load.update(dict.fromkeys(units, x))
    assert max(load.values()) <= 1
    assert all(isinstance(unit, str) for unit in case.graph)
    assert all(type(count) is int for _, own in case.graph.nodes(data=True) for count in own.values())
    assert evenward.read(case.graph, groups=["p1", "p2"]).total == sum(case.weights.values())


@pytest.mark.parametrize("c", RATIOS)
@pytest.mark.parametrize(
    ("build", "size"),
    [
        (theory.square_grid, 3),
        (theory.square_grid, 6),
        (theory.triangular_grid, 5),
        (theory.bipartite_example, 1),
        (theory.bipartite_example, 3),
        (theory.projective_plane, 2),
        (theory.projective_plane, 3),
    ],
)
def test_the_fractional_solution_is_feasible_and_holds_every_balanced_star(build, size, c):
    case = build(size, c)
    assert (case.c, case.max_units) == (Fraction(c), None)
    assert set(case.fractional) == stars(case.graph, case.c)
    assert_feasible(case)


GRIDS = [(theory.square_grid, Fraction(6, 5), 5), (theory.triangular_grid, Fraction(9, 7), 7)]


@pytest.mark.parametrize(("build", "limit", "size"), GRIDS)
def test_grid_gaps_tend_to_their_limits_over_unordered_pairs(build, limit, size):
    for side in (10, 40, 100):
        assert limit - Fraction(3, side - 2) < theory.rounding_gap(build(side).fractional) < limit


@pytest.mark.parametrize(("build", "limit", "size"), GRIDS)
def test_grids_are_planar_and_nearly_tiled_by_their_stars(build, limit, size):
    case = build(2 + 3 * size)
    assert nx.is_planar(case.graph)
    tiles = []
    for units in case.fractional:
        _, row, column = max(units).split("-")
        if (int(row) + 2 * int(column)) % size == 0:
            tiles.append(units)
    assert all(a.isdisjoint(b) for a, b in combinations(tiles, 2))
    # A price of c on each cell bounds the LP, and the tiles miss only the boundary's share of that.
    assert sum(weight(case.graph, units) for units in tiles) == value(case) == case.c * (3 * size) ** 2


@pytest.mark.parametrize("side", [1, 2, 3])
def test_the_bipartite_example_has_no_integrality_gap(side):
    case = theory.bipartite_example(side)
    assert nx.is_bipartite(case.graph)
    assert len(case.graph) == 3 * side**2
    assert best_plan(case.graph, stars(case.graph, case.c))[0] == value(case) == case.c * side**2


def test_the_bipartite_gap_is_above_a_quarter_of_the_side():
    for side in (2, 5, 12):
        gap = theory.rounding_gap(theory.bipartite_example(side).fractional)
        assert gap == Fraction(side, 4) + Fraction(side - 1, 4 * side)


@pytest.mark.parametrize("order", [2, 3, 4, 5, 7, 8, 9, 16])
def test_projective_plane_gaps(order):
    case, k = theory.projective_plane(order), order + 1
    assert {len(a & b) for a, b in combinations(case.fractional, 2)} == {1}
    assert {degree for _, degree in case.graph.degree} == {k}
    one_line = case.c * k
    assert value(case) == case.c * len(case.graph) / 2  # As much as a price of c on each point allows.
    assert value(case) / one_line == k - 1 + Fraction(1, k)
    assert theory.rounding_gap(case.fractional) == Fraction(k - 1, 2)


@pytest.mark.parametrize(("n", "c"), [(400, 4), (300, 6), (400, "7/2"), (500, 4.5), (400, 3), (400, 2)])
def test_the_trap_defeats_greedy_rounding(n, c):
    case = theory.rounding_trap(n, c)
    assert_feasible(case)
    for units in case.fractional:
        assert balanced(case.graph, units, case.c)
        assert any(units <= {centre, *case.graph[centre]} for centre in units)
    (taken,) = theory.greedy_rounding(case.fractional)
    assert value(case) > 0.97 * weight(case.graph, case.graph)
    assert value(case) > n / 20 * weight(case.graph, taken)


@pytest.mark.parametrize(("n", "c"), [(4, 4), (8, 4), (5, 5)])
def test_the_traps_optimum_covers_every_unit(n, c):
    case = theory.rounding_trap(n, c)
    every = stars(case.graph, c)
    assert value(case) == n + c - Fraction(c, c - 1)
    assert every > set(case.fractional)
    assert best_plan(case.graph, every)[0] == n + c - 1 == len(case.graph)


@pytest.mark.parametrize(
    ("build", "arguments", "message"),
    [
        (theory.square_grid, [2], "3 or more"),
        (theory.triangular_grid, [5, 1.5], "c of 2 or more"),
        (theory.bipartite_example, [2, "many"], "not a number"),
        (theory.projective_plane, [6], "prime power"),
        (theory.projective_plane, [1], "2 or more"),
        (theory.rounding_trap, [10], "Give 8 or 12"),
    ],
)
def test_bad_construction_arguments_are_explained(build, arguments, message):
    with pytest.raises(InputError, match=message):
        build(*arguments)
