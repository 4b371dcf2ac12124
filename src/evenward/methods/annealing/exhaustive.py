"""An exact search for small regions, under every rule. Sets of units are bit masks."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from evenward.errors import NoPlanError
from evenward.methods.common.budget import Budget
from evenward.methods.common.conditions import slacks
from evenward.model.arrays import Ints
from evenward.model.constraints.cut_edges import CutEdges
from evenward.model.constraints.places import Places
from evenward.model.objective import Objective
from evenward.model.plan import UNCOVERED
from evenward.model.problem import Problem

MOST_UNITS = 42
#: Unless the optimum is asked for, the search gives up after looking at this many sets.
_PATIENCE, _UTMOST = 100_000, 10**9

#: Under `count`, a balanced district scores this, which is more than all the cut edges that it could cost.
_A_DISTRICT = MOST_UNITS**2
#: The search also gives up when it remembers this many sets, which is about a gigabyte.
_MOST_KNOWN = 5_000_000

#: The best score and its districts, for each outcome that a cap cares about: the number of cut edges,
#: the set of split places, the extra pieces, and the covered units that border those already decided.
Options: TypeAlias = dict[tuple[int, int, int, int], tuple[int, tuple[int, ...]]]


class _OutOfPatienceError(Exception):
    pass


def solve(problem: Problem, budget: Budget) -> tuple[Ints, int] | None:
    """The best plan's labels and its score, or None if the search was too long."""
    try:
        options = _Search(problem, budget).best((1 << problem.region.units) - 1, problem.districts or 0)
    except _OutOfPatienceError:
        return None
    if not options:
        raise NoPlanError("No plan keeps these rules: all were tried.")
    score, districts = max(options.values())
    labels = np.full(problem.region.units, UNCOVERED, np.int64)
    for label, district in enumerate(districts):
        labels[list(_units(district))] = label
    return labels, score


def _units(mask: int) -> Iterator[int]:
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1


class _Search:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        region = problem.region
        self.budget, self.work = budget, _PATIENCE if budget.gap else _UTMOST
        self.whole, self.radius = bool(problem.districts), problem.radius
        self.least, self.max_units = problem.min_population, problem.max_units
        self.around = [
            sum(1 << other for other in region.graph.around(unit).tolist()) for unit in range(region.units)
        ]
        self.weights, self.slacks = region.weights.tolist(), slacks(problem).T.tolist()
        self.counting = problem.objective is Objective.COUNT
        self.people = (problem.population.people.values if problem.population else region.weights).tolist()
        self.most = sum(self.people) if problem.max_population is None else problem.max_population
        places = problem.get(Places)
        self.max_splits, self.max_pieces = places and places.max_splits, places and places.max_extra_pieces
        self.max_cuts, codes = problem.the(CutEdges).cap, places.places.values.tolist() if places else []
        self.places = [
            sum(1 << unit for unit, own in enumerate(codes) if own == code) for code in set(codes) - {-1}
        ]
        self.known: dict[tuple[int, int], Options] = {}

    def best(self, free: int, left: int) -> Options:
        """The ways to finish with these units, in `left` more districts if the plan is whole."""
        if not free or (self.whole and not left):
            return {} if free or left else {(0, 0, 0, 0): (0, ())}
        if (free, left) in self.known:
            return self.known[free, left]
        first, options = free & -free, {}
        if not self.whole:
            options = dict(self.best(free ^ first, 0))
        elif not self._could_make(free, left):
            return self.known.setdefault((free, left), {})
        rim = 0 if self.max_cuts is None else self._beside(~free & (1 << len(self.around)) - 1)
        for district in (
            [free]
            if left == 1
            else self._connected(
                first, self._beside(first) & free, free ^ first, self._sum(self.people, first)
            )
        ):
            balanced = all(self._sum(slack, district) >= 0 for slack in self.slacks)
            cover = self._sum(self.weights, district) * balanced
            if not (cover or self.whole) or not self._allowed(district):
                continue
            rest, score = free ^ district, cover
            if self.counting:
                edges = sum((self.around[unit] & rest).bit_count() for unit in _units(district))
                score = _A_DISTRICT * (cover > 0) - edges
            split = more_pieces = 0
            for number, place in enumerate(self.places):
                if place & district and place & rest:
                    split |= (self.max_splits is not None) << number
                    more_pieces += self.max_pieces is not None
            for (cuts, splits, pieces, _), (later, others) in self.best(rest, max(left - 1, 0)).items():
                if self.max_cuts is not None:
                    # An edge to one of the later districts has been counted with that one.
                    outside = ~(district | sum(others))
                    cuts += sum((self.around[unit] & outside).bit_count() for unit in _units(district))
                key = (cuts, splits | split, pieces + more_pieces, (district | sum(others)) & rim)
                within = (
                    cuts <= (self.max_cuts or 0)
                    and key[1].bit_count() <= (self.max_splits or 0)
                    and key[2] <= (self.max_pieces or 0)
                )
                if within and (key not in options or options[key][0] < score + later):
                    options[key] = (score + later, (district, *others))
        self.known[free, left] = options
        return options

    def _connected(self, district: int, next_to: int, free: int, people: int) -> Iterator[int]:
        """This district, and each that grows from it with free units, once."""
        self.work -= 1
        if self.work < 0 or self.budget.stopped or len(self.known) > _MOST_KNOWN:
            raise _OutOfPatienceError
        if people >= self.least:
            yield district
        for unit in _units(next_to if district.bit_count() != self.max_units else 0):
            free, next_to = free ^ 1 << unit, next_to ^ 1 << unit
            if people + self.people[unit] <= self.most:
                yield from self._connected(
                    district | 1 << unit, next_to | self.around[unit] & free, free, people + self.people[unit]
                )

    def _allowed(self, district: int) -> bool:
        small = district.bit_count() <= (self.max_units or MOST_UNITS)
        fits = small and self.least <= self._sum(self.people, district) <= self.most
        centres = _units(district if self.radius else district & -district)
        return fits and any(self._reach(1 << centre, district, self.radius) == district for centre in centres)

    def _could_make(self, free: int, left: int) -> bool:
        """Whether the pieces of these units have the people for `left` districts between them."""
        fewest = most = 0
        while free:
            piece = self._reach(free & -free, free, None)
            people, free = self._sum(self.people, piece), free ^ piece
            low, high = (
                max(1, -(-people // max(self.most, 1))),
                people // self.least if self.least else piece.bit_count(),
            )
            if low > high:
                return False
            fewest, most = fewest + low, most + high
        return fewest <= left <= most

    def _reach(self, seen: int, inside: int, hops: int | None) -> int:
        ring = seen
        for _ in range(min(hops or MOST_UNITS, MOST_UNITS)):
            if not (ring := self._beside(ring) & inside & ~seen):
                break
            seen |= ring
        return seen

    def _beside(self, mask: int) -> int:
        found = 0
        for unit in _units(mask):
            found |= self.around[unit]
        return found

    @staticmethod
    def _sum(values: list[int], mask: int) -> int:
        return sum(values[unit] for unit in _units(mask))
