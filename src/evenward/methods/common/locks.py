"""Which districts the sites lock whole."""

import numpy as np

from evenward.model.arrays import Bools
from evenward.model.constraints.sites import Sites
from evenward.model.problem import Problem


def locked_districts(problem: Problem) -> Bools:
    """Return whether each district has several fixed units that are connected, and hold people enough."""
    locked, sites, graph = np.zeros(len(problem.windows), np.bool_), problem.get(Sites), problem.region.graph
    if sites and not graph.complete:
        site, people = sites.fixed.values, problem.people.values
        piece = graph.pieces_within(site)
        for district, window in enumerate(problem.windows):
            fixed = np.flatnonzero(site == district)
            connected = len(fixed) > 1 and np.ptp(piece[fixed]) == 0
            locked[district] = connected and 0 < window.least <= people[fixed].sum()
    return locked
