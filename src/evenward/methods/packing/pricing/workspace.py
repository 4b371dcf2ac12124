"""What a hub's search is given, and its workspace."""

from typing import NamedTuple

from evenward.methods.common.columns import Columns
from evenward.methods.packing.rows import SubsetRows
from evenward.model.arrays import Bools, Floats, Ints

#: The root's multipliers are tried at these scales, as deep nodes favour larger or smaller ones.
SCALES = (1.0, 0.0, 0.6, 1.6, 5.0)


class PricingTerms(NamedTuple):
    """What stars pay and which are ruled out; and how hard to look.

    A search ends after `nodes` nodes, and skips what can't beat its best star by more than `tolerance`.
    """

    prices: Ints
    blocked: Bools
    rows: SubsetRows
    banned: Columns
    nodes: int
    tolerance: int


class Workspace(NamedTuple):
    """One hub's search. Level 0 is the centre; level t decides on units[t]."""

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
