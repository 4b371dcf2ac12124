"""The efficiency gap lies within its limit. The total is 1 if it does not.

The gap follows from the sum of the districts' signed turnouts, which jumps when one changes hands. So the
term chooses who should win each district, and prices two things that change smoothly: each district's
shortfall from that side, and how far the sum would be from its range if all were on their sides.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import starmap
from typing import NamedTuple

import numpy as np

from evenward.jit import inlined
from evenward.methods.annealing.graph import SearchGraph, shrunk
from evenward.methods.annealing.whole.state import Move, State
from evenward.methods.annealing.whole.terms.district_sums import (
    Ledger,
    make_ledger,
    sum_move,
    take_trial_rows,
)
from evenward.methods.annealing.whole.terms.interface import (
    Level,
    Loosening,
    Moment,
    Term,
    adapt,
    apply,
    delta,
    refresh,
)
from evenward.methods.annealing.whole.terms.quotas import (
    Quota,
    adapt_price,
    cooled_quota,
    first_quota,
    shortfall_cost,
)
from evenward.methods.common.partisan import signed_turnout, signed_turnout_range
from evenward.model.arrays import Floats, Ints, sums_by
from evenward.model.constraints.fairness import Fairness, Votes
from evenward.model.problem import Problem

#: The sum of the signed turnouts, and the same if every district were on its side.
_ACTUAL, _INTENDED = range(2)
#: Moving this part of a district's votes between the sides is as hard as changing a district's share by 1.
_TURNOUT_A_SHARE = 8.0
#: In choosing sides, a sum that misses its range counts this many times more, as populations limit turnouts.
_MISS_WEIGHT = 10.0


class RunningEfficiencyGap(NamedTuple):
    """The running state of an `EfficiencyGapTerm`. The ledger has the two parties' votes.

    The quota has a price for each district's side, and a last one for the sum.
    """

    ledger: Ledger
    quota: Quota
    sides: Floats  # by district: 1 if the first party should win it, and else −1
    signed_sums: Floats  # the two sums, and then the same after the proposed move
    least: float
    most: float
    scale: float  # this turns an excess in the sum into a shortfall


@dataclass(frozen=True, eq=False)
class EfficiencyGapTerm(Term):
    """The term for one election. The signed turnouts in `table` are the exact ones over `factor`."""

    votes: Votes
    limits: tuple[Fraction, Fraction]
    table: Floats
    factor: int
    words: str

    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[Term]:
        rule = problem.get(Fairness)
        if not rule or rule.max_efficiency_gap is None:
            return
        for at, votes in enumerate(rule.elections):
            table, factor, _ = shrunk(votes.values, up=False)
            words = "`max_efficiency_gap=`" + f" for {votes.title}" * (len(rule.elections) > 1)
            limits = signed_turnout_range(votes, rule.max_efficiency_gap)
            yield cls({f"efficiency gap {at}": 0}, votes, limits, table, factor, words)

    def start(self, level: Level, earlier: RunningEfficiencyGap | None) -> RunningEfficiencyGap:
        [name], (least, most) = self.caps, (float(end / self.factor) for end in self.limits)
        return RunningEfficiencyGap(
            make_ledger(level, name, level.by_node(self.table)),
            first_quota(level, earlier.quota if earlier else None, level.districts + 1),
            sides=np.ones(level.districts),
            signed_sums=np.zeros(4),
            least=least,
            most=most,
            scale=level.districts / max(float(self.table.sum()), 1.0) / _TURNOUT_A_SHARE,
        )

    def cooled(self, running: RunningEfficiencyGap, level: Level, moment: Moment) -> RunningEfficiencyGap:
        """Give the first party its strongest districts, as many as fit the range with the least change."""
        first, second = running.ledger.sums[: level.districts].T
        leans = (first - second) / np.maximum(2 * (first + second), 1)
        order = np.argsort(-leans, kind="stable")
        sums = 2 * np.append(0, np.cumsum((first + second)[order])) - (first + second).sum()
        misses = np.maximum(running.least - sums, sums - running.most).clip(0) * running.scale
        # This is how far the districts are from those sides, but for a constant.
        swings = np.append(0, np.cumsum(-leans[order]))
        running.sides[order] = np.where(
            np.arange(level.districts) < np.argmin(_MISS_WEIGHT * misses + swings), 1, -1
        )
        targeted = np.full(level.districts + 1, max(self.caps.values()) == 0)
        return running._replace(quota=cooled_quota(running.quota, targeted, moment))

    def keeps(self, problem: Problem, labels: Ints) -> bool:
        results = sums_by(labels, self.votes.values, len(problem.windows)).tolist()
        return self.limits[0] <= sum(starmap(signed_turnout, results)) <= self.limits[1]

    def loosenings(self) -> Iterator[Loosening]:
        yield Loosening(next(iter(self.caps)), self.words)


@inlined
def _judge_row(term: RunningEfficiencyGap, row: int, district: int) -> None:
    """Fill in a row's energy for being on the wrong side, and its signed turnout."""
    first, second = term.ledger.sums[row, 0], term.ledger.sums[row, 1]
    turnout, lead = first + second, first - second
    shortfall = (0.5 - lead * term.sides[district]) / (2 * turnout) if turnout > 0 else 0.0
    term.ledger.energy[row] = shortfall_cost(term.quota, district, shortfall)
    term.ledger.tally[row] = turnout if lead > 0 else -turnout if lead < 0 else 0.0


