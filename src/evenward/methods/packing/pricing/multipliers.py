"""The Lagrangian multipliers of a hub's knapsack: its LP, by a few steps of the dual simplex method.

A row of the basis holds a leaf, or −1 − kind for that kind's surplus. Leaves in it have side −1; the
others are at 0 or 1. Stopping early, or an error in the floats, only weakens the bound.
"""

import numpy as np

from evenward.jit import inlined, lean_kernel
from evenward.methods.packing.formulation import Candidates
from evenward.methods.packing.pricing.sorting import shell_sort
from evenward.methods.packing.pricing.workspace import Workspace

#: With long steps, an LP with k kinds of supply seldom needs more than this many pivots for each.
_PIVOTS_A_KIND = 4
#: A basic value this near to its bounds is within them, but for rounding.
_FEASIBILITY = 1e-9
#: A multiplier over this comes from a singular basis, and is dropped.
_LARGEST = 1e30


@inlined
def _leaving_row(candidates: Candidates, size: int, work: Workspace) -> tuple[int, float, float]:
    """Return the first row whose value is out of bounds, by how much, and the way that it must move.

    The row is −1 if every value is within its bounds.
    """
    kinds, units, supply = len(candidates.need), work.units, candidates.supply
    for kind in range(kinds):
        work.lack[kind] = candidates.need[kind] - supply[units[0], kind]
        for level in range(1, size):
            work.lack[kind] -= supply[units[level], kind] * (work.side[units[level]] == 1)
    for row in range(kinds):
        amount = 0.0
        for kind in range(kinds):
            amount += work.inverse[row, kind] * work.lack[kind]
        if amount < -_FEASIBILITY:
            return row, -amount, 1.0
        if work.basis[row] >= 0 and amount > 1 + _FEASIBILITY:
            return row, amount - 1, -1.0
    return -1, 0.0, 1.0


@lean_kernel
def choose_multipliers(candidates: Candidates, size: int, work: Workspace) -> None:
    kinds, units, supply = len(candidates.need), work.units, candidates.supply
    multipliers, inverse, basis, side, key = work.multipliers, work.inverse, work.basis, work.side, work.key
    # Start from multipliers of 0, with every leaf that profits taken.
    magnitude = abs(work.net[units[0]])
    for level in range(1, size):
        work.gain[units[level]] = work.net[units[level]]
        side[units[level]] = work.net[units[level]] > 0
        magnitude += abs(work.net[units[level]])
    for kind in range(kinds):
        multipliers[kind], basis[kind] = 0.0, -1 - kind
        for other in range(kinds):
            inverse[kind, other] = -1.0 if kind == other else 0.0
    for _ in range(_PIVOTS_A_KIND * kinds):
        row, violation, sign = _leaving_row(candidates, size, work)
        if row < 0:
            return

        # The ratio test: how far the multipliers can move before one reaches 0, or a leaf changes side.
        step, entering = np.inf, -1 - kinds
        for kind in range(kinds):
            if multipliers[kind] > 0 and 0 < multipliers[kind] / (sign * inverse[row, kind]) < step:
                step, entering = multipliers[kind] / (sign * inverse[row, kind]), -1 - kind
        movers = 0
        for level in range(1, size):
            unit = units[level]
            work.slope[unit] = 0.0
            for kind in range(kinds):
                work.slope[unit] += sign * inverse[row, kind] * supply[unit, kind]
            if side[unit] >= 0 and work.slope[unit] * (2 * side[unit] - 1) > 0:
                key[unit], work.movers[movers] = abs(work.gain[unit] / work.slope[unit]), unit
                movers += 1
        shell_sort(work.movers[:movers], key)
        # The long step: flip leaves in that order, until one is enough to mend the row.
        passed = 0.0
        for unit in work.movers[:movers]:
            if key[unit] >= step:
                break
            if abs(work.slope[unit]) >= violation * (1 - 1e-12):
                step, entering = key[unit], unit
                break
            violation, passed, side[unit] = violation - abs(work.slope[unit]), key[unit], 1 - side[unit]
        # Move the multipliers. If no choice is allowed, go far enough that the bound shows it.
        infeasible = step == np.inf
        if infeasible:
            step = passed + 2 * magnitude / violation
        for kind in range(kinds):
            moved = multipliers[kind] - step * sign * inverse[row, kind]
            multipliers[kind] = moved if 0 < moved < _LARGEST and entering != -1 - kind else 0.0
        if infeasible:
            return

        # Pivot: update the gains, the basis and its inverse.
        for level in range(1, size):
            work.gain[units[level]] -= step * work.slope[units[level]]
        if basis[row] >= 0:
            side[basis[row]] = sign < 0
        basis[row] = entering
        if entering >= 0:
            side[entering] = -1
        for place in range(kinds):
            work.lack[place] = 0.0
            for kind in range(kinds):
                entry = supply[entering, kind] if entering >= 0 else -1 * (entering == -1 - kind)
                work.lack[place] += inverse[place, kind] * entry
        for kind in range(kinds):
            inverse[row, kind] /= work.lack[row]
            for place in range(kinds):
                if place != row:
                    inverse[place, kind] -= work.lack[place] * inverse[row, kind]
