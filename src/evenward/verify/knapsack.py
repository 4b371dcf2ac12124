"""Decide, in whole numbers, whether some choice of items is both allowed and profitable.

An item has a profit and a supply of each kind. A choice is allowed when it leaves every kind's
spare supply at 0 or more. For any multipliers ≥ 0, an allowed choice's profit is at most its
profit plus multipliers · spare, which splits item by item and so bounds every completion of a
partial choice. Floats may pick the multipliers, but decide nothing.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from operator import add, mul
from typing import Any, NamedTuple

import numpy as np

#: Up to this many items, searching with weak multipliers is quicker than solving an LP for good ones.
_FEW_ITEMS = 12
#: In that LP, where profits are at most 1: the cost of supply bought outright, and a limit on a wild dual.
_PURCHASE_COST, _LARGEST_DUAL = 1e5, 1e9


class Item(NamedTuple):
    unit: int
    profit: int
    supply: tuple[int, ...]


@dataclass(frozen=True)
class Answer:
    """The result of a search.

    `witness` is a profitable choice. Without one, no choice earns more than `excess`.
    """

    witness: list[int] | None = None
    excess: int = 0


def search(items: list[Item], profit: int, spare: tuple[int, ...], states: int) -> Answer:
    """Decide the items one by one, starting from this profit and spare, in at most `states` states."""
    if profit > 0 and min(spare) >= 0:
        return Answer([])
    multipliers = _multipliers(items, spare)
    # Profits are scaled so that the multipliers, and their halves, are whole.
    scale = 2 * lcm(*(multiplier.denominator for multiplier in multipliers))
    rates = [int(multiplier * scale) // 2 for multiplier in multipliers]
    priced = [(item, scale * item.profit, sum(map(mul, rates, item.supply))) for item in items]
    priced.sort(key=lambda entry: -abs(entry[1] + 2 * entry[2]))

    # What the items still undecided can add: to the bound at 0, ½, 1 and 2 times the multipliers,
    # and to each kind's supply at most and at least.
    halves = (2, 0, 1, 4)
    ahead = [sum(max(0, gain + half * priced_supply) for _, gain, priced_supply in priced) for half in halves]
    most_gained = [sum(max(0, item.supply[kind]) for item in items) for kind in range(len(spare))]
    most_lost = [sum(max(0, -item.supply[kind]) for item in items) for kind in range(len(spare))]

    # Each spare maps to the best profit that leaves it, with its choice as a linked list.
    level: dict[tuple[int, ...], tuple[int, Any]] = {spare: (scale * profit, None)}
    for item, gain, priced_supply in priced:
        alive, highest = [], 0
        for left, (earned, choice) in level.items():
            room = sum(map(mul, rates, left))
            bound = earned + 2 * room + ahead[0]
            if bound >= scale and min(map(add, left, most_gained)) >= 0:
                bound = min(bound, earned + ahead[1], earned + room + ahead[2], earned + 4 * room + ahead[3])
                if bound >= scale:
                    alive.append((left, earned, choice))
                    highest = max(highest, bound)
        states -= len(alive)
        if not alive or states < 0:
            return Answer(excess=highest // scale)

        ahead = [most - max(0, gain + half * priced_supply) for most, half in zip(ahead, halves, strict=True)]
        most_gained = [most - max(0, amount) for most, amount in zip(most_gained, item.supply, strict=True)]
        most_lost = [most - max(0, -amount) for most, amount in zip(most_lost, item.supply, strict=True)]
        level = {}
        for left, earned, choice in alive:
            new_left, new_earned = tuple(map(add, left, item.supply)), earned + gain
            new_choice = (item.unit, choice)
            if new_earned > 0 and min(new_left) >= 0:
                return Answer(_unlink(new_choice))
            for after, total, chosen in ((left, earned, choice), (new_left, new_earned, new_choice)):
                # Spare that the remaining items can't use up makes no difference.
                key = tuple(map(min, after, most_lost))
                if key not in level or level[key][0] < total:
                    level[key] = (total, chosen)
    return Answer()


def _unlink(choice: Any) -> list[int]:
    units = []
    while choice:
        unit, choice = choice
        units.append(unit)
    return units


def _multipliers(items: list[Item], spare: tuple[int, ...]) -> list[Fraction]:
    """Return the dual of the problem in which items may be split. With two kinds, only one can bind."""
    found = [Fraction(0)] * len(spare)
    if len(spare) > 2 and len(items) > _FEW_ITEMS:
        return _dual_by_lp(items, spare)
    for kind, start in enumerate(spare):
        lack = -start - sum(item.supply[kind] for item in items if item.profit > 0)
        if lack <= 0:
            continue
        swaps = [
            (abs(item.profit), abs(item.supply[kind]))
            for item in items
            if (item.supply[kind] < 0 if item.profit > 0 else item.supply[kind] > 0)
        ]
        for cost, relief in sorted(swaps, key=lambda swap: (swap[0] << 128) // swap[1]):
            if lack > 0:
                found[kind], lack = Fraction(cost, relief), lack - relief
        break
    return found


def _dual_by_lp(items: list[Item], spare: tuple[int, ...]) -> list[Fraction]:
    from evenward.highs import new_highs, run_highs

    kinds = len(spare)
    dearest = max(1, *(abs(item.profit) for item in items))
    widest = [max(1, abs(spare[kind]), *(abs(item.supply[kind]) for item in items)) for kind in range(kinds)]
    # Each kind may also be bought, dearly, so that the LP always has a solution.
    costs = np.array([-item.profit / dearest for item in items] + [_PURCHASE_COST] * kinds)
    matrix = [[amount / most for amount, most in zip(item.supply, widest, strict=True)] for item in items]
    entries = np.vstack([matrix, np.eye(kinds)]).ravel()
    highs = new_highs(presolve="off")
    least = np.array([-amount / most for amount, most in zip(spare, widest, strict=True)])
    highs.addRows(kinds, least, np.full(kinds, np.inf), 0, [], [], [])
    starts, rows = np.arange(len(costs)) * kinds, np.tile(np.arange(kinds), len(costs))
    highs.addCols(len(costs), costs, 0 * costs, np.ones(len(costs)), len(entries), starts, rows, entries)
    run_highs(highs)
    duals = np.nan_to_num(highs.getSolution().row_dual).clip(0, _LARGEST_DUAL).tolist()
    return [
        Fraction(int(dual * 2**40) * dearest // most, 2**40) for dual, most in zip(duals, widest, strict=True)
    ]
