"""One search: follow it while it runs, and keep what it found."""

import shutil
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from evenward.api.request import seconds_allowed
from evenward.api.results import Verdict
from evenward.app.jobs import FIND, FROM_TODAY, IMPROVE, JOB, REPAIR, needs_today, write_job
from evenward.app.notes import held
from evenward.app.processes import Worker
from evenward.app.scenario import Scenario
from evenward.app.workbench import PROOF, Workbench
from evenward.errors import InputError, counted, shorten
from evenward.io.outputs.atomic import write_json
from evenward.model.numbers import unscaled
from evenward.model.objectives import OBJECTIVES, Weight
from evenward.model.pairing import by_overlap
from evenward.model.plan import Plan
from evenward.model.progress import Progress
from evenward.report import whole_plan
from evenward.report.words import amount, gap_text
from evenward.verify.objectives import amount_of

_ENDINGS = {
    "optimal": "The search proved its plan the best.",
    "gap": "The search proved its plan as near to the best as was asked.",
    "time-limit": "The search used all its time. More may give a better plan.",
    "interrupted": "The search was stopped, and its best plan is kept.",
    "finished": "The search ran to its end.",
}
_BROKE_A_LIMIT = "The smallest repair broke a limit on the change from today"
_BEGUN_AGAIN = f"{_BROKE_A_LIMIT}, so the search began again from today."


class NeedsSequelError(InputError):
    """The error for a repair that broke a limit on the change from today.

    A repair begins from the edited plan, and so can't see those limits. A search from today's plan can.
    """


