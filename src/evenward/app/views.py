"""What the page is told: of the files, of a scenario, and of the checker's verdict on its plan."""

from collections.abc import Mapping, Sequence
from hashlib import sha256
from typing import Any

import numpy as np

from evenward.api.results import Verdict
from evenward.app.attempts import Attempt
from evenward.app.form import form_fields
from evenward.app.messages import message_json
from evenward.app.notes import empty_schools_hint, missing_districts_headline, travel_unit_question
from evenward.app.questions import places_among
from evenward.app.scenario import Scenario
from evenward.app.workbench import Workbench
from evenward.errors import shorten, some
from evenward.model.constraints.sites import Sites
from evenward.model.objectives import OBJECTIVES
from evenward.model.plan import UNCOVERED
from evenward.model.vocabulary import NEUTRAL, capitalized
from evenward.report import answer
from evenward.report.page_tables import table_data
from evenward.report.provenance import glossary
from evenward.report.scorecard import score_tables
from evenward.report.words import amount
from evenward.verify.findings import Limit

#: The answer has room for so many sentences under its headline.
_MOST_LINES = 2
_MOST_FAULTS = 30


def _said(bench: Workbench, attempt: Attempt[Any], questions: Sequence[object] = ()) -> dict[str, Any]:
    return {
        "error": attempt.error and message_json(bench.folder, attempt.error),
        "warnings": [message_json(bench.folder, warning) for warning in (*attempt.warnings, *questions)],
    }


def data_view(bench: Workbench) -> dict[str, Any]:
    project, attempt = bench.folder.project, bench.loading()
    view: dict[str, Any] = {"files": list(project.files.items()), "reading": project.reading, "found": None}
    view["stored"] = [path.name for path in bench.folder.inside("inputs").glob("*")]
    if not project.having("units"):
        return view | {"error": None, "warnings": []}
    if loaded := attempt.value:
        view["found"] = {
            "key": sha256(loaded.key.encode()).hexdigest(),
            "units": loaded.region.units,
            "edges": loaded.region.edges,
            "pieces": loaded.pieces,
            "id": loaded.region.id_column,
            "places": places_among(loaded.columns) or [],
            "hasShapes": bool(loaded.region.shapes),
            "columns": [
                column | {"total": None if column["total"] is None else amount(column["total"])}
                for column in loaded.columns
            ],
        }
    return view | _said(bench, attempt)


def scenario_view(bench: Workbench, scenario: Scenario) -> dict[str, Any]:
    setup, index = bench.setup(scenario), bench.loaded.region.index
    problem = setup.value.problem if setup.value else None
    words, sites = problem.words if problem else NEUTRAL, problem.get(Sites) if problem else None
    is_as_searched = bool(scenario.search) and bench.is_as_searched(scenario)
    sizes = [f"{float(size):.10g}" for size in sites.sizes] if sites else []
    return {
        "name": scenario.name,
        "question": scenario.question,
        "options": bench.options(scenario),
        "locks": scenario.locks,
        "pins": sorted(index[unit] for unit in scenario.pins if unit in index),
        "schools": list(scenario.schools.items()),
        "sites": [[name, sizes[at] if sizes else None] for at, name in enumerate(sites.fixed.names)]
        if sites
        else [],
        "canUndo": bool(scenario.undo),
        "canRedo": bool(scenario.redo),
        "hasToday": bool(bench.today(scenario)),
        "isToday": scenario.assignment is None,
        "isWhole": bool(problem and problem.districts),
        "hidesUnits": bool(setup.value and setup.value.presentation.hide_units),
        "note": scenario.note if is_as_searched else "",
        "isAsSearched": is_as_searched,
        "words": {"district": words.district, "site": words.site},
        "goals": {name: capitalized(objective.goal(words)) for name, objective in OBJECTIVES.items()},
        **_said(bench, setup, travel_unit_question(problem, bench.options(scenario)) if problem else ()),
    }


def plan_view(verdict: Verdict, scenario: Scenario) -> dict[str, Any]:
    """Return the checker's verdict. The page shows it as it is, and judges nothing itself."""
    report, plan = verdict._report, verdict._checked.plan
    is_blank, limits = bool((plan.labels == UNCOVERED).all()), verdict._checked.findings.limits
    headline, *lines = ["There is no plan yet."] if is_blank else answer.whole_answer(report)
    if not is_blank:
        if missing := missing_districts_headline(verdict):
            headline, lines = missing, ["Find a plan, or paint the others."]
        elif hint := empty_schools_hint(verdict, scenario):
            lines = [hint, *lines]
    closed = [at for at, name in enumerate(plan.names) if scenario.schools.get(str(name), {}).get("closed")]
    if (homeless := np.isin(plan.labels, closed)).any() and not verdict.valid:
        words, names = report.words, some([plan.names[at] for at in closed])
        headline = f"The {words.people} of {names} have no {words.site} yet."
        lines = [f"Press Repair to share them among the open {words.site}s, or paint them yourself."]
        rule = Limit(f"Closed {words.site}s with a {words.district}", names, "none", False, spot=homeless)
        limits = [*limits, rule]
    return {
        "valid": verdict.valid and not is_blank,
        "isBlank": is_blank,
        "headline": headline,
        "lines": lines[:_MOST_LINES],
        "names": list(map(str, plan.names)),
        "labels": plan.labels.tolist(),
        "rules": [_limit_view(limit) for limit in limits if limit.is_a_rule and not is_blank],
        "measures": [_limit_view(limit) for limit in limits if not (limit.is_a_rule or is_blank)],
        "faults": [] if is_blank else verdict.faults[:_MOST_FAULTS],
        "moreFaults": max(0, len(verdict.faults) - _MOST_FAULTS),
        "table": table_data(report, "This plan"),
        "terms": [] if is_blank else glossary(report),
    }


def _limit_view(limit: Limit) -> dict[str, Any]:
    spot = [] if limit.spot is None else np.flatnonzero(limit.spot).tolist()
    return {"title": limit.rule, "value": limit.value, "limit": limit.limit, "kept": limit.kept, "spot": spot}


def differing_rows(options: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Return a row for each option that gives the figures their meaning, if the plans differ in it."""
    rows = []
    for name in ("population", "groups", "total", "travel"):
        field, values = form_fields()[name], [one.get(name) for one in options]
        texts = [
            some(value) if isinstance(value, list) else shorten(value or field.example or "None")
            for value in values
        ]
        if len(set(texts)) > 1:
            rows.append({"title": field.title, "cells": [{"value": text} for text in texts]})
    return rows


def comparison_rows(verdicts: Mapping[str, Verdict]) -> list[dict[str, Any]]:
    """Return rows with a cell for each plan. Each plan is judged by its own scenario's rules."""
    rows: dict[str, dict[str, dict[str, Any]]] = {}
    for key, verdict in verdicts.items():
        cells: dict[str, dict[str, Any]] = {}
        for limit in sorted(verdict._checked.findings.limits, key=lambda limit: not limit.is_a_rule):
            cells[limit.rule] = {
                "value": limit.value,
                **({"kept": limit.kept, "limit": limit.limit} if limit.is_a_rule else {}),
            }
        for table in score_tables(verdict._report):
            which = f" ({table.title})" * (len(verdict.elections or ()) > 1)
            for row in table.rows:
                cells.setdefault(row.title + which, {"value": row.values[0]})
        for title, cell in cells.items():
            rows.setdefault(title, {})[key] = cell
    return [{"title": title, "cells": [cells.get(key) for key in verdicts]} for title, cells in rows.items()]
