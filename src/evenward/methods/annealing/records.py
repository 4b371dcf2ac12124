"""What the exhaustive search remembers of its districts, for whatever does not add up over them."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from evenward.methods.common.conditions import margin_columns, margin_of
from evenward.methods.common.partisan import mean_less_median, signed_turnout, signed_turnout_range
from evenward.model.arrays import sums_by
from evenward.model.constraints.different import Different
from evenward.model.constraints.fairness import Fairness
from evenward.model.constraints.spread import Spread
from evenward.model.objectives import Margin
from evenward.model.pairing import difference
from evenward.model.problem import Problem


class Tally(NamedTuple):
    """One election in some districts. What no limit asks about stays 0 or empty."""

    seats: int = 0
    signed_turnout: int = 0
    shares: tuple[Fraction, ...] = ()


class Record(NamedTuple):
    """The least margin of some districts, if any is balanced; and their elections.

    `shared` has, for each district, its people from each district of each earlier plan. `extremes` are the
    fewest and the most people in one of them, if the spread is limited.
    """

    margin: int | None
    tallies: tuple[Tally, ...]
    shared: tuple[tuple[int, ...], ...] = ()
    extremes: tuple[int, ...] = ()


class Recorder:
    """The records of one problem's districts. If none is `needed`, all are `empty`."""

    def __init__(self, problem: Problem) -> None:
        rule = problem.get(Fairness)
        self.rule = rule if rule and rule.binds(problem) else None
        self.elections = self.rule.elections if self.rule else ()
        self.margins = margin_columns(problem) if Margin() in problem.objectives else None
        self.different, self.people = problem.get(Different), problem.people.values
        self.districts = problem.districts or 0
        self.spread = spread.most_people(problem.people.scale) if (spread := problem.get(Spread)) else None
        self.needed = bool(self.rule or self.margins or self.different or spread)
        self.empty = Record(None, (Tally(),) * len(self.elections))

    def of(self, units: Sequence[int]) -> Record:
        """Return the record of one district."""
        margin = self.margins and margin_of(
            *(columns[units].sum(axis=0).tolist() for columns in self.margins)
        )
        tallies = (self._tally(*votes.values[units].sum(axis=0).tolist()) for votes in self.elections)
        shared = [
            people
            for plan in (self.different.plans if self.different else ())
            for people in sums_by(plan.values[units], self.people[units], self.districts).tolist()
        ]
        extremes = () if self.spread is None else (int(self.people[units].sum()),) * 2
        return Record(margin, tuple(tallies), (tuple(shared),) * bool(shared), extremes)

    def _tally(self, a: int, b: int) -> Tally:
        assert self.rule
        return Tally(
            int(a > b and bool(self.rule.seat_limits)),
            0 if self.rule.max_efficiency_gap is None else signed_turnout(a, b),
            (Fraction(a, a + b),) if a + b and self.rule.max_mean_median is not None else (),
        )

    @staticmethod
    def joined(one: Record, other: Record) -> Record:
        margins = [record.margin for record in (one, other) if record.margin is not None]
        tallies = (
            Tally(a.seats + b.seats, a.signed_turnout + b.signed_turnout, tuple(sorted(a.shares + b.shares)))
            for a, b in zip(one.tallies, other.tallies, strict=True)
        )
        shared, people = sorted(one.shared + other.shared), sorted(one.extremes + other.extremes)
        return Record(min(margins, default=None), tuple(tallies), tuple(shared), (*people[:1], *people[-1:]))

    def allows(self, record: Record) -> bool:
        """Return whether the record of all of a plan's districts keeps the limits."""
        is_even = self.spread is None or record.extremes[1] - record.extremes[0] <= self.spread
        return is_even and self._is_fair(record) and self._is_different(record)

    def _is_different(self, record: Record) -> bool:
        if not self.different:
            return True
        districts = self.districts
        ours, theirs = np.divmod(np.arange(districts**2), districts)
        by_plan = np.hsplit(np.array(record.shared, self.people.dtype), len(self.different.plans))
        return all(difference(ours, theirs, shared.ravel()) >= self.different.least for shared in by_plan)

    def _is_fair(self, record: Record) -> bool:
        if not (rule := self.rule):
            return True
        for votes, tally in zip(self.elections, record.tallies, strict=True):
            if tally.seats < (rule.min_seats or 0) or (
                rule.max_seats is not None and tally.seats > rule.max_seats
            ):
                return False
            if rule.max_efficiency_gap is not None:
                least, most = signed_turnout_range(votes, rule.max_efficiency_gap)
                if not least <= tally.signed_turnout <= most:
                    return False
            if (
                rule.max_mean_median is not None
                and abs(mean_less_median(tally.shares)) > rule.max_mean_median
            ):
                return False
        return True
