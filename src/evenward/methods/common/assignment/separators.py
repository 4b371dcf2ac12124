"""Find the separators that a fractional plan breaks.

A unit that is in a district by some part needs at least that much of the district on every ring of units
around it, on the way to the site.
"""

from typing import NamedTuple

import numpy as np

from evenward.jit import lean_kernel
from evenward.model.arrays import Bools, Floats, Ints
from evenward.model.region import Graph

#: A ring must fall short by this much.
_LEAST_SHORTFALL = 0.05
#: A ring encloses at most this many units, and one unit gets at most so many rings at a time.
_MOST_ENCLOSED, _MOST_RINGS = 120, 3
#: The states of a unit in the search around another.
_OUTSIDE, _ON_RING, _ENCLOSED = range(3)


class Ring(NamedTuple):
    """The units `around` the `enclosed` ones, of which the first needs one of them."""

    enclosed: Ints
    around: Ints


class _Scratch(NamedTuple):
    state: Ints
    enclosed: Ints
    ring: Ints
    found: Ints  # for each ring found: the numbers of its enclosed and its own units, and then those units


def broken_rings(graph: Graph, parts: Floats, possible: Bools, roots: Bools, needy: Bools) -> list[Ring]:
    """Return rings that one district breaks, if it has these `parts` of the units.

    Only the `needy` units get rings, and only `possible` ones are on them.
    """
    units = graph.units
    room = _MOST_RINGS * (2 + units) + 16 * units
    scratch = _Scratch(*(np.zeros(size, np.int64) for size in (units, units, units, room)))
    width = np.where(roots, 1.0, 0.0)
    _widest_paths(graph.starts, graph.neighbours, parts, np.flatnonzero(parts > 0), width)
    suspects = np.flatnonzero(needy & (parts > width + _LEAST_SHORTFALL))
    length = _search(graph.starts, graph.neighbours, parts, possible, width, suspects, scratch)
    rings, found, at = [], scratch.found[:length].copy(), 0
    while at < length:
        middle, end = at + 2 + found[at], at + 2 + found[at] + found[at + 1]
        rings.append(Ring(found[at + 2 : middle], found[middle:end]))
        at = end
    return rings


@lean_kernel
def _widest_paths(starts: Ints, neighbours: Ints, parts: Floats, members: Ints, width: Floats) -> None:
    """Raise each member's width to the least part on its best path from a root."""
    changed = True
    while changed:
        changed = False
        for unit in members:
            for other in neighbours[starts[unit] : starts[unit + 1]]:
                if min(width[other], parts[unit]) > width[unit]:
                    width[unit], changed = min(width[other], parts[unit]), True


@lean_kernel
def _search(
    starts: Ints,
    neighbours: Ints,
    parts: Floats,
    possible: Bools,
    width: Floats,
    suspects: Ints,
    scratch: _Scratch,
) -> int:
    """Grow a set around each suspect, always by the unit on its ring that has most of the district.

    Note the rings that fall short, and return the length of the notes. After each, the set takes in the
    whole ring, so that the next shares no unit with it.
    """
    state, enclosed, ring, found, length = scratch.state, scratch.enclosed, scratch.ring, scratch.found, 0
    for suspect in suspects:
        if length + _MOST_RINGS * (2 + len(parts)) > len(found):
            break
        ring[0], state[suspect], on_ring, inside, rings, whole_ring = suspect, _ON_RING, 1, 0, 0, True
        while on_ring and inside < _MOST_ENCLOSED and rings < _MOST_RINGS:
            if not whole_ring:
                for at in range(on_ring - 1):
                    if parts[ring[at]] > parts[ring[on_ring - 1]]:
                        ring[at], ring[on_ring - 1] = ring[on_ring - 1], ring[at]
            first, linked = inside, False
            for _ in range(on_ring if whole_ring else 1):
                on_ring -= 1
                enclosed[inside], state[ring[on_ring]], inside = ring[on_ring], _ENCLOSED, inside + 1
                linked |= width[ring[on_ring]] >= parts[suspect] - _LEAST_SHORTFALL
            if linked:
                break
            for unit in enclosed[first:inside]:
                for other in neighbours[starts[unit] : starts[unit + 1]]:
                    if possible[other] and state[other] == _OUTSIDE:
                        ring[on_ring], state[other], on_ring = other, _ON_RING, on_ring + 1
            held = 0.0
            for unit in ring[:on_ring]:
                held += parts[unit]
            whole_ring = held < parts[suspect] - _LEAST_SHORTFALL
            if whole_ring:
                found[length], found[length + 1], length, rings = inside, on_ring, length + 2, rings + 1
                for unit in enclosed[:inside]:
                    found[length], length = unit, length + 1
                for unit in ring[:on_ring]:
                    found[length], length = unit, length + 1
        for unit in enclosed[:inside]:
            state[unit] = _OUTSIDE
        for unit in ring[:on_ring]:
            state[unit] = _OUTSIDE
    return length
