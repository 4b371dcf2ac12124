"""The annealing method: independent searches side by side, of which the best is kept."""

from dataclasses import dataclass

import numpy as np

from evenward.errors import NoPlanError
from evenward.methods.annealing import exhaustive
from evenward.methods.annealing.land import make_land
from evenward.methods.annealing.partial import search_partial
from evenward.methods.annealing.quest import Found, Pace, Quest
from evenward.methods.annealing.starts import allot
from evenward.methods.annealing.whole import choose_caps, search_whole
from evenward.methods.common.budget import Budget, Outcome
from evenward.methods.common.pooled import pooled_certificate
from evenward.model.constraints.moved import Moved
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.problem import Problem
from evenward.model.region import Region

#: With a number of steps, this many searches run, however many workers there are.
_SEARCHES = 4
#: A region this small needs only so many steps for each pair of its units, and then is done.
_SMALL, _STEPS_A_PAIR = 100, 2000
#: Even one slow core takes this many.
_STEPS_A_SECOND = 2_000_000


@dataclass(frozen=True)
class Tuning:
    exhaustive_units: int = exhaustive.MOST_UNITS


_USUAL = Tuning()


def run(problem: Problem, budget: Budget, tuning: Tuning = _USUAL) -> Outcome:
    """Search until the budget ends, or the plan is within the gap of the pooled bound."""
    region = problem.region
    pooled = pooled_certificate(problem)
    bound, total = pooled.bound(region), max(1, int(region.weights.sum()))
    islands = allot(problem) if problem.districts else None
    pace = Pace(
        _steps(region, budget), budget.seconds_left, float((1 - budget.gap) * bound / total), budget.halt
    )
    budget.standing = lambda: (min(bound, int(pace.best * total)), bound)
    quest = Quest(make_land(problem), problem, islands, budget.seed)
    small = region.units <= tuning.exhaustive_units and not problem.get(Moved)
    try:
        if islands:
            quest = choose_caps(quest, region, budget, pace, give_up_early=small)
    except NoPlanError:
        if not small or not (exact := exhaustive.solve(problem, budget)):
            raise
        return Outcome(Plan.from_labels(exact[0]), exact[1], [pooled])

    jobs = [(quest, number, pace) for number in range(_SEARCHES if pace.steps else budget.slots)]
    answers = budget.map(search_whole if islands else search_partial, jobs)
    unsearched = Found(quest.labels if islands else np.full(region.units, UNCOVERED), 0.0, clocked=True)
    found = max(filter(None, answers), key=lambda own: own.cover, default=unsearched)
    # Floats can't tell whether a huge cover has reached its bound.
    open_gap = found.cover < pace.enough or total > 2**50
    if small and open_gap and (exact := exhaustive.solve(quest.problem, budget)):
        return Outcome(Plan.from_labels(exact[0]), exact[1], [pooled], caps=quest.problem.constraints)
    # A plan that began from another keeps that one's numbering.
    plan = (
        Plan(found.labels, range(1, (problem.districts or 0) + 1))
        if problem.get(Moved)
        else Plan.from_labels(found.labels)
    )
    return Outcome(plan, bound, [pooled], caps=quest.problem.constraints, timed=found.clocked)


def _steps(region: Region, budget: Budget) -> int | None:
    """The steps asked for; or enough for a small region, if the time limit leaves room for them."""
    enough = _STEPS_A_PAIR * max(region.units, 8) ** 2
    roomy = region.units <= _SMALL and _SEARCHES * enough < _STEPS_A_SECOND * budget.seconds_left()
    return budget.steps or (enough if roomy else None)
