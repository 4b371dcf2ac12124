"""Instances whose star LP is hard to round. A fractional c scales the counts, so that they stay whole."""

import math
from fractions import Fraction
from itertools import product

import networkx as nx

from evenward.errors import InputError
from evenward.model.numbers import Number, whole
from evenward.theory.instances import Construction, hubs_over, read_c, tight_counts
from evenward.theory.planes import lines


def square_grid(side: int, c: Number = 3) -> Construction:
    """Build a side × side grid whose rounding gap rises towards 6/5 (appendix B.10).

    Each inner unit has a pendant that takes it and its 4 neighbours to balance. Those crosses are the
    only balanced stars, and each gets 1/5. The graph is planar, and its integrality gap tends to 1.

    >>> from evenward.theory import rounding_gap
    >>> rounding_gap(square_grid(102).fractional)
    Fraction(29501, 25000)
    """
    return _grid(side, c, [(0, 1), (1, 0)])


def triangular_grid(side: int, c: Number = 3) -> Construction:
    """Build a side × side rhombus of triangles whose rounding gap rises towards 9/7 (appendix B.10).

    It is `square_grid` with one diagonal in each cell, so a star has 7 grid units and gets 1/7.

    >>> set(triangular_grid(5).fractional.values())
    {Fraction(1, 7)}
    """
    return _grid(side, c, [(0, 1), (1, 0), (1, 1)])


def _grid(side: int, c: Number, steps: list[tuple[int, int]]) -> Construction:
    side, ratio = whole(side, "side", least=3), read_c(c)
    small, large = tight_counts(ratio)
    size = 2 * len(steps) + 1
    cells = {(row, column): f"cell-{row}-{column}" for row, column in product(range(side), repeat=2)}
    graph = nx.Graph()
    graph.add_nodes_from(cells.values(), p1=small, p2=0)
    for (row, column), (down, right) in product(cells, steps):
        if other := cells.get((row + down, column + right)):
            graph.add_edge(cells[row, column], other)
    fractional = {}
    for row, column in product(range(1, side - 1), repeat=2):
        centre, pendant = cells[row, column], f"pendant-{row}-{column}"
        graph.add_node(pendant, p1=0, p2=large * size)
        graph.add_edge(centre, pendant)
        fractional[frozenset([centre, *graph[centre]])] = Fraction(1, size)
    return Construction(graph, ratio, None, fractional)


def bipartite_example(side: int, c: Number = 3) -> Construction:
    """Build 3 side² units with no integrality gap and a rounding gap of at least side/4 (appendix B.10).

    Every row and column of a side × side table has `side` hubs, each of which needs that whole row or
    column. Each such star gets 1/(2 side), and the gap is (side² + side − 1)/(4 side).

    >>> from evenward.theory import rounding_gap
    >>> rounding_gap(bipartite_example(4).fractional)
    Fraction(19, 16)
    """
    side, ratio = whole(side, "side", least=1), read_c(c)
    pairs = list(product(range(side), repeat=2))
    hubs = {f"row-{row}-{copy}": [f"cell-{row}-{k}" for k in range(side)] for row, copy in pairs}
    hubs |= {f"column-{column}-{copy}": [f"cell-{k}-{column}" for k in range(side)] for column, copy in pairs}
    graph = hubs_over([f"cell-{row}-{column}" for row, column in pairs], hubs, ratio, heavy="p1")
    return Construction(graph, ratio, None, _evenly(hubs, Fraction(1, 2 * side)))


def projective_plane(order: int, c: Number = 3) -> Construction:
    """Build an instance from the points and lines of a projective plane of prime-power order (section 4.4).

    A line needs all its k = order + 1 points, and gets 1/k. Any two lines meet, so a plan holds one.
    The integrality gap is k − 1 + 1/k and the rounding gap (k − 1)/2, on 2(k² − k + 1) units.

    >>> sum(projective_plane(2).fractional.values())
    Fraction(7, 3)
    """
    order, ratio = whole(order, "order", least=2), read_c(c)
    hubs = {f"line-{index}": [f"point-{point}" for point in line] for index, line in enumerate(lines(order))}
    graph = hubs_over([f"point-{point}" for point in range(len(hubs))], hubs, ratio)
    return Construction(graph, ratio, None, _evenly(hubs, Fraction(1, order + 1)))


def _evenly(hubs: dict[str, list[str]], value: Fraction) -> dict[frozenset[str], Fraction]:
    return {frozenset([hub, *members]): value for hub, members in hubs.items()}


def rounding_trap(n: int, c: Number = 4) -> Construction:
    """Build an instance on which `greedy_rounding` loses a factor Ω(n) (appendix B.10).

    The fractional solution that it rounds is near-optimal.

    With k = max(4, ⌈c⌉), a bait unit neighbours k − 1 hubs, and those neighbour n − 1 leaves; k must
    divide n. The bait's star has the largest fraction and blocks every hub's star. For a whole c ≥ 4
    every unit weighs 1, so greedy rounding covers c where a hub alone covers n. For any other c the
    counts are scaled so that the same stars only just balance.

    >>> from evenward.theory import greedy_rounding
    >>> [sorted(star) for star in greedy_rounding(rounding_trap(100).fractional)]
    [['bait', 'hub-0', 'hub-1', 'hub-2']]
    """
    ratio = read_c(c)
    k = max(4, math.ceil(ratio))
    n = whole(n, "n", least=k)
    if n % k:
        raise InputError(
            f"n is {n}, and at this c the trap needs a multiple of {k}. Give {n - n % k} or {n - n % k + k}."
        )
    above, below = ((ratio - 1) / (k - 1)).as_integer_ratio()
    hubs, leaves = [f"hub-{index}" for index in range(k - 1)], [f"leaf-{index}" for index in range(n - 1)]
    graph = nx.Graph()
    graph.add_node("bait", p1=below * below, p2=0)
    graph.add_nodes_from([*hubs, *leaves[: n // k - 1]], p1=0, p2=above * below)
    graph.add_nodes_from(leaves[n // k - 1 :], p1=above * above, p2=0)
    graph.add_edges_from(product(hubs, ["bait", *leaves]))
    fractional = _evenly(dict.fromkeys(hubs, leaves), Fraction(1, k - 1))
    fractional[frozenset(["bait", *hubs])] = 1 - Fraction(1, k - 1)
    return Construction(graph, ratio, None, fractional)
