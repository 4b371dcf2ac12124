"""Each transfer is of no one, or of enough people. The total counts the transfers that are too small."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evenward.jit import inlined
from evenward.methods.annealing.graph import PEOPLE, SearchGraph, a_member_of_each
from evenward.methods.annealing.whole.schedule import MOST_PRICE
from evenward.methods.annealing.whole.state import Move, State
from evenward.methods.annealing.whole.terms.interface import (
    Level,
    Loosening,
    Moment,
    Term,
    adapt,
    apply,
    delta,
)
from evenward.model.arrays import Floats, Ints, sums_by
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.transfers import Transfers
from evenward.model.problem import Problem

_TOTAL = "small transfers"
#: A transfer that stays too small is pushed to the nearer end, then up, and then down, for so many sweeps
#: each. Some can't close, such as that of a site's unit, and some can't grow.
_SWEEPS_A_TURN, _PEAKS = 30, (0.5, 0.02, 0.98)
#: Each sweep, the price of a transfer that is large enough, or closed, falls by this part.
_PRICE_FALL = 0.002
#: The least price of a small transfer, in units of the goals' price.
_LEAST_PRICE = 0.1


class RunningTransfers(NamedTuple):
    """The running state of a `TransfersTerm`. The tables are by the start's district and the plan's."""

    source: Ints  # by node: its district at the start, or −1
    heir: Ints  # by the start's district: the plan's that is paired with it, or −1
    people: Floats  # by node
    flows: Floats
    prices: Floats
    strain: Ints  # the sweeps for which it has been too small
    fewest: float
    slot: int
    least_price: float
    rise: float


@dataclass(frozen=True, eq=False)
class TransfersTerm(Term):
    """The term for the least transfer, which is `fewest` of the search's people."""

    moved: Moved
    people: Floats
    fewest: float

    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[Term]:
        if (rule := problem.get(Transfers)) and (fewest := rule.fewest_people(problem)) > 1:
            people = graph.table[:, PEOPLE]
            yield cls(
                {_TOTAL: 0}, problem.the(Moved), people, float(min(fewest, 2**1000) / graph.people_scale)
            )

    def start(self, level: Level, earlier: RunningTransfers | None) -> RunningTransfers:
        labels, start = level.state.labels, self.moved.start
        heir = np.full(len(start.names), -1)
        for district, label in self.moved.pairs(
            labels[level.merged], self.people, range(level.districts)
        ).items():
            heir[label] = district
        source, people = start.values[a_member_of_each(level.merged)], level.graph.table[:, PEOPLE].copy()
        flows = np.zeros((len(heir), level.districts))
        going = (source >= 0) & (heir[source] != labels)
        np.add.at(flows, (source[going], labels[going]), people[going])
        level.state.totals[level.slots[_TOTAL]] = np.count_nonzero((flows > 0) & (flows < self.fewest))
        prices, strain = np.zeros(flows.shape), np.zeros(flows.shape, np.int64)
        return RunningTransfers(
            source, heir, people, flows, prices, strain, self.fewest, level.slots[_TOTAL], 0.0, 0.0
        )

    def cooled(self, running: RunningTransfers, level: Level, moment: Moment) -> RunningTransfers:
        if self.caps[_TOTAL] == np.inf:
            return running
        least = _LEAST_PRICE * moment.at(moment.schedule.goal_price)
        return running._replace(least_price=least, rise=moment.at(moment.schedule.fine_rise))

    def keeps(self, problem: Problem, labels: Ints) -> bool:
        people, start, districts = problem.people.values, self.moved.start, len(problem.windows)
        going = self.moved.movers(labels, people, range(districts))
        flows = sums_by(
            (start.values * districts + labels)[going], people[going], len(start.names) * districts
        )
        return bool((flows[flows > 0] >= problem.the(Transfers).fewest_people(problem)).all())

    def loosenings(self) -> Iterator[Loosening]:
        yield Loosening(_TOTAL, "`min_transfer=`", verb="lower")

    @property
    def kept_apart(self) -> Ints:
        return self.moved.start.values


@inlined
def _shift(term: RunningTransfers, source: int, district: int, people: float) -> tuple[float, float]:
    """Add people to one transfer, and return the change in energy and in the number of small transfers."""
    if source < 0 or term.heir[source] == district:
        return 0.0, 0.0
    before = term.flows[source, district] / term.fewest
    term.flows[source, district] += people
    after = term.flows[source, district] / term.fewest
    peak = _PEAKS[term.strain[source, district] // _SWEEPS_A_TURN % len(_PEAKS)]
    was, now = (
        max(0.0, min(before / peak, (1 - before) / (1 - peak))),
        max(0.0, min(after / peak, (1 - after) / (1 - peak))),
    )
    price = max(term.prices[source, district], term.least_price)
    return price * (now - was), float(int(now > 0) - int(was > 0))


@inlined
def _shift_all(term: RunningTransfers, state: State, size: int, sign: float) -> tuple[float, float]:
    energy = small = 0.0
    for at in range(2 * size):
        node, arriving = state.moving[at >> 1], at & 1
        district = state.proposed[node] if arriving else state.labels[node]
        cost, count = _shift(
            term, term.source[node], district, (sign if arriving else -sign) * term.people[node]
        )
        energy, small = energy + cost, small + count
    return energy, small


@delta.of(RunningTransfers)
def _delta(term: RunningTransfers, graph: SearchGraph, state: State, move: Move) -> float:
    _, _, _, size = move
    energy, state.changes[term.slot] = _shift_all(term, state, size, 1.0)
    _shift_all(term, state, size, -1.0)
    return energy


@apply.of(RunningTransfers)
def _apply(term: RunningTransfers, state: State, move: Move) -> None:
    _, _, _, size = move
    _shift_all(term, state, size, 1.0)


@adapt.of(RunningTransfers)
def _adapt(term: RunningTransfers, state: State) -> None:
    for source in range(term.flows.shape[0]):
        for district in range(term.flows.shape[1]):
            if 0 < term.flows[source, district] < term.fewest:
                price = max(term.prices[source, district], term.least_price) * (1 + term.rise)
                term.prices[source, district] = min(price, MOST_PRICE)
                term.strain[source, district] += 1
            else:
                term.prices[source, district] *= 1 - _PRICE_FALL
                term.strain[source, district] = 0
