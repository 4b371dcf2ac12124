"""Which districts are balanced."""

from evenward.model.constraints.balance import Balance
from evenward.model.problem import Problem
from evenward.verify.elections import conditions_of, standing, with_margins
from evenward.verify.findings import Condition, Districts, Finding


def check(rule: Balance, districts: Districts) -> Finding:
    found = standing(districts.problem.elections[0], districts)
    balanced = found.enough & (found.counts.sum(axis=1) > 0)
    return with_margins(Finding(found.faults, balanced=balanced, limits=[found.limit]), [found])


def conditions(rule: Balance, problem: Problem) -> list[Condition]:
    return conditions_of(problem.elections[0])
