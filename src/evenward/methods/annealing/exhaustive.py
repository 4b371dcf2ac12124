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
from evenward.model.objectives import Count, FewestCutEdges, LeastMoved, Weight
from evenward.model.plan import UNCOVERED
from evenward.model.problem import Problem

MOST_UNITS = 42
#: Unless the optimum is asked for, the search gives up after looking at this many sets.
_PATIENCE, _MOST_PATIENCE = 100_000, 10**9

#: The search also gives up when it remembers this many sets, which is about a gigabyte.
_MOST_KNOWN = 5_000_000

#: The best worth, its districts and their labels, for each outcome that a cap cares about: the number of cut
#: edges, the set of split places, the covered units that border those already decided, and the tallies.
Options: TypeAlias = dict[tuple[int, int, int, tuple[int, ...]], tuple[int, tuple[int, ...], tuple[int, ...]]]


class _Label(NamedTuple):
    """What sets one of a whole plan's districts apart: its window, its fixed units, and those that it had.

    `home` is None if it may be paired with any of the start's free districts.
    """

    least: int
    most: int
    fixed: int
    home: int | None


class Optimum(NamedTuple):
    """The best plan, and the amount of its first objective."""

    labels: Ints
    amount: int


class _OutOfPatienceError(Exception):
    pass


