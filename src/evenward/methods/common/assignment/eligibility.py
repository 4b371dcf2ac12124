"""The districts that each unit could be in, and what it would add to each sum there."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evenward.jit import lean_kernel
from evenward.methods.common.zoning import limits_travel, sites_at_the_start
from evenward.model.arrays import Bools, Floats, Ints
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.sites import Sites
from evenward.model.constraints.travel import Travel
from evenward.model.problem import Problem

#: The districts' choices are remembered up to this many pairs, and past that are worked out each time.
_MOST_REMEMBERED = 4_000_000


class Choices(NamedTuple):
    """The units that could be in one district, in order, with each one's people moved and travel there."""

    units: Ints
    moved: Floats
    travel: Floats


class Eligibility:
    """Every district's choices. `homes` has the district in which a unit has not moved, if that is sure.

    `fixed` and `loose` have the district that a unit must be in, and that in which it need not be connected.
    """

    def __init__(self, problem: Problem) -> None:
        sites, units = problem.get(Sites), problem.region.units
        self.problem, self.districts, self.start = problem, len(problem.windows), problem.get(Moved)
        self.people = problem.people.values.astype(np.float64)
        self.fixed = sites.fixed.values if sites else np.full(units, -1)
        self.loose = problem.island_sites
        self.homes = sites_at_the_start(problem)
        if self.start and not sites and len(self.start.start.names) <= self.districts:
            self.homes = self.start.start.values  # All districts are alike, so any may have any number.
        self._reached: dict[int, NDArray[np.uint8]] = {}
        self._remembered: dict[int, Choices] = {}
        self._room, self._queue = _MOST_REMEMBERED, np.zeros(units, np.int64)

    def of(self, district: int) -> Choices:
        if district in self._remembered:
            return self._remembered[district]
        travel = self.problem.get(Travel)
        trips = travel.costs.to(district) if travel else np.zeros(len(self.people))
        if district not in self._reached:
            allowed = (self.fixed < 0) | (self.fixed == district)
            if travel and limits_travel(self.problem):
                allowed &= travel.allows(trips)
            self._reached[district] = np.packbits(self._linked(district, allowed))
        units = np.flatnonzero(self.possible(district))
        people = self.people[units]
        choices = Choices(
            units, people * self._moves(district, units), people * trips[units].astype(np.float64)
        )
        if len(units) <= self._room:
            self._remembered[district], self._room = choices, self._room - len(units)
        return choices

    def possible(self, district: int) -> Bools:
        if district not in self._reached:
            self.of(district)
        return np.unpackbits(self._reached[district], count=len(self.people)).view(np.bool_)

    @cached_property
    def _pieces(self) -> Ints:
        """The pieces that the fixed units cut the region into, which often is all that is in the way."""
        return self.problem.region.graph.pieces_within(self.fixed)

    def _linked(self, district: int, allowed: Bools) -> Bools:
        graph, roots = self.problem.region.graph, np.flatnonzero(self.fixed == district)
        if graph.complete or not len(roots):
            return allowed
        if (allowed | (self.fixed >= 0)).all():
            pieces = self._pieces[np.concatenate([roots, *map(graph.around, roots.tolist())])]
            return np.asarray(
                allowed & (np.isin(self._pieces, pieces, kind="table") | (self.loose == district))
            )
        unreached = allowed.copy()
        unreached[roots], self._queue[: len(roots)] = False, roots
        _flood(graph.starts, graph.neighbours, unreached, self._queue, len(roots))
        return np.asarray(allowed & (~unreached | (self.loose == district)))

    def _moves(self, district: int, units: Ints) -> Bools:
        if not self.start:
            return np.zeros(len(units), np.bool_)
        housed, homes = self.start.start.values[units] >= 0, self.homes[units]
        may_pair = district not in self.start.pinned | self.start.rooted
        return np.asarray(housed & (homes != district) & ~((homes < 0) & may_pair))


@lean_kernel
def _flood(starts: Ints, neighbours: Ints, unreached: Bools, queue: Ints, tail: int) -> None:
    head = 0
    while head < tail:
        for other in neighbours[starts[queue[head]] : starts[queue[head] + 1]]:
            if unreached[other]:
                unreached[other], queue[tail], tail = False, other, tail + 1
        head += 1
