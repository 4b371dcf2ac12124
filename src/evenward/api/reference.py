"""Take rules from the plan that `rules_from` names."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from evenward.errors import InputError, counted, keyword, shorten, some, warn
from evenward.model.completion import completed
from evenward.model.constraints.base import Given
from evenward.model.constraints.places import Places
from evenward.model.constraints.population import labels_of
from evenward.model.constraints.sites import Sites
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.problem import Problem
from evenward.model.region import Region
from evenward.verify.plan import check_plan

#: A tolerance that no district can break.
_ANY_DEVIATION = f"{10**40}/1"
#: Of a result's rules, these are measured on its plan or go without saying.
_TAKEN = {
    "districts",
    "tolerance",
    "max_cut_edges",
    "max_splits",
    "max_extra_pieces",
    "shape",
    "travel_column",
}


def _measuring(plan: Plan, given: Given) -> dict[str, Any]:
    """Return keywords that measure a plan by the columns that were given, and that no whole plan breaks."""
    columns = {
        name: given[name] for name in ("min_share", "c", "population", "keep_together") if name in given
    }
    if given.get("keep_islands"):
        columns |= {"keep_islands": True, "rules_from": plan}
    return columns | {"districts": len(plan.names), "tolerance": _ANY_DEVIATION}


def with_empty_units_placed(region: Region, plan: Plan, given: Given) -> Plan:
    """Return the plan with a district for each unit that has neither one nor any people, as water has."""
    if not (left := plan.labels == UNCOVERED).any():
        return plan
    problem = Problem.build(region, _measuring(plan, given))
    if problem.people.values[left].any():
        return plan
    places = [kind.values for kind in rule.kinds] if (rule := problem.get(Places)) else []
    ids = [region.ids[unit] for unit in np.flatnonzero(left).tolist()]
    warn(
        f"The `rules_from=` plan leaves {counted(len(ids), 'unit')} with no people in no district "
        f"({some(ids)}). Each joins one beside it before the rules are measured."
    )
    return replace(plan, labels=completed(region.graph, plan.labels, places))


def rules_kept_by(region: Region, plan: Plan, given: Given) -> dict[str, Any]:
    """Return the tightest rules that this plan keeps, for the columns that the keywords name."""
    measuring, districts, sites = _measuring(plan, given), len(plan.names), given.get("sites")
    loose = Problem.build(region, measuring)
    if sites and sites.sizes:
        districts = len(sites.sizes)
        sized = Problem.build(region, measuring | {"sites": sites, "districts": districts})
        labels = labels_of(plan, sized)
        # The deviations are from the sites' own ideals. That the plan may lack their units is no matter here.
        if districts == len(plan.names) > labels.max():
            rule = sized.the(Sites)
            free = replace(rule, fixed=replace(rule.fixed, values=rule.fixed.values.clip(-1, -1)))
            loose, plan = sized.having(free), Plan(labels, rule.names)
    findings = check_plan(loose, plan)
    if findings.faults:
        raise InputError(
            "The `rules_from=` plan is no valid whole plan, so it has no rules to give. "
            f"{findings.faults[-1][1]} Mend it, or give the rules themselves."
        )
    if given.get("districts", districts) != len(plan.names):
        warn(
            f"The `rules_from=` plan has {len(plan.names):,} districts, and its caps may not suit another "
            "number. `max_cut_edges=` and the others override them."
        )
    return {"districts": districts} | findings.tightest


def warn_of_rules_left_behind(rules: Mapping[str, Any], given: Given) -> None:
    """Warn of the rules that a result was drawn under, and that its plan alone does not pass on."""
    asked = given.keys() | ({"min_share"} if "c" in given else set())
    if left := [
        f"{keyword(shorten(name))} {_in_words(rules[name])}".strip()
        for name in rules
        if name not in asked | _TAKEN
    ]:
        warn(
            f"The `rules_from=` plan was also drawn under these rules, which are not taken from it: "
            f"{'; '.join(left)}. Give any that should still hold."
        )


def _in_words(value: Any) -> str:
    if isinstance(value, list):
        return shorten(" ".join(map(_in_words, value[:20])))
    return "" if value is True or isinstance(value, dict) else shorten(value)
