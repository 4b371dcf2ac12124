"""The pooled bound: forget adjacency, and take the heaviest balanced fraction of all units."""

from fractions import Fraction

import numpy as np

from evenward.methods.common.conditions import slacks
from evenward.model.arrays import Exact, Floats
from evenward.model.certificate import Certificate
from evenward.model.constraints.population import Population
from evenward.model.problem import Problem

#: Prices are in this part of a count, so that rounding them up costs next to nothing.
_PRECISION = 10**6
#: With three groups or more, line searches in random directions follow those along the axes: this many,
#: or fewer if they would look at more than this many units in all.
_RANDOM_TURNS, _MOST_WORK = 400, 10**7
#: A direction moves a multiplier of 0 with this chance, and by this much, so that none stays stuck there.
_REVIVAL_CHANCE, _REVIVAL = 0.2, 1e-3


def pooled_certificate(problem: Problem) -> Certificate:
    """Price each unit at max(0, weight + Σ multiplier × slack): valid for any shape.

    A balanced district's slacks add up to 0 or more, so its prices cover its weight, whatever the
    multipliers. Floats only choose them; the prices are exact, rounded up.
    """
    if not problem.has_balance:  # No district is balanced, so there is nothing to pay for.
        return Certificate(1, [0] * problem.region.units)
    slack = slacks(problem).astype(object)
    weights = problem.region.weights.astype(object)
    steps = exact_multipliers(weights, slack)
    denominator = max(step.denominator for step in steps)
    worth = weights * denominator + slack @ np.array([int(step * denominator) for step in steps], object)
    prices = np.maximum(0, -(-worth * _PRECISION // denominator))
    hint = tuple(step * problem.balance.denominator for step in steps)
    return Certificate(problem.region.scale * _PRECISION, prices.tolist(), hint)


def count_multipliers(problem: Problem) -> tuple[Fraction, ...]:
    """Return the multipliers that bound the number of balanced districts.

    They are the Farkas multipliers of the LP that seeks the most people in a balanced fraction of all units.
    """
    if not (problem.districts and problem.has_balance):
        return ()
    people = problem.the(Population).people.values.astype(object)
    steps = exact_multipliers(people, slacks(problem).astype(object))
    return tuple(step * problem.balance.denominator for step in steps)


def exact_multipliers(weights: Exact, slack: Exact) -> list[Fraction]:
    heaviest = max(1, int(weights.max()))
    steepest = np.array([max(1, int(np.abs(column).max())) for column in slack.T], object)
    found = multipliers((weights / heaviest).astype(float), (slack / steepest).astype(float))
    return [
        Fraction(min(step * (heaviest / most), 1e300)) for step, most in zip(found, steepest, strict=True)
    ]


def multipliers(worth: Floats, slopes: Floats) -> Floats:
    """Return the multipliers ≥ 0 that minimize Σ max(0, worth + slopes · multipliers).

    With two groups only one is positive, and a line search finds it. With more, searches along the axes stall
    at corners, so the later ones go in random directions, ever closer to the last good one.
    """
    groups = slopes.shape[1]
    found, lead, random = np.zeros(groups), np.zeros(groups), np.random.default_rng(0)
    for turn in range(groups if groups <= 2 else 2 * groups + min(_RANDOM_TURNS, _MOST_WORK // len(worth))):
        way = np.eye(groups)[turn % groups]
        if turn >= 2 * groups:
            way = (lead + random.normal(size=groups) * 10 ** random.uniform(-2, 1)) * (
                found + (random.random(groups) < _REVIVAL_CHANCE) * _REVIVAL
            )
        if not way.any():
            continue
        # The line is entered where it crosses a multiplier of 0.
        way = way if (way > 0).any() else -way
        origin = (found - way * (found[way > 0] / way[way > 0]).min()).clip(0)
        step = min(
            best_step(worth + slopes @ origin, slopes @ way),
            (origin[way < 0] / -way[way < 0]).min(initial=np.inf),
        )
        moved = (origin + step * way).clip(0)
        if np.maximum(worth + slopes @ moved, 0).sum() < np.maximum(worth + slopes @ found, 0).sum():
            change = (moved - found) / (moved + found + 1e-300)
            found, lead = moved, change / np.abs(change).max()
    return found


def best_step(worth: Floats, slope: Floats, spare: float = 0) -> float:
    """Return the step ≥ 0 that minimizes step × spare + Σ max(0, worth + step × slope)."""
    deficit = -spare - slope[worth > 0].sum()
    turning = np.flatnonzero(np.where(worth > 0, slope < 0, slope > 0))
    if deficit <= 0 or not len(turning):
        return 0.0
    steps = -worth[turning] / slope[turning]
    order = np.argsort(steps)
    enough = np.searchsorted(np.cumsum(np.abs(slope[turning[order]])), deficit)
    return float(steps[order[min(enough, len(order) - 1)]])
