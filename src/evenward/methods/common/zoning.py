"""Which problems are about zones around sites, and what the start says of their units."""

import numpy as np

from evenward.model.arrays import Exact, Ints, exact
from evenward.model.constraints.islands import Islands
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.population import Population
from evenward.model.constraints.sites import Sites
from evenward.model.constraints.travel import Travel
from evenward.model.objectives import LeastDissimilarity, LeastMoved, LeastTravel
from evenward.model.problem import Problem


def is_zoned(problem: Problem) -> bool:
    """Return whether a whole plan has islands, loads, rules on travel, or sites with a goal for zones."""
    for_zones = {LeastMoved(), LeastTravel(), LeastDissimilarity()} & set(problem.objectives)
    return bool(
        problem.get(Islands)
        or problem.the(Population).loads
        or limits_travel(problem)
        or (problem.get(Sites) and for_zones)
    )


def limits_travel(problem: Problem) -> bool:
    return bool((rule := problem.get(Travel)) and rule.binds(problem))


def pinned_homes(problem: Problem, earlier: Moved | None) -> Ints:
    """Return each unit's district in an earlier plan, where that is a site's; and else −1."""
    if not earlier:
        return np.full(problem.region.units, -1)
    return np.where(np.isin(earlier.start.values, list(earlier.pinned)), earlier.start.values, -1)


def empty_homes(problem: Problem) -> Ints:
    """Return the zone that each unit with no people should not leave without need, and −1 for the others."""
    moved = problem.get(Moved) if is_zoned(problem) else None
    return np.where(problem.people.values == 0, pinned_homes(problem, moved), -1)


def leans(problem: Problem) -> Exact:
    """Return aB − bA for each unit. Dissimilarity adds up the sizes of the districts' sums of these."""
    first, rest = problem.region.first_and_rest
    counts = exact(problem.region.counts, first + rest)
    by_unit: Exact = counts[:, 0] * rest - counts[:, 1:].sum(axis=1) * first
    return by_unit
