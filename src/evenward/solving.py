"""Find a plan, verify it, and say how good it is."""

import time
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, Unpack

from evenward.io.files import PathLike
from evenward.io.outputs import check_outputs
from evenward.jobs import Job, prepare
from evenward.methods.cluster import connect
from evenward.methods.pooled import pooled_certificate
from evenward.methods.table import METHODS
from evenward.methods.task import Outcome
from evenward.model.certificate import Certificate
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.progress import Progress
from evenward.model.region import Region
from evenward.model.requests import RuleWords
from evenward.model.rules import Rules
from evenward.model.settings import Number
from evenward.report.case import Case
from evenward.results import Result
from evenward.verify.certificate import make_verifiable
from evenward.verify.plan import examine


def solve(
    region: Region,
    *,
    method: str = "auto",
    epsilon: Number | None = None,
    gap: Number = "0.1%",
    time_limit: Number | None = None,
    steps: int | None = None,
    start: PathLike | Mapping[Any, Any] | None = None,
    max_moved: Number | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    certificate: PathLike | None = None,
    progress: Callable[[Progress], None] | None = None,
    **rule_words: Unpack[RuleWords],
) -> Result:
    """Cover as much of the region's weight as possible with disjoint balanced districts.

    The rules are keywords too: `min_share` or `c`, and any of the others in `RuleWords`.
    The search stops at a proven `gap`, after `time_limit` seconds (60, or none with `steps`), or on
    Ctrl-C. Its plan is always valid; if it finds no whole plan, it raises NoPlanError.
    `certificate` is a path to write the proof to. `scheduler` is a Dask cluster's address.
    `progress` is called several times a second.

    >>> import evenward, networkx
    >>> street = networkx.path_graph("abcd")
    >>> for house, red in zip(street, (9, 1, 9, 9)):
    ...     street.nodes[house].update(red=red, blue=10 - red)
    >>> result = solve(evenward.read(street, groups=["red", "blue"]), min_share="35%")
    >>> result.covered, result.status, result.assignment
    (30, 'optimal', {'a': 1, 'b': 1, 'c': 1})
    """
    job = prepare(
        region,
        method=method,
        epsilon=epsilon,
        gap=gap,
        time_limit=time_limit,
        steps=steps,
        start=start,
        max_moved=max_moved,
        seed=seed,
        workers=workers,
        **rule_words,
    )
    check_outputs([] if certificate is None else [certificate])
    with connect(scheduler) as cluster:
        job.budget.cluster = cluster
        result = carry_out(region, job, progress)
    if certificate is not None:
        result.write_certificate(certificate)
    return result


def carry_out(region: Region, job: Job, progress: Callable[[Progress], None] | None = None) -> Result:
    started, rules, budget, chosen = time.monotonic(), job.rules, job.budget, METHODS[job.method]
    # Verifying and writing a large plan takes time too.
    budget.deadline = started + max(job.seconds - 8e-6 * region.units, 0.7 * job.seconds)

    def tick(compiling: bool) -> None:
        if progress:
            standing = map(region.number, budget.standing()) if budget.standing else ()
            progress(Progress(time.monotonic() - started, compiling, *standing))

    from evenward.methods.clock import supervise  # Numba loads only once the input has passed.

    outcome, ending = supervise(lambda: chosen.run(region, rules, budget), budget, tick)
    proof, rules = _best_certificate(region, rules, outcome), outcome.rules or rules
    findings = examine(region, rules, outcome.plan)
    covered, bound = findings.covered, proof.bound(region)
    if outcome.bound is not None:
        bound = min(bound, outcome.bound)
    if outcome.guarantee is not None and outcome.guarantee != 1:
        bound = min(bound, int(Fraction(outcome.guarantee * (1 + 1e-12)) * covered))
    if findings.faults or covered > bound:
        raise AssertionError(
            f"{chosen.name} gave a wrong answer, which is a bug: {findings.faults[:3] or 'a false bound'}"
        )
    reached = Fraction(bound - covered, bound or 1)
    met = "optimal" if reached == 0 else "gap" if reached <= budget.gap else None
    case = Case(region, rules, outcome.plan, findings)
    return Result(
        case,
        **case.facts(),
        certified_bound=region.number(proof.bound(region)),
        upper_bound=region.number(bound),
        gap=float(reached),
        status=ending if ending == "interrupted" else met or ending,
        method=chosen.name,
        guarantee=outcome.guarantee,
        moved=_moved(rules, budget.start, outcome.plan),
        seed=budget.seed,
        seconds=round(time.monotonic() - started, 3),
        _certificate=proof,
        fractional=outcome.fractional,
    )


def _best_certificate(region: Region, rules: Rules, outcome: Outcome) -> Certificate:
    """The lowest certificate that `check` will accept. Making one verifiable may raise it."""
    proofs = list(outcome.certificates)
    if not any(proof.multipliers for proof in proofs):
        proofs.append(pooled_certificate(region, rules))
    first, *others = sorted(proofs, key=lambda proof: proof.bound(region))
    best = make_verifiable(region, rules, first)
    for other in others:
        if other.bound(region) < best.bound(region):
            best = min(best, make_verifiable(region, rules, other), key=lambda proof: proof.bound(region))
    return best


def _moved(rules: Rules, start: Plan | None, plan: Plan) -> float | None:
    """The share of the population that had a district at the start, and has another now."""
    if start is None or rules.population is None:
        return None
    people = rules.population.values
    return int(people[(start.labels != UNCOVERED) & (start.labels != plan.labels)].sum()) / max(
        1, int(people.sum())
    )
