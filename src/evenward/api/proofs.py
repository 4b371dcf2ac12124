"""A judged plan's objectives and bounds, as the keys of a result."""

from collections.abc import Iterable, Mapping
from typing import Any

from evenward.model.certificate import Certificate
from evenward.model.objectives import Count, Objective, Weight
from evenward.model.problem import Problem
from evenward.report.checked_plan import CheckedPlan
from evenward.verify.objectives import bound_on, value_of


def certified_bounds(
    problem: Problem, certificate: Certificate, objectives: Iterable[Objective]
) -> dict[str, int]:
    """Return the amount that a verified certificate proves for each of these that has one, by name."""
    bounds = {objective.name: bound_on(objective, problem, certificate) for objective in objectives}
    return {name: bound for name, bound in bounds.items() if bound is not None}


def bounded_objectives(problem: Problem) -> set[Objective]:
    """Return those whose bounds a result gives: the problem's own, and the count of a balanced whole plan."""
    return {*problem.objectives, *([Count()] if problem.districts and problem.has_balance else [])}


def proven_facts(
    checked: CheckedPlan,
    certificate: Certificate | None,
    verified: Mapping[str, int] | None = None,
    searched: Mapping[str, int] | None = None,
) -> dict[str, Any]:
    """Return the keys that hold bounds.

    `verified` has any of the certificate's that are known already, and `searched` any that a search has
    proven beyond those.
    """
    problem, region = checked.problem, checked.region
    bounds = {name: bound for name, bound in (verified or {}).items() if name != Weight.name}
    facts: dict[str, Any] = {"certified_bound": None}
    if certificate is not None:
        unknown = [objective for objective in bounded_objectives(problem) if objective.name not in bounds]
        bounds |= certified_bounds(problem, certificate, unknown)
        if problem.has_balance:
            facts["certified_bound"] = region.number(certificate.bound(region))
    facts["certified"] = [
        {"name": objective.name, "bound": objective.value(problem, bounds[objective.name])}
        for objective in problem.objectives
        if objective.name in bounds
    ]
    bounds |= searched or {}
    facts["count_bound"] = bounds.get(Count.name)
    facts["objectives"] = [
        {
            "name": objective.name,
            "value": value_of(objective, problem, checked.findings),
            "bound": objective.value(problem, bounds[objective.name]) if objective.name in bounds else None,
        }
        for objective in problem.objectives
    ]
    return facts
