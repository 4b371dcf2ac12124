"""The annealing loop for zones. It prices moves by the same terms as the loop for other whole plans.

Blocks often enclose each other, so here a move may carry along the parts of its zone that it would cut off.
Islands may lie loose, and may go back to their zone from anywhere.
"""

from typing import Any, NamedTuple

import numpy as np

from evenward.jit import inlined, lean_kernel
from evenward.methods.annealing.connectivity import touches
from evenward.methods.annealing.graph import SearchGraph
from evenward.methods.annealing.metropolis import HOPELESS
from evenward.methods.annealing.random_state import RandomState, below, log_uniform, random_bits
from evenward.methods.annealing.tracking import BORDER, unpin_all
from evenward.methods.annealing.whole.moves import border_crossing, pair_slot, record_if_best, take
from evenward.methods.annealing.whole.state import State
from evenward.methods.annealing.whole.terms.interface import (
    adapt,
    declines,
    delta,
    gather,
    late_delta,
    refresh,
)
from evenward.methods.annealing.zones.attachment import (
    LOOSE,
    Attachment,
    add_cut_off_parts,
    attach_islands_around,
    swap_keeps_the_shapes,
)
from evenward.model.arrays import Floats, Ints

#: So many proposals in 256 are priced only with the parts that they cut off, which may be where they gain.
_PARTS_FIRST = 8
#: One proposal in 256 sends an island home.
_HOMEWARD = 255
#: A group starts from one unit, or half of the time from up to this many.
_LARGEST_SEED = 6


class Proposals(NamedTuple):
    """The number of sweeps, the proposals in each, and the parts of those that are groups and swaps.

    If there are `weights`, by total, the plan is valid and must stay so. Then they price the moves.
    """

    sweeps: int
    steps: int
    group_part: float
    swap_part: float
    weights: Floats


@inlined
def _grow_seed(graph: SearchGraph, zone: Ints, moving: Ints, old: int, stream: RandomState) -> int:
    """Add a few units of zone `old` to the first of the move, each next to one before it. Return the size."""
    bits, size = random_bits(stream), 1
    for _ in range(below(bits, _LARGEST_SEED) + 1 if bits & 1 else 0):
        bits = random_bits(stream)
        node = moving[(bits & 0xFFFF) * size >> 16]
        other = graph.neighbours[
            graph.starts[node] + below(bits, graph.starts[node + 1] - graph.starts[node])
        ]
        is_new = zone[other] == old
        for at in range(size):
            is_new &= moving[at] != other
        if is_new:
            moving[size], size = other, size + 1
    return size


@inlined
def _cost_if_valid(state: State, weights: Floats) -> float:
    cost = 0.0
    for slot in range(len(weights)):
        if state.totals[slot] + state.changes[slot] > state.caps[slot]:
            return np.inf
        cost += weights[slot] * state.changes[slot]
    return cost


@lean_kernel
def anneal_zones(
    graph: SearchGraph,
    open_graph: SearchGraph,
    state: State,
    attachment: Attachment,
    terms: tuple[Any, ...],
    proposals: Proposals,
    stream: RandomState,
) -> None:
    """Make the sweeps, and keep the best valid plan. Units cross only the edges that `open_graph` lists."""
    labels, proposed, moving, tracking = state.labels, state.proposed, state.moving, state.tracking
    zone, traversal, stays_valid = attachment.zone, state.traversal, len(proposals.weights) > 0
    for _ in range(proposals.sweeps):
        refresh(terms, state)
        record_if_best(state)
        unpin_all(tracking)
        for _ in range(proposals.steps):
            # Propose a move.
            bits = random_bits(stream)
            draw = bits >> 1 & 255
            if draw == _HOMEWARD and len(attachment.islands):
                node = attachment.islands[below(bits, len(attachment.islands))]
                new, grouped = attachment.home[node], True
                joins = touches(graph, zone, node, new)
            elif tracking.lengths[BORDER]:
                node, across = border_crossing(graph, tracking, bits, stream)
                new, grouped, joins = labels[across], draw < 256 * proposals.group_part, zone[across] != LOOSE
            else:
                continue
            old, was = labels[node], zone[node]
            if old == new or not (joins or attachment.home[node] == new):
                continue
            if declines(terms, state, node, new, grouped, stream):
                continue
            moving[0], going, size, stranded, is_whole = node, 1, 1, 0, was == LOOSE
            state.offered[pair_slot(state, old, new)] = node
            is_plain = joins and was != LOOSE
            if is_plain and grouped:
                size = int(gather(terms, graph, state, node, draw))
                going = size = size if size else _grow_seed(graph, zone, moving, old, stream)
            elif is_plain and draw > 256 * (1 - proposals.swap_part):
                moving[1], size = state.offered[pair_slot(state, new, old)], 2
                if zone[moving[1]] != new:
                    continue
            elif is_plain and tracking.pinned[node]:
                continue
            if graph.complete:
                is_whole = True
                if 2 * going - size == state.sizes[old]:
                    continue

            # Price it and draw for it. Only then seek the parts that it cuts off, which takes longest, and
            # if there are any, price it again with them. Now and then they are sought first.
            cost, unpriced, taken = 0.0, draw < _PARTS_FIRST and not is_whole, False
            while True:
                for at in range(size):
                    proposed[moving[at]] = new if at < going else old
                move = old, new, going, size
                if not unpriced:
                    cost = delta(terms, graph, state, move)
                    if stays_valid and cost < np.inf:
                        late_delta(terms, graph, state, move)
                        cost = _cost_if_valid(state, proposals.weights)
                    if cost >= HOPELESS:
                        break
                    cost += log_uniform(bits)
                    if cost > 0:
                        break
                if going < size and not is_whole:
                    is_whole = swap_keeps_the_shapes(graph, zone, moving, old, new, traversal)
                elif not is_whole:
                    whole, stranded = add_cut_off_parts(graph, attachment, moving, size, old, traversal)
                    tracking.pinned[node] |= size == 1 and whole != 1
                    is_whole = whole == 1 or (whole > 1 and joins)
                    if is_whole and (unpriced or whole > size):
                        going, size, unpriced = whole, whole, False
                        continue
                taken = is_whole and (stays_valid or cost + late_delta(terms, graph, state, move) <= 0)
                break
            if not taken:
                for at in range(size):
                    proposed[moving[at]] = old if at < going else new
                continue

            take(open_graph, state, terms, move)
            for at in range(size):
                zone[moving[at]] = labels[moving[at]] if joins else LOOSE
            for at in range(stranded):
                zone[attachment.stranded[at]] = LOOSE
            for at in range(size if joins and len(attachment.islands) else 0):
                attach_islands_around(graph, labels, zone, moving[at], traversal.queue)
        if not stays_valid:
            adapt(terms, state)
