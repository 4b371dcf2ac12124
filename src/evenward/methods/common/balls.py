"""The units that a district with a given centre could reach."""

import numpy as np

from evenward.jit import kernel
from evenward.model.arrays import Floats, Ints
from evenward.model.problem import Problem
from evenward.model.region import Graph

#: Pricing pays while a typical ball has at most this many units, and all of them fit in this many.
_TYPICAL, _ALL = 75, 30_000_000
#: So many centres are sampled to judge a typical ball.
_SAMPLE = 300


def hops_from_centre(problem: Problem, units: int) -> int:
    """Return the most hops that a district's units can lie from its centre.

    Without a radius, the centre is a unit of which no branch holds over half the district.
    """
    size = min(problem.max_units or units, units)
    return min(problem.radius, size - 1) if problem.radius else size // 2 if size < units else units


def balls(problem: Problem, centres: Ints, most: int = _ALL) -> Graph | None:
    """Return, for each centre, the other units within the hops and the population that the rules allow.

    Return None if the balls hold more than `most` units in all.
    """
    region = problem.region
    graph, hops = region.graph, hops_from_centre(problem, region.units)
    people, allowed = np.zeros(region.units), np.ones(region.units)
    if problem.population and problem.max_population is not None:
        # Floats can only err towards larger balls here.
        people = np.asarray(
            np.minimum(problem.population.people.values, 2 * problem.max_population + 1)
            / max(problem.max_population, 1),
            float,
        ) * (1 - 1e-9)
        allowed = 1 - people if hops < region.units else np.minimum(0.5, 1 - people)
    starts, members = (
        np.zeros(len(centres) + 1, np.int64),
        np.empty(min(most, len(centres) * region.units) + 1, np.int64),
    )
    if not _grow(graph.starts, graph.neighbours, centres, hops, people, allowed, starts, members):
        return None
    return Graph(starts, members[: starts[-1]].copy())


def are_small(problem: Problem) -> bool:
    """Return whether a typical ball is small enough for pricing to pay, judging by a sample of centres."""
    region = problem.region
    sample = np.arange(0, region.units, region.units // _SAMPLE + 1)
    return balls(problem, sample, min(_TYPICAL, _ALL // 2 // region.units) * len(sample)) is not None


@kernel
def _grow(
    around: Ints,
    neighbours: Ints,
    centres: Ints,
    hops: int,
    people: Floats,
    allowed: Floats,
    starts: Ints,
    members: Ints,
) -> bool:
    """Grow each centre's ball by Bellman-Ford, a hop a round, on the population along the path."""
    cost = np.full(len(people), np.inf)
    frontier, following = np.zeros(len(people), np.int64), np.zeros(len(people), np.int64)
    queued = np.zeros(len(people), np.bool_)
    for place in range(len(centres)):
        centre, end = centres[place], starts[place]
        # Relax the edges out of the frontier; a unit joins the ball when it is first reached.
        frontier[0], cost[centre], size = centre, 0.0, 1
        for _ in range(hops):
            found = 0
            for unit in frontier[:size]:
                for other in neighbours[around[unit] : around[unit + 1]]:
                    if (
                        cost[unit] + people[other] < cost[other]
                        and cost[unit] + people[other] <= allowed[centre]
                    ):
                        if cost[other] == np.inf:
                            if end + 1 >= len(members):
                                return False
                            members[end], end = other, end + 1
                        cost[other] = cost[unit] + people[other]
                        if not queued[other]:
                            following[found], queued[other], found = other, True, found + 1
            # The units whose cost fell are the next frontier.
            for slot in range(found):
                frontier[slot], queued[following[slot]] = following[slot], False
            size = found
            if size == 0:
                break
        # Clear the costs for the next centre.
        starts[place + 1], cost[centre] = end, np.inf
        for unit in members[starts[place] : end]:
            cost[unit] = np.inf
    return True
