"""First drafts of a whole plan of a complete region, where any units make a district."""

from heapq import heapify, heapreplace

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
    site, people, districts = problem.placement.site, problem.padded_people, problem.districts
    labels = np.where(site >= 0, site, UNCOVERED if given is None else problem.kept_districts(given))
    left = np.flatnonzero(labels == UNCOVERED)
    place = problem.graph.place[left, 0] + 1
    fits = (place > 0) & (np.bincount(place, problem.people[left])[place] <= problem.windows[:, 1].max())
    bundle = np.unique(np.where(fits, -place, left), return_inverse=True)[1]
    sizes = np.bincount(bundle, people[left])

    held = np.bincount(labels + 1, people, districts + 1)[1:]
    excesses = list(zip((held - problem.ideals).tolist(), range(districts), strict=True))
    heapify(excesses)
    dealt = np.zeros(len(sizes), np.int64)
    for at in np.argsort(-sizes * random.uniform(1, _NOISE, len(sizes))).tolist():
        excess, dealt[at] = excesses[0]
        heapreplace(excesses, (excess + sizes[at], excesses[0][1]))
    labels[left] = dealt[bundle]

    units = np.bincount(labels, minlength=districts)
    spare = (unit for unit in random.permutation(np.flatnonzero(site < 0)) if units[labels[unit]] > 1)
    for district in np.flatnonzero(units == 0).tolist():
        if (unit := next(spare, None)) is None:
            return None
        units[labels[unit]] -= 1
        labels[unit] = district
    return labels
