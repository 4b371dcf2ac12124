"""First drafts of a plan with sites: link up each district's fixed units, and grow it from there."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from evenward.jit import kernel
from evenward.methods.annealing.graph import PEOPLE
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.model.arrays import Floats, Ints
from evenward.model.plan import UNCOVERED
from evenward.model.region import Graph

#: Paths that cross are laid again so many times at most, and a shared unit costs this much more each time.
_NEGOTIATIONS, _SHARING_GROWTH = 40, 1.5
#: A path leaves its district in a given plan only at this many times the cost, and its own units are nearly
#: free.
_ABROAD, _OWN = 1e4, 1e-9


def grow_from_sites(problem: SearchProblem, given: Ints | None, random: np.random.Generator) -> Ints | None:
    """Connected districts that hold their fixed units, and as much of a `given` plan as they can.

    None, if no paths were found that link each district's units and don't cross.
    """
    graph, (island, island_of, site, closed) = problem.graph, problem.placement
    adjacency, people = Graph(graph.starts, graph.neighbours), graph.table[:, PEOPLE]
    people = people + 0.01 * people.mean() + 1e-6
    given = (
        np.full(len(site), UNCOVERED)
        if given is None
        else np.where(given < problem.districts, given, UNCOVERED)
    )
    given = np.where(site >= 0, site, given)
    cores = _linked(adjacency, site, given, people, random)
    if cores is None:
        return None

    # A district with no fixed unit starts in its largest piece, or else at a random person's home.
    piece = _pieces(adjacency, np.where(cores >= 0, cores, given))
    size = np.bincount(piece, people)[piece]
    seedless = np.setdiff1d(np.arange(problem.districts), cores).tolist()
    for district in sorted(seedless, key=lambda own: not (given == own).any()):
        free = np.flatnonzero((cores < 0) & (island == island_of[district]))
        if not len(free):
            return None
        own, chances = free[given[free] == district], people[free] / people[free].sum()
        cores[own[np.argmax(size[own])] if len(own) else random.choice(free, p=chances)] = district

    labels = np.where(cores >= 0, cores, given)
    piece = _pieces(adjacency, labels)
    labels[~np.isin(piece, piece[cores >= 0])] = UNCOVERED
    _grow(graph.starts, graph.neighbours, people, np.where(closed, 1e-30, problem.ideals.clip(1)), labels)
    return labels


def _pieces(adjacency: Graph, labels: Ints) -> Ints:
    return adjacency.keeping(labels[adjacency.tails] == labels[adjacency.neighbours]).pieces()


def _linked(
    adjacency: Graph, site: Ints, given: Ints, people: Floats, random: np.random.Generator
) -> Ints | None:
    """Each district's fixed units, with light paths between them: routing by negotiated congestion."""
    piece, cores = _pieces(adjacency, site), site.copy()
    leaders = np.flatnonzero((piece == np.arange(len(site))) & (site >= 0))
    scattered = np.flatnonzero(np.bincount(site[leaders], minlength=1) > 1).tolist()
    paths = {district: np.zeros(0, np.int64) for district in scattered}
    users, history = np.zeros(len(site), np.int64), np.ones(len(site))
    costs = (people + people.mean()) * random.uniform(1, 2, len(site))
    for turn in range(_NEGOTIATIONS):
        for district in scattered:
            if turn and users[paths[district]].max() < 2:
                continue
            users[paths[district]] -= 1
            own = (
                costs
                * history
                * (1 + users * _SHARING_GROWTH**turn)
                * np.where(given == district, 1, _ABROAD)
            )
            own[site >= 0] = np.where(site[site >= 0] == district, _OWN, np.inf)
            path = _shortest_paths(adjacency, own, random.permutation(leaders[site[leaders] == district]))
            if path is None:
                return None
            paths[district] = path[site[path] < 0]
            users[paths[district]] += 1
        if users.max() < 2:
            for district, path in paths.items():
                cores[path] = district
            return cores
        history += users > 1
    return None


def _shortest_paths(adjacency: Graph, costs: Floats, ends: Ints) -> Ints | None:
    """The units on the cheapest paths from the first of these to the others, if there are such."""
    usable = adjacency.keeping(np.isfinite(costs)[adjacency.neighbours])
    arcs = csr_array((costs[usable.neighbours], usable.neighbours, usable.starts), (len(costs),) * 2)
    distances, before = dijkstra(arcs, indices=ends[0], return_predecessors=True)
    if np.isinf(distances[ends]).any():
        return None
    used = np.zeros(len(costs), np.bool_)
    while len(ends := ends[(ends >= 0) & ~used[ends.clip(0)]]):
        used[ends], ends = True, before[ends]
    return np.flatnonzero(used)


@kernel
def _grow(starts: Ints, neighbours: Ints, people: Floats, ideals: Floats, labels: Ints) -> None:
    """Breadth first: the district that is least full takes the free units around its oldest one."""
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
