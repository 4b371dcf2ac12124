"""Recombination: merge two neighbouring districts, and cut them apart along a random tree."""

import numpy as np

from evenward.methods.annealing.graph import PEOPLE, SearchGraph
from evenward.methods.annealing.random_state import random_state
from evenward.methods.annealing.spanning_trees import redraw, tree_workspace
from evenward.model.arrays import Bools, Floats, Ints

#: A pair is left as it is if so many trees in a row have no cut that fits.
_TRIES = 12
#: Between plans that split as many places, each piece counts this much.
_PIECE_WEIGHT = 0.01


def recombine(
    graph: SearchGraph, labels: Ints, windows: Floats, rounds: int, random: np.random.Generator, halt: Bools
) -> Ints:
    """Redraw about `rounds` pairs for each district, never leaving a pair further from its `windows`.

    Where there are places, no step splits more of them.
    """
    labels, tree, stream = labels.copy(), tree_workspace(graph), random_state(random)
    places, order = int(graph.place.max()) + 1, np.argsort(labels, kind="stable")
    members = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
    in_place = np.zeros((places + 1, len(members)), np.int64)  # The last row is for no place.
    np.add.at(in_place, (graph.place, labels[:, None]), 1)

    def miss(district: int) -> float:
        people, (least, most) = graph.table[members[district], PEOPLE].sum(), windows[district]
        return float(max(0.0, least - people, people - most) ** 2)

    def splits(counts: Ints) -> float:
        parts = np.count_nonzero(counts[:-1], axis=1)
        return float(np.count_nonzero(parts > 1) + _PIECE_WEIGHT * parts.sum())

    for _ in range(rounds):
        ends = graph.ends[labels[graph.ends[:, 0]] != labels[graph.ends[:, 1]]]
        for edge in random.permutation(len(ends))[: len(members)]:
            one, other = labels[ends[edge]]
            if halt[0]:
                return labels
            if one == other:
                continue
            both, before = np.append(members[one], members[other]), miss(one) + miss(other)
            side, after = redraw(graph, both, windows[[one, other]], _TRIES, tree, stream)
            if after > before * (1 + 1e-9):
                continue
            if places:
                counts = in_place.copy()
                for district, units in ((one, both[side]), (other, both[~side])):
                    unit_places = graph.place[units].ravel() % len(counts)
                    counts[:, district] = np.bincount(unit_places, minlength=len(counts))
                if before == 0 and splits(counts) > splits(in_place):
                    continue
                in_place = counts
            members[one], members[other] = both[side], both[~side]
            labels[members[one]], labels[members[other]] = one, other
    return labels
