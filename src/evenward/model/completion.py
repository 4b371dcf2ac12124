"""Give a district to each unit that a plan leaves out."""

from collections import Counter, deque
from collections.abc import Sequence

import numpy as np

from evenward.model.arrays import Ints
from evenward.model.plan import UNCOVERED
from evenward.model.region import Graph


def completed(graph: Graph, labels: Ints, places: Sequence[Ints] = ()) -> Ints:
    """Return the labels with a district for each uncovered unit that one can reach.

    A district that is in pieces first takes the shortest paths that link them, as across a bay. Each other
    unit joins the district that most of its neighbours are in. Neighbours in its own `places` come first.
    """
    labels = labels.copy()
    if graph.complete:
        return np.where(labels == UNCOVERED, labels.max(), labels)
    piece = graph.pieces_within(labels)
    leaders = np.flatnonzero((piece == np.arange(graph.units)) & (labels != UNCOVERED))
    for district in np.flatnonzero(np.bincount(labels[leaders]) > 1).tolist():
        _link_pieces(graph, labels, district)
    for kinds in range(len(places), -1, -1):
        alike = np.ones(len(graph.neighbours), np.bool_)
        for place in places[:kinds]:
            alike &= place[graph.tails] == place[graph.neighbours]
        _spread(graph.keeping(alike), labels)
    return labels


def _link_pieces(graph: Graph, labels: Ints, district: int) -> None:
    """Search outwards from one of the district's units, and take the path to each piece that is met."""
    first = int(np.argmax(labels == district))
    before, waiting = {first: first}, deque([first])
    while waiting:
        for other in graph.around(unit := waiting.popleft()).tolist():
            if other in before or labels[other] not in (district, UNCOVERED):
                continue
            before[other], step = unit, unit
            if labels[other] == UNCOVERED:
                waiting.append(other)
                continue
            waiting.appendleft(other)
            while labels[step] == UNCOVERED:
                labels[step], step = district, before[step]


def _spread(graph: Graph, labels: Ints) -> None:
    entries = np.flatnonzero(labels[graph.tails] == UNCOVERED)
    while len(ring := entries[labels[graph.neighbours[entries]] != UNCOVERED]):
        borders = Counter(
            zip(graph.tails[ring].tolist(), labels[graph.neighbours[ring]].tolist(), strict=True)
        )
        for (unit, district), _ in reversed(borders.most_common()):
            labels[unit] = district
        entries = entries[labels[graph.tails[entries]] == UNCOVERED]
