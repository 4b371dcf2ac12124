"""Near-optimal prices for a programme that is too large for the simplex method in the time given.

The bound is a sum, over the units, of each one's least cost at the prices. With a soft minimum in place of
the least it is smooth, and a quasi-Newton method can raise it. There are only a few prices for each district,
however many the units are.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.sparse import csr_array

from evenward.model.arrays import Floats, Ints, owners

#: One call takes at most so many steps.
_MOST_STEPS = 60


class Table(NamedTuple):
    """A programme with its pairs in the order of their units. Each unit's begin at its one of `starts`.

    `sums` has a row for each pair, with what it adds to each sum. A sum lies between its `lower` and its
    `upper` end, and its price is at most its one of `most_prices` either way.
    """

    starts: Ints
    costs: Floats
    sums: csr_array
    lower: Floats
    upper: Floats
    most_prices: Floats


def least_costs(table: Table, prices: Floats) -> Floats:
    return np.asarray(np.minimum.reduceat(table.costs - table.sums @ prices, table.starts[:-1]))


def bound_at(table: Table, prices: Floats) -> float:
    ends = np.where(prices > 0, table.lower, np.where(prices < 0, table.upper, 0.0))
    return float(least_costs(table, prices).sum() + (prices * ends).sum())


def better_prices(table: Table, prices: Floats, softness: float, stopped: Callable[[], bool]) -> Floats:
    """Return prices that give a higher smoothed bound. A `softness` of 0 would be the true minimum."""
    count, firsts, units, by_sum = len(prices), table.starts[:-1], owners(table.starts), table.sums.T.tocsr()
    # A price is the difference of one for each end. A sum that many pairs add to needs smaller steps.
    ends, sizes = (
        np.append(table.lower, -table.upper),
        np.tile(np.sqrt(table.sums.power(2).sum(axis=0)) + 1, 2),
    )
    most, ends = np.tile(table.most_prices, 2) * np.isfinite(ends), np.nan_to_num(ends, posinf=0, neginf=0)

    def loss_and_slope(scaled: Floats) -> tuple[float, Floats]:
        if stopped():
            return np.inf, np.zeros(2 * count)
        halves = scaled / sizes
        costs = table.costs - table.sums @ (halves[:count] - halves[count:])
        least = np.minimum.reduceat(costs, firsts)
        odds = np.exp(np.maximum((least[units] - costs) / softness, -50))
        totals = np.add.reduceat(odds, firsts)
        sums = by_sum @ (odds / totals[units])
        bound = least.sum() - softness * np.log(totals).sum() + (halves * ends).sum()
        return -float(bound), (np.append(sums, -sums) - ends) / sizes

    first = np.minimum(np.append(prices, -prices).clip(0), most) * sizes
    limits, options = Bounds(0, most * sizes), {"maxiter": _MOST_STEPS, "ftol": 1e-12}
    halves = (
        minimize(loss_and_slope, first, jac=True, method="L-BFGS-B", bounds=limits, options=options).x / sizes
    )
    return np.asarray(halves[:count] - halves[count:])
