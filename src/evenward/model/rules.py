"""What a district must be."""

from dataclasses import dataclass
from fractions import Fraction
from math import lcm

from evenward.errors import shorten
from evenward.model.attributes import Amounts, Categories
from evenward.model.region import Graph, unscaled
from evenward.model.settings import percent

#: The name of the population when no column is given for it.
WEIGHT = "the weight"


@dataclass(frozen=True)
class Rules:
    """Each group holds its one of `shares` in a district, which has at most `max_units` units.

    A `radius` of 1 asks for stars, and None for any connected district. A district's `population`
    lies from `least` to `most`, which are scaled as it is. With `districts`, the plan is whole: it
    holds every unit, and an unbalanced district is no fault.
    """

    shares: tuple[Fraction, ...]
    max_units: int | None = None
    radius: int | None = 1
    population: Amounts | None = None
    least: int = 0
    most: int | None = None
    districts: int | None = None
    tolerance: Fraction | None = None
    narrowed: bool = False  # A whole plan was given a window as well as its tolerance.
    max_cut_edges: int | None = None
    together: Categories | None = None
    max_splits: int | None = None

    @property
    def c(self) -> Fraction:
        """The paper's c, where the groups have one share."""
        return 1 / max(self.shares)

    @property
    def denominator(self) -> int:
        return lcm(*(share.denominator for share in self.shares))

    @property
    def numerators(self) -> list[int]:
        return [int(share * self.denominator) for share in self.shares]

    @property
    def windowed(self) -> bool:
        return self.least > 0 or self.most is not None

    def only_stars(self, graph: Graph) -> bool:
        """Whether every district that these rules allow on this graph is a star."""
        return self.radius == 1 or graph.is_clique or min(self.max_units or graph.units, graph.units) <= 3

    def describe(self) -> str:
        shape = {1: "stars", None: "connected districts"}.get(
            self.radius, f"districts of radius {self.radius}"
        )
        parts = [f"a whole plan of {self.districts:,} {shape}" if self.districts else shape]
        parts[0] += f" of at most {self.max_units} units" if self.max_units else ""
        shares = list(map(percent, self.shares))
        parts.append(
            f"each group at least {shares[0]}"
            if len(set(shares)) == 1
            else f"shares at least {' / '.join(shares)}"
        )
        if self.population and self.tolerance is not None:
            parts.append(f"{shorten(self.population.name)} within {percent(self.tolerance)}")
        if self.population and self.windowed and (self.tolerance is None or self.narrowed):
            least, most = (
                f"{unscaled(end or 0, self.population.scale):,}" for end in (self.least, self.most)
            )
            parts.append(
                f"{shorten(self.population.name)} from {least}{'' if self.most is None else f' to {most}'}"
            )
        if self.max_cut_edges is not None:
            parts.append(f"at most {self.max_cut_edges:,} cut edges")
        if self.together and self.max_splits is not None:
            parts.append(f"at most {self.max_splits:,} of {shorten(self.together.name)} split")
        return ", ".join(parts)

    def as_json(self) -> dict[str, object]:
        """The rules that were set, as keywords that `solve` and `check` take."""
        scale = self.population.scale if self.population else 1
        window = self.tolerance is None or self.narrowed
        named = {
            "min_share": ",".join(map(_ratio, self.shares if len(set(self.shares)) > 1 else self.shares[:1])),
            "shape": "star" if self.radius == 1 else "connected",
            "radius": self.radius if self.radius != 1 else None,
            "max_units": self.max_units,
            "population": self.population.name
            if self.population and self.population.name != WEIGHT
            else None,
            "min_population": unscaled(self.least, scale) if window and self.least else None,
            "max_population": unscaled(self.most, scale) if window and self.most is not None else None,
            "districts": self.districts,
            "tolerance": None if self.tolerance is None else _ratio(self.tolerance),
            "max_cut_edges": self.max_cut_edges,
            "keep_together": self.together.name if self.together else None,
            "max_splits": self.max_splits,
        }
        return {name: value for name, value in named.items() if value is not None}


def _ratio(share: Fraction) -> str:
    """Never a bare 1, which would be refused as a percentage without its sign."""
    return f"{share.numerator}/{share.denominator}"
