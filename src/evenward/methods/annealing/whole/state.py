"""A whole plan in the middle of a search, with every total that a move changes."""

from typing import NamedTuple

import numpy as np

from evenward.methods.annealing.connectivity import Traversal, best_centre, traversal_for
from evenward.methods.annealing.graph import PEOPLE, UNITS, SearchGraph, district_sums
from evenward.methods.annealing.tracking import BORDER, Tracking, track
from evenward.methods.annealing.whole.clusters import MOST_DISTRICTS
from evenward.model.arrays import Bools, Floats, Ints

#: The totals that a rule can cap. PIECES counts the extra ones. Each further kind of place has two more.
CUTS, MOVED, SPLITS, PIECES = range(4)
#: A piece of more nodes than this is too large a part of its district to move at once.
LARGEST_GROUP = 24


class Prices(NamedTuple):
    """What a run has learnt to charge, in multiples of the temperature. It carries over between levels."""

    totals: Floats  # for a cut edge, 1% of a district moved, a split and an extra piece
    pressure: Floats  # by district: the Lagrange multiplier of its population's deviation
    stiffness: Floats  # by district: the factor on its penalties for breaking a rule
    pull: Floats  # by district: the price of its shortfall from balance
    quotas: Floats  # by district and quota: the price of its shortfall from that


class State(NamedTuple):
    labels: Ints
    sums: Floats  # by district, the columns of the table
    energy: Floats
    score: Floats  # by district: what it adds to the objective
    violations: Ints  # by district: 1 if its population or its size breaks a rule
    centre: Ints
    beyond: Ints  # by district: its nodes outside the radius
    targeted: Bools  # by district: it is one of those that are meant to be balanced
    in_place: Ints  # by place and district: how many nodes
    pieces: Ints  # by place
    districts_of: Ints  # by place of the first kind, as a bit mask; empty where clusters are not looked at
    clusters: Ints
    totals: Floats
    best_rank: Floats  # its objective, and minus its cut edges
    owed: Ints  # one entry: the splits that are still owed
    moving: Ints  # the nodes of the move in hand
    change: Floats  # what they take from one district to the other
    traversal: Traversal
    tracking: Tracking


def make_state(graph: SearchGraph, labels: Ints, districts: int) -> State:
    nodes, labels, sums = len(labels), labels.copy(), district_sums(graph, labels, districts)
    tracking = track(graph, labels)
    cut = tracking.border[: tracking.lengths[BORDER]]
    in_place, placed = np.zeros((graph.place.max() + 1, districts), np.int64), graph.place >= 0
    np.add.at(in_place, (graph.place[placed], labels[np.nonzero(placed)[0]]), 1)
    pieces = np.count_nonzero(in_place, axis=1)
    moved = graph.table[(graph.home >= 0) & (graph.home != labels), PEOPLE].sum()
    totals = [graph.length[cut].sum(), moved]
    for kind in graph.place.T:
        own = pieces[np.unique(kind[kind >= 0])]
        totals += [np.count_nonzero(own > 1), (own - 1).sum()]

    # A unit in no place links its district to any other for nothing.
    clustered = placed[:, 0].all() and districts <= MOST_DISTRICTS
    largest = in_place[: graph.place[:, 0].max() + 1]

    traversal, centre = traversal_for(nodes), np.zeros(districts, np.int64)
    beyond = (sums[:, UNITS] * (graph.radius > 0)).astype(np.int64)
    for node in range(nodes if graph.radius else 0):
        district = int(labels[node])
        if beyond[district]:
            found = best_centre(graph, labels, node, district, int(sums[district, UNITS]), traversal)
            if found[1] < beyond[district]:
                centre[district], beyond[district] = found
    return State(
        labels=labels,
        sums=sums,
        energy=np.zeros(districts),
        score=np.zeros(districts),
        violations=np.zeros(districts, np.int64),
        centre=centre,
        beyond=beyond,
        targeted=np.zeros(districts, np.bool_),
        in_place=in_place,
        pieces=pieces,
        districts_of=(largest > 0) @ (1 << np.arange(districts)) if clustered else np.zeros(0, np.int64),
        clusters=np.zeros(districts, np.int64),
        totals=np.array(totals, np.float64),
        best_rank=np.array([-1.0, 0.0]),
        owed=np.zeros(1, np.int64),
        moving=np.zeros(LARGEST_GROUP + 1, np.int64),
        change=np.zeros(graph.table.shape[1]),
        traversal=traversal,
        tracking=tracking,
    )
