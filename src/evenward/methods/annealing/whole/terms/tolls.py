"""The price of a total that has a cap. It rises while the total is over its aim, and otherwise falls."""

from typing import Any, NamedTuple

import numpy as np

from evenward.jit import inlined, lean_kernel
from evenward.methods.annealing.metropolis import price_step
from evenward.methods.annealing.whole.schedule import MOST_PRICE
from evenward.methods.annealing.whole.state import State
from evenward.methods.annealing.whole.terms.interface import Level, Moment
from evenward.model.arrays import Floats

#: A cap's price stays over this, so that one which was idle is soon back.
LEAST_TOLL = 0.3
#: The first price: from scratch, and in a resumed run.
_FIRST_TOLLS = (1.0, 8.0)


class Toll(NamedTuple):
    price: Floats  # one entry
    slot: int
    aim: float
    least: float
    fall: float  # the part of the price that goes each sweep, while the total is within its aim
    rise: float  # the most that it gains each sweep, while the total is over


def first_toll(
    level: Level, name: str, earlier: Toll | None, first: tuple[float, float] = _FIRST_TOLLS
) -> Toll:
    price = np.array([first[level.goal.resumed]]) if earlier is None else earlier.price
    return Toll(price, level.slots[name], np.inf, 0.0, 0.0, 0.0)


def cooled_toll(toll: Toll, aim: float, least: float, moment: Moment) -> Toll:
    """Return the toll with this aim and least price. Without an aim, the price is the least."""
    toll.price[0] = max(toll.price[0] * moment.quench, least) if aim < np.inf else least
    fall, rise = moment.at(moment.schedule.price_fall), moment.at(moment.schedule.price_rise)
    return Toll(toll.price, toll.slot, float(aim), float(least), fall, rise)


def goal_toll(toll: Toll, name: str, cap: float, level: Level, moment: Moment, a_move: float = 1.0) -> Toll:
    """Return the toll of a total that may be a goal, or have a cap.

    One typical move changes the total by `a_move` of the amounts that the price is for.
    """
    least = LEAST_TOLL if cap < np.inf else 0.0
    if name in level.goal.names:
        least = moment.ambition * moment.at(moment.schedule.goal_price) * level.goal.weight_of(name) / a_move
    return cooled_toll(toll, cap, least, moment)


@lean_kernel
def adapt_toll(toll: Toll, total: float) -> None:
    if toll.aim < np.inf:
        step = price_step(total, toll.aim)
        price = toll.price[0] * (1 + step * (toll.rise if step > 0 else toll.fall))
        toll.price[0] = min(max(price, toll.least), MOST_PRICE)


@inlined
def adapt_only_toll(term: Any, state: State) -> None:
    """Adapt a term whose one price is its field `toll`."""
    adapt_toll(term.toll, state.totals[term.toll.slot])
