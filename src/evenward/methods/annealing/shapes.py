"""Would a district keep its shape without a unit, or with one?"""

from typing import NamedTuple

from evenward.jit import inlined, lean_kernel
from evenward.methods.annealing.land import Land
from evenward.model.arrays import Ints

#: A search for a way around a unit gives up after this many units. Loops that long are rare.
_FARTHEST = 60


class Trail(NamedTuple):
    """Scratch space for searches. A unit is seen if its mark is over the `stamp` at the search's start."""

    marks: Ints
    queue: Ints
    stamp: Ints
    leader: Ints  # by front: the front that it has merged into
    waiting: Ints  # by front: its units in the queue


@inlined
def holds_together(land: Land, labels: Ints, unit: int, trail: Trail) -> bool:
    """Whether the unit's neighbours in its district can reach each other without it.

    A front spreads from each, so that the search ends as soon as all have met or one has run dry.
    """
    district, marks, queue, leader, waiting = (
        labels[unit],
        trail.marks,
        trail.queue,
        trail.leader,
        trail.waiting,
    )
    base, tail = trail.stamp[0] + 1, 0
    for entry in range(land.starts[unit], land.starts[unit + 1]):
        other = land.neighbours[entry]
        if labels[other] == district and marks[other] < base:
            queue[tail], marks[other], leader[tail], waiting[tail] = other, base + tail, tail, 1
            tail += 1
    trail.stamp[0], fronts, head = base + tail, tail, 0
    last = tail + _FARTHEST
    while fronts > 1 and head < last:
        at = queue[head]
        head += 1
        front = marks[at] - base
        while leader[front] != front:
            front = leader[front]
        for entry in range(land.starts[at], land.starts[at + 1]):
            other = land.neighbours[entry]
            if labels[other] != district or other == unit:
                continue
            met = marks[other] - base
            if met < 0:
                queue[tail], marks[other], tail = other, base + front, tail + 1
                waiting[front] += 1
                continue
            while leader[met] != met:
                met = leader[met]
            if met != front:
                leader[met], fronts = front, fronts - 1
                waiting[front] += waiting[met]
        waiting[front] -= 1
        if waiting[front] == 0:
            break
    return fronts <= 1


@inlined
def within_reach(land: Land, labels: Ints, centre: int, trail: Trail) -> int:
    """How many units of the centre's district lie within the radius of it, walking inside the district."""
    trail.stamp[0] += 2
    queue, seen = trail.queue, trail.stamp[0]
    queue[0], trail.marks[centre] = centre, seen
    first, last = 0, 1
    for _ in range(land.radius):
        first, ring = last, queue[first:last]
        for at in ring:
            for entry in range(land.starts[at], land.starts[at + 1]):
                other = land.neighbours[entry]
                if labels[other] == labels[centre] and trail.marks[other] != seen:
                    queue[last], trail.marks[other], last = other, seen, last + 1
        if first == last:
            break
    return last


@lean_kernel
def best_centre(
    land: Land, labels: Ints, centre: int, district: int, size: int, trail: Trail
) -> tuple[int, int]:
    """The best of the old centre and its neighbours in the district, and the units beyond its reach."""
    best, reached = centre, 0
    for entry in range(land.starts[centre] - 1, land.starts[centre + 1]):
        candidate = centre if entry < land.starts[centre] else land.neighbours[entry]
        if reached < size and labels[candidate] == district:
            count = within_reach(land, labels, candidate, trail)
            if count > reached:
                best, reached = candidate, count
    return best, size - reached
