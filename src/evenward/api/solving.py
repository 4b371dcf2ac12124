"""Find a plan, verify it, and say how good it is."""

import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, Never, Unpack

from evenward.api.comparing import beside, problem_and_other
from evenward.api.keywords import SolveKeywords, given_in, lists_keywords
from evenward.api.proofs import bounded_objectives, certified_bounds, proven_facts
from evenward.api.request import Search, make_search, warn_if_no_population, warn_of_sites_outside_their_zones
from evenward.api.results import Result
from evenward.errors import some, warn
from evenward.io.containers.files import PathLike
from evenward.io.outputs.atomic import check_outputs
from evenward.jit.stopwatch import search_time
from evenward.methods.common.budget import Outcome, Standing
from evenward.methods.common.clock import supervise
from evenward.methods.common.cluster import connect
from evenward.methods.common.locks import locked_districts
from evenward.methods.common.pooled import count_multipliers, pooled_certificate
from evenward.methods.registry import METHODS
from evenward.model.certificate import Certificate
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.sites import Sites
from evenward.model.multipliers import Multipliers
from evenward.model.objectives import OBJECTIVES, Count, LeastMoved, Objective, Weight
from evenward.model.problem import Problem
from evenward.model.progress import Progress
from evenward.model.region import Region
from evenward.report.checked_plan import CheckedPlan
from evenward.verify.assignment_bound import fault_in, least_amount
from evenward.verify.certificate import make_verifiable
from evenward.verify.objectives import amount_of
from evenward.verify.plan import Findings, check_plan

#: The search ends early by what verifying and writing take for each unit, but keeps most of its time.
_SECONDS_A_UNIT, _LEAST_PART_FOR_SEARCH = 8e-6, 0.7
#: A first whole plan may be sought for so many seconds past the limit, and so many more for each unit.
_OVERTIME, _OVERTIME_A_UNIT = 1.5, 2e-5


@lists_keywords(SolveKeywords)
def solve(
    region: Region,
    *,
    certificate: PathLike | None = None,
    compare: Any = None,
    progress: Callable[[Progress], None] | None = None,
    **keywords: Unpack[SolveKeywords[Never]],
) -> Result:
    """Cover as much of the region's weight as possible with disjoint balanced districts.

    With `districts` the plan is whole, and `objective` may ask instead for the highest `count` of balanced
    districts, the fewest people `moved`, the fewest `cut-edges`, the least `travel` or `dissimilarity`, or
    several of these in order. Balance needs one of `min_share` and `c`. The search stops at a proven `gap`,
    at the `time_limit`, or on Ctrl-C. Its plan is always valid; if it finds no whole plan, it raises
    NoPlanError.
    `certificate` is a path to write the proof to. `compare` is a plan or a result to show beside this one.
    `progress` is called several times a second.

    >>> import evenward, networkx
    >>> street = networkx.path_graph("abcd")
    >>> for house, red in zip(street, (9, 1, 9, 9)):
    ...     street.nodes[house].update(red=red, blue=10 - red)
    >>> result = solve(evenward.read(street, groups=["red", "blue"]), min_share="35%")
    >>> result.covered, result.status, result.assignment
    (30, 'optimal', {'a': 1, 'b': 1, 'c': 1})
    """
    given = given_in(keywords, SolveKeywords)
    problem, other = problem_and_other(region, given, compare)
    search = make_search(problem, given)
    check_outputs([] if certificate is None else [certificate])
    warn_if_no_population(given)
    warn_of_sites_outside_their_zones(problem)
    with connect(given.get("scheduler")) as cluster:
        search.budget.cluster = cluster
        result = beside(run_search(problem, search, progress), other)
    _warn_if_locked_districts_grew(result._checked)
    if certificate is not None:
        result.write_certificate(certificate)
    return result


def _warn_if_locked_districts_grew(checked: CheckedPlan) -> None:
    if sites := checked.problem.get(Sites):
        gains, locked = (
            set(checked.plan.labels[sites.fixed.values < 0].tolist()),
            locked_districts(checked.problem),
        )
        if grown := [name for at, name in enumerate(sites.names) if locked[at] and at in gains]:
            warn(
                f"The units that `sites=` lists would do for {some(grown)}, but the plan adds others, as the "
                "rule allows. A lower `tolerance=` leaves less room for that."
            )


