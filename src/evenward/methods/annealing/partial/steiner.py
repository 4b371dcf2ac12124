"""A near-best plan of connected districts of any size.

At the pooled bound's multipliers each unit has a gain. The pooled plan takes the units that gain, so
the best connected plan joins those up as cheaply as it can: a prize-collecting Steiner tree.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra, minimum_spanning_tree

from evenward.methods.annealing.graph import SLACK, WEIGHT, SearchGraph
from evenward.methods.common.pooled import multipliers
from evenward.model.arrays import Bools, Floats, Ints
from evenward.model.region import Graph

#: The bisection of a multiplier takes this many steps, which finds it to well under a thousandth.
_HALVINGS = 14


def steiner_plan(graph: SearchGraph, halt: Bools) -> Ints:
    """Return a plan with one balanced district, or none, in each island.

    Labels start from 1, and the uncovered units have 0.
    """
    adjacency = Graph(graph.starts, graph.neighbours)
    island, labels = adjacency.pieces(), np.zeros(adjacency.units, np.int64)
    order = np.argsort(island, kind="stable")
    for number, members in enumerate(np.split(order, np.flatnonzero(np.diff(island[order])) + 1), 1):
        table = graph.table[members]
        if (table[:, SLACK:].sum(axis=0) >= 0).all():
            labels[members] = number
        elif len(members) > 20 and not halt[0]:
            labels[members[_best_district(adjacency.within(members), table, halt)]] = number
    return labels


def _best_district(adjacency: Graph, table: Floats, halt: Bools) -> Bools:
    """Find a heavy balanced district, by raising the multipliers until the tree is just balanced."""
    weight, slack = table[:, WEIGHT], table[:, SLACK:]
    rates, best = multipliers(weight, slack), np.zeros(adjacency.units, np.bool_)
    reach = np.full(len(rates), 0.5)
    short = np.zeros(len(rates), np.bool_)
    floor = 0.05 * weight.sum() / np.abs(slack).sum(axis=0).clip(1)
    for turn in range(_HALVINGS * (len(rates) - 1) + 6):
        chosen = _connected_set(adjacency, weight + slack @ rates)
        lacking = slack[chosen].sum(axis=0) < 0
        if not lacking.any() and weight[chosen].sum() > weight[best].sum():
            best = chosen
        # Each multiplier's step halves when it overshoots.
        reach = np.where(lacking != short, reach / 2, reach * (1.2 if turn else 1)) if turn else reach
        rates, short = (
            np.where(lacking, np.maximum(rates, floor * reach) * (1 + reach), rates / (1 + reach)),
            lacking,
        )
        if halt[0]:
            break
    return best


def _connected_set(adjacency: Graph, gain: Floats) -> Bools:
    """Return a connected set of high total gain.

    It links the gaining units by cheapest paths, and then prunes the tree.
    """
    units, tails, heads = adjacency.units, adjacency.tails, adjacency.neighbours
    gaining, cost = np.flatnonzero(gain > 0), np.maximum(-gain, 0) + 1e-9 * np.abs(gain).mean() + 1e-300
    if not len(gaining):
        return np.zeros(units, np.bool_)
    paths = csr_array(
        (cost[heads], heads.astype(np.int32), adjacency.starts.astype(np.int32)), shape=(units, units)
    )
    distance, before, _ = dijkstra(paths, indices=gaining, min_only=True, return_predecessors=True)
    # A unit's own way to the gaining units is free to take; any other edge costs the two ways that it links.
    length = np.where(
        (before[tails] == heads) | (before[heads] == tails), 0, distance[tails] + distance[heads]
    )
    inner = (gain[tails] > 0) & (gain[heads] > 0)
    paths.data = length + np.where(inner | (length == 0), 1e-3, 1) * cost.min()
    order, parent = breadth_first_order(
        minimum_spanning_tree(paths), gaining[np.argmax(gain[gaining])], directed=False
    )
    worth, parents = gain.tolist(), parent.tolist()
    for unit in order[:0:-1].tolist():
        worth[parents[unit]] += max(worth[unit], 0)
    chosen = [False] * units
    chosen[int(np.argmax(worth))] = True
    for unit in order[1:].tolist():
        chosen[unit] |= chosen[parents[unit]] and worth[unit] > 0
    return np.array(chosen)
