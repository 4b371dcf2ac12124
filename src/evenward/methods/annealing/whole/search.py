"""The search for a whole plan: find a valid one, and then improve on each objective in turn."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import cycle
from math import inf, isfinite

import numpy as np

from evenward.errors import InputError, NoPlanError, counted
from evenward.methods.annealing.graph import kinds_of_place
from evenward.methods.annealing.whole.apportionment import apportion
from evenward.methods.annealing.whole.caps import choose_caps, compile_recom_ahead
from evenward.methods.annealing.whole.carving.draft import can_be_carved, carved_plan
from evenward.methods.annealing.whole.diagnosis import advice, misfits
from evenward.methods.annealing.whole.drafts import draft
from evenward.methods.annealing.whole.rounds import Rounds
from evenward.methods.annealing.whole.run import Run, cool, evened, keeps_the_rules, totals_of
from evenward.methods.annealing.whole.schedule import (
    BALANCING,
    FINISH_FROM,
    REFINE_FROM,
    TIDYING,
)
from evenward.methods.annealing.whole.setup import earlier_plan, search_problem
from evenward.methods.annealing.whole.side_by_side import SideBySide
from evenward.methods.annealing.whole.stages import PATIENT_RUNS, Stages
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.methods.annealing.whole.terms.moved import MOVED
from evenward.methods.annealing.whole.terms.places import PIECES, splits_of
from evenward.methods.annealing.whole.terms.population import OUTSIDE
from evenward.methods.common.assignment.bounds import Prover
from evenward.methods.common.budget import Budget
from evenward.methods.common.locks import locked_districts
from evenward.methods.common.parts import parts_of
from evenward.model.arrays import Ints
from evenward.model.constraints.base import Constraint
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.places import Places
from evenward.model.constraints.reference import Reference
from evenward.model.constraints.within import Within
from evenward.model.objectives import FewestPieces
from evenward.model.problem import Problem

#: A region this small is searched until it stalls, and to the same end with any number of workers.
SMALL = 100
#: The first runs for a valid plan take this part of the usual steps. Under loose rules they end far sooner.
_QUICK_PART = 1 / 8
#: So many runs, of a fraction of a second each, are made however short the time limit.
_FIRST_RUNS, _MOST_FIRST_STEPS = 2, 400_000
#: A search that made fewer rounds than this was hurried, and its failure says little of the rules.
_FAIR_ROUNDS = 4
#: Without a clock, so many rounds seek a valid plan, each twice as long as the last, up to the usual run.
_MOST_VALID_ROUNDS = 6
#: With sites, a new draft helps more than a longer run does.
_GROWTH_WITH_SITES = 1.2
#: The part of the time that is kept for saying why no plan was found.
_DIAGNOSIS_PART = 0.15
#: The bounds take at most this part of the time.
_BOUNDS_PART = 0.2
#: A repair drops the start's smallest pieces, but for chance: each counts as up to this many times its size.
_REPAIR_NOISE = 3.0
#: With this part of the time left and no plan yet, locked districts may take more units.
_UNLOCKED_PART = 0.5
#: The first carved plan's clusters get so many steps.
_FIRST_CARVING = 50_000
#: A cap on splits or pieces is tight if it is at most this many times that plan's, and one more.
_TIGHT = 1.3


class WholeSearch:
    """One search's steps, in the order that the engine takes them."""

    def __init__(self, problem: Problem, budget: Budget, prover: Prover) -> None:
        search, units = search_problem(problem), problem.region.units
        self.problem, self.budget, self.small = problem, budget, units <= SMALL
        self.rounds = Rounds(problem, search, budget, fixed_width=self.small or budget.steps is not None)
        compile_recom_ahead(self.rounds)
        self.random = np.random.default_rng(budget.seed)
        self.unlocked, self.prover = search, prover
        if not self.small and (locked := locked_districts(problem)).any():
            with suppress(InputError, NoPlanError):  # The rest can't do without them.
                self.rounds.search = replace(
                    search, placement=apportion(problem, earlier_plan(problem), locked)
                )
        self.start = self._offer_given(moved.start.values) if (moved := problem.get(Moved)) else None
        if reference := problem.get(Reference):
            self._offer_given(reference.plan.values)
        self.stages = Stages(self.rounds, self.random, self._draft, small=self.small)
        self.carved, self.is_tight = self._carve()
        seats = np.bincount(search.placement.island_of)
        has_parts = parts_of(problem) is not None and np.count_nonzero(seats > 1) > 1
        if (self.is_tight or has_parts) and not (
            self.small or search.graph.complete or search.bundles is not None
        ):
            self.stages.side_by_side = SideBySide(self.rounds, self.random, carved=self.is_tight)

    def _carve(self) -> tuple[Ints | None, bool]:
        """Return a carved plan, if the rules call for one; and whether they leave little room above it."""
        search, sought = self.rounds.search, FewestPieces() in self.problem.objectives
        caps = {name: search.caps.get(name, inf) for name in (splits_of(0), PIECES)}
        called_for = sought or min(caps.values()) < inf or self.problem.get(Within)
        if self.small or not (called_for and can_be_carved(search)):
            return None, False
        labels = carved_plan(search, _FIRST_CARVING, inf, self.random, self.budget.overdue)
        if labels is None:
            return None, False
        totals = totals_of(search, labels)
        is_tight = sought and self.problem.objectives[0] == FewestPieces()
        is_tight |= any(cap <= _TIGHT * totals[name] + 1 for name, cap in caps.items() if cap < inf)
        if is_tight:
            self.rounds.offer_if_valid(labels)
        if totals.get(PIECES, 0) > caps[PIECES] and not totals[OUTSIDE]:
            self._refuse_too_few_pieces(int(caps[PIECES]), int(totals[PIECES]))
        return labels, is_tight

    def _refuse_too_few_pieces(self, cap: int, carved: int) -> None:
        """Raise an error if the bound shows that no plan is within the cap."""
        if self.problem.the(Places).kinds[0] is not kinds_of_place(self.problem)[0]:
            return
        if (least := self.prover.bound_pieces(carved, _BOUNDS_PART * self.budget.seconds_left())) > cap:
            raise NoPlanError(
                f"No plan keeps these rules: the places can't be grouped into whole districts with fewer "
                f"than {counted(least, 'extra piece')}. Raise `max_extra_pieces=`: the populations alone "
                f"allow a plan with {carved:,}."
            )

    def _draft(self) -> Ints | None:
        """Return the start, repaired, for a run to begin from.

        The repair differs each time, since a run seldom undoes the choice of which districts close or divide.
        """
        moved, search = self.problem.get(Moved), self.unlocked
        if not moved or self.start is None or search.named or (self.start == moved.start.values).all():
            return self.start
        return draft(search, moved.start.values, self.random, self.budget.halt, _REPAIR_NOISE)

    def _offer_given(self, given: Ints) -> Ints | None:
        """Repair a given plan and return it. If it then keeps the rules, it may be the best."""
        search = replace(self.unlocked, placement=apportion(self.problem, given))
        labels = draft(search, given, self.random, self.budget.overdue)
        if labels is not None and keeps_the_rules(search, labels):
            self.rounds.offer(labels)
        elif labels is not None and search.bundles is not None:
            self.rounds.offer_if_valid(evened(search, labels, self.random, self.budget.overdue))
        return labels

    def find_valid(self) -> bool:
        """Seek a first valid plan, and return whether one was found.

        A district that is locked whole takes no other unit, unless no plan is found so.
        """
        if self.rounds.search is not self.unlocked:
            if self._seek_valid(_UNLOCKED_PART):
                return True
            self.rounds.search = self.unlocked
        return self._seek_valid(_DIAGNOSIS_PART)

    def _seek_valid(self, kept: float) -> bool:
        rounds, steps, turn = self.rounds, self.rounds.usual_steps * _QUICK_PART, 0
        unclocked = rounds.fixed_width or not isfinite(self.stages.seconds)
        # These may run into overtime, so that loose rules get a plan however short the time.
        seeking = self._seeking(int(min(steps, _MOST_FIRST_STEPS)), self.start)
        for number in range(_FIRST_RUNS):
            run = replace(seeking(number), seed=(self.budget.seed, number, 1), halt=self.budget.overdue)
            if rounds.best is None and (labels := cool(rounds.search, run)) is not None:
                rounds.offer(labels)
        if rounds.best is None:
            rounds.offer_if_valid(self.carved)
        while rounds.best is None and not self.budget.stopped:
            seconds = self.stages.seconds_before(kept)
            if seconds <= 0 or (unclocked and turn >= _MOST_VALID_ROUNDS and self._out_of_patience()):
                break
            rounds.improve(
                rounds.search, self._seeking(int(steps), self._draft() if turn else self.start), seconds
            )
            growth = _GROWTH_WITH_SITES if rounds.search.named and not unclocked else 2
            steps, turn = min(growth * steps, rounds.usual_steps), turn + 1
        return rounds.best is not None

    def _out_of_patience(self) -> bool:
        if self.budget.steps:
            return self.rounds.steps >= self.budget.steps * self.rounds.width
        return self.rounds.steps >= self.stages.patient_steps and (
            self.small or self.rounds.runs >= PATIENT_RUNS
        )

    def _seeking(self, steps: int, labels: Ints | None) -> Callable[[int], Run]:
        """Return runs that end at their first valid plan. A given plan is disturbed more by each in turn."""
        begins = (FINISH_FROM, REFINE_FROM, REFINE_FROM / 2) if labels is not None else (0.0,)
        search = self.rounds.search

        def make_run(number: int) -> Run:
            run = Run((TIDYING, BALANCING)[number % 2], steps, labels, begins[number % len(begins)])
            if self.carved is not None and number % 4 >= 2 - 2 * self.is_tight and number % 4 < 3:
                carving = _FIRST_CARVING * (1 + number // 4)
                return replace(run, carving=carving, clustered=True, begin=REFINE_FROM / (1 + number % 2))
            # Every other run keeps as near to the start as it can.
            if MOVED in search.caps and number % 2 == 0:
                return replace(run, schedule=search.term_of(MOVED).schedules[0], goals=(MOVED,), enough=inf)
            return run

        return make_run

    def no_plan(self, proof: str | None) -> NoPlanError:
        """Return the error that says which rule to loosen.

        `proof` says why there is no plan, if that is known. If not, a valid one may yet turn up on the way.
        """
        rounds = self.rounds

        def seek(search: SearchProblem, total: str | None, following: int) -> Ints | None:
            if self.budget.stopped:
                return None
            run, seconds = (
                Run(TIDYING, rounds.usual_steps // 2, self.start),
                self.budget.seconds_left() / (following + 1),
            )
            if total is None:
                return next(iter(rounds.attempt(search, lambda _: run, seconds)), None)
            # The advice names this total, so it should be as low as will do.
            search, schedules = replace(search, ranking=(total,)), search.term_of(total).schedules
            runs = cycle(replace(run, schedule=schedule, goals=(total,)) for schedule in schedules)
            found = rounds.attempt(search, lambda _: next(runs), seconds)
            for labels in found:
                rounds.offer_if_valid(labels)
            return min(found, key=lambda labels: totals_of(search, labels)[total], default=None)

        hurried = not proof and rounds.runs < _FAIR_ROUNDS * rounds.width
        last: deque[Ints] = deque(maxlen=1)
        if (rounds.search.placement.site >= 0).any() and not self.budget.stopped:
            steps = int(rounds.usual_steps * _QUICK_PART)
            cool(rounds.search, Run(TIDYING, steps, halt=self.budget.halt), last.append)
        parts = [advice(self.problem, rounds.search, seek, hurried=hurried)]
        parts += [misfits(self.problem, rounds.search, labels) for labels in last]
        return NoPlanError(" ".join(filter(None, [proof or "No valid plan was found in time.", *parts])))

    def choose_caps(self) -> list[Constraint]:
        rounds = self.rounds

        def seek(search: SearchProblem, mixed: Ints) -> Ints | None:
            seconds = self.budget.seconds_left() * _QUICK_PART
            for labels in (mixed, None):
                seeking = self._seeking(rounds.usual_steps // 2, labels)
                if not self.budget.stopped and (found := rounds.attempt(search, seeking, seconds)):
                    return found[0]
            return None

        return choose_caps(rounds, seek, keep_best=self.is_tight)

    def improve(self) -> None:
        self.prover.bound_all(_BOUNDS_PART * self.budget.seconds_left())
        self.stages.improve(self.budget.bounds)
