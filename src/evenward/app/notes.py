"""Sentences about a scenario that its rules and its plan do not show."""

from fractions import Fraction
from typing import Any

from evenward.api.results import Verdict
from evenward.app.attempts import attempted
from evenward.app.scenario import Scenario
from evenward.app.workbench import Workbench
from evenward.errors import DoubtError, counted, shorten, some
from evenward.io.plans.sites import read_sites
from evenward.model.problem import Problem

_TRAVEL_UNITS = ("seconds", "minutes", "metres", "kilometres", "miles")


def held(scenario: Scenario, problem: Problem) -> str:
    """Return the pins and locks in words, as in "3 pinned units and the locked district 5"."""
    pins = [counted(len(scenario.pins), "pinned unit")] if scenario.pins else []
    noun = problem.words.district + "s" * (len(scenario.locks) > 1)
    return " and ".join([*pins, *[f"the locked {noun} {some(scenario.locks)}"] * bool(scenario.locks)])


def for_readers(bench: Workbench, scenario: Scenario) -> tuple[str, ...]:
    """Return what a download's readers must know of the capacities, the pins and the locks."""
    problem, options, notes = bench.setup(scenario).required().problem, bench.options(scenario), []
    if scenario.schools and "sites" in options:
        path, column = bench.folder.input(options["sites"]), options.get("site_column")
        rows: list[Any] = attempted(lambda: read_sites(problem.region, path, column).rows).required()
        for name, *size in dict.fromkeys(tuple(row[1:]) for row in rows):
            school = scenario.schools.get(name, {})
            if (
                size
                and not school.get("closed")
                and Fraction(school.get("size", size[0])) != Fraction(size[0])
            ):
                notes.append(
                    f"The capacity of {shorten(name)} is changed from {float(Fraction(size[0])):,.10g} to "
                    f"{float(school['size']):,.10g}. Its figures for before use the new one."
                )
    if problem.districts and (kept := held(scenario, problem)):
        notes.append(f"Set by hand: {kept}. Any bound also covers plans that change those.")
    return tuple(notes)


def missing_districts_headline(verdict: Verdict) -> str:
    """Return the headline for a plan that lacks some of its districts, or nothing if it has them all."""
    problem, drawn = verdict._checked.problem, int((verdict._checked.findings.sizes > 0).sum())
    if problem.has_zones or drawn >= (problem.districts or 0):
        return ""
    has = counted(drawn, verdict._report.words.district)
    return f"This plan has {has}, and the rules ask for {problem.districts:,}."


def empty_schools_hint(verdict: Verdict, scenario: Scenario) -> str:
    """Return what to do about new schools to which no one goes, or nothing if there are none."""
    opened = {name for name, one in scenario.schools.items() if "unit" in one and not one.get("closed")}
    if not opened:
        return ""
    plan, words = verdict._checked.plan, verdict._report.words
    people = plan.sums(verdict._checked.problem.people.values).tolist()
    empty = [name for name, count in zip(plan.names, people, strict=True) if not count and name in opened]
    if not empty:
        return ""
    return (
        f"No {words.people} go to {some(empty)} yet. Paint a {words.district}, or set “At least this full”."
    )


def travel_unit_question(problem: Problem, options: dict[str, Any]) -> list[DoubtError]:
    """Return a question about the travel table's unit, if that is not known."""
    if "travel" not in options or problem.words.travel_unit:
        return []
    choices = {
        unit.capitalize(): {"label": [*options.get("label", ()), f"travel={unit}"]} for unit in _TRAVEL_UNITS
    }
    return [DoubtError(f"What does {shorten(options['travel'])} measure trips in?", choices)]
