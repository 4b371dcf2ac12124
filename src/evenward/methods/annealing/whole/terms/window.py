"""A shape of term: each district's sum of one column lies in a window. The total counts those outside.

The sums are held by an augmented Lagrangian. A mild quadratic penalty lets them wander, so that districts
can change shape. Meanwhile each district's multiplier, its pressure, builds up until its mean sum is right.
So no district can buy its balance with a population that it could never keep.
"""

from abc import abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evenward.methods.annealing.whole.schedule import MOST_PRICE, Curve, leg_at
from evenward.methods.annealing.whole.state import State
from evenward.methods.annealing.whole.terms.district_sums import Ledger, judge, judges_districts, make_ledger
from evenward.methods.annealing.whole.terms.interface import Level, Moment, Term, adapt
from evenward.model.arrays import Floats

#: The penalty is quadratic up to this many spreads, and linear beyond. It must stay steeper than the most
#: pressure, or the multipliers overshoot and the sums swing.
_QUADRATIC_RANGE, _MOST_PRESSURE = 30.0, 10.0
#: Each sweep, the pressure grows by this part of the penalty's slope, counting at most so many spreads.
_PRESSURE_RATE, _MOST_EXCESS = 0.05, 3.0
#: Each sweep, a district inside its window loses this part of its pressure and of its stiffness.
_LEAK, RELAXATION = 0.01, 0.005
#: Once on the units, a district that breaks a rule stiffens by this part a sweep, until the plan is valid.
STIFFENING = 0.03
#: While a run lands, the districts inside their windows stiffen too, so that the excess isn't just passed on.
_SHARED_STIFFENING = 0.02
#: Districts of few units change in large steps, so the spread is at least this many units.
_LEAST_SPREAD: Curve = (2, 0.4, 0.15, 0.05)
#: At least this part of the window is free, and all of it but this many spreads.
_FREE_PART, _SPREADS_INSIDE = 0.5, 1.5


class RunningWindow(NamedTuple):
    """The running state of a `WindowTerm`. Every array but the ledger's is by district."""

    ledger: Ledger
    least: Floats
    most: Floats
    middle: Floats
    free: Floats  # the deviation from the middle that costs nothing
    steepness: Floats  # 1 over the spread, which is the further deviation that costs a half
    pressure: Floats  # the Lagrange multiplier of the deviation
    stiffness: Floats  # the factor on the penalty
    stiffening: float  # each sweep's growth in the stiffness of a district outside its window
    shared_stiffening: float  # the same for one inside, while any other is outside


@dataclass(frozen=True, eq=False)
class WindowTerm(Term):
    pools = True

    @abstractmethod
    def amounts(self, level: Level) -> Floats:
        """Return each node's amount."""

    @abstractmethod
    def windows(self, level: Level) -> tuple[Floats, Floats]:
        """Return a row of the least and the most for each district, and each district's ideal."""

    def start(self, level: Level, earlier: RunningWindow | None) -> RunningWindow:
        [name], amounts, zeros = self.caps, self.amounts(level), np.zeros(level.districts)
        least, most = np.ascontiguousarray(self.windows(level)[0].T)
        return RunningWindow(
            make_ledger(level, name, amounts[:, None]),
            least,
            most,
            middle=(most.clip(0, amounts.sum()) + least) / 2,
            free=zeros,
            steepness=zeros,
            pressure=zeros.copy() if earlier is None else earlier.pressure,
            stiffness=zeros + 1 if earlier is None else earlier.stiffness,
            stiffening=0.0,
            shared_stiffening=0.0,
        )

    def cooled(self, running: RunningWindow, level: Level, moment: Moment) -> RunningWindow:
        spreads, half = self._spreads(level, moment), running.middle - running.least
        free = np.maximum(_FREE_PART * half, half - _SPREADS_INSIDE * spreads)
        return running._replace(
            free=free + max(self.caps.values()),  # With an infinite cap, every deviation is free.
            steepness=1 / spreads,
            stiffening=STIFFENING * moment.finishing,
            shared_stiffening=_SHARED_STIFFENING if moment.landing else -RELAXATION,
        )

    def _spreads(self, level: Level, moment: Moment) -> Floats:
        ideals, schedule = self.windows(level)[1].clip(1), moment.schedule
        if schedule.spread_in_nodes:
            return np.full(len(ideals), moment.at(schedule.spread_in_nodes) * ideals.sum() / level.nodes)
        least = ideals.sum() / level.finest_nodes * np.array(_LEAST_SPREAD)
        marks = np.maximum(np.outer(schedule.spread, ideals), least[:, None])
        leg, along = leg_at(moment.progress)
        return np.asarray(marks[leg] ** (1 - along) * marks[leg + 1] ** along)


judges_districts(RunningWindow)


@judge.of(RunningWindow)
def _judge(term: RunningWindow, row: int, district: int) -> tuple[float, float]:
    amount = term.ledger.sums[row, 0]
    deviation = amount - term.middle[district]
    excess = max(0.0, abs(deviation) - term.free[district]) * term.steepness[district]
    quadratic = min(excess, _QUADRATIC_RANGE)
    penalty = term.stiffness[district] * quadratic * (excess - quadratic / 2)
    outside = (amount < term.least[district]) | (amount > term.most[district])
    return term.pressure[district] * deviation + penalty, 1.0 if outside else 0.0


@adapt.of(RunningWindow)
def _adapt(term: RunningWindow, state: State) -> None:
    for district in range(len(term.middle)):
        deviation, steepness = term.ledger.sums[district, 0] - term.middle[district], term.steepness[district]
        excess = min(max(0.0, abs(deviation) - term.free[district]) * steepness, _MOST_EXCESS)
        pressure = (
            term.pressure[district] + _PRESSURE_RATE * (excess if deviation > 0 else -excess) * steepness
        )
        pressure = min(max(pressure, -_MOST_PRESSURE * steepness), _MOST_PRESSURE * steepness)
        term.pressure[district] = pressure if excess else pressure * (1 - _LEAK)
        growth = (
            1 + term.stiffening
            if term.ledger.tally[district]
            else 1 + (term.shared_stiffening if state.totals[term.ledger.slot] else -RELAXATION)
        )
        term.stiffness[district] = min(max(term.stiffness[district] * growth, 1.0), MOST_PRICE)
