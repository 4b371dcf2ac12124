"""Bound a branch of the search by generating the LP's columns.

Take any prices ≥ 0 on the LP's rows. A plan's value is at most the price of all the rows' room, plus
each centre's best profit, since a centre has one star at most. That sum is computed in integers, so
an error in the LP can weaken a bound but never falsify it.
"""

from copy import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evenward.methods.common.columns import Columns, pack
from evenward.methods.packing.formulation import VALUE_LIMIT, Candidates
from evenward.methods.packing.lp import PackingLp
from evenward.methods.packing.parts import Part
from evenward.methods.packing.pricing.knapsack import search_hubs
from evenward.methods.packing.pricing.workspace import PricingTerms
from evenward.methods.packing.rows import FORBIDDEN, SubsetRows, profits, ranked_by_centre
from evenward.model.arrays import Bools, Floats, Ints

District = tuple[int, ...]
#: Hubs' searches that were cut short get this many times the nodes, so that repeats cost little in all.
NODE_GROWTH = 4
#: The LP's prices around a large hub swing from turn to turn, and their running mean settles far sooner.
#: It is priced too from this turn on, and moves this part of the way to each new turn's.
_SMOOTHED_FROM, _SMOOTHING = 20, 0.15
#: After so many turns of pricing the caller gets control back, to dive or to branch.
_MOST_TURNS = 60
#: Each centre enters this many of its listed stars a turn. More would only swell the LP.
_ENTERING = 2
#: A fraction this near to 0 or 1 is whole, but for the LP's rounding.
_TINY = 1e-6
#: Prices that add up to more than this many times all the value are scaled down, to stay within 64 bits.
_MOST_PRICE_RATIO = 8
#: The reward for a unit that must be covered is this many times the largest value.
_REWARD = 3


@dataclass(frozen=True)
class Branch:
    """The plans that hold the `fixed` districts and no `banned` one.

    No district of theirs holds both units of a pair in `apart`, or just one of a pair in `together`.
    They hold every unit in `covered`, and none in `uncovered`.
    """

    fixed: tuple[District, ...] = ()
    banned: tuple[District, ...] = ()
    apart: tuple[District, ...] = ()
    together: tuple[District, ...] = ()
    covered: tuple[int, ...] = ()
    uncovered: tuple[int, ...] = ()


@dataclass(frozen=True)
class Relaxed:
    """A branch's bound as worth, and the fractional plan on the units that are not fixed.

    `prices`, by unit, prove the bound when there are no cuts. `profitable` are districts that still
    profit. Unless `settled`, more turns might lower the bound; if `cut_short`, longer searches might.
    """

    bound: int
    support: Columns
    x: Floats
    prices: Ints
    profitable: Columns
    settled: bool
    cut_short: bool

    @property
    def fractional(self) -> Ints:
        return np.flatnonzero(self.x < 1 - _TINY)


class _Scope(NamedTuple):
    """A branch as the pricing sees it. `tolerance` is a value, not a worth.

    A unit that must be covered has a reward on its value, in `candidates` and the listed stars' `values`.
    Every plan of the branch earns all the `rewards`, so they come off the bound again.
    """

    branch: Branch
    candidates: Candidates
    values: Ints
    rewards: int
    fixed_worth: int
    blocked: Bools
    room: Ints
    banned_listed: Ints
    tolerance: int


class _Priced(NamedTuple):
    bound: int
    prices: Ints
    listed: Columns
    searched: Columns
    cut_short: bool


