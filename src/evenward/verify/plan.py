"""Judge a plan against the rules, in exact arithmetic."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from evenward.errors import shorten
from evenward.model.arrays import Exact, Flags, Ints, exact
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.region import Graph, Region
from evenward.model.rules import Rules
from evenward.model.settings import percent


@dataclass(frozen=True, eq=False)
class Findings:
    """Each district's size, scaled counts and balance, and the faults by district (None: the plan's)."""

    sizes: Ints
    counts: Exact
    balanced: Flags
    cut_edges: int
    faults: list[tuple[int | None, str]]

    @property
    def covered(self) -> int:
        return int(self.counts[self.balanced].sum())


def examine(region: Region, rules: Rules, plan: Plan) -> Findings:
    inside = np.flatnonzero(plan.labels != UNCOVERED)
    sizes = np.bincount(plan.labels[inside], minlength=len(plan.names))
    counts = np.zeros((len(sizes), len(region.groups)), region.counts.dtype)
    np.add.at(counts, plan.labels[inside], region.counts[inside])
    wide, share = exact(counts, room=rules.min_share.denominator), rules.min_share
    weights = wide.sum(axis=1)
    fair = wide.min(axis=1) * share.denominator >= weights * share.numerator

    found = list(_shape_faults(region.graph, rules, plan, sizes))
    for district in np.flatnonzero(~fair).tolist():
        group = int(np.argmin(counts[district]))
        held = Fraction(int(counts[district, group]), int(weights[district]))
        amount = "just" if percent(held) == percent(share) else f"{percent(held)} of it,"
        found.append(
            (district, f"is not balanced: {region.groups[group]} holds {amount} under {percent(share)}")
        )
    if rules.max_units:
        for district in np.flatnonzero(sizes > rules.max_units).tolist():
            found.append((district, f"has {sizes[district]:,} units, over the limit of {rules.max_units:,}"))
    faults: list[tuple[int | None, str]] = [
        (district, f"District {shorten(plan.names[district])} {fault}.") for district, fault in sorted(found)
    ]
    return Findings(sizes, counts, fair & (weights > 0), _cut_edges(region.graph, plan, sizes), faults)


def _shape_faults(graph: Graph, rules: Rules, plan: Plan, sizes: Ints) -> Iterator[tuple[int, str]]:
    if graph.complete:
        return
    labels = plan.labels
    within = labels[graph.tails] == labels[graph.neighbours]
    inner_degree = np.bincount(graph.tails[within], minlength=graph.units)
    widest = np.zeros(len(sizes), np.int64)
    np.maximum.at(widest, labels[labels != UNCOVERED], inner_degree[labels != UNCOVERED])
    doubtful = np.flatnonzero(widest < sizes - 1).tolist()
    members = plan.districts() if doubtful else []
    for district in doubtful:
        pieces = _count_pieces(graph, members[district])
        if pieces > 1:
            yield district, f"is not connected: it falls into {pieces:,} pieces"
        elif rules.radius == 1:
            yield district, "is not a star: none of its units neighbours all the others"


def _count_pieces(graph: Graph, members: list[int]) -> int:
    unseen, pieces = set(members), 0
    while unseen:
        pieces += 1
        frontier = [unseen.pop()]
        while frontier:
            reached = unseen.intersection(graph.around(frontier.pop()).tolist())
            unseen -= reached
            frontier += reached
    return pieces


def _cut_edges(graph: Graph, plan: Plan, sizes: Ints) -> int:
    if graph.complete:
        blocks = [*sizes.tolist(), graph.units - int(sizes.sum())]
        return graph.edges - sum(size * (size - 1) // 2 for size in blocks)
    return int(np.count_nonzero(plan.labels[graph.tails] != plan.labels[graph.neighbours])) // 2
