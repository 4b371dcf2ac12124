"""The prices that bound `moved`, `travel`, `dissimilarity` or `pieces` from below."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Separator(NamedTuple):
    """The price of a fact about connected districts.

    If the first of the `enclosed` units is in the district, then so is a unit just outside them all, as the
    district's site is not among them.
    """

    district: str
    enclosed: tuple[int, ...]
    price: int


@dataclass(frozen=True, eq=False)
class Multipliers:
    """A price for each rule, in 1/scale of the objective's amount. Districts go by their names.

    `seats` has a mapping for each column of people, the population first. It gives the price of a scaled
    person in a district: above 0 for its most, and below 0 for its least. `leans` are for dissimilarity, and
    lie between −scale and scale. `moved` and `travel` are the prices of those two caps.
    """

    scale: int
    seats: tuple[dict[str, int], ...] = ()
    leans: dict[str, int] = field(default_factory=dict)
    moved: int = 0
    travel: int = 0
    separators: tuple[Separator, ...] = ()


@dataclass(frozen=True, eq=False)
class ClusterPrices:
    """The claim that every cluster of counties costs at least `scale`, which bounds `pieces` from below.

    A cluster pays the `prices` of its units, which go by their numbers. With m districts of L to U
    people, and P people, it also pays `under` × (mU − P) / U and `over` × (P − mL) / U.
    """

    scale: int
    prices: dict[int, int]
    under: int = 0
    over: int = 0
