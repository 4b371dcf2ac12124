"""What a district costs, and how the prices in that cost adapt. Energies are multiples of the temperature.

Populations are held by an augmented Lagrangian. A mild quadratic penalty lets them wander, so that
districts can change shape, while each district's multiplier, its pressure, builds up until its mean
population is right. So no district can buy its balance with a population that it could never keep.
"""

from typing import NamedTuple

import numpy as np

from evenward.jit import inlined, lean_kernel
from evenward.methods.annealing.graph import PEOPLE, SLACK, UNITS, WEIGHT, SearchGraph
from evenward.methods.annealing.metropolis import fading, price_step
from evenward.methods.annealing.whole.state import CUTS, PIECES, SPLITS, Prices, State
from evenward.model.arrays import Floats

#: The population penalty is quadratic up to this many spreads, and linear beyond. It must stay steeper than
#: the most pressure, or the multipliers overshoot and the populations swing.
_QUADRATIC_RANGE, _MOST_PRESSURE = 30.0, 10.0
#: Each sweep, the pressure grows by this part of the penalty's slope, counting at most so many spreads.
_PRESSURE_RATE, _MOST_EXCESS = 0.05, 3.0
#: A unit over the size limit, or beyond the radius, costs this much at a stiffness of 1.
PER_UNIT = 1.0
#: Each sweep, a district that keeps the rules loses this part of its pressure and of its stiffness.
_LEAK, _RELAXATION = 0.01, 0.005
#: Each sweep, a broken cap's price rises by up to this part.
_PRICE_RISE = 0.03
#: Prices stay in this range, so that one which was idle, or has run away, is soon back.
_LEAST_PRICE, MOST_PRICE = 0.3, 1e6
#: A pull starts from this much for a whole share of shortfall, and rises and falls by these parts a sweep.
_LEAST_PULL, _PULL_RISE, _PULL_FALL = 10.0, 0.02, 0.005

#: The columns of `Penalties.windows`: the ends of a district's window and its middle; the deviation from
#: there that costs nothing; and the deviation beyond that which costs a half.
LEAST, MOST, MIDDLE, FREE, SPREAD = range(5)


class Penalties(NamedTuple):
    """What a plan scores and pays just now. Populations are in people, and the width is a share."""

    counting: bool  # a balanced district scores 1, and not its weight
    reward: float  # for each one of that score
    credit: float  # the part of it that a district just short of balance gets
    credit_width: float  # how fast that fades with the shortfall
    windows: Floats  # by district
    middle: float  # of a mean window
    stiffening: float  # each sweep's growth in the stiffness of a district that breaks a rule
    most_pull: float
    price_fall: float  # each sweep, for a cap that is kept
    least_cut_price: float
    group_part: float  # of the proposals
    swap_part: float
    shape_aim: float  # the Polsby-Popper score to aim for, over the least
    most_quota_price: float


@inlined
def district_energy(
    graph: SearchGraph, state: State, prices: Prices, now: Penalties, district: int, sign: float
) -> tuple[float, float, int]:
    """With `state.change` added `sign` times: the district's energy, its score, and if it breaks a rule."""
    sums, change = state.sums, state.change
    weight = sums[district, WEIGHT] + sign * change[WEIGHT]
    people = sums[district, PEOPLE] + sign * change[PEOPLE]
    slack = np.inf
    for column in range(SLACK, len(change)):
        slack = min(slack, sums[district, column] + sign * change[column])
    score = min(weight, 1.0) if now.counting else weight
    energy = -now.reward * score
    if slack < 0:
        shortfall = -slack * graph.share_scale / max(weight, 1.0)
        energy *= now.credit * fading(shortfall / now.credit_width)
        energy, score = energy + prices.pull[district] * shortfall, 0.0

    deviation = people - now.windows[district, MIDDLE]
    excess = max(0.0, abs(deviation) - now.windows[district, FREE]) / now.windows[district, SPREAD]
    quadratic = min(excess, _QUADRATIC_RANGE)
    extra = max(0.0, sums[district, UNITS] + sign * change[UNITS] - graph.most_units)
    outside = people < now.windows[district, LEAST] or people > now.windows[district, MOST]
    stiffness = prices.stiffness[district]
    energy += prices.pressure[district] * deviation
    energy += stiffness * (quadratic * (excess - quadratic / 2) + PER_UNIT * extra)
    return energy, score, outside or extra > 0


@lean_kernel
def adapt(state: State, prices: Prices, now: Penalties, aims: Floats) -> None:
    """After a sweep, raise the price of whatever is broken, and lower that of whatever is kept."""
    for district in range(len(state.sums)):
        deviation = state.sums[district, PEOPLE] - now.windows[district, MIDDLE]
        spread = now.windows[district, SPREAD]
        excess = min(max(0.0, abs(deviation) - now.windows[district, FREE]) / spread, _MOST_EXCESS)
        prices.pressure[district] += _PRESSURE_RATE * (excess if deviation > 0 else -excess) / spread
        most = _MOST_PRESSURE / spread
        prices.pressure[district] = min(max(prices.pressure[district], -most), most)
        if excess == 0:
            prices.pressure[district] *= 1 - _LEAK
        broken = state.violations[district] or state.beyond[district]
        stiffness = prices.stiffness[district] * (1 + now.stiffening if broken else 1 - _RELAXATION)
        prices.stiffness[district] = min(max(stiffness, 1.0), MOST_PRICE)
        if state.targeted[district] and state.score[district] == 0:
            prices.pull[district] = min(
                max(prices.pull[district], _LEAST_PULL) * (1 + _PULL_RISE), now.most_pull
            )
        else:
            prices.pull[district] *= 1 - _PULL_FALL
    for kind in range(len(aims)):
        least = now.least_cut_price if kind == CUTS else _LEAST_PRICE
        if aims[kind] < np.inf:
            step = price_step(state.totals[kind] + state.owed[0] * (SPLITS <= kind <= PIECES), aims[kind])
            price = prices.totals[kind] * (1 + step * (_PRICE_RISE if step > 0 else now.price_fall))
            prices.totals[kind] = min(max(price, least), MOST_PRICE)
        else:
            prices.totals[kind] = least if kind == CUTS else 0.0
