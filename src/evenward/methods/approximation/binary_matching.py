"""Pairs of opposite units, where every unit is one person of one group."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from evenward.methods.common.budget import Budget, Outcome
from evenward.model.plan import Plan
from evenward.model.problem import Problem


def run(problem: Problem, budget: Budget) -> Outcome:
    """Cover at least 2 / (Δ + 1) of the optimum: each of its stars holds an opposite pair of neighbours."""
    region = problem.region
    graph, first = region.graph, region.counts[:, 0] > 0
    if graph.complete:
        pairs = list(zip(np.flatnonzero(first).tolist(), np.flatnonzero(~first).tolist(), strict=False))
    else:
        across = first[graph.tails] & ~first[graph.neighbours]
        ends = graph.tails[across].astype(np.int32), graph.neighbours[across].astype(np.int32)
        links = csr_array((np.ones(len(ends[0])), ends), shape=(region.units,) * 2)
        partners = maximum_bipartite_matching(links, perm_type="column").tolist()
        pairs = [(unit, partner) for unit, partner in enumerate(partners) if partner >= 0]
    return Outcome(Plan.from_districts(region.units, pairs), guarantee=(max(1, graph.degree) + 1) / 2)
