"""The search for zones: draft them, make them valid, and improve them while the bounds are worked out."""

from collections import deque
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from math import inf

import numpy as np

from evenward.errors import NoPlanError
from evenward.methods.annealing.whole.caps import as_constraints, left_open, total_at_the_start
from evenward.methods.annealing.whole.diagnosis import advice
from evenward.methods.annealing.whole.rounds import Rounds
from evenward.methods.annealing.whole.run import cool, totals_of
from evenward.methods.annealing.whole.search import SMALL
from evenward.methods.annealing.whole.setup import earlier_plan, search_problem
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.methods.annealing.whole.terms.cut_edges import CUT_EDGES
from evenward.methods.annealing.zones import refusals
from evenward.methods.annealing.zones.draft import draft_zones
from evenward.methods.annealing.zones.run import LEAST_RUN_STEPS, ZoneRun
from evenward.methods.annealing.zones.schedules import SCHEDULES, ZONING
from evenward.methods.annealing.zones.stages import ZoneStages
from evenward.methods.common.assignment.bounds import Prover
from evenward.methods.common.budget import Budget
from evenward.model.arrays import Ints
from evenward.model.constraints.base import Constraint
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.reference import Reference
from evenward.model.objectives import LeastMoved, LeastTravel
from evenward.model.problem import Problem

#: A usual run takes this many steps for each unit.
_STEPS_A_UNIT = 1500
#: The first runs for a valid plan take this part of the usual steps, and then twice as many each time.
_QUICK_PART = 1 / 16
#: So many runs, of a fraction of a second each, are made however short the time limit.
_FIRST_RUNS, _MOST_FIRST_STEPS = 2, 1_000_000
#: A run for a valid plan enters the schedule at these points in turn. The later ones disturb a draft less.
_BEGINS = (0.7, 0.4, 0.0)
#: With no plan after this many usual runs' steps, a search gives up. After fewer than this, it was hurried.
_PATIENT_RUNS, _FAIR_RUNS = 60, 2
#: These parts of the time are for saying why no plan was found, and for the bounds.
_DIAGNOSIS_PART, _BOUNDS_PART = 0.2, 0.3
#: Where the objective gains by ragged borders, they may have this many times the cut edges of the start.
_ROOM_FOR_BORDERS = 1.25
#: Drafts differ by chance, and so many are kept for the runs to choose from.
_MOST_DRAFTS, _MOST_DRAFTED_UNITS = 8, 200_000


