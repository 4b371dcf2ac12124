"""Improve valid zones: for each objective in turn, and then for the ties."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from math import ceil, inf, isfinite

import numpy as np

from evenward.jit.stopwatch import search_time
from evenward.methods.annealing.crossover import neighbouring_zones, separate_changes
from evenward.methods.annealing.whole.rounds import Rounds
from evenward.methods.annealing.whole.run import Run, cool, totals_of
from evenward.methods.annealing.whole.schedule import TIDYING
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.methods.annealing.whole.terms.cut_edges import CUT_EDGES
from evenward.methods.annealing.whole.terms.empty_units import EMPTY_UNITS
from evenward.methods.annealing.zones.run import LEAST_RUN_STEPS, ZoneRun
from evenward.methods.annealing.zones.schedules import FROZEN, SCHEDULES, SMOOTHING
from evenward.methods.common.zoning import empty_homes
from evenward.model.arrays import Ints
from evenward.model.objectives import OBJECTIVES, Count, Weight

#: The budget is shared in these proportions: to the first objective, to each later one, and to the ties.
_FIRST_SHARE, _LATER_SHARE, _TIE_SHARE = 24, 12, 1
#: Runs on all the zones last these multiples of the usual steps in turn (Luby's sequence).
_LENGTHS = (1, 1, 2, 1, 1, 2, 4)
#: The first round is brief, so that a good plan is soon in hand.
_BRIEF_PART = 1 / 8
#: A round on all the zones takes at most this part of its stage's time, and none starts in the last part.
_MOST_OF_THE_TIME, _LAST_PART = 0.75, 0.15
#: After each, runs on a few zones at a time take this part as many steps.
_LOCAL_PART = 0.5
#: Such a run has from so many zones to so many, and this part of the usual steps for their units.
_FOCUS_SIZES, _FOCUS_PART = (2, 8), 0.4
#: A run from the best plan re-enters the schedule between these points.
_REHEATING = (0.0, 0.6)
#: A later objective has this part of the price of the one before it, in turn.
_FADINGS = (0.1, 0.02, 0.4)
#: A stage has stalled after so many usual runs' steps with no gain; or fewer, once it is within the gap.
_PATIENT_RUNS, _CONTENT_RUNS = 16, 6
#: In a plan that stays valid, an empty unit at home is worth so many cut edges: at first, and at last.
_EMPTY_WORTH, _LAST_EMPTY_WORTH = 3.0, 1000.0
#: The last runs propose this many moves for each edge of an empty unit that is away, so that they miss
#: none that would gain.
_STEPS_AN_EDGE = 100
#: They are repeated while they gain, but none starts more than this many seconds after the time limit.
_OVERTIME = 1.0


class ZoneStages:
    """The stages in which one search improves its zones. `draft` gives the plan for a fresh run.

    `timed` says that the time limit ended a stage, and `hurried` that the first had too little.
    """

    def __init__(self, rounds: Rounds, random: np.random.Generator, draft: Callable[[], Ints | None]) -> None:
        self.rounds, self.budget, self.random, self.draft = rounds, rounds.budget, random, draft
        self.seconds = self.budget.seconds_left()
        self.timed = self.hurried = False
        #: This is called before each round. It returns the number of runs that may then be made at once.
        self.free_slots: Callable[[], int] = lambda: rounds.width
        self._spent = 0  # the steps of one run of each round

    def seconds_before(self, kept: float) -> float:
        """Return the time left, less this part of the whole."""
        return self.budget.seconds_left() - kept * self.seconds if isfinite(self.seconds) else inf

    def improve(self) -> None:
        ranking, listed = self.rounds.search.ranking, len(self.rounds.problem.objectives)
        shares = [_FIRST_SHARE, *[_LATER_SHARE] * (listed - 1), _TIE_SHARE]
        for done in range(1, listed + 1):
            self._take(ranking[:done], kept=sum(shares[done:]) / sum(shares))
        if len(ranking) > listed:
            self._break_ties(ranking[:listed], ranking[listed:])

    def _best(self) -> tuple[Ints, tuple[int, ...]]:
        assert self.rounds.best is not None
        return self.rounds.best

    def _is_within(self, name: str, gap: Fraction | int) -> bool:
        """Return whether the best plan is within this gap of the objective's bound."""
        score, bound = self._best()[1][self.rounds.search.ranking.index(name)], self.budget.bounds.get(name)
        if bound is None:
            return False
        return -score >= bound * (1 - gap) if OBJECTIVES[name].maximized else score * (1 - gap) <= bound

    def has_reached(self, name: str) -> bool:
        return self._is_within(name, self.budget.gap)

    def _holding(self, held: tuple[str, ...]) -> SearchProblem:
        search = self.rounds.search
        totals = totals_of(search, self._best()[0]) if held else {}
        return search.capped({name: totals[name] for name in held})

    def _room(self, kept: float) -> float:
        """Return the part of the whole budget that is left, beyond the part that is `kept`."""
        if self.budget.stopped:
            return 0.0
        if self.budget.steps:
            return 1 - kept - self._spent / self.budget.steps
        if self.rounds.fixed_width or not isfinite(self.seconds):
            return inf
        return self.seconds_before(kept) / max(self.seconds, 1e-9)

    def _take(self, goals: tuple[str, ...], kept: float) -> None:
        """Lower the last of the goals, and hold the others. Leave the `kept` part of the budget."""
        rounds, sought, ranked = self.rounds, goals[-1], len(goals)
        first_scores, whole_room = self._best()[1][:ranked], self._room(kept)
        scores, gained_at, began_at, turn, local_steps = first_scores, rounds.steps, rounds.steps, -1, 0.0
        while not self._is_within(sought, 0):
            content = ranked == 1 and self.has_reached(sought)
            patience = (_CONTENT_RUNS if content else _PATIENT_RUNS) * rounds.usual_steps
            if rounds.steps - gained_at >= patience and (content or not self.budget.steps):
                break
            if (room := self._room(kept)) <= 0.002:
                self.timed |= not self.budget.steps
                break
            before = self._spent
            if turn >= 0 and (local_steps > 0 or room < _LAST_PART * whole_room < inf):
                self._local_round(goals, kept)
                local_steps -= self._spent - before
            else:
                self._whole_round(goals, kept, turn)
                local_steps, turn = _LOCAL_PART * (self._spent - before) * (turn >= 0), turn + 1
            if self._best()[1][:ranked] < scores:
                scores, gained_at = self._best()[1][:ranked], rounds.steps
        if ranked == 1 and scores == first_scores:
            self.hurried = rounds.steps - began_at < rounds.usual_steps * rounds.width

    def _run(self, goals: tuple[str, ...], number: int, steps: int) -> ZoneRun:
        """Return a run from the best plan, with the schedule and the prices whose turn it is."""
        search, best = self.rounds.search, self._best()[0]
        schedule, fading = SCHEDULES[number // 2 % len(SCHEDULES)], _FADINGS[number // 6 % len(_FADINGS)]
        if balance := {Weight.name, Count.name}.intersection(goals):
            curves = search.term_of(balance.pop()).schedules
            schedule = schedule.with_balance_of(curves[number // 2 % len(curves)])
        if goals[-1] == CUT_EDGES:
            schedule = replace(schedule, cut_price=TIDYING.cut_price)
        bound = self.budget.bounds.get(goals[-1])
        score = None if bound is None else OBJECTIVES[goals[-1]].score(bound)
        enough = -inf if score is None else search.term_of(goals[-1]).total_for(self.rounds.problem, score)
        run = ZoneRun(schedule, steps, best, goals=goals, enough=enough, incumbent=best, fading=fading)
        run = replace(run, begin=self.random.uniform(*_REHEATING))
        # Once a goal is held, a plan that leaves the rules seldom finds its way back.
        if len(goals) > 1 and number % 3 == 1:
            weights = {CUT_EDGES: 0.02} | {goals[-1]: 1 / search.term_of(goals[-1]).typical_step()}
            run = replace(run, weights=weights)
        return run

    def _whole_round(self, goals: tuple[str, ...], kept: float, turn: int) -> None:
        rounds = self.rounds
        steps = self._affordable(
            rounds.usual_steps * (_LENGTHS[turn % len(_LENGTHS)] if turn >= 0 else _BRIEF_PART), kept
        )

        def make_run(number: int) -> Run:
            run = self._run(goals, number, steps)
            if (number % 4 == 3 and turn > 0) or run.weights or (labels := self.draft()) is None:
                return run
            return replace(run, labels=labels, begin=0.0)

        part = _MOST_OF_THE_TIME if turn >= 0 else _BRIEF_PART
        self._make(self._holding(goals[:-1]), make_run, steps, part * self.seconds_before(kept))

    def _local_round(self, goals: tuple[str, ...], kept: float) -> None:
        """Make runs on a few neighbouring zones each. They share no zone, where there are enough."""
        rounds, search, best = self.rounds, self.rounds.search, self._best()[0]
        size = min(int(self.random.integers(*_FOCUS_SIZES, endpoint=True)), search.districts)
        steps = self._affordable(_FOCUS_PART * rounds.usual_steps * size / search.districts, kept)
        free = np.ones(search.districts, np.bool_)

        def make_run(number: int) -> Run:
            free[:] |= np.count_nonzero(free) < size
            first = int(self.random.choice(np.flatnonzero(free)))
            focus = neighbouring_zones(search.graph.ends, best, first, size, free, self.random)
            free[focus] = False
            return replace(self._run(goals, number, steps), focus=focus[best])

        self._make(self._holding(goals[:-1]), make_run, steps, self.seconds_before(kept))

    def _affordable(self, steps: float, kept: float) -> int:
        return ceil(
            min(
                max(steps, LEAST_RUN_STEPS),
                self._room(kept) * self.budget.steps if self.budget.steps else inf,
            )
        )

    def _make(
        self, search: SearchProblem, make_run: Callable[[int], Run], steps: int, seconds: float
    ) -> None:
        self._spent += steps
        for labels in self.rounds.attempt(search, make_run, seconds, self.free_slots()):
            self.merge(labels)

    def merge(self, found: Ints) -> None:
        """Keep the better of a valid plan and the best one, with whatever is better in the other."""
        rounds, other = self.rounds, self._best()[0]
        rounds.offer(found)
        other = other if self._best()[0] is found else found
        changes = list(separate_changes(self._best()[0], other, rounds.search.districts))
        for change in changes if len(changes) > 1 else ():
            labels = np.where(change, other, self._best()[0])
            if not self.budget.stopped and rounds.scores_of(labels) < self._best()[1]:
                rounds.offer_if_valid(labels)

    def _break_ties(self, held: tuple[str, ...], ties: tuple[str, ...]) -> None:
        """Send empty units home, and shorten the borders, by moves that keep the plan valid and as good.

        The last runs are brief, and are made whatever the time, so that no unit has moved without need.
        """
        if self._room(0.0) > 0:
            steps = self._affordable(self.rounds.usual_steps * _BRIEF_PART, 0.0)
            weights = {EMPTY_UNITS: _EMPTY_WORTH, CUT_EDGES: 1.0}
            run = ZoneRun(SMOOTHING, steps, self._best()[0], goals=ties, weights=weights)
            self._make(self._holding(held), lambda _: run, steps, self.seconds_before(0.0) / 2)
        self.send_empty_units_home()

    def send_empty_units_home(self) -> None:
        rounds, ranking = self.rounds, self.rounds.search.ranking
        homes = empty_homes(rounds.problem)
        deadline = search_time() + (0.0 if self.budget.stopped else self.budget.seconds_left()) + _OVERTIME
        while EMPTY_UNITS in ranking:
            (best, scores), ranked = self._best(), ranking.index(EMPTY_UNITS) + 1
            away, ends = (homes >= 0) & (homes != best), rounds.search.graph.ends
            if not away.any():
                return
            focus, edges = away.copy(), ends[away[ends].any(axis=1)]
            focus[edges] = True
            steps = max(_STEPS_AN_EDGE * len(edges), LEAST_RUN_STEPS)
            weights, seed = (
                {EMPTY_UNITS: _LAST_EMPTY_WORTH, CUT_EDGES: 1.0},
                (self.budget.seed, scores[ranked - 1]),
            )
            run = ZoneRun(
                FROZEN, steps, best, goals=ranking[:ranked], seed=seed, focus=focus, weights=weights
            )
            if (labels := cool(self._holding(ranking[: ranked - 1]), run)) is not None:
                rounds.offer(labels)
            if self._best()[1][:ranked] == scores[:ranked] or search_time() > deadline:
                return
