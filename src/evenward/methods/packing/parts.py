"""Split a problem into parts that share no unit, and so can be solved apart."""

from dataclasses import dataclass

import numpy as np

from evenward.methods.columns import Columns
from evenward.methods.jit import kernel
from evenward.methods.packing.problem import Problem, Stars
from evenward.model.arrays import Flags, Ints, offsets


@dataclass(frozen=True, eq=False)
class Part:
    """Some units, their listed stars and their hubs.

    Only `contested` units need a row in the LP: the centres, and the units that two centres want.
    """

    problem: Problem
    listed: Columns
    hubs: Ints
    contested: Flags
    undivided: bool = False


def whole_part(problem: Problem, listed: Columns, hubs: Ints) -> Part:
    """The problem undivided, without a walk over the leaves, which on a clique would be quadratic."""
    centres = np.union1d(listed.centres, hubs)
    contested = np.full(len(problem.units), len(centres) > 1)
    contested[centres] = True
    return Part(problem, listed, hubs, contested, undivided=True)


def split(problem: Problem, listed: Columns, hubs: Ints, batch: int) -> list[Part]:
    """The connected components, largest first; small ones are bundled up to about `batch` units."""
    roots, wanted, contested = _link(problem.stars, listed, hubs)
    units = np.flatnonzero(wanted)
    _, component, sizes = np.unique(roots[units], return_inverse=True, return_counts=True)
    bundle = np.zeros(len(sizes), np.int64)
    bundles, filled = 0, batch
    for index in np.argsort(-sizes, kind="stable").tolist():
        if filled + sizes[index] > batch:
            bundles, filled = bundles + 1, 0
        bundle[index], filled = bundles - 1, filled + sizes[index]
    label, place = np.zeros(len(roots), np.int64), np.zeros(len(roots), np.int64)
    label[units] = bundle[component]

    def groups(labels: Ints) -> list[Ints]:
        ends = offsets(np.bincount(labels, minlength=bundles))[1:-1]
        return np.split(np.argsort(labels, kind="stable"), ends)[:bundles]

    parts = []
    for own, columns, centres in zip(
        *map(groups, (label[units], label[listed.centres], label[hubs])), strict=True
    ):
        kept, stars = units[own], listed.take(columns)
        place[kept] = np.arange(len(kept))
        local = problem.restrict(kept, hubs[centres], place)
        parts.append(
            Part(local, Columns(stars.starts, place[stars.members]), place[hubs[centres]], contested[kept])
        )
    return parts


@kernel
def _link(stars: Stars, listed: Columns, hubs: Ints) -> tuple[Ints, Ints, Flags]:
    """Union-find. Return each unit's root, 1 + a centre that wants it or 0, and whether it is contested."""
    units = len(stars.value)
    parent = np.zeros(units, np.int64)
    wanted = np.zeros(units, np.int64)
    contested = np.zeros(units, np.bool_)
    for unit in range(units):
        parent[unit] = unit
    columns = len(listed.starts) - 1
    for index in range(columns + len(hubs)):
        if index < columns:
            centre = listed.members[listed.starts[index]]
            leaves = listed.members[listed.starts[index] + 1 : listed.starts[index + 1]]
        else:
            centre = hubs[index - columns]
            leaves = stars.leaves[stars.first[centre] : stars.last[centre]]
        wanted[centre], contested[centre] = centre + 1, True
        for leaf in leaves:
            if wanted[leaf] == centre + 1:
                continue
            contested[leaf] |= wanted[leaf] > 0
            wanted[leaf] = centre + 1
            one, other = centre, leaf
            while parent[one] != one or parent[other] != other:
                parent[one], parent[other] = parent[parent[one]], parent[parent[other]]
                one, other = parent[one], parent[other]
            parent[max(one, other)] = min(one, other)
    for unit in range(units):
        parent[unit] = parent[parent[unit]]
    return parent, wanted, contested


def clusters(stars: Stars, columns: Columns) -> Ints:
    """Label the districts so that two that share a unit share a label, which is one of their units."""
    roots, _, _ = _link(stars, columns, np.zeros(0, np.int64))
    return roots[columns.centres]
