"""Which problems are about zones around sites, and what the start says of their units."""

import numpy as np

from evenward.model.arrays import Exact, Ints, exact
from evenward.model.constraints.islands import Islands
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.sites import Sites
from evenward.model.constraints.travel import Travel
from evenward.model.objectives import LeastDissimilarity, LeastMoved, LeastTravel
from evenward.model.problem import Problem


def is_zoned(problem: Problem) -> bool:
    """Return whether a whole plan has islands, loads, rules on travel, or sites with a goal for zones."""
    for_zones = {LeastMoved(), LeastTravel(), LeastDissimilarity()} & set(problem.objectives)
    return bool(
        problem.get(Islands)
        or ((population := problem.population) and population.loads)
        or limits_travel(problem)
        or (problem.get(Sites) and for_zones)
    )


def limits_travel(problem: Problem) -> bool:
    return bool((rule := problem.get(Travel)) and rule.binds(problem))


def sites_at_the_start(problem: Problem) -> Ints:
    """Return each unit's district at the start, where that is a site's; and else −1."""
    moved = problem.get(Moved)
    return moved.at_sites() if moved else np.full(problem.region.units, -1)


def empty_homes(problem: Problem) -> Ints:
    """Return the zone that each unit with no people should not leave without need, and −1 for the others."""
    return np.where((problem.people.values == 0) & is_zoned(problem), sites_at_the_start(problem), -1)


def leans(problem: Problem) -> Exact:
    """Return aB − bA for each unit. Dissimilarity adds up the sizes of the districts' sums of these."""
    first, rest = problem.region.first_and_rest
    counts = exact(problem.region.counts, first + rest)
    by_unit: Exact = counts[:, 0] * rest - counts[:, 1:].sum(axis=1) * first
    return by_unit
