"""Make runs side by side, a round at a time, within the budget.

The best plan is shared between rounds.
"""

from collections.abc import Callable
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from evenward.methods.annealing.exhaustive import MOST_UNITS
from evenward.methods.annealing.graph import PEOPLE
from evenward.methods.annealing.whole.run import Run, cool, keeps_the_rules
from evenward.methods.annealing.whole.spread import keeps_the_spread
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.methods.annealing.whole.terms.population import HeadcountTerm
from evenward.methods.common.budget import Budget
from evenward.methods.common.parts import keeps_to_the_parts
from evenward.model.arrays import Ints
from evenward.model.constraints.islands import Islands
from evenward.model.problem import Problem

#: Where the result must not depend on the number of workers, a round has this many runs.
FIXED_WIDTH = 4
#: A usual run takes this many steps for each district; fewer if the districts have few units.
_STEPS_A_DISTRICT, _STEPS_A_UNIT, _LEAST_STEPS = 400_000, 8000, 50_000
#: A timed run ends this part of its time early, so that it cools fully before it is halted.
_SPARE_PART = 0.03
#: With more units than this, in all or to a district, too few of the possible districts fit in a pool.
_MOST_POOLED_UNITS, _MOST_POOLED_A_DISTRICT = 300, 40


class Candidate(NamedTuple):
    """A valid plan by unit, and its exact score on each total of the ranking. Lower scores are better."""

    labels: Ints
    scores: tuple[int, ...]


def _suits_a_pool(search: SearchProblem) -> bool:
    """Return whether districts are a few units, each wider than the window, and no rule links districts."""
    graph, units = search.graph, len(search.graph.table)
    few = MOST_UNITS < units <= min(_MOST_POOLED_UNITS, _MOST_POOLED_A_DISTRICT * search.districts)
    narrow = graph.most - graph.least < graph.table[:, PEOPLE].mean()
    one_window = sum(isinstance(term, HeadcountTerm) for term in search.terms) == 1
    alike = one_window and not (search.named or graph.fenced)
    return few and narrow and alike and all(term.pools for term in search.terms)


def _islands_are_at_home(problem: Problem, search: SearchProblem, labels: Ints) -> bool:
    """Return whether each district is one piece, and within any radius, but for unmoved islands.

    A run makes sure of that, unless districts with no site have come to pair with others of the start's.
    """
    rule, districts = problem.get(Islands), range(len(problem.windows))
    if not rule or problem.region.graph.complete or rule.earlier.rooted == set(districts):
        return True
    held = ~rule.staying(labels, problem.people.values, districts)
    pieces = np.unique(problem.region.graph.pieces_within(labels)[held])
    return len(pieces) == len(np.unique(labels[held])) and keeps_the_rules(search, labels)


class Rounds:
    """The rounds of runs of one search, and its `best` plan. `runs` and `steps` count all that were started.

    With `fixed_width`, the runs take no notice of the clock until they are halted.
    """

    def __init__(self, problem: Problem, search: SearchProblem, budget: Budget, *, fixed_width: bool) -> None:
        self.problem, self.search, self.budget, self.fixed_width = problem, search, budget, fixed_width
        self.width = FIXED_WIDTH if fixed_width else budget.slots
        usual = min(_STEPS_A_DISTRICT * search.districts, _STEPS_A_UNIT * problem.region.units)
        self.usual_steps = max(usual, _LEAST_STEPS)
        self.best: Candidate | None = None
        #: Of the plans that are as good in the first objective, the one that is nearest to a gain in it.
        self.promising: Ints | None = None
        self._promise: tuple[float, ...] = ()
        self.runs = self.steps = 0
        self.steps_a_second = inf
        self._pool = None
        if _suits_a_pool(search):
            from evenward.methods.annealing.whole.pool import Pool

            self._pool = Pool(problem.region.units)

    def attempt(
        self, search: SearchProblem, make_run: Callable[[int], Run], seconds: float = inf, width: int = 0
    ) -> list[Ints]:
        """Make a round of runs, each from its number, in at most so many seconds. Return the plans found.

        The round has the usual width, unless another is given.
        """
        budget, before = self.budget, self.budget.seconds_left()
        seconds = inf if self.fixed_width else max(min(seconds, before * (1 - _SPARE_PART)), 1e-3)
        runs = [
            replace(make_run(number), seed=(budget.seed, number), seconds=seconds, halt=budget.halt)
            for number in range(self.runs, self.runs + (width or self.width))
        ]
        tasks = [(search, run) for run in runs]
        found = budget.map(cool, tasks) if self._pool is None else self._pool.cool(budget, tasks)
        self.runs, self.steps = self.runs + len(runs), self.steps + sum(run.steps for run in runs)
        if (taken := before - budget.seconds_left()) > 0:
            self.steps_a_second = runs[0].steps / taken
        return [labels for labels in found if labels is not None]

    def improve(self, search: SearchProblem, make_run: Callable[[int], Run], seconds: float = inf) -> None:
        """Make a round of runs, and keep the best plan of them all."""
        for labels in self.attempt(search, make_run, seconds):
            self.offer(labels)
        best = self.best.labels if self.best else None
        if self._pool and (pooled := self._pool.better_plan(search, best, self.budget.halt)) is not None:
            self.offer(pooled)

    def scores_of(self, labels: Ints) -> tuple[int, ...]:
        return tuple(self.search.term_of(name).score(self.problem, labels) for name in self.search.ranking)

    def offer_if_valid(self, labels: Ints | None) -> None:
        """Offer a whole and connected plan, if there is one and it is within every cap."""
        if labels is not None and keeps_the_rules(self.search, labels):
            self.offer(labels)

    def offer(self, labels: Ints) -> bool:
        """Keep a plan that the kernel found valid, if it is the best. Return whether it is valid in truth."""
        problem, search = self.problem, self.search
        if not all(term.keeps(problem, labels) for term in search.terms):
            return False
        if not (keeps_the_spread(problem, labels) and keeps_to_the_parts(problem, labels)):
            return False
        if not _islands_are_at_home(problem, search, labels):
            return False
        scores = self.scores_of(labels)
        promise = (scores[0], search.term_of(search.ranking[0]).distance_to_a_gain(labels), *scores[1:])
        if self.best is None or promise < self._promise:
            self.promising, self._promise = labels, promise
        if self.best is None or scores < self.best.scores:
            self.best = Candidate(labels, scores)
        return True
