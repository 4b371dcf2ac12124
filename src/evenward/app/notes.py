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


def still_to_draw(verdict: Verdict, scenario: Scenario) -> list[str]:
    """Return a headline and a hint for a plan that lacks districts. An empty new school gets only a hint."""
    checked, words = verdict._checked, verdict._report.words
    drawn, wanted = int((checked.findings.sizes > 0).sum()), checked.problem.districts
    if wanted and drawn < wanted and not checked.problem.has_zones:
        has = counted(drawn, words.district)
        return [
            f"This plan has {has}, and the rules ask for {wanted:,}.",
            "Find a plan, or paint the others.",
        ]
    people = checked.plan.sums(checked.problem.people.values).tolist() if scenario.schools else []
    empty = [
        name
        for name, count in zip(checked.plan.names, people, strict=False)
        if not count
        and "unit" in (school := scenario.schools.get(str(name), {}))
        and not school.get("closed")
    ]
    hint = (
        f"No {words.people} go to {some(empty)} yet. Paint a {words.district}, or set “At least this full”."
    )
    return ["", hint] * bool(empty)


def travel_unit_question(problem: Problem, options: dict[str, Any]) -> list[DoubtError]:
    """Return a question about the travel table's unit, if that is not known."""
    if "travel" not in options or problem.words.travel_unit:
        return []
    choices = {
        unit.capitalize(): {"label": [*options.get("label", ()), f"travel={unit}"]} for unit in _TRAVEL_UNITS
    }
    return [DoubtError(f"What does {shorten(options['travel'])} measure trips in?", choices)]
