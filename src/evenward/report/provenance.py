"""What a document says of how its plan was made, and of the terms that it uses."""

from pathlib import PurePosixPath

from evenward.errors import printable
from evenward.model.constraints.moved import Moved
from evenward.report import answer
from evenward.report.report import Report

TERMS, METHOD = "Terms", "How this was made"
_OF_ELECTIONS = (
    ("Expected seats", "The chances of winning each district, added up. A close district counts in part."),
    (
        "Efficiency gap",
        "How many more votes one party wastes than the other, as a share of all votes. 0 is even.",
    ),
    ("Mean-median difference", "A party's average district against its middle one. 0 is even."),
    (
        "Partisan bias",
        "The share of the seats, beyond half, that a party could expect from half of the votes.",
    ),
    ("Declination", "How much more lopsided one party's wins are than the other's. 0 is even."),
)


def sections(report: Report) -> dict[str, list[tuple[str, str]]]:
    """Return the terms and their texts, under each heading that has some."""
    listed = {
        TERMS: glossary(report),
        METHOD: [("Program", made_with(report)), *answer.details(report)],
        "The job": _settings(report),
        "The files, with their SHA-256": _input_files(report),
    }
    return {heading: lines for heading, lines in listed.items() if lines}


def glossary(report: Report) -> list[tuple[str, str]]:
    """Return the terms that a reader of this report meets, with their meanings."""
    facts, words, problem = report.facts, report.words, report.checked.problem
    noun = words.district
    terms = [("Unit", f"One of the blocks, precincts or other areas from which {noun}s are built.")]
    if problem.has_balance:
        meaning = f"Each {words.group} has at least the minimum share of the {noun}'s {words.weight}."
        terms.append((words.balanced.capitalize(), meaning))
    if report.zoning and report.zoning.has_capacities:
        before = " Its figure for before uses the same capacity." * bool(report.earlier)
        terms.append(("Full", f"A {words.site}'s {words.people}, as a share of its capacity.{before}"))
    elif problem.districts:
        terms.append(("Deviation", f"How far a {noun}'s population is from its fair share of the whole."))
    terms.append(
        ("Cut edges", f"Pairs of neighbouring units in different {noun}s. Fewer means smoother borders.")
    )
    if not report.checked.is_whole and problem.radius == 1:
        terms.append(("Star", f"A {noun} made of one unit and some of its neighbours."))
    if report.earlier and report.checked.is_whole and not report.zoning:
        terms.append(("Was", f"The {noun} of the earlier plan to which this one is matched."))
    if report.compared and not problem.get(Moved):
        terms.append(("Newcomers", f"The share of a {noun}'s {words.people} who were not in its match."))
    if report.presentation.withheld(report.checked).any():
        terms.append(("A blank row", f"The {noun} is one unit, so its counts are hidden."))
    if facts["by_place"]:
        meaning = (
            f"A place is split if it lies in several {noun}s. One that lies in three has two extra pieces."
        )
        terms.append(("Splits and extra pieces", meaning))
    if "keep_islands" in facts["rules"]:
        terms.append(("Island", f"A part of a {noun} that is detached from the rest. No new one is made."))
    if facts["dissimilarity"] is not None and (report.zoning or "dissimilarity" in problem.objective_names):
        first = words.column(problem.region.groups[0])
        meaning = f"The share of {first} that would have to move for every {noun} to have the same mix."
        terms.append(("Dissimilarity", meaning))
    if problem.region.shapes and report.checked.is_whole:
        meaning = f"Three scores of how compact a {noun} is. A circle scores 1 on each."
        terms.append(("Polsby-Popper, Reock and convex hull", meaning))
    return [*terms, *(_OF_ELECTIONS if facts["elections"] else ())]


def made_with(report: Report) -> str:
    return f"evenward {report.facts['version']}, {report.facts['date']}"


def _settings(report: Report) -> list[tuple[str, str]]:
    """Return the job's keys and values. A file goes by its name alone, as its folder may be private."""
    paths = {one["name"] for one in report.facts["inputs"]}

    def text(value: object) -> str:
        if isinstance(value, list):
            return ", ".join(map(text, value))
        if isinstance(value, bool):
            return "yes" if value else "no"
        is_a_file = isinstance(value, str) and (value in paths or value.lower().endswith(".gdb"))
        return printable(PurePosixPath(str(value)).name if is_a_file else str(value))

    return [(name, text(value)) for name, value in report.facts["job"].items()]


def _input_files(report: Report) -> list[tuple[str, str]]:
    """Return each input's name and its SHA-256."""
    files = [
        (printable(PurePosixPath(one["name"]).name), one["sha256"])
        for one in report.facts["inputs"]
        if one["name"]
    ]
    return list(dict.fromkeys(files))
