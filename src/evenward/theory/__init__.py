"""The paper's separators, rounding gaps, constructions and reductions, as code that can be run.

The names in `__all__` are the public interface. Every module under them may change.
"""

from evenward.theory.bucketing import RelaxedDistrict, bucketed_district
from evenward.theory.checkers import layering_faults, minor_faults, separator_faults
from evenward.theory.constructions import (
    bipartite_example,
    projective_plane,
    rounding_trap,
    square_grid,
    triangular_grid,
)
from evenward.theory.decomposition import decompose
from evenward.theory.instances import Construction, Reduction
from evenward.theory.minor_free import minor_free_separator
from evenward.theory.outerplanar import outerplanar_layering
from evenward.theory.planar import planar_separator
from evenward.theory.reductions import exact_cover, independent_set, subset_sum
from evenward.theory.rounding import greedy_rounding, randomized_rounding, rounding_gap, smallest_tau
from evenward.theory.satisfiability import one_in_three_sat
from evenward.theory.structures import Layering, Minor, Piece, Separator

__all__ = [
    "Construction",
    "Layering",
    "Minor",
    "Piece",
    "Reduction",
    "RelaxedDistrict",
    "Separator",
    "bipartite_example",
    "bucketed_district",
    "decompose",
    "exact_cover",
    "greedy_rounding",
    "independent_set",
    "layering_faults",
    "minor_faults",
    "minor_free_separator",
    "one_in_three_sat",
    "outerplanar_layering",
    "planar_separator",
    "projective_plane",
    "randomized_rounding",
    "rounding_gap",
    "rounding_trap",
    "separator_faults",
    "smallest_tau",
    "square_grid",
    "subset_sum",
    "triangular_grid",
]