class Relaxation:
    """One part's LP, with the columns and cuts that it has gathered."""

    def __init__(self, part: Part, halt: Bools) -> None:
        self.part, self.halt = part, halt
        self.candidates = part.formulation.candidates
        self.units = len(self.candidates.value)
        self.values = part.listed.sums(self.candidates.value)
        self.centres = part.listed.centres
        self.lp = PackingLp(part.contested, self.candidates.value, halt)
        self.tuning = part.formulation.tuning
        self.nodes = self.tuning.first_nodes
        # A district's hash is the sum of its units' hashes. A clash would only keep a column out of the LP.
        self._hashes = np.random.default_rng(0).integers(-(2**63), 2**63 - 1, self.units)
        self._entered: set[int] = set()
        self._unbalanced: list[District] = []

    def copy(self) -> "Relaxation":
        other = copy(self)
        other.lp, other._entered, other._unbalanced = self.lp.copy(), set(self._entered), [*self._unbalanced]
        return other

    def tighten(self, branch: Branch, cutoff: int, tolerance: int) -> Relaxed:
        """Add columns until the bound is down to `cutoff`, or within `tolerance` of the LP, in worth."""
        formulation, lp = self.part.formulation, self.lp
        scope = self._enter_branch(branch, int(tolerance * formulation.resolution))
        unit_values = np.where(scope.blocked, 0, scope.candidates.value)
        best = last = _Priced(
            int(unit_values.sum()), unit_values, Columns.of([]), Columns.of([]), cut_short=False
        )
        x, duals = lp.solve()
        smoothed, patience = duals, max(self.nodes, self.tuning.patient_nodes)
        settled = False
        for turn in range(_MOST_TURNS):
            known_bad = len(self._unbalanced)
            tries = [self._price(duals, scope)]
            smoothed = duals if turn < _SMOOTHED_FROM else (1 - _SMOOTHING) * smoothed + _SMOOTHING * duals
            if turn >= _SMOOTHED_FROM and tries[0].searched.size:
                tries.append(self._price(smoothed, scope))
            if self.halt[0]:
                break
            last, best = tries[0], min(best, *tries, key=lambda priced: priced.bound)
            reached = float(x @ lp.columns.sums(scope.candidates.value))
            near = scope.tolerance > 0 and best.bound - reached <= scope.tolerance
            if settled := near or self._worth(best, scope) <= cutoff:
                break
            if sum(self.enter(priced.listed.join(priced.searched)) for priced in tries):
                x, duals = lp.solve()
            elif last.cut_short and self.nodes < patience:
                self.nodes *= NODE_GROWTH
            elif settled := len(self._unbalanced) == known_bad:
                break
        used = np.flatnonzero(x > _TINY)
        bound = self._worth(best, scope)
        profitable = last.listed.join(last.searched)
        return Relaxed(
            bound, lp.columns.take(used), x[used], best.prices, profitable, settled, last.cut_short
        )

    def _worth(self, priced: _Priced, scope: _Scope) -> int:
        return scope.fixed_worth + self.part.formulation.worth_within(priced.bound - scope.rewards)

    def _price(self, duals: Floats, scope: _Scope) -> _Priced:
        """Return the bound that these row prices prove, and the stars that profit most at them."""
        part, lp = self.part, self.lp
        row_prices = self._integer_prices(duals, scope)
        prices = np.zeros(self.units, np.int64)
        prices[lp.units] = row_prices[: len(lp.units)]
        rows = self._subset_rows(row_prices, scope.branch)
        excess = np.zeros(self.units, np.int64)

        profit = profits(part.listed, scope.values, prices, scope.blocked, rows)
        profit[scope.banned_listed] = 0
        paying, rank = ranked_by_centre(profit, self.centres)
        excess[self.centres[paying[rank == 0]]] = profit[paying[rank == 0]]

        # Together the hubs may leave a quarter of the tolerance unsearched, or just under one step.
        tolerance = max(scope.tolerance // 4, int(part.formulation.resolution * 9 / 10)) // max(
            len(part.hubs), 1
        )
        banned = Columns.of([*scope.branch.banned, *self._unbalanced])
        prices += excess
        terms = PricingTerms(prices, scope.blocked, rows, banned, self.nodes, tolerance)
        searched, excess[part.hubs], short = search_hubs(scope.candidates, part.hubs, terms, self.halt)
        bound = int(row_prices @ scope.room) + sum(excess[excess > 0].tolist())
        listed = part.listed.take(paying[rank < _ENTERING])
        return _Priced(bound, prices, listed, self._balanced(searched), short > 0)

    def complete(self, branch: Branch, preferred: Columns, *, hubs: bool = False) -> Columns:
        """Build a plan: the branch's fixed districts, then the preferred ones in order, then the heaviest."""
        taken = np.zeros(self.units, np.bool_)
        first = Columns.of(branch.fixed).join(preferred)
        plan = first.take(pack(first, np.arange(first.size, dtype=np.int64), taken))
        free, plain = np.zeros(self.units, np.int64), self._subset_rows(None, Branch())
        fitting = np.flatnonzero(profits(self.part.listed, self.values, free, taken, plain))
        order = fitting[np.argsort(-self.values[fitting], kind="stable")]
        plan = plan.join(self.part.listed.take(pack(self.part.listed, order, taken)))
        if hubs:  # Any good star will do here, so the searches are short.
            terms = PricingTerms(
                free, taken, plain, Columns.of(self._unbalanced), self.tuning.first_nodes // 10, 0
            )
            found, _, _ = search_hubs(self.candidates, self.part.hubs, terms, self.halt, disjoint=True)
            plan = plan.join(self._balanced(found))
        return plan

    def enter(self, columns: Columns) -> int:
        """Add to the LP the districts that it does not have yet, and return how many those are."""
        fresh = []
        for place, key in enumerate(columns.sums(self._hashes).tolist()):
            if key not in self._entered:
                self._entered.add(key)
                fresh.append(place)
        if fresh:
            columns = columns.take(np.array(fresh))
            self.lp.add_columns(columns)
        return len(fresh)

    def _balanced(self, columns: Columns) -> Columns:
        """Keep the districts that are allowed unrounded, and ban the others for good."""
        allowed = self.part.formulation.allows(columns)
        self._unbalanced += map(tuple, columns.take(np.flatnonzero(~allowed)).lists())
        return columns.take(np.flatnonzero(allowed))

    def _integer_prices(self, duals: Floats, scope: _Scope) -> Ints:
        """Round the LP's prices to integers, scaling them down if sums of them could overflow."""
        total, room = float(scope.candidates.value.sum()), scope.room
        duals = np.minimum(duals, total)
        return np.asarray(
            np.rint(duals * min(1.0, _MOST_PRICE_RATIO * total / max(float(duals @ room), 1.0))), np.int64
        )

    def _subset_rows(self, row_prices: Ints | None, branch: Branch) -> SubsetRows:
        """Return the subset rows for the cuts that have a price and for the branch's pairs."""
        lp = self.lp
        row_prices = np.zeros(0, np.int64) if row_prices is None else row_prices
        priced = len(lp.units) + np.flatnonzero(row_prices[len(lp.units) :])
        sets = lp.sets.take(priced).join(Columns.of(branch.apart + branch.together))
        pair_prices = np.array([FORBIDDEN] * len(branch.apart) + [0] * len(branch.together), np.int64)
        return SubsetRows(
            *sets.by_unit(self.units),
            divisor=np.append(lp.divisor[priced], np.full(len(pair_prices), 2, np.int64)),
            price=np.append(row_prices[priced], pair_prices),
            even=np.arange(sets.size) >= sets.size - len(branch.together),
        )

    def _enter_branch(self, branch: Branch, tolerance: int) -> _Scope:
        """Restrict the LP to the room and the columns that the branch allows."""
        fixed = Columns.of(branch.fixed)
        blocked = np.zeros(self.units, np.bool_)
        blocked[fixed.members] = True
        fixed_worth = int(self.part.formulation.worth[blocked].sum())
        blocked[list(branch.uncovered)] = True
        room = self.lp.block(blocked)
        candidates, values, wanted = (
            self.candidates,
            self.values,
            [u for u in branch.covered if not blocked[u]],
        )
        reward = min(_REWARD * int(candidates.value.max()), VALUE_LIMIT // max(len(wanted), 1))
        if wanted:
            candidates = candidates._replace(value=candidates.value.copy())
            candidates.value[wanted] += reward
            values = self.part.listed.sums(candidates.value)
        self.lp.set_values(candidates.value)
        columns = self.lp.columns
        allowed = np.ones(columns.size, np.bool_)
        allowed[_columns_equal_to(columns, branch.banned)] = False
        if branch.apart or branch.together or branch.uncovered:
            ones, free = np.ones(columns.size, np.int64), np.zeros(self.units, np.int64)
            allowed &= profits(columns, ones, free, blocked, self._subset_rows(None, branch)) > 0
        self.lp.allow(allowed)
        return _Scope(
            branch,
            candidates,
            values,
            reward * len(wanted),
            fixed_worth,
            blocked,
            room,
            _columns_equal_to(self.part.listed, branch.banned),
            tolerance,
        )


def _columns_equal_to(columns: Columns, districts: tuple[District, ...]) -> Ints:
    """Return the columns that hold exactly the units of one of these districts."""
    if not districts or not columns.size:
        return np.zeros(0, np.int64)
    wanted = set(map(frozenset, districts))
    sums = np.add.reduceat(columns.members, columns.starts[:-1])
    likely = np.flatnonzero(np.isin(sums, [sum(district) for district in districts]))
    return likely[[frozenset(units) in wanted for units in columns.take(likely).lists()]]
