"""Run one search, verify its plan, and say how good that is."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

from evenward.api.proofs import bounded_objectives, certified_bounds, proven_facts
from evenward.api.request import Search
from evenward.api.results import Result
from evenward.jit.stopwatch import search_time
from evenward.methods.common.budget import Budget, Outcome, Standing
from evenward.methods.common.clock import Ending, supervise
from evenward.methods.common.pooled import count_multipliers, pooled_certificate
from evenward.methods.registry import METHODS
from evenward.model.certificate import Certificate
from evenward.model.constraints.moved import Moved
from evenward.model.multipliers import ClusterPrices, Multipliers
from evenward.model.naming import named_plan
from evenward.model.objectives import OBJECTIVES, Count, LeastMoved, Objective, Weight
from evenward.model.problem import Problem
from evenward.model.progress import Progress
from evenward.model.region import Region
from evenward.report.checked_plan import CheckedPlan
from evenward.verify.assignment_bound import fault_in, least_amount
from evenward.verify.certificate import make_verifiable
from evenward.verify.objectives import amount_of
from evenward.verify.pieces_bound import fault_in_clusters, fewest_pieces
from evenward.verify.plan import Findings, check_plan

#: The search ends early by what verifying and writing take for each unit, but keeps most of its time.
_SECONDS_A_UNIT, _LEAST_PART_FOR_SEARCH = 8e-6, 0.7
#: A first whole plan may be sought for so many seconds past the limit, and so many more for each unit.
_OVERTIME, _OVERTIME_A_UNIT = 1.5, 2e-5


@dataclass(frozen=True)
class Proven:
    """What a search proved of its `problem`, which has any caps that it chose.

    The `bounds` are amounts by objective. The certificate alone proves those that are `certified`.
    """

    problem: Problem
    certificate: Certificate
    certified: dict[str, int]
    bounds: dict[str, int]


def run_search(
    problem: Problem, search: Search, progress: Callable[[Progress], None] | None = None
) -> Result:
    started = time.monotonic()
    return result_of(*first_search(problem, search, progress, started), search.budget, started)


def first_search(
    problem: Problem, search: Search, progress: Callable[[Progress], None] | None, started: float
) -> tuple[Proven, Outcome, Ending]:
    """Find a plan, and prove the bounds."""
    region, budget = problem.region, search.budget
    set_deadline(search, region)
    budget.overtime = _OVERTIME + _OVERTIME_A_UNIT * region.units
    counting = count_multipliers(problem)
    # Before the search, every bound but the weight's is known. That on moves can rule out a cap on them.
    bounded = bounded_objectives(problem) - {Weight()}
    if problem.get(Moved) and (problem.districts or 0) <= region.units:
        bounded.add(LeastMoved())
    budget.bounds = certified_bounds(problem, Certificate(1, [], count_multipliers=counting), bounded)

    outcome, ending = supervised(problem, search, progress, started)
    proof = replace(
        _best_certificate(problem, outcome),
        count_multipliers=counting,
        bounds=outcome.multipliers,
        clusters=outcome.clusters,
    )
    problem, first = problem.having(*outcome.caps), problem.objectives[0]
    certified = budget.bounds | {Weight.name: _weight_bound(problem, proof, outcome)}
    # The gap of the count is always measured from `count_bound`, which the certificate proves.
    exact = {first.name: outcome.optimum} if outcome.optimum is not None and first != Count() else {}
    return Proven(problem, proof, certified, certified | exact), outcome, ending


def set_deadline(search: Search, region: Region) -> None:
    seconds = max(search.seconds - _SECONDS_A_UNIT * region.units, _LEAST_PART_FOR_SEARCH * search.seconds)
    search.budget.deadline = search_time() + seconds


def supervised(
    problem: Problem, search: Search, progress: Callable[[Progress], None] | None, started: float
) -> tuple[Outcome, Ending]:
    """Run the search's method until its budget's deadline."""
    budget, chosen = search.budget, METHODS[search.method]
    budget.prove = partial(_proven_by, problem)

    def tick(compiling: bool) -> None:
        if progress:
            seconds, standing = time.monotonic() - started, budget.best_standing()
            progress(Progress(seconds, compiling, **_progress_of(problem, standing, budget.bounds)))

    run = chosen.run_for_auto if search.auto else chosen.run
    return supervise(lambda: run(problem, budget, search.tuning), budget, tick)


def result_of(proven: Proven, outcome: Outcome, ending: Ending, budget: Budget, started: float) -> Result:
    problem, bounds, first = proven.problem, proven.bounds, proven.problem.objectives[0]
    findings = check_plan(problem, outcome.plan)
    require_right(outcome, findings, bounds)
    amount, bound = amount_of(first, findings), bounds.get(first.name)
    gap = None if bound is None else Fraction(abs(bound - amount), max(bound, amount, 1))
    met = None if gap is None else "optimal" if gap == 0 else "gap" if gap <= budget.gap else None
    checked = CheckedPlan(problem, outcome.plan, findings)
    return Result(
        checked,
        **checked.facts(),
        **proven_facts(checked, proven.certificate, proven.certified, bounds),
        upper_bound=problem.region.number(bounds[Weight.name]) if problem.has_balance else None,
        gap=None if gap is None else float(gap),
        status=ending if ending == "interrupted" else met or ending,
        hurried=outcome.hurried and ending == "time-limit" and not met,
        method=outcome.method,
        guarantee=outcome.guarantee,
        seed=budget.seed,
        seconds=round(time.monotonic() - started, 3),
        _certificate=proven.certificate,
        objective=first.name,
        fractional=outcome.fractional,
    )


def _proven_by(problem: Problem, objective: Objective | None, prices: Multipliers | ClusterPrices) -> int:
    """Return the bound that `check` would find from these prices."""
    if isinstance(prices, ClusterPrices):
        if not (fault := fault_in_clusters(problem, prices)):
            return fewest_pieces(problem, prices)
    elif not (fault := fault_in(problem, objective, prices)):
        return least_amount(problem, objective, prices)
    raise AssertionError(f"the search's own proof is false, which is a bug: {fault}")


def _progress_of(problem: Problem, standing: Standing | None, bounds: Mapping[str, int]) -> dict[str, Any]:
    facts: dict[str, Any] = {}
    if standing and problem.has_balance:
        covered, bound = problem.region.number(standing.covered), problem.region.number(standing.bound)
        facts |= {"covered": covered, "upper_bound": bound}
        facts |= {"balanced_districts": standing.balanced, "count_bound": bounds.get(Count.name)}
    if standing and standing.amount is not None:
        first = problem.objectives[0]
        facts |= {"objective": first.name, "value": first.value(problem, standing.amount)}
        facts |= {"bound": first.value(problem, bounds[first.name])} if first.name in bounds else {}
    if standing and standing.labels is not None:
        facts["_plan"] = partial(named_plan, problem, standing.labels)
    return facts


def _weight_bound(problem: Problem, proof: Certificate, outcome: Outcome) -> int:
    region = problem.region
    bound = proof.bound(region) if outcome.bound is None else min(proof.bound(region), outcome.bound)
    if outcome.guarantee is not None and outcome.guarantee != 1:
        covered = check_plan(problem, outcome.plan).covered
        bound = min(bound, int(Fraction(outcome.guarantee * (1 + 1e-12)) * covered))
    return bound


def require_right(outcome: Outcome, findings: Findings, bounds: dict[str, int]) -> None:
    """Refuse to hand over a plan that breaks a rule, or that beats one of its own bounds."""
    beaten = [
        f"a false bound on {name}"
        for name, bound in bounds.items()
        if OBJECTIVES[name].score(amount_of(OBJECTIVES[name], findings) - bound) < 0
    ]
    if findings.faults or beaten:
        raise AssertionError(
            f"{outcome.method} gave a wrong answer, which is a bug: {findings.faults[:3] or beaten}"
        )


def _best_certificate(problem: Problem, outcome: Outcome) -> Certificate:
    """Return the lowest certificate that `check` will accept. Making one verifiable may raise it."""
    if not problem.has_balance:
        return pooled_certificate(problem)
    region, proofs = problem.region, list(outcome.certificates)
    if not any(proof.multipliers for proof in proofs):
        proofs.append(pooled_certificate(problem))
    first, *others = sorted(proofs, key=lambda proof: proof.bound(region))
    best = make_verifiable(problem, first)
    for other in others:
        if other.bound(region) < best.bound(region):
            best = min(best, make_verifiable(problem, other), key=lambda proof: proof.bound(region))
    return best
