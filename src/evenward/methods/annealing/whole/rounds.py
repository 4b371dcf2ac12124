"""Runs side by side, a round at a time, within the budget. The best plan is shared between rounds."""

from collections.abc import Callable
from dataclasses import replace
from math import inf

import numpy as np

from evenward.methods.annealing.exhaustive import MOST_UNITS
from evenward.methods.annealing.graph import PEOPLE, WEIGHT
from evenward.methods.annealing.whole.run import Run, cool
from evenward.methods.annealing.whole.task import Candidate, SearchProblem
from evenward.methods.common.budget import Budget
from evenward.methods.common.conditions import slacks
from evenward.model.arrays import Exact, Ints, sums_by
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.places import Places
from evenward.model.constraints.population import Population
from evenward.model.problem import Problem

#: Where the result must not depend on the number of workers, a round has this many runs.
FIXED_WIDTH = 4
#: A usual run takes this many steps for each district; fewer if the districts have few units.
_STEPS_A_DISTRICT, _STEPS_A_UNIT, _LEAST_STEPS = 400_000, 8000, 50_000
#: A timed run ends this part of its time early, so that it cools fully before it is halted.
_SPARE_PART = 0.03
#: With more units than this, in all or to a district, too few of the possible districts fit in a pool.
_MOST_POOLED_UNITS, _MOST_POOLED_A_DISTRICT = 300, 40


def _suits_a_pool(problem: Problem, search: SearchProblem) -> bool:
    """Districts are a few units, of which a typical one is wider than the window; and no rule links them."""
    graph, units = search.graph, problem.region.units
    few = MOST_UNITS < units <= min(_MOST_POOLED_UNITS, _MOST_POOLED_A_DISTRICT * search.districts)
    linked = problem.get(Places) or problem.get(Moved) or search.named or search.has_further_rules
    return few and graph.most - graph.least < graph.table[:, PEOPLE].mean() and not (graph.radius or linked)


class Rounds:
    """`runs` and `steps` count all that were made; `balanced` and `covered` are the best plan's.

    With `fixed_width`, the runs take no notice of the clock until they are halted.
    """

    def __init__(self, problem: Problem, search: SearchProblem, budget: Budget, *, fixed_width: bool) -> None:
        self.problem, self.search, self.budget, self.fixed_width = problem, search, budget, fixed_width
        self.width = FIXED_WIDTH if fixed_width else budget.slots
        usual = min(_STEPS_A_DISTRICT * search.districts, _STEPS_A_UNIT * problem.region.units)
        self.usual_steps = max(usual, _LEAST_STEPS)
        self.best: Candidate | None = None
        self.runs = self.steps = self.balanced = self.covered = 0
        self.steps_a_second = inf
        self._slacks = slacks(problem)
        self._pool = None
        if _suits_a_pool(problem, search):
            from evenward.methods.annealing.whole.pool import Pool

            self._pool = Pool(problem.region.units)

    def attempt(
        self, search: SearchProblem, make_run: Callable[[int], Run], seconds: float = inf
    ) -> list[Ints]:
        """Make a round of runs, each from its number, in at most so many seconds. Return the plans found."""
        budget, before = self.budget, self.budget.seconds_left()
        seconds = inf if self.fixed_width else max(min(seconds, before * (1 - _SPARE_PART)), 1e-3)
        runs = [
            replace(make_run(number), seed=(budget.seed, number), seconds=seconds, halt=budget.halt)
            for number in range(self.runs, self.runs + self.width)
        ]
        tasks = [(search, run) for run in runs]
        found = budget.map(cool, tasks) if self._pool is None else self._pool.cool(budget, tasks)
        self.runs, self.steps = self.runs + len(runs), self.steps + sum(run.steps for run in runs)
        if (taken := before - budget.seconds_left()) > 0:
            self.steps_a_second = runs[0].steps / taken
        return [labels for labels in found if labels is not None]

    def improve(self, make_run: Callable[[int], Run], seconds: float = inf) -> None:
        for labels in self.attempt(self.search, make_run, seconds):
            self.offer(labels)
        best = self.best.labels if self.best else None
        if self._pool and (pooled := self._pool.better_plan(self.search, best, self.budget.halt)) is not None:
            self.offer(pooled)

    def offer(self, labels: Ints) -> None:
        """Keep a plan that the kernel found valid, if it is the best. Floats may have misled the kernel."""
        ends = self.search.graph.ends
        people = sums_by(labels, self.problem.the(Population).people.values, self.search.districts).tolist()
        if not all(
            own.least <= held <= own.most for own, held in zip(self.problem.windows, people, strict=True)
        ):
            return
        weights = self._balanced_weights(labels)
        score = len(weights) if self.search.counting else int(weights.sum())
        found = Candidate(labels, score, int(np.count_nonzero(labels[ends[:, 0]] != labels[ends[:, 1]])))
        if self.best is None or found.rank > self.best.rank:
            self.best, self.balanced, self.covered = found, len(weights), int(weights.sum())

    def as_kernel_score(self, score: int) -> float:
        if self.search.counting:
            return score
        return (
            score
            / max(1, int(self.problem.region.weights.sum()))
            * float(self.search.graph.table[:, WEIGHT].sum())
        )

    def _balanced_weights(self, labels: Ints) -> Exact:
        weights = sums_by(labels, self.problem.region.weights, self.search.districts)
        return weights[
            (sums_by(labels, self._slacks, self.search.districts) >= 0).all(axis=1) & (weights > 0)
        ]
