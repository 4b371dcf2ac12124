"""The annealing loop for whole plans: propose a move across a cut edge, and take it by the Metropolis rule.

A move takes one node to the district next to it; or a group of nodes; or swaps two nodes across a border,
which changes populations by far less than either node holds. The loop keeps districts connected. All other
rules, and the objectives, are terms.
"""

from typing import Any, NamedTuple

from evenward.jit import inlined, lean_kernel
from evenward.methods.annealing.connectivity import stays_connected, touches
from evenward.methods.annealing.graph import SearchGraph
from evenward.methods.annealing.metropolis import HOPELESS
from evenward.methods.annealing.random_state import RandomState, below, log_uniform, random_bits
from evenward.methods.annealing.tracking import BORDER, Tracking, keep_as_best, note_move, unpin_all
from evenward.methods.annealing.whole.state import LARGEST_GROUP, Move, State
from evenward.methods.annealing.whole.terms.interface import (
    adapt,
    apply,
    declines,
    delta,
    gather,
    late_delta,
    refresh,
)
from evenward.model.arrays import Ints

#: On a map, the way around a node is short or there is none. In a small graph it is sought to the end.
_DETOUR, _SMALL_GRAPH = 4, 64


class Proposals(NamedTuple):
    """The number of sweeps, the proposals in each, and the parts of those that are groups and swaps."""

    sweeps: int
    steps: int
    group_part: float
    swap_part: float


@inlined
def _gather_dependants(graph: SearchGraph, state: State, node: int) -> int:
    """Add to the move the nodes that hang on this one alone, and return the move's size."""
    district, size = state.labels[node], 1
    for entry in range(graph.starts[node], graph.starts[node + 1]):
        other = graph.neighbours[entry]
        if (
            state.labels[other] == district
            and size < LARGEST_GROUP
            and _neighbours_in(graph, state.labels, other, district) == 1
        ):
            state.moving[size], size = other, size + 1
    return size


@inlined
def _neighbours_in(graph: SearchGraph, labels: Ints, node: int, district: int) -> int:
    count = 0
    for entry in range(graph.starts[node], graph.starts[node + 1]):
        count += labels[graph.neighbours[entry]] == district
    return count


@inlined
def border_crossing(
    graph: SearchGraph, tracking: Tracking, bits: int, stream: RandomState
) -> tuple[int, int]:
    """Return a node at a random cut edge, and the node across it. In a complete region that is any other."""
    edge = tracking.border[below(bits, tracking.lengths[BORDER])]
    node = graph.ends[edge, bits & 1]
    if graph.complete:
        edge = tracking.border[below(random_bits(stream), tracking.lengths[BORDER])]
    return node, graph.ends[edge, 1 - (bits & 1)]


@inlined
def pair_slot(state: State, source: int, target: int) -> int:
    return (source * len(state.sizes) + target) & (len(state.offered) - 1)


@lean_kernel
def record_if_best(state: State) -> None:
    totals, best = state.totals, state.best_totals
    for slot in range(len(totals)):
        if totals[slot] > state.caps[slot]:
            return
    for slot in state.ranking:
        if totals[slot] > best[slot]:
            return
        if totals[slot] < best[slot]:
            for each in range(len(totals)):
                best[each] = totals[each]
            keep_as_best(state.labels, state.tracking)
            return


@inlined
def take(graph: SearchGraph, state: State, terms: tuple[Any, ...], move: Move) -> None:
    """Take the move that was last priced, and keep the plan if it is the best."""
    old, new, going, size = move
    apply(terms, state, move)
    state.sizes[old] -= 2 * going - size
    state.sizes[new] += 2 * going - size
    for slot in range(len(state.totals)):
        state.totals[slot] += state.changes[slot]
    for at in range(size):
        state.labels[state.moving[at]] = state.proposed[state.moving[at]]
        note_move(graph, state.proposed, state.moving[at], state.tracking)
    record_if_best(state)


@lean_kernel
def anneal(
    graph: SearchGraph, state: State, terms: tuple[Any, ...], proposals: Proposals, stream: RandomState
) -> None:
    """Make the sweeps, and keep the best valid plan. After each sweep, the terms adapt their prices."""
    labels, proposed, moving, tracking = state.labels, state.proposed, state.moving, state.tracking
    detour = _DETOUR if len(labels) > _SMALL_GRAPH else len(labels)
    for _ in range(proposals.sweeps):
        refresh(terms, state)
        record_if_best(state)
        unpin_all(tracking)
        for _ in range(proposals.steps if tracking.lengths[BORDER] else 0):
            # Propose a move.
            bits = random_bits(stream)
            node, across = border_crossing(graph, tracking, bits, stream)
            new, draw = labels[across], bits >> 1 & 255
            old, moving[0], going, size = labels[node], node, 1, 1
            grouped = draw < 256 * proposals.group_part
            if old == new or declines(terms, state, node, new, grouped, stream):
                continue
            state.offered[pair_slot(state, old, new)] = node
            if grouped:
                size = int(gather(terms, graph, state, node, draw))
                going = size = size if size else _gather_dependants(graph, state, node)
            elif draw > 256 * (1 - proposals.swap_part):
                moving[1], size = state.offered[pair_slot(state, new, old)], 2
                if labels[moving[1]] != new:
                    continue
            if (size == 1 and tracking.pinned[node]) or 2 * going - size == state.sizes[old]:
                continue
            move = old, new, going, size
            for at in range(size):
                proposed[moving[at]] = new if at < going else old

            # Price it and draw for it. Only then test the shapes, which takes longest.
            cost = delta(terms, graph, state, move)
            taken = cost < HOPELESS
            if taken:
                cost += log_uniform(bits)
                taken = cost <= 0
            tested = taken and not graph.complete
            if tested and not stays_connected(graph, proposed, moving[:going], old, detour, state.traversal):
                taken = False
                if size == 1:
                    tracking.pinned[node] = True
            elif tested and going < size:
                taken = (
                    touches(graph, proposed, node, new)
                    and touches(graph, proposed, moving[1], old)
                    and stays_connected(graph, proposed, moving[1:2], new, detour, state.traversal)
                )
            if not taken or cost + late_delta(terms, graph, state, move) > 0:
                for at in range(size):
                    proposed[moving[at]] = old if at < going else new
                continue

            take(graph, state, terms, move)
        adapt(terms, state)
