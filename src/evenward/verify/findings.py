"""What a constraint's check is given, and what it hands back."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from evenward.model.arrays import Bools, Exact, Ints, sums_by
from evenward.model.constraints.islands import Islands
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.sites import Sites
from evenward.model.constraints.travel import Travel, other_destinations
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.problem import Problem
from evenward.model.vocabulary import Vocabulary


class Transfer(NamedTuple):
    """The scaled people who go from a district of the start to one of the plan, each by its name."""

    source: object
    target: object
    people: int


def transfers_between(start: Plan, plan: Plan, homes: Ints, people: Exact) -> list[Transfer]:
    """Return the transfers, the largest first. A unit in the district of its `homes` has not moved."""
    going = (start.labels >= 0) & (plan.labels != UNCOVERED) & (plan.labels != homes) & (people > 0)
    pairs, pair = np.unique(start.labels[going] * len(plan.names) + plan.labels[going], return_inverse=True)
    sources, targets = (side.tolist() for side in np.divmod(pairs, max(len(plan.names), 1)))
    found = zip(sources, targets, sums_by(pair, people[going], len(pairs)).tolist(), strict=True)
    listed = [Transfer(start.names[source], plan.names[target], count) for source, target, count in found]
    return sorted(listed, key=lambda transfer: -transfer.people)


@dataclass(frozen=True, eq=False)
class Districts:
    """A plan for a problem, with the totals that several checks need."""

    problem: Problem
    plan: Plan

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.plan.labels[self.plan.labels != UNCOVERED], minlength=len(self.plan.names))

    @cached_property
    def positions(self) -> list[int]:
        """Each district's place among the sites' names, or −1. Without sites, it is its place in the plan."""
        sites = self.problem.get(Sites)
        return sites.positions(self.plan) if sites else list(range(len(self.plan.names)))

    @cached_property
    def counts(self) -> Exact:
        return self.plan.sums(self.problem.region.counts)

    @property
    def words(self) -> Vocabulary:
        return self.problem.words

    @property
    def sites(self) -> Sites:
        return self.problem.the(Sites)

    @cached_property
    def capacities(self) -> list[Fraction | None]:
        """Each district's size, or None if it is no site's. The list is empty if the sites have no sizes."""
        sites = self.problem.get(Sites)
        return (
            [sites.sizes[at] if at >= 0 else None for at in self.positions] if sites and sites.sizes else []
        )

    @cached_property
    def homes(self) -> Ints:
        """The district in which each unit would not have moved from the start, or −1."""
        problem, plan = self.problem, self.plan
        return problem.the(Moved).homes(plan.labels, problem.people.values, self.positions, plan.names)

    @cached_property
    def transfers(self) -> list[Transfer]:
        """The people who go from each of the start's districts to each other one, the most first."""
        start = self.problem.the(Moved).start
        return transfers_between(
            Plan(start.values, start.names), self.plan, self.homes, self.problem.people.values
        )

    @cached_property
    def staying_islands(self) -> Bools:
        """Whether each unit is an island that may be where it is without being connected."""
        rule, plan = self.problem.get(Islands), self.plan
        if not rule:
            return np.zeros(len(plan.labels), np.bool_)
        return rule.staying(plan.labels, self.problem.people.values, self.positions, plan.names)

    @cached_property
    def trips(self) -> Exact:
        """Each unit's scaled cost to its district's site, or −1."""
        costs = self.problem.the(Travel).costs
        strays = {district: self.plan.names[district] for district, at in enumerate(self.positions) if at < 0}
        others = other_destinations(strays, costs, len(self.sites.names))
        destinations = [others.get(district, at) for district, at in enumerate(self.positions)]
        return costs.of(np.array([*destinations, -1])[self.plan.labels])


class Limit(NamedTuple):
    """A rule in words, with the plan's value beside its limit.

    One with no limit is only a measure. So is one that is not `binding`, whose limit says what is counted.
    `spot` marks the units at which a rule is broken, if it is broken at some.
    """

    rule: str
    value: str
    limit: str
    kept: bool = True
    binding: bool = True
    spot: Bools | None = None

    @property
    def is_a_rule(self) -> bool:
        return self.binding and bool(self.limit)


def at_most(rule: str, value: int, cap: int | None) -> Limit:
    return Limit(rule, f"{value:,}", "" if cap is None else f"at most {cap:,}", cap is None or value <= cap)


@dataclass(frozen=True, eq=False)
class Finding:
    """What one constraint's check found.

    A district's fault is the end of a sentence that begins with its name; a plan's is a sentence.

    `measures` are keys of the result, and `by_district` keys of its districts' rows. `amounts` are the exact
    numbers behind any measures that are rounded. A district that is not `balanced` scores nothing. `tightest`
    are the strictest keywords of the rule that the plan keeps.
    """

    district_faults: list[tuple[int, str]] = field(default_factory=list)
    plan_faults: list[str] = field(default_factory=list)
    measures: dict[str, Any] = field(default_factory=dict)
    amounts: dict[str, int] = field(default_factory=dict)
    by_district: dict[str, list[Any]] = field(default_factory=dict)
    balanced: Bools | bool = True
    tightest: dict[str, object] = field(default_factory=dict)
    limits: list[Limit] = field(default_factory=list)


class Condition(NamedTuple):
    """A linear condition on districts.

    In every district that scores, `spare` plus its units' `supply` is 0 or more.
    """

    supply: Exact
    spare: int
