"""Graphs whose nodes carry the counts: NetworkX objects, their JSON, and GraphML."""

from typing import Any

from evenward.errors import InputError, shorten
from evenward.io.neighbours.lists import from_lists, from_pairs
from evenward.io.tables.source import Source
from evenward.io.tables.table import from_records


def is_graph_json(data: Any) -> bool:
    nodes = data.get("nodes") if isinstance(data, dict) else None
    return (
        isinstance(nodes, list)
        and all(isinstance(node, dict) for node in nodes[:1])
        and not (data.keys().isdisjoint({"adjacency", "links", "edges"}))
    )


def from_json(data: Any, source: str) -> Source:
    """Read NetworkX's adjacency JSON, which GerryChain uses, or its node-link JSON."""
    try:
        keys = [_key(node["id"]) for node in data["nodes"]]
        if "adjacency" in data:
            around = zip(keys, data["adjacency"], strict=True)
            pairs = [(key, _key(other["id"])) for key, others in around for other in others]
        else:
            pairs = [
                (_key(edge["source"]), _key(edge["target"])) for edge in data.get("links", data.get("edges"))
            ]
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"{source} is not laid out as NetworkX writes graphs: every node needs an 'id', and every edge "
            "both its ends. Export it again with Graph.to_json or networkx.node_link_data."
        ) from None
    table = from_records(source, data["nodes"], range(1, len(keys) + 1), "node number")
    return Source(table, keys, from_pairs(pairs, source))


def from_networkx(graph: Any, source: str) -> Source:
    keys = list(graph.nodes)
    table = from_records(source, [graph.nodes[key] for key in keys], keys, "node")
    return Source(table, keys, from_lists({key: list(graph.adj[key]) for key in keys}, source))


def from_gerrychain(graph: Any, source: str) -> Source:
    """Read a GerryChain graph.

    GerryChain wraps a NetworkX graph or, inside a partition, a renumbered rustworkx one.
    """
    if graph.is_nx_graph():
        return from_networkx(graph.get_nx_graph(), source)
    key = {node: graph.original_nx_node_id_for_internal_node_id(node) for node in sorted(graph.node_indices)}
    keys = list(key.values())
    table = from_records(source, [graph.node_data(node) for node in key], keys, "node")
    return Source(
        table, keys, from_lists({key[node]: map(key.get, graph.neighbors(node)) for node in key}, source)
    )


def from_graphml(text: str, source: str) -> Source:
    import networkx

    if "<!ENTITY" in text:
        raise InputError(
            f"{source} defines XML entities, which GraphML never needs. Export it again without them."
        )
    try:
        graph = networkx.parse_graphml(text.lstrip())
    except Exception as error:  # NetworkX lets the XML parser's and its own errors through.
        raise InputError(f"{source} can't be read as GraphML ({shorten(error)}). Export it again.") from None
    for _, attributes in graph.nodes(data=True):
        attributes.update(graph.graph.get("node_default", {}) | attributes)
    return from_networkx(graph, source)


def _key(node: Any) -> Any:
    """Return a node's key with its lists turned into tuples.

    JSON has no tuples, so a grid's keys come back as lists.
    """
    return tuple(map(_key, node)) if isinstance(node, list) else node
