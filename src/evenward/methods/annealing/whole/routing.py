"""Paths that link each district's fixed units, and don't cross."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from evenward.model.arrays import Bools, Floats, Ints
from evenward.model.region import Graph

#: Paths that cross are laid again so many times at most, and a shared unit costs this much more each time.
_NEGOTIATIONS, _SHARING_GROWTH = 60, 1.5
#: After so many, one of the districts whose paths still cross gives up its anchor each time.
_ANCHORED_NEGOTIATIONS = 25
#: A step outside a district's units in a given plan costs so many times more: at first, so that a valid plan
#: stays as it is, and later. Its fixed units are nearly free.
_FIRST_OUTSIDE_COST, _OUTSIDE_COST, _FIXED_COST = 1e6, 3.0, 1e-9


def linked(
    adjacency: Graph,
    site: Ints,
    loose: Bools,
    anchors: dict[int, int],
    given: Ints,
    people: Floats,
    random: np.random.Generator,
    halt: Bools,
) -> Ints | None:
    """Link each district's fixed units, and its anchor if it can keep that, by light paths.

    Return labels for those units and paths, or None if no paths that don't cross were found before the halt.
    The fixed units that may lie `loose` need no path.

    This is routing by negotiated congestion: paths may share a unit at a price that rises until none does.
    """
    needed = np.where(loose, -1, site)
    leaders = np.flatnonzero((adjacency.pieces_within(needed) == np.arange(len(site))) & (needed >= 0))
    scattered = np.flatnonzero(np.bincount(site[leaders], minlength=1) > 1).tolist()
    paths, anchors = {district: np.zeros(0, np.int64) for district in (*scattered, *anchors)}, dict(anchors)
    users, history = np.zeros(len(site), np.int64), np.ones(len(site))
    costs, crossing = (people + people.mean()) * random.uniform(1, 2, len(site)), list(paths)
    for turn in range(_NEGOTIATIONS):
        if turn >= _ANCHORED_NEGOTIATIONS and (anchored := [label for label in crossing if label in anchors]):
            del anchors[random.choice(anchored)]
        for district in random.permutation(crossing).tolist():
            if halt[0]:
                return None
            users[paths[district]] -= 1
            step_costs = costs * history * (1 + users * _SHARING_GROWTH**turn)
            step_costs[given != district] *= _OUTSIDE_COST if turn else _FIRST_OUTSIDE_COST
            step_costs[site >= 0] = np.where(site[site >= 0] == district, _FIXED_COST, np.inf)
            ends = random.permutation(leaders[site[leaders] == district])
            path = (
                _shortest_paths(adjacency, step_costs, np.append(ends, anchors[district]))
                if district in anchors
                else None
            )
            if path is None and (path := _shortest_paths(adjacency, step_costs, ends)) is None:
                return None
            paths[district] = path[site[path] < 0]
            users[paths[district]] += 1
        if not (crossing := [district for district, path in paths.items() if (users[path] > 1).any()]):
            cores = site.copy()
            for district, path in paths.items():
                cores[path] = district
            return cores
        history += users > 1
    return None


def _shortest_paths(adjacency: Graph, costs: Floats, ends: Ints) -> Ints | None:
    """Return the units on the cheapest paths from the first end to the others, or None if one is cut off."""
    if len(ends) < 2:
        return ends
    distances, before = dijkstra(arcs_into(adjacency, costs), indices=ends[0], return_predecessors=True)
    if np.isinf(distances[ends]).any():
        return None
    used = np.zeros(len(costs), np.bool_)
    while len(ends := ends[(ends >= 0) & ~used[ends.clip(0)]]):
        used[ends], ends = True, before[ends]
    return np.flatnonzero(used)


def arcs_into(adjacency: Graph, costs: Floats) -> csr_array:
    """Return the directed graph in which a step costs as much as the unit that it enters."""
    usable = adjacency.keeping(np.isfinite(costs)[adjacency.neighbours])
    # SciPy 1.14 searches only graphs with 32-bit indices.
    heads, starts = usable.neighbours.astype(np.int32), usable.starts.astype(np.int32)
    return csr_array((costs[usable.neighbours], heads, starts), (len(costs),) * 2)
