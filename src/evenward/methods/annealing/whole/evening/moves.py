"""Move people across one stretch of a border, until a district has just so many."""

from typing import NamedTuple

import numpy as np

from evenward.jit import inlined, lean_kernel
from evenward.methods.annealing.connectivity import Traversal, stays_connected, touches
from evenward.methods.annealing.graph import PEOPLE, SearchGraph
from evenward.methods.annealing.random_state import RandomState, below, log_uniform, random_bits
from evenward.model.arrays import Bools, Floats, Ints

#: The prices of a cut edge, of a mean unit that has moved, and of one by which the goal or a guard is missed.
_CUT_PRICE, _MOVE_PRICE, _MISS_PRICE = 0.5, 0.2, 2.5
#: The way around a unit is sought over so many others.
_DETOUR = 30


class Handover(NamedTuple):
    """The `taker` is to gain from `least` to `most` people from the `giver`.

    `guards` has a row for each unit. The sums of its columns may fall by no more than `spare`, which has a
    row for the giver and one for the taker. `steps` are about one unit's amounts in those columns.
    """

    giver: int
    taker: int
    least: float
    most: float
    guards: Floats
    spare: Floats
    steps: Floats


@lean_kernel
def gather_stretch(
    graph: SearchGraph, labels: Ints, group: Ints, free: Bools, pair: tuple[int, int], stretch: Ints
) -> int:
    """Fill `stretch` from its first unit, with free ones of that `group` and these two districts.

    Return its size.
    """
    size, done, free[stretch[0]] = 1, 0, False
    while done < size:
        for entry in range(graph.starts[stretch[done]], graph.starts[stretch[done] + 1]):
            other = graph.neighbours[entry]
            in_pair = labels[other] == pair[0] or labels[other] == pair[1]
            if size < len(stretch) and free[other] and in_pair and group[other] == group[stretch[0]]:
                stretch[size], free[other], size = other, False, size + 1
        done += 1
    for unit in stretch[:size]:
        free[unit] = True
    return size


@inlined
def _more_cut_edges(graph: SearchGraph, labels: Ints, unit: int, new: int) -> int:
    change = 0
    for entry in range(graph.starts[unit], graph.starts[unit + 1]):
        other = labels[graph.neighbours[entry]]
        change += int(other == labels[unit]) - int(other == new)
    return change


@inlined
def _shortfall(handover: Handover, passed: Floats, unit: int, sign: float) -> float:
    """Return how far the guards are broken, in steps, once this unit has gone the way of its sign."""
    short = 0.0
    for column in range(len(passed)):
        amount = passed[column] + sign * handover.guards[unit, column]
        over = max(0.0, amount - handover.spare[0, column]) + max(0.0, -amount - handover.spare[1, column])
        short += over / handover.steps[column]
    return short


@lean_kernel
def walk(
    graph: SearchGraph,
    labels: Ints,
    stretch: Ints,
    handover: Handover,
    steps: int,
    scratch: tuple[Ints, Ints, Floats, Traversal],
    stream: RandomState,
) -> float:
    """Move the stretch's units to and fro by the Metropolis rule. Return the least cost of an exact handover.

    The labels are left as they were. The scratch space has them by place in the stretch, then those of the
    best handover, and zeros for the guards' columns. With no exact handover, the cost is infinite.
    """
    before, best, passed, traversal = scratch
    mean = 1e-9
    for at in range(len(stretch)):
        before[at], mean = labels[stretch[at]], mean + graph.table[stretch[at], PEOPLE] / len(stretch)
    gained, cost, best_cost, penalty = 0.0, 0.0, np.inf, _MISS_PRICE * handover.least / mean
    for _ in range(steps):
        bits = random_bits(stream)
        at = below(bits, len(stretch))
        unit, old = stretch[at], labels[stretch[at]]
        new, sign = handover.giver + handover.taker - old, 1.0 if old == handover.giver else -1.0
        if not touches(graph, labels, unit, new):
            continue
        people = graph.table[unit, PEOPLE]
        change = _CUT_PRICE * _more_cut_edges(graph, labels, unit, new)
        change += _MOVE_PRICE * people / mean * (1.0 if old == before[at] else -1.0)
        after = gained + sign * people
        miss = max(0.0, handover.least - after, after - handover.most) / mean
        new_penalty = _MISS_PRICE * (miss + _shortfall(handover, passed, unit, sign))
        if change + new_penalty - penalty + log_uniform(bits) > 0:
            continue
        labels[unit] = new
        if not (
            touches(graph, labels, unit, old)
            and stays_connected(graph, labels, stretch[at : at + 1], old, _DETOUR, traversal)
        ):
            labels[unit] = old
            continue
        gained, cost, penalty = after, cost + change, new_penalty
        for column in range(len(passed)):
            passed[column] += sign * handover.guards[unit, column]
        if not penalty and cost < best_cost:
            best_cost = cost
            for each in range(len(stretch)):
                best[each] = labels[stretch[each]]
    for at in range(len(stretch)):
        labels[stretch[at]] = before[at]
    return best_cost


@lean_kernel
def cost_of_giving(
    graph: SearchGraph, labels: Ints, units: Ints, pair: tuple[int, int], traversal: Traversal
) -> float:
    """Return the cut edges that are added if the first district gives the second all these units.

    The cost is infinite if the first might fall apart.
    """
    cost = 0.0
    for unit in units:
        cost += _more_cut_edges(graph, labels, unit, pair[1])
        labels[unit] = pair[1]
    connected = stays_connected(graph, labels, units, pair[0], _DETOUR * len(units), traversal)
    for unit in units:
        labels[unit] = pair[0]
    return cost if connected else np.inf
