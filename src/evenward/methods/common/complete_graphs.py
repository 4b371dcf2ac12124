"""Edges for a search that needs them listed, where the region is complete and lists none."""

from collections.abc import Iterable

import numpy as np

from evenward.model.arrays import Ints
from evenward.model.region import Graph

#: A complete graph with more units than this is searched along a sample of its edges.
MOST_JOINED = 400
#: The sample joins each unit to the next, and to those so many hops on. The longest is under half way round.
_HOPS, _LONGEST_HOP = 11, 2.3


def searched_graph(graph: Graph, places: Iterable[Ints] = ()) -> Graph:
    """Return the graph with its edges listed.

    A sample also links each unit to the next few of its place, in each of the kinds of `places`. So the units
    of a place can merge, and move together.
    """
    if not graph.complete:
        return graph
    units = np.arange(graph.units, dtype=np.int64)
    if graph.units <= MOST_JOINED:
        return Graph.from_pairs(graph.units, *np.triu_indices(graph.units, 1))
    hops = np.append(1, np.geomspace(2, graph.units / _LONGEST_HOP, _HOPS).astype(np.int64))
    tails, heads = [np.tile(units, len(hops))], [(hops[:, None] + units).ravel() % graph.units]
    for place in places:
        order = np.argsort(place, kind="stable")
        tails += [order[:-1], order[:-2]]
        heads += [order[1:], order[2:]]
    return Graph.from_pairs(graph.units, np.concatenate(tails), np.concatenate(heads))
