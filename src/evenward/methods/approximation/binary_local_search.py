"""Local search for stars, where every unit is one person of one group.

A move builds the largest balanced star at a unit from free units, and from its own leaves if it is a
centre. If it was a leaf, its old district shrinks to its largest balanced star. Moves that raise the
cover are made until none is left. The paper's single pass is no c-approximation; this repeats.
"""

from math import ceil

import numpy as np

from evenward.jit import kernel
from evenward.methods.common.budget import Budget, Outcome
from evenward.model.arrays import Bools, Ints
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.problem import Problem


def run(problem: Problem, budget: Budget) -> Outcome:
    """Cover at least 1/c of the optimum if c is whole or under 3, and 1/⌈c⌉ otherwise.

    Take a star of the optimum. If all its units of one group are covered, so is 1/c of it. If not,
    its centre is a leaf here, with free neighbours of both groups that it declined. Leaving costs at
    most ⌈c⌉ units, so at most ⌈c⌉ − 1 are free; for c < 3, the star that it could build is too large
    to decline.
    """
    region = problem.region
    graph, c = region.graph, problem.balance.c
    starts, neighbours = graph.starts, graph.neighbours
    if graph.complete:  # The first move reaches the optimum, so only the first unit needs its list.
        starts, neighbours = np.append(0, np.full(region.units, region.units - 1)), graph.around(0)
    most = np.array([min(int(few * (c - 1)), region.units) for few in range(graph.degree + 2)], np.int64)
    centres = _search(starts, neighbours, (region.counts[:, 0] > 0).astype(np.int64), most, budget.halt)
    guarantee = float(c if c < 3 else ceil(c))
    return Outcome(Plan.from_labels(centres), guarantee=None if budget.stopped else guarantee)


@kernel
def _largest(zeros: int, ones: int, most: Ints) -> tuple[int, int]:
    """Return how many units of each group the largest balanced choice has.

    `most[k]` units of one group can stand beside k of the other.
    """
    return min(zeros, most[ones]), min(ones, most[zeros])


@kernel
def _search(starts: Ints, neighbours: Ints, group: Ints, most: Ints, halt: Bools) -> Ints:
    centre_of = np.full(len(group), UNCOVERED, np.int64)
    held = np.zeros((len(group), 2), np.int64)
    counts = np.zeros(2, np.int64)
    improved = True
    while improved and not halt[0]:
        improved = False
        for unit in range(len(group)):
            # Price the move: the largest star here, less what the old district would lose.
            # `wanted` and `old_keeps` count units by group.
            old, unit_group = centre_of[unit], group[unit]
            counts[0], counts[1] = held[unit, 0], held[unit, 1]
            counts[unit_group] += old != unit
            for other in neighbours[starts[unit] : starts[unit + 1]]:
                counts[group[other]] += centre_of[other] == UNCOVERED
            wanted = _largest(counts[0], counts[1], most)
            gain = wanted[0] + wanted[1] - held[unit, 0] - held[unit, 1]
            old_keeps = (0, 0)
            if old != UNCOVERED and old != unit:
                old_keeps = _largest(held[old, 0] - (unit_group == 0), held[old, 1] - (unit_group == 1), most)
                gain -= held[old, 0] + held[old, 1] - old_keeps[0] - old_keeps[1]
            if gain <= 0:
                continue
            # Build the star.
            improved = True
            centre_of[unit] = unit
            held[unit, unit_group] += old != unit
            for other in neighbours[starts[unit] : starts[unit + 1]]:
                if centre_of[other] == UNCOVERED and held[unit, group[other]] < wanted[group[other]]:
                    centre_of[other] = unit
                    held[unit, group[other]] += 1
            # Shrink the old district until it is balanced again.
            if old != UNCOVERED and old != unit:
                held[old, unit_group] -= 1
                for other in neighbours[starts[old] : starts[old + 1]]:
                    if centre_of[other] == old and held[old, group[other]] > old_keeps[group[other]]:
                        centre_of[other] = UNCOVERED
                        held[old, group[other]] -= 1
                if old_keeps[0] == 0:
                    centre_of[old], held[old, group[old]] = UNCOVERED, 0
    return centre_of
