"""Set another plan beside a judged one."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from evenward.api.jobs import Judged
from evenward.api.proofs import proven_facts
from evenward.api.request import make_problem
from evenward.api.results import Result, Verdict
from evenward.errors import InputError
from evenward.io.plans.assignments import read_plan
from evenward.model.constraints.base import Given
from evenward.model.constraints.islands import Islands
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.sites import Sites
from evenward.model.plan import Plan
from evenward.model.problem import Problem
from evenward.model.region import Region
from evenward.model.wording import COMPARE
from evenward.report.checked_plan import CheckedPlan
from evenward.report.comparison import Comparison, numbered_like
from evenward.verify.plan import check_plan


class Other(NamedTuple):
    """A plan as it was read, with the faults that reading found."""

    plan: Plan
    faults: list[str]
    title: str


def problem_and_other(region: Region, given: Given, compare: Any) -> tuple[Problem, Other | None]:
    """Return the problem that the keywords ask for, and the plan to compare with.

    If the keywords name no plan, the islands that may stay are those of the compared one.
    """
    if compare is None:
        return make_problem(region, given), None
    borrowed = given.get("keep_islands") is True and not given.keys() & {"start", "rules_from"}
    problem = make_problem(region, {**given, "keep_islands": False} if borrowed else given)
    other = _read_other(problem, compare, given)
    if borrowed:
        problem.require_whole(given, "keep_islands")
        problem = problem.having(Islands.from_plan(problem, other.plan))
    return problem, other


def _read_other(problem: Problem, compare: Any, given: Given) -> Other:
    source = compare.assignment if isinstance(compare, Result | Verdict) else compare
    if hasattr(source, "columns"):
        raise InputError(
            "`compare=` takes a file, a column's name, a result, or a mapping from unit id to district."
        )
    plan, faults, _ = read_plan(problem.region, source, given.get("plan_column"), problem.districts)
    if not plan.names:
        raise InputError(
            "The `compare=` plan puts none of these units in a district. Give a plan with the same ids."
        )
    title = Path(compare).name if isinstance(compare, str | os.PathLike) else "The compared plan"
    return Other(plan, faults, problem.labels.get(COMPARE, title))


def beside(judged: Judged, other: Other | None) -> Judged:
    """Return the judged plan with the other plan set beside it. A new plan takes its numbers from that."""
    return _compared(_numbered_like(judged, other.plan), other) if other else judged


def side_by_side(results: list[Result], other: Other | None) -> Result:
    """Return the first result with the rest as its alternatives. They take their numbers from it."""
    best = beside(results[0], other)
    rest = [_numbered_like(result, best._checked.plan) for result in results[1:]]
    return replace(best, alternatives=[_compared(result, other) for result in rest] if other else rest)


def _compared(judged: Judged, other: Other) -> Judged:
    this, problem = judged._checked, judged._checked.problem
    theirs = CheckedPlan(problem, other.plan, check_plan(problem, other.plan))
    faults = other.faults + [fault for _, fault in theirs.findings.faults]
    verdict = Verdict(theirs, **theirs.facts(), **proven_facts(theirs, None), valid=not faults, faults=faults)
    return replace(judged, compared=verdict, _comparison=Comparison(this, theirs, other.title))


def _numbered_like(result: Judged, other: Plan) -> Judged:
    """Return a new plan with the other plan's numbers, unless sites or an earlier plan have given it some."""
    problem = result._checked.problem
    if isinstance(result, Verdict) or problem.get(Sites) or problem.get(Moved) or problem.get(Islands):
        return result
    plan = numbered_like(problem, result._checked.plan, other)
    checked = CheckedPlan(problem, plan, check_plan(problem, plan))
    return replace(result, _checked=checked, **checked.facts())
