"""A whole plan in the middle of a run: what the loop keeps, and every term may read."""

from typing import NamedTuple, TypeAlias

import numpy as np

from evenward.methods.annealing.connectivity import Traversal, traversal_for
from evenward.methods.annealing.graph import SearchGraph
from evenward.methods.annealing.tracking import Tracking, track
from evenward.model.arrays import Floats, Ints

#: A group of more nodes than this is too large a part of its district to move at once.
LARGEST_GROUP = 24
#: Past this many pairs of districts, some share an entry of `State.offered`. It is a power of two.
_MOST_PAIRS = 1 << 16

#: A proposed move, as `old, new, going, size`. Of the first `size` nodes in `State.moving`, the first `going`
#: go from district `old` to district `new`, and any other goes the opposite way.
Move: TypeAlias = tuple[int, int, int, int]


class State(NamedTuple):
    """A whole plan in the middle of a run, with its totals.

    Each term keeps its totals in its own slots. A lower total is better, and a valid one is within its cap.
    """

    labels: Ints
    proposed: Ints  # the labels, with the proposed move made
    moving: Ints  # the nodes of that move
    offered: Ints  # by pair of districts: the last node proposed from one to the other, as a swap's partner
    sizes: Ints  # by district: its nodes
    totals: Floats
    changes: Floats  # what the proposed move adds to the totals
    caps: Floats
    ranking: Ints  # the slots that rank valid plans, in order
    best_totals: Floats  # those of the best valid plan so far; infinite until there is one
    traversal: Traversal
    tracking: Tracking


def make_state(
    graph: SearchGraph, labels: Ints, districts: int, caps: Floats, ranking: Ints, largest_group: int
) -> State:
    """Return a state whose totals are 0, for the terms to fill in."""
    return State(
        labels=labels.copy(),
        proposed=labels.copy(),
        moving=np.zeros(largest_group + 1, np.int64),
        offered=np.zeros(min(1 << 2 * districts.bit_length(), _MOST_PAIRS), np.int64),
        sizes=np.bincount(labels, minlength=districts).astype(np.int64),
        totals=np.zeros(len(caps)),
        changes=np.zeros(len(caps)),
        caps=caps,
        ranking=ranking,
        best_totals=np.full(len(caps), np.inf),
        traversal=traversal_for(len(labels)),
        tracking=track(graph, labels),
    )
