"""Test whether a district would keep its shape without a unit, or with one."""

from typing import NamedTuple

import numpy as np

from evenward.jit import inlined, lean_kernel
from evenward.methods.annealing.graph import SearchGraph
from evenward.model.arrays import Ints


class Traversal(NamedTuple):
    """Scratch space for searches. A unit is seen if its mark is over the `stamp` at the search's start."""

    marks: Ints
    queue: Ints
    stamp: Ints
    leader: Ints  # by front: the front that it has merged into
    waiting: Ints  # by front: its units in the queue


def traversal_for(nodes: int) -> Traversal:
    return Traversal(*(np.zeros(size, np.int64) for size in (nodes, nodes, 1, nodes, nodes)))


@inlined
def leader_of(leader: Ints, front: int) -> int:
    while leader[front] != front:
        front = leader[front]
    return front


@inlined
def touches(graph: SearchGraph, labels: Ints, node: int, district: int) -> bool:
    for entry in range(graph.starts[node], graph.starts[node + 1]):
        if labels[graph.neighbours[entry]] == district:
            return True
    return False


@inlined
def stays_connected(
    graph: SearchGraph, labels: Ints, left: Ints, district: int, detour: int, traversal: Traversal
) -> bool:
    """Return whether the district's nodes next to those that have `left` it can still reach each other.

    A front spreads from each, so that the search ends as soon as all have met or one has run dry. It
    gives up after those nodes, as many again, and a `detour` of so many more.
    """
    marks, queue, leader, waiting = traversal.marks, traversal.queue, traversal.leader, traversal.waiting
    base, tail = traversal.stamp[0] + 1, 0
    for node in left:
        for entry in range(graph.starts[node], graph.starts[node + 1]):
            other = graph.neighbours[entry]
            if labels[other] == district and marks[other] < base:
                queue[tail], marks[other], leader[tail], waiting[tail] = other, base + tail, tail, 1
                tail += 1
    traversal.stamp[0], fronts, head = base + tail, tail, 0
    last = 2 * tail + detour
    while fronts > 1 and head < last:
        at = queue[head]
        head += 1
        front = leader_of(leader, marks[at] - base)
        for entry in range(graph.starts[at], graph.starts[at + 1]):
            other = graph.neighbours[entry]
            if labels[other] != district:
                continue
            met = marks[other] - base
            if met < 0:
                queue[tail], marks[other], tail = other, base + front, tail + 1
                waiting[front] += 1
                continue
            met = leader_of(leader, met)
            if met != front:
                leader[met], fronts = front, fronts - 1
                waiting[front] += waiting[met]
        waiting[front] -= 1
        if waiting[front] == 0:
            break
    return fronts <= 1


@inlined
def within_reach(graph: SearchGraph, labels: Ints, centre: int, traversal: Traversal) -> int:
    """Count the units within the radius of the centre, walking only inside its district.

    They are left at the head of the queue.
    """
    traversal.stamp[0] += 2
    queue, seen = traversal.queue, traversal.stamp[0]
    queue[0], traversal.marks[centre] = centre, seen
    first, last = 0, 1
    for _ in range(graph.radius):
        first, ring = last, queue[first:last]
        for at in ring:
            for entry in range(graph.starts[at], graph.starts[at + 1]):
                other = graph.neighbours[entry]
                if labels[other] == labels[centre] and traversal.marks[other] != seen:
                    queue[last], traversal.marks[other], last = other, seen, last + 1
        if first == last:
            break
    return last


@lean_kernel
def best_centre(
    graph: SearchGraph,
    labels: Ints,
    centre: int,
    district: int,
    size: int,
    traversal: Traversal,
    homes: Ints | None,
) -> tuple[int, int]:
    """Choose the best of the old centre and its neighbours in the district.

    Return it, and the number of units beyond its reach. Islands that are in their `homes` don't count, and
    are no part of the `size`.
    """
    best, reached = centre, 0
    for entry in range(graph.starts[centre] - 1, graph.starts[centre + 1]):
        candidate = centre if entry < graph.starts[centre] else graph.neighbours[entry]
        if reached < size and labels[candidate] == district:
            count = within_reach(graph, labels, candidate, traversal)
            if homes is not None:
                for node in traversal.queue[:count]:
                    count -= homes[node] == district
            if count > reached:
                best, reached = candidate, count
    return best, size - reached
