"""Judge a plan, and a certificate, that anyone made."""

from collections.abc import Mapping
from typing import Any, Never, Unpack

from evenward.api.comparing import beside, problem_and_other
from evenward.api.jobs import configured, job_on, with_job
from evenward.api.presenting import presentation_of
from evenward.api.proofs import proven_facts
from evenward.api.request import warn_if_no_population
from evenward.api.results import Verdict
from evenward.errors import warn
from evenward.io.containers.files import PathLike
from evenward.io.plans.assignments import read_plan
from evenward.io.plans.certificates import read_certificate
from evenward.model.certificate import Certificate
from evenward.model.keywords import CheckKeywords, given_in, lists_keywords
from evenward.model.region import Region
from evenward.report.checked_plan import CheckedPlan
from evenward.report.crossings import water_warning
from evenward.verify.certificate import find_fault
from evenward.verify.objectives import fault_in_bounds
from evenward.verify.plan import check_plan


@lists_keywords(CheckKeywords)
def check(
    region: Region,
    plan: PathLike | Mapping[Any, Any],
    *,
    certificate: PathLike | Mapping[str, Any] | None = None,
    compare: Any = None,
    config: PathLike | None = None,
    **rules: Unpack[CheckKeywords[Never]],
) -> Verdict:
    """Check a plan, given as a file, a column's name or a mapping from unit id to district, exactly.

    With a `certificate`, as a file or its JSON, its claim is verified too, and gives the `objective` its
    bound. `compare` is another plan, or a result, to show beside this one. `config` is a saved job or a
    result's JSON, which gives any rule that is left out.
    """
    asked, compare = configured(config, rules, compare, CheckKeywords)
    named = given_in(asked, CheckKeywords)
    problem, other = problem_and_other(region, named, compare)
    given, faults, _ = read_plan(region, plan, named.get("plan_column"), problem.districts)
    proof = None if certificate is None else read_certificate(region, certificate)
    checked = CheckedPlan(problem, given, check_plan(problem, given))
    faults += [fault for _, fault in checked.findings.faults]
    warn_if_no_population(named)
    if crossings := water_warning(checked):
        warn(crossings)
    if isinstance(proof, Certificate) and problem.has_balance:
        proof = find_fault(problem, proof) or proof
    if isinstance(proof, Certificate):
        proof = fault_in_bounds(problem, proof) or proof
    if isinstance(proof, str):
        faults.append(proof)
    proven = proven_facts(checked, proof if isinstance(proof, Certificate) else None)
    verdict = Verdict(checked, **checked.facts(), **proven, valid=not faults, faults=faults)
    job = job_on(region, asked | {"compare": compare}, plan=plan, certificate=certificate)
    return with_job(beside(verdict, other), job, presentation_of(region, named))
