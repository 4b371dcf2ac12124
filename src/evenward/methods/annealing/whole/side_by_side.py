"""Runs on separate groups of districts, side by side, whose gains are then put together.

A plan falls into parts that have little to do with each other: those that nesting and locks make, and under
tight caps on places, its county clusters. A run on all of them must end with every one valid, and loses in
some what it gains in others.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from evenward.methods.annealing.crossover import neighbouring_zones, separate_changes
from evenward.methods.annealing.graph import a_member_of_each
from evenward.methods.annealing.whole.carving.draft import clusters_of
from evenward.methods.annealing.whole.rounds import Rounds
from evenward.methods.annealing.whole.run import Run
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.methods.annealing.whole.terms.places import PIECES
from evenward.model.arrays import Bools, Ints

#: A run takes groups until it has about so many districts. The rounds take these in turn.
_SIZES = (6, 10, 4, 16, 8)
#: A run on groups takes this part of the usual steps for its districts.
_SHORTER = 0.15
#: Of so many rounds on clusters, one carves them afresh, and one takes districts whatever their clusters.
_TURNS, _CARVING_TURN, _DISTRICTS_TURN = 7, 3, 5
#: Clusters get so many steps for each step of annealing: for the fewest pieces, and for a fresh start.
_FEWEST_RATE, _FRESH_RATE = 1 / 20, 1 / 300
#: A run on clusters enters the schedule between these points.
_REHEATING = (0.01, 0.5)


class SideBySide:
    """Makes such rounds of runs. If the plan is `carved`, its groups are clusters; otherwise its islands."""

    def __init__(self, rounds: Rounds, random: np.random.Generator, *, carved: bool) -> None:
        self.rounds, self.random, self.carved = rounds, random, carved
        self._turn = self._size = 0

    def next_length(self, goals: tuple[str, ...]) -> float:
        """Begin a round. Return the part of a usual run's steps that each of its runs should take."""
        districts, self._turn = max(self.rounds.search.open_districts, 1), self._turn + 1
        # Clusters are best regrouped all at once.
        is_whole = goals == (PIECES,) and self._turn % 2 == 1
        self._size = districts if is_whole else min(_SIZES[self._turn % len(_SIZES)], districts)
        return _SHORTER * self._size / districts

    def improve(self, search: SearchProblem, make_run: Callable[[int], Run], seconds: float) -> None:
        """Make the round's runs, each on some groups of the best plan, and take every change that gains."""
        rounds = self.rounds
        assert rounds.best is not None
        best, group = rounds.best.labels, self._groups(search, rounds.best.labels)
        seats, (island, island_of, *_) = np.bincount(group[a_member_of_each(best)]), search.placement
        can_change = np.bincount(island_of)[island[a_member_of_each(group)]] > 1
        free = can_change.copy()

        def focused(number: int) -> Run:
            free[:] = free if free.any() else can_change
            chosen = self._chosen(search, group, seats, free)
            free[chosen] = False
            run = replace(make_run(number), parts=np.where(chosen[group], -1, best))
            if not self.carved:
                return run if run.labels is None and not search.named else replace(run, labels=best)
            run, fewest = (
                replace(run, labels=best, begin=self.random.uniform(*_REHEATING)),
                run.goals == (PIECES,),
            )
            if (self._turn % 2 or number % 2) if fewest else self._turn % _TURNS == _CARVING_TURN:
                steps = run.steps * (_FEWEST_RATE if fewest else _FRESH_RATE)
                return replace(run, carving=1 + int(steps), clustered=True)
            return run

        for found in rounds.attempt(search, focused, seconds):
            self._merge(best, found if search.named else search.numbered_like(found, best))

    def _groups(self, search: SearchProblem, labels: Ints) -> Ints:
        """Return each unit's group. In a cluster that is too large for a run, each district is one."""
        if not self.carved:
            return search.placement.island
        cluster = clusters_of(search, labels)
        seats = np.bincount(cluster[a_member_of_each(labels)])
        apart = (seats > 2 * self._size) | (self._turn % _TURNS == _DISTRICTS_TURN)
        return np.unique(np.where(apart[cluster], labels, cluster), return_inverse=True)[1]

    def _chosen(self, search: SearchProblem, group: Ints, seats: Ints, free: Bools) -> Bools:
        """Choose free groups with about the round's number of districts: neighbours, if there are any."""
        chosen = np.zeros(len(free), np.bool_)
        while (left := free & ~chosen).any() and (wanted := self._size - seats[chosen].sum()) > 0:
            first = int(self.random.choice(len(left), p=seats * left / seats[left].sum()))
            count = 1 + int(max(wanted - seats[first], 0) / seats[left].mean())
            chosen |= neighbouring_zones(search.graph.ends, group, first, count, left, self.random)
        return chosen

    def _merge(self, before: Ints, after: Ints) -> None:
        """Offer the best plan with each separate change that a run made, and then the run's own plan."""
        rounds = self.rounds
        for changed in separate_changes(before, after, rounds.search.districts):
            assert rounds.best is not None
            best, touched = (
                rounds.best.labels,
                np.isin(before, after[changed]) | np.isin(before, before[changed]),
            )
            if (best[touched] == before[touched]).all() and (np.isin(best, before[touched]) == touched).all():
                trial = np.where(changed, after, best)
                if rounds.scores_of(trial) < rounds.best.scores:
                    rounds.offer_if_valid(trial)
        rounds.offer(after)
