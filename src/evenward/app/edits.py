"""The changes that the page can make to a scenario. Each returns the changed scenario."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from evenward.app.form import checked_options
from evenward.app.scenario import Scenario
from evenward.app.workbench import Workbench
from evenward.errors import InputError, printable, shorten
from evenward.io.plans.assignments import district_name
from evenward.model.constraints.sites import Sites

_LONGEST_NAME = 100


def clean_name(given: object) -> str:
    name = printable(" ".join(str(given).split()))
    if not 0 < len(name) <= _LONGEST_NAME:
        raise InputError(f"A name needs from 1 to {_LONGEST_NAME} letters. Give another.")
    return name


def with_options(options: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Return the options with these changes, in which None takes one away."""
    checked_options(
        {name: value for name, value in changes.items() if value not in (None, options.get(name))}
    )
    return {name: value for name, value in (options | changes).items() if value is not None}


def _ids_of(bench: Workbench, units: list[int]) -> list[str]:
    ids = bench.loaded.ids
    if not isinstance(units, list) or not all(type(unit) is int and 0 <= unit < len(ids) for unit in units):
        raise InputError("Some of those units are not in the region. Reload the page.")
    return [ids[unit] for unit in units]


def paint(bench: Workbench, scenario: Scenario, units: list[int], district: str, pin: bool) -> Scenario:
    """Put units in a district. Those of a locked one stay, and a site keeps its own."""
    problem, assignment, ids = (
        bench.setup(scenario).required().problem,
        bench.assignment(scenario),
        _ids_of(bench, units),
    )
    if district_name(district) != district:
        raise InputError(f"'{shorten(district)}' can't be a district's name. Choose another.")
    if district in scenario.locks:
        raise InputError(f"{shorten(district)} is locked. Unlock it first.")
    sites = problem.get(Sites)
    painted = [
        unit_id
        for unit, unit_id in zip(units, ids, strict=True)
        if assignment.get(unit_id) not in (district, *scenario.locks)
        and not (
            sites and sites.fixed.values[unit] >= 0 and sites.names[sites.fixed.values[unit]] != district
        )
    ]
    if not painted:
        if any(assignment.get(unit_id) != district for unit_id in ids):
            raise InputError(f"Nothing was painted: that is locked, or is a {problem.words.site}'s own unit.")
        return scenario
    pins = set(scenario.pins) | set(painted) if pin else set(scenario.pins) - set(painted)
    return scenario.changed(
        assignment=assignment | dict.fromkeys(painted, district), pins=sorted(pins), note=""
    )


def pin(bench: Workbench, scenario: Scenario, units: list[int], pinned: bool) -> Scenario:
    chosen = set(_ids_of(bench, units))
    return scenario.changed(
        pins=sorted(set(scenario.pins) | chosen if pinned else set(scenario.pins) - chosen), note=""
    )


def lock(_: Workbench, scenario: Scenario, district: str, locked: bool) -> Scenario:
    others = [name for name in scenario.locks if name != district]
    return scenario.changed(locks=sorted([*others, str(district)]) if locked else others, note="")


def _size(given: object) -> str:
    size = str(given).strip()
    if not re.fullmatch(r"([0-9]{1,15}|[0-9]{1,3}(,[0-9]{3}){1,4})(\.[0-9]{1,2})?", size) or not size.strip(
        "0.,"
    ):
        raise InputError(f"'{shorten(given)}' is no capacity. Give a number over 0, such as 600.")
    return size.replace(",", "")


def _sites(bench: Workbench, scenario: Scenario) -> Sites:
    if not (sites := bench.setup(scenario).required().problem.get(Sites)):
        raise InputError("There are no schools yet. Add their file, and choose it as `sites=`.")
    return sites


def resize(bench: Workbench, scenario: Scenario, district: str, size: str) -> Scenario:
    if district not in (sites := _sites(bench, scenario)).fixed.names or not sites.sizes:
        raise InputError(
            f"{shorten(district)} has no capacity to change. Give capacities in the sites' file."
        )
    school = scenario.schools.get(district, {}) | {"size": _size(size)}
    return scenario.changed(schools=scenario.schools | {district: school}, note="")


def close(bench: Workbench, scenario: Scenario, district: str) -> Scenario:
    """Close a school. Its zone stays on the map until a search or a brush shares it out."""
    names = _sites(bench, scenario).fixed.names
    if district not in names or len(names) == 1:
        raise InputError(f"{shorten(district)} can't be closed: it is no school, or the only one.")
    assignment = bench.assignment(scenario)
    return scenario.changed(
        schools=scenario.schools | {district: scenario.schools.get(district, {}) | {"closed": True}},
        locks=[name for name in scenario.locks if name != district],
        pins=[unit for unit in scenario.pins if assignment.get(unit) != district],
        note="",
    )


def open_school(bench: Workbench, scenario: Scenario, name: str, unit: int, size: str) -> Scenario:
    sites, name, [unit_id] = _sites(bench, scenario), clean_name(name), _ids_of(bench, [unit])
    if district_name(name) != name or name.casefold() in map(str.casefold, (*sites.names, *scenario.schools)):
        raise InputError(f"'{shorten(name)}' can't name a new school, or is taken. Choose another name.")
    if sites.fixed.values[unit] >= 0 or bench.assignment(scenario).get(unit_id) in scenario.locks:
        raise InputError(f"Unit {shorten(unit_id)} has a school already, or is locked. Choose one beside it.")
    school = {"unit": unit_id, **({"size": _size(size)} if sites.sizes else {})}
    assignment = bench.assignment(scenario) | {unit_id: name}
    return scenario.changed(schools=scenario.schools | {name: school}, assignment=assignment, note="")


def restore(bench: Workbench, scenario: Scenario, district: str) -> Scenario:
    """Make a school as its file has it again. A new one's zone, or a closed one's, is as it is today."""
    school, today = scenario.schools.get(district, {}), bench.today(scenario)
    assignment, schools = scenario.assignment, dict(scenario.schools)
    schools.pop(district, None)
    changed: set[str] = set()
    if assignment is not None:
        if "unit" in school:
            changed = {unit for unit, name in assignment.items() if name == district}
        elif school.get("closed") and district not in assignment.values():
            changed = {unit for unit, name in today.items() if name == district}
        assignment = {unit: name for unit, name in assignment.items() if unit not in changed}
        assignment |= {unit: today[unit] for unit in changed if unit in today}
    return scenario.changed(
        schools=schools,
        assignment=assignment,
        pins=[unit for unit in scenario.pins if unit not in changed],
        locks=[name for name in scenario.locks if name != district or not changed],
        note="",
    )


EDITS: dict[str, Callable[..., Scenario]] = {
    "paint": paint,
    "pin": pin,
    "unpin-all": lambda _, scenario: scenario.changed(pins=[], note=""),
    "lock": lock,
    "resize": resize,
    "close": close,
    "open": open_school,
    "restore": restore,
    "back-to-today": lambda _, scenario: scenario.changed(
        assignment=None, pins=[], locks=[], search=None, note=""
    ),
    "undo": lambda _, scenario: scenario.undone(),
    "redo": lambda _, scenario: scenario.redone(),
    "rename": lambda _, scenario, name: replace(scenario, name=clean_name(name)),
}
