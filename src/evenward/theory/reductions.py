"""Exact cover, subset sum and independent set, as districting. A fractional c scales the counts."""

from collections.abc import Hashable, Iterable
from fractions import Fraction
from itertools import combinations
from typing import Any

import networkx as nx

from evenward.errors import InputError, some
from evenward.model.numbers import Number, whole
from evenward.theory.instances import (
    Assignment,
    Reduction,
    hubs_over,
    listed,
    read_c,
    tight_counts,
    together,
)
from evenward.theory.walks import adjacency_of


def exact_cover(
    sets: Iterable[Iterable[Hashable]], universe: Iterable[Hashable] | None = None, c: Number = 3
) -> Reduction[list[int] | None]:
    """Reduce exact cover to districting (section 3, appendix A).

    The question is whether some of the sets hold every element exactly once.

    The universe is the union of the sets unless it is given. The target is c's numerator for each
    element, with stars or with connected districts. `answer` gives the indices of the chosen sets.
    The graph has a unit for each set and each element, and an edge for each membership.

    >>> import evenward
    >>> case = exact_cover(["ab", "bc", "cd"])
    >>> result = evenward.solve(evenward.read(case.graph, groups="p1,p2"), c=case.c, gap=0)
    >>> result.covered == case.target, case.answer(result.assignment)
    (True, [0, 2])
    """
    ratio = read_c(c)
    family = [_elements(subset, "A set") for subset in listed(sets, "sets", "[[1, 2], [2, 3]]")]
    used = dict.fromkeys(element for subset in family for element in subset)
    elements = used if universe is None else _elements(universe, "universe")
    units = {element: f"element-{index}" for index, element in enumerate(elements)}
    if strays := [element for element in used if element not in units]:
        raise InputError(f"The universe lacks {some(strays)}. Add what the sets hold, or give no universe.")
    if not units:
        raise InputError("There are no elements to cover. Give at least one set that is not empty.")
    hubs = {f"set-{index}": [units[element] for element in subset] for index, subset in enumerate(family)}

    def decode(assignment: Assignment) -> list[int] | None:
        chosen = [
            i
            for i, (hub, members) in enumerate(hubs.items())
            if members and together(assignment, hub, *members)
        ]
        held = [element for index in chosen for element in family[index]]
        return chosen if len(held) == len(set(held)) == len(units) else None

    graph = hubs_over(units.values(), hubs, ratio)
    return Reduction(graph, ratio, None, ratio.numerator * len(units), decode)


def _elements(values: Iterable[Hashable], name: str) -> list[Hashable]:
    """Return the distinct elements, in an order that does not depend on hashing."""
    given = listed(values, name, "[1, 2]")
    try:
        return sorted(set(given), key=repr)
    except TypeError:
        raise InputError(f"{name} has an element that is not hashable. Use numbers or text.") from None


def subset_sum(
    numbers: Iterable[int], target: int | None = None, tree: bool = False, c: Number = 3
) -> Reduction[list[int] | None]:
    """Reduce subset sum to districting (section 3, appendix A).

    The question is whether some of the numbers add up to `target`, by default half their sum.

    One unit holds the target, and can balance numbers up to that sum. The graph is complete, or with
    `tree` a star round that unit; stars and connected districts are the same on both. `answer` gives
    the indices of the chosen numbers. The reduction's own `target` is a cover, not this sum.

    >>> import evenward
    >>> case = subset_sum([3, 5, 8, 14], 17, tree=True)
    >>> result = evenward.solve(evenward.read(case.graph, groups="p1,p2"), c=case.c, gap=0)
    >>> result.covered, case.target, case.answer(result.assignment)
    (51, 51, [0, 3])
    """
    ratio = read_c(c)
    values = [whole(value, "A number", least=0) for value in listed(numbers, "numbers", "[3, 5, 8]")]
    wanted = Fraction(sum(values), 2) if target is None else Fraction(whole(target, "target", least=0))
    small, large = tight_counts(ratio)
    units = [f"number-{index}" for index in range(len(values))]
    graph = nx.Graph()
    graph.add_node("target", p1=0, p2=small * wanted.numerator)
    for unit, value in zip(units, values, strict=True):
        # Half of an odd sum is not whole, so then every count is doubled.
        graph.add_node(unit, p1=large * value * wanted.denominator, p2=0)
        graph.add_edge("target", unit)
    if not tree:
        graph.add_edges_from(combinations(units, 2))

    def decode(assignment: Assignment) -> list[int] | None:
        chosen = [index for index, unit in enumerate(units) if together(assignment, "target", unit)]
        return chosen if sum(values[index] for index in chosen) == wanted else None

    return Reduction(graph, ratio, None, ratio.numerator * wanted.numerator, decode)


def independent_set(graph: Any, c: Number = 3) -> Reduction[set[Hashable]]:
    """Reduce maximum independent set to districting (section 3, appendix A).

    The problem is to find a largest set of nodes with no edge among them.

    Each node becomes a hub that needs all of its Δ neighbours, and shares one of them for each edge.
    Δ is the largest degree, and at least 1. Plans and independent sets correspond, with stars or with
    connected districts, and each node covers Δ times c's numerator, so approximation ratios carry
    over. `answer` gives the nodes. There are n(Δ + 1) − m units.

    >>> import evenward
    >>> case = independent_set(nx.path_graph(3))
    >>> result = evenward.solve(evenward.read(case.graph, groups="p1,p2"), c=case.c, gap=0)
    >>> result.covered, case.answer(result.assignment)
    (12, {0, 2})
    """
    adjacency, ratio = adjacency_of(graph), read_c(c)
    if not adjacency:
        raise InputError("The graph has no nodes. Give one with at least one.")
    if loops := list(nx.nodes_with_selfloops(graph)):
        raise InputError(f"There is a loop at {some(loops)}. Remove the loops, or the nodes that have them.")
    degree = max(1, *map(len, adjacency.values()))
    place = {node: index for index, node in enumerate(adjacency)}
    hubs = {}
    for node, index in place.items():
        shared = [f"edge-{min(index, place[end])}-{max(index, place[end])}" for end in adjacency[node]]
        hubs[f"node-{index}"] = shared + [f"spare-{index}-{k}" for k in range(degree - len(shared))]

    def decode(assignment: Assignment) -> set[Hashable]:
        full = {
            node
            for node, (hub, hub_members) in zip(adjacency, hubs.items(), strict=True)
            if together(assignment, hub, *hub_members)
        }
        # Two neighbours can both be full only in one unbalanced district, which counts for nothing.
        return {node for node in full if full.isdisjoint(adjacency[node])}

    members = dict.fromkeys(unit for hub_members in hubs.values() for unit in hub_members)
    return Reduction(hubs_over(members, hubs, ratio, heavy="p1"), ratio, None, None, decode)
