"""A district's population lies in a window."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor
from typing import TYPE_CHECKING, Annotated, Generic, NamedTuple, Self, TypedDict

from evenward.errors import InputError, keyword
from evenward.model.attributes import Amounts
from evenward.model.constraints.base import Constraint, Given, ProblemView
from evenward.model.constraints.sites import Sites
from evenward.model.constraints.spread import Spread
from evenward.model.constraints.whole_plan import LOADS, WholePlan
from evenward.model.numbers import Number, exactly, fraction, multiple, percent, ratio, unscaled
from evenward.model.options import Option, Several

if TYPE_CHECKING:
    from evenward.model.arrays import Ints
    from evenward.model.plan import Plan


#: A load with no percent sign is a multiple of the size, if it is under this.
_BARE_LOADS = 5


class PopulationKeywords(TypedDict, Generic[Several], total=False):
    population: Annotated[str | None, Option("COL", "the population column (default: the weight)")]
    min_population: Annotated[Number | Several | None, Option("N", "at least N people in a district")]
    max_population: Annotated[Number | Several | None, Option("N", "at most N people in a district")]
    min_load: Annotated[
        Number | Several | None, Option("L", "each district's people are at least L of its site's Size")
    ]
    max_load: Annotated[
        Number | Several | None,
        Option("L", "each district's people are at most L of its site's Size, as 100%"),
    ]


class Window(NamedTuple):
    """The ideal, least and most people of one district in a whole plan."""

    ideal: Fraction
    least: int
    most: int


def most_districts_of(people: int, windows: tuple[Window, ...], everyone: int) -> int:
    """Count the most districts of a whole plan that could hold no more than so many people between them.

    Any m hold at least what the m smallest must, and at least what the others can't, were they the largest.
    """
    least, left_over = 0, everyone - sum(limits.most for limits in windows)
    for count, window in enumerate(sorted(windows)):
        least, left_over = least + window.least, left_over + window.most
        if max(least, left_over) > people:
            return count
    return len(windows)


@dataclass(frozen=True, eq=False)
class Population(Constraint):
    """The rule on each district's population.

    The window runs from `least` to `most`, which are scaled as `people` is.

    It is what the tolerance of a whole plan, the `loads` and the `ends` that were given all allow. Without a
    column of their own, the people are the weight. A whole plan has `windows`, one for each district, and
    `least` and `most` span them all. If they are narrowed `by_spread`, they leave out what that rules out.
    """

    title = "population window"
    people: Amounts
    own_column: bool
    least: int
    most: int | None
    ends: dict[str, Fraction]
    loads: dict[str, Fraction]
    windows: tuple[Window, ...]
    by_spread: bool = False

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self | None:
        region, plan = problem.region, problem.get(WholePlan)
        names = [name for name in ("min_population", "max_population") if name in given]
        ends = {name: fraction(given[name], name, "20000") for name in names}
        loads = _loads_in(problem, given)
        if "population" in given:
            people = region.columns.amounts(given["population"], "`population=`")
        elif plan and not region.groups:
            raise InputError("Nothing says how many people a unit has. Name that column with `population=`.")
        elif ends or plan:
            people = Amounts("the weight", region.weights, region.scale)
        else:
            return None
        least, most = ends.get("min_population", Fraction(0)), ends.get("max_population")
        if least < 0 or (most is not None and most < least):
            raise InputError(
                "The population window is empty or below 0. Give 0 ≤ `min_population=` ≤ `max_population=`."
            )
        fewest, largest = ceil(least * people.scale), None if most is None else floor(most * people.scale)
        windows = tuple(
            Window(ideal, max(low, fewest), high if largest is None else min(high, largest))
            for ideal, low, high in (whole_plan_windows(problem, people, loads) if plan else ())
        )
        if spread := problem.get(Spread):
            low, high = spread.implied_window(int(people.values.sum()), len(windows), people.scale)
            windows = tuple(Window(one.ideal, max(one.least, low), min(one.most, high)) for one in windows)
        if windows:
            fewest, largest = min(window.least for window in windows), max(window.most for window in windows)
        return cls(people, "population" in given, fewest, largest, ends, loads, windows, bool(spread))

    def binds(self, problem: ProblemView) -> bool:
        return self.least > 0 or self.most is not None

    def shown(self, scaled: int) -> str:
        return f"{unscaled(scaled, self.people.scale):,}"

    def as_json(self) -> dict[str, object]:
        window: dict[str, object] = {}
        # An empty window's own ends would be refused. Those of loads or a spread are no rule of their own.
        if self.loads or self.by_spread or (self.most is not None and self.most < self.least):
            window = {name: ratio(end) for name, end in self.ends.items()}
        elif self.ends:
            ends = {"min_population": self.least or None, "max_population": self.most}
            window = {name: exactly(end, self.people.scale) for name, end in ends.items() if end is not None}
        loads = {name: ratio(load) for name, load in self.loads.items()}
        return {"population": self.people.name if self.own_column else None, **window, **loads}


def _loads_in(problem: ProblemView, given: Given) -> dict[str, Fraction]:
    loads = {name: multiple(given[name], name, bare_below=_BARE_LOADS) for name in LOADS if name in given}
    sites = problem.get(Sites)
    if loads and not (sites and sites.sizes):
        raise InputError(
            f"{keyword(next(iter(loads)))} is a share of each site's capacity. Give `sites=` with a column "
            "Size."
        )
    if len(loads) == 2 and loads["min_load"] > loads["max_load"]:
        raise InputError("`min_load=` is over `max_load=`. Lower the one, or raise the other.")
    return loads


def load_limits(loads: dict[str, Fraction]) -> str:
    words = dict(zip(LOADS, ("at least", "at most"), strict=True))
    return ", ".join(f"{words[name]} {percent(load)}" for name, load in loads.items())


def whole_plan_windows(
    problem: ProblemView, people: Amounts, loads: dict[str, Fraction]
) -> tuple[Window, ...]:
    """Return what the tolerance and the loads allow each district, in the order of the sites' names."""
    plan, sites, everyone = problem.the(WholePlan), problem.get(Sites), int(people.values.sum())
    sizes = sites.sizes if sites and sites.sizes else (Fraction(1),)
    repeats = plan.districts // len(sizes)
    people_per_size = everyone / (sum(sizes) * Fraction(repeats))

    def window(size: Fraction) -> Window:
        ideal, seats = size * people_per_size, size * people.scale
        lows = [seats * loads.get("min_load", 0)]
        highs = [seats * loads["max_load"]] if "max_load" in loads else []
        if plan.tolerance is not None:
            lows.append(ideal * (1 - plan.tolerance))
            highs.append(ideal * (1 + plan.tolerance))
        return Window(ideal, ceil(max(lows)), floor(min(highs, default=everyone)))

    return tuple(map(window, sizes)) * repeats


def places_of(earlier: "Plan", problem: ProblemView) -> list[int]:
    """Return the label that each district of an earlier plan has in a search."""
    sites, population = problem.get(Sites), problem.get(Population)
    if sites and population:
        return sites.places(earlier, population.people.values)
    return list(range(len(earlier.names)))


def labels_of(earlier: "Plan", problem: ProblemView) -> "Ints":
    """Return the label that each unit's district in an earlier plan has in a search."""
    import numpy as np

    labels: Ints = np.array([*places_of(earlier, problem), -1], np.int64)[earlier.labels]
    return labels
