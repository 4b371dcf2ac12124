"""Graphs whose nodes carry the counts: NetworkX objects, and their JSON as GerryChain writes it."""

from dataclasses import dataclass
from typing import Any

from evenward.errors import InputError
from evenward.io.neighbours import Links, from_lists, from_pairs
from evenward.io.table import Table, from_records


@dataclass(frozen=True)
class NodeGraph:
    """A row of attributes for each node, the nodes' keys, and the edges between keys."""

    table: Table
    keys: list[Any]
    links: Links


def is_graph_json(data: Any) -> bool:
    nodes = data.get("nodes") if isinstance(data, dict) else None
    return (
        isinstance(nodes, list)
        and all(isinstance(node, dict) for node in nodes[:1])
        and not (data.keys().isdisjoint({"adjacency", "links", "edges"}))
    )


def from_json(data: Any, source: str) -> NodeGraph:
    """NetworkX's adjacency form, which GerryChain uses, or its node-link form."""
    if not is_graph_json(data):
        raise InputError(
            f"{source} is not a graph with counts: it needs 'nodes', and 'adjacency', 'links' or 'edges'. "
            "If it is a neighbour list, give the table of counts first and this file with --adjacency."
        )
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
    return NodeGraph(table, keys, from_pairs(pairs, source))


def from_networkx(graph: Any, source: str = "the graph") -> NodeGraph:
    keys = list(graph.nodes)
    table = from_records(source, [graph.nodes[key] for key in keys], keys, "node")
    return NodeGraph(table, keys, from_lists({key: list(graph.adj[key]) for key in keys}, source))


def _key(node: Any) -> Any:
    """JSON has no tuples, so a grid's keys come back as lists."""
    return tuple(map(_key, node)) if isinstance(node, list) else node
