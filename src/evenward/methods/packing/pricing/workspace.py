"""What a hub's search is given, and its workspace."""

from typing import NamedTuple

import numpy as np

from evenward.methods.common.columns import Columns
from evenward.methods.packing.rows import SubsetRows
from evenward.model.arrays import Bools, Floats, Ints

#: The root's multipliers are tried at these scales, as deep nodes favour larger or smaller ones.
SCALES = (1.0, 0.0, 0.6, 1.6, 5.0)
#: Each hub hands back the last few stars that improved its search.
KEPT = 3
#: The memo has 2 to this power cells, which fit in the processor's second-level cache.
_MEMO_BITS = 15


class PricingTerms(NamedTuple):
    """The terms of a search: what stars pay, which are ruled out, and how hard to look.

    A search ends after `nodes` nodes, and skips what can't beat its best star by more than `tolerance`.
    """

    prices: Ints
    blocked: Bools
    rows: SubsetRows
    banned: Columns
    nodes: int
    tolerance: int


class Workspace(NamedTuple):
    """The scratch arrays of one hub's search. Level 0 is the centre; level t decides on units[t]."""

    units: Ints
    depth: Ints  # by unit: hops from the centre past no unit ruled out; −1 outside the ball
    queue: Ints
    out: Bools  # by unit: ruled out
    epoch: Ints  # counts the tables made, as a memo holds for one only
    net: Floats  # by unit: profit less the rates
    gain: Floats  # by unit: net + multipliers · supply
    rate: Floats  # by subset
    credit: Floats  # by level
    key: Floats  # by unit: for sorting
    multipliers: Floats
    inverse: Floats  # the dual simplex method's basis inverse, and its scratch space
    basis: Ints
    lack: Floats
    side: Ints
    slope: Floats
    movers: Ints
    ahead: Floats  # by level and scale: the most that the levels from here on can add
    most_supply: Ints  # by level and kind: the most supply that they can add
    least_supply: Ints  # the least
    supply: Ints
    profit: Ints
    tried: Ints
    take_first: Bools  # by level: taking is tried first
    taken: Bools  # by unit
    held: Ints  # by subset
    closes: Ints  # by subset: its last entry in `SubsetRows.sets` that the search meets
    slot: Ints  # by subset: its place in a memo's key
    state: Ints  # by level: the rows' remainders
    memo: Ints
    best: Ints
    sizes: Ints


def new_workspace(units: int, kinds: int, sets: int, levels: int) -> Workspace:
    """Allocate the workspace for a hub's search.

    Arrays of one length share a block, since NumPy releases the GIL to make an array and must then wait for
    it.
    """
    net, gain, key, slope = np.zeros((4, units))
    depth, side = np.zeros((2, units), np.int64)
    out, taken = np.zeros((2, units), np.bool_)
    order, queue, movers, profit, tried, state = np.zeros((6, levels), np.int64)
    most_supply, least_supply, supply = np.zeros((3, levels, kinds), np.int64)
    held, closes, slot = np.zeros((3, sets), np.int64)
    depth[:] = -1
    return Workspace(
        units=order,
        depth=depth,
        queue=queue,
        out=out,
        epoch=np.zeros(1, np.int64),
        net=net,
        gain=gain,
        rate=np.zeros(sets),
        credit=np.zeros(levels),
        key=key,
        multipliers=np.zeros(kinds),
        inverse=np.zeros((kinds, kinds)),
        basis=np.zeros(kinds, np.int64),
        lack=np.zeros(kinds),
        side=side,
        slope=slope,
        movers=movers,
        ahead=np.zeros((levels, len(SCALES))),
        most_supply=most_supply,
        least_supply=least_supply,
        supply=supply,
        profit=profit,
        tried=tried,
        take_first=np.zeros(levels, np.bool_),
        taken=taken,
        held=held,
        closes=closes,
        slot=slot,
        state=state,
        memo=np.zeros((1 << _MEMO_BITS, kinds + 3), np.int64),
        best=np.zeros((KEPT, levels), np.int64),
        sizes=np.zeros(KEPT, np.int64),
    )