class ZoneSearch:
    """One search's steps, in the order that the engine takes them."""

    def __init__(self, problem: Problem, budget: Budget, prover: Prover) -> None:
        refusals.refuse_too_few_seats(problem)
        refusals.refuse_units_out_of_reach(problem, prover.eligibility)
        units = problem.region.units
        self.problem, self.budget, self.prover = problem, budget, prover
        fixed_width = units <= SMALL or budget.steps is not None
        self.rounds = Rounds(problem, search_problem(problem), budget, fixed_width=fixed_width)
        self.rounds.usual_steps = max(_STEPS_A_UNIT * units, LEAST_RUN_STEPS)
        self.random, self._drafts = np.random.default_rng(budget.seed), list[Ints]()
        self.stages = ZoneStages(self.rounds, self.random, self._draft)
        self.rounds.offer_if_valid(self._draft())
        if (reference := problem.get(Reference)) and problem.get(Moved):
            self.rounds.offer_if_valid(
                draft_zones(self.rounds.search, reference.plan.values, self.random, budget.overdue)
            )

    def _draft(self) -> Ints | None:
        """Return the start repaired, or else zones that are grown from their sites."""
        if len(self._drafts) < max(1, min(_MOST_DRAFTS, _MOST_DRAFTED_UNITS // self.problem.region.units)):
            halt = self.budget.halt if self.rounds.runs or self.rounds.best else self.budget.overdue
            labels = draft_zones(self.rounds.search, earlier_plan(self.problem), self.random, halt)
            self._drafts += [] if labels is None else [labels]
            return labels
        return self._drafts[self.random.integers(len(self._drafts))]

    def _run_for_a_valid_plan(self, number: int, steps: float, labels: Ints | None) -> ZoneRun:
        """Return a run that ends at its first valid plan."""
        schedule, begin = SCHEDULES[number // len(_BEGINS) % len(SCHEDULES)], _BEGINS[number % len(_BEGINS)]
        run = ZoneRun(schedule, int(max(steps, LEAST_RUN_STEPS)), labels, begin, halt=self.budget.halt)
        # Every other run seeks the first objective on its way, which keeps the zones in good shape.
        if number % 2 == 0:
            run = replace(run, goals=self.rounds.search.ranking[:1], enough=inf)
        return run

    def find_valid(self) -> bool:
        """Seek a first valid plan, and return whether one was found. Raise an error if there can be none."""
        rounds, budget, steps = self.rounds, self.budget, self.rounds.usual_steps * _QUICK_PART
        # These may run into overtime, so that loose rules get a plan however short the time.
        for number in range(_FIRST_RUNS):
            if rounds.best is None and not budget.overdue[0]:
                run = self._run_for_a_valid_plan(number, min(steps, _MOST_FIRST_STEPS), self._draft())
                run = replace(run, seed=(budget.seed, number, 1), halt=budget.overdue)
                rounds.offer_if_valid(cool(rounds.search, run))
        if rounds.best is None and (prices := self.prover.refutation(_BOUNDS_PART * budget.seconds_left())):
            raise NoPlanError(
                refusals.refuted(self.problem, prices, self.prover, _BOUNDS_PART * budget.seconds_left())
            )
        self._drafts.clear()

        def make_run(number: int) -> ZoneRun:
            return self._run_for_a_valid_plan(number, steps, self._draft())

        patience = budget.steps * rounds.width if budget.steps else _PATIENT_RUNS * rounds.usual_steps
        while rounds.best is None and not budget.stopped and rounds.steps < patience:
            if (seconds := self.stages.seconds_before(_DIAGNOSIS_PART)) <= 0:
                break
            rounds.improve(rounds.search, make_run, seconds)
            steps = min(2 * steps, rounds.usual_steps)
            del self._drafts[_MOST_DRAFTS - 1 :]
        return rounds.best is not None

    def no_plan(self, proof: str | None) -> NoPlanError:
        """Return the error that says which rule to loosen.

        `proof` says why there is no plan, if that is known. If not, a valid one may yet turn up on the way.
        """
        rounds, steps = self.rounds, self.rounds.usual_steps / 2

        def seek(search: SearchProblem, total: str | None, following: int) -> Ints | None:
            if self.budget.stopped:
                return None
            labels = draft_zones(search, earlier_plan(self.problem), self.random, self.budget.halt)
            run, seconds = (
                self._run_for_a_valid_plan(2, steps, labels),
                self.budget.seconds_left() / (following + 1),
            )
            if total is None:
                return next(iter(rounds.attempt(search, lambda _: run, seconds)), None)
            # The advice names this total, so it should be as low as will do.
            search, run = replace(search, ranking=(total,)), replace(run, goals=(total,), enough=-inf)
            found = rounds.attempt(search, lambda _: run, seconds)
            for labels in found:
                rounds.offer_if_valid(labels)
            return min(found, key=lambda labels: totals_of(search, labels)[total], default=None)

        hurried, last = not proof and rounds.steps < _FAIR_RUNS * rounds.usual_steps, deque[Ints](maxlen=1)
        if not self.budget.stopped:
            run = self._run_for_a_valid_plan(0, min(steps, _MOST_FIRST_STEPS), self._draft())
            cool(rounds.search, run, last.append)
        parts = [advice(self.problem, rounds.search, seek, hurried=hurried)]
        parts += [refusals.misfits(self.problem, labels) for labels in last]
        return NoPlanError(" ".join(filter(None, [proof or "No valid plan was found in time.", *parts])))

    def choose_caps(self) -> list[Constraint]:
        """Cap what the user left open, so that it is no worse than at the start where that can be done."""
        rounds, problem, caps = self.rounds, self.problem, {}
        for name in sorted(left_open(rounds), key=CUT_EDGES.__eq__):
            assert rounds.best is not None
            before = total_at_the_start(problem, rounds.search, name) if problem.get(Moved) else 0
            if name != CUT_EDGES:
                caps[name] = max(before, self._lowered(name, before))
            elif problem.objectives[0] not in (LeastMoved(), LeastTravel()):
                caps[name] = int(
                    _ROOM_FOR_BORDERS * max(before, totals_of(rounds.search, rounds.best.labels)[name])
                )
            rounds.search = rounds.search.capped(caps)
        return as_constraints(problem, caps)

    def _lowered(self, total: str, enough: float) -> float:
        """Bring the best plan's total down to `enough`, or as near as can be found. Return that total."""
        rounds = self.rounds
        assert rounds.best is not None
        search, found = replace(rounds.search, ranking=(total,)), [rounds.best.labels]
        if totals_of(search, found[0])[total] > enough:
            run = ZoneRun(ZONING, rounds.usual_steps // 2, found[0], goals=(total,), enough=enough)
            seconds = self.budget.seconds_left() * _DIAGNOSIS_PART
            found += rounds.attempt(search, lambda _: run, seconds)
        rounds.best = None
        for labels in sorted(found, key=lambda labels: totals_of(search, labels)[total]):
            if rounds.best is None:
                rounds.offer(labels)
        assert rounds.best is not None
        return totals_of(search, rounds.best.labels)[total]

    def improve(self) -> None:
        """Improve the plan. The bounds get a core of their own meanwhile, or else come first."""
        rounds, budget = self.rounds, self.budget
        if rounds.fixed_width or budget.workers == 1:
            self.prover.bound_all(_BOUNDS_PART * budget.seconds_left())
            self.stages.improve()
            return
        with ThreadPoolExecutor(1) as pool:
            proving = pool.submit(self.prover.bound_all, 2 * _BOUNDS_PART * budget.seconds_left())
            self.stages.free_slots = lambda: rounds.width - (not proving.done() and not budget.cluster)
            self.stages.improve()
            proving.result()
