"""Renumber a large region so that neighbours lie near each other in memory."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from evenward.methods.task import Budget, Outcome
from evenward.model.plan import Plan
from evenward.model.region import Graph, Region
from evenward.model.rules import Rules

#: A smaller region fits the processor's caches in any order.
LARGE = 40_000


def run_renumbered(
    run: Callable[[Region, Rules, Budget], Outcome], region: Region, rules: Rules, budget: Budget
) -> Outcome:
    """Run a method for partial plans on the renumbered region, and give its outcome in the old numbers."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    graph = region.graph
    links = csr_array(
        (np.ones(len(graph.neighbours), np.int8), graph.neighbours, graph.starts), shape=(graph.units,) * 2
    )
    order = reverse_cuthill_mckee(links, symmetric_mode=True).astype(np.int64)
    place = np.argsort(order)
    ids = tuple(map(region.ids.__getitem__, order.tolist()))
    moved = Graph.from_pairs(graph.units, place[graph.tails], place[graph.neighbours])
    if rules.population:
        rules = replace(rules, population=replace(rules.population, values=rules.population.values[order]))
    outcome = run(Region(ids, region.groups, region.counts[order], moved, region.scale), rules, budget)
    proofs = [
        replace(proof, prices=np.array(proof.prices, object)[place].tolist())
        for proof in outcome.certificates
    ]
    return replace(outcome, plan=Plan.from_labels(outcome.plan.labels[place]), certificates=proofs)
