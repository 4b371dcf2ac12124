"""A solution of the star LP."""

from collections.abc import Hashable
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Fractional:
    """A feasible primal and dual, whose values bracket the LP's optimum.

    `primal` gives each star's fraction; a unit's stars add up to 1 at most. `dual` gives each unit's
    price; a balanced star's prices add up to its weight at least. `rounded` is the cover of the
    randomized rounding, before the gaps that it leaves are filled.
    """

    primal: dict[frozenset[Hashable], float] = field(repr=False)
    dual: dict[Hashable, float] = field(repr=False)
    primal_value: float
    dual_value: float
    rounded: int | float
