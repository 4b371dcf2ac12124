"""What a district must be."""

from dataclasses import dataclass
from fractions import Fraction

from evenward.model.attributes import Amounts
from evenward.model.region import Graph
from evenward.model.settings import percent

#: The name of the population when no column is given for it.
WEIGHT = "the weight"


@dataclass(frozen=True)
class Rules:
    """Every group holds `min_share` of a district, which has at most `max_units` units.

    A `radius` of 1 asks for stars, and None for any connected district. With `districts`, the plan is
    whole: it holds every unit, and an unbalanced district is no fault. A district's `population`
    lies from `least` to `most`, which are scaled as it is.
    """

    min_share: Fraction
    max_units: int | None = None
    radius: int | None = 1
    population: Amounts | None = None
    least: int = 0
    most: int | None = None
    districts: int | None = None
    tolerance: Fraction | None = None
    max_cut_edges: int | None = None

    @property
    def c(self) -> Fraction:
        return 1 / self.min_share

    @property
    def shape(self) -> str:
        return "star" if self.radius == 1 else "connected"

    def only_stars(self, graph: Graph) -> bool:
        """Whether every district that these rules allow on this graph is a star."""
        return self.radius == 1 or graph.is_clique or min(self.max_units or graph.units, graph.units) <= 3

    def describe(self) -> str:
        shape = "stars" if self.radius == 1 else "connected districts"
        parts = [f"a whole plan of {self.districts:,} {shape}" if self.districts else shape]
        parts[0] += f" of at most {self.max_units} units" if self.max_units else ""
        parts.append(f"each group at least {percent(self.min_share)}")
        if self.population and self.tolerance is not None:
            parts.append(f"{self.population.name} within {percent(self.tolerance)}")
        if self.max_cut_edges is not None:
            parts.append(f"at most {self.max_cut_edges:,} cut edges")
        return ", ".join(parts)

    def as_json(self) -> dict[str, object]:
        """The rules that were set, by their keywords."""
        named = {
            "min_share": str(self.min_share),
            "shape": self.shape,
            "max_units": self.max_units,
            "population": self.population.name
            if self.population and self.population.name != WEIGHT
            else None,
            "districts": self.districts,
            "tolerance": None if self.tolerance is None else str(self.tolerance),
            "max_cut_edges": self.max_cut_edges,
        }
        return {name: value for name, value in named.items() if value is not None}
