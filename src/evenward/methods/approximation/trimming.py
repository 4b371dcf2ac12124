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

from dataclasses import dataclass, replace
from math import asinh, exp
from typing import Any, NamedTuple

import numpy as np

from evenward.jit import exact_kernel, lean_kernel
from evenward.model.arrays import Bools, Exact, Floats, Ints

#: A state's columns: the two groups' slacks, and its value.
VALUE = 2
#: In a list that is cut short, slacks are evenly spaced up to this part of the largest, and then ever wider.
_NEAR = 0.01


class Trimmed(NamedTuple):
    """The rows that stay, and whether they still stand in for all the others."""

    rows: Ints
    faithful: bool


@dataclass(frozen=True)
class Trimmer:
    """The settings for trimming lists of states.

    `size` is at least any number in a state. `cap`, if set, limits a list even at a loss. A list of at most
    `few` states is kept whole, if the cap allows.
    """

    epsilon: float
    levels: int
    size: int
    halt: Bools
    cap: int | None = None
    few: int = 1

    def load_kernels(self, dtype: np.dtype[Any]) -> None:
        """Call the kernels once, before any timing.

        Their first call is slow, and says nothing about the pace of later ones.
        """
        states = np.array([[2, 0, 0], [0, 0, 2]], dtype)
        best_balanced(states[replace(self, cap=1).trim(states, 0, 1).rows])

    def trim(self, states: Exact, side: int, level: int) -> Trimmed:
        """Trim the list that puts group `side` first, at a level from 1 to `levels`."""
        if len(states) <= max(1, min(self.few, self.cap or self.few)):
            return Trimmed(np.arange(len(states), dtype=np.int64), faithful=True)
        order = np.lexsort((states[:, 1 - side], states[:, VALUE], states[:, side]))[::-1].copy()
        # One level is held back, as a margin for the floats.
        give, growth = min(1.0, 2 * self.epsilon) / (self.levels + 1), exp(self.epsilon / (self.levels + 1))
        scaled, most = (states / self.size).astype(np.float64, order="C", copy=False), self.cap or len(order)
        rows, floats = np.empty((2, len(order) + 1), np.int64), np.empty((2, len(order)))
        count = _trim(
            scaled, order, side, give, self.levels + 1 - level, growth, most, self.halt, rows, floats
        )
        return Trimmed(rows[0, : abs(count)].copy(), count >= 0)


def sums(left: Exact, right: Exact) -> Exact:
    """Add every state of one list to every state of the other.

    Row i × len(right) + j of the result is left[i] + right[j].
    """
    added: Exact = (left[:, None] + right).reshape(-1, left.shape[1])
    return added


def best_balanced(states: Exact) -> int | None:
    """Return the row of the most valuable state whose district is balanced, or None if there is none."""
    if len(states) == 1:  # As at every leaf of a tree. This is quicker than calling a kernel.
        return 0 if states[0, 0] >= 0 and states[0, 1] >= 0 else None
    row = _best_balanced(states)
    return None if row < 0 else row


@exact_kernel
def _best_balanced(states: Exact) -> int:
    best = -1
    for row in range(len(states)):
        if (
            states[row, 0] >= 0
            and states[row, 1] >= 0
            and (best < 0 or states[row, VALUE] > states[best, VALUE])
        ):
            best = row
    return best


@lean_kernel
def _trim(
    states: Floats,
    order: Ints,
    side: int,
    give: float,
    gives_left: int,
    growth: float,
    most: int,
    halt: Bools,
    rows: Ints,
    floats: Floats,
) -> int:
    """Keep each state, in order, unless a kept one stands in for it. If over `most` stay, spread them.

    The kept states go in `rows[0]`. Return their number, negated if they were spread.
    """
    kept, stairs, offers, pays = rows[0], rows[1], floats[0], floats[1]
    count = height = 0
    for state in order:
        step, value = give * (states[state, 0] + states[state, 1]) / 2, states[state, VALUE]
        offers[state], pays[state] = states[state, 1 - side] - gives_left * step, value * growth
        climbed = join_staircase(stairs, height, offers, pays, state, offers[state] - step, value)
        if climbed:
            kept[count], count, height = state, count + 1, climbed
            if count > most:
                return -_spread(states, order, side, most, kept)
            if halt[0]:
                break
    return count


@lean_kernel
def _spread(states: Floats, order: Ints, side: int, most: int, front: Ints) -> int:
    """Shorten a list that is too long: ignore the second slack, and keep some trades of the first for value.

    They lie closest together around a slack of 0, where districts are closed.
    """
    length = 0
    for state in order:
        if length == 0 or states[state, VALUE] > states[front[length - 1], VALUE]:
            front[length], length = state, length + 1
    if length <= most:
        return length
    highest, lowest = states[front[0], side], states[front[length - 1], side]
    near = _NEAR * max(abs(highest), abs(lowest), 1e-300)
    width = max(asinh(highest / near) - asinh(lowest / near), 1e-9) / max(most - 2, 1)
    # Each bucket keeps its last state, which is its most valuable.
    count, last = 0, np.inf
    for at in range(length):
        bucket = np.floor(asinh(states[front[at], side] / near) / width)
        if bucket != last and count == most:
            break
        count, last = count + (bucket != last), bucket
        front[count - 1] = front[at]
    return count


@lean_kernel
def join_staircase(
    stairs: Ints, height: int, offers: Floats, pays: Floats, state: int, asks: float, costs: float
) -> int:
    """Add the state to the staircase and return the new height, or 0 if a stair stands in for the state.

    A stair does so if it offers what the state `asks` and pays what it `costs`.

    The stairs are the kept states that no other dominates: by rising offer, and so by falling pay.
    """
    # Find the first stair that offers enough; it pays the most of those that do.
    low, high = 0, height
    while low < high:
        middle = (low + high) // 2
        if offers[stairs[middle]] < asks:
            low = middle + 1
        else:
            high = middle
    if low < height and pays[stairs[low]] >= costs:
        return 0
    # Put the state in place of the stairs that it dominates.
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
    stairs[low] = state
    return height + 1 + low - high
