"""Write the job of a search: one that finds a plan, repairs it or improves it, within its pins and locks.

The job is a config like any other, so the command line can repeat it.
"""

from pathlib import Path
from typing import Any

import numpy as np

from evenward.app.scenario import Scenario
from evenward.app.workbench import STAMP, Workbench
from evenward.errors import InputError
from evenward.io.jobs.writing import write_config
from evenward.io.outputs.atomic import together, write_text
from evenward.io.outputs.spreadsheets import csv_text
from evenward.model.arrays import Bools
from evenward.model.constraints.sites import Sites
from evenward.model.constraints.travel import Travel
from evenward.model.constraints.within import Within
from evenward.model.job import Job
from evenward.model.numbers import exactly
from evenward.model.objectives import LeastMoved
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.problem import Problem
from evenward.verify.constraints.shape import strays
from evenward.verify.findings import Districts

FIND, REPAIR, IMPROVE = "find", "repair", "improve"
JOB = "job.toml"
#: A search that begins from the edited plan can't keep these, which are measured from today's.
FROM_TODAY = ("max_moved", "min_transfer", "lock")

Rows = list[list[Any]]


def needs_today(problem: Problem, keywords: dict[str, Any]) -> bool:
    """Return whether an objective or a rule is measured from today's plan."""
    return LeastMoved() in problem.objectives or not keywords.keys().isdisjoint(FROM_TODAY)


def write_job(bench: Workbench, scenario: Scenario, mode: str, folder: Path) -> dict[str, Any]:
    """Write a search's config into the folder, with the tables that it needs. Return its keywords."""
    problem, keywords, _ = bench.setup(scenario).required()
    keywords, tables = dict(keywords), dict[str, Rows]()
    if mode != FIND and not (problem.districts and bench.assignment(scenario)):
        raise InputError("Only a whole plan can be repaired or improved. Give `districts=`, and find one.")
    if problem.districts:
        plan = bench.plan(bench.assignment(scenario), problem)
        tables = _fit_to_the_edits(keywords, scenario, mode, Districts(problem, plan))
    with together():
        for name, rows in tables.items():
            keywords[name] = folder / f"{name}.csv"
            write_text(keywords[name], csv_text(rows))
        keywords |= bench.loaded.keywords | bench.groups(scenario)
        write_config(Job(keywords), folder / JOB)
        write_text(folder / STAMP, bench.stamp(scenario))
    return keywords


def _fit_to_the_edits(
    keywords: dict[str, Any], scenario: Scenario, mode: str, districts: Districts
) -> dict[str, Rows]:
    """Change the keywords for the search's start, pins and locks. Return the tables that go with them."""
    problem, plan, pins, tables = districts.problem, districts.plan, set(scenario.pins), {}
    pinned = np.array([str(unit) in pins for unit in problem.region.ids]) & (plan.labels != UNCOVERED)
    locked = [at for at, name in enumerate(plan.names) if name in scenario.locks and districts.sizes[at]]
    in_locked = np.isin(plan.labels, locked)
    from_this_plan = mode == REPAIR or (mode == IMPROVE and not needs_today(problem, keywords))
    dropped = [] if mode == FIND else ["plans", "min_difference"]
    if from_this_plan:
        # What has come loose is left out, or it would count as an island that may stay.
        loose = strays(districts) & bool(keywords.get("keep_islands")) & ~in_locked
        tables["start"] = _plan_rows(problem, Plan(np.where(loose, UNCOVERED, plan.labels), plan.names))
        for name in FROM_TODAY:
            keywords.pop(name, None)
        keywords |= {"lock": [plan.names[at] for at in locked]} if locked else {}
    elif locked:
        # A district that must hold all its units, and is nested in just those, is as good as locked.
        pinned |= in_locked
        tables["within"] = _plan_rows(problem, _fenced(problem, plan, in_locked))
    if mode == REPAIR:
        keywords["objective"] = LeastMoved.name
    if pinned.any() or isinstance(keywords.get("sites"), list):
        tables["sites"], keywords["districts"] = _site_rows(districts, pinned), problem.districts
        dropped.append("site_column")
    # A pin would move its site, and be exempt from the cap on a trip's growth. A new start would reset that.
    grows = "max_travel_increase" in keywords
    if problem.is_about_travel and (pinned.any() or (from_this_plan and grows)):
        tables["travel"] = _allowed_trips(problem)
        dropped += ["travel_column", "max_travel_increase"]
    if "plan_column" in keywords:  # It names the districts' column in every plan's file.
        for rows in filter(None, map(tables.get, ("start", "within"))):
            rows[0][1] = keywords["plan_column"]
    for name in dropped:
        keywords.pop(name, None)
    return tables


def _plan_rows(problem: Problem, plan: Plan) -> Rows:
    labels = zip(problem.region.ids, plan.labels.tolist(), strict=True)
    return [
        [problem.region.id_column, "District"],
        *([unit, plan.names[label]] for unit, label in labels if label != UNCOVERED),
    ]


def _fenced(problem: Problem, plan: Plan, in_locked: Bools) -> Plan:
    """Return an outer plan in which each locked district stands alone, within any that the rules have."""
    rule = problem.get(Within)
    outer = rule.outer.values if rule else np.zeros_like(plan.labels)
    return Plan.from_labels(np.where(in_locked, outer.max() + 1 + plan.labels, outer))


def _site_rows(districts: Districts, pinned: Bools) -> Rows:
    """Return the sites' own rows, and one for each pinned unit. A pin in a closed zone holds nothing."""
    sites, plan, region = districts.problem.get(Sites), districts.plan, districts.problem.region
    rows = [["" if unit is None else unit, *rest] for unit, *rest in (sites.rows if sites else ())]
    sizes = {name: size for _, name, *size in rows}
    for unit in np.flatnonzero(pinned & (sites.fixed.values < 0) if sites else pinned).tolist():
        name, at = plan.names[plan.labels[unit]], districts.positions[plan.labels[unit]]
        if at >= 0:
            name = sites.names[at] if sites and at < len(sites.fixed.names) else name
            rows.append([region.ids[unit], name, *sizes.get(name, [])])
    if not sites and len(plan.names) == districts.problem.districts:  # The others keep their names too.
        rows += [["", name] for name in plan.names if name not in {row[1] for row in rows}]
    return [[region.id_column, "District", "Size"][: len(rows[0])], *rows]


def _allowed_trips(problem: Problem) -> Rows:
    """Return a travel table that is blank wherever a trip is ruled out, or longer than the rules allow."""
    rule, names, region, columns = problem.the(Travel), problem.the(Sites).names, problem.region, []
    for site in range(len(names)):
        costs = rule.costs.of(np.full(region.units, site))
        allowed = np.where((rule.reach >= 0) & (costs > rule.reach), -1, costs).tolist()
        columns.append(["" if cost < 0 else exactly(cost, rule.costs.scale) for cost in allowed])
    return [[region.id_column, *names], *map(list, zip(region.ids, *columns, strict=True))]
