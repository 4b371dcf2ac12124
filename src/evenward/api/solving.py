"""Find a plan, verify it, and say how good it is."""

import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any, Never, Unpack

from evenward.api.comparing import beside, read_other
from evenward.api.keywords import SolveKeywords, given_in, shows
from evenward.api.request import Search, make_problem, make_search, warn_if_no_population
from evenward.api.results import Result
from evenward.errors import some, warn
from evenward.io.containers.files import PathLike
from evenward.io.outputs.atomic import check_outputs
from evenward.jit.stopwatch import search_time
from evenward.methods.common.budget import Outcome
from evenward.methods.common.clock import supervise
from evenward.methods.common.cluster import connect
from evenward.methods.common.pooled import count_multipliers, pooled_certificate
from evenward.methods.registry import METHODS
from evenward.model.certificate import Certificate
from evenward.model.constraints.sites import Sites
from evenward.model.objective import Objective
from evenward.model.problem import Problem
from evenward.model.progress import Progress
from evenward.model.region import Region
from evenward.report.checked_plan import CheckedPlan
from evenward.verify.certificate import make_verifiable
from evenward.verify.count_bound import most_balanced
from evenward.verify.plan import check_plan

#: The search ends early by what verifying and writing take for each unit, but keeps most of its time.
_SECONDS_A_UNIT, _LEAST_PART_FOR_SEARCH = 8e-6, 0.7


@shows(SolveKeywords)
def solve(
    region: Region,
    *,
    certificate: PathLike | None = None,
    compare: Any = None,
    progress: Callable[[Progress], None] | None = None,
    **keywords: Unpack[SolveKeywords[Never]],
) -> Result:
    """Cover as much of the region's weight as possible with disjoint balanced districts.

    With `districts` the plan is whole, and `objective="count"` asks for the most balanced districts instead.
    One of `min_share` and `c` is required. The search stops at a proven `gap`, at the `time_limit`, or on
    Ctrl-C. Its plan is always valid; if it finds no whole plan, it raises NoPlanError.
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
    problem = make_problem(region, given)
    search = make_search(problem, given)
    other = read_other(problem, compare, given)
    check_outputs([] if certificate is None else [certificate])
    warn_if_no_population(given)
    with connect(given.get("scheduler")) as cluster:
        search.budget.cluster = cluster
        result = beside(run_search(problem, search, progress), other)
    _warn_if_locked_districts_grew(result._checked)
    if certificate is not None:
        result.write_certificate(certificate)
    return result


def _warn_if_locked_districts_grew(checked: CheckedPlan) -> None:
    if sites := checked.problem.get(Sites):
        from evenward.methods.annealing.whole.apportionment import locked_districts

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

    counting = count_multipliers(problem) if problem.districts else ()
    budget.count_bound = most_balanced(problem, counting) if problem.districts else None

    def tick(compiling: bool) -> None:
        if progress:
            now = budget.best_standing()
            standing = (region.number(now.covered), region.number(now.bound), *now[2:]) if now else ()
            progress(Progress(time.monotonic() - started, compiling, *standing))

    run = chosen.run_for_auto if search.auto else chosen.run
    outcome, ending = supervise(lambda: run(problem, budget, search.tuning), budget, tick)
    proof, problem = _best_certificate(problem, outcome), problem.having(*outcome.caps)
    findings = check_plan(problem, outcome.plan)
    covered, bound = findings.covered, proof.bound(region)
    if outcome.bound is not None:
        bound = min(bound, outcome.bound)
    if outcome.guarantee is not None and outcome.guarantee != 1:
        bound = min(bound, int(Fraction(outcome.guarantee * (1 + 1e-12)) * covered))
    balanced = int(findings.balanced.sum())
    most = balanced if budget.count_bound is None else budget.count_bound
    if findings.faults or covered > bound or balanced > most:
        raise AssertionError(
            f"{outcome.method} gave a wrong answer, which is a bug: {findings.faults[:3] or 'a false bound'}"
        )
    score, best = (balanced, most) if problem.objective is Objective.COUNT else (covered, bound)
    reached = Fraction(best - score, best or 1)
    met = "optimal" if reached == 0 else "gap" if reached <= budget.gap else None
    checked = CheckedPlan(problem, outcome.plan, findings)
    return Result(
        checked,
        **checked.facts(),
        certified_bound=region.number(proof.bound(region)),
        upper_bound=region.number(bound),
        gap=float(reached),
        status=ending if ending == "interrupted" else met or ending,
        method=outcome.method,
        guarantee=outcome.guarantee,
        seed=budget.seed,
        seconds=round(time.monotonic() - started, 3),
        _certificate=replace(proof, count_multipliers=counting),
        objective=problem.objective.value,
        count_bound=budget.count_bound,
        fractional=outcome.fractional,
    )


def _best_certificate(problem: Problem, outcome: Outcome) -> Certificate:
    """The lowest certificate that `check` will accept. Making one verifiable may raise it."""
    region, proofs = problem.region, list(outcome.certificates)
    if not any(proof.multipliers for proof in proofs):
        proofs.append(pooled_certificate(problem))
    first, *others = sorted(proofs, key=lambda proof: proof.bound(region))
    best = make_verifiable(problem, first)
    for other in others:
        if other.bound(region) < best.bound(region):
            best = min(best, make_verifiable(problem, other), key=lambda proof: proof.bound(region))
    return best
