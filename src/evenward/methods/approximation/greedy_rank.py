"""Greedy hypergraph matching, for districts of at most k units."""

import numpy as np

from evenward.jit import bind, exact_kernel
from evenward.methods.approximation.greedy import Greedy
from evenward.methods.common.budget import Budget, Outcome
from evenward.model.arrays import Bools, Exact, Ints
from evenward.model.problem import Problem


def run(problem: Problem, budget: Budget) -> Outcome:
    """Cover at least 1/k of the optimum: a district that is taken blocks k others at most, none heavier."""
    region = problem.region
    greedy, graph = Greedy(problem, budget), region.graph
    if problem.radius == 1 or graph.complete:
        plan = greedy.pack(greedy.heaviest_star)
    else:
        # A district's root is its heaviest unit, so no later member outweighs it.
        rank = np.argsort(np.argsort(-region.weights, kind="stable"))
        reached, queue = np.zeros(region.units, np.bool_), np.zeros(region.units, np.int64)
        arrays = graph.starts, graph.neighbours, rank, greedy.free, reached, queue
        heaviest = bind(
            _heaviest_connected, greedy.table, greedy.need, greedy.most_units, *arrays, budget.halt
        )
        plan = greedy.pack(lambda root: heaviest(root).tolist())
    return Outcome(plan, guarantee=None if budget.stopped else float(problem.max_units or region.units))


@exact_kernel
def _heaviest_connected(
    table: Exact,
    need: Exact,
    most_units: int,
    starts: Ints,
    neighbours: Ints,
    rank: Ints,
    free: Bools,
    reached: Bools,
    queue: Ints,
    halt: Bools,
    root: int,
) -> Ints:
    """Visit once each connected set of free units in which `root` ranks first; return the heaviest allowed.

    The queue holds the units next to the set. A set grows only by units further along the queue than
    its last member, and a new member's unreached neighbours join the queue's end.
    """
    total = -need
    chosen = np.zeros(most_units, np.int64)
    ends = np.zeros(most_units, np.int64)
    best = np.zeros(most_units, np.int64)
    best_weight, best_size = 0, 0
    queue[0], reached[root] = root, True
    depth, place, end = 0, 0, 1
    while depth or place == 0:
        can_improve = depth < most_units and (best_weight - total[0]) // (most_units - depth) < table[root, 0]
        if can_improve and place < end and not (halt[0] and depth):
            # Add the next unit in the queue, and keep the set if it is the best.
            unit = queue[place]
            chosen[depth], ends[depth] = place, end
            allowed = total[0] + table[unit, 0] > best_weight
            for kind in range(len(total)):
                total[kind] += table[unit, kind]
                allowed = allowed and total[kind] >= 0
            depth += 1
            if allowed:
                best_weight, best_size = total[0], depth
                for member in range(depth):
                    best[member] = queue[chosen[member]]
            # Queue its new neighbours.
            for entry in range(starts[unit], starts[unit + 1] if depth < most_units else 0):
                other = neighbours[entry]
                if free[other] and not reached[other] and rank[other] > rank[root]:
                    queue[end], reached[other] = other, True
                    end += 1
        elif depth:
            # Take the last unit out again, with the neighbours that it queued.
            depth -= 1
            place = chosen[depth]
            for kind in range(len(total)):
                total[kind] -= table[queue[place], kind]
            while end > ends[depth]:
                end -= 1
                reached[queue[end]] = False
        place += 1
    reached[root] = False
    return best[:best_size]
