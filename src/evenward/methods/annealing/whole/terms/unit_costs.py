"""A shape of term: a cost for each unit in each district, added up over the units.

Most pairs cost a unit the same. So the costs are kept as savings on that, for the pairs that have one.
"""

from typing import Any, NamedTuple

import numpy as np

from evenward.jit import inlined, lean_kernel
from evenward.methods.annealing.graph import SearchGraph
from evenward.methods.annealing.whole.state import Move, State
from evenward.methods.annealing.whole.terms.interface import Level, adapt, delta
from evenward.methods.annealing.whole.terms.tolls import Toll, adapt_only_toll
from evenward.model.arrays import Floats, Ints, offsets


class Savings(NamedTuple):
    """Node n saves amounts[i] in districts[i], for i from starts[n] up to starts[n + 1], in their order."""

    starts: Ints
    districts: Ints
    amounts: Floats


class RunningUnitCosts(NamedTuple):
    savings: Savings
    toll: Toll
    scale: float  # the toll is for a cost of 1 over this


def savings_at_home(level: Level, homes: Ints, amounts: Floats) -> Savings:
    """Add up by node what each unit saves in its one home, or in none if that is −1."""
    units = np.flatnonzero((homes >= 0) & (amounts > 0))
    pairs, pair = np.unique(level.merged[units] * level.districts + homes[units], return_inverse=True)
    nodes, districts = np.divmod(pairs, level.districts)
    saved = np.bincount(pair, amounts[units], len(pairs)).astype(np.float64)
    return Savings(offsets(np.bincount(nodes, minlength=level.nodes)), districts, saved)


def unit_costs(
    level: Level, toll: Toll, scale: float, full_cost: float, savings: Savings
) -> RunningUnitCosts:
    """Fill in the total, and return the running state. `full_cost` is the total with no savings."""
    level.state.totals[toll.slot] = full_cost - _all_saved(savings, level.state.labels)
    return RunningUnitCosts(savings, toll, scale)


@inlined
def saving_of(savings: Savings, node: int, district: int) -> float:
    first, count = savings.starts[node], savings.starts[node + 1] - savings.starts[node]
    # A node that lists every district has this one in its place.
    if district < count and savings.districts[first + district] == district:
        return float(savings.amounts[first + district])
    while count > 1:
        half = count >> 1
        first, count = first + half * (savings.districts[first + half] <= district), count - half
    return float(savings.amounts[first]) if count and savings.districts[first] == district else 0.0


@lean_kernel
def _all_saved(savings: Savings, labels: Ints) -> float:
    saved = 0.0
    for node in range(len(labels)):
        saved += saving_of(savings, node, labels[node])
    return saved


@inlined
def _delta(term: Any, graph: SearchGraph, state: State, move: Move) -> float:
    _, _, _, size = move
    change = 0.0
    for at in range(size):
        node = state.moving[at]
        change += saving_of(term.savings, node, state.labels[node])
        change -= saving_of(term.savings, node, state.proposed[node])
    state.changes[term.toll.slot] = change
    return float(term.toll.price[0] * term.scale * change)


def costs_by_unit(running: type) -> None:
    """Give a class of running state, with the fields of `RunningUnitCosts`, the kernels of this shape."""
    delta.of(running)(_delta)
    adapt.of(running)(adapt_only_toll)


costs_by_unit(RunningUnitCosts)
