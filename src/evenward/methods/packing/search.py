"""Close one part's gap: cuts lower the bound, dives raise the plan, and branching finishes."""

import heapq
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from fractions import Fraction
from itertools import compress, count, islice, repeat

import numpy as np

from evenward.methods.common.budget import Budget, side_by_side
from evenward.methods.common.columns import Columns
from evenward.methods.packing.branching import children, districts_to_fix
from evenward.methods.packing.cuts import find_cuts
from evenward.methods.packing.first_order import FirstOrderLp
from evenward.methods.packing.neighbourhood_search import improve, settle_prices
from evenward.methods.packing.parts import Part, components, distribute, split
from evenward.methods.packing.relaxation import Branch, Relaxation, Relaxed
from evenward.methods.packing.tuning import CutStage
from evenward.model.arrays import Floats, Ints

#: Branching pauses, and dives for a better plan, after this many turns.
_TURNS_A_STEP = 12
#: A part with more units than this never gets to the simplex method, which would not end in any usual time.
_MOST_FOR_SIMPLEX = 100_000
#: A bound may stop short of the LP's by one part in this many of the gap allowed. A dive's need only steer.
_BOUND_PRECISION, _DIVE_PRECISION = 10, 3
#: A patch is solved this much closer than the whole, so that the patches' losses fit in its gap.
_PATCH_PRECISION, _LEAST_PATCH_GAP = 4, Fraction(1, 10_000)
#: From this many units, a few first-order turns save the simplex method more time than they take.
_LEAST_FOR_WARMING, _WARMING_TURNS, _WARMING_CLOSENESS = 600, 3, 0.002


