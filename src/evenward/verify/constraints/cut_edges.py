"""A plan's cut edges."""

import numpy as np

from evenward.errors import counted
from evenward.model.constraints.cut_edges import CutEdges
from evenward.verify.findings import Districts, Finding, at_most


def check(rule: CutEdges, districts: Districts) -> Finding:
    graph, labels, faults = districts.problem.region.graph, districts.plan.labels, []
    if graph.complete:
        blocks = [*districts.sizes.tolist(), graph.units - int(districts.sizes.sum())]
        cut = graph.edges - sum(size * (size - 1) // 2 for size in blocks)
    else:
        cut = int(np.count_nonzero(labels[graph.tails] != labels[graph.neighbours])) // 2
    if rule.cap is not None and cut > rule.cap:
        faults.append(f"The plan has {counted(cut, 'cut edge')}, over the limit of {rule.cap:,}.")
    return Finding(
        plan_faults=faults,
        measures={"cut_edges": cut},
        tightest={"max_cut_edges": cut},
        limits=[at_most("Cut edges", cut, rule.cap)],
    )
