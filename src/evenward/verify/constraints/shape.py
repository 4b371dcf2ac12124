"""Whether each district is connected, and lies within the radius."""

from collections.abc import Iterator

import numpy as np

from evenward.model.arrays import Bools, Ints
from evenward.model.constraints.shape import Shape
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.region import Graph
from evenward.verify.findings import Districts, Finding, Limit


def check(rule: Shape, districts: Districts) -> Finding:
    faults = list(
        _faults(
            districts.problem.region.graph,
            rule.radius,
            districts.plan,
            districts.sizes,
            districts.staying_islands,
        )
    )
    shape = {1: "Stars", None: "Connected"}.get(rule.radius, f"Within {rule.radius} hops of a unit")
    count = len(districts.sizes)
    limit = Limit(shape, f"{count - len(faults):,} of {count:,}", "all", not faults)
    return Finding(
        faults, limits=[limit._replace(spot=strays(districts)) if faults and not rule.radius else limit]
    )


def strays(districts: Districts) -> Bools:
    """Mark the units that are off their district's largest piece, and are no islands that may stay."""
    graph, labels = districts.problem.region.graph, districts.plan.labels
    held = (labels != UNCOVERED) & ~districts.staying_islands
    if graph.complete:
        return np.zeros(len(held), np.bool_)
    piece, largest = graph.pieces_within(labels), np.full(len(districts.sizes) + 1, -1)
    leaders, sizes = np.unique(piece[held], return_counts=True)
    by_size = leaders[np.argsort(sizes, kind="stable")]
    largest[labels[by_size]] = by_size
    return np.asarray(held & (piece != largest[labels]))


def _faults(
    graph: Graph, radius: int | None, plan: Plan, sizes: Ints, excused: Bools
) -> Iterator[tuple[int, str]]:
    """Yield the districts' faults. `excused` units need not be connected or near, but may link others."""
    if graph.complete:
        return
    labels = plan.labels
    within = labels[graph.tails] == labels[graph.neighbours]
    inner_degree = np.bincount(graph.tails[within], minlength=graph.units)
    widest = np.zeros(len(sizes), np.int64)
    np.maximum.at(widest, labels[labels != UNCOVERED], inner_degree[labels != UNCOVERED])
    # A star passes every test of shape, so only the other districts are looked at.
    doubtful = np.flatnonzero(widest < sizes - 1)
    if not len(doubtful):
        return
    inner = graph.keeping(within)
    piece = inner.pieces()
    leaders = np.unique(piece[(labels != UNCOVERED) & ~excused])
    pieces = np.bincount(labels[leaders], minlength=len(sizes))
    members = plan.districts() if (radius or 1) > 1 or (radius and excused.any()) else []
    for district in doubtful.tolist():
        if pieces[district] > 1:
            yield district, f"is not connected: it falls into {pieces[district]:,} pieces"
        elif radius == 1 and not excused.any():
            yield district, "is not a star: none of its units neighbours all the others"
        elif radius and not _has_centre(inner, members[district], radius, excused):
            yield district, f"has no unit within {radius} hops of all its others"


def _has_centre(inner: Graph, members: list[int], radius: int, excused: Bools) -> bool:
    """Return whether some member is within `radius` hops of all the others that are not `excused`.

    Each unit that fails is far from another, and the centre must be near both.
    """
    around = {unit: inner.around(unit).tolist() for unit in members}

    def near(centre: int) -> set[int]:
        seen = ring = {centre}
        for _ in range(min(radius, len(members))):
            ring = {other for unit in ring for other in around[unit]} - seen
            seen = seen | ring
        return seen

    candidates, needed = set(members), {unit for unit in members if not excused[unit]}
    while candidates:
        missed = needed - near(candidates.pop())
        if not missed:
            return True
        candidates &= near(missed.pop())
    return False
