"""An exact search for small regions, under every rule. Sets of units are bit masks."""

from collections.abc import Iterator, Sequence
from operator import add, le, mul
from typing import NamedTuple, TypeAlias

import numpy as np

from evenward.errors import NoPlanError
from evenward.methods.annealing.records import Record, Recorder
from evenward.methods.common.budget import Budget
from evenward.methods.common.conditions import protected_slack, slacks
from evenward.methods.common.zoning import empty_homes, leans
from evenward.model.arrays import Bools, Ints
from evenward.model.attributes import Categories
from evenward.model.constraints.cut_edges import CutEdges
from evenward.model.constraints.islands import Islands
from evenward.model.constraints.lock import Lock
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.places import Places
from evenward.model.constraints.polsby_popper import PolsbyPopper
from evenward.model.constraints.protect import Protect
from evenward.model.constraints.sites import Sites
from evenward.model.constraints.transfers import Transfers
from evenward.model.constraints.travel import Travel
from evenward.model.constraints.within import Within
from evenward.model.objectives import (
    Count,
    FewestCutEdges,
    FewestPieces,
    LeastDissimilarity,
    LeastMoved,
    LeastTravel,
    Margin,
    Weight,
)
from evenward.model.plan import UNCOVERED
from evenward.model.problem import Problem

MOST_UNITS = 42
#: Unless the optimum is asked for, the search gives up after looking at this many sets.
_PATIENCE, _MOST_PATIENCE = 100_000, 10**9

#: The search also gives up when it remembers this many sets and records, which is about a gigabyte.
_MOST_KNOWN = 5_000_000
#: The amount that ranks zones after the objectives: the units with no people that have moved.
_EMPTY_UNITS = "empty units"

#: The best worth, its districts and their labels and homes, for each outcome that a cap cares about: the cut
#: edges, the set of split places, the covered units that border those already decided, the tallies, and the
#: record.
Options: TypeAlias = dict[
    tuple[int, int, int, tuple[int, ...], Record], tuple[int, tuple[int, ...], tuple[tuple[int, int], ...]]
]


class _Label(NamedTuple):
    """What sets one of a whole plan's districts apart: its window, its fixed units, and those that it had.

    `home` is None if it may be paired with any of the start's free districts. `windows` has the least and the
    most of each column of people. Where travel matters, `barred` has the units that may not be in it, and
    `travel` each unit's people times their cost.
    """

    windows: tuple[tuple[int, int], ...]
    fixed: int
    home: int | None
    barred: int
    travel: tuple[int, ...]


