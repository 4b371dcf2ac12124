"""The pooled bound with a multiplier for each centre, for districts within a radius.

A district lies in its centre's ball, and its slacks add up to 0 or more. So it weighs no more than its units'
prices, if each is at least weight + Σ multiplier × slack, at the multipliers of every centre in reach. The
best ones are the dual of an LP that shares each unit among those centres, and keeps each centre balanced.
"""

from typing import NamedTuple

import numpy as np

from evenward.jit import lean_kernel
from evenward.methods.common.balls import balls
from evenward.methods.common.budget import Budget
from evenward.methods.common.columns import Columns
from evenward.methods.common.conditions import slacks
from evenward.model.arrays import Floats
from evenward.model.certificate import Certificate
from evenward.model.problem import Problem

#: Up to two hops, pricing gives a better bound.
_LEAST_RADIUS = 3
#: With more units than this in all the balls, too few steps fit in any usual time.
_MOST_ENTRIES = 12_000_000
#: The steps that bring the bound within about 0.3% of the LP's, and the part of the time that they may take.
_STEPS, _MOST_PART = 400, 0.15
#: How far prices move for each move of the fractions, as a part of the units' weights.
_PRIMAL_WEIGHT = 0.06
#: Prices hold for multipliers that are off by this part, as `check` finds its own. That covers rounding too.
_LEEWAY = 1e-3
#: Prices are rounded up to this part of the heaviest weight, and then to this part of a count.
_FLOAT_PRECISION, _PRECISION = 2**40, 1000


class _Lp(NamedTuple):
    """The LP's weights and slacks, scaled to about one size, and its variables, each with its step."""

    weight: Floats
    slack: Floats
    share: Floats  # by entry of a ball
    share_step: Floats  # by unit, before it is divided by the ball's size
    price: Floats
    price_step: Floats
    multiplier: Floats  # by centre and group
    multiplier_step: Floats


def local_certificates(problem: Problem, budget: Budget) -> list[Certificate]:
    """Return one certificate, or none if the rules set no such radius or the balls are too large."""
    region = problem.region
    if (problem.radius or 0) < _LEAST_RADIUS or problem.only_stars or region.graph.complete:
        return []
    centres = np.arange(region.units)
    if (others := balls(problem, centres, _MOST_ENTRIES)) is None:
        return []
    ball = Columns(
        others.starts + np.arange(region.units + 1), np.insert(others.neighbours, others.starts[:-1], centres)
    )
    heaviest = max(1, int(region.weights.max()))
    lp = _new_lp(problem, ball, heaviest)
    last_moment = (1 - _MOST_PART) * budget.seconds_left()
    for _ in range(_STEPS):
        _step(ball, lp, np.zeros(region.units), np.zeros(lp.slack.shape[1]))
        if budget.stopped or budget.seconds_left() < last_moment:
            break
    if not np.isfinite(lp.multiplier).all():
        return []
    least_prices = np.full(region.units, -1.0)
    _raise_prices(ball, lp, least_prices)
    # One more than the ceiling, for the error in the weight's own float.
    rounded = [int(price) + 1 for price in np.ceil(least_prices * _FLOAT_PRECISION).tolist()]
    prices = [max(0, -(-price * heaviest * _PRECISION // _FLOAT_PRECISION)) for price in rounded]
    return [Certificate(region.scale * _PRECISION, prices)]


def _new_lp(problem: Problem, ball: Columns, heaviest: int) -> _Lp:
    weight = (problem.region.weights.astype(object) / heaviest).astype(float)
    exact = slacks(problem).astype(object)
    all_weight = max(1, int(problem.region.weights.sum()))
    totals = np.array([max(1, total) for total in np.abs(exact).sum(axis=0)], object)
    slack = np.ascontiguousarray(exact * all_weight / (totals * heaviest), float)
    scale = weight + max(weight.mean(), 1 / len(weight))
    sizes = np.diff(ball.starts)[:, None]
    in_reach = np.column_stack([ball.sums(np.abs(column)) for column in slack.T])
    # These steps are the longest that are sure to converge.
    return _Lp(
        weight,
        slack,
        share=np.zeros(len(ball.members)),
        share_step=1 / (_PRIMAL_WEIGHT * (scale + np.abs(slack).sum(axis=1))),
        price=weight / 2,
        price_step=_PRIMAL_WEIGHT * scale,
        multiplier=np.zeros_like(slack),
        multiplier_step=_PRIMAL_WEIGHT * sizes / np.maximum(in_reach, 1e-12),
    )


@lean_kernel
def _step(ball: Columns, lp: _Lp, load: Floats, held: Floats) -> None:
    """Take one step of the primal-dual hybrid gradient method."""
    for centre in range(len(load)):
        part = 1 / (ball.starts[centre + 1] - ball.starts[centre])
        for entry in range(ball.starts[centre], ball.starts[centre + 1]):
            unit = ball.members[entry]
            gain = lp.weight[unit] - lp.price[unit]
            for group in range(len(held)):
                gain += lp.multiplier[centre, group] * lp.slack[unit, group]
            stepped = max(0.0, lp.share[entry] + gain * lp.share_step[unit] * part)
            reflected, lp.share[entry] = 2 * stepped - lp.share[entry], stepped
            if reflected != 0:
                load[unit] += reflected
                for group in range(len(held)):
                    held[group] += reflected * lp.slack[unit, group]
        for group in range(len(held)):
            moved = lp.multiplier[centre, group] - lp.multiplier_step[centre, group] * held[group]
            lp.multiplier[centre, group], held[group] = max(0.0, moved), 0.0
    for unit in range(len(load)):
        lp.price[unit] = max(0.0, lp.price[unit] + lp.price_step[unit] * (load[unit] - 1))


@lean_kernel
def _raise_prices(ball: Columns, lp: _Lp, least_prices: Floats) -> None:
    """Raise each unit's price to its weight plus its priced slack, at every centre that reaches it."""
    for centre in range(len(least_prices)):
        for entry in range(ball.starts[centre], ball.starts[centre + 1]):
            unit = ball.members[entry]
            claim = lp.weight[unit]
            for group in range(lp.slack.shape[1]):
                priced = lp.multiplier[centre, group] * lp.slack[unit, group]
                claim += priced + _LEEWAY * abs(priced)
            least_prices[unit] = max(least_prices[unit], claim)
