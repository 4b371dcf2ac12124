"""The FPTAS for complete graphs, where the best plan is one district."""

from dataclasses import dataclass
from math import exp
from typing import Any, NamedTuple

import numpy as np

from evenward.methods.approximation.trimming import VALUE, Trimmed, Trimmer, best_balanced, sums
from evenward.methods.common.budget import Budget, Outcome
from evenward.methods.common.conditions import slack_states
from evenward.methods.common.pooled import best_step
from evenward.methods.common.splitting import split_stars
from evenward.model.arrays import Bools, Exact, Floats, Ints
from evenward.model.plan import Plan
from evenward.model.problem import Problem

#: A greedy answer that is proven this close, and within ε, is not worth improving.
_NEGLIGIBLE = 0.001
#: A finer ε comes after this one, whose answer prunes it, and stands if the time runs out.
_COARSE = 0.1
#: Sums of two lists are made this many at a time, to keep memory small.
_SLAB = 2**20


@dataclass(frozen=True)
class Tuning:
    #: Lists start this short, as a bound often proves the ratio before they need to be long.
    first_cap: int = 32
    #: Whether a greedy answer comes first, to prune by or even to settle for.
    greedy_start: bool = True


_USUAL = Tuning()


def run(problem: Problem, budget: Budget, tuning: Tuning = _USUAL) -> Outcome:
    """Cover at least e^(−ε) of the optimum, in time polynomial in the units and 1/ε."""
    states = slack_states(problem)
    chosen = heaviest_subset(states, np.zeros_like(states[0]), budget.epsilon, budget.halt, tuning)
    guarantee = None if budget.stopped else exp(budget.epsilon)
    districts = split_stars(problem, [] if chosen is None or not len(chosen) else [chosen.tolist()])
    return Outcome(Plan.from_districts(problem.region.units, districts), guarantee=guarantee)


class _Branch(NamedTuple):
    """A list of states in the tree of merges.

    It is either `rows` of the sums of two `halves`, or the two states that leave and take the unit `halves`.
    """

    states: Exact
    rows: Ints
    halves: Any
    faithful: bool = True


def heaviest_subset(
    units: Exact, base: Exact, epsilon: float, halt: Bools, tuning: Tuning = _USUAL
) -> Ints | None:
    """Return units that are balanced together with `base`, and weigh within e^ε of the most that any do.

    Lists start short, and double until none has to be cut or the pooled bound proves the ratio.
    """
    whole = units.sum(axis=0) + base
    if whole[0] >= 0 and whole[1] >= 0:
        return np.flatnonzero(units[:, VALUE] > 0)
    search = _Search(units, base, scarce=int(whole[1] < 0), greedy_start=tuning.greedy_start)
    if search.bound <= exp(min(epsilon, _NEGLIGIBLE)) * search.reached:
        return search.best
    for pass_epsilon in [_COARSE, epsilon] if epsilon < _COARSE else [epsilon]:
        cap = tuning.first_cap
        while not (
            search.improve(pass_epsilon, cap, halt)
            or search.bound <= exp(pass_epsilon) * search.reached
            or halt[0]
        ):
            cap *= 2
    return search.best


