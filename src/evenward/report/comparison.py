"""Compare two plans of one region: which districts match, and who moved."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from evenward.errors import counted, shorten
from evenward.model.arrays import Bools, Ints
from evenward.model.constraints.sites import Sites
from evenward.model.numbers import unscaled
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.problem import Problem
from evenward.model.vocabulary import Vocabulary
from evenward.report.checked_plan import CheckedPlan
from evenward.report.words import amount


def matches(problem: Problem, plan: Plan, other: Plan) -> Ints:
    """Match each of the other plan's districts to one of this plan's, or −1.

    A site's district matches that site's alone. The rest are matched so that the most people stay.
    """
    found, ours = np.full(len(other.names), -1), np.arange(len(plan.names))
    if sites := problem.get(Sites):
        at_site = {site: district for district, site in sites.claims(plan).items()}
        for district, site in sites.claims(other).items():
            found[district] = at_site.get(site, -1)
        rooted = [at_site[site] for site in np.unique(sites.fixed.values).tolist() if site in at_site]
        ours = np.setdiff1d(ours, [*found, *rooted])
    theirs = np.flatnonzero(found < 0)
    found[theirs] = np.append(ours, -1)[_by_people(problem, _only(plan, ours), _only(other, theirs))]
    return found


def _only(plan: Plan, districts: Ints) -> Plan:
    """Return the plan of these districts alone."""
    labels = np.full(len(plan.names) + 1, UNCOVERED)
    labels[districts] = np.arange(len(districts))
    return Plan(labels[plan.labels], [plan.names[district] for district in districts.tolist()])


def _by_people(problem: Problem, plan: Plan, other: Plan) -> Ints:
    from scipy.sparse import coo_array, hstack, identity
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    if not plan.names or not other.names:
        return np.full(len(other.names), -1)
    people, both = problem.people.values, (plan.labels != UNCOVERED) & (other.labels != UNCOVERED)
    shares = (people / max(1, int(people.sum()))).astype(np.float64) + 1e-12
    shape = (len(other.names), len(plan.names))
    overlaps = coo_array((shares[both], (other.labels[both], plan.labels[both])), shape).tocsr()
    # Each may go without a match, for a weight of 1, as an entry of 0 would be none.
    overlaps.data += 1
    _, found = min_weight_full_bipartite_matching(
        hstack([overlaps, identity(shape[0])], "csr"), maximize=True
    )
    found = np.where(found < shape[1], found, -1)
    if problem.districts:  # Seats that share no one still take each other's places.
        left, free = np.flatnonzero(found < 0), np.setdiff1d(np.arange(shape[1]), found)
        found[left[: len(free)]] = free[: len(left)]
    return np.asarray(found)


def numbered_like(problem: Problem, plan: Plan, other: Plan) -> Plan:
    """Return the plan with each district under its match's number, if the plan has that number.

    Names that are not numbers count by their order.
    """
    place, count = np.full(len(plan.names), -1), len(plan.names)
    numbers = [int(name) - 1 for name in map(str, other.names) if name.isdecimal() and len(name) < 10]
    numbers = numbers if len(set(numbers)) == len(other.names) else list(range(len(other.names)))
    for number, district in zip(numbers, matches(problem, plan, other).tolist(), strict=True):
        if district >= 0 and 0 <= number < count:
            place[district] = number
    place[place < 0] = np.setdiff1d(np.arange(count), place)
    return Plan(np.append(place, UNCOVERED)[plan.labels], plan.names)


@dataclass(frozen=True, eq=False)
class Comparison:
    """A plan beside another. The `other` is judged by this one's rules, and goes by its `title`."""

    this: CheckedPlan
    other: CheckedPlan
    title: str

    @cached_property
    def keys(self) -> Ints:
        """Each of the other's districts as its match's number; or if it has none, a number past the last."""
        found = matches(self.this.problem, self.this.plan, self.other.plan)
        found[found < 0] = len(self.this.plan.names) + np.arange(np.count_nonzero(found < 0))
        return found

    @cached_property
    def moved(self) -> Bools:
        """Whether each unit is in another district than in the other plan."""
        return np.asarray(np.append(self.keys, UNCOVERED)[self.other.plan.labels] != self.this.plan.labels)

    def changes(self) -> dict[str, Any]:
        population, plan = self.this.problem.people, self.this.plan
        people = population.values
        match = dict(zip(self.keys.tolist(), self.other.plan.names, strict=True))
        held, new = plan.sums(people).tolist(), plan.sums(people * self.moved).tolist()
        shares = self.other.findings.by_district.get("protected_shares", ())
        protected = dict(zip(self.keys.tolist(), shares, strict=False))
        moved = int(people[self.moved].sum())
        return {
            "plan": self.title,
            "units": int(self.moved.sum()),
            "people": unscaled(moved, population.scale),
            "share": moved / max(1, int(people.sum())),
            "by_district": [
                {
                    "district": name,
                    "match": match.get(at),
                    "newcomers": new[at] / held[at] if held[at] else None,
                }
                | ({"protected_shares_before": protected.get(at)} if protected else {})
                for at, name in enumerate(plan.names)
            ],
        }


def moved_line(facts: Mapping[str, Any], words: Vocabulary) -> str:
    changes, other = facts["changes"], facts["compared"]
    broken = "" if other["valid"] else ", and breaks these rules"
    has = counted(other["districts"], words.district)
    if other["balanced_districts"] is not None:
        has = f"{other['balanced_districts']:,} of {other['districts']:,} {words.balanced}"
    who = words.people if "population" in facts["rules"] else words.weight
    return (
        f"{shorten(changes['plan'])} has {has}{broken}. "
        f"Against it, this plan puts {changes['share']:.1%} of the {who} ({amount(changes['people'])}) in "
        f"another {words.district}."
    )
