"""The paper's randomized rounding (section 4.3), which `whack-a-mole` and `evenward.theory` share."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from math import sqrt

import numpy as np

from evenward.model.arrays import Floats


def taus(units: int, epsilon: float) -> Iterator[float]:
    """Yield the powers of 1 + ε, up to the first past 2√n.

    That one meets the rounding condition on any graph.
    """
    tau = 1.0
    while tau <= 2 * sqrt(max(units, 1)) * (1 + epsilon):
        yield tau
        tau *= 1 + epsilon


def best_draw(
    districts: Sequence[Collection[Hashable]],
    x: Floats,
    weights: Sequence[int | Fraction],
    each_tau: Iterable[float],
    random: np.random.Generator,
) -> list[int]:
    """Make a draw for each τ, and return the places of the districts in the heaviest draw.

    In a draw, from the heaviest district down, each is taken with probability x / τ if it still fits.
    """
    order = np.array(sorted(range(len(x)), key=weights.__getitem__, reverse=True), np.int64)
    chances, best, most = x[order], [], Fraction(-1)
    for tau in each_tau:
        used, taken = set[Hashable](), []
        for place in order[random.random(len(order)) < chances / tau].tolist():
            if used.isdisjoint(districts[place]):
                used.update(districts[place])
                taken.append(place)
        if (cover := sum(weights[place] for place in taken)) > most:
            best, most = taken, Fraction(cover)
    return best
