"""A shape of term: at most so many districts may fail a test on their sums.

The districts that are meant to pass pay for their shortfall, at a price that rises while they have one.
"""

from typing import NamedTuple

import numpy as np

from evenward.jit import inlined, lean_kernel
from evenward.methods.annealing.whole.schedule import MOST_PRICE
from evenward.methods.annealing.whole.terms.district_sums import Ledger
from evenward.methods.annealing.whole.terms.interface import Level, Moment
from evenward.model.arrays import Bools, Floats

#: The price of a whole share of shortfall, or of a perimeter twice too long, is never under this.
_LEAST_PRICE = 30.0
#: The first price: from scratch, and in a resumed run.
_FIRST_PRICES = (100.0, 3000.0)
#: Each sweep, it rises by this part while the district falls short.
_PRICE_RISE = 0.03
#: Until districts stiffen, the price is at most this over the spread. More would tear populations apart.
_MOST_EARLY_PRICE = 50
#: A district that only just fails pays as if it were this far short, and none as if further than the most.
_LEAST_SHORTFALL, MOST_SHORTFALL = 1e-3, 10.0


class Quota(NamedTuple):
    prices: Floats  # by district
    targeted: Bools  # by district: it is meant to pass
    fall: float
    most_price: float


def first_quota(level: Level, earlier: Quota | None, prices: int | None = None) -> Quota:
    """Return a quota with a price for each district, or with so many `prices`."""
    first = np.full(prices or level.districts, _FIRST_PRICES[level.goal.resumed])
    return Quota(first if earlier is None else earlier.prices, np.zeros(len(first), np.bool_), 0.0, 0.0)


def cooled_quota(quota: Quota, targeted: Bools, moment: Moment) -> Quota:
    most = MOST_PRICE if moment.finishing else _MOST_EARLY_PRICE / moment.at(moment.schedule.spread)
    return Quota(quota.prices, targeted, moment.at(moment.schedule.price_fall) / 2, most)


@inlined
def shortfall_cost(quota: Quota, district: int, shortfall: float) -> float:
    if shortfall <= 0 or not quota.targeted[district]:
        return 0.0
    return float(quota.prices[district] * min(shortfall + _LEAST_SHORTFALL, MOST_SHORTFALL))


@inlined
def adapt_price(quota: Quota, at: int, falls_short: bool) -> None:
    price = quota.prices[at] * (1 + _PRICE_RISE if falls_short else 1 - quota.fall)
    quota.prices[at] = min(max(price, _LEAST_PRICE), quota.most_price)


@lean_kernel
def adapt_quota(quota: Quota, ledger: Ledger) -> None:
    for district in range(len(quota.prices)):
        adapt_price(quota, district, ledger.energy[district] > 0)
