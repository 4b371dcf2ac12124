"""A shape of term: a cost for each unit in each district, added up over the units.

Most pairs cost a unit the same. So the costs are kept as savings on that, for the few pairs that have one.
"""

from typing import NamedTuple

import numpy as np

from evenward.jit import inlined
from evenward.methods.annealing.graph import SearchGraph
from evenward.methods.annealing.whole.state import Move, State
from evenward.methods.annealing.whole.terms.interface import Level, adapt, delta
from evenward.methods.annealing.whole.terms.tolls import Toll, adapt_only_toll
from evenward.model.arrays import Floats, Ints, offsets


class RunningUnitCosts(NamedTuple):
    """The running state of a term of unit costs.

    Node n saves savings[i] in district districts[i], for each i from starts[n] up to starts[n + 1].
    """

    starts: Ints
    districts: Ints
    savings: Floats
    toll: Toll
    scale: float  # the toll is for a cost of 1 over this


def unit_costs(
    level: Level, toll: Toll, scale: float, full_cost: float, units: Ints, districts: Ints, savings: Floats
) -> RunningUnitCosts:
    """Add up the units' savings by node, and fill in the total. `full_cost` is the total with no savings."""
    pairs, pair = np.unique(level.merged[units] * level.districts + districts, return_inverse=True)
    nodes, districts = np.divmod(pairs, level.districts)
    savings = np.bincount(pair, savings, len(pairs)).astype(np.float64)
    level.state.totals[toll.slot] = full_cost - savings[level.state.labels[nodes] == districts].sum()
    return RunningUnitCosts(
        offsets(np.bincount(nodes, minlength=level.nodes)), districts, savings, toll, scale
    )


@inlined
def _saving_lost(term: RunningUnitCosts, node: int, before: int, after: int) -> float:
    lost = 0.0
    for entry in range(term.starts[node], term.starts[node + 1]):
        district = term.districts[entry]
        lost += term.savings[entry] * (int(district == before) - int(district == after))
    return lost


@delta.of(RunningUnitCosts)
def _delta(term: RunningUnitCosts, graph: SearchGraph, state: State, move: Move) -> float:
    _, _, _, size = move
    change = 0.0
    for at in range(size):
        node = state.moving[at]
        change += _saving_lost(term, node, state.labels[node], state.proposed[node])
    state.changes[term.toll.slot] = change
    return float(term.toll.price[0] * term.scale * change)


adapt.of(RunningUnitCosts)(adapt_only_toll)
