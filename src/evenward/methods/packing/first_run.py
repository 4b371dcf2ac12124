"""Compile the packing engine on two cores. The hubs' search takes about as long as all the other kernels."""

import numpy as np

from evenward.jit import compile_ahead
from evenward.methods.common.columns import Columns
from evenward.methods.packing.cuts import find_cuts
from evenward.methods.packing.first_order import load_kernels
from evenward.methods.packing.formulation import Candidates
from evenward.methods.packing.pricing.knapsack import search_hubs
from evenward.methods.packing.pricing.workspace import PricingTerms
from evenward.methods.packing.rows import SubsetRows, coefficients
from evenward.model.arrays import Bools, Ints


def compile_side_by_side(candidates: Candidates, hubs: Ints, halt: Bools) -> None:
    """Compile the hubs' search in a second process, and the kernels that are needed after it in this one."""
    none, nothing = np.zeros(0, np.int64), Columns.of([])
    terms = PricingTerms(none, none > 0, SubsetRows(none, none, none, none, none > 0), nothing, 0, 0)
    if compile_ahead(lambda: search_hubs(candidates, hubs[:1], terms, halt)):
        coefficients(nothing, nothing, none)
        find_cuts(nothing, np.zeros(0), 0, 2, 0)
        load_kernels(halt)
