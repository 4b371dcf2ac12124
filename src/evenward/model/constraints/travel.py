"""Trips to the districts' sites are short enough."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import floor
from os import PathLike
from typing import TYPE_CHECKING, Annotated, Any, Generic, Self, TypedDict

from evenward.errors import InputError, counted, keyword, some
from evenward.model.constraints.base import Constraint, Given, ProblemView
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.population import Population
from evenward.model.constraints.sites import Sites
from evenward.model.numbers import Number, decimal, multiple, not_negative, ratio
from evenward.model.options import Option, Several
from evenward.model.pairing import by_name

if TYPE_CHECKING:
    from evenward.model.arrays import Bools, Exact, Ints
    from evenward.model.travel_costs import TravelCosts

TRAVEL_RULES = ("travel", "max_travel", "max_mean_travel", "max_travel_increase")


class TravelKeywords(TypedDict, Generic[Several], total=False):
    travel: Annotated[
        str | PathLike[str] | Mapping[Any, Any] | Sequence[Any] | None,
        Option(
            "FILE",
            "costs from units to sites: a column for each site, or rows of unit, site and cost "
            "(default: straight lines, in metres)",
        ),
    ]
    travel_column: Annotated[str | None, Option("COL", "its column of costs, if it has several")]
    max_travel: Annotated[Number | Several | None, Option("X", "no one travels more than X")]
    max_mean_travel: Annotated[Number | Several | None, Option("X", "people travel at most X on average")]
    max_travel_increase: Annotated[
        Number | Several | None, Option("SHARE", "no trip is longer than at the start by more than this")
    ]


@dataclass(frozen=True, eq=False)
class Travel(Constraint):
    """The rule on travel. With no cap and no table, it only measures.

    All by unit is scaled as the `costs` are. `before` is the cost at the start, or −1. `reach` is the most
    that the unit may travel, or −1 for no limit. Units with no people are not `peopled`, and may go anywhere.
    """

    title = "`travel=`"
    costs: "TravelCosts"
    most: Fraction | None
    most_mean: Fraction | None
    most_increase: Fraction | None
    before: "Exact"
    reach: "Exact"
    peopled: "Bools"

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self | None:
        """Fit the rule to the costs under `travel_costs`, which the caller has read or worked out.

        Straight lines that miss a unit with people are passed over, unless `travel_needed` is set.
        """
        sites, moved, costs = problem.get(Sites), problem.get(Moved), given.get("travel_costs")
        asked = [name for name in TRAVEL_RULES if name in given]
        if not (sites and costs) or len(sites.names) > len(sites.fixed.names):
            for name in asked[:1]:
                raise InputError(f"{keyword(name)} needs a site for every district. Give them with `sites=`.")
            return None
        import numpy as np

        most, most_mean = (
            not_negative(given[name], name, "900") if name in given else None
            for name in ("max_travel", "max_mean_travel")
        )
        before = costs.of(
            _destinations_at_start(moved, costs) if moved else np.full(problem.region.units, -1)
        )
        reach = np.full(len(before), -1 if most is None else floor(most * costs.scale), object)
        increase = None
        if "max_travel_increase" in given:
            if not moved:
                raise InputError(
                    "`max_travel_increase=` compares trips with a plan's. Give that with `start=`."
                )
            increase = multiple(given["max_travel_increase"], "max_travel_increase", bare_below=1)
            held = (moved.at_sites() >= 0) & (sites.fixed.values < 0) & (before >= 0)
            longest = before.astype(object) * (1 + increase).numerator // increase.denominator
            reach = np.where(held & ((reach < 0) | (longest < reach)), longest, reach)
        peopled = problem.the(Population).people.values > 0
        rule = cls(costs, most, most_mean, increase, before, _shortened(reach), peopled)
        if not (ids := rule._without_costs(problem)):
            return rule
        lacking = f"{counted(len(ids), 'unit')} with people: {some(ids)}"
        if "travel" in given:
            raise InputError(
                f"`travel=` has no cost to any site for {lacking}. Give each a cost to one site at least."
            )
        if asked or given.get("travel_needed"):
            raise InputError(
                f"Travel is measured in straight lines, and there is no point for {lacking}. Give each a "
                "shape, or a Longitude and a Latitude in decimal degrees."
            )
        return None

    def _without_costs(self, problem: ProblemView) -> list[object]:
        """Return the ids of the units with people that have no cost to any site."""
        import numpy as np

        unlisted = self.peopled.copy()
        for site in range(problem.districts or 0):
            if unlisted.any():
                unlisted &= self.costs.to(site) < 0
        return [problem.region.ids[unit] for unit in np.flatnonzero(unlisted).tolist()]

    def allows(self, costs: "Exact") -> "Bools":
        """Return whether each unit may be in the district that it has this cost to."""
        allowed: Bools = ~self.peopled | (costs >= 0) & ((self.reach < 0) | (costs <= self.reach))
        return allowed

    def most_total(self, problem: ProblemView) -> int | None:
        """Return the most that all the people's scaled costs may add up to."""
        everyone = int(problem.the(Population).people.values.sum())
        return None if self.most_mean is None else floor(self.most_mean * self.costs.scale * everyone)

    def binds(self, problem: ProblemView) -> bool:
        return any(value is not None for value in self.as_json().values())

    @property
    def trip_limits(self) -> list[str]:
        """The keywords that were given to limit each unit's own trip, as a message names them."""
        caps = {"max_travel": self.most, "max_travel_increase": self.most_increase}
        return [keyword(name) for name, cap in caps.items() if cap is not None]

    def as_json(self) -> dict[str, object]:
        return {
            "travel": getattr(self.costs, "given", None),
            "travel_column": getattr(self.costs, "column", None),
            "max_travel": None if self.most is None else decimal(self.most),
            "max_mean_travel": None if self.most_mean is None else decimal(self.most_mean),
            "max_travel_increase": None if self.most_increase is None else ratio(self.most_increase),
        }


def other_destinations(names: Mapping[int, object], costs: "TravelCosts", sites: int) -> dict[int, int]:
    """Pair districts that are no site's with the destinations of the same names, such as a closed school."""
    return by_name(names, dict(list(enumerate(costs.names))[sites:]))


def _destinations_at_start(moved: Moved, costs: "TravelCosts") -> "Ints":
    import numpy as np

    closed = {label: name for label, name in enumerate(moved.start.names) if label not in moved.pinned}
    found = by_name(closed, {at: name for at, name in enumerate(costs.names) if at not in moved.pinned})
    found |= {label: label for label in moved.pinned}
    by_label = [found.get(label, -1) for label in range(len(moved.start.names))]
    destinations: Ints = np.array([*by_label, -1], np.int64)[moved.start.values]
    return destinations


def _shortened(numbers: "Exact") -> "Exact":
    """Return Python integers as int64, if all of them fit."""
    return numbers.astype("int64") if numbers.max() < 2**62 else numbers