class Search:
    """A search for one scenario. `best` is its best plan so far, and `found` counts how often that changed.

    `finish` is called on the search's own thread, and must call `keep` while it alone uses the workbench.
    """

    def __init__(
        self,
        bench: Workbench,
        scenario: int,
        mode: str,
        finish: Callable[["Search"], None],
        *,
        is_sequel: bool = False,
    ) -> None:
        self.bench, self.scenario, self.mode, self._is_sequel = bench, scenario, mode, is_sequel
        self._before: Scenario = bench.folder.scenarios[scenario]
        self.problem = bench.setup(self._before).required().problem
        self.is_held = bool(self.problem.districts and (self._before.pins or self._before.locks))
        self._number, self._path = bench.folder.new_search()
        try:
            keywords = write_job(bench, self._before, mode, self._path)
            self.titles = _titles(bench.options(self._before), self._before) if self.is_held else {}
            # A search from an edited plan keeps only that plan's islands, so its bounds are not the rules'.
            self._is_narrower = mode == REPAIR or (mode == IMPROVE and "keep_islands" in keywords)
            self.seconds = seconds_allowed(keywords.get("time_limit"), keywords.get("steps"))
            self.worker = Worker("search", self.problem.region, self._path / JOB)
        except BaseException:
            shutil.rmtree(self._path, ignore_errors=True)
            raise
        self.progress, self.found = Progress(0, compiling=False), 0
        self.best: Plan | None = None
        self._outcome: dict[str, Any] = {}
        self.thread = threading.Thread(target=self._follow, args=[finish])

    def _follow(self, finish: Callable[["Search"], None]) -> None:
        try:
            for message in self.worker.messages():
                if "progress" not in message:
                    self._outcome = message
                    continue
                self.progress = message["progress"]
                if message["plan"]:
                    self.best, self.found = message["plan"], self.found + 1
        finally:
            finish(self)

    def standing(self) -> str:
        """Return the value and the bound so far, in words."""
        progress, words = self.progress, self.problem.words
        if self.worker.stopped:
            return "Stopping."
        name, value, bound = progress.objective, progress.value, progress.bound
        if not self.problem.districts and progress.covered:
            name, value, bound = Weight.name, progress.covered, progress.upper_bound
        if name is None:
            first = "Getting ready. The first search of each kind takes longer."
            return first if progress.compiling else "Looking for a plan that keeps the rules."
        if self.mode == REPAIR:
            return f"Smallest repair so far: {OBJECTIVES[name].shown(value, words)}."
        bound = None if self._is_narrower else bound
        which = " within the pins and locks" * self.is_held
        proven = f" No plan{which} {whole_plan.better_than(name, bound, words)}." if bound else ""
        return f"Best so far: {OBJECTIVES[name].shown(value, words)}.{proven}"

    def assignment(self, plan: Plan) -> dict[str, str]:
        """Return a plan of this search. Where no rule goes by its names, they are the nearest old ones."""
        bench, scenario, names = self.bench, self._before, list(map(str, plan.names))
        shown = bench.assignment(scenario)
        options = bench.options(scenario)
        goes_by_names = needs_today(self.problem, options) or options.keys() & {"keep_islands", "sites"}
        if goes_by_names or self.mode == REPAIR or not self.problem.districts:
            return bench.assignment_of(plan)
        earlier = bench.plan((self.mode == FIND and bench.today(scenario)) or shown, self.problem)
        # Names such as 1 and 01 are one district's, and a plan may not have both.
        fixed = {
            name.lstrip("0")
            for name in [*scenario.locks, *(shown.get(unit, "") for unit in scenario.pins)]
            if name
        }
        ours = [at for at, name in enumerate(names) if name.lstrip("0") not in fixed]
        theirs = [at for at, name in enumerate(earlier.names) if str(name).lstrip("0") not in fixed]
        if len(ours) == len(theirs):
            for at, other in by_overlap(
                plan.labels, ours, earlier.labels, theirs, self.problem.people.values
            ).items():
                names[at] = str(earlier.names[other])
        return bench.assignment_of(Plan(plan.labels, names))

    def keep(self) -> list[str]:
        """Put what was found in the scenario, and return any warnings. Raise an error if there is no plan."""
        done, bench, scenario = self._outcome.get("done"), self.bench, self._before
        plans = done["plans"] if done else [self.best] if self.best else []
        has_crashed = not (self._outcome or self.worker.stopped)
        if not plans:
            shutil.rmtree(self._path, ignore_errors=True)
            ending = "ended unexpectedly" if has_crashed else "was stopped before it had a plan"
            raise InputError(self._refusal(ending))
        best, *others = map(self.assignment, plans)
        for one in (best, *others):
            self._require_held(one)
        is_limited = not scenario.options.keys().isdisjoint(FROM_TODAY)
        if self.mode == REPAIR and is_limited and not bench.verdict(scenario, best).valid:
            shutil.rmtree(self._path, ignore_errors=True)
            raise NeedsSequelError(f"{_BROKE_A_LIMIT}. Nothing has changed.")
        note = self._note(best)
        if self.mode == IMPROVE and not self._is_an_improvement(best):
            best, note = bench.assignment(scenario), "The search found no better plan, so this one stays."
        if has_crashed:
            note = "The search ended unexpectedly. The best plan so far is kept."
        with suppress(InputError, OSError):  # The plan matters more than its proof.
            if done and self.mode != REPAIR and not self.is_held:
                write_json(self._path / PROOF, done["certificate"])
            elif earlier := bench.proof(scenario):  # That speaks of the rules, and so holds for any plan.
                shutil.copy(earlier[0], self._path / PROOF)
        # A plan that is not whole has new districts, in which the old pins and locks mean nothing.
        released: dict[str, Any] = {} if self.problem.districts else {"pins": [], "locks": []}
        kept = scenario.changed(assignment=best, search=self._number, note=note, **released)
        bench.folder.save_scenario(self.scenario, kept)
        for number, other in enumerate(others, 2):
            bench.folder.add_scenario(
                replace(kept, name=f"{kept.name}, plan {number}", assignment=other, undo=[], note="")
            )
        # Other warnings would speak of the job's own tables, or repeat those of the scenario's rules.
        known = bench.setup(scenario).warnings if self.mode == FIND and not self.is_held else None
        shown = bench.folder.shown
        return (
            []
            if known is None
            else [one for one in self._outcome.get("warnings", ()) if shown(one) not in map(shown, known)]
        )

    def _is_an_improvement(self, found: dict[str, str]) -> bool:
        """Return whether a plan should replace the scenario's. Any plan replaces one that is not valid."""
        bench, scenario = self.bench, self._before
        before, after = (bench.verdict(scenario, one) for one in (bench.assignment(scenario), found))
        return not before.valid or (after.valid and _scores(after) < _scores(before))

    def _refusal(self, ending: str) -> str:
        sentences = [_BEGUN_AGAIN] * self._is_sequel + [self._outcome.get("refused", f"The search {ending}.")]
        if self.is_held and "refused" in self._outcome:
            sentences.append(
                f"It had to keep {held(self._before, self.problem)}, so Unpin or Unlock may help."
            )
        return " ".join([*sentences, "Nothing has changed."])

    def _require_held(self, found: dict[str, str]) -> None:
        """Refuse a plan that breaks a pin or a lock. Those of a district that is gone hold nothing."""
        scenario, before, names = self._before, self.bench.assignment(self._before), set(found.values())
        pins, locks = set(scenario.pins), set(scenario.locks) & set(before.values())
        for unit, old in before.items() if self.problem.districts else ():
            new = found.get(unit, old)
            if new != old and (new in locks or (old in names and (unit in pins or old in locks))):
                raise InputError(
                    f"The search could not keep unit {shorten(unit)} in {shorten(old)}, so nothing has "
                    "changed. Unpin it, or unlock its district and those beside it."
                )

    def _note(self, best: dict[str, str]) -> str:
        done = self._outcome.get("done")
        if self.mode == REPAIR:
            return self._repair_note(best)
        status = done["status"] if done else "interrupted"
        note = _ENDINGS["finished" if self._is_narrower and status in ("optimal", "gap") else status]
        if done and done["gap"] and self.problem.objectives[:1] == (Weight(),):
            note += f" It is within {gap_text(done['gap'])} of the best."
        note = f"Within the pins and locks, t{note[1:]}" if self.is_held else note
        return f"{_BEGUN_AGAIN} {note}" if self._is_sequel else note

    def _repair_note(self, repaired: dict[str, str]) -> str:
        before, people = self.bench.assignment(self._before), self.problem.people
        changed = np.array([before.get(unit) != repaired.get(unit) for unit in self.bench.loaded.ids])
        moved = amount(unscaled(int(people.values[changed].sum()), people.scale))
        units = counted(int(changed.sum()), "unit")
        return f"The repair changed {units}, with {moved} {self.problem.words.people}."


def _titles(options: dict[str, Any], scenario: Scenario) -> dict[str, str]:
    """Return plain words for the options of a job that state its pins and locks."""
    titles = {name: "the pins and locks" for name in ("sites", "within") if name not in options}
    titles |= {"sites": "the pins, or the file of sites"} if "sites" in options else {}
    return titles | ({"lock": "the locks"} if scenario.locks else {})


def _scores(verdict: Verdict) -> list[int]:
    problem, findings = verdict._checked.problem, verdict._checked.findings
    return [*(goal.score(amount_of(goal, findings)) for goal in problem.objectives), verdict.cut_edges]