@inlined
def _miss(term: RunningEfficiencyGap, at: int) -> float:
    return float(max(term.least - term.signed_sums[at], term.signed_sums[at] - term.most) * term.scale)


@inlined
def _turnout(term: RunningEfficiencyGap, row: int) -> float:
    return float(term.ledger.sums[row, 0] + term.ledger.sums[row, 1])


@delta.of(RunningEfficiencyGap)
def _delta(term: RunningEfficiencyGap, graph: SearchGraph, state: State, move: Move) -> float:
    old, new, _, _ = move
    energy, tally, row, sums = term.ledger.energy, term.ledger.tally, term.ledger.trial_row, term.signed_sums
    sum_move(term.ledger, state, move)
    _judge_row(term, row, old)
    _judge_row(term, row + 1, new)
    going = _turnout(term, old) - _turnout(term, row)
    sums[2 + _ACTUAL] = sums[_ACTUAL] + tally[row] + tally[row + 1] - tally[old] - tally[new]
    sums[2 + _INTENDED] = sums[_INTENDED] + going * (term.sides[new] - term.sides[old])
    state.changes[term.ledger.slot] = int(_miss(term, 2 + _ACTUAL) > 0) - state.totals[term.ledger.slot]
    cost = shortfall_cost(term.quota, row, _miss(term, 2 + _INTENDED))
    cost -= shortfall_cost(term.quota, row, _miss(term, _INTENDED))
    return float(cost + energy[row] + energy[row + 1] - energy[old] - energy[new])


@apply.of(RunningEfficiencyGap)
def _apply(term: RunningEfficiencyGap, state: State, move: Move) -> None:
    take_trial_rows(term.ledger, move)
    for at in range(2):
        term.signed_sums[at] = term.signed_sums[2 + at]


@refresh.of(RunningEfficiencyGap)
def _refresh(term: RunningEfficiencyGap, state: State) -> None:
    term.signed_sums[_ACTUAL] = term.signed_sums[_INTENDED] = 0.0
    for district in range(len(term.sides)):
        _judge_row(term, district, district)
        term.signed_sums[_ACTUAL] += term.ledger.tally[district]
        term.signed_sums[_INTENDED] += term.sides[district] * _turnout(term, district)
    state.totals[term.ledger.slot] = int(_miss(term, _ACTUAL) > 0)


@adapt.of(RunningEfficiencyGap)
def _adapt(term: RunningEfficiencyGap, state: State) -> None:
    is_broken = state.totals[term.ledger.slot] > 0
    for district in range(len(term.sides)):
        adapt_price(term.quota, district, is_broken and term.ledger.energy[district] > 0)
    adapt_price(term.quota, len(term.sides), is_broken and _miss(term, _INTENDED) > 0)
