"""Bound the balanced districts of a whole plan, in exact arithmetic.

Take any multipliers ≥ 0, one for each group, and let a unit's gain be its people plus Σ multiplier ×
(count − share × weight). That sum is 0 or more over balanced districts, so together they hold no more
people than the positive gains add up to. But m districts of K hold at least m times the least population,
and at least what the other K − m can't hold.
"""

from fractions import Fraction

from evenward.model.constraints.population import Population
from evenward.model.constraints.whole_plan import WholePlan
from evenward.model.problem import Problem
from evenward.verify.lagrangian import with_priced_slack


def most_balanced(problem: Problem, multipliers: tuple[Fraction, ...]) -> int:
    """No plan has more balanced districts. Multipliers are by scaled count; without any, the bound is K."""
    districts, window = problem.the(WholePlan).districts, problem.the(Population)
    if not multipliers:
        return districts
    assert min(multipliers) >= 0 and window.most is not None
    people = window.people.values
    gains, common = with_priced_slack(problem, people, multipliers)
    room, everyone = int(gains[gains > 0].sum()) // common, int(people.sum())
    by_least = room // window.least if window.least else districts
    by_most = districts + (room - everyone) // window.most if window.most else districts
    return max(0, min(districts, by_least, by_most))
