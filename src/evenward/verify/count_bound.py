"""Bound the balanced districts of a whole plan, in exact arithmetic.

Take any multipliers ≥ 0, one for each group of each election, and let a unit's gain be its people plus
Σ multiplier × (count − share × weight). That sum is 0 or more over balanced districts, so together they
hold no more people than the positive gains add up to, and only so many districts can be that small.
"""

from fractions import Fraction

from evenward.model.constraints.population import Population, most_districts_of
from evenward.model.constraints.whole_plan import WholePlan
from evenward.model.problem import Problem
from evenward.verify.lagrangian import with_priced_slack


def most_balanced(problem: Problem, multipliers: tuple[Fraction, ...]) -> int:
    """Return an upper bound on the number of balanced districts in any plan.

    Multipliers are by scaled count. Without any, the bound is K, the number of districts.
    """
    districts = problem.the(WholePlan).districts
    if not multipliers:
        return districts
    if districts > problem.region.units:
        return 0  # There is no plan at all.
    assert min(multipliers) >= 0
    people = problem.the(Population).people.values
    gains, common = with_priced_slack(problem, people, multipliers)
    return most_districts_of(int(gains[gains > 0].sum()) // common, problem.windows, int(people.sum()))