class PartSearch:
    """The best plan, bound and prices for one part. Worth is counted in the problem's steps.

    `bonus` is the covered weight that comes for free with each step of this part's worth: the gap
    that the user allows applies to that too.
    """

    def __init__(self, part: Part, budget: Budget, bonus: Fraction) -> None:
        self.part, self.budget, self.bonus = part, budget, bonus
        self.tuning = part.formulation.tuning
        self.plan, self.worth = Columns.of([]), 0
        self.prices = part.formulation.candidates.value
        self.bound = self._all = int(part.formulation.worth.sum())

    @property
    def allowance(self) -> int:
        return int(self.budget.gap * (self.bound + self.bonus * self._all))

    @property
    def done(self) -> bool:
        return self.bound - self.worth <= self.allowance or self.budget.stopped

    def steps(self, warm: Columns | None = None) -> Iterator[None]:
        """Work until done, pausing at points that depend on the input alone. The LP starts from `warm`."""
        relaxation, units = Relaxation(self.part, self.budget.halt), len(self.prices)
        self.offer(relaxation.complete(Branch(), Columns.of([]), hubs=True))
        yield
        if warm is None and not self.part.undivided:
            lp = FirstOrderLp(self.part, self.budget.halt, self.budget.workers)
            if units > (
                self.tuning.simplex_units if lp.candidates.radius == 1 else self.tuning.wide_simplex_units
            ):
                yield from improve(lp, self, solve_patch)
                if self.done or units > _MOST_FOR_SIMPLEX:
                    return
            elif units > _LEAST_FOR_WARMING:
                settle_prices(lp, self, _WARMING_TURNS, _WARMING_CLOSENESS)
            warm = lp.columns.take(np.flatnonzero(lp.x > 0))
        if warm is not None:
            relaxation.enter(warm)
        for attempt in count(1):
            root = self._tighten(relaxation, Branch())
            self.offer_prices(root.prices)
            if root.settled or self.done:
                break
            # On a dense graph the LP takes long to settle, and a good plan often ends the search first.
            if attempt.bit_count() == 1:
                self._dive(relaxation, Branch(), root)
            yield
        for stage in self.tuning.root_cuts:
            root = self._cut(relaxation, Branch(), root, stage)
            self._dive(relaxation, Branch(), root)
            if self.done:
                return
            yield
            root = self._tighten(relaxation, Branch())
        pieces = (
            [] if self.part.undivided else split(self.part.formulation, self.part.listed, self.part.hubs, 1)
        )
        if len(pieces) > 1:
            warm = relaxation.lp.columns
            del relaxation
            yield from self._solve_apart(pieces, warm)
        else:
            yield from self._branch(relaxation)

    def offer(self, plan: Columns) -> None:
        """Merge this plan into the best one, keeping the better of the two wherever they differ."""
        both = self.plan.join(plan)
        worth = both.sums(self.part.formulation.worth)
        new = np.arange(both.size) >= self.plan.size
        component = components(self.part.formulation.candidates, both)
        gain = np.zeros(len(self.part.contested), worth.dtype)
        np.add.at(gain, component, np.where(new, worth, -worth))
        kept = np.flatnonzero((gain[component] > 0) == new)
        self.plan, self.worth = both.take(kept), int(worth[kept].sum())

    def offer_prices(self, prices: Ints | None) -> None:
        """Keep these prices, at which no district profits, if they are the lowest yet."""
        if prices is not None and prices.sum() < self.prices.sum():
            self.prices = prices
            self.bound = min(self.bound, self.part.formulation.worth_within(int(prices.sum())))

    def _tighten(self, relaxation: Relaxation, branch: Branch, *, dive: bool = False) -> Relaxed:
        """Bound a branch, and round its fractional plan."""
        cutoff = -1 if dive else self.worth
        relaxed = relaxation.tighten(
            branch, cutoff, self.allowance // (_DIVE_PRECISION if dive else _BOUND_PRECISION)
        )
        if branch == Branch():
            self.bound = min(self.bound, relaxed.bound)
        likeliest = relaxed.support.take(np.argsort(-relaxed.x.round(6), kind="stable"))
        self.offer(relaxation.complete(branch, likeliest.join(relaxed.profitable)))
        return relaxed

    def _cut(self, relaxation: Relaxation, branch: Branch, relaxed: Relaxed, stage: CutStage) -> Relaxed:
        for _ in range(stage.rounds):
            fractional = relaxed.fractional
            if self.done or not len(fractional) or relaxed.bound <= self.worth:
                break
            support, x = relaxed.support.take(fractional), relaxed.x[fractional]
            cuts = [
                (units, divisor)
                for divisor in stage.divisors
                for units in find_cuts(support, x, relaxation.units, divisor, stage.steps)
            ]
            if not cuts:
                break
            relaxation.lp.drop_slack_cuts()
            relaxation.lp.add_cuts(Columns.of([units for units, _ in cuts]), np.array([d for _, d in cuts]))
            relaxed = self._tighten(relaxation, branch)
        return relaxed

    def _dive(self, relaxation: Relaxation, branch: Branch, relaxed: Relaxed) -> None:
        """Fix likely districts, a few in every component at a time, until the LP is whole."""
        while len(relaxed.fractional) and not self.done:
            branch = replace(branch, fixed=branch.fixed + districts_to_fix(relaxed))
            relaxed = self._tighten(relaxation, branch, dive=True)

    def _solve_apart(self, pieces: list[Part], warm: Columns) -> Iterator[None]:
        """Branch in each component by itself, so that their trees add up instead of multiplying."""
        searches = [PartSearch(piece, self.budget, self.bonus) for piece in pieces]
        places = [np.searchsorted(self.part.formulation.units, piece.formulation.units) for piece in pieces]
        plans, warm_starts = (
            distribute(districts, places, len(self.prices)) for districts in (self.plan, warm)
        )
        running = []
        for search, (plan, _), (columns, _) in zip(searches, plans, warm_starts, strict=True):
            search.offer(plan)
            running.append(search.steps(columns))
        while running and not self.done:
            unfinished = side_by_side(self.budget.workers, advance, running)
            running = list(compress(running, unfinished))
            found = zip((search.plan for search in searches), places, strict=True)
            self.offer(Columns.joined([Columns(plan.starts, units[plan.members]) for plan, units in found]))
            self.bound = min(self.bound, sum(search.bound for search in searches))
            yield

    def _branch(self, relaxation: Relaxation) -> Iterator[None]:
        """Branch and bound, best bound first, so that the top of the heap bounds all that is left.

        The top few branches are visited at once, each with an LP and a copy of the best plan of its own.
        """
        ticket, lps = count(), [relaxation]
        heap = [(-self.bound, 0, Branch())]
        for turn in count(1):
            taken = [heapq.heappop(heap) for _ in range(min(len(heap), self.tuning.branches_at_once))]
            lps += [relaxation.copy() for _ in range(len(taken) - len(lps))]
            pausing, searches = turn % _TURNS_A_STEP == 0, [copy(self) for _ in taken]
            branches = [branch for _, _, branch in taken]
            visits = side_by_side(
                self.budget.workers, PartSearch._visit, searches, lps, branches, repeat(pausing)
            )
            for search in searches:
                self.offer(search.plan)
            if self.budget.stopped:
                return
            for (inherited, _, branch), lp, relaxed in zip(taken, lps, visits, strict=False):
                if (bound := min(-inherited, relaxed.bound)) > self.worth:
                    for child in children(lp, branch, relaxed, self.plan):
                        heapq.heappush(heap, (-bound, -next(ticket), child))
            self.bound = max(self.worth, -heap[0][0]) if heap else self.worth
            if self.done:
                return
            if pausing or any(relaxed.cut_short for relaxed in visits):
                yield

    def _visit(self, relaxation: Relaxation, branch: Branch, diving: bool) -> Relaxed:
        relaxed = self._tighten(relaxation, branch)
        for stage in self.tuning.branch_cuts:
            relaxed = self._cut(relaxation, branch, relaxed, stage)
        if diving and relaxed.bound > self.worth:
            self._dive(relaxation, branch, relaxed)
        return relaxed


def advance(steps: Iterator[None]) -> bool:
    """Take a search's next step, and return whether it has more."""
    return next(steps, False) is None


def solve_patch(part: Part, warm: Columns, x: Floats, prices: Floats, seed: int, budget: Budget) -> Columns:
    """Return a patch's plan after the first rounds of cuts and a dive."""
    search = PartSearch(
        part, replace(budget, gap=max(budget.gap / _PATCH_PRECISION, _LEAST_PATCH_GAP)), Fraction(0)
    )
    for _ in islice(search.steps(warm.take(np.flatnonzero(x > 0))), 2):
        pass
    return search.plan
