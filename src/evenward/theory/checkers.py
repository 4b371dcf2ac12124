"""Checks of separators, minors and layerings. They use NetworkX, and none of the code that they check."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import combinations
from typing import Any

import networkx as nx

from evenward.errors import InputError, shorten, some
from evenward.model.numbers import whole
from evenward.theory.structures import Layering, Minor, Nodes, Separator


def separator_faults(graph: Any, separator: Separator, max_classes: int | None = None) -> list[str]:
    """List what is wrong with a separator, as sentences; a valid one has none (section 4.5).

    Checks the balance, that `classes` and `ordered_classes` both partition the nodes of the paths,
    and that every class is 5-hop independent where it claims to be. A witness must be connected,
    too large for the balance, and inside the one before it. `max_classes` limits `classes`.
    Costs one 4-hop search for each separator node, and one full search for each distinct witness.

    >>> from fractions import Fraction
    >>> separator_faults(nx.path_graph(4), Separator(Fraction(1, 2)))
    ['A component keeps 4 of the 4 nodes, which is more than 1/2 of them.']
    """
    _require(graph, separator, Separator)
    nodes, classes, witnesses = separator.nodes, separator.classes, separator.witnesses
    faults = [
        *_unknown_nodes(graph, nodes.union(*set(witnesses))),
        *_not_a_partition(classes, nodes, "The classes"),
        *_not_a_partition(separator.ordered_classes, nodes, "The ordered classes"),
    ]
    if len(witnesses) != len(classes):
        faults.append(f"There are {len(classes)} classes and {len(witnesses)} witnesses.")
    if faults:
        return faults
    if max_classes is not None and len(classes) > whole(max_classes, "max_classes", least=0):
        faults.append(f"There are {len(classes)} classes, and {max_classes} are allowed.")
    if not all(nx.is_path(graph, path) for path in separator.paths):
        faults.append("A path steps between nodes that are not neighbours.")

    most = separator.balance * len(graph)
    largest = max(map(len, nx.connected_components(nx.restricted_view(graph, nodes, []))), default=0)
    if largest > most:
        faults.append(
            f"A component keeps {largest} of the {len(graph)} nodes, "
            f"which is more than {separator.balance} of them."
        )

    for index, (members, witness) in enumerate(zip(classes, witnesses, strict=True)):
        view = graph.subgraph(witness)
        if index == 0 or witness != witnesses[index - 1]:
            if not witness or len(witness) <= most or not nx.is_connected(view):
                faults.append(f"Witness {index} is not a connected subgraph that needs separating.")
            if index and not witness <= witnesses[index - 1]:
                faults.append(f"Witness {index} is not inside the one before it.")
        if members <= witness:
            faults += _too_close(view, members, f"Class {index}")
        else:
            faults.append(f"Class {index} is not inside its witness.")

    rest = nx.Graph(graph)
    for index, members in enumerate(separator.ordered_classes):
        faults += _too_close(rest, members, f"Ordered class {index}")
        rest.remove_nodes_from(members)
    return faults


def minor_faults(graph: Any, minor: Minor, h: int) -> list[str]:
    """List why `minor` is not a complete minor on `h` nodes; a valid one gives none (section 4.7).

    Takes O(m + h² n) time.

    >>> minor_faults(nx.path_graph(3), Minor((frozenset({0}), frozenset({1}), frozenset({2}))), 3)
    ['No edge joins branch sets 0 and 2.']
    """
    _require(graph, minor, Minor)
    sets = minor.branch_sets
    nodes: Nodes = frozenset().union(*sets)
    faults = [*_unknown_nodes(graph, nodes), *_not_a_partition(sets, nodes, "The branch sets")]
    if len(sets) != whole(h, "h", least=1):
        faults.append(f"There are {len(sets)} branch sets, and {h} are needed.")
    if faults:
        return faults
    for index, members in enumerate(sets):
        if not members or not nx.is_connected(graph.subgraph(members)):
            faults.append(f"Branch set {index} is empty or not connected.")
    borders = [nx.node_boundary(graph, members) for members in sets]
    for one, two in combinations(range(len(sets)), 2):
        if borders[one].isdisjoint(sets[two]):
            faults.append(f"No edge joins branch sets {one} and {two}.")
    return faults


def layering_faults(graph: Any, layering: Layering, max_classes: int = 17) -> list[str]:
    """List what is wrong with a layering; a valid one has none (appendix B.7).

    Checks that each component has one root, that layer i is the nodes i hops from the roots, and that
    it has at most `max_classes` classes, each 5-hop independent without the earlier layers. Costs one
    4-hop search for each node.

    >>> layers = (frozenset({0}),), (frozenset({1, 2}),)
    >>> layering_faults(nx.cycle_graph(3), Layering((0,), layers))
    ['Class 0 of layer 1 holds 1 and 2, which are fewer than 5 hops apart.']
    """
    _require(graph, layering, Layering)
    most = whole(max_classes, "max_classes", least=0)
    roots = set(layering.roots)
    if faults := list(_unknown_nodes(graph, roots)):
        return faults
    if any(len(part & roots) != 1 for part in nx.connected_components(graph)):
        return ["Not every component has exactly one root."]
    levels = list(nx.bfs_layers(graph, list(roots)))
    if len(levels) != len(layering.layers):
        return [f"There are {len(layering.layers)} layers, and the roots give {len(levels)}."]
    rest = nx.Graph(graph)
    for hops, (level, classes) in enumerate(zip(levels, layering.layers, strict=True)):
        if wrong := list(_not_a_partition(classes, frozenset(level), f"The classes of layer {hops}")):
            return faults + wrong
        if len(classes) > most:
            faults.append(f"Layer {hops} has {len(classes)} classes, and {most} are allowed.")
        for index, members in enumerate(classes):
            faults += _too_close(rest, members, f"Class {index} of layer {hops}")
        rest.remove_nodes_from(level)
    return faults


def _require(graph: Any, claim: object, kind: type) -> None:
    if not isinstance(graph, nx.Graph) or graph.is_directed():
        raise InputError(f"A {type(graph).__name__} can't be checked. Give an undirected networkx.Graph.")
    if not isinstance(claim, kind):
        raise InputError(
            f"This checks a {kind.__name__}, not a {type(claim).__name__}. Use the checker of that type."
        )


def _unknown_nodes(graph: Any, nodes: Iterable[Hashable]) -> Iterator[str]:
    if unknown := sorted(str(node) for node in nodes if node not in graph):
        yield f"The graph has no node {some(unknown)}."


def _not_a_partition(parts: Sequence[Nodes], nodes: Nodes, name: str) -> Iterator[str]:
    uses = Counter(node for part in parts for node in part)
    if wrong := sorted(str(node) for node in nodes.union(uses) if uses[node] != (node in nodes)):
        yield f"{name} miss, repeat or wrongly include {some(wrong)}."


def _too_close(graph: Any, members: Nodes, name: str) -> Iterator[str]:
    for node in members if len(members) > 1 else ():
        for other in nx.single_source_shortest_path_length(graph, node, cutoff=4):
            if other != node and other in members:
                yield f"{name} holds {shorten(node)} and {shorten(other)}, which are fewer than 5 hops apart."
                return
