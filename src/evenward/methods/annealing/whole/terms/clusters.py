"""County clusters: groups of districts that are linked through split places, and so hold only whole places.

No move within a split place changes a cluster's population. So a cluster whose people make no whole
number of districts will need one more split, however well its borders are adjusted. That is known exactly
even on the coarsest graph, and the term for places charges for those splits as if they had been made.
"""

from typing import NamedTuple

import numpy as np

from evenward.jit import inlined, lean_kernel
from evenward.methods.annealing.connectivity import leader_of
from evenward.methods.annealing.graph import PEOPLE
from evenward.methods.annealing.whole.terms.interface import Level
from evenward.model.arrays import Floats, Ints


class Clusters(NamedTuple):
    districts_of: Ints  # by place: its districts, then free space; empty where clusters are not looked at
    lengths: Ints  # by place: the number of those districts
    people: Floats  # by node
    held: Floats  # by district: its people; empty too where they are not
    windows: Floats  # by district: its least and its most
    leader: Ints  # scratch space: a district that each is linked to
    room: Floats  # scratch space: each cluster's people over its least, and under its most
    owed: Ints  # the splits owed, and those after the proposed move


def make_clusters(level: Level, in_place: Ints, *, wanted: bool) -> Clusters:
    people, districts = np.ascontiguousarray(level.graph.table[:, PEOPLE]), level.districts
    absent = in_place[: None if wanted else 0] == 0
    return Clusters(
        np.argsort(absent, axis=1, kind="stable"),
        districts - absent.sum(axis=1),
        people,
        np.bincount(level.state.labels, people, districts)[: districts * wanted].astype(np.float64),
        np.ascontiguousarray(level.windows),
        leader=np.zeros(districts, np.int64),
        room=np.zeros((districts, 2)),
        owed=np.zeros(2, np.int64),
    )


@inlined
def toggle_link(clusters: Clusters, place: int, district: int) -> None:
    """Give the district a piece of the place, or take away the one that it has."""
    length = clusters.lengths[place]
    for at in range(length):
        if clusters.districts_of[place, at] == district:
            clusters.districts_of[place, at] = clusters.districts_of[place, length - 1]
            clusters.lengths[place] -= 1
            return
    clusters.districts_of[place, length] = district
    clusters.lengths[place] += 1


@lean_kernel
def splits_owed(clusters: Clusters, old: int, new: int, moving: float) -> int:
    """Count the links that would join up the clusters that don't fit, once `moving` people go to `new`."""
    leader, room, windows = clusters.leader, clusters.room, clusters.windows
    for district in range(len(leader)):
        people = clusters.held[district] + moving * (int(district == new) - int(district == old))
        room[district, 0], room[district, 1] = people - windows[district, 0], windows[district, 1] - people
        leader[district] = district
    for place in range(len(clusters.lengths)):
        for at in range(1, clusters.lengths[place]):
            one = leader_of(leader, clusters.districts_of[place, 0])
            other = leader_of(leader, clusters.districts_of[place, at])
            if one != other:
                leader[other] = one
                room[one, 0], room[one, 1] = room[one, 0] + room[other, 0], room[one, 1] + room[other, 1]
    misfits = 0
    for district in range(len(leader)):
        misfits += leader[district] == district and min(room[district, 0], room[district, 1]) < 0
    return max(misfits - 1, int(misfits > 0))
