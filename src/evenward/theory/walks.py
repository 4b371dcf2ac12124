"""Neighbour lists and breadth-first search. Lists keep their order, so results don't depend on hashing."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from typing import Any, TypeAlias

import networkx as nx

from evenward.errors import InputError
from evenward.theory.structures import Nodes

Adjacency: TypeAlias = dict[Hashable, list[Hashable]]

#: Two overlapping stars span at most 4 hops, so they can't hold two nodes this far apart.
HOPS = 5


def adjacency_of(graph: Any) -> Adjacency:
    """Return each node's neighbours, without loops or repeats."""
    if not isinstance(graph, nx.Graph):
        raise InputError(f"A graph is needed, not a {type(graph).__name__}. Give a networkx.Graph.")
    if graph.is_directed():
        raise InputError("The graph is directed, and neighbours must be mutual. Give graph.to_undirected().")
    return {node: [other for other in around if other != node] for node, around in graph.adjacency()}


def induced(adjacency: Adjacency, nodes: Iterable[Hashable]) -> Adjacency:
    kept = dict.fromkeys(nodes)
    return {node: [other for other in adjacency[node] if other in kept] for node in kept}


def distances(
    adjacency: Adjacency,
    roots: Iterable[Hashable],
    within: int | None = None,
    allowed: Callable[[Hashable], bool] | None = None,
) -> dict[Hashable, int]:
    """Return the hops from the roots to each node, nearest first, walking through `allowed` nodes only."""
    hops = dict.fromkeys(roots, 0)
    queue = list(hops)
    for node in queue:
        if hops[node] == within:
            break
        for other in adjacency[node]:
            if other not in hops and (allowed is None or allowed(other)):
                hops[other] = hops[node] + 1
                queue.append(other)
    return hops


def components(adjacency: Adjacency, without: Collection[Hashable] = ()) -> list[list[Hashable]]:
    seen, found = set(without), []
    for node in adjacency:
        if node not in seen:
            found.append(list(distances(adjacency, [node], allowed=lambda other: other not in seen)))
            seen.update(found[-1])
    return found


def deal(paths: Iterable[Sequence[Hashable]]) -> list[Nodes]:
    """Deal each shortest path round five classes. A node on several paths goes with the first."""
    dealt: set[Hashable] = set()
    classes: list[Nodes] = []
    for path in paths:
        classes.extend(frozenset(path[first::HOPS]) - dealt for first in range(HOPS))
        dealt.update(path)
    return [members for members in classes if members]
