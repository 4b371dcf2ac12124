"""A shape of term: a function of each district's sums, added up over the districts.

Such a term has a field `ledger`, and a kernel for `judge`. `judges_districts` gives it the rest.
"""

from typing import Any, NamedTuple

import numpy as np

from evenward.jit import hook, inlined
from evenward.methods.annealing.graph import SearchGraph
from evenward.methods.annealing.whole.state import Move, State
from evenward.methods.annealing.whole.terms.interface import Level, apply, delta, refresh
from evenward.model.arrays import Floats


class Ledger(NamedTuple):
    """A term's columns, summed by district. Two more rows hold the two districts after the proposed move."""

    table: Floats  # by node
    sums: Floats
    energy: Floats
    tally: Floats  # what the district adds to the term's total
    slot: int
    trial_row: int  # the row of the district that the move leaves; the next is that of the one it joins


def make_ledger(level: Level, name: str, table: Floats) -> Ledger:
    rows, table = level.districts + 2, np.ascontiguousarray(table)
    sums = np.column_stack([np.bincount(level.state.labels, column, rows) for column in table.T])
    return Ledger(
        table, np.ascontiguousarray(sums), np.zeros(rows), np.zeros(rows), level.slots[name], level.districts
    )


@hook
def judge(term: Any, row: int, district: int) -> tuple[float, float]:
    """Return the energy and the tally that this district would have with the sums in this row."""
    raise NotImplementedError


@inlined
def sum_move(ledger: Ledger, state: State, move: Move) -> None:
    """Fill in the rows of the two districts, as the move would leave them."""
    old, new, going, size = move
    for column in range(ledger.table.shape[1]):
        amount = ledger.table[state.moving[0], column]
        for at in range(1, size):
            amount += ledger.table[state.moving[at], column] * (1.0 if at < going else -1.0)
        ledger.sums[ledger.trial_row, column] = ledger.sums[old, column] - amount
        ledger.sums[ledger.trial_row + 1, column] = ledger.sums[new, column] + amount


@inlined
def price_sums(term: Any, state: State, old: int, new: int) -> float:
    """Judge those two rows, and return the change in energy."""
    energy, tally, row = term.ledger.energy, term.ledger.tally, term.ledger.trial_row
    energy[row], tally[row] = judge(term, row, old)
    energy[row + 1], tally[row + 1] = judge(term, row + 1, new)
    state.changes[term.ledger.slot] = tally[row] + tally[row + 1] - tally[old] - tally[new]
    return float(energy[row] + energy[row + 1] - energy[old] - energy[new])


@inlined
def _delta(term: Any, graph: SearchGraph, state: State, move: Move) -> float:
    old, new, _, _ = move
    sum_move(term.ledger, state, move)
    return price_sums(term, state, old, new)


@inlined
def _copy_row(ledger: Ledger, row: int, district: int) -> None:
    ledger.energy[district], ledger.tally[district] = ledger.energy[row], ledger.tally[row]
    for column in range(ledger.table.shape[1]):
        ledger.sums[district, column] = ledger.sums[row, column]


@inlined
def take_trial_rows(ledger: Ledger, move: Move) -> None:
    old, new, _, _ = move
    _copy_row(ledger, ledger.trial_row, old)
    _copy_row(ledger, ledger.trial_row + 1, new)


@inlined
def _apply(term: Any, state: State, move: Move) -> None:
    take_trial_rows(term.ledger, move)


@inlined
def _refresh(term: Any, state: State) -> None:
    ledger, total = term.ledger, 0.0
    for district in range(ledger.trial_row):
        ledger.energy[district], ledger.tally[district] = judge(term, district, district)
        total += ledger.tally[district]
    state.totals[ledger.slot] = total


def judges_districts(running: type) -> None:
    """Give a class of running state the kernels of this shape."""
    delta.of(running)(_delta)
    apply.of(running)(_apply)
    refresh.of(running)(_refresh)
