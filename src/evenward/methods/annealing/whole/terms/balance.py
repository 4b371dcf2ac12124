"""The objectives `weight` and `count`.

A balanced district scores its weight, or 1. The total is minus the sum of the scores.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from evenward.methods.annealing.graph import SLACK, WEIGHT, SearchGraph
from evenward.methods.annealing.metropolis import fading
from evenward.methods.annealing.whole.schedule import BALANCING, EARLY_COOLING, FAR_REACHING, Curve
from evenward.methods.annealing.whole.state import State
from evenward.methods.annealing.whole.terms.district_sums import Ledger, judge, judges_districts, make_ledger
from evenward.methods.annealing.whole.terms.interface import Level, Moment, Term, adapt
from evenward.methods.common.conditions import balanced_weights
from evenward.model.arrays import Bools, Floats, Ints, sums_by
from evenward.model.objectives import Count, Weight
from evenward.model.problem import Problem

#: Districts of few units change in large steps. So a reward is at most this much for each unit of a district.
_MOST_REWARD: Curve = (1, 8, 25, 50)
#: A pull starts from this much for a whole share of shortfall, and rises and falls by these parts a sweep.
_LEAST_PULL, _PULL_RISE, _PULL_FALL = 10.0, 0.02, 0.005
#: The most pull, as a part of the steepest slope of the credit. More would tear populations apart.
_MOST_PULL = 0.3
#: Before this progress, it is too early to say which districts are nearest to balance.
_PULL_FROM = 0.3


class RunningBalance(NamedTuple):
    """The running state of a `BalanceTerm`.

    The ledger's first column is the weight, and the others are the groups' slacks.
    """

    ledger: Ledger
    pull: Floats  # by district: the price of its shortfall from balance
    targeted: Bools  # by district: it is one of those that are meant to be balanced
    balanced_before: int  # in the incumbent
    share_scale: float
    most_score: float  # of one district
    reward: float  # for each one of the score
    credit: float  # the part of its reward that a district just short of balance gets
    credit_width: float  # how fast that fades with the shortfall, which is a share
    most_pull: float


@dataclass(frozen=True, eq=False)
class BalanceTerm(Term):
    """The term for the objective `weight` or `count`. `table` has each unit's weight and slacks."""

    name: str
    table: Floats

    pools = True
    schedules = (BALANCING, EARLY_COOLING, FAR_REACHING, replace(BALANCING, pulls_one_more=True))

    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[Term]:
        for objective in problem.objectives:
            if isinstance(objective, Weight | Count):
                table = np.column_stack([graph.table[:, WEIGHT], graph.table[:, SLACK:]])
                yield cls({objective.name: np.inf}, objective.name, table)

    def start(self, level: Level, earlier: RunningBalance | None) -> RunningBalance:
        districts, incumbent = level.districts, level.goal.incumbent
        sums = self.table[:0] if incumbent is None else sums_by(incumbent, self.table, districts)
        return RunningBalance(
            make_ledger(level, self.name, level.by_node(self.table)),
            pull=np.zeros(districts) if earlier is None else earlier.pull,
            targeted=np.zeros(districts, np.bool_),
            balanced_before=int(np.count_nonzero((sums >= 0).all(axis=1) & (sums[:, 0] > 0))),
            share_scale=level.graph.share_scale,
            most_score=1.0 if self.name == Count.name else np.inf,
            reward=0.0,
            credit=0.0,
            credit_width=1.0,
            most_pull=0.0,
        )

    def cooled(self, running: RunningBalance, level: Level, moment: Moment) -> RunningBalance:
        schedule, goals, districts = moment.schedule, level.goal.names, level.districts
        if self.name not in goals:
            return running
        # While a later objective is sought, the districts that are balanced are pulled to stay so.
        if moment.progress >= _PULL_FROM and (self.name != goals[-1] or schedule.pulls_one_more):
            sums = running.ledger.sums[:districts]
            spare = sums[:, 1:].min(axis=1) / np.maximum(sums[:, 0], 1)
            target = running.balanced_before + (self.name == goals[-1])
            running.targeted[:] = False
            running.targeted[np.argsort(-spare, kind="stable")[:target]] = True
        units, width = len(level.merged) / districts, moment.at(schedule.credit_width)
        reward = moment.ambition * moment.at(
            np.minimum(schedule.reward, units * np.array(_MOST_REWARD)).tolist()
        )
        typical_score = min(max(running.ledger.sums[:districts, 0].mean(), 1.0), running.most_score)
        return running._replace(
            reward=float(reward / typical_score),
            credit=moment.at(schedule.credit),
            credit_width=width,
            most_pull=_MOST_PULL * reward / width,
        )

    def score(self, problem: Problem, labels: Ints) -> int:
        weights = balanced_weights(problem, labels)
        return -(len(weights) if self.name == Count.name else int(weights.sum()))

    def distance_to_a_gain(self, labels: Ints) -> float:
        """Return the least shortfall of a district that is not balanced, under `count`."""
        sums = sums_by(labels, self.table, int(labels.max()) + 1)
        shortfalls = -sums[:, 1:].min(axis=1) / np.maximum(sums[:, 0], 1)
        return float(shortfalls[shortfalls > 0].min(initial=np.inf)) if self.name == Count.name else 0.0

    def total_for(self, problem: Problem, score: int) -> float:
        if self.name == Count.name:
            return float(score)
        return score / max(1, int(problem.region.weights.sum())) * float(self.table[:, 0].sum())


judges_districts(RunningBalance)


@judge.of(RunningBalance)
def _judge(term: RunningBalance, row: int, district: int) -> tuple[float, float]:
    sums = term.ledger.sums
    weight, slack = sums[row, 0], sums[row, 1]
    for column in range(2, sums.shape[1]):
        slack = min(slack, sums[row, column])
    score = min(weight, term.most_score)
    if slack >= 0:
        return -term.reward * score, -score
    shortfall = -slack * term.share_scale / max(weight, 1.0)
    credit = term.credit * fading(shortfall / term.credit_width)
    return term.pull[district] * shortfall - term.reward * score * credit, 0.0


@adapt.of(RunningBalance)
def _adapt(term: RunningBalance, state: State) -> None:
    for district in range(len(term.pull)):
        if term.targeted[district] and term.ledger.tally[district] == 0:
            term.pull[district] = min(
                max(term.pull[district], _LEAST_PULL) * (1 + _PULL_RISE), term.most_pull
            )
        else:
            term.pull[district] *= 1 - _PULL_FALL