class Optimum(NamedTuple):
    """The best plan, the amount of its first objective, and the start's district that each is paired with."""

    labels: Ints
    amount: int
    pairs: dict[int, int]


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
        worth, districts, named = search.best_allowed(options)
    except _OutOfPatienceError:
        return None
    labels = np.full(problem.region.units, UNCOVERED, np.int64)
    for at, district in enumerate(districts):
        labels[list(_units(district))] = named[at][0] if problem.districts else at
    first = problem.objectives[0]
    # The later objectives add up to less than half of the first's rate, so rounding takes them off.
    rate = search.rates[first.name]
    pairs = {label: at for label, home in named for at, had in enumerate(search.had) if had & home}
    return Optimum(labels, (2 * worth + rate) // (2 * rate), pairs)


def _rates(problem: Problem, most_travel: int) -> dict[str, int]:
    """Return what 1 of each amount is worth, so that it outweighs all that the later ones can come to."""
    first, rest = problem.region.first_and_rest
    most = max(first + rest, 2 * first * rest, int(problem.people.values.sum()), most_travel, Margin.STEPS)
    signs = {objective.name: -objective.score(1) for objective in problem.objectives}
    ties = [_EMPTY_UNITS, FewestCutEdges.name] if problem.districts else []
    signs |= {name: -1 for name in ties if name not in signs}
    return {name: signs[name] * (4 * most) ** at for at, name in enumerate(reversed(signs))}


def _travel_to(problem: Problem, site: int) -> tuple[int, tuple[int, ...]]:
    """Return the units that may not be in this site's district, and every unit's travel to it."""
    if not problem.is_about_travel:
        return 0, ()
    rule = problem.the(Travel)
    costs = rule.costs.to(site)
    return _mask(~rule.allows(costs)), tuple(map(mul, problem.people.values.tolist(), costs.clip(0).tolist()))


def _mask(marked: Bools) -> int:
    return sum(1 << unit for unit in np.flatnonzero(marked).tolist())


def _masks(column: Categories) -> list[int]:
    """Return the units of each name that has any."""
    return [_mask(column.values == code) for code in set(column.values.tolist()) - {-1}]


def _units(mask: int) -> Iterator[int]:
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1


class _Search:
    def __init__(self, problem: Problem, budget: Budget, work: int) -> None:
        region = problem.region
        self.budget, self.work = budget, work
        self.whole, self.radius = bool(problem.districts), problem.radius
        self.least, self.max_units = problem.min_population, problem.max_units
        self.around = [
            sum(1 << other for other in region.graph.around(unit).tolist()) for unit in range(region.units)
        ]
        self.weights, self.slacks = region.weights.tolist(), slacks(problem).T.tolist()
        self.people = problem.people.values.tolist()
        self.most = sum(self.people) if problem.max_population is None else problem.max_population
        self.max_cuts, self.shape = problem.the(CutEdges).cap, problem.get(PolsbyPopper)
        self.recorder, self.records = Recorder(problem), 0
        self.outer = _masks(within.outer) if (within := problem.get(Within)) else []
        self.locked = _masks(lock.locked) if (lock := problem.get(Lock)) else []
        self.compact: dict[int, bool] = {}
        self.known: dict[tuple[int, int, tuple[int, ...]], Options] = {}

        places, moved, islands = problem.get(Places), problem.get(Moved), problem.get(Islands)
        protect, sites, transfers = problem.get(Protect), problem.get(Sites), problem.get(Transfers)
        site = sites.fixed.values if sites else np.full(region.units, -1)
        self.fixed, self.had, self.homes = _mask(site >= 0), list[int](), tuple[int, ...]()
        homes: dict[int, int | None] = dict.fromkeys(range(problem.districts or 0), 0)
        self.moves_capped = bool(moved and moved.cap is not None)
        self.islands = _mask(islands.homes.values >= 0) if islands else 0
        self.empty = _mask(empty_homes(problem) >= 0) if self.whole else 0
        self.least_transfer = transfers.fewest_people(problem) if transfers else 0
        start_matters = self.moves_capped or LeastMoved() in problem.objectives or self.empty or transfers
        if earlier := islands.earlier if islands else moved if start_matters else None:
            self.had = had = [
                _mask(earlier.start.values == label) for label in range(len(earlier.start.names))
            ]
            self.homes = tuple(
                units for label, units in enumerate(had) if units and label not in earlier.pinned
            )
            homes = {
                at: had[at] if at in earlier.pinned else 0 if at in earlier.rooted else None for at in homes
            }
        headcounts, self.housed = problem.headcounts if self.whole else [], sum(self.had)
        self.headcounts = [headcount.values.tolist() for headcount in headcounts]
        self.labels = [
            _Label(
                tuple((people.windows[at].least, people.windows[at].most) for people in headcounts),
                _mask(site == at),
                home,
                *_travel_to(problem, at),
            )
            for at, home in homes.items()
        ]
        self.rates = _rates(problem, sum(sum(label.travel) for label in self.labels))
        self.leans = (
            leans(problem).tolist() if LeastDissimilarity() in problem.objectives else [0] * region.units
        )

        # The tallies: the people moved, their travel, each protection's districts that fail it, and each
        # kind's extra pieces.
        most_travel = travel.most_total(problem) if (travel := problem.get(Travel)) else None
        self.travel_capped = most_travel is not None
        self.limits = [(moved.most_people(problem) or 0) if moved else 0, most_travel or 0]
        self.protections, self.kinds, self.split_caps = [], [], []
        for protection in protect.protections if protect else ():
            self.protections.append(
                (protected_slack(protection).tolist(), _mask(protection.values[:, 1] > 0))
            )
            self.limits.append(len(self.labels) - protection.districts)
        for at, kind in enumerate(places.kinds if places else ()):
            masks = _masks(kind)
            self.kinds.append((masks, kind.max_splits is not None, kind.max_extra_pieces is not None))
            self.limits.append(kind.max_extra_pieces or 0)
            self.split_caps.append(((1 << len(masks)) - 1 << at * region.units, kind.max_splits or 0))

    def best(self, free: int, left: int, homes: tuple[int, ...]) -> Options:
        """Return the ways to finish with these units.

        If the plan is whole, its districts take the labels `left`. `homes` has the free units of each of the
        start's districts that is still unpaired.
        """
        if not free or (self.whole and not left):
            return (
                {} if free or left else {(0, 0, 0, (0,) * len(self.limits), self.recorder.empty): (0, (), ())}
            )
        if (free, left, homes) in self.known:
            return self.known[free, left, homes]
        first, options = free & -free, {}
        if not self.whole:
            options = dict(self.best(free ^ first, 0, ()))
        elif not (self.islands or self._could_make(free, left.bit_count())):
            return self.known.setdefault((free, left, homes), {})
        rim = 0 if self.max_cuts is None else self._beside(~free & (1 << len(self.around)) - 1)
        for district in [free] if left.bit_count() == 1 else self._candidates(free):
            balanced = all(self._sum(slack, district) >= 0 for slack in self.slacks)
            cover = self._sum(self.weights, district) * balanced
            if not (cover or self.whole) or not self._allowed(district):
                continue
            rest = free ^ district
            edges = sum((self.around[unit] & rest).bit_count() for unit in _units(district))
            amounts = {Weight.name: cover, Count.name: int(cover > 0), FewestCutEdges.name: edges}
            amounts[LeastDissimilarity.name] = abs(self._sum(self.leans, district))
            amounts[Margin.name] = 0  # It is no sum, and is added at the end.
            counties = self.kinds[0][0] if FewestPieces.name in self.rates else ()
            amounts[FewestPieces.name] = sum(bool(place & district and place & rest) for place in counties)
            split, counted = self._splits_and_tallies(district, rest)
            own = self.recorder.of(list(_units(district))) if self.recorder.needed else None
            for label, home in self._labels_for(district, left, homes):
                amounts[LeastMoved.name] = self._sum(self.people, district & self.housed & ~home)
                amounts[_EMPTY_UNITS] = (district & self.empty & ~home).bit_count()
                trips = self.labels[label].travel if self.whole else ()
                amounts[LeastTravel.name] = self._sum(trips, district) if trips else 0
                worth = sum(rate * amounts[name] for name, rate in self.rates.items())
                moved = amounts[LeastMoved.name] * self.moves_capped
                travel = amounts[LeastTravel.name] * self.travel_capped
                unpaired = tuple(units & rest for units in homes if units != home and units & rest)
                ways = self.best(rest, left & ~(1 << label), unpaired)
                for (cuts, splits, _, tallies, record), (later, others, labels) in ways.items():
                    if own:
                        self.records += 1
                        self._count_a_step()
                        record = self.recorder.joined(own, record)
                    if self.max_cuts is not None:
                        # An edge to one of the later districts has been counted with that one.
                        outside = ~(district | sum(others))
                        cuts += sum((self.around[unit] & outside).bit_count() for unit in _units(district))
                    splits, tallies = splits | split, tuple(map(add, tallies, (moved, travel, *counted)))
                    key = (cuts, splits, (district | sum(others)) & rim, tallies, record)
                    within = (
                        cuts <= (self.max_cuts or 0)
                        and all((splits & kind).bit_count() <= cap for kind, cap in self.split_caps)
                        and all(map(le, tallies, self.limits))
                    )
                    if within and (key not in options or options[key][0] < worth + later):
                        options[key] = (worth + later, (district, *others), ((label, home), *labels))
        self.known[free, left, homes] = options
        return options

    def best_allowed(self, options: Options) -> tuple[int, tuple[int, ...], tuple[tuple[int, int], ...]]:
        """Return the best of these ways to make a whole region's plan, of those whose record is allowed."""
        ways = [
            (worth + self.rates.get(Margin.name, 0) * (record.margin or 0), districts, named, record)
            for (_, _, _, _, record), (worth, districts, named) in options.items()
        ]
        for worth, districts, named, record in sorted(ways, key=lambda way: way[:3], reverse=True):
            if self.recorder.allows(record):
                return worth, districts, named
            self._count_a_step()
        raise NoPlanError("No plan keeps these rules: all were tried.")

    def _splits_and_tallies(self, district: int, rest: int) -> tuple[int, list[int]]:
        """Return the capped places that the district shares with later ones, and its tallies.

        The first two tallies, which depend on its label, are left out.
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
        held = [self._sum(people, district) for people in self.headcounts]
        for label, at in {self.labels[at]: at for at in _units(left)}.items():
            fits = all(
                least <= people <= most for people, (least, most) in zip(held, label.windows, strict=True)
            )
            if fits and district & self.fixed == label.fixed and not district & label.barred:
                shared = [0, *(home for home in homes if home & district)]
                for home in shared if label.home is None else [label.home]:
                    if self._may_have_home(district, home):
                        yield at, home

    def _may_have_home(self, district: int, home: int) -> bool:
        """Return whether the district keeps the rules on transfers and islands, if this is its home."""
        transfers = (
            self._sum(self.people, district & had & ~home) for had in self.had if self.least_transfer
        )
        if any(0 < people < self.least_transfer for people in transfers):
            return False
        return not self.islands or self._is_in_shape(district, district & ~(self.islands & home))

    def _is_in_shape(self, district: int, needed: int) -> bool:
        """Return whether some unit of the district reaches all the `needed` ones, within any radius."""
        centres = _units(district if self.radius else needed & -needed)
        return not needed or any(
            not needed & ~self._reach(1 << centre, district, self.radius) for centre in centres
        )

    def _candidates(self, free: int) -> Iterator[int]:
        """Yield the sets that might be the district of one free unit: connected, but for any islands."""
        loose = free & self.islands
        first = (free ^ loose or free) & -(free ^ loose or free)
        if loose == free:
            yield from (first | others for others in self._subsets(free ^ first))
            return
        for piece in self._connected(
            first, self._beside(first) & free, free ^ first, self._sum(self.people, first)
        ):
            yield piece
            for had in self.had if loose else ():
                apart = loose & had & ~piece & ~self._beside(piece)
                yield from (piece | islands for islands in self._subsets(apart) if islands)

    def _subsets(self, mask: int) -> Iterator[int]:
        subset = mask
        while subset:
            self._count_a_step()
            yield subset
            subset = subset - 1 & mask
        yield 0

    def _count_a_step(self) -> None:
        self.work -= 1
        if self.work < 0 or self.budget.stopped or len(self.known) + self.records > _MOST_KNOWN:
            raise _OutOfPatienceError

    def _connected(self, district: int, next_to: int, free: int, people: int) -> Iterator[int]:
        """Yield this district, and each one that grows from it with free units, once."""
        self._count_a_step()
        if people >= self.least or self.islands:
            yield district
        for unit in _units(next_to if district.bit_count() != self.max_units else 0):
            free, next_to = free ^ 1 << unit, next_to ^ 1 << unit
            if people + self.people[unit] <= self.most:
                yield from self._connected(
                    district | 1 << unit, next_to | self.around[unit] & free, free, people + self.people[unit]
                )

    def _allowed(self, district: int) -> bool:
        if sum(bool(district & outer) for outer in self.outer) > 1:
            return False
        if any(district & locked and district != locked for locked in self.locked):
            return False
        small = district.bit_count() <= (self.max_units or MOST_UNITS)
        fits = small and self.least <= self._sum(self.people, district) <= self.most
        fits = fits and (bool(self.islands) or self._is_in_shape(district, district))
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
    def _sum(values: Sequence[int], mask: int) -> int:
        return sum(values[unit] for unit in _units(mask))
