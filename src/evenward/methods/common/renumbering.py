"""Renumber a large region so that neighbours lie near each other in memory."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from evenward.methods.common.budget import Outcome
from evenward.model.plan import Plan
from evenward.model.problem import Problem


def run_renumbered(run: Callable[[Problem], Outcome], problem: Problem) -> Outcome:
    """Run a method for partial plans on the renumbered region, and give its outcome in the old numbers."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    graph = problem.region.graph
    links = csr_array(
        (np.ones(len(graph.neighbours), np.int8), graph.neighbours, graph.starts), shape=(graph.units,) * 2
    )
    order = reverse_cuthill_mckee(links, symmetric_mode=True).astype(np.int64)
    outcome, place = run(problem.renumbered(order)), np.argsort(order)
    proofs = [
        replace(proof, prices=np.array(proof.prices, object)[place].tolist())
        for proof in outcome.certificates
    ]
    return replace(outcome, plan=Plan.from_labels(outcome.plan.labels[place]), certificates=proofs)
