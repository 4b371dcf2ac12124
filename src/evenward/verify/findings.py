"""What a constraint's check is given, and what it hands back."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from evenward.model.arrays import Bools, Exact, Ints
from evenward.model.constraints.sites import Sites
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.problem import Problem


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


class Limit(NamedTuple):
    """A rule in words, with the plan's value beside its limit."""

    rule: str
    value: str
    limit: str
    kept: bool = True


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
