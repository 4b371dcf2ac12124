"""The sizes at which the packing engine changes its approach. None of them decides what is proven."""

from dataclasses import dataclass
from typing import NamedTuple

#: Listing tries all 2^k subsets of k leaves, in tables of this size. Past it, a knapsack search is quicker.
MOST_LEAVES = 10


class CutStage(NamedTuple):
    """A stage of cutting: `rounds` of cuts with these `divisors`, each found by a tabu search of `steps`."""

    rounds: int
    steps: int
    divisors: tuple[int, ...]


@dataclass(frozen=True)
class Tuning:
    #: A centre with more leaves is a hub: its stars are searched for, not listed. At most MOST_LEAVES.
    listed_leaves: int = MOST_LEAVES
    #: A smaller region fits the processor's caches in any order, so it is not renumbered.
    renumbered_units: int = 40_000
    #: A hub's search starts with few nodes, as most end early, and grows to the second number unasked.
    first_nodes: int = 3_000
    patient_nodes: int = 500_000
    #: A dive follows each stage. Cheap cuts come first, since they often reach the gap by themselves.
    root_cuts: tuple[CutStage, ...] = (
        CutStage(2, 20, (2,)),
        CutStage(3, 30, (2, 3)),
        CutStage(5, 40, (2, 3, 4)),
        CutStage(8, 60, (2, 3, 4)),
    )
    #: A branch inherits the root's cuts, so it looks only briefly for its own.
    branch_cuts: tuple[CutStage, ...] = (CutStage(1, 20, (2, 3)),)
    #: So many branches are visited at once, however many cores there are, so that results don't vary.
    branches_at_once: int = 2
    #: The simplex method is slow on a larger part, which starts with first-order prices and patches.
    #: The LP of wider districts is far denser than that of stars.
    simplex_units: int = 15_000
    wide_simplex_units: int = 120
    #: A patch of stars holds about this many units: few districts straddle it, and its LP is still quick.
    patch_units: int = 2500
    #: The steps that each part may take; None for as many as it needs.
    rounds: int | None = None
