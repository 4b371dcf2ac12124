"""An exact search for small regions, under every rule. Sets of units are bit masks."""

from collections.abc import Iterator
from operator import add, le
from typing import NamedTuple, TypeAlias

import numpy as np

from evenward.errors import NoPlanError
from evenward.methods.common.budget import Budget
from evenward.methods.common.conditions import protected_slack, slacks
from evenward.model.arrays import Bools, Ints
from evenward.model.constraints.cut_edges import CutEdges
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.places import Places
from evenward.model.constraints.polsby_popper import PolsbyPopper
from evenward.model.constraints.protect import Protect
from evenward.model.constraints.sites import Sites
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

#: The best score, its districts and their labels, for each outcome that a cap cares about: the number of cut
#: edges, the set of split places, the covered units that border those already decided, and the tallies.
Options: TypeAlias = dict[tuple[int, int, int, tuple[int, ...]], tuple[int, tuple[int, ...], tuple[int, ...]]]


class _Label(NamedTuple):
    """What sets one of a whole plan's districts apart: its window, its fixed units, and those that it had."""

    least: int
    most: int
    fixed: int
    home: int


class _OutOfPatienceError(Exception):
    pass


def solve(problem: Problem, budget: Budget) -> tuple[Ints, int] | None:
    """The best plan's labels and its score, or None if the search was too long."""
    try:
        options = _Search(problem, budget).best(
            (1 << problem.region.units) - 1, (1 << (problem.districts or 0)) - 1
        )
    except _OutOfPatienceError:
        return None
    if not options:
        raise NoPlanError("No plan keeps these rules: all were tried.")
    score, districts, own = max(options.values())
    labels = np.full(problem.region.units, UNCOVERED, np.int64)
    for at, district in enumerate(districts):
        labels[list(_units(district))] = own[at] if problem.districts else at
    return labels, score


def _mask(marked: Bools) -> int:
    return sum(1 << unit for unit in np.flatnonzero(marked).tolist())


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
        self.people = problem.people.values.tolist()
        self.most = sum(self.people) if problem.max_population is None else problem.max_population
        self.max_cuts, self.shape = problem.the(CutEdges).cap, problem.get(PolsbyPopper)
        self.compact: dict[int, bool] = {}
        self.known: dict[tuple[int, int], Options] = {}

        places, moved = problem.get(Places), problem.get(Moved)
        protect, sites = problem.get(Protect), problem.get(Sites)
        nowhere = np.full(region.units, -1)
        site = sites.fixed.values if sites else nowhere
        home = moved.start.values if moved and moved.cap is not None else nowhere
        self.fixed, self.homed = _mask(site >= 0), _mask(home >= 0)
        self.labels = [
            _Label(own.least, own.most, _mask(site == at), _mask(home == at))
            for at, own in enumerate(problem.windows if self.whole else ())
        ]

        # The tallies: the people moved, each protection's districts that fail it, each kind's extra pieces.
        self.limits = [int(moved.cap * sum(self.people)) if moved and moved.cap else 0]
        self.protections, self.kinds, self.split_caps = [], [], []
        for own in protect.protections if protect else ():
            self.protections.append((protected_slack(own).tolist(), _mask(own.values[:, 1] > 0)))
            self.limits.append(len(self.labels) - own.districts)
        for at, kind in enumerate(places.kinds if places else ()):
            masks = [_mask(kind.values == code) for code in set(kind.values.tolist()) - {-1}]
            self.kinds.append((masks, kind.max_splits is not None, kind.max_extra_pieces is not None))
            self.limits.append(kind.max_extra_pieces or 0)
            self.split_caps.append(((1 << len(masks)) - 1 << at * region.units, kind.max_splits or 0))

    def best(self, free: int, left: int) -> Options:
        """The ways to finish with these units; if the plan is whole, in districts with the labels `left`."""
        if not free or (self.whole and not left):
            return {} if free or left else {(0, 0, 0, (0,) * len(self.limits)): (0, (), ())}
        if (free, left) in self.known:
            return self.known[free, left]
        first, options = free & -free, {}
        if not self.whole:
            options = dict(self.best(free ^ first, 0))
        elif not self._could_make(free, left.bit_count()):
            return self.known.setdefault((free, left), {})
        rim = 0 if self.max_cuts is None else self._beside(~free & (1 << len(self.around)) - 1)
        for district in (
            [free]
            if left.bit_count() == 1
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
            split, own = self._splits_and_tallies(district, rest)
            for label, moved in self._labels_for(district, left):
                ways = self.best(rest, left & ~(1 << label))
                for (cuts, splits, _, tallies), (later, others, labels) in ways.items():
                    if self.max_cuts is not None:
                        # An edge to one of the later districts has been counted with that one.
                        outside = ~(district | sum(others))
                        cuts += sum((self.around[unit] & outside).bit_count() for unit in _units(district))
                    splits, tallies = splits | split, tuple(map(add, tallies, (moved, *own)))
                    key = (cuts, splits, (district | sum(others)) & rim, tallies)
                    within = (
                        cuts <= (self.max_cuts or 0)
                        and all((splits & kind).bit_count() <= cap for kind, cap in self.split_caps)
                        and all(map(le, tallies, self.limits))
                    )
                    if within and (key not in options or options[key][0] < score + later):
                        options[key] = (score + later, (district, *others), (label, *labels))
        self.known[free, left] = options
        return options

    def _splits_and_tallies(self, district: int, rest: int) -> tuple[int, list[int]]:
        """The capped places that this district shares with later ones, and its tallies but the first."""
        split = 0
        tallies = [
            int(self._sum(slack, district) < 0 or not district & some) for slack, some in self.protections
        ]
        for at, (places, splits_capped, pieces_capped) in enumerate(self.kinds):
            shared = [number for number, place in enumerate(places) if place & district and place & rest]
            split |= splits_capped * sum(1 << number for number in shared) << at * len(self.around)
            tallies.append(pieces_capped * len(shared))
        return split, tallies

    def _labels_for(self, district: int, left: int) -> list[tuple[int, int]]:
        """One of each sort of label that the district may have, with the people who would have moved."""
        if not self.whole:
            return [(0, 0)]
        people, sorts = self._sum(self.people, district), {self.labels[at]: at for at in _units(left)}
        return [
            (at, self._sum(self.people, district & self.homed & ~own.home))
            for own, at in sorts.items()
            if own.least <= people <= own.most and district & self.fixed == own.fixed
        ]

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
        fits = fits and any(self._reach(1 << centre, district, self.radius) == district for centre in centres)
        if fits and self.shape and district not in self.compact:
            labels = (district >> np.arange(len(self.around)) & 1) - 1
            self.compact[district] = (self.shape.borders.polsby_popper(labels, 1)[0] or 0) >= self.shape.least
        return fits and self.compact.get(district, True)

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
