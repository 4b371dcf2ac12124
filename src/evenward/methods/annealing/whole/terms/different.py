"""The plan differs enough from each earlier one. The total counts those that it is too near.

The people who stay are counted as if each earlier district were paired with the one that now has most of it.
No true pairing keeps more, so a plan that passes here passes exactly.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evenward.jit import inlined, lean_kernel
from evenward.methods.annealing.graph import PEOPLE, SearchGraph, a_member_of_each
from evenward.methods.annealing.whole.state import Move, State
from evenward.methods.annealing.whole.terms.interface import Level, Moment, Term, adapt, apply, delta
from evenward.methods.annealing.whole.terms.quotas import Quota, adapt_price, cooled_quota, first_quota
from evenward.model.arrays import Floats, Ints
from evenward.model.constraints.different import Different
from evenward.model.pairing import difference
from evenward.model.problem import Problem

_TOTAL = "near plans"


class RunningDifference(NamedTuple):
    """The running state of a `DifferentTerm`. The tables go first by the earlier plan."""

    source: Ints  # then by node: its district in that plan
    shared: Floats  # then by its district and by this plan's: the people in both
    largest: Floats  # then by its district: the most of those
    staying: Floats  # the sum of the largest
    people: Floats  # by node
    quota: Quota
    most: float
    scale: float  # this turns people into districts
    slot: int


@dataclass(frozen=True, eq=False)
class DifferentTerm(Term):
    """The term for all the earlier plans. Of the search's people, at `most` so many may stay."""

    rule: Different
    most: float

    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[Term]:
        if rule := problem.get(Different):
            yield cls({_TOTAL: 0}, rule, float(rule.most_staying(int(graph.table[:, PEOPLE].sum()))))

    def start(self, level: Level, earlier: RunningDifference | None) -> RunningDifference:
        members, people = a_member_of_each(level.merged), level.graph.table[:, PEOPLE].copy()
        source = np.array([plan.values[members] for plan in self.rule.plans], np.int64)
        shared = np.zeros((len(source), level.districts, level.districts))
        np.add.at(shared, (np.arange(len(source))[:, None], source, level.state.labels), people)
        largest, slot = shared.max(axis=2), level.slots[_TOTAL]
        level.state.totals[slot] = np.count_nonzero(largest.sum(axis=1) > self.most)
        quota = first_quota(level, earlier.quota if earlier else None, len(source))
        scale = level.districts / max(float(people.sum()), 1.0)
        return RunningDifference(
            source, shared, largest, largest.sum(axis=1), people, quota, self.most, scale, slot
        )

    def cooled(self, running: RunningDifference, level: Level, moment: Moment) -> RunningDifference:
        return running._replace(quota=cooled_quota(running.quota, running.quota.targeted, moment))

    def keeps(self, problem: Problem, labels: Ints) -> bool:
        people = problem.people.values
        return all(difference(labels, plan.values, people) >= self.rule.least for plan in self.rule.plans)

    @property
    def kept_apart(self) -> Ints:
        plans = np.column_stack([plan.values for plan in self.rule.plans])
        return np.asarray(np.unique(plans, axis=0, return_inverse=True)[1].ravel())


@lean_kernel
def _shift(term: RunningDifference, state: State, plan: int, size: int, sign: float) -> None:
    """Make the proposed move in one earlier plan's tables, or with a `sign` of −1 take it back."""
    for at in range(size):
        node = state.moving[at]
        source, people = term.source[plan, node], sign * term.people[node]
        term.shared[plan, source, state.labels[node]] -= people
        term.shared[plan, source, state.proposed[node]] += people
        largest = 0.0
        for district in range(term.shared.shape[2]):
            largest = max(largest, term.shared[plan, source, district])
        term.staying[plan] += largest - term.largest[plan, source]
        term.largest[plan, source] = largest


@inlined
def _excess(term: RunningDifference, plan: int) -> float:
    return float(max(term.staying[plan] - term.most, 0.0))


@delta.of(RunningDifference)
def _delta(term: RunningDifference, graph: SearchGraph, state: State, move: Move) -> float:
    _, _, _, size = move
    going = energy = near = 0.0
    for at in range(size):
        going += term.people[state.moving[at]]
    for plan in range(len(term.staying)):
        if term.staying[plan] + going > term.most:
            before = _excess(term, plan)
            _shift(term, state, plan, size, 1.0)
            energy += term.quota.prices[plan] * term.scale * (_excess(term, plan) - before)
            near += _excess(term, plan) > 0
            _shift(term, state, plan, size, -1.0)
    state.changes[term.slot] = near - state.totals[term.slot]
    return energy


@apply.of(RunningDifference)
def _apply(term: RunningDifference, state: State, move: Move) -> None:
    _, _, _, size = move
    for plan in range(len(term.staying)):
        _shift(term, state, plan, size, 1.0)


@adapt.of(RunningDifference)
def _adapt(term: RunningDifference, state: State) -> None:
    for plan in range(len(term.staying)):
        adapt_price(term.quota, plan, _excess(term, plan) > 0)
