"""Prices that bound what any plan can cover."""

from dataclasses import dataclass, field
from fractions import Fraction

from evenward.model.multipliers import ClusterPrices, Multipliers
from evenward.model.region import Region


@dataclass(frozen=True, eq=False)
class Certificate:
    """The claim that no allowed balanced district weighs more than its units' prices.

    Prices are in 1/scale of a count, one per unit. `multipliers`, one per group of each election, are a
    hint that makes a pooled certificate quick to verify. `count_multipliers` bound the balanced districts of
    a whole plan, and the prices in `bounds` do so for other objectives, by name. Those of `clusters` bound
    the pieces.
    """

    scale: int
    prices: list[int]
    multipliers: tuple[Fraction, ...] = ()
    count_multipliers: tuple[Fraction, ...] = ()
    bounds: dict[str, Multipliers] = field(default_factory=dict)
    clusters: ClusterPrices | None = None

    def bound(self, region: Region) -> int:
        """Return the sum of the prices as a scaled count, rounded down since every cover is whole."""
        return sum(self.prices) * region.scale // self.scale
