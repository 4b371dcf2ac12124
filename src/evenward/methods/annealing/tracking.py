"""What both annealing loops keep up to date as nodes move: the cut edges, and the best plan so far."""

from typing import NamedTuple

import numpy as np

from evenward.jit import inlined
from evenward.methods.annealing.graph import SearchGraph
from evenward.model.arrays import Bools, Ints

#: The entries of `Tracking.lengths`.
BORDER, _CHANGED = range(2)


class Tracking(NamedTuple):
    """The cut edges of the current plan, and the best plan so far.

    `best` differs from the current plan only at the nodes in `changed`, so keeping it is cheap.
    """

    border: Ints  # the cut edges, then free space
    border_index: Ints
    best: Ints
    changed: Ints
    is_changed: Bools
    lengths: Ints
    pinned: Bools  # the node was found to hold its district together, and its neighbours have not moved


def track(graph: SearchGraph, labels: Ints, inside: Bools | None = None) -> Tracking:
    """Begin to track a plan's cut edges: all of them, or only those between the nodes `inside`."""
    nodes, cut = len(labels), np.flatnonzero(labels[graph.ends[:, 0]] != labels[graph.ends[:, 1]])
    cut = cut if inside is None else cut[inside[graph.ends[cut]].all(axis=1)]
    border, border_index = np.zeros(len(graph.ends) + 1, np.int64), np.zeros(len(graph.ends), np.int64)
    border[: len(cut)], border_index[cut] = cut, np.arange(len(cut))
    return Tracking(
        border,
        border_index,
        best=labels.copy(),
        changed=np.zeros(nodes, np.int64),
        is_changed=np.zeros(nodes, np.bool_),
        lengths=np.array([len(cut), 0]),
        pinned=np.zeros(nodes, np.bool_),
    )


@inlined
def note_move(graph: SearchGraph, labels: Ints, node: int, tracking: Tracking) -> None:
    """Update the cut edges, the pins and the changed nodes. After a move, call it for each moved node."""
    border, index, lengths = tracking.border, tracking.border_index, tracking.lengths
    for entry in range(graph.starts[node], graph.starts[node + 1]):
        other, edge = graph.neighbours[entry], graph.edge[entry]
        tracking.pinned[other] = False
        listed = index[edge] < lengths[BORDER] and border[index[edge]] == edge
        if labels[other] != labels[node]:
            if not listed:
                border[lengths[BORDER]], index[edge] = edge, lengths[BORDER]
                lengths[BORDER] += 1
        elif listed:
            lengths[BORDER] -= 1
            last = border[lengths[BORDER]]
            border[index[edge]], index[last] = last, index[edge]
    if not tracking.is_changed[node]:
        tracking.changed[lengths[_CHANGED]], tracking.is_changed[node] = node, True
        lengths[_CHANGED] += 1


@inlined
def keep_as_best(labels: Ints, tracking: Tracking) -> None:
    for node in tracking.changed[: tracking.lengths[_CHANGED]]:
        tracking.best[node], tracking.is_changed[node] = labels[node], False
    tracking.lengths[_CHANGED] = 0


@inlined
def unpin_all(tracking: Tracking) -> None:
    """Clear every node's pin.

    A distant move can free a node too, so pins last only for a sweep.
    """
    for node in range(len(tracking.pinned)):
        tracking.pinned[node] = False
