"""The star LP by lazy multiplicative weights, and then randomized rounding."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, log, sqrt

import numpy as np

from evenward.jit import kernel
from evenward.methods.approximation.rounding import round_stars
from evenward.methods.approximation.star_oracle import PRICE, SCALED_WEIGHT, Neighbourhood, violated_stars
from evenward.methods.common.budget import Budget, Outcome
from evenward.methods.common.columns import Columns
from evenward.methods.common.conditions import slacks
from evenward.model.arrays import Bools, Floats, Ints, owners
from evenward.model.certificate import Certificate
from evenward.model.fractional import Fractional
from evenward.model.plan import Plan
from evenward.model.problem import Problem

#: The certificate's prices are in this part of a count.
_PRECISION = 10**6
#: Prices of units that are never whacked shrink every phase; they stop here instead of at 0.
_LEAST_PRICE = 1e-200
#: The kernel returns after this many phases, so that a primal which is good enough ends the guess early.
_PHASES_A_CALL = 100
#: The LP is solved within a half whatever ε is, and a little closer than asked, to allow for rounding.
_MOST_EPSILON, _MARGIN = 0.5, 0.999
#: A guess's e is at most this, and this small a part of the range, so that either outcome narrows it.
_MOST_STEP, _STEPS_A_RANGE = 0.1, 6


def run(problem: Problem, budget: Budget) -> Outcome:
    """Solve the LP within 1 − ε, and round it.

    In expectation the plan is within O(√n) of the optimum; O(log n) on planar graphs, O(1) on outerplanar
    graphs and 4 + ε on trees. The paper claims O(h² log n) without a K_h minor; docs/paper.md has the caveat.
    """
    region = problem.region
    lp = _Lp(problem, budget.halt)
    # Weights are fractions of the total here. A unit's own weight is a feasible price.
    primal, low, dual = np.zeros(0), 0.0, lp.scaled[:, SCALED_WEIGHT].copy()
    if lp.ask(np.zeros(region.units), 0.5, 1.0):
        primal = np.ones(lp.stars.size) / lp.load(np.ones(lp.stars.size)).max()
        low = float(primal @ lp.weights)
    elif not budget.stopped:
        dual[:] = 0
    while low < (1 - min(budget.epsilon, _MOST_EPSILON) * _MARGIN) * dual.sum() and not budget.stopped:
        # A guess ends with a primal over μ / (1 + 2.2 e) or a dual under μ (1 + 2.3 e), so the range narrows.
        guess = lp.attempt(
            sqrt(low) * sqrt(dual.sum()), min(_MOST_STEP, log(dual.sum() / low) / _STEPS_A_RANGE)
        )
        if guess.dual is not None and guess.dual.sum() < dual.sum():
            dual = guess.dual
        if (value := float(guess.primal @ lp.weights[: len(guess.primal)])) > low:
            primal, low = guess.primal, value

    used = np.flatnonzero(primal)
    support, x = lp.stars.take(used), primal[used] * (1 - 1e-12)
    rounded, districts = round_stars(support, x, region.weights, budget)
    prices = [ceil(Fraction(price * (1 + 1e-9)) * lp.total * _PRECISION) for price in dual.tolist()]
    proof = Certificate(region.scale * _PRECISION, prices)
    fractional = Fractional(
        primal={
            frozenset(region.ids[u] for u in star): part
            for star, part in zip(support.lists(), x.tolist(), strict=True)
        },
        dual={unit: price / proof.scale for unit, price in zip(region.ids, prices, strict=True)},
        primal_value=float(x @ lp.weights[used]) * (lp.total / region.scale),
        dual_value=sum(prices) / proof.scale,
        rounded=region.number(rounded),
    )
    return Outcome(Plan.from_districts(region.units, districts), certificates=[proof], fractional=fractional)


@dataclass(frozen=True)
class _Guess:
    """The result of a guess: a feasible primal, by star, and a feasible dual if the guess was too high."""

    primal: Floats
    dual: Floats | None


class _Lp:
    """The LP on the stars that the oracle has found so far.

    The oracle is asked only when none of those is violated.
    """

    def __init__(self, problem: Problem, halt: Bools) -> None:
        region = problem.region
        self.graph, self.halt, self.total = region.graph, halt, max(1, int(region.weights.sum()))
        self.slack = slacks(problem)
        per_weight = self.slack.astype(object) / (self.total * problem.balance.denominator)
        columns = [per_weight, region.weights / self.total, np.zeros(region.units)]
        self.scaled = np.column_stack(columns).astype(np.float64)
        self.stars, self.weights = Columns.of([]), np.zeros(0)
        self._known: set[frozenset[int]] = set()
        self._around: dict[int, Ints] = {}

    def load(self, x: Floats) -> Floats:
        return np.bincount(self.stars.members, x[owners(self.stars.starts)], len(self.scaled)).astype(
            np.float64
        )

    def ask(self, prices: Floats, strong: float, weak: float) -> bool:
        """Ask every centre for stars that cost under `weak` times their weight; return if any is new."""
        self.scaled[:, PRICE] = prices
        found = []
        for centre in range(len(prices)):
            if self.halt[0]:
                break
            units = self._neighbourhood(centre)
            for places in violated_stars(
                Neighbourhood(self.slack[units], self.scaled[units]), strong, weak, self.halt
            ):
                star = units[places].tolist()
                if frozenset(star) not in self._known:
                    self._known.add(frozenset(star))
                    found.append(star)
        if found:
            self.stars = self.stars.join(Columns.of(found))
            self.weights = np.add.reduceat(
                self.scaled[self.stars.members, SCALED_WEIGHT], self.stars.starts[:-1]
            )
        return bool(found)

    def _neighbourhood(self, centre: int) -> Ints:
        if centre in self._around:
            return self._around[centre]
        leaves = self.graph.around(centre)
        leaves = leaves[self.scaled[leaves, SCALED_WEIGHT] > 0]
        units = np.append(centre, leaves[np.argsort(-self.scaled[leaves, SCALED_WEIGHT], kind="stable")])
        if not self.graph.complete:
            self._around[centre] = units
        return units

    def attempt(self, mu: float, e: float) -> _Guess:
        """Run multiplicative weights for the guess μ of the LP's value."""
        units = len(self.scaled)
        prices, whacks = np.full(units, mu / units), np.zeros(0)
        # The paper's T rounds, in units of the lightest star's weight.
        lightest = float(self.scaled[self.scaled[:, SCALED_WEIGHT] > 0, SCALED_WEIGHT].min())
        rounds = mu / lightest * log(max(units, 2)) / e**2
        dual = None
        while not self.halt[0]:
            whacks = np.append(whacks, np.zeros(self.stars.size - len(whacks)))
            weights = self.weights / lightest
            stuck = _whack(self.stars, self.weights, weights, prices, whacks, mu, e, rounds, self.halt)
            x = whacks / weights
            x /= max(self.load(x).max(), 1e-300)
            if whacks.sum() >= rounds or x @ self.weights >= mu / (1 + e):
                break
            # A new star's price must rise by e / 4 of its weight, which bounds the calls in a phase.
            if stuck and not self.ask(prices, 1 - e, 1 - 3 * e / 4) and not self.halt[0]:
                dual = prices / (1 - e)
                break
        return _Guess(x if len(whacks) else whacks, dual)


