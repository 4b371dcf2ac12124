"""Improve a valid plan in stages: one for each objective in order, and a last one for the cut edges."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from math import ceil, floor, inf, isfinite
from typing import NamedTuple

import numpy as np

from evenward.methods.annealing.whole.rounds import Rounds
from evenward.methods.annealing.whole.run import Run, totals_of
from evenward.methods.annealing.whole.side_by_side import SideBySide
from evenward.model.arrays import Ints
from evenward.model.objectives import OBJECTIVES, Margin, Weight

#: The budget is shared in these proportions: to the first objective, to each later one, and to the tie-break.
_FIRST_SHARE, _LATER_SHARE, _TIE_SHARE = 4, 2, 1
#: Under `count,margin` the count keeps its time, and the margin takes this part of the tie-break's.
_MARGIN_PART = 0.9
#: No round starts in this last part of the time.
_LAST_PART = 0.02
#: Runs last these multiples of the usual steps in turn, as no one length suits all (Luby's sequence).
_LENGTHS = (1, 1, 2, 1, 1, 2, 4)
#: A run from the best plan re-enters the schedule between these points: early, it can rebuild whole
#: districts, and late, it only mends borders.
_REHEATING = (0.2, 0.8)
#: The first round re-enters it at this point, and takes at most this part of its stage's time.
_SCOUTING_FROM, _SCOUTING_PART = 0.3, 0.25
#: A stage has stalled after this many steps with no gain; fewer for each pair of units in a small region.
_PATIENT_STEPS, _STEPS_A_PAIR = 80_000_000, 8000
#: In a larger region, it also takes so many runs: for an objective, and for the tie-break.
PATIENT_RUNS, _PATIENT_TIE_RUNS = 80, 12
#: Under `weight` alone, a plan that reaches its bound gets one round of this part of the usual steps to
#: shorten its borders, and none past this many units.
_BRIEF_PART, _MOST_TIDIED_UNITS = 1 / 8, 50_000


class _Stage(NamedTuple):
    """One stage, which lowers the last of its `goals` and holds the others.

    It leaves the `kept` part of the budget. It stalls after `patient_runs` with no gain, if those took the
    `patient_part` of the time limit.
    """

    goals: tuple[str, ...]
    kept: float
    lengths: tuple[float, ...] = _LENGTHS
    patient_runs: int = PATIENT_RUNS
    patient_part: float = 0.5


class Stages:
    """The stages in which one search improves its plan.

    `timed` says that the time limit ended the last stage, and `hurried` that the first had too little.

    `draft` gives the plan for a fresh run to begin from, or None. Runs are made `side_by_side` on separate
    groups of districts, if that is set.
    """

    def __init__(
        self, rounds: Rounds, random: np.random.Generator, draft: Callable[[], Ints | None], *, small: bool
    ) -> None:
        self.rounds, self.budget, self.random, self.draft = rounds, rounds.budget, random, draft
        self.small, self.seconds = small, self.budget.seconds_left()
        self.patient_steps = min(_PATIENT_STEPS, _STEPS_A_PAIR * max(rounds.problem.region.units, 8) ** 2)
        self.steps_left = self.budget.steps or inf
        self.timed = self.hurried = False
        self.side_by_side: SideBySide | None = None
        self._enough: dict[str, int] = {}

    def improve(self, bounds: Mapping[str, int]) -> None:
        """Take every stage in turn.

        A stage ends early at its objective's bound. The first ends within the gap of that bound.
        """
        problem, ranking = self.rounds.problem, self.rounds.search.ranking
        for name in bounds.keys() & set(ranking):
            kept = 1 - self.budget.gap * (name == ranking[0])
            if OBJECTIVES[name].maximized:
                self._enough[name] = -ceil(kept * bounds[name])
            else:
                self._enough[name] = floor(bounds[name] / kept) if kept else int(problem.people.values.sum())
        if problem.objectives == (Weight(),):
            # A large region is worth all of the time for the weight, which gains to the last.
            self._take(_Stage(ranking[:1], kept=0.0, patient_part=1.0))
            if self.has_reached(Weight.name) and problem.region.units <= _MOST_TIDIED_UNITS:
                self._make_round(_Stage(ranking, kept=0.0), _BRIEF_PART)
            return
        listed = len(problem.objectives)
        shares: Sequence[float] = [_FIRST_SHARE, *[_LATER_SHARE] * (listed - 1), _TIE_SHARE][: len(ranking)]
        if problem.objectives[1:] == (Margin(),):
            shares = [_FIRST_SHARE, _MARGIN_PART * _TIE_SHARE, (1 - _MARGIN_PART) * _TIE_SHARE]
        for done in range(1, listed + 1):
            self._take(_Stage(ranking[:done], kept=sum(shares[done:]) / sum(shares)))
        if len(ranking) > listed:
            self._take(
                _Stage(ranking, kept=0.0, lengths=(1,), patient_runs=_PATIENT_TIE_RUNS, patient_part=0.0)
            )

    def has_reached(self, name: str) -> bool:
        return self._scores()[self.rounds.search.ranking.index(name)] <= self._enough.get(name, -inf)

    def _scores(self) -> tuple[int, ...]:
        assert self.rounds.best is not None
        return self.rounds.best.scores

    def _take(self, stage: _Stage) -> None:
        rounds, budget, ranked = self.rounds, self.budget, len(stage.goals)
        least_seconds = 0.0 if self.small or not isfinite(self.seconds) else stage.patient_part * self.seconds
        runs, steps, seconds_left = rounds.runs, rounds.steps, budget.seconds_left()
        first_scores, turn = self._scores()[:ranked], 0

        def stalled() -> bool:
            # Given steps, every objective takes its share of them.
            if budget.steps and stage.patient_part:
                return False
            enough_runs = self.small or rounds.runs - runs >= stage.patient_runs
            waited = not least_seconds or seconds_left - budget.seconds_left() >= least_seconds
            return enough_runs and waited and rounds.steps - steps >= self.patient_steps

        if ranked == 1 and not (rounds.fixed_width or self.side_by_side or self.has_reached(stage.goals[-1])):
            self._make_round(stage, _BRIEF_PART, scouting=True)
        while not (self.has_reached(stage.goals[-1]) or stalled()):
            before = self._scores()[:ranked]
            if not self._make_round(stage, stage.lengths[turn % len(stage.lengths)]):
                break
            if self._scores()[:ranked] < before:
                runs, steps, seconds_left = rounds.runs, rounds.steps, budget.seconds_left()
            turn += 1
        if ranked == 1 and self._scores()[:1] == first_scores:
            self.hurried = rounds.steps - steps < rounds.usual_steps * rounds.width

    def _make_round(self, stage: _Stage, length: float, *, scouting: bool = False) -> bool:
        """Make a round of runs of this many times the usual steps. Return False if the budget has no room.

        A `scouting` round is brief, and every run starts from the best plan. It is nearly sure to gain,
        where one long run in a short time limit might end with no valid plan.
        """
        rounds, sought = self.rounds, stage.goals[-1]
        if self.side_by_side:
            length *= self.side_by_side.next_length(stage.goals)
        if not (steps := self._next_steps(length, stage.kept)):
            return False
        assert rounds.best is not None
        search, best, term = rounds.search, rounds.best.labels, rounds.search.term_of(sought)
        if held := stage.goals[:-1]:
            totals = totals_of(search, best)
            search = search.capped({name: totals[name] for name in held})
        enough = term.total_for(rounds.problem, self._enough[sought]) if sought in self._enough else -inf

        def make_run(number: int) -> Run:
            """Return the run of this number.

            The schedules take turns, as none suits every region. Each runs afresh, and from the best plan:
            for the first objective, from the one of the best that is nearest to a gain.
            """
            schedule = term.schedules[number // 2 % len(term.schedules)]
            run = Run(schedule, steps, goals=stage.goals, enough=enough, incumbent=best)
            if scouting:
                return replace(run, labels=best, begin=_SCOUTING_FROM)
            if number % 2:
                labels = best if held else rounds.promising
                return replace(run, labels=labels, begin=self.random.uniform(*_REHEATING))
            return replace(run, labels=self.draft())

        (self.side_by_side or rounds).improve(
            search, make_run, self.seconds_before(stage.kept) * (_SCOUTING_PART if scouting else 1)
        )
        return True

    def seconds_before(self, kept: float) -> float:
        """Return the time left, less this part of the whole."""
        return self.budget.seconds_left() - kept * self.seconds if isfinite(self.seconds) else inf

    def _next_steps(self, length: float, kept: float) -> int:
        """Return the steps of each run in the next round, or 0 once only the budget's `kept` part is left."""
        rounds, steps = self.rounds, length * self.rounds.usual_steps
        if self.budget.stopped:
            return 0
        if self.budget.steps:
            room = self.steps_left - int(kept * self.budget.steps)
        elif rounds.fixed_width:
            room = inf
        else:
            room = self.seconds_before(kept) * rounds.steps_a_second
            if self.seconds_before(kept) < _LAST_PART * self.seconds < inf:
                self.timed = self.timed or not kept
                return 0
        # A last run that would be short joins the one before it.
        steps = int(max(room, 0) if room < 1.5 * steps else steps)
        self.steps_left -= steps
        return steps
