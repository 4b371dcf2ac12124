"""First drafts of a plan with sites: link up each district's fixed units, and grow it from there.

Where sites crowd together, some must reach past the others to their people. Annealing seldom opens such a
corridor. So most drafts first share out the people as a transportation problem, and lay a path from
each site to its share.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import depth_first_order, dijkstra

from evenward.jit import kernel
from evenward.methods.annealing.whole.routing import arcs_into, linked
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.model.arrays import Bools, Floats, Ints
from evenward.model.plan import UNCOVERED
from evenward.model.region import Graph

#: So many people stand for a mean district, but the assignment takes cubic time in them all.
_PEOPLE_A_DISTRICT, _MOST_PEOPLE = 16, 800
#: The other drafts grow straight from the sites, which suits those that lie evenly.
_TRANSPORTED_PART = 0.75


def grow_from_sites(
    problem: SearchProblem, given: Ints | None, random: np.random.Generator, halt: Bools
) -> Ints | None:
    """Grow connected districts that hold their fixed units, and as much of a `given` plan as they can.

    Return None if no paths were found that link each district's units and don't cross.
    """
    if given is not None and _needs_no_repair(problem, given):
        return given
    if (found := cores_for(problem, given, random, halt)) is None:
        return None
    graph, (cores, rough) = problem.graph, found
    labels = np.where(cores >= 0, cores, rough)
    piece = Graph(graph.starts, graph.neighbours).pieces_within(labels)
    labels[~np.isin(piece, piece[cores >= 0])] = UNCOVERED
    # A closed district seems full from the first.
    ideals = np.where(problem.placement.closed, 1e-30, problem.ideals.clip(1))
    _grow(graph.starts, graph.neighbours, problem.padded_people, ideals, labels)
    return labels if given is not None else matched_to_sizes(problem, labels)


def _needs_no_repair(problem: SearchProblem, labels: Ints) -> bool:
    island, island_of, site, _ = problem.placement
    if not np.array_equal(np.unique(labels), np.arange(problem.districts)):
        return False
    pieces = np.unique(Graph(problem.graph.starts, problem.graph.neighbours).pieces_within(labels))
    in_place = ((site < 0) | (site == labels)) & (island == island_of[labels])
    return len(pieces) == problem.districts and bool(in_place.all())


def matched_to_sizes(problem: SearchProblem, labels: Ints) -> Ints:
    """Swap the names of the districts with no fixed unit, so that the larger get more of their island."""
    free = np.setdiff1d(np.arange(problem.districts), problem.placement.site)
    island, held = problem.placement.island_of[free], np.bincount(labels, problem.people)[free]
    renamed = np.arange(problem.districts)
    renamed[free[np.lexsort((held, island))]] = free[np.lexsort((problem.ideals[free], island))]
    return np.asarray(renamed[labels])


def cores_for(
    problem: SearchProblem, given: Ints | None, random: np.random.Generator, halt: Bools
) -> tuple[Ints, Ints] | None:
    """Return a connected core for each district, which holds its fixed units; and the plan to fill in from.

    That plan is the `given` one, or else a rough one. Return None if the cores' paths would cross.
    """
    graph, (island, island_of, site, closed) = problem.graph, problem.placement
    adjacency, people = Graph(graph.starts, graph.neighbours), problem.padded_people
    if given is None:
        shared = random.random() < _TRANSPORTED_PART
        given = (
            _transported(problem, adjacency, people, random, halt)
            if shared
            else np.full(len(site), UNCOVERED)
        )
    given = np.where(site >= 0, site, np.where(given < problem.districts, given, UNCOVERED))

    # Each district is anchored in its largest piece, if paths from there to its fixed units can be found.
    piece, anchors = adjacency.pieces_within(given), {}
    size = np.bincount(piece, people)[piece] * (island == island_of[given])
    for district in np.unique(given[(given >= 0) & (size > 0)]).tolist():
        largest = np.flatnonzero(piece == piece[np.argmax(size * (given == district))])
        if (site[largest] < 0).all() and not closed[district]:
            anchors[district] = int(random.choice(largest))
    if (
        cores := linked(adjacency, site, problem.fixed_islands, anchors, given, people, random, halt)
    ) is None:
        return None
    for district in np.setdiff1d(np.arange(problem.districts), cores).tolist():
        if not len(free := np.flatnonzero((cores < 0) & (island == island_of[district]))):
            return None
        cores[random.choice(free, p=people[free] / people[free].sum())] = district
    return cores, given


def _transported(
    problem: SearchProblem, adjacency: Graph, people: Floats, random: np.random.Generator, halt: Bools
) -> Ints:
    """Share out a sample of people at the least sum of squared hops. Each unit goes with the nearest."""
    island, island_of, site, closed = problem.placement
    in_closed = np.append(closed, False)[site]
    arcs, labels = (
        arcs_into(adjacency, np.where(in_closed, np.inf, random.uniform(1, 1.5, len(site)))),
        site.copy(),
    )
    for at in np.unique(island_of[~closed]).tolist():
        districts = np.flatnonzero(island_of == at)
        if len(districts) == 1 or len(districts) > _MOST_PEOPLE / 2:
            continue
        # Even steps along a walk spread the sample more evenly than chance would.
        walk = depth_first_order(arcs, int(np.argmax(island == at)), return_predecessors=False)
        count = min(_PEOPLE_A_DISTRICT * len(districts), _MOST_PEOPLE)
        marks = (np.arange(count) + random.random()) / count
        sample, slots = (
            walk[_index_at(people[walk], marks)],
            _index_at(problem.ideals[districts].clip(1), marks),
        )
        homes = [
            np.flatnonzero(site == district) if district in site else random.choice(sample, 1)
            for district in districts
        ]
        hops = [dijkstra(arcs, indices=home, min_only=True)[sample] for home in homes if not halt[0]]
        if halt[0]:
            break
        labels[sample[linear_sum_assignment(np.array(hops)[slots] ** 2)[1]]] = districts[slots]
    if not ((labels >= 0) & ~in_closed).any():
        return labels
    nearest = dijkstra(
        arcs, indices=np.flatnonzero((labels >= 0) & ~in_closed), min_only=True, return_predecessors=True
    )[2]
    return np.where(nearest >= 0, labels[nearest.clip(0)], UNCOVERED)


def _index_at(amounts: Floats, marks: Floats) -> Ints:
    """Return which of the amounts, laid end to end from 0 to 1, lies at each mark."""
    return np.asarray(np.searchsorted(np.cumsum(amounts)[:-1], marks * amounts.sum()))


@kernel
def _grow(starts: Ints, neighbours: Ints, people: Floats, ideals: Floats, labels: Ints) -> None:
    """Grow the districts breadth first: the least full one takes the free units around its oldest unit."""
    districts = len(ideals)
    first, last = np.full(districts, -1, np.int64), np.full(districts, -1, np.int64)
    following, full = np.full(len(labels), -1, np.int64), np.zeros(districts)

    def add(unit: int, district: int) -> None:
        if first[district] < 0:
            first[district] = unit
        else:
            following[last[district]] = unit
        labels[unit], last[district] = district, unit
        full[district] += people[unit] / ideals[district]

    for unit in range(len(labels)):
        if labels[unit] >= 0:
            add(unit, labels[unit])
    for _ in range(len(labels)):
        chosen = -1
        for district in range(districts):
            if first[district] >= 0 and (chosen < 0 or full[district] < full[chosen]):
                chosen = district
        unit = first[chosen]
        first[chosen] = following[unit]
        for entry in range(starts[unit], starts[unit + 1]):
            if labels[neighbours[entry]] < 0:
                add(neighbours[entry], chosen)