@kernel
def _whack(
    stars: Columns,
    weights: Floats,
    relative_weights: Floats,
    prices: Floats,
    whacks: Floats,
    mu: float,
    e: float,
    rounds: float,
    halt: Bools,
) -> bool:
    """Whack violated stars for some phases. Return True if none is left, at prices that sum to about μ.

    One whack multiplies a star's prices by 1 + e / its relative weight. All the whacks that a star takes in
    a row, until it is satisfied or the phase ends, are applied at once.
    """
    rounds -= whacks.sum()
    total, phases, quiet, star = prices.sum(), 0, 0, 0
    while quiet < len(weights):
        # Find the next violated star.
        star, quiet = (star + 1) % len(weights), quiet + 1
        price = 0.0
        for place in range(stars.starts[star], stars.starts[star + 1]):
            price += prices[stars.members[place]]
        if price >= (1 - e / 2) * weights[star]:
            continue
        # Whack it until it is satisfied, or the phase ends.
        target = min(weights[star], price + max((1 + e) * mu - total, 1e-9 * price))
        each = np.log1p(e / relative_weights[star])
        times = max(1.0, min(np.ceil(np.log(target / price) / each), np.ceil(rounds)))
        growth = np.exp(times * each)
        for place in range(stars.starts[star], stars.starts[star + 1]):
            prices[stars.members[place]] *= growth
        whacks[star] += times
        total, rounds, quiet = total + price * (growth - 1), rounds - times, 0
        if rounds <= 0:
            return False
        # A phase ends when the prices have grown by 1 + e. Scale them back to μ.
        if total >= (1 + e) * mu * (1 - 1e-12):
            shrink = mu / prices.sum()
            for unit in range(len(prices)):
                prices[unit] = max(prices[unit] * shrink, _LEAST_PRICE)
            total, phases = mu, phases + 1
            if phases == _PHASES_A_CALL or halt[0]:
                return False
    return True
