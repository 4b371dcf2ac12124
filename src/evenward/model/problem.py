"""A region, the rules that its plans must keep, and what makes one better than another."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from evenward.errors import InputError, keyword
from evenward.model.arrays import Ints
from evenward.model.attributes import Amounts
from evenward.model.constraints import KINDS
from evenward.model.constraints.also_balance import AlsoBalance, Election
from evenward.model.constraints.also_population import AlsoPopulation, Headcount
from evenward.model.constraints.balance import Balance
from evenward.model.constraints.base import Constraint, Given, Kind
from evenward.model.constraints.islands import Islands
from evenward.model.constraints.lock import Lock
from evenward.model.constraints.population import Population, Window
from evenward.model.constraints.shape import Shape
from evenward.model.constraints.sites import Sites
from evenward.model.constraints.size import Size
from evenward.model.constraints.travel import Travel
from evenward.model.constraints.whole_plan import WholePlan
from evenward.model.constraints.within import Within
from evenward.model.objectives import LeastTravel, Objective, Weight, objectives_in
from evenward.model.region import Graph, Region
from evenward.model.vocabulary import Vocabulary
from evenward.model.wording import vocabulary_of

#: Sizes look like capacities if the people would fill so much of them, and one is at least so large.
_LEAST_FILL, _MOST_FILL, _LEAST_CAPACITY = Fraction(1, 4), 2, 20


@dataclass(frozen=True, eq=False)
class Problem:
    """A region with at most one constraint of each kind, in the order of `KINDS`. `get` finds any of them.

    Plans are ranked by the first of the `objectives`, then by the second, and last by their cut edges.
    `labels` are what readers call its columns, by their names in lower case. They change only its `words`.
    """

    region: Region
    constraints: tuple[Constraint, ...] = ()
    objectives: tuple[Objective, ...] = (Weight(),)
    labels: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def build(cls, region: Region, given: Given) -> "Problem":
        """Fit the rules that these keywords ask for to the region, or say what is wrong with them."""
        problem = cls(require_region(region))
        for kind in KINDS:
            if constraint := kind.build(problem, given):
                problem = problem.having(constraint)
        return replace(problem, objectives=objectives_in(given, problem))

    def get(self, kind: type[Kind]) -> Kind | None:
        return next((rule for rule in self.constraints if isinstance(rule, kind)), None)

    def the(self, kind: type[Kind]) -> Kind:
        """Return the constraint of this kind, which the problem is sure to have."""
        found = self.get(kind)
        assert found is not None, kind
        return found

    def having(self, *constraints: Constraint) -> "Problem":
        """Return the problem with these constraints, in place of any of their kinds."""
        by_kind = {type(rule): rule for rule in (*self.constraints, *constraints)}
        return replace(self, constraints=tuple(by_kind.values()))

    def renumbered(self, order: Ints) -> "Problem":
        """Return the same problem, with unit order[i] as its unit i."""
        region, graph, place = self.region, self.region.graph, np.argsort(order)
        ids = tuple(map(region.ids.__getitem__, order.tolist()))
        if not graph.complete:
            graph = Graph.from_pairs(graph.units, place[graph.tails], place[graph.neighbours])
        return replace(
            self,
            region=Region(ids, region.groups, region.counts[order], graph, region.scale),
            constraints=tuple(rule.take(order) for rule in self.constraints),
        )

    def require_whole(self, given: Given, name: str) -> None:
        if name in given and not self.districts:
            raise InputError(f"{keyword(name)} is for whole plans. Give `districts=` too, or leave it out.")

    def as_json(self) -> dict[str, object]:
        """Return the rules that were set, as keywords that `solve` and `check` take."""
        named = [rule.as_json() for rule in self.constraints if rule.in_rules]
        return {name: value for keywords in named for name, value in keywords.items() if value is not None}

    @cached_property
    def words(self) -> Vocabulary:
        return vocabulary_of(self, self.labels, has_zones=self.has_zones)

    @property
    def has_capacities(self) -> bool:
        """Whether the sites' sizes count people: a rule on loads says so, or they look as if they do."""
        sites = self.get(Sites)
        if not (sites and sites.sizes):
            return False
        fill = Fraction(int(self.people.values.sum()), self.people.scale) / sum(sites.sizes)
        looks_so = _LEAST_FILL <= fill <= _MOST_FILL and max(sites.sizes) >= _LEAST_CAPACITY
        return bool(self.the(Population).loads) or looks_so

    @property
    def has_zones(self) -> bool:
        """Whether districts are zones around sites, which do more than name them or give relative sizes."""
        return self.is_about_travel or self.has_capacities

    # Short cuts to the rules that nearly every method needs.

    @property
    def has_balance(self) -> bool:
        """Whether there is a minimum share. Only a whole plan can do without one."""
        return self.get(Balance) is not None

    @property
    def objective_names(self) -> str:
        """The objectives, as the keyword `objective` takes them."""
        return ",".join(objective.name for objective in self.objectives)

    @property
    def balance(self) -> Balance:
        return self.the(Balance)

    @property
    def elections(self) -> list[Election]:
        """All that a district must be balanced in: the groups, and then any further sets of columns."""
        if not self.has_balance:
            return []
        region, also = self.region, self.get(AlsoBalance)
        first = Election("the groups", region.counts, region.scale, region.groups, self.balance.shares)
        return [first, *(also.elections if also else ())]

    @property
    def windows(self) -> tuple[Window, ...]:
        """The people that each district of a whole plan may have."""
        return self.the(Population).windows

    @property
    def district_names(self) -> tuple[str, ...]:
        """The names that a whole plan's districts have in a certificate: the sites', or else numbers."""
        sites = self.get(Sites)
        return sites.names if sites else tuple(str(at + 1) for at in range(self.districts or 0))

    @property
    def headcounts(self) -> list[Headcount]:
        """All the columns of people that a whole plan's districts have windows for: the population first."""
        people, also = self.people, self.get(AlsoPopulation)
        first = Headcount(people.name, people.values, people.scale, self.windows)
        return [first, *(also.headcounts if also else ())]

    @property
    def is_about_travel(self) -> bool:
        """Whether travel is limited or is an objective. Otherwise it is only measured."""
        travel = self.get(Travel)
        return travel is not None and (travel.binds(self) or LeastTravel() in self.objectives)

    @property
    def island_sites(self) -> Ints:
        """By unit, the site in whose district it need not be connected, or −1."""
        islands = self.get(Islands)
        return islands.at_sites() if islands else np.full(self.region.units, -1)

    @property
    def parts(self) -> Ints:
        """By unit, its outer or locked district, as one number; or −1 if the outer plan leaves it out."""
        within, lock = self.get(Within), self.get(Lock)
        parts = within.outer.values if within else np.zeros(self.region.units, np.int64)
        return (
            np.where(lock.locked.values >= 0, parts.max() + 1 + lock.locked.values, parts) if lock else parts
        )

    @property
    def radius(self) -> int | None:
        return self.the(Shape).radius

    @property
    def max_units(self) -> int | None:
        return size.max_units if (size := self.get(Size)) else None

    @property
    def population(self) -> Population | None:
        return self.get(Population)

    @property
    def people(self) -> Amounts:
        """The population by unit. Where the rules name none, the weights stand in for it."""
        region, rule = self.region, self.population
        return rule.people if rule else Amounts("the weights", region.weights, region.scale)

    @property
    def min_population(self) -> int:
        return self.population.least if self.population else 0

    @property
    def max_population(self) -> int | None:
        return self.population.most if self.population else None

    @property
    def districts(self) -> int | None:
        """The number of districts in a whole plan, and None for a partial one."""
        return plan.districts if (plan := self.get(WholePlan)) else None

    @property
    def only_stars(self) -> bool:
        """Whether every district that the rules allow on this graph is a star."""
        graph = self.region.graph
        return self.radius == 1 or graph.is_clique or min(self.max_units or graph.units, graph.units) <= 3


def require_region(region: object) -> Region:
    if not isinstance(region, Region):
        raise InputError(f"A region is needed, not a {type(region).__name__}. Make one with evenward.read.")
    return region
