"""The search for a whole plan: find a valid one, raise its score, and then shorten its borders."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from math import ceil, inf, isfinite

import numpy as np

from evenward.errors import InputError, NoPlanError
from evenward.methods.annealing.whole.apportionment import apportion, locked_districts
from evenward.methods.annealing.whole.caps import choose_caps, compile_recom_ahead
from evenward.methods.annealing.whole.diagnosis import advice, misfits
from evenward.methods.annealing.whole.initial import repair
from evenward.methods.annealing.whole.rounds import Rounds
from evenward.methods.annealing.whole.run import Run, cool, keeps_the_rules
from evenward.methods.annealing.whole.schedule import (
    BALANCING,
    FAR_REACHING,
    FINISH_FROM,
    HOPEFUL,
    REFINE_FROM,
    TIDYING,
)
from evenward.methods.annealing.whole.setup import earlier_plan, search_problem
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.methods.common.budget import Budget
from evenward.model.arrays import Floats, Ints
from evenward.model.constraints.base import Constraint
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.reference import Reference
from evenward.model.problem import Problem

#: A region this small is searched until it stalls, and to the same end with any number of workers.
SMALL = 100
#: The first runs for a valid plan take this part of the usual steps. Under loose rules they end far sooner.
_QUICK_PART = 1 / 8
#: So many runs, of a fraction of a second each, are made whatever the time limit.
_FIRST_RUNS, _MOST_FIRST_STEPS = 2, 400_000
#: A search that made fewer rounds than this was hurried, and its failure says little of the rules.
_FAIR_ROUNDS = 4
#: Without a clock, so many rounds seek a valid plan, each twice as long as the last, up to the usual run.
_MOST_VALID_ROUNDS = 6
#: With sites, a new draft helps more than a longer run does.
_GROWTH_WITH_SITES = 1.2
#: The parts of the time that are kept for saying why no plan was found, and for tidying under `count`.
_DIAGNOSIS_PART, _TIDYING_PART = 0.15, 0.2
#: With this part of the time left and no plan yet, locked districts may take more units.
_UNLOCKED_PART = 0.5
#: No round starts in this last part of the time.
_LAST_PART = 0.02
#: Runs last these multiples of the usual steps in turn, as no one length suits all (Luby's sequence).
_LENGTHS = (1, 1, 2, 1, 1, 2, 4)
#: A run from the best plan re-enters the schedule between these points: early, it can rebuild whole
#: districts, and late, it only mends borders.
_REHEATING = (0.2, 0.8)
#: A stage has stalled after this many steps with no gain; fewer for each pair of units in a small region.
_PATIENT_STEPS, _STEPS_A_PAIR = 80_000_000, 8000
#: In a larger region, it also takes so many runs: for the score, and for tidying.
_PATIENT_RUNS, _PATIENT_TIDYING_RUNS = 80, 12
#: Under `weight`, a plan that reaches its bound is tidied only briefly, and not at all past this many units.
_MOST_TIDIED_UNITS = 50_000


class WholeSearch:
    """`bound` is on the objective's own score: balanced districts, or a scaled weight."""

    def __init__(self, problem: Problem, budget: Budget, bound: int) -> None:
        search, units = search_problem(problem), problem.region.units
        self.problem, self.budget, self.small = problem, budget, units <= SMALL
        self.rounds = Rounds(problem, search, budget, fixed_width=self.small or budget.steps is not None)
        compile_recom_ahead(self.rounds)
        self.enough = ceil((1 - budget.gap) * bound)
        self.random = np.random.default_rng(budget.seed)
        self.patient_steps = min(_PATIENT_STEPS, _STEPS_A_PAIR * max(units, 8) ** 2)
        self.steps_left, self.timed = budget.steps or inf, False
        self.unlocked = search
        if not self.small and (locked := locked_districts(problem)).any():
            with suppress(InputError, NoPlanError):  # The rest can't do without them.
                self.rounds.search = replace(
                    search, placement=apportion(problem, earlier_plan(problem), locked)
                )
        self.start = self._offer_given(moved.start.values) if (moved := problem.get(Moved)) else None
        if reference := problem.get(Reference):
            self._offer_given(reference.plan.values)
        self.seconds = budget.seconds_left()

    def _offer_given(self, given: Ints) -> Ints | None:
        placement = apportion(self.problem, given)
        search = replace(self.unlocked, placement=placement)
        if search.named:
            from evenward.methods.annealing.whole.growth import grow_from_sites

            labels = grow_from_sites(search, given, self.random)
        else:
            labels = repair(
                search.graph, given, placement.island, np.bincount(placement.island_of), self.random
            )
        if labels is not None and keeps_the_rules(search, labels):
            self.rounds.offer(labels)
        return labels

    def find_valid(self) -> bool:
        """A district that is locked whole takes no other unit, unless no plan is found so."""
        if self.rounds.search is not self.unlocked:
            if self._seek_valid(_UNLOCKED_PART):
                return True
            self.rounds.search = self.unlocked
        return self._seek_valid(_DIAGNOSIS_PART)

    def _seek_valid(self, kept: float) -> bool:
        rounds, steps, turn = self.rounds, self.rounds.usual_steps * _QUICK_PART, 0
        unclocked = rounds.fixed_width or not isfinite(self.seconds)
        # These come before any look at the clock, so that loose rules get a plan however short the time.
        seeking = self._seeking(int(min(steps, _MOST_FIRST_STEPS)), self.start)
        for number in range(_FIRST_RUNS):
            run = replace(seeking(number), seed=(self.budget.seed, number, 1))
            if rounds.best is None and (labels := cool(rounds.search, run)) is not None:
                rounds.offer(labels)
        while rounds.best is None and not self.budget.stopped:
            seconds = self._seconds_before(kept)
            if seconds <= 0 or (unclocked and turn >= _MOST_VALID_ROUNDS and self._out_of_patience()):
                break
            rounds.improve(self._seeking(int(steps), self.start), seconds)
            growth = _GROWTH_WITH_SITES if rounds.search.named and not unclocked else 2
            steps, turn = min(growth * steps, rounds.usual_steps), turn + 1
        return rounds.best is not None

    def _out_of_patience(self) -> bool:
        if self.budget.steps:
            return self.rounds.steps >= self.budget.steps * self.rounds.width
        return self.rounds.steps >= self.patient_steps and (self.small or self.rounds.runs >= _PATIENT_RUNS)

    def _seeking(self, steps: int, labels: Ints | None) -> Callable[[int], Run]:
        """Runs that end at their first valid plan. A given plan is disturbed more by each in turn."""
        begins = (FINISH_FROM, REFINE_FROM, REFINE_FROM / 2) if labels is not None else (0.0,)
        return lambda number: Run(
            (TIDYING, BALANCING)[number % 2],
            steps,
            labels,
            begins[number % len(begins)],
            enough=0,
            rewarding=False,
        )

    def no_plan(self, opening: str) -> NoPlanError:
        rounds = self.rounds

        def seek(search: SearchProblem, following: int) -> Ints | None:
            if self.budget.stopped:
                return None
            run = Run(TIDYING, rounds.usual_steps // 2, self.start, rewarding=False)
            found = rounds.attempt(search, lambda _: run, self.budget.seconds_left() / (following + 1))
            return found[0] if found else None

        hurried = rounds.runs < _FAIR_ROUNDS * rounds.width
        last: deque[Ints] = deque(maxlen=1)
        if (rounds.search.placement.site >= 0).any() and not self.budget.stopped:
            steps = int(rounds.usual_steps * _QUICK_PART)
            cool(rounds.search, Run(TIDYING, steps, rewarding=False, halt=self.budget.halt), last.append)
        parts = [advice(self.problem, rounds.search, seek, hurried=hurried)]
        parts += [misfits(self.problem, rounds.search, labels) for labels in last]
        return NoPlanError(" ".join(filter(None, [opening, *parts])))

    def choose_caps(self) -> list[Constraint]:
        rounds = self.rounds

        def seek(caps: Floats, mixed: Ints) -> Ints | None:
            search, seconds = replace(rounds.search, caps=caps), self.budget.seconds_left() * _QUICK_PART
            for labels in (mixed, None):
                seeking = self._seeking(rounds.usual_steps // 2, labels)
                if not self.budget.stopped and (found := rounds.attempt(search, seeking, seconds)):
                    return found[0]
            return None

        return choose_caps(rounds, seek)

    @property
    def reached(self) -> bool:
        return self.rounds.best is not None and self.rounds.best.score >= self.enough

    def raise_score(self) -> None:
        rounds, counting = self.rounds, self.rounds.search.counting
        # Given a time limit, a large region is worth all of it for the weight, and half for the count.
        least_seconds = (
            0.0 if self.small or not isfinite(self.seconds) else self.seconds / (2 if counting else 1)
        )
        gained = (rounds.runs, rounds.steps, self.budget.seconds_left())

        def stalled() -> bool:
            if self.budget.steps:
                return False
            enough_runs = self.small or rounds.runs - gained[0] >= _PATIENT_RUNS
            waited = not least_seconds or gained[2] - self.budget.seconds_left() >= least_seconds
            return enough_runs and waited and rounds.steps - gained[1] >= self.patient_steps

        turn, kept = 0, _TIDYING_PART if counting else 0.0
        while not (self.reached or stalled()) and (
            steps := self._next_steps(_LENGTHS[turn % len(_LENGTHS)], kept)
        ):
            assert rounds.best is not None
            before, balanced = rounds.best.score, rounds.balanced
            enough = rounds.as_kernel_score(self.enough)
            kinds = [Run(schedule, steps, enough=enough) for schedule in (BALANCING, HOPEFUL, FAR_REACHING)]
            kinds.append(replace(kinds[0], target=balanced + 1))
            rounds.improve(self._varied(kinds), self._seconds_before(kept))
            if rounds.best.score > before:
                gained = (rounds.runs, rounds.steps, self.budget.seconds_left())
            turn += 1

    def tidy(self) -> None:
        rounds, gained = self.rounds, (self.rounds.runs, self.rounds.steps)
        if not rounds.search.counting and (
            not self.reached or self.problem.region.units > _MOST_TIDIED_UNITS
        ):
            return
        while steps := self._next_steps(1 if rounds.search.counting else _QUICK_PART, 0.0):
            assert rounds.best is not None
            before = rounds.best.rank
            rounds.improve(self._varied([Run(TIDYING, steps, target=rounds.balanced)]))
            if rounds.best.rank > before:
                gained = (rounds.runs, rounds.steps)
            enough_runs = self.small or rounds.runs - gained[0] >= _PATIENT_TIDYING_RUNS
            stalled = enough_runs and rounds.steps - gained[1] >= self.patient_steps
            if stalled or not rounds.search.counting:
                return

    def _varied(self, kinds: list[Run]) -> Callable[[int], Run]:
        """The kinds take turns, as none suits every region. Each runs afresh, and then from the best plan."""

        def make_run(number: int) -> Run:
            assert self.rounds.best is not None
            own = kinds[number // 2 % len(kinds)]
            if number % 2:
                return replace(own, labels=self.rounds.best.labels, begin=self.random.uniform(*_REHEATING))
            return replace(own, labels=self.start)

        return make_run

    def _seconds_before(self, kept: float) -> float:
        """The time left, less this part of the whole."""
        return self.budget.seconds_left() - kept * self.seconds if isfinite(self.seconds) else inf

    def _next_steps(self, length: float, kept: float) -> int:
        """The steps of each run in the next round; 0 once only the `kept` part of the budget is left."""
        rounds, steps = self.rounds, length * self.rounds.usual_steps
        if self.budget.stopped:
            return 0
        if self.budget.steps:
            room = self.steps_left - int(kept * self.budget.steps)
        elif rounds.fixed_width:
            room = inf
        else:
            room = self._seconds_before(kept) * rounds.steps_a_second
            if self._seconds_before(kept) < _LAST_PART * self.seconds < inf:
                self.timed = self.timed or not kept
                return 0
        # A last run that would be short joins the one before it.
        steps = int(max(room, 0) if room < 1.5 * steps else steps)
        self.steps_left -= steps
        return steps
