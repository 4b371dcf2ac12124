"""Judge a plan, and a certificate, that anyone made."""

from collections.abc import Mapping
from typing import Any

from evenward.io.certificates import read_certificate
from evenward.io.files import PathLike
from evenward.io.plans import read_plan
from evenward.model.region import Region
from evenward.model.rules import make_rules
from evenward.model.settings import Number
from evenward.results import Case, Verdict
from evenward.verify.certificate import find_fault
from evenward.verify.plan import examine


def check(
    region: Region,
    plan: PathLike | Mapping[Any, Any],
    *,
    min_share: Number | None = None,
    c: Number | None = None,
    shape: str | None = None,
    max_units: int | None = None,
    certificate: PathLike | Mapping[str, Any] | None = None,
) -> Verdict:
    """Check a plan, given as a file or a mapping from unit id to district, in exact arithmetic.

    With a `certificate`, as a file or its JSON, its claim is verified too.
    """
    rules = make_rules(region, min_share=min_share, c=c, shape=shape, max_units=max_units)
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
    return Verdict(**case.facts(), certified_bound=bound, valid=not faults, faults=faults)
