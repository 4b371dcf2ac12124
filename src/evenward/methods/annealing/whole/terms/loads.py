"""Each zone's people lie in its window, where the best plans lie right at the windows' ends.

Each end has a multiplier, the price of a seat there, and a quadratic penalty around it: an augmented
Lagrangian. So people can pass through a full zone, at the difference between the prices. Late in a run, a
zone that is still outside its window gets a fine for each person too, which grows until it is inside.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evenward.jit import inlined
from evenward.methods.annealing.graph import SearchGraph
from evenward.methods.annealing.whole.schedule import MOST_PRICE
from evenward.methods.annealing.whole.state import State
from evenward.methods.annealing.whole.terms.district_sums import Ledger, judge, judges_districts, make_ledger
from evenward.methods.annealing.whole.terms.interface import Level, Moment, adapt
from evenward.methods.annealing.whole.terms.population import HeadcountTerm, headcount_terms
from evenward.methods.common.zoning import is_zoned
from evenward.model.arrays import Floats
from evenward.model.problem import Problem

#: The columns of what is kept for each end of a window.
_UNDER, _OVER = range(2)
#: Each sweep, a multiplier moves by this part of the penalty's slope, counting at most so many spreads.
_PRICE_RATE, _MOST_EXCESS = 0.05, 2.5
#: A fine starts from this much for a spread of people. Inside the window, it loses this part each sweep.
_LEAST_FINE, _FINE_FALL = 0.1, 0.003


class RunningLoads(NamedTuple):
    ledger: Ledger
    least: Floats
    most: Floats
    prices: Floats  # by zone and end: the multiplier, for each person
    fines: Floats  # by zone: the further cost of each person outside the window
    steepness: float  # the slope of the penalty, for each person outside
    spread: float  # the people outside the window for whom the penalty is a half
    least_fine: float
    rise: float  # each sweep's growth in the fine of a zone outside its window


@dataclass(frozen=True, eq=False)
class LoadsTerm(HeadcountTerm):
    coarsens = False

    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[HeadcountTerm]:
        return headcount_terms(cls, problem) if is_zoned(problem) else iter(())

    def start(self, level: Level, earlier: RunningLoads | None) -> RunningLoads:
        [name], zones = self.caps, level.districts
        least, most = np.ascontiguousarray(self.ends(level).T)
        ledger = make_ledger(level, name, self.people[:, None])
        prices, fines = np.zeros((zones, 2)), np.zeros(zones)
        return RunningLoads(
            ledger, least, most, prices, fines, steepness=1.0, spread=1.0, least_fine=0.0, rise=0.0
        )

    def cooled(self, running: RunningLoads, level: Level, moment: Moment) -> RunningLoads:
        schedule = moment.schedule
        assert schedule.spread_in_nodes
        people_per_node = max(float(self.people.sum()), 1.0) / level.nodes
        spread = moment.at(schedule.spread_in_nodes) * people_per_node
        running.prices[:] *= moment.quench
        least_fine = moment.at(schedule.least_fine) / people_per_node
        if max(self.caps.values()) == np.inf:  # Advice has dropped this rule.
            spread, least_fine = 1e50, 0.0
        return running._replace(
            steepness=spread**-2,
            least_fine=least_fine,
            spread=spread,
            rise=moment.at(schedule.fine_rise),
        )


judges_districts(RunningLoads)


@inlined
def _penalty(price: float, steepness: float, excess: float) -> float:
    slope = max(0.0, price + steepness * excess)
    return (slope - price) * (slope + price) / (2 * steepness)


@judge.of(RunningLoads)
def _judge(term: RunningLoads, row: int, district: int) -> tuple[float, float]:
    people = term.ledger.sums[row, 0]
    under, over = term.least[district] - people, people - term.most[district]
    energy = _penalty(term.prices[district, _UNDER], term.steepness, under)
    energy += _penalty(term.prices[district, _OVER], term.steepness, over)
    outside = max(under, over, 0.0)
    return energy + term.fines[district] * outside, 1.0 if outside else 0.0


@adapt.of(RunningLoads)
def _adapt(term: RunningLoads, state: State) -> None:
    for district in range(len(term.least)):
        people = term.ledger.sums[district, 0]
        for end in range(2):
            excess = people - term.most[district] if end == _OVER else term.least[district] - people
            step = _PRICE_RATE * min(max(excess / term.spread, -_MOST_EXCESS), _MOST_EXCESS) / term.spread
            term.prices[district, end] = min(max(0.0, term.prices[district, end] + step), MOST_PRICE)
        if term.ledger.tally[district]:
            term.fines[district] = min(
                max(term.fines[district], _LEAST_FINE / term.spread) * (1 + term.rise), MOST_PRICE
            )
        else:
            term.fines[district] = max(term.fines[district] * (1 - _FINE_FALL), term.least_fine)
