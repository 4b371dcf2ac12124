"""The term that both pooled proofs add to a unit, in exact arithmetic."""

from fractions import Fraction
from itertools import accumulate
from math import lcm
from operator import mul

import numpy as np

from evenward.model.arrays import Exact
from evenward.model.problem import Problem


def with_priced_slack(
    problem: Problem, values: Exact, multipliers: tuple[Fraction, ...]
) -> tuple[Exact, int]:
    """Return each unit's value + Σ multiplier × (count − share × weight), as numerators and a denominator."""
    factors, remaining = [], list(multipliers)
    for election in problem.elections:
        current, remaining = remaining[: len(election.shares)], remaining[len(election.shares) :]
        factors += [multiplier - sum(map(mul, current, election.shares)) for multiplier in current]
    common = lcm(*(factor.denominator for factor in factors))
    whole_factors = np.array([int(factor * common) for factor in factors], object)
    counts = np.hstack([election.values for election in problem.elections])[:, : len(factors)]
    return values.astype(object) * common + counts.astype(object) @ whole_factors, common


def fit(problem: Problem, multipliers: tuple[Fraction, ...]) -> bool:
    """Return whether there is one multiplier for each group of the first election, or of the first few."""
    return len(multipliers) in accumulate(len(election.shares) for election in problem.elections)
