"""Turn the folder's files and a scenario into a region, a problem and a verdict."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha256
from itertools import count, islice
from pathlib import Path
from string import digits
from typing import Any, NamedTuple

import numpy as np

from evenward.api.inspecting import described_columns
from evenward.api.presenting import presentation_of
from evenward.api.proofs import bounded_objectives, certified_bounds, proven_facts
from evenward.api.request import make_problem, travel_costs, warn_if_no_population
from evenward.api.results import Verdict
from evenward.app.attempts import Attempt, Memory, Value, key_of
from evenward.app.folder import GROUP_KEYS, ROLES, SEVERAL, Folder
from evenward.app.form import FILE, PLAN, checked_options, form_fields
from evenward.app.questions import QUESTIONS
from evenward.app.scenario import Scenario
from evenward.errors import DoubtError, InputError, counted, shorten, some
from evenward.io.jobs.keys import FILE_KEYS, INPUT_KEYS
from evenward.io.jobs.recording import digests
from evenward.io.plans.assignments import ReadPlan, read_plan
from evenward.io.plans.certificates import read_certificate
from evenward.io.plans.sites import read_sites
from evenward.io.reading import read
from evenward.io.tables.attributes import TableAttributes
from evenward.model.certificate import Certificate
from evenward.model.constraints.sites import Sites
from evenward.model.keywords import SolveKeywords, given_in
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.problem import Problem
from evenward.model.region import Region
from evenward.report.checked_plan import CheckedPlan
from evenward.report.presentation import Presentation
from evenward.report.words import natural_order
from evenward.verify.certificate import find_fault
from evenward.verify.objectives import fault_in_bounds
from evenward.verify.plan import check_plan

#: So many problems and their parts are kept.
_MOST_KEPT = 24
#: A file in one of these roles gives its option, unless the scenario says otherwise.
_BY_ROLE = ("start", "sites", "travel")
PROOF = "proof.json"
#: This file of a search tells whether the scenario's rules and files are still those of its job.
STAMP = "rules.sha256"


@dataclass(frozen=True, eq=False)
class Loaded:
    """A region, with the keywords of `read` that gave it. Its `key` changes whenever it does."""

    region: Region
    keywords: dict[str, Any]
    key: str
    memory: Memory

    @cached_property
    def ids(self) -> list[str]:
        return list(map(str, self.region.ids))

    @cached_property
    def columns(self) -> list[dict[str, Any]]:
        assert isinstance(self.region.columns, TableAttributes)
        return described_columns(self.region.columns.table)

    @cached_property
    def pieces(self) -> int:
        return len(np.unique(self.region.graph.pieces()))


class Setup(NamedTuple):
    """A scenario's problem, and the keywords of `solve` that state it."""

    problem: Problem
    keywords: dict[str, Any]
    presentation: Presentation


