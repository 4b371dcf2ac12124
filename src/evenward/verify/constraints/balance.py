"""Which districts are balanced."""

from evenward.model.constraints.balance import Balance
from evenward.model.problem import Problem
from evenward.verify.elections import conditions_of, standing
from evenward.verify.findings import Condition, Districts, Finding


def check(rule: Balance, districts: Districts) -> Finding:
    found = standing(districts.problem.elections[0], districts)
    return Finding(
        found.faults,
        by_district={"margin": found.margins} if districts.problem.districts else {},
        balanced=found.enough & (found.counts.sum(axis=1) > 0),
        limits=[found.limit],
    )


def conditions(rule: Balance, problem: Problem) -> list[Condition]:
    return conditions_of(problem.elections[0])