def run_search(
    problem: Problem, search: Search, progress: Callable[[Progress], None] | None = None
) -> Result:
    started, region, budget, chosen = time.monotonic(), problem.region, search.budget, METHODS[search.method]
    seconds = search.seconds
    budget.deadline = search_time() + max(
        seconds - _SECONDS_A_UNIT * region.units, _LEAST_PART_FOR_SEARCH * seconds
    )
    budget.overtime = _OVERTIME + _OVERTIME_A_UNIT * region.units

    counting = count_multipliers(problem)
    # Before the search, every bound but the weight's is known. That on moves can rule out a cap on them.
    bounded = bounded_objectives(problem) - {Weight()}
    if problem.get(Moved) and (problem.districts or 0) <= region.units:
        bounded.add(LeastMoved())
    budget.bounds = certified_bounds(problem, Certificate(1, [], count_multipliers=counting), bounded)

    budget.prove = partial(_proven_by, problem)

    def tick(compiling: bool) -> None:
        if progress:
            seconds, standing = time.monotonic() - started, budget.best_standing()
            progress(
                Progress(seconds, compiling, **_progress_of(problem, standing, budget.bounds.get(Count.name)))
            )

    run = chosen.run_for_auto if search.auto else chosen.run
    outcome, ending = supervise(lambda: run(problem, budget, search.tuning), budget, tick)
    proof = replace(
        _best_certificate(problem, outcome), count_multipliers=counting, bounds=outcome.multipliers
    )
    problem, first = problem.having(*outcome.caps), problem.objectives[0]
    findings = check_plan(problem, outcome.plan)
    bounds = budget.bounds | {Weight.name: _weight_bound(region, proof, outcome, findings.covered)}
    # The gap of the count is always measured from `count_bound`, which the certificate proves.
    certified = dict(bounds)
    if outcome.optimum is not None and first != Count():
        bounds[first.name] = outcome.optimum
    _require_right(outcome, findings, bounds)

    amount, bound = amount_of(first, findings), bounds.get(first.name)
    gap = None if bound is None else Fraction(abs(bound - amount), max(bound, amount, 1))
    met = None if gap is None else "optimal" if gap == 0 else "gap" if gap <= budget.gap else None
    checked = CheckedPlan(problem, outcome.plan, findings)
    return Result(
        checked,
        **checked.facts(),
        **proven_facts(checked, proof, certified, bounds),
        upper_bound=region.number(bounds[Weight.name]) if problem.has_balance else None,
        gap=None if gap is None else float(gap),
        status=ending if ending == "interrupted" else met or ending,
        hurried=outcome.hurried and ending == "time-limit" and not met,
        method=outcome.method,
        guarantee=outcome.guarantee,
        seed=budget.seed,
        seconds=round(time.monotonic() - started, 3),
        _certificate=proof,
        objective=first.name,
        fractional=outcome.fractional,
    )


def _proven_by(problem: Problem, objective: Objective | None, multipliers: Multipliers) -> int:
    """Return the bound that `check` would find from these multipliers."""
    if fault := fault_in(problem, objective, multipliers):
        raise AssertionError(f"the search's own proof is false, which is a bug: {fault}")
    return least_amount(problem, objective, multipliers)


def _progress_of(problem: Problem, standing: Standing | None, count_bound: int | None) -> dict[str, Any]:
    facts: dict[str, Any] = {}
    if standing and problem.has_balance:
        covered, bound = problem.region.number(standing.covered), problem.region.number(standing.bound)
        facts |= {"covered": covered, "upper_bound": bound}
        facts |= {"balanced_districts": standing.balanced, "count_bound": count_bound}
    if standing and standing.amount is not None:
        first = problem.objectives[0]
        facts |= {"objective": first.name, "value": first.value(problem, standing.amount)}
    return facts


def _weight_bound(region: Region, proof: Certificate, outcome: Outcome, covered: int) -> int:
    bound = proof.bound(region) if outcome.bound is None else min(proof.bound(region), outcome.bound)
    if outcome.guarantee is not None and outcome.guarantee != 1:
        bound = min(bound, int(Fraction(outcome.guarantee * (1 + 1e-12)) * covered))
    return bound


def _require_right(outcome: Outcome, findings: Findings, bounds: dict[str, int]) -> None:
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
