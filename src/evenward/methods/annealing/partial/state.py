"""A partial plan in the middle of a search. District 0 holds the uncovered units."""

from typing import NamedTuple

import numpy as np

from evenward.methods.annealing.connectivity import Traversal, traversal_for
from evenward.methods.annealing.graph import SearchGraph, district_sums
from evenward.model.arrays import Bools, Floats, Ints

#: The entries of `State.counters`: the lengths of `border`, `unused` and `changed`.
CUTS, UNUSED, CHANGED = range(3)


class State(NamedTuple):
    """`best` is the best plan so far, and differs from `labels` only at the units in `changed`."""

    labels: Ints
    sums: Floats  # by district, the columns of the table
    centre: Ints
    score: Floats
    covers: Floats
    border: Ints  # the cut edges, then free space
    border_index: Ints
    unused: Ints  # the labels that no district has
    pinned: Bools  # the unit was found to hold its district together, and its neighbours have not moved
    best: Ints
    best_cover: Floats
    changed: Ints
    is_changed: Bools
    counters: Ints
    moving: Ints  # the one unit of the move in hand
    traversal: Traversal


def make_state(graph: SearchGraph, labels: Ints) -> State:
    """Under a radius the plan must be empty, as it comes with no centres."""
    units, slots = len(labels), len(labels) + 1
    cut = np.flatnonzero(labels[graph.ends[:, 0]] != labels[graph.ends[:, 1]])
    border, border_index = np.zeros(len(graph.ends) + 1, np.int64), np.zeros(len(graph.ends), np.int64)
    border[: len(cut)], border_index[cut] = cut, np.arange(len(cut))
    unused, empty = (
        np.zeros(slots, np.int64),
        np.flatnonzero(np.bincount(labels, minlength=slots)[1:] == 0) + 1,
    )
    unused[: len(empty)] = empty
    return State(
        labels=labels.copy(),
        sums=district_sums(graph, labels, slots),
        centre=np.zeros(slots, np.int64),
        score=np.zeros(slots),
        covers=np.zeros(slots),
        border=border,
        border_index=border_index,
        unused=unused,
        pinned=np.zeros(units, np.bool_),
        best=labels.copy(),
        best_cover=np.full(1, -1.0),
        changed=np.zeros(units, np.int64),
        is_changed=np.zeros(units, np.bool_),
        counters=np.array([len(cut), len(empty), 0]),
        moving=np.zeros(1, np.int64),
        traversal=traversal_for(units),
    )
