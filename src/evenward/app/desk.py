"""All that the page can ask for and do, apart from how it is sent."""

import secrets
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from inspect import signature
from pathlib import Path
from typing import Any

from evenward.app import downloads, views
from evenward.app.attempts import attempted
from evenward.app.drawing import Drawer, under_no_rules
from evenward.app.edits import EDITS, clean_name, with_options
from evenward.app.examples import EXAMPLES, write_example
from evenward.app.folder import GROUP_KEYS, ROLES, SHAPEFILE_PARTS, Folder
from evenward.app.jobs import FIND, IMPROVE, REPAIR
from evenward.app.messages import message_json
from evenward.app.questions import OF_STARS, QUESTIONS, STARS, options_for
from evenward.app.scenario import Scenario
from evenward.app.searches import NeedsSequelError, Search
from evenward.app.workbench import Workbench
from evenward.errors import DoubtError, InputError, shorten
from evenward.io.jobs.keys import INPUT_KEYS
from evenward.report import answer
from evenward.report.page_tables import table_data
from evenward.report.presentation import Presentation

TODAY, MOST_COMPARED = "today", 4


class StaleError(Exception):
    """The error for a change from a tab that has not seen the last one."""


class Desk:
    """One folder's work. Any thread may call it. `revision` changes with every change to the folder."""

    def __init__(self, folder: Folder) -> None:
        self.folder, self.bench, self.revision = folder, Workbench(folder), secrets.token_hex(8)
        self.search: Search | None = None
        self._lock, self._drawer = threading.RLock(), Drawer()
        #: By scenario, why its last search gave no plan, or else that search's warnings.
        self._remarks: dict[object, dict[str, Any]] = {}

    def status(self) -> dict[str, Any]:
        """Return what a tab needs to know whether it is up to date. This never waits."""
        search, revision = self.search, self.revision
        if not search:
            return {"revision": revision, "search": None}
        progress = {"scenario": search.scenario, "standing": search.standing(), "found": search.found}
        limit = search.seconds if search.seconds < float("inf") else None
        return {
            "revision": revision,
            "search": progress | {"seconds": search.progress.seconds, "limit": limit},
        }

    def state(self, wanted: object) -> dict[str, Any]:
        """Return all that a tab shows but its map, for this scenario or else the first."""
        with self._lock:
            scenarios, bench = self.folder.scenarios, self.bench
            number = next((one for one in scenarios if one == wanted), next(iter(scenarios), None))
            state = self.status() | {
                "data": views.data_view(bench),
                "damaged": self.folder.damaged,
                "scenarios": [{"number": other, "name": one.name} for other, one in scenarios.items()],
                "number": number,
                "scenario": None,
                "plan": None,
            }
            if number is not None and bench.loading().value:
                scenario = scenarios[number]
                state["scenario"] = views.scenario_view(bench, scenario) | {
                    "remarks": self._remarks.get(number, {})
                }
                if bench.setup(scenario).value:
                    state["plan"] = views.plan_view(
                        bench.verdict(scenario, self._shown_assignment(number)), scenario
                    )
            return state

    def _shown_assignment(self, number: int) -> dict[str, str]:
        search = self.search
        if search and search.scenario == number and search.best:
            return search.assignment(search.best)
        return self.bench.assignment(self._scenario(number))

    def _scenario(self, number: object) -> Scenario:
        if not isinstance(number, int) or number not in self.folder.scenarios:
            raise InputError("That scenario is no longer there. Choose another.")
        return self.folder.scenarios[number]

    def drawing(self, number: int, known: str) -> dict[str, Any] | None:
        with self._lock:
            scenario, loaded = self._scenario(number), self.bench.loaded
            assignment, setup = self._shown_assignment(number), self.bench.setup(scenario).value
            if setup:
                checked, presentation = self.bench.verdict(scenario, assignment)._checked, setup.presentation
            else:
                checked = under_no_rules(loaded.region, self.bench.plan(assignment, None))
                presentation = Presentation(hide_units=True)
        return self._drawer.drawing(checked, presentation, loaded.key, known)

    def units(self, column: str) -> list[Any]:
        """Return the units' ids; or with a column, each unit's place in it."""
        with self._lock:
            loaded = self.bench.loaded
            return (
                list(loaded.region.columns.categories(column, "The brush").values.tolist())
                if column
                else loaded.ids
            )

    def comparison(self, number: int, keys: list[str]) -> dict[str, Any]:
        """Set scenarios side by side. Today's plan is judged by the rules of the scenario that is open."""
        verdicts, titles, options, left_out = {}, {}, [], []
        with self._lock:
            region_key = self.bench.loaded.key
            for key in list(dict.fromkeys(keys))[:MOST_COMPARED]:
                scenario = self._scenario(number if key == TODAY else int(key) if key.isdecimal() else None)
                if key == TODAY:
                    scenario = replace(scenario, name="Today", assignment=None, schools={}, search=None)
                if self.bench.setup(scenario).value and (assignment := self.bench.assignment(scenario)):
                    verdicts[key], titles[key] = self.bench.verdict(scenario, assignment), scenario.name
                    options.append(self.bench.options(scenario))
                else:
                    left_out.append(f"{scenario.name} has no plan yet, or its rules can’t be read.")
        plans, known = [], ""
        for key, verdict in verdicts.items():
            drawing = self._drawer.drawing(verdict._checked, verdict._presentation, region_key, known)
            known, table = drawing["key"] if drawing else "", table_data(verdict._report, titles[key])
            plans.append(
                {
                    "headline": answer.headline(verdict._report),
                    "valid": verdict.valid,
                    "table": table,
                    "drawing": drawing,
                }
            )
        rows = [*views.differing_rows(options), *views.comparison_rows(verdicts)]
        return {"plans": plans, "rows": rows, "leftOut": left_out}

    def download(self, number: int, kind: str) -> tuple[str, bytes]:
        """Return a download's name and content."""
        if kind not in downloads.DOWNLOADS:
            raise InputError(f"There is no download '{shorten(kind)}'. Choose one from the list.")
        with self._lock:
            make = downloads.prepared(self.bench, self._scenario(number), kind)
        return downloads.DOWNLOADS[kind].name, make()

    def require_fresh(self, revision: object) -> None:
        if self.search:
            raise InputError("A search is running. Stop it, or wait for it, before you change anything.")
        if revision != self.revision:
            raise StaleError(
                "This work was changed in another tab, so your last change was not made. The page now shows "
                "it as it stands."
            )

    @contextmanager
    def _changing(self, revision: object) -> Iterator[None]:
        with self._lock:
            self.require_fresh(revision)
            try:
                yield
            finally:  # A change that failed may have been made in part.
                self.revision = secrets.token_hex(8)

    def act(self, revision: object, number: Any, action: str, arguments: dict[str, Any]) -> dict[str, Any]:
        """Make one change, save it, and return the new state."""
        actions: dict[str, Callable[..., Any]] = {
            "example": self._example,
            "role": self._set_role,
            "remove-file": self._remove_file,
            "set": lambda options: self._set(number, dict(options)),
            "ask": partial(self._ask, number),
            "copy": partial(self._copy, number),
            "open-plan": partial(self._open_plan, number),
            "remove": partial(self._remove, number),
            "search": partial(self._begin_search, number),
        }
        with self._lock:
            with self._changing(revision):
                work: Any = (
                    partial(EDITS[action], self.bench, self._scenario(number))
                    if action in EDITS
                    else actions.get(action)
                )
                try:
                    signature(work).bind(**arguments)
                except TypeError:
                    raise InputError(f"'{shorten(action)}' is not understood. Reload the page.") from None
                if isinstance(outcome := work(**arguments), Scenario):
                    self.folder.save_scenario(number, outcome)
                self._remarks = {other: said for other, said in self._remarks.items() if other != number}
            return self.state(outcome if isinstance(outcome, int) else number)

    def add_file(self, revision: object, draft: Path, name: str, role: str) -> str:
        """Keep an uploaded file, and return the new revision. The first with no role holds the units."""
        with self._lock:
            with self._changing(revision):
                project, path = self.folder.project, Path(name)
                shapefiles = [Path(other).stem for other in project.files if other.lower().endswith(".shp")]
                self.folder.keep_input(draft, name)
                if path.suffix.lower() not in (*SHAPEFILE_PARTS, *[".dbf"] * (path.stem in shapefiles)):
                    role = role or project.files.get(name) or ("" if project.files else "units")
                    self._set_role(name, role)
            return self.revision

    def _set_role(self, name: str, role: str) -> None:
        if role not in ("", *ROLES) or not self.folder.input(str(name)).is_file():
            raise InputError(
                f"{shorten(name)} is not among the files, or can't have that use. Reload the page."
            )
        self.folder.save_project(self.folder.project.with_file(name, role))
        if not self.folder.scenarios:
            self.folder.add_scenario(Scenario("Scenario 1"))

    def _remove_file(self, name: str) -> None:
        if str(name) in self.folder.project.files:
            self.folder.remove_input(name)

    def _example(self, name: str) -> int:
        if str(name) not in EXAMPLES or self.folder.project.files:
            raise InputError("An example needs a folder with no files yet. Start the app in another folder.")
        project, scenario = write_example(self.folder, name)
        number = self.folder.add_scenario(scenario)
        self.folder.save_project(project)
        return number

    def _set(self, number: Any, options: dict[str, Any], **fields: Any) -> None:
        """Change some options. Those that say how the files are read hold for all the scenarios."""
        project, scenario = self.folder.project, self._scenario(number)
        shared = set(INPUT_KEYS)
        if not self.bench.shares_groups and self.bench.loading().value:
            shared -= set(GROUP_KEYS)
        reading = with_options(project.reading, {name: options[name] for name in options if name in shared})
        rules = with_options(
            scenario.options, {name: options[name] for name in options if name not in shared}
        )
        if reading != project.reading:
            self.folder.save_project(replace(project, reading=reading))
        self.folder.save_scenario(number, scenario.changed(options=rules, note="", **fields))

    def _ask(self, number: Any, question: str) -> None:
        scenario, bench = self._scenario(number), self.bench
        if str(question) not in QUESTIONS:
            raise InputError(f"'{shorten(question)}' is no question. Choose one from the list.")
        options, aside = scenario.options, {}
        if scenario.question == STARS:
            options = {name: value for name, value in options.items() if value != ""} | scenario.set_aside
        if question == STARS:
            aside = {name: value for name, value in options.items() if name not in OF_STARS}
            options = {name: value for name, value in options.items() if name in OF_STARS}
        asked = replace(scenario, options=options)
        given, districts = (
            bench.options(asked) | self.folder.project.reading,
            len(set(bench.today(asked).values())),
        )
        changes = dict.fromkeys(scenario.options) | options
        changes |= options_for(question, given, bench.loaded.columns, districts)
        self._set(number, changes, question=question, set_aside=aside)

    def _copy(self, number: Any, name: str) -> int:
        return self.folder.add_scenario(
            replace(self._scenario(number), name=clean_name(name), undo=[], redo=[])
        )

    def _open_plan(self, number: Any, name: str, column: str = "") -> int:
        """Make a scenario of the plan in a file, under the rules of the open one."""
        scenario = self._scenario(number)
        attempt = attempted(lambda: self.bench.read_plan(str(name), str(column) or None))
        if isinstance(attempt.error, DoubtError):
            columns = [
                str(one["plan_column"]) for one in attempt.error.choices.values() if "plan_column" in one
            ]
            if columns:
                choices = {shorten(one): {"open-plan": {"name": name, "column": one}} for one in columns}
                raise DoubtError(f"Which column of {shorten(name)} holds the plan?", choices)
        plan, faults, _ = attempt.required()
        if faults:
            raise InputError(f"{shorten(name)}: {' '.join(faults[:3])} Correct the file, and add it again.")
        rules = replace(scenario, pins=[], locks=[], search=None, note="", undo=[], redo=[])
        title = clean_name(shorten(f"{Path(name).stem} {column}"))
        added = self.folder.add_scenario(
            replace(rules, name=title, assignment=self.bench.assignment_of(plan))
        )
        self._remarks[added] = {"warnings": [message_json(self.folder, one) for one in attempt.warnings]}
        return added

    def _remove(self, number: Any) -> None:
        self._scenario(number)
        if len(self.folder.scenarios) == 1:
            raise InputError("That is the only scenario. Make another before you remove it.")
        self.folder.remove_scenario(number)

    def _begin_search(self, number: Any, mode: str) -> None:
        self._scenario(number)
        if mode not in (FIND, REPAIR, IMPROVE):
            raise InputError(f"'{shorten(mode)}' is no kind of search. Reload the page.")
        self.search = Search(self.bench, number, mode, self._finish)
        self.search.thread.start()

    def _finish(self, search: Search) -> None:
        sequel, remarks = None, dict[str, Any]()
        with self._lock:
            try:
                try:
                    remarks = {"warnings": [message_json(self.folder, one) for one in search.keep()]}
                except NeedsSequelError:
                    if search.worker.stopped:
                        raise
                    sequel = Search(self.bench, search.scenario, IMPROVE, self._finish, is_sequel=True)
            except (InputError, OSError) as error:
                remarks = {"error": message_json(self.folder, error, search.titles)}
            finally:
                self._remarks[search.scenario] = remarks
                self.revision, self.search = secrets.token_hex(8), sequel
            if sequel:
                sequel.thread.start()
                if search.worker.stopped:  # Stop was pressed while the sequel was being made.
                    sequel.worker.stop()

    def stop(self, *, wait: bool = False) -> None:
        while search := self.search:  # A search that has just ended may have a sequel.
            search.worker.stop()
            if wait:
                search.thread.join()
            elif self.search is search:
                return
