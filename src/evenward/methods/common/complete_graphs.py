"""Edges for a search that needs them listed, where the region is complete and lists none."""

import numpy as np

from evenward.model.region import Graph

#: A complete graph with more units than this is searched along a sample of its edges.
MOST_JOINED = 400
#: The sample joins each unit to the next, and to those so many hops on. The longest is under half way round.
_HOPS, _LONGEST_HOP = 11, 2.3


def searched_graph(graph: Graph) -> Graph:
    if not graph.complete:
        return graph
    units = np.arange(graph.units, dtype=np.int64)
    if graph.units <= MOST_JOINED:
        return Graph.from_pairs(graph.units, *np.triu_indices(graph.units, 1))
    hops = np.append(1, np.geomspace(2, graph.units / _LONGEST_HOP, _HOPS).astype(np.int64))
    return Graph.from_pairs(
        graph.units, np.tile(units, len(hops)), (hops[:, None] + units).ravel() % graph.units
    )
