"""Carve a cluster into its districts, by cutting spanning trees that keep each county in one branch.

Such a cut makes one new piece at most, so m districts need m − 1.
"""

from typing import NamedTuple

import numpy as np

from evenward.jit import bind, kernel
from evenward.methods.annealing.graph import PEOPLE, UNITS, SearchGraph
from evenward.methods.annealing.random_state import RandomState, random_bits, random_state
from evenward.methods.annealing.spanning_trees import TreeWorkspace, mark_side, random_tree, tree_workspace
from evenward.model.arrays import Bools, Ints

#: A cut is sought in trees of so many units in all, but in at least and at most so many trees.
_UNITS_A_CUT, _LEAST_TREES, _MOST_TREES = 150_000, 8, 1500
#: Once a cut fits, a better one is sought in so many more trees.
_FURTHER_TREES = 4
#: If a side can't be carved, the cut is made again, so many times in all.
_TRIES = 3
#: A cluster is given up after so many cuts for each district.
_CUTS_A_DISTRICT = 12
#: The costs of a cut: for a piece of the first kind of place, for one of another kind, and for splitting a
#: county that was whole. The last is for leaving a side no room in its windows.
_PIECE, _SMALLER_PIECE, _FIRST_SPLIT, _CRAMPED = 8.0, 1.0, 2.0, 1.5


class _Window(NamedTuple):
    least: float
    most: float


class Carver:
    """Carves clusters of one graph into districts of one window."""

    def __init__(
        self, graph: SearchGraph, least: float, most: float, random: np.random.Generator, halt: Bools
    ) -> None:
        self.halt, self.cuts_left, sizes = halt, 0, np.bincount(graph.place[:, 0] + 1)[1:]
        self.cut = bind(
            _best_cut, graph, _Window(least, most), sizes, tree_workspace(graph), random_state(random)
        )

    def districts(self, members: Ints, seats: int) -> list[Ints] | None:
        """Return the units of each district of a connected cluster, or None if no way was found."""
        self.cuts_left = _CUTS_A_DISTRICT * seats
        return self._carved(members, seats)

    def _carved(self, members: Ints, seats: int) -> list[Ints] | None:
        if seats == 1:
            return [members]
        trees = min(max(_UNITS_A_CUT // len(members), _LEAST_TREES), _MOST_TREES)
        for _ in range(_TRIES):
            if self.halt[0] or self.cuts_left <= 0:
                break
            self.cuts_left -= 1
            side, side_seats = self.cut(members, seats, trees)
            if not side_seats:
                break
            if (one := self._carved(members[side], side_seats)) and (
                other := self._carved(members[~side], seats - side_seats)
            ):
                return one + other
        return None


@kernel
def _room(window: _Window, people: float, seats: int) -> float:
    """Return the people by which a mean one of so many districts lies inside the window."""
    return min(people - seats * window.least, seats * window.most - people) / seats


@kernel
def _best_cut(
    graph: SearchGraph,
    window: _Window,
    sizes: Ints,
    tree: TreeWorkspace,
    stream: RandomState,
    members: Ints,
    seats: int,
    trees: int,
) -> tuple[Bools, int]:
    """Cut connected units in two, each with the people for whole districts.

    Return one side and its districts, which are 0 if no cut was found. `sizes` has each place's units.
    """
    side, here = np.zeros(len(members), np.bool_), np.zeros(len(sizes) + 1, np.int64)
    for unit in members:
        here[graph.place[unit, 0]] += 1
    best, best_seats = np.inf, 0
    while trees > 0:
        random_tree(graph, members, tree, stream)
        everyone, chosen, trees = tree.below[members[0], PEOPLE], -1, trees - 1
        room = max(_room(window, everyone, seats), 1e-9)
        for unit in tree.order[1 : len(members)]:
            people, units = tree.below[unit, PEOPLE], int(tree.below[unit, UNITS])
            own = min(max(round(seats * people / max(everyone, 1.0)), 1), seats - 1)
            rooms = _room(window, people, own), _room(window, everyone - people, seats - own)
            if min(rooms) < 0 or own > units or seats - own > len(members) - units:
                continue
            left = min(rooms[0] if own > 1 else room, rooms[1] if seats - own > 1 else room, room)
            cost = _CRAMPED * (1 - left / room) ** 2 + random_bits(stream) * 2.0**-64
            for kind in range(graph.place.shape[1]):
                place = graph.place[unit, kind]
                if 0 <= place == graph.place[tree.parent[unit], kind]:
                    cost += _SMALLER_PIECE if kind else _PIECE + _FIRST_SPLIT * (here[place] == sizes[place])
            if cost < best:
                best, best_seats, chosen, trees = cost, own, unit, min(trees, _FURTHER_TREES)
        if chosen >= 0:
            mark_side(tree, members, chosen, True, side)
    return side, best_seats
