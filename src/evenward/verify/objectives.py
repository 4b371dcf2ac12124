"""Each objective's exact amount for a plan, and the bound on it that a certificate proves."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from evenward.model.arrays import sums_by
from evenward.model.certificate import Certificate
from evenward.model.constraints.moved import Moved
from evenward.model.objectives import (
    Count,
    FewestCutEdges,
    FewestPieces,
    LeastDissimilarity,
    LeastMoved,
    LeastTravel,
    Margin,
    Objective,
    Weight,
)
from evenward.model.problem import Problem
from evenward.verify.assignment_bound import fault_in, least_amount
from evenward.verify.count_bound import most_balanced
from evenward.verify.pieces_bound import fault_in_clusters, fewest_pieces
from evenward.verify.plan import Findings


def fewest_moved(problem: Problem) -> int:
    """Return the fewest people that any plan moves, if units could be divided and need not be connected.

    A district keeps no more of its people than its window has room for, and must take in what it lacks.
    Both sums are best when the start's free districts are paired with the windows in order of size.
    """
    rule, people, windows = problem.the(Moved), problem.people.values, problem.windows
    housed = rule.start.values >= 0
    held = sums_by(rule.start.values[housed], people[housed], len(rule.start.names)).tolist()
    free = sorted((had for at, had in enumerate(held) if at not in rule.pinned), reverse=True)
    unclaimed = (window for at, window in enumerate(windows) if at not in rule.pinned | rule.rooted)
    pairs = [(held[at], windows[at]) for at in rule.pinned]
    pairs += zip(free, sorted(unclaimed, reverse=True), strict=False)
    leaving = sum(held) - sum(min(had, window.most) for had, window in pairs)
    arriving = sum(window.least for window in windows) - sum(min(had, window.least) for had, window in pairs)
    return int(max(leaving, arriving - int(people[~housed].sum())))


def _by_prices(objective: Objective, problem: Problem, certificate: Certificate) -> int:
    prices = certificate.bounds.get(objective.name)
    return least_amount(problem, objective, prices) if prices else 0


def fault_in_bounds(problem: Problem, certificate: Certificate) -> str | None:
    """Return why the certificate's prices for one of the problem's objectives prove nothing, or None."""
    for objective in problem.objectives:
        prices = certificate.bounds.get(objective.name)
        if prices and (fault := fault_in(problem, objective, prices)):
            return f"The certificate's bound on {objective.name} does not hold here: {fault}."
    clusters = certificate.clusters if FewestPieces() in problem.objectives else None
    if clusters and (fault := fault_in_clusters(problem, clusters)):
        return f"The certificate's bound on pieces does not hold here: {fault}."
    return None


class _Measure(NamedTuple):
    amount: Callable[[Findings], int]
    bound: Callable[[Problem, Certificate], int | None]


_MEASURES: dict[type[Objective], _Measure] = {
    Weight: _Measure(lambda findings: findings.covered, lambda problem, proof: proof.bound(problem.region)),
    Count: _Measure(
        lambda findings: int(np.count_nonzero(findings.balanced)),
        lambda problem, proof: most_balanced(problem, proof.count_multipliers),
    ),
    Margin: _Measure(lambda findings: findings.amounts.get("margin", 0), lambda problem, _: None),
    LeastMoved: _Measure(
        lambda findings: findings.amounts["moved"],
        lambda problem, proof: max(fewest_moved(problem), _by_prices(LeastMoved(), problem, proof)),
    ),
    LeastTravel: _Measure(lambda findings: findings.amounts["travel"], partial(_by_prices, LeastTravel())),
    LeastDissimilarity: _Measure(
        lambda findings: findings.amounts["dissimilarity"], partial(_by_prices, LeastDissimilarity())
    ),
    FewestCutEdges: _Measure(lambda findings: findings.measures["cut_edges"], lambda problem, _: None),
    FewestPieces: _Measure(
        lambda findings: findings.measures["extra_pieces"],
        lambda problem, proof: fewest_pieces(problem, proof.clusters),
    ),
}


def amount_of(objective: Objective, findings: Findings) -> int:
    return _MEASURES[type(objective)].amount(findings)


def value_of(objective: Objective, problem: Problem, findings: Findings) -> int | float | None:
    """Return the plan's value. It is None if a trip has no cost, or no district has a margin."""
    if isinstance(objective, Margin) and not findings.balanced.any():
        return None
    if isinstance(objective, LeastTravel) and objective.name not in findings.amounts:
        return None
    return objective.value(problem, amount_of(objective, findings))


def bound_on(objective: Objective, problem: Problem, certificate: Certificate) -> int | None:
    """Return an amount that no plan improves on, or None. The certificate must have been verified."""
    return _MEASURES[type(objective)].bound(problem, certificate)
