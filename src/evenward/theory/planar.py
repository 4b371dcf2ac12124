"""The scattering separator of a planar graph."""

from collections.abc import Hashable, Iterator
from fractions import Fraction
from typing import Any, TypeAlias

import networkx as nx

from evenward.errors import InputError
from evenward.theory.structures import Separator
from evenward.theory.walks import Adjacency, adjacency_of, components, deal, distances

BALANCE = Fraction(2, 3)

Edge: TypeAlias = tuple[Hashable, Hashable]


def planar_separator(graph: Any) -> Separator:
    """Separate a planar graph along two shortest paths (section 4.6).

    No component is left with more than 2/3 of the nodes. The separator has at most 10 classes, each
    5-hop independent in the whole graph, and is empty if no component was that large to begin with.
    Takes linear time. Raises InputError if the graph is not planar.

    >>> separator = planar_separator(nx.cycle_graph(12))
    >>> separator.true_count <= 10, len(separator.paths)
    (True, 2)
    """
    return separate(embed(graph))


def embed(graph: Any) -> Adjacency:
    """Return each node's neighbours in clockwise order. Any subgraph inherits a drawing from this."""
    adjacency = adjacency_of(graph)
    planar, drawing = nx.check_planarity(graph)
    if not planar:
        raise InputError(
            "The graph is not planar. Use minor_free_separator(graph, h), or give decompose an h."
        )
    return {node: list(drawing.neighbors_cw_order(node)) for node in adjacency}


def separate(clockwise: Adjacency) -> Separator:
    largest = max(components(clockwise), key=len, default=[])
    if len(largest) <= BALANCE * len(clockwise):
        return Separator(BALANCE)
    paths = [(largest[0],)] if len(largest) < 3 else _cycle(clockwise, largest[0])
    classes = tuple(deal(paths))
    return Separator(BALANCE, tuple(paths), classes, (frozenset(largest),) * len(classes), classes)


def _cycle(clockwise: Adjacency, root: Hashable) -> list[tuple[Hashable, ...]]:
    """Return the two tree paths of the fundamental cycle that splits the root's component most evenly."""
    depth = distances(clockwise, [root])
    parent = {
        node: next(other for other in clockwise[node] if depth[other] < hops)
        for node, hops in depth.items()
        if hops
    }
    corners, crossings = _triangles(clockwise, depth, parent)

    # The edges outside the search tree join the triangles into a tree of their own. The first
    # triangle touches the root, so the triangles beneath an edge are the inside of its cycle.
    order = [0]
    above: dict[int, tuple[int, Edge]] = {}
    for triangle in order:
        for other, edge in crossings[triangle]:
            if other and other not in above:
                above[other] = triangle, edge
                order.append(other)

    beneath = [1] * len(corners)
    top = [min(depth[node] for node in triangle_corners) for triangle_corners in corners]
    best = len(depth), 0, 0
    for triangle in reversed(order[1:]):
        outer, (one, two) = above[triangle]
        beneath[outer] += beneath[triangle]
        top[outer] = min(top[outer], top[triangle])
        length = depth[one] + depth[two] - 2 * top[triangle] + 1
        inside = (beneath[triangle] - length + 2) // 2  # Euler's formula for a triangulated disc.
        best = min(best, (max(inside, len(depth) - length - inside), length, triangle))

    _, _, best_triangle = best
    _, closing_edge = above[best_triangle]
    paths = [[end] for end in closing_edge]
    for path in paths:
        while depth[path[-1]] > top[best_triangle]:
            path.append(parent[path[-1]])
    return [tuple(reversed(path)) for path in paths]


def _triangles(
    clockwise: Adjacency, depth: dict[Hashable, int], parent: dict[Hashable, Hashable]
) -> tuple[list[tuple[Hashable, ...]], list[list[tuple[int, Edge]]]]:
    """Cut each face into a fan. Return each triangle's corners, and its neighbours over non-tree edges.

    A fan may repeat an edge or draw a loop. Either still closes a curve with the tree, so does no harm.
    """
    corners: list[tuple[Hashable, ...]] = []
    left_of: dict[Edge, int] = {}
    links: list[tuple[int, int, Edge]] = []
    for face in _faces({node: clockwise[node] for node in depth}):
        first = len(corners)
        for place in range(1, len(face) - 1):
            if place > 1:
                links.append((len(corners) - 1, len(corners), (face[0], face[place])))
            left_of[face[place], face[place + 1]] = len(corners)
            corners.append((face[0], face[place], face[place + 1]))
        left_of[face[0], face[1]], left_of[face[-1], face[0]] = first, len(corners) - 1
    for (tail, head), triangle in left_of.items():
        if triangle < left_of[head, tail] and parent.get(tail) != head and parent.get(head) != tail:
            links.append((triangle, left_of[head, tail], (tail, head)))
    crossings: list[list[tuple[int, Edge]]] = [[] for _ in corners]
    for one, two, edge in links:
        crossings[one].append((two, edge))
        crossings[two].append((one, edge))
    return corners, crossings


def _faces(clockwise: Adjacency) -> Iterator[list[Hashable]]:
    """Yield the walk round each face, starting with one that begins at the first node."""
    turn = {
        (node, other): around[place - 1]
        for node, around in clockwise.items()
        for place, other in enumerate(around)
    }
    walked: set[Edge] = set()
    for tail, head in turn:
        face = []
        while (tail, head) not in walked:
            walked.add((tail, head))
            face.append(tail)
            tail, head = head, turn[head, tail]
        if face:
            yield face
