"""Randomized rounding of a fractional plan."""

from math import sqrt

import numpy as np

from evenward.methods.common.budget import Budget
from evenward.methods.common.columns import Columns, pack
from evenward.model.arrays import Exact, Floats

#: Draws for each τ. The best of several is no worse in expectation than one.
_DRAWS = 8


def round_stars(stars: Columns, x: Floats, weights: Exact, budget: Budget) -> tuple[int, list[list[int]]]:
    """Return the cover of the paper's rounding, and its districts with the gaps between them filled.

    From the heaviest star down, each is taken with probability x / τ if it still fits. τ sweeps the
    powers of 1 + ε up to 2√n, which meets the rounding condition on any graph.
    """
    if not stars.size:
        return 0, []
    random, star_weights = np.random.default_rng(budget.seed), stars.sums(weights)
    order = np.argsort(-star_weights, kind="stable")
    best, tau = order[:0], 1.0
    while tau <= 2 * sqrt(len(weights)) * (1 + budget.epsilon):
        for _ in range(_DRAWS):
            drawn = order[random.random(len(order)) < x[order] / tau]
            chosen = pack(stars, drawn, np.zeros(len(weights), np.bool_))
            best = chosen if star_weights[chosen].sum() > star_weights[best].sum() else best
        tau *= np.inf if budget.stopped else 1 + budget.epsilon
    likeliest = np.argsort(-x, kind="stable")
    filled = pack(stars, np.append(best, likeliest), np.zeros(len(weights), np.bool_))
    return int(star_weights[best].sum()), stars.take(filled).lists()
