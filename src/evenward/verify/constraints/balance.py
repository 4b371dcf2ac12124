"""Which districts are balanced."""

from evenward.model.constraints.balance import Balance
from evenward.model.problem import Problem
from evenward.verify.elections import conditions_of, standing
from evenward.verify.findings import Condition, Districts, Finding


def check(rule: Balance, districts: Districts) -> Finding:
    own = standing(districts.problem.elections[0], districts)
    return Finding(
        own.faults,
        by_district={"margin": own.margins} if districts.problem.districts else {},
        balanced=own.enough & (own.counts.sum(axis=1) > 0),
        limits=[own.limit],
    )


def conditions(rule: Balance, problem: Problem) -> list[Condition]:
    return conditions_of(problem.elections[0])
