"""Even out a plan along a spanning tree of its districts.

From the leaves up, each district trades with its parent until it is in its window. A trade keeps to one
stretch of their border, in one place of each kind. So it splits one precinct at most, and K districts need
K − 1 extra pieces.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from evenward.methods.annealing.connectivity import traversal_for
from evenward.methods.annealing.graph import SLACK
from evenward.methods.annealing.random_state import random_state
from evenward.methods.annealing.whole.evening.bundles import places_by_unit
from evenward.methods.annealing.whole.evening.moves import Handover, cost_of_giving, gather_stretch, walk
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.model.arrays import Bools, Floats, Ints

#: Of so many random trees, the one that moves the fewest people is taken.
_TREES = 8
#: A stretch has at most so many units, and a walk takes so many steps for each.
_LONGEST_STRETCH, _STEPS_A_UNIT = 300, 500
#: A trade looks at so many stretches of one price, and takes the best of the first few that can be exact.
_STRETCHES, _CHOICES = 24, 3
#: A stretch is walked if it has this many times the people who must move. If not, it may move whole.
_SURPLUS = 1.15
#: A trade moves at most so many stretches whole.
_MOST_WHOLE_MOVES = 200
#: A new piece of one kind of place costs this many times one of the next smaller kind.
_KIND_RATIO = 4.0


def even_out(
    problem: SearchProblem, labels: Ints, random: np.random.Generator, halt: Bools, *, guarded: bool = True
) -> Ints | None:
    """Return a plan near this whole and connected one, with every district in its window; or None.

    If it is `guarded`, no district loses its balance, its protected share or its seat. Other rules may break.
    """
    evening = _Evening(problem, labels, random, halt, guarded=guarded)
    for order, parent in evening.trees():
        held, (least, most) = evening.held, problem.windows.T
        everyone, rest = held[order].sum(), problem.windows[order].sum(axis=0)
        for district in order[:0:-1].tolist():
            rest -= problem.windows[district]
            low, high = max(least[district], everyone - rest[1]), min(most[district], everyone - rest[0])
            if not evening.trade(district, int(parent[district]), low, high):
                return None
            everyone -= held[district]
    return np.where(evening.labels < 0, labels, evening.labels)


class _Evening:
    """A plan that is being evened out. Islands that lie loose have no label in it, so nothing joins them."""

    def __init__(
        self, problem: SearchProblem, labels: Ints, random: np.random.Generator, halt: Bools, *, guarded: bool
    ) -> None:
        self.problem, self.graph, self.random, self.halt = problem, problem.graph, random, halt
        self.held = np.bincount(labels, problem.people, problem.districts).astype(np.float64)
        columns = [self.graph.table[:, SLACK:], *(column for term in problem.terms for column in term.guards)]
        self.guards = np.ascontiguousarray(np.column_stack(columns)[:, : None if guarded else 0])
        self.sums = np.zeros((problem.districts, self.guards.shape[1]))
        np.add.at(self.sums, labels, self.guards)
        self.steps = np.abs(self.guards).mean(axis=0) + 1e-9
        frozen = (problem.island_homes(labels) == labels) | problem.placement.closed[labels]
        self.labels = np.where(frozen, -1, labels)
        self.free = ~frozen & (problem.placement.site < 0)
        self.places, self.group = places_by_unit(problem) + 1, np.zeros(len(labels), np.int64)
        for column in self.places.T:
            self.group = np.unique(self.group * (column.max() + 1) + column, return_inverse=True)[1]
        self.stream, self.traversal = random_state(random), traversal_for(len(labels))

    def _crossings(self) -> tuple[Ints, Ints]:
        """Return each unit that could cross a border, and the district that it would join."""
        one, other = self.graph.ends.T
        cut = np.flatnonzero(self.labels[one] != self.labels[other])
        units, across = np.append(one[cut], other[cut]), self.labels[np.append(other[cut], one[cut])]
        usable = self.free[units] & (across >= 0)
        return units[usable], across[usable]

    def _prices(self, units: Ints, across: Ints) -> Floats:
        """Return what each crossing costs in new pieces of places."""
        prices, width = np.zeros(len(units)), self.problem.districts + 1
        for column in self.places.T:
            there = np.zeros((column.max() + 1) * width, np.bool_)
            there[column * width + self.labels + 1] = True
            prices = _KIND_RATIO * prices + ((column[units] > 0) & ~there[column[units] * width + across + 1])
        return prices

    def trees(self) -> list[tuple[Ints, Ints]]:
        """Return a tree for each island: its districts with parents first, and every district's parent."""
        districts, (units, across) = self.problem.districts, self._crossings()
        ends = np.sort([self.labels[units], across], axis=0)
        pairs, pair, length = np.unique(
            ends[0] * districts + ends[1], return_inverse=True, return_counts=True
        )
        price = np.full(len(pairs), np.inf)
        np.minimum.at(price, pair, self._prices(units, across))
        # A long border has more stretches to choose from.
        noisy = (price + 0.1 + 0.8 * self.random.random(len(pairs)) ** np.sqrt(length) for _ in range(_TREES))
        forests = [
            list(_rooted(coo_array((weights, np.divmod(pairs, districts)), shape=(districts, districts))))
            for weights in noisy
        ]
        return min(forests, key=self._people_passed)

    def _people_passed(self, forest: list[tuple[Ints, Ints]]) -> float:
        excess, passed = self.held - self.problem.windows.mean(axis=1), 0.0
        for order, parent in forest:
            for district in order[:0:-1].tolist():
                excess[parent[district]] += excess[district]
                passed += abs(excess[district])
        return passed

    def trade(self, district: int, parent: int, low: float, high: float) -> bool:
        """Bring a district's people between these two, by a trade with its parent. Return whether it was."""
        for _ in range(_MOST_WHOLE_MOVES if low <= high else 0):
            if low <= (held := self.held[district]) <= high:
                return True
            pair, ends = (parent, district), (low - held, high - held)
            if held > high:
                pair, ends = (district, parent), (held - high, held - low)
            sums = self.sums[list(pair)]
            # A sum that is over 0 stays so, as a seat is lost at a tie.
            spare = np.where(sums >= 0, (sums - 1).clip(0), np.inf)
            handover = Handover(*pair, float(ends[0]), float(ends[1]), self.guards, spare, self.steps)
            if not any(
                self._exactly(handover, stretches) or self._in_part(handover, stretches)
                for stretches in self._stretches(pair)
            ):
                break
        return False

    def _stretches(self, pair: tuple[int, int]) -> Iterator[list[Ints]]:
        """Yield some stretches at which the first district could give to the second, price by price."""
        units, across = self._crossings()
        units = np.unique(units[(self.labels[units] == pair[0]) & (across == pair[1])])
        prices = self._prices(units, np.full(len(units), pair[1]))
        for price in np.unique(prices).tolist():
            seeds, found = self.random.permutation(units[prices == price]), list[Ints]()
            while len(seeds) and len(found) < _STRETCHES and not self.halt[0]:
                stretch = np.full(_LONGEST_STRETCH, seeds[0])
                size = gather_stretch(self.graph, self.labels, self.group, self.free, pair, stretch)
                found.append(stretch[:size])
                seeds = seeds[~np.isin(seeds, stretch[: size if size < _LONGEST_STRETCH else size // 10])]
            yield found

    def _exactly(self, handover: Handover, stretches: list[Ints]) -> bool:
        """Make the whole handover in one of the stretches, if that can be done."""
        found: list[tuple[float, Ints, Ints]] = []
        for stretch in stretches:
            theirs = stretch[self.labels[stretch] == handover.giver]
            if self.problem.people[theirs].sum() < _SURPLUS * handover.least or len(found) == _CHOICES:
                continue
            best, passed = np.zeros_like(stretch), np.zeros(len(self.steps))
            scratch, steps = (
                (np.zeros_like(stretch), best, passed, self.traversal),
                _STEPS_A_UNIT * len(stretch),
            )
            if (
                cost := walk(self.graph, self.labels, stretch, handover, steps, scratch, self.stream)
            ) < np.inf:
                found.append((cost, stretch, best))
        if found:
            self._move(*min(found, key=lambda choice: choice[0])[1:])
        return bool(found)

    def _in_part(self, handover: Handover, stretches: list[Ints]) -> bool:
        """Hand over all of one stretch that has too few people, if that can be done."""
        pair, found = (handover.giver, handover.taker), list[tuple[float, Ints]]()
        for units in (stretch[self.labels[stretch] == handover.giver] for stretch in stretches):
            people, passed = self.problem.people[units].sum(), self.guards[units].sum(axis=0)
            guarded = (passed <= handover.spare[0]).all() and (-passed <= handover.spare[1]).all()
            if guarded and 0 < people < min(2 * handover.least, self.held[handover.giver]):
                cost = cost_of_giving(self.graph, self.labels, units, pair, self.traversal)
                found += [(cost, units)] * bool(cost < np.inf)
        if found:
            units = min(found, key=lambda choice: choice[0])[1]
            self._move(units, np.full(len(units), handover.taker))
        return bool(found)

    def _move(self, units: Ints, districts: Ints) -> None:
        for sign, labels in ((-1, self.labels[units]), (1, districts)):
            np.add.at(self.held, labels, sign * self.problem.people[units])
            np.add.at(self.sums, labels, sign * self.guards[units])
        self.labels[units] = districts


def _rooted(weights: coo_array) -> Iterator[tuple[Ints, Ints]]:
    """Yield each tree of the lightest spanning forest: its nodes with parents first, and their parents."""
    forest, left = minimum_spanning_tree(weights), np.ones(weights.shape[0], np.bool_)
    while left.any():
        order, parent = breadth_first_order(forest, int(left.argmax()), directed=False)
        left[order] = False
        yield order, parent
