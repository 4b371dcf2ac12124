"""The pooled bound: forget adjacency, and take the heaviest balanced fraction of all units."""

from fractions import Fraction

import numpy as np

from evenward.methods.slack import slacks
from evenward.model.arrays import Exact, Floats
from evenward.model.certificate import Certificate
from evenward.model.region import Region
from evenward.model.rules import Rules

_PRECISION = 10**6


def pooled_certificate(region: Region, rules: Rules) -> Certificate:
    """Price each unit at max(0, weight + Σ multiplier × slack): valid for any shape.

    A balanced district's slacks add up to 0 or more, so its prices cover its weight, whatever the
    multipliers. Floats only choose them; the prices are exact, rounded up.
    """
    slack = slacks(region, rules).astype(object)
    weights = region.weights.astype(object)
    steps = _multipliers(weights, slack)
    denominator = max(step.denominator for step in steps)
    worth = weights * denominator + slack @ np.array([int(step * denominator) for step in steps], object)
    prices = np.maximum(0, -(-worth * _PRECISION // denominator))
    hint = tuple(step * rules.min_share.denominator for step in steps)
    return Certificate(region.scale * _PRECISION, prices.tolist(), hint)


def _multipliers(weights: Exact, slack: Exact) -> list[Fraction]:
    """Minimize the sum of the prices one multiplier at a time, which is exact for two groups."""
    heaviest, steepest = max(1, int(weights.max())), max(1, int(np.abs(slack).max()))
    worth, slopes = (weights / heaviest).astype(float), (slack / steepest).astype(float)
    found = np.zeros(slack.shape[1])
    for group in list(range(len(found))) * (1 if len(found) == 2 else 8):
        found[group] = 0
        found[group] = best_step(worth + slopes @ found, slopes[:, group])
    return [Fraction(min(step * (heaviest / steepest), 1e300)) for step in found]


def best_step(worth: Floats, slope: Floats, spare: float = 0) -> float:
    """The step ≥ 0 that minimizes step × spare + Σ max(0, worth + step × slope)."""
    deficit = -spare - slope[worth > 0].sum()
    turning = np.flatnonzero(np.where(worth > 0, slope < 0, slope > 0))
    if deficit <= 0 or not len(turning):
        return 0.0
    steps = -worth[turning] / slope[turning]
    order = np.argsort(steps)
    enough = np.searchsorted(np.cumsum(np.abs(slope[turning[order]])), deficit)
    return float(steps[order[min(enough, len(order) - 1)]])
