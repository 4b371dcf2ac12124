"""Prioritized trimming: short lists that stand in for all the ways to build a district.

A state is a partial district's two slacks and its value. The list for a side keeps that group's
slack exactly, since the district that it stands in for may have none of it to spare, and gives a
little on the other slack and on the value at each level of merging.

Let T be the number of levels. At level t, a state A may absorb a state B when

    first slack of A ≥ first slack of B,
    second slack of A − ρ(t) × mean slack of A ≥ second slack of B − ρ(t − 1) × mean slack of B,
    value of A × e^(ε/T) ≥ value of B,

where ρ falls evenly from at most 1 to 0. All three quantities add up over disjoint parts. A balanced
district starts with the second at 0 or more in the list of its scarcer group, so its stand-in ends
balanced, with at least e^(−ε) of its value. The test passes both for states that are close in both
counts, which keeps the lists polynomial, and for states that are no better in any way, which keeps
them short in practice. It needs c > 2, where the mean slack is positive, but no limit on ε.
"""

from dataclasses import dataclass
from math import exp
from typing import NamedTuple

import numpy as np

from evenward.jit import kernel
from evenward.model.arrays import Bools, Exact, Floats, Ints

#: A state's columns: the two groups' slacks, and its value.
VALUE = 2


class Trimmed(NamedTuple):
    """The rows that stay, and whether they still stand in for all the others."""

    rows: Ints
    faithful: bool


@dataclass(frozen=True)
class Trimmer:
    """`size` is at least any number in a state. `cap`, if set, limits a list even at a loss."""

    epsilon: float
    levels: int
    size: int
    halt: Bools
    cap: int | None = None

    def trim(self, states: Exact, side: int, level: int) -> Trimmed:
        """Trim the list that puts group `side` first, at a level from 1 to `levels`."""
        if len(states) < 2:
            return Trimmed(np.arange(len(states), dtype=np.int64), faithful=True)
        order = np.lexsort((-states[:, 1 - side], -states[:, VALUE], -states[:, side]))
        first, second, value = (states[order][:, [side, 1 - side, VALUE]] / self.size).astype(np.float64).T
        # One level is held back, as a margin for the floats.
        step = min(1.0, 2 * self.epsilon) / (self.levels + 1) * (first + second) / 2
        offers = second - (self.levels + 1 - level) * step
        growth = exp(self.epsilon / (self.levels + 1))
        kept = _survivors(
            offers, offers - step, value * growth, value.copy(), self.cap or len(order), self.halt
        )
        if self.cap is None or len(kept) <= self.cap:
            return Trimmed(order[kept], faithful=True)
        # Too many: forget the second slack, and spread the cap over the trade of first slack for value.
        front = np.flatnonzero(value > np.append(-1, np.maximum.accumulate(value)[:-1]))
        spread = np.linspace(0, 1, min(self.cap, len(front))) ** 2
        return Trimmed(
            order[front[np.unique(((1 - spread) * (len(front) - 1)).astype(np.int64))]], faithful=False
        )


def sums(left: Exact, right: Exact) -> Exact:
    """Every state of one list plus every state of the other. Row i × len(right) + j is left[i] + right[j]."""
    added: Exact = (left[:, None] + right).reshape(-1, left.shape[1])
    return added


def best_balanced(states: Exact) -> int | None:
    """The row of the most valuable state whose district is balanced."""
    balanced = np.flatnonzero((states[:, 0] >= 0) & (states[:, 1] >= 0))
    return int(balanced[np.argmax(states[balanced, VALUE])]) if len(balanced) else None


@kernel
def _survivors(offers: Floats, asks: Floats, pays: Floats, costs: Floats, most: int, halt: Bools) -> Ints:
    """In order, keep each state unless a kept one offers what it asks and pays what it costs.

    Stops once more than `most` are kept. Only the staircase of the kept states matters: by rising
    offer, and so by falling pay.
    """
    kept = np.zeros(len(offers), np.int64)
    stairs = np.zeros(len(offers) + 1, np.int64)
    count = height = 0
    for state in range(len(offers)):
        # Find the first stair that offers enough; it pays the most of those that do.
        low, high = 0, height
        while low < high:
            middle = (low + high) // 2
            if offers[stairs[middle]] < asks[state]:
                low = middle + 1
            else:
                high = middle
        if low < height and pays[stairs[low]] >= costs[state]:
            continue
        kept[count] = state
        count += 1
        if count > most or halt[0]:
            break
        # Put the state on the staircase, in place of the stairs that it dominates.
        while high < height and offers[stairs[high]] <= offers[state]:
            high += 1
        while low and pays[stairs[low - 1]] <= pays[state]:
            low -= 1
        if low == high:
            for place in range(height, high, -1):
                stairs[place] = stairs[place - 1]
        else:
            for place in range(high, height):
                stairs[place - high + low + 1] = stairs[place]
        stairs[low], height = state, height + 1 + low - high
    return kept[:count]
