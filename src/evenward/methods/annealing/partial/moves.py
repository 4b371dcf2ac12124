"""The annealing loop for partial plans: move one unit at a time, by the Metropolis rule.

A balanced district scores its weight. An unbalanced one, or one with too few people, scores a part of it.
No district ever has too many people or units, or passes the radius.
"""

from typing import NamedTuple

import numpy as np

from evenward.jit import inlined, lean_kernel
from evenward.methods.annealing.connectivity import best_centre, stays_connected
from evenward.methods.annealing.graph import PEOPLE, SLACK, UNITS, WEIGHT, SearchGraph
from evenward.methods.annealing.metropolis import HOPELESS, fading
from evenward.methods.annealing.partial.state import State
from evenward.methods.annealing.random_state import RandomState, below, log_uniform, random_bits
from evenward.methods.annealing.tracking import BORDER, keep_as_best, note_move, unpin_all

#: These districts have holes, so the way around a unit may be long. Loops of more units than this are rare.
_DETOUR = 60


class Scoring(NamedTuple):
    """The terms on which a plan is scored at one point of the cooling.

    The width is a share. The temperature and the price are weights.
    """

    temperature: float
    credit: float  # the part of its weight that a district just short of balance scores
    credit_width: float
    cut_price: float


@inlined
def _score_and_cover(
    graph: SearchGraph, state: State, scoring: Scoring, district: int, unit: int, sign: float
) -> tuple[float, float]:
    """Return the district's score and its cover, with the unit added `sign` times."""
    if district == 0:
        return 0.0, 0.0
    sums, table = state.sums, graph.table
    weight = sums[district, WEIGHT] + sign * table[unit, WEIGHT]
    people = sums[district, PEOPLE] + sign * table[unit, PEOPLE]
    if people > graph.most or sums[district, UNITS] + sign > graph.most_units:
        return -np.inf, 0.0
    slack = np.inf
    for column in range(SLACK, table.shape[1]):
        slack = min(slack, sums[district, column] + sign * table[unit, column])
    score = weight
    if slack < 0:
        score *= scoring.credit * fading(
            -slack * graph.share_scale / (scoring.credit_width * max(weight, 1.0))
        )
    if people < graph.least:
        return min(score, scoring.credit * weight) * people / graph.least, 0.0
    return score, weight if slack >= 0 else 0.0


@inlined
def _propose(graph: SearchGraph, state: State, bits: int) -> tuple[int, int]:
    """Propose a move: return a unit and its new district, which is −1 if there is none.

    Seven moves in eight cross a cut edge. The rest leave a district, or start a new one.
    """
    labels, lengths = state.labels, state.tracking.lengths
    if bits & 14 and lengths[BORDER]:
        edge = state.tracking.border[below(bits, lengths[BORDER])]
        return graph.ends[edge, bits & 1], labels[graph.ends[edge, 1 - (bits & 1)]]
    unit = below(bits, len(labels))
    if labels[unit] and not bits & 1:
        return unit, 0
    return unit, state.unused[state.unused_count[0] - 1] if state.unused_count[0] else -1


@inlined
def _keeps_radius(graph: SearchGraph, state: State, unit: int, old: int, new: int) -> bool:
    """Return whether both districts still have a centre, and if so record the centres.

    The unit must already have its new label.
    """
    old_centre, old_unreached = unit, 0
    new_centre, new_unreached = unit, 0
    if old:
        size = int(state.sums[old, UNITS]) - 1
        old_centre, old_unreached = best_centre(
            graph, state.labels, state.centre[old], old, size, state.traversal, None
        )
    if new and state.sums[new, UNITS]:
        size = int(state.sums[new, UNITS]) + 1
        new_centre, new_unreached = best_centre(
            graph, state.labels, state.centre[new], new, size, state.traversal, None
        )
    if old_unreached or new_unreached:
        return False
    state.centre[old], state.centre[new] = old_centre, new_centre
    return True


@inlined
def _commit(graph: SearchGraph, state: State, unit: int, old: int, new: int) -> None:
    """Bring the sums, the unused labels and the cut edges up to date."""
    state.unused_count[0] -= new > 0 and state.sums[new, UNITS] == 0
    for column in range(graph.table.shape[1]):
        state.sums[old, column] -= graph.table[unit, column]
        state.sums[new, column] += graph.table[unit, column]
    if old and state.sums[old, UNITS] == 0:
        state.unused[state.unused_count[0]] = old
        state.unused_count[0] += 1
    note_move(graph, state.labels, unit, state.tracking)


@lean_kernel
def anneal(
    graph: SearchGraph, state: State, scoring: Scoring, most_cuts: float, steps: int, stream: RandomState
) -> None:
    """Propose `steps` moves, keeping the best plan that has at most `most_cuts` cut edges."""
    labels, score, covers, lengths = state.labels, state.score, state.covers, state.tracking.lengths
    covered = 0.0
    for district in range(len(score)):
        score[district], covers[district] = _score_and_cover(graph, state, scoring, district, 0, 0.0)
        covered += covers[district]
    unpin_all(state.tracking)
    for _ in range(steps + 1):
        if covered > state.best_cover[0] and lengths[BORDER] <= most_cuts:
            state.best_cover[0] = covered
            keep_as_best(labels, state.tracking)

        bits = random_bits(stream)
        unit, new = _propose(graph, state, bits)
        old = labels[unit]
        if new < 0 or state.tracking.pinned[unit]:
            continue

        # Price the move, and draw for it.
        old_score, old_cover = _score_and_cover(graph, state, scoring, old, unit, -1.0)
        new_score, new_cover = _score_and_cover(graph, state, scoring, new, unit, 1.0)
        more_cuts = 0
        for entry in range(graph.starts[unit], graph.starts[unit + 1]):
            label = labels[graph.neighbours[entry]]
            more_cuts += int(label == old) - int(label == new)
        gain = old_score + new_score - score[old] - score[new] - scoring.cut_price * more_cuts
        if gain < 0 and (
            gain < -HOPELESS * scoring.temperature or gain < scoring.temperature * log_uniform(bits)
        ):
            continue

        # Test the shapes, which takes longest.
        labels[unit], state.moving[0] = new, unit
        state.tracking.pinned[unit] = old > 0 and not stays_connected(
            graph, labels, state.moving, old, _DETOUR, state.traversal
        )
        if state.tracking.pinned[unit] or (graph.radius and not _keeps_radius(graph, state, unit, old, new)):
            labels[unit] = old
            continue

        covered += old_cover + new_cover - covers[old] - covers[new]
        score[old], covers[old] = old_score, old_cover
        score[new], covers[new] = new_score, new_cover
        _commit(graph, state, unit, old, new)
