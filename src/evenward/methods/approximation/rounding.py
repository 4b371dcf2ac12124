"""From a fractional plan to a plan."""

from itertools import takewhile

import numpy as np

from evenward.methods.common.budget import Budget
from evenward.methods.common.columns import Columns, pack
from evenward.model.arrays import Exact, Floats
from evenward.model.rounding import best_draw, taus

#: Draws for each τ. The best of several is no worse in expectation than one.
_DRAWS = 8


def round_stars(stars: Columns, x: Floats, weights: Exact, budget: Budget) -> tuple[int, list[list[int]]]:
    """Return the cover of the paper's rounding, and its districts with the gaps between them filled."""
    if not stars.size:
        return 0, []
    star_weights = stars.sums(weights).tolist()
    in_time = takewhile(lambda tau: tau == 1 or not budget.stopped, taus(len(weights), budget.epsilon))
    draws = (tau for tau in in_time for _ in range(_DRAWS))
    best = best_draw(stars.lists(), x, star_weights, draws, np.random.default_rng(budget.seed))
    order = np.append(np.array(best, np.int64), np.argsort(-x, kind="stable"))
    filled = pack(stars, order, np.zeros(len(weights), np.bool_))
    return sum(star_weights[star] for star in best), stars.take(filled).lists()
