"""The layers of an outerplanar graph, each split into scattered classes."""

from collections.abc import Hashable
from itertools import count, groupby
from typing import Any

import networkx as nx

from evenward.errors import InputError, shorten
from evenward.theory.structures import Layering, Nodes
from evenward.theory.walks import HOPS, Adjacency, adjacency_of, components, distances


def outerplanar_layering(graph: Any, root: Hashable | None = None) -> Layering:
    """Layer an outerplanar graph by distance, and colour each layer (section 4.8, appendix B.7).

    Each class is 5-hop independent once the earlier layers are gone. The paper allows 17 classes a
    layer, and this never uses more than 9: a node reaches at most two others of its layer without
    passing a third, so at most 8 lie within 4 hops. A component without `root` starts from its first
    node. Takes linear time. Raises InputError if the graph is not outerplanar.

    >>> fan = nx.path_graph(20)
    >>> fan.add_edges_from(("hub", node) for node in range(20))
    >>> [len(classes) for classes in outerplanar_layering(fan, "hub").layers]
    [1, 5]
    """
    adjacency = adjacency_of(graph)
    if root is not None and root not in graph:
        raise InputError(f"The root {shorten(root)} is not in the graph. Give one of its nodes, or none.")
    capped, apex = nx.Graph(graph.edges()), object()
    capped.add_edges_from((apex, node) for node in adjacency)
    if not nx.is_planar(capped):
        raise InputError("The graph is not outerplanar. Use planar_separator or minor_free_separator.")
    roots = tuple(root if root in part else part[0] for part in components(adjacency))
    depth = distances(adjacency, roots)
    layers = (_colour(adjacency, depth, list(layer)) for _, layer in groupby(depth, depth.__getitem__))
    return Layering(roots, tuple(layers))


def _colour(adjacency: Adjacency, depth: dict[Hashable, int], layer: list[Hashable]) -> tuple[Nodes, ...]:
    level = depth[layer[0]]
    colours: dict[Hashable, int] = {}
    classes: dict[int, list[Hashable]] = {}
    for node in layer:
        near = distances(adjacency, [node], HOPS - 1, lambda other: depth[other] >= level)
        taken = {colours[other] for other in near if other in colours}
        colours[node] = next(colour for colour in count() if colour not in taken)
        classes.setdefault(colours[node], []).append(node)
    return tuple(map(frozenset, classes.values()))
