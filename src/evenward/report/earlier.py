"""The plan that a new one changes: the start, or else the compared plan."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evenward.model.arrays import Bools, Ints
from evenward.model.constraints.also_balance import AlsoBalance
from evenward.model.constraints.balance import Balance
from evenward.model.constraints.moved import Moved
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.problem import Problem
from evenward.report.checked_plan import CheckedPlan
from evenward.report.comparison import Comparison
from evenward.verify.findings import Districts, Transfer, transfers_between
from evenward.verify.plan import Findings, check_plan


@dataclass(frozen=True, eq=False)
class Earlier:
    """The earlier `plan`. `homes` has the district in which each unit would not have moved, or −1."""

    this: CheckedPlan
    plan: Plan
    homes: Ints
    moved: Bools

    @cached_property
    def matched(self) -> Plan:
        """The earlier plan's districts, each in the place of the new one that answers to it."""
        return Plan(self.homes, self.this.plan.names)

    @cached_property
    def names(self) -> list[object]:
        """The earlier name of each of the new plan's districts, or None for a new one."""
        housed = self.homes >= 0
        found = dict(zip(self.homes[housed].tolist(), self.plan.labels[housed].tolist(), strict=True))
        return [
            self.plan.names[found[at]] if at in found else None for at in range(len(self.this.plan.names))
        ]

    @cached_property
    def transfers(self) -> list[Transfer]:
        return transfers_between(self.plan, self.this.plan, self.homes, self.this.problem.people.values)

    def balance(self, plan: Plan) -> Findings:
        """Judge `plan` or `matched` by the rules on balance alone."""
        problem = self.this.problem
        rules = tuple(rule for rule in problem.constraints if isinstance(rule, Balance | AlsoBalance))
        return check_plan(Problem(problem.region, rules, ()), plan)


def earlier_than(checked: CheckedPlan, comparison: Comparison | None = None) -> Earlier | None:
    if rule := checked.problem.get(Moved):
        homes = Districts(checked.problem, checked.plan).homes
        start = Plan(rule.start.values, rule.start.names)
        return Earlier(checked, start, homes, rule.away_from(homes, checked.plan.labels))
    if comparison:
        keys = np.append(comparison.keys, UNCOVERED)[comparison.other.plan.labels]
        homes = np.where(keys < len(checked.plan.names), keys, UNCOVERED)
        return Earlier(checked, comparison.other.plan, homes, comparison.moved)
    return None
