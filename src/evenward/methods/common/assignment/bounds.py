"""Prove bounds on `moved`, `travel` and `dissimilarity`, or that no plan keeps the rules."""

from functools import cached_property
from math import inf
from typing import TYPE_CHECKING

from evenward.jit.stopwatch import search_time
from evenward.methods.common.assignment.eligibility import Eligibility
from evenward.methods.common.budget import Budget
from evenward.model.constraints.also_population import AlsoPopulation
from evenward.model.constraints.different import Different
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.sites import Sites
from evenward.model.multipliers import ClusterPrices, Multipliers
from evenward.model.objectives import FewestPieces, LeastDissimilarity, LeastMoved, LeastTravel, Objective
from evenward.model.problem import Problem

if TYPE_CHECKING:  # Most whole plans need no programme, and should not wait for HiGHS to load.
    from evenward.methods.common.assignment.programme import Programme

#: Cuts are added in at most so many rounds, and no longer than the last few have won this part of the gain.
_MOST_ROUNDS, _FEW_ROUNDS, _LEAST_GAIN = 30, 4, 0.005
#: HiGHS can't be halted, so it runs for this many seconds at a time.
_SLICE = 1.0
#: Estimates are made with a minimum that is this soft, in turn.
_SOFTNESS = (0.3, 0.1, 0.1, 0.03, 0.03, 0.01, 0.01, 0.003, 0.003, 0.001, 0.001)


def objectives_with_programmes(problem: Problem) -> list[Objective]:
    """Return the objectives on which the programme can prove more than is known without it."""
    if problem.get(Different):  # The search for the first plan has proven them.
        return []
    moved = problem.get(Moved)
    wanted = {
        LeastTravel(): True,
        LeastMoved(): problem.get(Sites) or problem.get(AlsoPopulation),
        LeastDissimilarity(): problem.get(Sites) or (moved and moved.cap is not None),
    }
    return [objective for objective in problem.objectives if wanted.get(objective)]


class Prover:
    """The programmes of one problem. It keeps the `best` multipliers, and their bounds in the budget."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.best: dict[str, Multipliers] = {}
        self.clusters: ClusterPrices | None = None

    @cached_property
    def eligibility(self) -> Eligibility:
        return Eligibility(self.problem)

    def _programme(self, objective: Objective | None, *, uncapped: bool = False) -> "Programme":
        from evenward.methods.common.assignment.programme import Programme

        return Programme(self.eligibility, objective, uncapped=uncapped)

    def refutation(self, seconds: float) -> Multipliers | None:
        """Return prices which prove that there is no plan, even of divided units; or None."""
        if seconds <= 0:
            return None
        programme, deadline = self._programme(None), search_time() + seconds
        while self._solve(programme, deadline) and programme.is_broken:
            if not programme.add_pairs(programme.better_pairs()[0]):
                prices = programme.multipliers()
                return prices if self.budget.prove(None, prices) > 0 else None
        return None

    def least_without_cap(self, objective: Objective, seconds: float) -> int:
        """Return a bound on this amount that holds without the cap on it."""
        self._without_cuts(objective, search_time() + seconds, uncapped=True)
        return self.budget.bounds.get(objective.name, 0)

    def bound_pieces(self, enough: int, seconds: float) -> int:
        """Bound the extra pieces of the first kind of place, as far as `enough`. Return the bound."""
        from evenward.methods.common.cluster_prices import cluster_prices

        budget, name, deadline = self.budget, FewestPieces.name, search_time() + seconds
        if budget.bounds.get(name, 0) < enough and not self.problem.get(Different):
            prices = cluster_prices(self.problem, enough, lambda: budget.stopped or search_time() >= deadline)
            bound = budget.prove(FewestPieces(), prices) if prices and not budget.stopped else 0
            if bound > budget.bounds.get(name, 0):
                self.clusters, budget.bounds[name] = prices, bound
        return budget.bounds.get(name, 0)

    def bound_all(self, seconds: float) -> None:
        """Bound each objective without connectivity, and then raise each bound by cuts, as time allows."""
        deadline, objectives = search_time() + seconds, objectives_with_programmes(self.problem)
        solved = [self._without_cuts(objective, deadline) for objective in objectives]
        for at, programme in enumerate(solved):
            if programme and not programme.is_broken:
                left = deadline - search_time()
                self._with_cuts(programme, search_time() + (left if at == len(solved) - 1 else left * 2 / 3))

    def _without_cuts(
        self, objective: Objective, deadline: float, *, uncapped: bool = False
    ) -> "Programme | None":
        if self.budget.stopped or search_time() >= deadline:
            return None
        programme, best, prices = self._programme(objective, uncapped=uncapped), -inf, None
        halfway, softness = (search_time() + deadline) / 2, list(_SOFTNESS)

        def is_late() -> bool:
            return self.budget.stopped or search_time() >= deadline

        # If the simplex method has not finished in half of the time, estimates take over.
        solved = True
        while softness:
            if not (solved := solved and self._solve(programme, halfway)):
                if self.budget.stopped or (prices and is_late()):
                    break
                programme.estimate(softness.pop(0), is_late)
            pairs, saving = programme.better_pairs()
            if programme.value - saving > best or (solved and not len(pairs)):
                best, prices = programme.value - saving, programme.multipliers()
            if not programme.add_pairs(pairs) and solved:
                break
        # If the other rules can't be kept, the bound is true but says nothing of this amount.
        self._offer(objective, None if uncapped and programme.is_broken else prices)
        return programme if solved else None

    def _with_cuts(self, programme: "Programme", deadline: float) -> None:
        bounds, prices = [programme.value], None
        while (
            len(bounds) <= _MOST_ROUNDS and programme.add_broken_cuts() and self._solve(programme, deadline)
        ):
            pairs, saving = programme.better_pairs()
            if programme.value - saving > bounds[-1] * (1 + 1e-7):
                prices = programme.multipliers()
            bounds.append(max(bounds[-1], programme.value - saving))
            lately = bounds[-1] - bounds[-1 - _FEW_ROUNDS] if len(bounds) > _FEW_ROUNDS else inf
            if lately <= _LEAST_GAIN * (bounds[-1] - bounds[0]) + 1e-7 * bounds[0]:
                break
            programme.add_pairs(pairs)
        assert programme.objective
        self._offer(programme.objective, prices)

    def _solve(self, programme: "Programme", deadline: float) -> bool:
        while not self.budget.stopped and (left := deadline - search_time()) > 0:
            if (solved := programme.solve(min(left, _SLICE))) is not None:
                return solved
        return False

    def _offer(self, objective: Objective, prices: Multipliers | None) -> None:
        if prices and (bound := self.budget.prove(objective, prices)) > self.budget.bounds.get(
            objective.name, 0
        ):
            self.best[objective.name], self.budget.bounds[objective.name] = prices, bound
