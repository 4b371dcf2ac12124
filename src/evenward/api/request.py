"""A user's keywords, checked and turned into a problem and a search."""

import os
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from evenward.api.presenting import with_labels
from evenward.api.reference import rules_kept_by, warn_of_rules_left_behind, with_empty_units_placed
from evenward.errors import InputError, counted, keyword, shorten, some, warn
from evenward.io.plans.assignments import read_plan
from evenward.io.plans.sites import read_sites
from evenward.io.plans.straight_lines import straight_lines
from evenward.io.plans.travel_tables import read_travel
from evenward.methods.common.budget import Budget
from evenward.methods.common.zoning import is_zoned
from evenward.methods.registry import choose
from evenward.model.arrays import Bools
from evenward.model.constraints.base import Given
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.sites import Sites
from evenward.model.constraints.travel import TRAVEL_RULES
from evenward.model.constraints.whole_plan import INSTEAD_OF_TOLERANCE
from evenward.model.keywords import USUAL_EPSILON, USUAL_SECONDS, SolveKeywords
from evenward.model.numbers import Number, fraction, share, whole
from evenward.model.objectives import LeastTravel, objective_names
from evenward.model.options import options_of
from evenward.model.plan import Plan
from evenward.model.problem import Problem, require_region
from evenward.model.region import Region
from evenward.model.travel_costs import TravelCosts


@dataclass(frozen=True)
class Search:
    """The settings with which a problem is to be solved. `tuning`, if set, replaces the method's own.

    If `auto` picked the method, another may take over from it.
    """

    method: str
    seconds: float
    budget: Budget
    tuning: object = None
    auto: bool = False

    @property
    def halt(self) -> Bools:
        return self.budget.halt

    def on_one_core(self) -> "Search":
        return replace(self, budget=replace(self.budget, workers=1))

    def settings(self) -> dict[str, Any]:
        """Return all that decides the result, besides the problem."""
        chosen = {name: getattr(self.budget, name) for name in ("gap", "seed", "epsilon", "steps")}
        return chosen | {"method": self.method, "seconds": self.seconds}


def make_problem(region: Region, given: Given) -> Problem:
    """Read the files that the keywords name, and fit the rules to the region."""
    region = require_region(region)
    read: dict[str, Any] = dict(given)
    for name, option in options_of(SolveKeywords).items():
        if name in given and option.choices and given[name] not in option.choices:
            raise InputError(
                f"{keyword(name)} is '{shorten(given[name])}'. Give {' or '.join(option.choices)}."
            )
        if name in given and option.plan:
            read[name] = _read_named_plan(region, name, given)
    if "travel_column" in given and "travel" not in given:
        raise InputError("`travel_column=` names a column of a travel table. Give that with `travel=`.")
    if "site_column" in given and "sites" not in given:
        raise InputError("`site_column=` names a column of the sites' file. Give that with `sites=`.")
    if "sites" in given:
        alone = not given.keys() & {"districts", "rules_from"}
        read["sites"] = read_sites(region, given["sites"], given.get("site_column"), alone=alone)
        read["travel_costs"] = travel_costs(region, given, read["sites"])
        read["travel_needed"] = _asks_for_travel(given)
    if "rules_from" in read:
        read["rules_from"] = with_empty_units_placed(region, read["rules_from"], read)
        kept = rules_kept_by(region, read["rules_from"], read)
        if given.keys() & INSTEAD_OF_TOLERANCE:
            del kept["tolerance"]
        read = kept | read
    problem = Problem.build(region, read)
    if (
        "sites" in read
        and "start" in read
        and "districts" not in read
        and not (read["sites"].sizes and is_zoned(problem))  # The report names the sites that open and close.
        and len(read["start"].names) != problem.districts
    ):
        warn(
            f"The plan is to have {counted(problem.districts or 0, 'district')}, one for each site, and the "
            f"`start=` plan has {len(read['start'].names):,}. `districts=` asks for another number."
        )
    return with_labels(problem, given["label"]) if "label" in given else problem


