"""First drafts of a whole plan of a complete region, where any units make a district."""

from heapq import heappush, heapreplace

import numpy as np

from evenward.methods.annealing.whole.task import SearchProblem
from evenward.model.arrays import Ints
from evenward.model.plan import UNCOVERED

#: Bundles are dealt from the largest down, but for chance: each counts as up to this many times its size.
_NOISE = 1.2


def deal(problem: SearchProblem, given: Ints | None, random: np.random.Generator) -> Ints | None:
    """Keep the fixed units and any `given` plan, and deal the rest to the districts with the most room.

    A place that fits in a district is dealt whole. Return None if too few units are free to give each
    district one.
    """
    (island, island_of, site, _), people = problem.placement, problem.padded_people
    districts = problem.districts
    labels = np.where(site >= 0, site, UNCOVERED if given is None else problem.kept_districts(given))
    labels[island != island_of[labels]] = UNCOVERED
    left = np.flatnonzero(labels == UNCOVERED)
    place = problem.graph.place[left, 0] + 1
    fits = (place > 0) & (np.bincount(place, problem.people[left])[place] <= problem.windows[:, 1].max())
    keys = np.where(fits, -place, left) * districts + island[left]
    _, first, bundle = np.unique(keys, return_index=True, return_inverse=True)
    sizes = np.bincount(bundle, people[left])

    excess = np.bincount(labels + 1, people, districts + 1)[1:] - problem.ideals
    by_island: list[list[tuple[float, int]]] = [[] for _ in range(island.max() + 1)]
    for district, at in enumerate(island_of.tolist()):
        heappush(by_island[at], (float(excess[district]), district))
    dealt = np.zeros(len(sizes), np.int64)
    for at in np.argsort(-sizes * random.uniform(1, _NOISE, len(sizes))).tolist():
        excesses = by_island[island[left[first[at]]]]
        least, dealt[at] = excesses[0]
        heapreplace(excesses, (least + sizes[at], excesses[0][1]))
    labels[left] = dealt[bundle]

    units, free = np.bincount(labels, minlength=districts), random.permutation(np.flatnonzero(site < 0))
    for district in np.flatnonzero(units == 0).tolist():
        if not len(spare := free[(units[labels[free]] > 1) & (island[free] == island_of[district])]):
            return None
        units[labels[spare[0]]] -= 1
        labels[spare[0]] = district
    return labels
