"""The separation oracle of Whack-a-Mole: prioritized trimming, with a star's price as a third dimension.

If some balanced star at a centre costs less than `strong` times its weight, the oracle finds one that
costs less than `weak` times its weight, and weighs at least 3/4 as much as the heaviest of them. The paper's
Lemma 4.1 asks for a half.

The lists are those of `trimming`, with θ × weight − price in place of the value: θ rises from `strong` to
`weak`, a step for each leaf, and that pays for the trimming. A state's two slacks add up to a fixed part of
its weight, and a stand-in gives up only `_GIVE` of their mean, so it keeps 1 − `_GIVE` / 2 of the weight.
"""

from typing import NamedTuple

import numpy as np

from evenward.jit import exact_kernel
from evenward.methods.approximation.trimming import join_staircase
from evenward.model.arrays import Bools, Exact, Floats, Ints

#: The states that a search has room for at first, and the factor by which that grows when they run out.
_FIRST_ROOM, _ROOM_GROWTH = 4096, 8
#: The second slack that trimming may use up, as a part of the mean slack.
_GIVE = 0.5
#: The multipliers of the bound that drops hopeless states. Negative ones weigh the second slack.
_RATES = (0.0, 0.1, 0.3, 1.0, 3.0, 10.0, -0.3, -1.0, -3.0)
#: The columns of a state in floats. The slacks are per unit of weight: count − share × weight.
FIRST, SECOND, SCALED_WEIGHT, PRICE = range(4)


class Neighbourhood(NamedTuple):
    """A centre, then its leaves, heaviest first: their exact slacks, and their rows of floats."""

    slack: Exact
    scaled: Floats


def violated_stars(around: Neighbourhood, strong: float, weak: float, halt: Bools) -> list[Ints]:
    """Return the heaviest and the cheapest violated stars found, as places in the neighbourhood."""
    room, found = _FIRST_ROOM, np.zeros((4, len(around.scaled)), np.bool_)
    while not _search_both_sides(around.slack, around.scaled, strong, weak, room, halt, found):
        room, found = room * _ROOM_GROWTH, np.zeros_like(found)
    return [np.flatnonzero(found[row]) for row in range(4) if found[row, 0]]


@exact_kernel
def _search_both_sides(
    slack: Exact, scaled: Floats, strong: float, weak: float, room: int, halt: Bools, found: Bools
) -> bool:
    fits = True
    for side in range(2):
        fits = fits and _search(slack, scaled, side, strong, weak, room, halt, found[2 * side : 2 * side + 2])
    return fits


@exact_kernel
def _search(
    slack: Exact, scaled: Floats, side: int, strong: float, weak: float, room: int, halt: Bools, found: Bools
) -> bool:
    """Mark the stars in the two rows of `found`, and return whether `room` states were enough."""
    size = len(scaled)
    # Bound what the units from each one on can add, at each rate. Most centres are ruled out here.
    ahead = np.zeros((size + 1, len(_RATES)))
    for unit in range(size - 1, -1, -1):
        side_slack, other_slack = scaled[unit, side], scaled[unit, 1 - side]
        for rate in range(len(_RATES)):
            priced_slack = _RATES[rate] * (
                side_slack if _RATES[rate] >= 0 else _GIVE * (side_slack + other_slack) / 2 - other_slack
            )
            gain = strong * scaled[unit, SCALED_WEIGHT] - scaled[unit, PRICE] + priced_slack
            ahead[unit, rate] = ahead[unit + 1, rate] + (max(gain, 0.0) if unit else gain)
    margin = 1e-12 * scaled[:, SCALED_WEIGHT].sum()
    if ahead[0].min() < -margin:
        return True

    # Every state ever kept stays in these arrays; the last list is first:last, by falling first slack.
    exact = np.empty((room, 2), slack.dtype)
    state = np.empty((room, 4))
    source = np.empty(room, np.int64)
    added = np.empty(room, np.int64)
    offers, pays, stairs = np.empty(room), np.empty(room), np.empty(room, np.int64)
    first, last = 0, 1
    exact[0, 0], exact[0, 1], source[0], added[0] = 0, 0, -1, -1
    for column in range(4):
        state[0, column] = 0.0
    heaviest = cheapest = -1
    for unit in range(size):
        if last + 2 * (last - first) > room:
            return False
        give, step = _GIVE * (size - unit) / (size + 1), (weak - strong) / (size + 1)
        theta = strong + (unit + 1) * step
        # Merge the list without this unit and the list with it, in order.
        without, within, end, height = (first if unit else last), first, last, 0
        while (without < last or within < last) and not halt[0]:
            take = without == last or (
                within < last and exact[within, side] + slack[unit, side] >= exact[without, side]
            )
            origin = within if take else without
            within, without = within + take, without + (not take)
            for column in range(4):
                state[end, column] = state[origin, column] + take * scaled[unit, column]
            side_slack, other_slack, weight = (
                state[end, side],
                state[end, 1 - side],
                state[end, SCALED_WEIGHT],
            )
            offers[end], pays[end] = (
                other_slack - give * (side_slack + other_slack) / 2,
                theta * weight - state[end, PRICE],
            )
            asks, costs = (
                offers[end] - _GIVE / (size + 1) * (side_slack + other_slack) / 2,
                pays[end] - step * weight,
            )
            # Drop the state if the bound rules it out, or a kept one stands in for it.
            alive = True
            for rate in range(len(_RATES)):
                priced_slack = _RATES[rate] * (side_slack if _RATES[rate] >= 0 else -asks)
                alive = alive and costs + priced_slack + ahead[unit + 1, rate] >= -margin
            climbed = join_staircase(stairs, height, offers, pays, end, asks, costs) if alive else 0
            if not climbed:
                continue
            height = climbed
            # Keep it, and note it if it is a violated star.
            for group in range(2):
                exact[end, group] = exact[origin, group] + (slack[unit, group] if take else 0)
            source[end], added[end] = origin, (unit if take else -1)
            if exact[end, 0] >= 0 and exact[end, 1] >= 0 and state[end, PRICE] < weak * weight:
                if heaviest < 0 or weight > state[heaviest, SCALED_WEIGHT]:
                    heaviest = end
                if (
                    cheapest < 0
                    or state[end, PRICE] / weight < state[cheapest, PRICE] / state[cheapest, SCALED_WEIGHT]
                ):
                    cheapest = end
            end += 1
        first, last = last, end
    # Trace the two stars back.
    for row in range(2):
        at = cheapest if row else heaviest
        while at > 0:
            if added[at] >= 0:
                found[row, added[at]] = True
            at = source[at]
    return True