class _Search:
    """A search, with its best choice so far. `bound` and `reached` are weights as fractions of `size`."""

    def __init__(self, units: Exact, base: Exact, scarce: int, greedy_start: bool) -> None:
        self.units, self.base, self.scarce = units, base, scarce
        self.size = int(np.abs(units).sum() + np.abs(base).sum())
        scaled = (units / self.size).astype(np.float64)
        self.rate = best_step(scaled[:, VALUE], scaled[:, scarce], base[scarce] / self.size)
        self.gains = self.merit(units)
        self.bound = np.maximum(self.gains, 0).sum() + self.merit(base[None])[0] + 1e-12 * (1 + self.rate)
        self.best, self.weight = _greedy(units, base, scarce) if greedy_start else (None, 0)

    @property
    def reached(self) -> float:
        return self.weight / self.size

    def merit(self, states: Exact) -> Floats:
        """Return what a state adds to the pooled bound. A choice's merit is at least its weight."""
        return np.asarray(
            states[:, VALUE] / self.size + self.rate * (states[:, self.scarce] / self.size), np.float64
        )

    def improve(self, epsilon: float, cap: int, halt: Bools) -> bool:
        """Run the programme once; return whether every list stayed faithful.

        Lists are merged in a balanced tree, so that the error builds up over log n levels and not n.
        """
        # The merit that a choice gives up adds up over its parts. Past this, it can't match the best.
        allowance = self.bound - self.reached
        settled = np.flatnonzero(self.gains > allowance)
        undecided = np.flatnonzero((np.abs(self.gains) <= allowance) & (self.units[:, VALUE] > 0))
        leaves = [
            _Branch(np.outer([0, 1], self.units[unit]), np.arange(2), unit) for unit in undecided.tolist()
        ]
        levels = len(leaves).bit_length()
        trimmer = Trimmer(epsilon, 2 * levels, self.size, halt, cap)
        start = (self.base + self.units[settled].sum(axis=0))[None]
        faithful = True
        for side in (0, 1):
            lists = leaves
            for level in range(1, levels + 1):
                pairs = zip(lists[::2], lists[1::2], strict=False)
                merged = [
                    self._merge(*pair, trimmer, side, level, allowance) for pair in pairs if not halt[0]
                ]
                if halt[0]:
                    return False
                lists = merged + lists[2 * len(merged) :]
            ends = start + lists[0].states if lists else start
            faithful &= all(branch.faithful for branch in lists)
            row = best_balanced(ends)
            if row is not None and (self.best is None or ends[row, VALUE] > self.weight):
                taken = np.array(_units_of(lists[0], row) if lists else [], np.int64)
                self.best, self.weight = np.append(settled, taken), int(ends[row, VALUE])
        return faithful

    def _merge(
        self, left: _Branch, right: _Branch, trimmer: Trimmer, side: int, level: int, allowance: float
    ) -> _Branch:
        """Return the trimmed sums of two lists, made a slab at a time to keep memory small."""
        ours, theirs = self.merit(left.states), self.merit(right.states)
        floor, width = ours.max() + theirs.max() - allowance, len(theirs)
        found, faithful = [], left.faithful and right.faithful
        height = max(1, _SLAB // width)
        for top in range(0, len(ours), height):
            rows = np.flatnonzero((ours[top : top + height, None] + theirs).ravel() >= floor)
            slab = trimmer.trim(
                sums(left.states[top : top + height], right.states)[rows], side, 2 * level - 1
            )
            found.append(top * width + rows[slab.rows])
            faithful &= slab.faithful
            if trimmer.halt[0]:
                break
        rows = np.concatenate(found)
        states = left.states[rows // width] + right.states[rows % width]
        kept = (
            trimmer.trim(states, side, 2 * level) if len(found) > 1 else Trimmed(np.arange(len(rows)), True)
        )
        return _Branch(states[kept.rows], rows[kept.rows], (left, right), faithful and kept.faithful)


def _units_of(branch: _Branch, row: int) -> list[int]:
    if not isinstance(branch.halves, tuple):
        return [branch.halves] if row else []
    left, right = branch.halves
    ours, theirs = divmod(int(branch.rows[row]), len(right.states))
    return _units_of(left, ours) + _units_of(right, theirs)


def _greedy(units: Exact, base: Exact, scarce: int) -> tuple[Ints | None, int]:
    """Return the longest balanced run of the units, taken in order of the scarce group's share."""
    order = np.flatnonzero(units[:, VALUE] > 0)
    order = order[np.argsort(-(units[order, scarce] / units[order, VALUE]).astype(np.float64), kind="stable")]
    running = np.cumsum(np.vstack([base, units[order]]), axis=0)
    length = best_balanced(running)
    return (None, 0) if length is None else (order[:length], int(running[length, VALUE]))