class Workbench:
    """It keeps what is slow to work out. Only one thread may use it at a time."""

    def __init__(self, folder: Folder) -> None:
        self.folder, self._regions = folder, Memory(1)

    def loading(self) -> Attempt[Loaded]:
        project, inputs = self.folder.project, self.folder.path / "inputs"
        files = [(role, inputs / name) for name, role in project.files.items() if role in INPUT_KEYS]
        deciding = [files, project.reading]

        def work() -> Loaded:
            given = self._reading_keywords()
            return Loaded(read(**given), given, key_of(given), Memory(_MOST_KEPT))

        return self._regions.attempt(deciding, work)

    @property
    def loaded(self) -> Loaded:
        return self.loading().required()

    def _reading_keywords(self) -> dict[str, Any]:
        project, files = self.folder.project, {}
        for role in sorted(FILE_KEYS & INPUT_KEYS.keys()):
            if paths := list(map(self.folder.input, project.having(role))):
                files[role] = paths if role in SEVERAL else paths[0]
        if "units" not in files:
            raise InputError("There is no file of blocks or precincts yet. Add one.")
        settings = {
            name: value
            for name, value in checked_options(project.reading).items()
            if name in INPUT_KEYS and value
        }
        return files | _without_a_lone_group(settings)

    @property
    def shares_groups(self) -> bool:
        """Whether the files are read with groups, which then hold for all the scenarios."""
        return "groups" in _without_a_lone_group(self.folder.project.reading)

    def groups(self, scenario: Scenario) -> dict[str, Any]:
        """Return the keywords of `read` that state a scenario's own groups."""
        options = {name: value for name, value in self.options(scenario).items() if name in GROUP_KEYS}
        return _without_a_lone_group(checked_options(options))

    def region(self, scenario: Scenario) -> Region:
        """Return the region with a scenario's own groups.

        The files are read again for those, so that they get every check that the command line would make.
        """
        loading, groups = self.loading(), self.groups(scenario)
        plain = loading.required().region

        def work() -> Region:
            region = read(**self.loaded.keywords, **groups)
            if region.ids != plain.ids:
                raise InputError(
                    "With these `groups=`, the files have other units. Choose the `id=` yourself."
                )
            return replace(region, ids=plain.ids, shapes=plain.shapes, attributes=plain.attributes)

        return self._remembered(["region", groups], work).repeated(but=loading.warnings) if groups else plain

    def _remembered(self, deciding: list[Any], work: Callable[[], Value]) -> Attempt[Value]:
        files = [self.folder.path / "inputs" / name for name in self.folder.project.files]
        return self.loaded.memory.attempt([deciding, files], work)

    def options(self, scenario: Scenario) -> dict[str, Any]:
        """Return a scenario's options, with those that its files give and without those turned off."""
        by_role = {role: names[0] for role in _BY_ROLE if (names := self.folder.project.having(role))}
        shared = GROUP_KEYS if self.shares_groups else ()
        given = (by_role | scenario.options).items()
        return {name: value for name, value in given if value != "" and name not in shared}

    def _keywords(self, scenario: Scenario) -> dict[str, Any]:
        """Return the options with each file as its path. One that is not the project's is refused."""
        options = {name: value for name, value in self.options(scenario).items() if name not in GROUP_KEYS}
        keywords, fields = checked_options(options), form_fields()
        for name, value in keywords.items():
            if fields[name].parts[0] in (FILE, PLAN):
                keywords[name] = self._file_or_column(name, str(value))
        if overlays := self.folder.project.having("overlay"):
            keywords["overlay"] = list(map(self.folder.input, overlays))
        return keywords

    def _file_or_column(self, option: str, name: str) -> Path | str:
        if name in self.folder.project.files:
            return self.folder.input(name)
        columns, (column, _, length) = self.loaded.region.columns, name.rpartition(":")
        is_a_column = columns.has(name) or (length.isdecimal() and len(length) < 5 and columns.has(column))
        if form_fields()[option].parts[0] != PLAN or not is_a_column or os.path.exists(name):
            raise InputError(
                f"`{option}=` is '{shorten(name)}', which is not among the files. Choose another."
            )
        return name

    def today(self, scenario: Scenario) -> dict[str, str]:
        """Return today's plan. It is empty if there is none, or if it can't be read."""
        start, column = (self.options(scenario).get(name) for name in ("start", "plan_column"))

        def work() -> dict[str, str]:
            return self.assignment_of(self.read_plan(str(start), column).plan)

        return (start and self._remembered(["today", start, column], work).value) or {}

    def read_plan(self, name: str, column: str | None) -> ReadPlan:
        """Read the plan in one of the project's files, or in a column of the units."""
        return read_plan(self.loaded.region, self._file_or_column("start", name), column, whole=True)

    def assignment_of(self, plan: Plan) -> dict[str, str]:
        names, labels = list(map(str, plan.names)), zip(self.loaded.ids, plan.labels.tolist(), strict=True)
        return {unit: names[label] for unit, label in labels if label != UNCOVERED}

    def assignment(self, scenario: Scenario) -> dict[str, str]:
        return self.today(scenario) if scenario.assignment is None else scenario.assignment

    def setup(self, scenario: Scenario) -> Attempt[Setup]:
        def work() -> Setup:
            region, keywords = self.region(scenario), self._keywords(scenario)
            question = QUESTIONS.get(scenario.question)
            for need in question.needs if question else ():
                if need not in keywords:
                    raise InputError(
                        f"This question needs {ROLES[need].lower()}. Add that file and choose it as "
                        f"`{need}=`, or ask another question."
                    )
            if scenario.schools and "sites" in keywords:
                rows = read_sites(region, keywords["sites"], keywords.pop("site_column", None)).rows
                keywords["sites"] = _changed_sites(rows, scenario.schools)
            given = given_in(keywords, SolveKeywords)
            if "objective" not in keywords:
                del given["objective"]
            costs = self._travel_costs(given, scenario) if given.keys() >= {"sites", "travel"} else {}
            problem = make_problem(region, given | costs)
            warn_if_no_population(given)
            return Setup(problem, keywords, presentation_of(region, given))

        overlays = self.folder.project.having("overlay")
        return self._remembered(
            ["setup", scenario.question, self.options(scenario), scenario.schools, overlays], work
        )

    def _travel_costs(self, given: Mapping[str, Any], scenario: Scenario) -> dict[str, Any]:
        """Read the travel table, which takes long, only when it or the sites have changed."""
        sites = read_sites(self.loaded.region, given["sites"], given.get("site_column"))
        deciding = ["travel", given["travel"], given.get("travel_column"), [row[:2] for row in sites.rows]]
        attempt = self._remembered(deciding, lambda: travel_costs(self.loaded.region, given, sites))
        if attempt.error and any("unit" in school for school in scenario.schools.values()):
            raise DoubtError(str(attempt.error), {"Measure all trips in straight lines": {"travel": ""}})
        return {"travel": attempt.repeated()}

    def stamp(self, scenario: Scenario) -> str:
        """Return a digest of a scenario's rules, and of the files that they use."""
        project, options = self.folder.project, self.options(scenario)
        used = sorted(
            (name, role)
            for name, role in project.files.items()
            if role in INPUT_KEYS or role == "overlay" or name in options.values()
        )

        def contents() -> list[str]:
            return [digest for name, _ in used for _, digest in digests(self.folder.input(name))]

        files = [used, self._remembered(["contents", used], contents).value]
        return sha256(key_of([options, scenario.schools, project.reading, files]).encode()).hexdigest()

    def is_as_searched(self, scenario: Scenario) -> bool:
        """Return whether the rules and the files are those of the scenario's last search."""
        saved = self.folder.inside("searches", str(scenario.search), STAMP)
        return saved.is_file() and saved.read_bytes() == self.stamp(scenario).encode()

    def proof(self, scenario: Scenario) -> tuple[Path, dict[str, int]] | None:
        """Return the last search's certificate and its bounds, if it holds under the scenario's rules."""
        problem = self.setup(scenario).required().problem

        def work() -> tuple[Path, dict[str, int]] | None:
            path = self.folder.inside("searches", str(scenario.search), PROOF)
            proof = read_certificate(problem.region, path)
            if not isinstance(proof, Certificate) or fault_in_bounds(problem, proof):
                return None
            if problem.has_balance and find_fault(problem, proof):
                return None
            return path, certified_bounds(problem, proof, bounded_objectives(problem))

        deciding = ["proof", scenario.search, self.options(scenario), scenario.schools]
        return self._remembered(deciding, work).value if scenario.search else None

    def plan(self, assignment: Mapping[str, str], problem: Problem | None) -> Plan:
        """Return an assignment as a plan. A district that the rules ask for and it lacks is empty."""
        districts = list(map(assignment.get, self.loaded.ids))
        names = [name for name in set(districts) if name is not None]
        if problem and problem.districts:
            sites, known = problem.get(Sites), {name.lstrip("0") for name in names}
            names += [name for name in (sites.fixed.names if sites else ()) if name.lstrip("0") not in known]
            prefixes = {name.rstrip(digits) for name in names}
            prefix = prefixes.pop() if len(prefixes) == 1 and not prefixes & set(names) else ""
            taken = {prefix + name.removeprefix(prefix).lstrip("0") for name in names}
            numbers = (name for number in count(1) if (name := f"{prefix}{number}") not in {*taken, *names})
            names += list(islice(numbers, max(0, min(problem.districts, problem.region.units) - len(names))))
        names.sort()  # This settles names such as 2 and 02, which people count alike.
        names = [names[at] for at in natural_order(names)]
        place: dict[str | None, int] = {None: UNCOVERED, **{name: at for at, name in enumerate(names)}}
        return Plan(np.fromiter(map(place.__getitem__, districts), np.int64, len(districts)), names)

    def verdict(self, scenario: Scenario, assignment: Mapping[str, str]) -> Verdict:
        """Check an assignment under a scenario's rules."""
        problem, _, presentation = self.setup(scenario).required()
        plan = self.plan(assignment, problem)
        checked = CheckedPlan(problem, plan, check_plan(problem, plan), quick=True)
        faults = [fault for _, fault in checked.findings.faults]
        if len(assignment) > (plan.labels != UNCOVERED).sum():
            unknown = sorted(assignment.keys() - self.loaded.region.index.keys())
            faults.append(
                f"The plan names {counted(len(unknown), 'unit')} that the region lacks: {some(unknown)}."
            )
        proof = self.proof(scenario)
        proven = proven_facts(checked, None, searched=proof[1] if proof else None)
        verdict = Verdict(checked, **checked.facts(), **proven, valid=not faults, faults=faults)
        return replace(verdict, _presentation=presentation)


def _without_a_lone_group(keywords: dict[str, Any]) -> dict[str, Any]:
    """Return the keywords, less the groups while the second of those is still to be chosen."""
    if len(keywords.get("groups", ())) + ("total" in keywords) >= 2:
        return keywords
    return {name: value for name, value in keywords.items() if name not in GROUP_KEYS}


def _changed_sites(rows: list[list[Any]], schools: Mapping[str, Mapping[str, Any]]) -> list[list[Any]]:
    """Return the sites' rows of unit, name and any size, with schools opened, closed and resized."""
    sized = len(rows[0]) > 2
    opened = [
        [school["unit"], name, *[school.get("size")] * sized]
        for name, school in schools.items()
        if "unit" in school
    ]
    return [
        [unit, name, *(schools.get(name, {}).get("size", size) for size in sizes)]
        for unit, name, *sizes in [*rows, *opened]
        if not schools.get(name, {}).get("closed")
    ]
