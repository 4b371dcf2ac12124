"""Heaviest district first, without listing the districts: what the two greedy methods share."""

import heapq
from collections.abc import Callable

import numpy as np

from evenward.jit import bind, exact_kernel
from evenward.methods.common.budget import Budget
from evenward.methods.common.conditions import conditions
from evenward.model.arrays import Bools, Exact, Ints
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.problem import Problem


class Greedy:
    """A greedy packing that takes the heaviest district first.

    Each root knows its heaviest district among the free units. That only gets lighter as units are taken, so
    a root is asked again only when its old answer comes up and no longer fits.
    """

    def __init__(self, problem: Problem, budget: Budget) -> None:
        region = problem.region
        self.region, self.budget = region, budget
        supply, need = conditions(problem)
        #: A row for each unit: its weight, then its supplies. `need` has a 0 for the weight.
        self.table = np.ascontiguousarray(np.column_stack([region.weights, supply]))
        self.need = np.append(0, need).astype(self.table.dtype)
        self.alone = (self.table >= self.need).all(axis=1) & (region.weights > 0)
        self.free = np.ones(region.units, np.bool_)
        self.most_units = min(problem.max_units or region.units, region.units)
        self._choose = bind(_heaviest_choice, self.most_units - 1, budget.halt)
        self._of_use = np.asarray((self.table > 0).any(axis=1))

    def pack(
        self, heaviest: Callable[[int], list[int]], choose: Callable[[list[int]], list[int]] = list
    ) -> Plan:
        """Take the heaviest district, or the part of it that `choose` picks, until none is left."""
        labels = np.full(self.region.units, UNCOVERED, np.int64)
        weights = self.region.weights.tolist()
        unasked = -sum(weights) - 1
        heap: list[tuple[int, int, list[int]]] = [(unasked, root, []) for root in range(len(weights))]
        while heap and not self.budget.stopped:
            _, root, district = heapq.heappop(heap)
            if district and self.free[district].all():
                taken = choose(district)
                labels[taken], self.free[taken] = root, False
            elif self.free[root]:
                district = heaviest(root)
                if weight := sum(weights[unit] for unit in district):
                    heapq.heappush(heap, (-weight, root, district))
        # Only a stopped run leaves these.
        leftover = np.flatnonzero(self.alone & self.free)
        labels[leftover] = leftover
        return Plan.from_labels(labels)

    def leaves(self, centre: int) -> Ints:
        around = self.region.graph.around(centre)
        return np.asarray(around[self.free[around] & self._of_use[around]])

    def heaviest_star(self, centre: int) -> list[int]:
        """Return the heaviest allowed star of free units at this centre, with the centre first.

        The search is exact.
        """
        leaves = self.leaves(centre)
        leaves = leaves[np.argsort(-self.table[leaves, 0], kind="stable")]
        spare = self.table[centre] - self.need
        found, taken = self._choose(self.table[leaves], spare)
        return [centre, *leaves[taken].tolist()] if found else []


@exact_kernel
def _heaviest_choice(room: int, halt: Bools, rows: Exact, start: Exact) -> tuple[bool, Bools]:
    """Find the heaviest choice of at most `room` rows that leaves no column under 0.

    The rows are given heaviest first. Return whether there is such a choice, and which rows it takes.
    """
    count, kinds = rows.shape
    # What the rows from each one on can add to each column: all together, and any one of them.
    ahead = np.zeros((count + 1, kinds), rows.dtype)
    most = np.zeros((count + 1, kinds), rows.dtype)
    for row in range(count - 1, -1, -1):
        for kind in range(kinds):
            ahead[row, kind] = ahead[row + 1, kind] + max(rows[row, kind], 0)
            most[row, kind] = max(most[row + 1, kind], rows[row, kind])
    total = start.copy()
    stack = np.zeros(count + 1, np.int64)
    best = np.zeros(count, np.bool_)
    best_weight, depth, row = -1, 0, 0
    while not halt[0]:
        # Test this choice, and whether more rows could make a better one.
        left = min(room - depth, count - row)
        allowed = total[0] > best_weight
        can_improve = left > 0 and total[0] + ahead[row, 0] - ahead[row + left, 0] > best_weight
        for kind in range(1, kinds):
            allowed = allowed and total[kind] >= 0
            short = -total[kind]
            can_improve = (
                can_improve
                and short <= ahead[row, kind]
                and (short <= 0 or (short - 1) // left < most[row, kind])
            )
        if allowed:
            best_weight = total[0]
            best[:] = False
            for place in range(depth):
                best[stack[place]] = True
        # Take the next row, or put back the last one taken.
        if can_improve:
            stack[depth], sign = row, 1
        elif depth:
            row, sign = int(stack[depth - 1]), -1
        else:
            break
        for kind in range(kinds):
            total[kind] += sign * rows[row, kind]
        depth, row = depth + sign, row + 1
    return best_weight >= 0, best
