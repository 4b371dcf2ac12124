"""County clusters: groups of districts that are linked through split places, and so hold only whole places.

No move within a split place changes a cluster's population. So a cluster whose people make no whole
number of districts will need one more split, however well its borders are adjusted. That is known exactly
even on the coarsest graph, and the term for places charges for those splits as if they had been made.
"""

from typing import NamedTuple

import numpy as np

from evenward.jit import lean_kernel
from evenward.methods.annealing.graph import PEOPLE
from evenward.methods.annealing.whole.terms.interface import Level
from evenward.model.arrays import Floats, Ints

#: A set of districts is a bit mask, so with more than this the splits still owed are not counted.
_MOST_DISTRICTS = 62


class Clusters(NamedTuple):
    districts_of: Ints  # by place, as a bit mask; empty where clusters are not looked at
    people: Floats  # by node
    held: Floats  # by district: its people; empty too where they are not
    windows: Floats  # by district: its least and its most
    members: Ints  # scratch space: each cluster's districts
    owed: Ints  # the splits owed, and those after the proposed move


def make_clusters(level: Level, in_place: Ints, *, wanted: bool) -> Clusters:
    people, districts = np.ascontiguousarray(level.graph.table[:, PEOPLE]), level.districts
    counted = wanted and districts <= _MOST_DISTRICTS
    return Clusters(
        (in_place > 0) @ (1 << np.arange(districts)) if counted else np.zeros(0, np.int64),
        people,
        np.bincount(level.state.labels, people, districts)[: districts * counted].astype(np.float64),
        np.ascontiguousarray(level.windows),
        members=np.zeros(districts, np.int64),
        owed=np.zeros(2, np.int64),
    )


@lean_kernel
def splits_owed(clusters: Clusters, old: int, new: int, moving: float) -> int:
    """Count the links that would join up the clusters that don't fit, once `moving` people go to `new`."""
    members, held, windows = clusters.members, clusters.held, clusters.windows
    count = linked = 0
    for place in range(len(clusters.districts_of)):
        merged = clusters.districts_of[place]
        if merged & (merged - 1):
            linked, kept = linked | merged, 0
            for cluster in range(count):
                if members[cluster] & merged:
                    merged |= members[cluster]
                else:
                    members[kept], kept = members[cluster], kept + 1
            members[kept], count = merged, kept + 1
    misfits = 0
    for district in range(len(held)):
        if not linked >> district & 1:
            people = held[district] + moving * (int(district == new) - int(district == old))
            misfits += not windows[district, 0] <= people <= windows[district, 1]
    for cluster in range(count):
        districts = members[cluster]
        people, least, most = moving * ((districts >> new & 1) - (districts >> old & 1)), 0.0, 0.0
        for district in range(len(held)):
            inside = districts >> district & 1
            people += held[district] * inside
            least, most = least + windows[district, 0] * inside, most + windows[district, 1] * inside
        misfits += not least <= people <= most
    return max(misfits - 1, int(misfits > 0))
