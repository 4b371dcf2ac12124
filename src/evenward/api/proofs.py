"""A judged plan's objectives and bounds, as the keys of a result."""

from collections.abc import Mapping
from typing import Any

from evenward.model.certificate import Certificate
from evenward.model.problem import Problem
from evenward.report.checked_plan import CheckedPlan
from evenward.verify.count_bound import most_balanced
from evenward.verify.objectives import amount_of, bound_on


def certified_bounds(problem: Problem, certificate: Certificate | None) -> dict[str, int]:
    """Return the amount that a verified certificate proves for each objective that has one, by name."""
    if certificate is None:
        return {}
    bounds = {objective.name: bound_on(objective, problem, certificate) for objective in problem.objectives}
    return {name: bound for name, bound in bounds.items() if bound is not None}


def proven_facts(
    checked: CheckedPlan, certificate: Certificate | None, searched: Mapping[str, int] | None = None
) -> dict[str, Any]:
    """Return the keys that hold bounds. `searched` has any that a search proved beyond the certificate."""
    problem, region = checked.problem, checked.region
    bounds = certified_bounds(problem, certificate) | dict(searched or {})
    facts: dict[str, Any] = {"certified_bound": None, "count_bound": None}
    if certificate is not None and problem.has_balance:
        facts["certified_bound"] = region.number(certificate.bound(region))
        if problem.districts:
            facts["count_bound"] = most_balanced(problem, certificate.count_multipliers)
    facts["objectives"] = [
        {
            "name": objective.name,
            "value": objective.value(problem, amount_of(objective, checked.findings)),
            "bound": objective.value(problem, bounds[objective.name]) if objective.name in bounds else None,
        }
        for objective in problem.objectives
    ]
    return facts