def warn_of_sites_outside_their_zones(problem: Problem) -> None:
    """Warn if the start has a site's unit in another district, which a new plan repairs."""
    sites, moved = problem.get(Sites), problem.get(Moved)
    if sites and moved:
        fixed, start = sites.fixed.values, moved.start.values
        strays = np.unique(fixed[(fixed >= 0) & (start >= 0) & (start != fixed)]).tolist()
        if names := [sites.names[site] for site in strays if site in moved.pinned]:
            warn(
                f"`start=` has {counted(len(names), 'site')} in another's district: {some(names)}. "
                "The new plan gives each its own unit, and counts those people as moved."
            )


def travel_costs(region: Region, given: Given, sites: Sites) -> TravelCosts | None:
    """Return the costs in the table that `travel` names, or else the straight lines, if there are any."""
    if isinstance(table := given.get("travel"), TravelCosts):  # A sweep reads it once for all its runs.
        return table
    if table is not None:
        return read_travel(region, table, sites, given.get("travel_column"))
    try:
        return straight_lines(region, sites)
    except InputError:
        if _asks_for_travel(given):
            raise
    return None


def _asks_for_travel(given: Given) -> bool:
    return any(name in given for name in TRAVEL_RULES) or LeastTravel.name in objective_names(given)


def warn_if_no_population(given: Given) -> None:
    if "population" not in given and given.keys() & {"districts", "rules_from", "sites"}:
        warn(
            "Without `population=`, the districts are evened out by the groups' counts, not by their people. "
            "Name the population column if there is one."
        )


def make_search(problem: Problem, given: Given) -> Search:
    cores = whole(given["workers"], "workers", least=1) if "workers" in given else _cores()
    steps = whole(given["steps"], "steps", least=1) if "steps" in given else None
    gap, method = share(given["gap"], "gap"), given["method"]
    chosen = choose("annealing" if method == "auto" and steps else method, problem, gap)
    if steps and chosen.name != "annealing":
        raise InputError(
            f"`steps=` counts the steps of annealing, not of {chosen.name}. Leave out `steps=` or `method=`."
        )
    if "epsilon" in given:
        epsilon = _epsilon(given["epsilon"])
    else:
        epsilon = float(gap) if method == "auto" else USUAL_EPSILON
    budget = Budget(gap, whole(given["seed"], "seed", least=0), cores, epsilon, steps)
    return Search(chosen.name, seconds_allowed(given.get("time_limit"), steps), budget, auto=method == "auto")


def _read_named_plan(region: Region, name: str, given: Given) -> Plan:
    plan, faults, rules = read_plan(
        region, given[name], given.get("plan_column"), given.get("districts"), whole=True
    )
    if not plan.names:
        raise InputError(
            f"The {keyword(name)} plan puts none of these units in a district. Give a plan with the same ids."
        )
    if faults:
        warn(f"{keyword(name)}: {' '.join(faults[:3])} The rest of it is used.")
    if name == "rules_from" and isinstance(rules, dict):
        warn_of_rules_left_behind(rules, given)
    return plan


def seconds_allowed(time_limit: Number | None, steps: int | None) -> float:
    if time_limit is None:
        return float("inf") if steps else float(USUAL_SECONDS)
    if str(time_limit) == "inf":
        return float("inf")
    seconds = fraction(time_limit, "time_limit", "60 or 2.5, in seconds")
    if seconds < 0:
        raise InputError(f"`time_limit=` is {time_limit}. Give a number of seconds, 0 or more.")
    return float(seconds)


def _epsilon(epsilon: Number) -> float:
    value = fraction(epsilon, "epsilon", "0.1")
    if not Fraction(1, 10**6) <= value <= 10:
        raise InputError(f"`epsilon=` is {epsilon}. Give a number from 0.000001 to 10, such as 0.1.")
    return float(value)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
