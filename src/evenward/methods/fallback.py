"""Try a method that may prove its answer, and give another the time that is left if it does not."""

from collections.abc import Callable
from dataclasses import replace
from math import isfinite

from evenward.methods.common.budget import Budget, Outcome, Standing
from evenward.methods.common.clock import supervise
from evenward.model.plan import UNCOVERED
from evenward.model.problem import Problem

#: A scheme gets this ε where no gap is allowed.
_LEAST_EPSILON = 1e-6


def with_fallback(
    problem: Problem,
    budget: Budget,
    part: float,
    first: Callable[[Budget], Outcome],
    second: Callable[[Budget], Outcome],
) -> Outcome:
    """Run `first`, and then `second` if that is needed. Return the better plan, with all that either proved.

    The first method has at most this `part` of the time.
    """

    def cover(outcome: Outcome) -> int:
        return int(problem.region.weights[outcome.plan.labels != UNCOVERED].sum())

    def follow(_: bool) -> None:
        first_budget.halt[0] |= budget.stopped
        budget.standing = first_budget.standing

    budget.epsilon = budget.epsilon or _LEAST_EPSILON
    first_budget = replace(budget, halt=budget.halt.copy(), overdue=budget.overdue.copy(), may_give_up=True)
    if isfinite(left := budget.seconds_left()):
        first_budget.deadline -= (1 - part) * max(left, 0)
    tried, _ = supervise(lambda: first(first_budget), first_budget, follow)
    bound = int(problem.region.weights.sum()) if tried.bound is None else tried.bound
    if budget.stopped or cover(tried) >= (1 - budget.gap) * bound or (tried.guarantee and budget.gap):
        return tried
    budget.earlier = Standing(cover(tried), bound)
    fallback = second(budget)
    return replace(
        max(tried, fallback, key=cover),
        bound=bound if fallback.bound is None else min(bound, fallback.bound),
        certificates=[*fallback.certificates, *tried.certificates],
        guarantee=tried.guarantee or fallback.guarantee,
        timed=fallback.timed,
    )
