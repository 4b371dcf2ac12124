"""Find several plans that differ, within one time limit."""

import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from evenward.api.request import Search
from evenward.api.results import Result
from evenward.api.searching import Proven, first_search, require_right, result_of, set_deadline, supervised
from evenward.errors import InputError, NoPlanError
from evenward.jit.stopwatch import search_time
from evenward.methods.common.budget import Budget
from evenward.model.attributes import UnitColumn
from evenward.model.constraints.base import Given
from evenward.model.constraints.different import Different
from evenward.model.keywords import MOST_PLANS, USUAL_DIFFERENCE
from evenward.model.numbers import ratio, share, whole
from evenward.model.pairing import difference
from evenward.model.problem import Problem
from evenward.model.progress import Progress
from evenward.verify.objectives import amount_of
from evenward.verify.plan import check_plan

#: Each search's seed is this far from the last one's, so that it repeats no other that the user may try.
_SEED_STEP = 1_000_003


class Wanted(NamedTuple):
    """So many plans, of which any two differ by at least this share of the people."""

    plans: int
    least: Fraction


def wanted_plans(problem: Problem, given: Given) -> Wanted | None:
    if "plans" not in given:
        if "min_difference" in given:
            raise InputError("`min_difference=` is between several plans. Say how many with `plans=`.")
        return None
    problem.require_whole(given, "plans")
    if (plans := whole(given["plans"], "plans", least=1)) > MOST_PLANS:
        raise InputError(f"`plans=` is {plans:,}. Ask for at most {MOST_PLANS}.")
    if not (least := share(given.get("min_difference", USUAL_DIFFERENCE), "min_difference")):
        raise InputError(
            "`min_difference=` is 0, which copies of one plan would meet. Give more, such as 1%."
        )
    return Wanted(plans, least)


def several_results(
    problem: Problem, search: Search, wanted: Wanted, progress: Callable[[Progress], None] | None
) -> list[Result]:
    """Return the plans that were found, best first. They share the caps and the bounds of the first search.

    Each search has an equal part of the time that is left.
    """
    started, deadline = time.monotonic(), search_time() + search.seconds
    # Some pairing of any two plans keeps one person in so many as there are districts.
    plans = wanted.plans if wanted.least <= 1 - Fraction(1, problem.districts or 1) else 1
    first = replace(search, seconds=search.seconds / plans)
    proven, outcome, ending = first_search(problem, first, progress, started)
    found, interrupted, parts, tries = [(outcome, ending)], ending == "interrupted", plans - 1, 0
    while parts and not interrupted and (left := deadline - search_time()) > 0:
        tries += 1
        later = replace(search, seconds=left / parts, budget=_budget_like(search.budget, proven, tries))
        earlier = tuple(UnitColumn("an earlier plan", outcome.plan.labels) for outcome, _ in found)
        apart = proven.problem.having(Different(earlier, wanted.least))
        set_deadline(later, problem.region)
        try:
            found.append(supervised(apart, later, progress, started))
        except KeyboardInterrupt:
            interrupted = True
        except NoPlanError:
            # If the time was too short, one more search gets all that is left.
            parts = int(parts > 1 and later.budget.seconds_left() < later.seconds / 2)
        else:
            require_right(found[-1][0], check_plan(apart, found[-1][0].plan), {})
            interrupted, parts = found[-1][1] == "interrupted", plans - len(found)
    results = [
        result_of(proven, outcome, "interrupted" if interrupted else ending, search.budget, started)
        for outcome, ending in found
    ]
    return _with_differences(sorted(results, key=_rank), wanted)


def _budget_like(first: Budget, proven: Proven, number: int) -> Budget:
    seed, bounds = first.seed + _SEED_STEP * number, dict(proven.bounds)
    return Budget(
        first.gap, seed, first.workers, first.epsilon, first.steps, cluster=first.cluster, bounds=bounds
    )


def _rank(result: Result) -> list[int]:
    problem, findings = result._checked.problem, result._checked.findings
    scores = [objective.score(amount_of(objective, findings)) for objective in problem.objectives]
    return [*scores, result.cut_edges]


def _with_differences(results: list[Result], wanted: Wanted) -> list[Result]:
    people, plans = results[0]._checked.problem.people.values, [one._checked.plan.labels for one in results]
    return [
        replace(
            result,
            plans=wanted.plans,
            min_difference=ratio(wanted.least),
            differences=[float(difference(labels, other, people)) for other in plans],
        )
        for result, labels in zip(results, plans, strict=True)
    ]
