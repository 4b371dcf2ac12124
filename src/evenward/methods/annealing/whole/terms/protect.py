"""Enough districts give a protected group its share. The total counts the districts that don't."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evenward.errors import shorten
from evenward.methods.annealing.graph import SearchGraph, shrunk
from evenward.methods.annealing.whole.state import State
from evenward.methods.annealing.whole.terms.district_sums import Ledger, judge, judges_districts, make_ledger
from evenward.methods.annealing.whole.terms.interface import Level, Loosening, Moment, Term, adapt
from evenward.methods.annealing.whole.terms.quotas import (
    Quota,
    adapt_quota,
    cooled_quota,
    first_quota,
    shortfall_cost,
)
from evenward.methods.common.conditions import protected_slack
from evenward.model.arrays import Floats
from evenward.model.constraints.protect import Protect
from evenward.model.problem import Problem

#: The columns: what a unit has of the group beyond its share, and the whole that the share is of.
_SLACK, _WHOLE = range(2)


class RunningProtection(NamedTuple):
    ledger: Ledger
    quota: Quota
    share_scale: float
    least_slack: float
    least_whole: float


@dataclass(frozen=True, eq=False)
class ProtectTerm(Term):
    """The term for one protection.

    `share_scale` turns a slack over a whole into a share. `words` name the rule in advice. A district
    passes with the `least_slack` and the `least_whole`.
    """

    table: Floats
    share_scale: float
    words: str
    verb: str = "lower"
    least_slack: float = 0.0
    least_whole: float = 1.0

    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[Term]:
        protections = rule.protections if (rule := problem.get(Protect)) else ()
        for at, protection in enumerate(protections):
            # Slacks are rounded down if at all, so a district that passes here passes exactly.
            slack, whole = (
                shrunk(protected_slack(protection), up=False),
                shrunk(protection.values[:, 1], up=True),
            )
            yield cls(
                {f"unprotected {at}": len(problem.windows) - protection.districts},
                np.column_stack([slack.values, whole.values]),
                slack.factor / (whole.factor * protection.share.denominator),
                "`protect=`" + f" for {shorten(protection.column)}" * (len(protections) > 1),
            )

    def start(self, level: Level, earlier: RunningProtection | None) -> RunningProtection:
        [name], quota = self.caps, first_quota(level, earlier.quota if earlier else None)
        ledger = make_ledger(level, name, level.by_node(self.table))
        return RunningProtection(ledger, quota, self.share_scale, self.least_slack, self.least_whole)

    def cooled(self, running: RunningProtection, level: Level, moment: Moment) -> RunningProtection:
        """Target the districts that are nearest to passing.

        A closed district that falls short can't change, so it comes last.
        """
        slack, whole = running.ledger.sums[: level.districts].T
        hopeless = (whole < max(self.least_whole, self.least_slack)) | (
            level.placement.closed & (slack < self.least_slack)
        )
        nearest_first = np.argsort(np.where(hopeless, np.inf, -slack / np.maximum(whole, 1)), kind="stable")
        targeted = np.argsort(nearest_first) < level.districts - max(self.caps.values())
        return running._replace(quota=cooled_quota(running.quota, targeted, moment))

    @property
    def guards(self) -> list[Floats]:
        return [self.table[:, _SLACK]]

    def loosenings(self) -> Iterator[Loosening]:
        yield Loosening(next(iter(self.caps)), self.words, self.verb)


judges_districts(RunningProtection)


@judge.of(RunningProtection)
def _judge(term: RunningProtection, row: int, district: int) -> tuple[float, float]:
    slack, whole = term.ledger.sums[row, _SLACK], term.ledger.sums[row, _WHOLE]
    if slack >= term.least_slack and whole >= term.least_whole:
        return 0.0, 0.0
    shortfall = (term.least_slack - slack) * term.share_scale / whole if whole > 0 else 1.0
    return shortfall_cost(term.quota, district, shortfall), 1.0


@adapt.of(RunningProtection)
def _adapt(term: RunningProtection, state: State) -> None:
    adapt_quota(term.quota, term.ledger)
