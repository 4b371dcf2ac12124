"""A plan seen as zones around sites."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from evenward.model.arrays import Bools, Floats, Ints
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.population import Population
from evenward.model.constraints.sites import Sites
from evenward.model.constraints.travel import Travel
from evenward.model.constraints.whole_plan import WholePlan
from evenward.model.numbers import four_digits, unscaled
from evenward.model.problem import Problem
from evenward.model.travel_costs import StraightLines
from evenward.model.vocabulary import Vocabulary
from evenward.report.checked_plan import CheckedPlan
from evenward.report.earlier import Earlier, earlier_than
from evenward.report.words import amount
from evenward.verify.loads import load_text

_FEW_ZONES = 60


class LoadRange(NamedTuple):
    """The loads that the rules allow. An end with no limit is None."""

    least: float | None
    most: float | None


@dataclass(frozen=True, eq=False)
class Zoning:
    """A checked plan whose sites have capacities, or whose rules speak of travel."""

    checked: CheckedPlan

    @property
    def problem(self) -> Problem:
        return self.checked.problem

    @cached_property
    def has_capacities(self) -> bool:
        return self.problem.has_capacities

    @property
    def has_start(self) -> bool:
        return self.problem.get(Moved) is not None

    @property
    def has_many(self) -> bool:
        """Whether there are so many zones that their map needs all the room that it can get."""
        return len(self.checked.plan.names) > _FEW_ZONES

    @property
    def has_trips(self) -> bool:
        return self.checked.findings.trips is not None

    @property
    def words(self) -> Vocabulary:
        return self.problem.words

    def people(self, count: int | float) -> str:
        return f"{amount(count)} {self.words.person if count == 1 else self.words.people}"

    @property
    def in_straight_lines(self) -> bool:
        return self.has_trips and isinstance(self.problem.the(Travel).costs, StraightLines)

    def trip(self, length: int | float, *, down: bool = False) -> str:
        text = amount(length) if isinstance(length, int) else four_digits(length, down=down)
        return self.words.length(text)

    def change_in_trip(self, length: int | float) -> str:
        rounded = round(length) if length >= 100 else float(f"{length:.3g}")
        return self.words.length(amount(rounded))

    def load(self, load: float) -> str:
        return load_text(load, self.problem.the(Population).loads.values())

    @cached_property
    def allowed_loads(self) -> LoadRange:
        loads, tolerance = self.problem.the(Population).loads, self.problem.the(WholePlan).tolerance
        lows, highs = ([loads[end]] if end in loads else [] for end in ("min_load", "max_load"))
        if tolerance is not None:
            people = self.problem.people
            mean = Fraction(int(people.values.sum()), people.scale) / sum(self.problem.the(Sites).sizes)
            lows, highs = [*lows, mean * (1 - tolerance)], [*highs, mean * (1 + tolerance)]
        return LoadRange(float(max(lows)) if lows else None, float(min(highs)) if highs else None)

    @cached_property
    def start(self) -> Earlier:
        start = earlier_than(self.checked)
        assert start
        return start

    @property
    def homes(self) -> Ints:
        return self.start.homes

    @property
    def moved(self) -> Bools:
        return self.start.moved

    @property
    def has_moves(self) -> bool:
        return self.has_start and bool(self.moved.any())

    @cached_property
    def trips(self) -> Floats:
        """Each unit's travel, or NaN where that is unknown."""
        return self._lengths(self.checked.findings.trips)

    @cached_property
    def trips_before(self) -> Floats:
        return self._lengths(self.problem.the(Travel).before)

    def _lengths(self, costs: Any) -> Floats:
        return np.where(costs < 0, np.nan, (costs / self.problem.the(Travel).costs.scale).astype(np.float64))

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        """The plan's rows, and then one for each district that has closed.

        A row's `change` is "new", "closed" or None.
        """
        if not self.has_start:
            return [row | {"change": None} for row in self.checked.rows]
        kept, start = set(self.homes.tolist()), self.problem.the(Moved).start
        rows = [
            row | ({"change": None} if at in kept else {"change": "new", "load_before": None})
            for at, row in enumerate(self.checked.rows)
        ]
        closed = np.unique(start.values[(start.values >= 0) & (self.homes < 0)]).tolist()
        return rows + [self._closed_row(start.names[label], start.values == label) for label in closed]

    def _closed_row(self, name: object, units: Bools) -> dict[str, Any]:
        people = self.problem.people
        units = units & (people.values > 0)
        row: dict[str, Any] = {
            "district": name,
            "change": "closed",
            "population": 0,
            "population_before": unscaled(int(people.values[units].sum()), people.scale),
        }
        if self.has_trips and units.any():
            mean = np.average(self.trips_before[units], weights=people.values[units].astype(np.float64))
            row["mean_travel_before"] = None if np.isnan(mean) else float(mean)
        return row

    @cached_property
    def balanced_before(self) -> int | None:
        """The number of the start's districts that are balanced."""
        if not (self.has_start and self.problem.has_balance):
            return None
        findings = self.start.balance(self.start.plan)
        return int((findings.balanced & (findings.sizes > 0)).sum())


def zoning_of(checked: CheckedPlan) -> Zoning | None:
    """Return the plan as zones, unless its sites only name districts or give their relative sizes."""
    return Zoning(checked) if checked.plan.names and checked.problem.has_zones else None
