"""The mean and the median of the first party's shares are near enough. The total is 1 if they are not.

The shares are kept in order, so that the median after a move follows from the few in the middle.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from evenward.jit import inlined, lean_kernel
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
from evenward.methods.common.partisan import mean_less_median
from evenward.model.arrays import Floats, Ints, sums_by
from evenward.model.constraints.fairness import Fairness, Votes
from evenward.model.problem import Problem

#: The share of a district with no votes, which puts it last in order.
_NO_VOTES = 2.0
#: Floats may put a difference that is at the limit this far over it. Plans are judged exactly afterwards.
_ROUNDING = 1e-12
#: The sum of the shares, the districts with votes, and how far the difference is over its limit.
_SUM, _VOTING, _EXCESS = range(3)


class RunningMeanMedian(NamedTuple):
    """The running state of a `MeanMedianTerm`. The ledger has the votes, and the shares as tallies."""

    ledger: Ledger
    quota: Quota
    order: Ints  # the districts, from the least share up
    rank: Ints  # by district: its place in that order
    figures: Floats  # a row for the plan, and one for the plan after the proposed move
    limit: float


@dataclass(frozen=True, eq=False)
class MeanMedianTerm(Term):
    votes: Votes
    limit: Fraction
    table: Floats
    words: str

    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[Term]:
        rule = problem.get(Fairness)
        if not rule or rule.max_mean_median is None:
            return
        for at, votes in enumerate(rule.elections):
            words = "`max_mean_median=`" + f" for {votes.title}" * (len(rule.elections) > 1)
            table = shrunk(votes.values, up=True).values
            yield cls({f"mean-median {at}": 0}, votes, rule.max_mean_median, table, words)

    def start(self, level: Level, earlier: RunningMeanMedian | None) -> RunningMeanMedian:
        [name], districts = self.caps, np.arange(level.districts)
        return RunningMeanMedian(
            make_ledger(level, name, level.by_node(self.table)),
            first_quota(level, earlier.quota if earlier else None, 1),
            order=districts,
            rank=districts.copy(),
            figures=np.zeros((2, 3)),
            limit=float(self.limit) + _ROUNDING,
        )

    def cooled(self, running: RunningMeanMedian, level: Level, moment: Moment) -> RunningMeanMedian:
        targeted = np.full(1, max(self.caps.values()) == 0)
        return running._replace(quota=cooled_quota(running.quota, targeted, moment))

    def keeps(self, problem: Problem, labels: Ints) -> bool:
        results = sums_by(labels, self.votes.values, len(problem.windows)).tolist()
        return abs(mean_less_median([Fraction(a, a + b) for a, b in results if a + b])) <= self.limit

    def loosenings(self) -> Iterator[Loosening]:
        yield Loosening(next(iter(self.caps)), self.words)


@inlined
def _share(ledger: Ledger, row: int) -> float:
    turnout = ledger.sums[row, 0] + ledger.sums[row, 1]
    return float(ledger.sums[row, 0] / turnout) if turnout > 0 else _NO_VOTES


@inlined
def _other_share(term: RunningMeanMedian, at: int, low: int, high: int) -> float:
    """Return the share in this place of the order, once the places `low` and `high` are taken out of it."""
    if at < 0:
        return -1.0
    at += at >= low
    at += at >= high
    return float(term.ledger.tally[term.order[at]]) if at < len(term.order) else _NO_VOTES


@lean_kernel
def _trial_share(term: RunningMeanMedian, at: int, low: int, high: int) -> float:
    """Return the share in this place of the order after the move.

    A value that joins an ordered list leaves in each place itself, or the nearer of the two that were there
    and just before.
    """
    one, other = term.ledger.tally[term.ledger.trial_row], term.ledger.tally[term.ledger.trial_row + 1]
    between = _other_share(term, at - 1, low, high)
    below = min(max(one, _other_share(term, at - 2, low, high)), between)
    above = min(max(one, between), _other_share(term, at, low, high))
    return float(min(max(other, below), above))


@delta.of(RunningMeanMedian)
def _delta(term: RunningMeanMedian, graph: SearchGraph, state: State, move: Move) -> float:
    old, new, _, _ = move
    ledger, figures, shares, row = term.ledger, term.figures, term.ledger.tally, term.ledger.trial_row
    sum_move(ledger, state, move)
    shares[row], shares[row + 1] = _share(ledger, row), _share(ledger, row + 1)
    emptied = int(shares[row] == _NO_VOTES) + int(shares[row + 1] == _NO_VOTES)
    emptied -= int(shares[old] == _NO_VOTES) + int(shares[new] == _NO_VOTES)
    total = figures[0, _SUM] + shares[row] + shares[row + 1] - shares[old] - shares[new] - emptied * _NO_VOTES
    voting = int(figures[0, _VOTING]) - emptied
    low, high = min(term.rank[old], term.rank[new]), max(term.rank[old], term.rank[new])
    middle = _trial_share(term, voting // 2, low, high)
    if not voting & 1:
        middle = (middle + _trial_share(term, voting // 2 - 1, low, high)) / 2
    excess = abs(total / voting - middle) - term.limit
    figures[1, _SUM], figures[1, _VOTING], figures[1, _EXCESS] = total, voting, excess
    state.changes[ledger.slot] = int(excess > 0) - state.totals[ledger.slot]
    return shortfall_cost(term.quota, 0, excess) - shortfall_cost(term.quota, 0, figures[0, _EXCESS])


@lean_kernel
def _sort(term: RunningMeanMedian) -> None:
    """Sort by insertion, which is quick as few shares have changed."""
    order, shares = term.order, term.ledger.tally
    for last in range(1, len(order)):
        district, at = order[last], last
        while at and shares[order[at - 1]] > shares[district]:
            order[at], term.rank[order[at - 1]] = order[at - 1], at
            at -= 1
        order[at], term.rank[district] = district, at


@apply.of(RunningMeanMedian)
def _apply(term: RunningMeanMedian, state: State, move: Move) -> None:
    take_trial_rows(term.ledger, move)
    for column in range(3):
        term.figures[0, column] = term.figures[1, column]
    _sort(term)


@refresh.of(RunningMeanMedian)
def _refresh(term: RunningMeanMedian, state: State) -> None:
    shares, total, voting = term.ledger.tally, 0.0, 0
    for district in range(len(term.order)):
        shares[district] = _share(term.ledger, district)
        if shares[district] != _NO_VOTES:
            total, voting = total + shares[district], voting + 1
    _sort(term)
    middle = (shares[term.order[(voting - 1) // 2]] + shares[term.order[voting // 2]]) / 2
    excess = abs(total / voting - middle) - term.limit
    term.figures[0, _SUM], term.figures[0, _VOTING], term.figures[0, _EXCESS] = total, voting, excess
    state.totals[term.ledger.slot] = int(excess > 0)


@adapt.of(RunningMeanMedian)
def _adapt(term: RunningMeanMedian, state: State) -> None:
    adapt_price(term.quota, 0, term.figures[0, _EXCESS] > 0)
