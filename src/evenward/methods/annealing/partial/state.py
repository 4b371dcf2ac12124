"""A partial plan in the middle of a search. District 0 holds the uncovered units."""

from typing import NamedTuple

import numpy as np

from evenward.methods.annealing.connectivity import Traversal, traversal_for
from evenward.methods.annealing.graph import SearchGraph, district_sums
from evenward.methods.annealing.tracking import Tracking, track
from evenward.model.arrays import Floats, Ints


class State(NamedTuple):
    labels: Ints
    sums: Floats  # by district, the columns of the table
    centre: Ints
    score: Floats
    covers: Floats
    unused: Ints  # the labels that no district has
    unused_count: Ints  # one entry
    best_cover: Floats
    moving: Ints  # the one unit of the move in hand
    traversal: Traversal
    tracking: Tracking


def make_state(graph: SearchGraph, labels: Ints) -> State:
    """Build the search state for a plan.

    Under a radius the plan must be empty, as it comes with no centres.
    """
    units, slots = len(labels), len(labels) + 1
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
        unused=unused,
        unused_count=np.array([len(empty)]),
        best_cover=np.full(1, -1.0),
        moving=np.zeros(1, np.int64),
        traversal=traversal_for(units),
        tracking=track(graph, labels),
    )
