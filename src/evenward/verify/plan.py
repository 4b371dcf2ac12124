"""Judge a plan against every constraint of its problem, in exact arithmetic."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from evenward.errors import shorten
from evenward.model.arrays import Bools, Exact, Ints
from evenward.model.constraints.travel import Travel
from evenward.model.plan import Plan
from evenward.model.problem import Problem
from evenward.verify.constraints import checker_of
from evenward.verify.findings import Districts, Finding, Limit


@dataclass(frozen=True, eq=False)
class Findings:
    """Each district's size, scaled counts and balance, and all the checks' findings together.

    A fault is listed under its district, or under None.
    """

    sizes: Ints
    counts: Exact
    balanced: Bools
    measures: dict[str, Any]
    amounts: dict[str, int]
    by_district: dict[str, list[Any]]
    faults: list[tuple[int | None, str]]
    tightest: dict[str, object]
    limits: list[Limit]
    trips: Exact | None  # each unit's scaled travel, or −1

    @property
    def covered(self) -> int:
        return int(self.counts[self.balanced].sum())


def check_plan(problem: Problem, plan: Plan) -> Findings:
    districts = Districts(problem, plan)
    found = [checker_of(type(rule)).check(rule, districts) for rule in problem.constraints]
    balanced = np.full(len(plan.names), problem.has_balance)
    for finding in found:
        balanced &= finding.balanced
    faults: list[tuple[int | None, str]] = [
        (district, f"{problem.words.district.capitalize()} {shorten(plan.names[district])} {fault}.")
        for district, fault in sorted(fault for finding in found for fault in finding.district_faults)
    ]
    faults += [(None, fault) for finding in found for fault in finding.plan_faults]
    measures = {name: value for finding in found for name, value in finding.measures.items()}
    amounts = {name: amount for finding in found for name, amount in finding.amounts.items()}
    columns = {name: values for finding in found for name, values in finding.by_district.items()}
    tightest = {name: value for finding in found for name, value in finding.tightest.items()}
    limits = [_with_a_spot(limit, finding, plan) for finding in found for limit in finding.limits]
    trips = districts.trips if problem.get(Travel) else None
    return Findings(
        districts.sizes,
        districts.counts,
        balanced,
        measures,
        amounts,
        columns,
        faults,
        tightest,
        limits,
        trips,
    )


def _with_a_spot(limit: Limit, finding: Finding, plan: Plan) -> Limit:
    """Return a broken limit that marks no units of its own with those of the districts at fault."""
    if limit.kept or limit.spot is not None or not finding.district_faults:
        return limit
    return limit._replace(spot=np.isin(plan.labels, [district for district, _ in finding.district_faults]))
