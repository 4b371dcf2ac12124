"""Judge a plan, and a certificate, that anyone made."""

from collections.abc import Mapping
from typing import Any, Unpack

from evenward.io.certificates import read_certificate
from evenward.io.files import PathLike
from evenward.io.plans import read_plan
from evenward.model.region import Region
from evenward.model.requests import RuleWords, make_rules
from evenward.report.case import Case
from evenward.results import Verdict
from evenward.verify.certificate import find_fault
from evenward.verify.plan import examine


def check(
    region: Region,
    plan: PathLike | Mapping[Any, Any],
    *,
    certificate: PathLike | Mapping[str, Any] | None = None,
    **rule_words: Unpack[RuleWords],
) -> Verdict:
    """Check a plan, given as a file, a column's name or a mapping from unit id to district, exactly.

    The rules are `solve`'s. With a `certificate`, as a file or its JSON, its claim is verified too.
    """
    rules = make_rules(region, **rule_words)
    given, faults = read_plan(region, plan)
    proof = None if certificate is None else read_certificate(region, certificate)
    findings = examine(region, rules, given)
    faults += [fault for _, fault in findings.faults]
    bound = None
    if isinstance(proof, str):
        faults.append(proof)
    elif proof is not None:
        if fault := find_fault(region, rules, proof):
            faults.append(fault)
        else:
            bound = region.number(proof.bound(region))
    case = Case(region, rules, given, findings)
    return Verdict(case, **case.facts(), certified_bound=bound, valid=not faults, faults=faults)
