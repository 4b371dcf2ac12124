"""The term that both pooled proofs add to a unit, in exact arithmetic."""

from fractions import Fraction
from math import lcm
from operator import mul

import numpy as np

from evenward.model.arrays import Exact
from evenward.model.problem import Problem


def with_priced_slack(
    problem: Problem, values: Exact, multipliers: tuple[Fraction, ...]
) -> tuple[Exact, int]:
    """Each unit's value + Σ multiplier × (count − share × weight), as whole numbers over a denominator."""
    charge = sum(map(mul, multipliers, problem.balance.shares))
    factors = [multiplier - charge for multiplier in multipliers]
    common = lcm(*(factor.denominator for factor in factors))
    whole_factors = np.array([int(factor * common) for factor in factors], object)
    return values.astype(object) * common + problem.region.counts.astype(object) @ whole_factors, common
