"""The packing LP on HiGHS. Its answers only ever steer the search: no bound is taken from it."""

from copy import copy

import highspy
import numpy as np

from evenward.highs import new_highs, run_highs
from evenward.methods.common.columns import Columns
from evenward.methods.packing.rows import coefficients
from evenward.model.arrays import Bools, Floats, Ints, offsets, owners

_OPTIONS = {
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex: exact weights cost more to restart than they save.
}
_DUAL, _PRIMAL = 1, 4
#: The halt flag is looked at after so many iterations; or up to the second number, if they get nowhere.
_ITERATIONS, _MOST_ITERATIONS = 1500, 12_000
#: An LP gets this many calls, and one more for each row. Only one that cycles would need them all.
_LEAST_CALLS = 100
#: Costs are scaled so that the largest unit's is this, which suits HiGHS's absolute tolerances.
_LARGEST_COST = 1e3
#: The objective has not moved if it is the same to this many decimals.
_DECIMALS = 3
#: A cut with more room than this is slack, and not just rounded.
_SLACK = 1e-3


class PackingLp:
    """The LP that maximizes the value of fractional districts, under one row for each set of units.

    A row counts ⌊units taken from its set / divisor⌋ for each district. The first rows are single
    units; the rest are cuts.
    """

    def __init__(self, contested: Bools, value: Ints, halt: Bools) -> None:
        self.units = np.flatnonzero(contested)
        self.sets = Columns(np.arange(len(self.units) + 1, dtype=np.int64), self.units)
        self.divisor = np.ones(len(self.units), np.int64)
        self.limit = np.ones(len(self.units), np.int64)
        self.columns = Columns.of([])
        self._room, self._allowed = self.limit, np.zeros(0, np.bool_)
        self._unit_count = len(contested)
        self._rows_of = self.sets.by_unit(self._unit_count)
        self._cost_scale = _LARGEST_COST / max(int(value.max()), 1)
        self._value = value
        self._halt = halt
        self._strategy = _DUAL
        self._highs = new_highs(**_OPTIONS)
        self._highs.addRows(len(self.units), np.full(len(self.units), -np.inf), self.limit, 0, [], [], [])

    def copy(self) -> "PackingLp":
        """Return an independent copy of the LP, at the same basis."""
        other = copy(self)
        other._highs = new_highs(**_OPTIONS)
        other._highs.passModel(self._highs.getLp())
        other._highs.setBasis(self._highs.getBasis())
        return other

    def add_columns(self, columns: Columns) -> None:
        values = columns.sums(self._value)
        starts, rows, entries = coefficients(columns, self._rows_of, self.divisor)
        low, high = np.zeros(columns.size), np.full(columns.size, np.inf)
        self._highs.addCols(
            columns.size, -self._cost_scale * values, low, high, len(rows), starts[:-1], rows, entries
        )
        self.columns = self.columns.join(columns)
        self._allowed = np.append(self._allowed, np.ones(columns.size, np.bool_))

    def add_cuts(self, sets: Columns, divisor: Ints) -> None:
        starts, rows, entries = coefficients(self.columns, sets.by_unit(self._unit_count), divisor)
        order = np.argsort(rows, kind="stable")
        limit = np.diff(sets.starts) // divisor
        self._highs.addRows(
            sets.size,
            np.full(sets.size, -np.inf),
            limit,
            len(rows),
            offsets(np.bincount(rows, minlength=sets.size))[:-1],
            owners(starts)[order],
            entries[order],
        )
        self.sets = self.sets.join(sets)
        self.divisor, self.limit = np.append(self.divisor, divisor), np.append(self.limit, limit)
        self._room = np.append(self._room, limit)
        self._rows_of = self.sets.by_unit(self._unit_count)
        self._strategy = _DUAL

    def drop_slack_cuts(self) -> None:
        """Delete the cuts that the last solution leaves room in."""
        loose = np.array(self._highs.getSolution().row_value) < self._room - _SLACK
        loose[: len(self.units)] = False
        self._highs.deleteRows(int(loose.sum()), np.flatnonzero(loose))
        self.sets = self.sets.take(np.flatnonzero(~loose))
        self.divisor, self.limit, self._room = self.divisor[~loose], self.limit[~loose], self._room[~loose]
        self._rows_of = self.sets.by_unit(self._unit_count)

    def allow(self, allowed: Bools) -> None:
        """Hold the columns that are not allowed at 0."""
        changed = np.flatnonzero(allowed != self._allowed)
        if len(changed):
            high = np.where(allowed[changed], np.inf, 0.0)
            self._highs.changeColsBounds(len(changed), changed, np.zeros(len(changed)), high)
            self._allowed, self._strategy = allowed, _DUAL

    def block(self, blocked: Bools) -> Ints:
        """Limit each row to the room that its unblocked units give it, and return that room."""
        room: Ints = self.sets.sums(1 - blocked.astype(np.int64)) // self.divisor
        rows = np.flatnonzero(room != self._room)
        if len(rows):
            for row, left in zip(rows.tolist(), room[rows].tolist(), strict=True):
                self._highs.changeRowBounds(row, -np.inf, left)  # highspy has no plural before 1.13.
            self._room, self._strategy = room, _DUAL
        return room

    def set_values(self, value: Ints) -> None:
        """Give the units these values."""
        if value is not self._value:
            changed = np.flatnonzero(self.columns.sums(value != self._value))
            costs = -self._cost_scale * self.columns.take(changed).sums(value)
            self._highs.changeColsCost(len(changed), changed, costs)
            self._value = value

    def solve(self) -> tuple[Floats, Floats]:
        """Return each column's fraction and each row's price, as good as the halt flag allows."""
        if not self.columns.size:
            return np.zeros(0), np.zeros(len(self.limit))
        self._highs.setOptionValue("simplex_strategy", self._strategy)
        reached, iterations = None, _ITERATIONS
        for _ in range(_LEAST_CALLS + len(self.limit)):
            self._highs.setOptionValue("simplex_iteration_limit", iterations)
            run_highs(self._highs)
            if self._highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit or self._halt[0]:
                break
            # A pause undoes HiGHS's perturbation, without which it may never leave a degenerate corner.
            before, reached = reached, round(self._highs.getInfo().objective_function_value, _DECIMALS)
            if reached == before:
                iterations = min(2 * iterations, _MOST_ITERATIONS)
        self._strategy = _PRIMAL
        solution = self._highs.getSolution()
        x, duals = np.array(solution.col_value), np.array(solution.row_dual)
        if len(x) != self.columns.size or len(duals) != len(self.limit):
            return np.zeros(self.columns.size), np.zeros(len(self.limit))
        return np.nan_to_num(x), np.nan_to_num(-duals / self._cost_scale).clip(0)
