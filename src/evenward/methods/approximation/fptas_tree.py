"""The FPTAS for forests, for connected districts and for stars.

Going up from the leaves, each unit gets two trimmed lists of ways to build an open district around
it, and the best cover of its subtree with every district closed. A state's value counts both the
open district and the closed ones below it.

Full lists can be long, so the programme first runs with short ones, beside a bound that needs no
lists. It lengthens them until that bound, or the trimming's own guarantee, proves the ratio.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import exp, isfinite
from typing import Any, NamedTuple

import numpy as np

from evenward.methods.approximation.trimming import VALUE, Trimmer, best_balanced, sums
from evenward.methods.common.budget import Budget, Outcome
from evenward.methods.common.conditions import slack_states
from evenward.model.arrays import Exact, Floats, Ints
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.problem import Problem
from evenward.model.region import Graph

#: The multipliers tried in the bound, on either group's slack per unit of weight.
_RATES = np.append(0, np.geomspace(0.05, 200, 60))
#: A pass is given up once the part of its time that is gone is this far ahead of the part of its work.
_MOST_LAG = 0.06
#: A unit is one of that work, and merging a child's lists into its parent's takes about this much.
_WORK_A_MERGE = 4


class _Merge(NamedTuple):
    """A merged list of states, stored as `rows` of the sums of the list `before` and what `child` offered."""

    rows: Ints
    width: int
    child: int
    before: "_Merge | None"


@dataclass
class _Subtree:
    """The lists and the best covers of one unit's subtree.

    `closed` is the best cover with no open district, and `below` the best that leaves the root out.

    `how` is None to leave the root out, (side, row) to close that state, or for a star whose centre
    is a child, (child, side, row).
    """

    merges: list[_Merge | None]
    lists: list[Exact]
    closed: int
    below: int
    how: Any
    faithful: bool
    level: int
    bound: float = 0.0
    hull: Any = None


@dataclass(frozen=True)
class Tuning:
    #: Lists start this short, as a bound often proves the ratio before they need to be long.
    first_cap: int = 24
    #: They never grow past this, so that the sums of two of them fit in memory.
    last_cap: int = 3072
    #: Most subtrees are small. A list this short is quicker to keep whole than to trim.
    few_states: int = 8


_USUAL = Tuning()


def run(problem: Problem, budget: Budget, tuning: Tuning = _USUAL) -> Outcome:
    """Cover at least e^(−ε) of the optimum. Nothing recurses, so depth is no limit."""
    forest = _Forest(problem)
    labels, covered, bound = forest.top_down({}), -1, int(problem.region.weights.sum())
    cap, proven, timed = tuning.first_cap, False, False
    while not proven and cap <= tuning.last_cap:
        trimmer = Trimmer(budget.epsilon, forest.levels, forest.size, budget.halt, cap, tuning.few_states)
        trees = forest.bottom_up(trimmer, budget)
        if timed := len(trees) < len(labels):
            labels = labels if covered >= 0 else forest.top_down(trees)
            break
        tops = [trees[root] for root in forest.roots]
        if sum(top.closed for top in tops) > covered:
            labels, covered = forest.top_down(trees), sum(top.closed for top in tops)
        numerator, denominator = (sum(top.bound for top in tops) * (1 + 1e-9)).as_integer_ratio()
        bound = min(bound, forest.size * numerator // denominator)
        budget.report(covered, bound)
        proven = (
            all(top.faithful for top in tops)
            or bound == covered
            or (covered > 0 and bound / covered <= exp(budget.epsilon))
        )
        cap *= 2
    return Outcome(
        Plan.from_labels(labels), bound, guarantee=exp(budget.epsilon) if proven else None, timed=timed
    )


def _rooted(graph: Graph) -> tuple[list[int], list[int], list[list[int]]]:
    """Return the roots, all units in depth-first order, and each unit's children.

    In that order a pass keeps an even pace, and one that is cut short leaves whole subtrees.
    """
    roots, order, seen = [], [], [False] * graph.units
    children: list[list[int]] = [[] for _ in seen]
    for root in range(graph.units):
        if not seen[root]:
            roots.append(root)
            seen[root], stack = True, [root]
            while stack:
                order.append(unit := stack.pop())
                children[unit] = [other for other in graph.around(unit).tolist() if not seen[other]]
                for child in children[unit]:
                    seen[child] = True
                stack += children[unit]
    return roots, order, children


class _Forest:
    def __init__(self, problem: Problem) -> None:
        region = problem.region
        self.stars = problem.radius == 1
        self.unit_states = slack_states(problem)
        self.size = max(1, int(np.abs(self.unit_states).sum()))
        self.alone = (self.unit_states[:, :VALUE] >= 0).all(axis=1) & (region.weights > 0)
        self.roots, self.order, self.children = _rooted(region.graph)
        depth = [0] * region.units
        for unit in reversed(self.order):
            self.children[unit].sort(key=depth.__getitem__)
            for child in self.children[unit]:
                depth[unit] = max(depth[unit], depth[child]) + 1
        self.levels = max(depth)
        self._scaled = (self.unit_states / self.size).astype(np.float64)
        self._rates = np.vstack(
            [np.kron(np.eye(2), _RATES / problem.balance.denominator), np.ones(2 * len(_RATES))]
        )

    def merit(self, unit: int) -> Floats:
        """Return the unit's weight plus each multiple of either slack, as a fraction of `size`."""
        merit: Floats = self._scaled[unit] @ self._rates
        return merit

    def bottom_up(self, trimmer: Trimmer, budget: Budget) -> dict[int, _Subtree]:
        """Solve the subtrees from the leaves up, and return them.

        If the pass is halted, or sees that its time will run out, return only those that are finished.
        """
        trees: dict[int, _Subtree] = {}
        trimmer.load_kernels(self.unit_states.dtype)
        seconds, done = budget.seconds_left(), 0
        work = len(self.order) + _WORK_A_MERGE * (len(self.order) - len(self.roots))

        def must_end() -> bool:
            paced = budget.may_give_up and isfinite(seconds)
            return budget.stopped or (
                paced and budget.seconds_left() < (1 - done / work - _MOST_LAG) * seconds
            )

        for unit in reversed(self.order):
            if must_end():
                return trees
            done += 1
            start = self.unit_states[unit : unit + 1]
            tree = trees[unit] = _Subtree([None, None], [start, start], 0, 0, None, faithful=True, level=0)
            for child in self.children[unit]:
                tree.level = max(tree.level, trees[child].level) + 1
                tree.below += trees[child].closed
                tree.faithful &= trees[child].faithful
                for side in (0, 1):
                    offered = self._offered(child, trees[child], side)
                    states = sums(tree.lists[side], offered)
                    rows, faithful = trimmer.trim(states, side, tree.level)
                    tree.merges[side] = _Merge(rows, len(offered), child, tree.merges[side])
                    tree.lists[side], tree.faithful = states[rows], tree.faithful and faithful
                done += _WORK_A_MERGE
                if must_end():
                    del trees[unit]
                    return trees
            tree.closed = tree.below
            for how, states, elsewhere in self._endings(unit, trees):
                row = best_balanced(states)
                if row is not None and states[row, VALUE] + elsewhere > tree.closed:
                    tree.closed, tree.how = int(states[row, VALUE]) + elsewhere, (*how, row)
            self._bound(unit, trees, exp(trimmer.epsilon * tree.level / (trimmer.levels + 1)))
            for child in self.children[unit]:
                trees[child].lists, trees[child].hull = [], None
        return trees

    def _offered(self, child: int, tree: _Subtree, side: int) -> Exact:
        """Return the states that a child offers to its parent.

        In row 0 the child's subtree is closed. In the other rows the child joins its parent's district.
        """
        joining = self.unit_states[child : child + 1].copy() if self.stars else tree.lists[side]
        if self.stars:
            joining[0, VALUE] += tree.below
        return np.concatenate([np.array([[0, 0, tree.closed]], joining.dtype), joining])

    def _endings(self, unit: int, trees: dict[int, _Subtree]) -> Iterator[tuple[tuple[int, ...], Exact, int]]:
        """Yield the districts that can end at this unit, with the cover outside the subtrees they count."""
        tree = trees[unit]
        for side in (0, 1):
            yield (side,), tree.lists[side], 0
            # The paper's cases leave this one out: the unit is a leaf of its child's star.
            for child in self.children[unit] if self.stars else ():
                yield (
                    (child, side),
                    trees[child].lists[side] + self.unit_states[unit],
                    tree.below - trees[child].closed,
                )

    def _bound(self, unit: int, trees: dict[int, _Subtree], loss: float) -> None:
        """Bound the subtree's closed cover, as a fraction of `size`.

        `hull` holds, for each multiplier, the most that an open district's value plus that multiple
        of a slack can be. A balanced district's value is at most the least of these.
        """
        tree, merit = trees[unit], self.merit(unit)
        children = [trees[child] for child in self.children[unit]]
        without = sum(child.bound for child in children)
        hull: Floats = merit.copy()
        tree.bound = without
        for child, subtree in zip(self.children[unit], children, strict=True):
            joined = subtree.hull
            if self.stars:
                tree.bound = max(tree.bound, float((merit + subtree.hull).min()) + without - subtree.bound)
                joined = self.merit(child) + sum(
                    trees[grandchild].bound for grandchild in self.children[child]
                )
            hull += np.maximum(subtree.bound, joined)
        tree.hull = hull + 1e-13 * (np.abs(hull) + np.abs(merit))
        tree.bound = max(tree.bound, float(tree.hull.min()))
        if tree.faithful:
            tree.bound = min(tree.bound, tree.closed / self.size * loss)

    def top_down(self, trees: dict[int, _Subtree]) -> Ints:
        """Follow the choices back down. Each district is labelled by its top unit."""
        labels = np.full(len(self.unit_states), UNCOVERED, np.int64)
        closed = list(self.roots)
        while closed:
            top = closed.pop()
            if top not in trees and self.alone[top]:
                labels[top] = top
            how = trees[top].how if top in trees else None
            if how is None:
                closed += self.children[top]
                continue
            labels[top] = top
            *centre, side, row = how
            closed += [child for child in self.children[top] if centre and child != centre[0]]
            growing = [(centre[0] if centre else top, row)]
            while growing:
                unit, row = growing.pop()
                labels[unit], merge = top, trees[unit].merges[side]
                while merge:
                    row, choice = divmod(int(merge.rows[row]), merge.width)
                    if choice == 0:
                        closed.append(merge.child)
                    elif self.stars:
                        labels[merge.child] = top
                        closed += self.children[merge.child]
                    else:
                        growing.append((merge.child, choice - 1))
                    merge = merge.before
        return labels
