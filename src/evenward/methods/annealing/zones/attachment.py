"""Which units hang together with their zone's main piece, and which are islands that lie loose."""

from typing import NamedTuple

import numpy as np

from evenward.jit import inlined
from evenward.methods.annealing.connectivity import Traversal, leader_of, stays_connected, touches
from evenward.methods.annealing.graph import SearchGraph
from evenward.model.arrays import Bools, Ints
from evenward.model.region import Graph

#: The zone of a unit that is attached to none.
LOOSE = -1
#: The search for the parts that a move cuts off gives up after this many units.
_MOST_SEARCHED = 80
#: After a swap, the neighbours of each unit must meet within this many more units.
_DETOUR = 4


class Attachment(NamedTuple):
    """The main pieces. Each is connected, and a unit that is in none is an island in its `home` zone."""

    zone: Ints  # by unit: the zone whose main piece holds it, or LOOSE
    home: Ints  # by unit: the zone in which it may lie loose, or −1
    islands: Ints  # the units that have such a home
    stranded: Ints  # the islands that the proposed move leaves loose
    carried: Bools  # by front of a search: whether its part holds a unit that may not lie loose


def attachment_of(graph: SearchGraph, labels: Ints, home: Ints) -> Attachment:
    zone, islands = labels.copy(), np.flatnonzero(home >= 0)
    if len(islands):
        piece = Graph(graph.starts, graph.neighbours).pieces_within(labels)
        needed = home != labels
        # A zone that is all islands takes one of their pieces for its main one.
        firsts = np.unique(labels, return_index=True)[1]
        needed[firsts[np.bincount(labels, needed)[labels[firsts]] == 0]] = True
        zone[~np.isin(piece, piece[needed])] = LOOSE
    return Attachment(zone, home, islands, np.zeros(len(labels), np.int64), np.zeros(len(labels), np.bool_))


@inlined
def add_cut_off_parts(
    graph: SearchGraph, attachment: Attachment, moving: Ints, size: int, old: int, traversal: Traversal
) -> tuple[int, int]:
    """Add to a move the parts of zone `old` that it would cut off.

    A part that is all islands at home is listed as `stranded` instead. Return the move's new size and the
    number stranded, or a size of 0 if the parts are too large.

    A front spreads from each neighbour of the move, until all but one have met another or run dry.
    """
    marks, queue, leader, waiting = traversal.marks, traversal.queue, traversal.leader, traversal.waiting
    zone, base, tail = attachment.zone, traversal.stamp[0] + 1, 0
    for node in moving[:size]:
        zone[node] = LOOSE
    for node in moving[:size]:
        for entry in range(graph.starts[node], graph.starts[node + 1]):
            other = graph.neighbours[entry]
            if zone[other] == old and marks[other] < base:
                queue[tail], marks[other], leader[tail], waiting[tail] = other, base + tail, tail, 1
                attachment.carried[tail], tail = False, tail + 1
    traversal.stamp[0], fronts, head, dry = base + tail, tail, 0, 0
    while fronts > 1 and head < _MOST_SEARCHED:
        at = queue[head]
        front, head = leader_of(leader, marks[at] - base), head + 1
        for entry in range(graph.starts[at], graph.starts[at + 1]):
            other = graph.neighbours[entry]
            if zone[other] != old:
                continue
            if marks[other] < base:
                queue[tail], marks[other], tail = other, base + front, tail + 1
                waiting[front] += 1
            met = leader_of(leader, marks[other] - base)
            if met != front:
                leader[met], fronts = front, fronts - 1
                waiting[front] += waiting[met]
        waiting[front] -= 1
        if waiting[front] == 0:
            fronts, dry = fronts - 1, dry + 1
    for node in moving[:size]:
        zone[node] = old
    if fronts != 1:
        return 0, 0
    stranded, searched = 0, head if dry else 0
    for node in queue[:searched]:
        if attachment.home[node] != old:
            attachment.carried[leader_of(leader, marks[node] - base)] = True
    for node in queue[:searched]:
        front = leader_of(leader, marks[node] - base)
        if waiting[front]:
            continue
        if not attachment.carried[front]:
            attachment.stranded[stranded], stranded = node, stranded + 1
        elif size == len(moving):
            return 0, 0
        else:
            moving[size], size = node, size + 1
    return size, stranded


@inlined
def swap_keeps_the_shapes(
    graph: SearchGraph, zone: Ints, moving: Ints, old: int, new: int, traversal: Traversal
) -> bool:
    """Return whether both zones stay connected if the first unit leaves `old`, and the second `new`."""
    going, coming = moving[0], moving[1]
    zone[going], zone[coming] = new, old
    kept = (
        touches(graph, zone, going, new)
        and touches(graph, zone, coming, old)
        and stays_connected(graph, zone, moving[:1], old, _DETOUR, traversal)
        and stays_connected(graph, zone, moving[1:2], new, _DETOUR, traversal)
    )
    zone[going], zone[coming] = old, new
    return kept


@inlined
def attach_islands_around(graph: SearchGraph, labels: Ints, zone: Ints, node: int, queue: Ints) -> None:
    """Add to the node's main piece the loose islands of its zone that it links."""
    queue[0], head, tail = node, 0, 1
    while head < tail:
        for entry in range(graph.starts[queue[head]], graph.starts[queue[head] + 1]):
            other = graph.neighbours[entry]
            if zone[other] == LOOSE and labels[other] == zone[node]:
                zone[other], queue[tail], tail = zone[node], other, tail + 1
        head += 1