def solve(problem: Problem, budget: Budget, *, briefly: bool = False) -> Optimum | None:
    """Return the best plan, or None if the search was too long.

    With a gap of 0 it searches for far longer, unless it is to search `briefly`.
    """
    search = _Search(problem, budget, _PATIENCE if budget.gap or briefly else _MOST_PATIENCE)
    try:
        options = search.best(
            (1 << problem.region.units) - 1, (1 << (problem.districts or 0)) - 1, search.homes
        )
    except _OutOfPatienceError:
        return None
    if not options:
        raise NoPlanError("No plan keeps these rules: all were tried.")
    worth, districts, named = max(options.values())
    labels = np.full(problem.region.units, UNCOVERED, np.int64)
    for at, district in enumerate(districts):
        labels[list(_units(district))] = named[at] if problem.districts else at
    first = problem.objectives[0]
    # The later objectives add up to less than half of the first's rate, so rounding takes them off.
    rate = search.rates[first.name]
    return Optimum(labels, (2 * worth + rate) // (2 * rate))


def _rates(problem: Problem) -> dict[str, int]:
    """Return what 1 of each objective is worth, so that it outweighs all that the later ones can come to."""
    most = max(int(problem.region.weights.sum()), int(problem.people.values.sum()), MOST_UNITS**2)
    ranked = list(dict.fromkeys([*problem.objectives, *[FewestCutEdges()] * bool(problem.districts)]))
    return {
        objective.name: -objective.score((4 * most) ** at) for at, objective in enumerate(reversed(ranked))
    }


def _mask(marked: Bools) -> int:
    return sum(1 << unit for unit in np.flatnonzero(marked).tolist())


def _units(mask: int) -> Iterator[int]:
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1


class _Search:
    def __init__(self, problem: Problem, budget: Budget, work: int) -> None:
        region = problem.region
        self.budget, self.work, self.rates = budget, work, _rates(problem)
        self.whole, self.radius = bool(problem.districts), problem.radius
        self.least, self.max_units = problem.min_population, problem.max_units
        self.around = [
            sum(1 << other for other in region.graph.around(unit).tolist()) for unit in range(region.units)
        ]
        self.weights, self.slacks = region.weights.tolist(), slacks(problem).T.tolist()
        self.people = problem.people.values.tolist()
        self.most = sum(self.people) if problem.max_population is None else problem.max_population
        self.max_cuts, self.shape = problem.the(CutEdges).cap, problem.get(PolsbyPopper)
        self.compact: dict[int, bool] = {}
        self.known: dict[tuple[int, int, tuple[int, ...]], Options] = {}

        places, moved = problem.get(Places), problem.get(Moved)
        protect, sites = problem.get(Protect), problem.get(Sites)
        site = sites.fixed.values if sites else np.full(region.units, -1)
        self.fixed, self.housed, self.homes = _mask(site >= 0), 0, tuple[int, ...]()
        homes: dict[int, int | None] = dict.fromkeys(range(problem.districts or 0), 0)
        self.moves_capped = bool(moved and moved.cap is not None)
        if moved and (self.moves_capped or LeastMoved.name in self.rates):
            had = [_mask(moved.start.values == label) for label in range(len(moved.start.names))]
            self.housed = sum(had)
            self.homes = tuple(
                units for label, units in enumerate(had) if units and label not in moved.pinned
            )
            homes = {at: had[at] if at in moved.pinned else 0 if at in moved.rooted else None for at in homes}
        self.labels = [
            _Label(window.least, window.most, _mask(site == at), homes[at])
            for at, window in enumerate(problem.windows if self.whole else ())
        ]

        # The tallies: the people moved, each protection's districts that fail it, each kind's extra pieces.
        self.limits = [(moved.most_people(problem) or 0) if moved else 0]
        self.protections, self.kinds, self.split_caps = [], [], []
        for protection in protect.protections if protect else ():
            self.protections.append(
                (protected_slack(protection).tolist(), _mask(protection.values[:, 1] > 0))
            )
            self.limits.append(len(self.labels) - protection.districts)
        for at, kind in enumerate(places.kinds if places else ()):
            masks = [_mask(kind.values == code) for code in set(kind.values.tolist()) - {-1}]
            self.kinds.append((masks, kind.max_splits is not None, kind.max_extra_pieces is not None))
            self.limits.append(kind.max_extra_pieces or 0)
            self.split_caps.append(((1 << len(masks)) - 1 << at * region.units, kind.max_splits or 0))

    def best(self, free: int, left: int, homes: tuple[int, ...]) -> Options:
        """Return the ways to finish with these units.

        If the plan is whole, its districts take the labels `left`. `homes` has the free units of each of the
        start's districts that is still unpaired.
        """
        if not free or (self.whole and not left):
            return {} if free or left else {(0, 0, 0, (0,) * len(self.limits)): (0, (), ())}
        if (free, left, homes) in self.known:
            return self.known[free, left, homes]
        first, options = free & -free, {}
        if not self.whole:
            options = dict(self.best(free ^ first, 0, ()))
        elif not self._could_make(free, left.bit_count()):
            return self.known.setdefault((free, left, homes), {})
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
            rest = free ^ district
            edges = sum((self.around[unit] & rest).bit_count() for unit in _units(district))
            amounts = {Weight.name: cover, Count.name: int(cover > 0), FewestCutEdges.name: edges}
            split, counted = self._splits_and_tallies(district, rest)
            for label, home in self._labels_for(district, left, homes):
                amounts[LeastMoved.name] = self._sum(self.people, district & self.housed & ~home)
                worth = sum(rate * amounts[name] for name, rate in self.rates.items())
                moved = amounts[LeastMoved.name] * self.moves_capped
                unpaired = tuple(units & rest for units in homes if units != home and units & rest)
                ways = self.best(rest, left & ~(1 << label), unpaired)
                for (cuts, splits, _, tallies), (later, others, labels) in ways.items():
                    if self.max_cuts is not None:
                        # An edge to one of the later districts has been counted with that one.
                        outside = ~(district | sum(others))
                        cuts += sum((self.around[unit] & outside).bit_count() for unit in _units(district))
                    splits, tallies = splits | split, tuple(map(add, tallies, (moved, *counted)))
                    key = (cuts, splits, (district | sum(others)) & rim, tallies)
                    within = (
                        cuts <= (self.max_cuts or 0)
                        and all((splits & kind).bit_count() <= cap for kind, cap in self.split_caps)
                        and all(map(le, tallies, self.limits))
                    )
                    if within and (key not in options or options[key][0] < worth + later):
                        options[key] = (worth + later, (district, *others), (label, *labels))
        self.known[free, left, homes] = options
        return options

    def _splits_and_tallies(self, district: int, rest: int) -> tuple[int, list[int]]:
        """Return the capped places that the district shares with later ones, and its tallies.

        The first tally, the people moved, is left out.
        """
        split = 0
        tallies = [
            int(self._sum(slack, district) < 0 or not district & eligible)
            for slack, eligible in self.protections
        ]
        for at, (places, splits_capped, pieces_capped) in enumerate(self.kinds):
            shared = [number for number, place in enumerate(places) if place & district and place & rest]
            split |= splits_capped * sum(1 << number for number in shared) << at * len(self.around)
            tallies.append(pieces_capped * len(shared))
        return split, tallies

    def _labels_for(self, district: int, left: int, homes: tuple[int, ...]) -> Iterator[tuple[int, int]]:
        """Yield the labels that the district may have, each with every home that it may then have.

        Of labels that are alike, only one is yielded.
        """
        if not self.whole:
            yield 0, 0
        people, sorts = self._sum(self.people, district), {self.labels[at]: at for at in _units(left)}
        for label, at in sorts.items():
            if label.least <= people <= label.most and district & self.fixed == label.fixed:
                shared = [0, *(home for home in homes if home & district)]
                yield from ((at, home) for home in (shared if label.home is None else [label.home]))

    def _connected(self, district: int, next_to: int, free: int, people: int) -> Iterator[int]:
        """Yield this district, and each one that grows from it with free units, once."""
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
        """Return whether the pieces of these units have the people for `left` districts between them."""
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
