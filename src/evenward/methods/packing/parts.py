"""Split a problem into parts that share no unit, and so can be solved apart."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evenward.jit import lean_kernel
from evenward.methods.common.columns import Columns
from evenward.methods.packing.formulation import Candidates, Formulation
from evenward.model.arrays import Bools, Ints, offsets


@dataclass(frozen=True, eq=False)
class Part:
    """Some units, their listed stars and their hubs.

    Only `contested` units need a row in the LP: the centres, and the units that two centres want.
    """

    formulation: Formulation
    listed: Columns
    hubs: Ints
    contested: Bools
    undivided: bool = False


def whole_part(formulation: Formulation, listed: Columns, hubs: Ints) -> Part:
    """Return the whole problem as one part.

    This avoids a walk over the leaves, which on a clique would be quadratic.
    """
    centres = np.union1d(listed.centres, hubs)
    contested = np.full(len(formulation.units), len(centres) > 1)
    contested[centres] = True
    return Part(formulation, listed, hubs, contested, undivided=True)


def split(formulation: Formulation, listed: Columns, hubs: Ints, batch: int) -> list[Part]:
    """Return the connected components, largest first, with small ones bundled up to about `batch` units."""
    roots, wanted, contested = _link(formulation.candidates, listed, hubs)
    units = np.flatnonzero(wanted)
    _, component, sizes = np.unique(roots[units], return_inverse=True, return_counts=True)
    bundle = np.zeros(len(sizes), np.int64)
    bundles, filled = 0, batch
    for index in np.argsort(-sizes, kind="stable").tolist():
        if filled + sizes[index] > batch:
            bundles, filled = bundles + 1, 0
        bundle[index], filled = bundles - 1, filled + sizes[index]
    label = np.full(len(roots), -1)
    label[units] = bundle[component]
    return [part for part, _ in subdivide(Part(formulation, listed, hubs, contested), label)]


def subdivide(whole: Part, label: Ints) -> list[tuple[Part, Ints]]:
    """Return a part, with its units, for each label from 0 that has any district or hub.

    A label of −1 leaves a unit out.
    """
    groups, hubs_of = _groups(label, int(label.max()) + 1), _groups(label[whole.hubs], int(label.max()) + 1)
    place, parts = np.full(len(label), -1), []
    for kept, group_hubs, (listed, _) in zip(
        groups, hubs_of, distribute(whole.listed, groups, len(label)), strict=True
    ):
        if listed.size or len(group_hubs):
            place[kept], hubs = np.arange(len(kept)), whole.hubs[group_hubs]
            local = whole.formulation.restrict(kept, hubs, place)
            parts.append((Part(local, listed, place[hubs], whole.contested[kept]), kept))
            place[kept] = -1
    return parts


def distribute(columns: Columns, groups: list[Ints], units: int) -> list[tuple[Columns, Ints]]:
    """Sort districts into the groups of units that wholly hold them.

    Return, for each group, its districts, renumbered, and their places in `columns`.
    """
    label, place = np.full(units, -1, np.int32), np.zeros(units, np.int64)
    for number, group in enumerate(groups):
        label[group], place[group] = number, np.arange(len(group))
    held = label[columns.members]
    least = np.minimum.reduceat(held, columns.starts[:-1])
    least[least != np.maximum.reduceat(held, columns.starts[:-1])] = -1
    inside = ((columns.take(chosen), chosen) for chosen in _groups(least, len(groups)))
    return [(Columns(districts.starts, place[districts.members]), chosen) for districts, chosen in inside]


def _groups(labels: NDArray[Any], count: int) -> list[Ints]:
    """Return the places of each label from 0 to count − 1."""
    ends = offsets(np.bincount(labels + 1, minlength=count + 1))[1:]
    return np.split(np.argsort(labels, kind="stable"), ends)[1 : count + 1]


def _link(candidates: Candidates, listed: Columns, hubs: Ints) -> tuple[Ints, Ints, Bools]:
    """Link the units that can share a district.

    Return each unit's root; 1 + a centre that wants it, or 0 if none does; and whether it is contested.
    """
    units = len(candidates.value)
    found = np.arange(units, dtype=np.int64), np.zeros(units, np.int64), np.zeros(units, np.bool_)
    _union_find(candidates, listed, hubs, *found)
    return found


@lean_kernel
def _union_find(
    candidates: Candidates, listed: Columns, hubs: Ints, parent: Ints, wanted: Ints, contested: Bools
) -> None:
    columns = len(listed.starts) - 1
    for index in range(columns + len(hubs)):
        # A listed star joins its units, and a hub all its leaves.
        if index < columns:
            centre = listed.members[listed.starts[index]]
            leaves, first, last = listed.members, listed.starts[index] + 1, listed.starts[index + 1]
        else:
            centre = hubs[index - columns]
            leaves, first, last = candidates.leaves, candidates.first[centre], candidates.last[centre]
        wanted[centre], contested[centre] = centre + 1, True
        for place in range(first, last):
            leaf = leaves[place]
            if wanted[leaf] == centre + 1:
                continue
            contested[leaf] |= wanted[leaf] > 0
            wanted[leaf] = centre + 1
            # Find both roots, halving the paths, and keep the lower.
            one, other = centre, leaf
            while parent[one] != one or parent[other] != other:
                parent[one], parent[other] = parent[parent[one]], parent[parent[other]]
                one, other = parent[one], parent[other]
            parent[max(one, other)] = min(one, other)
    # A parent is never after its child, so one pass in order reaches the roots.
    for unit in range(len(parent)):
        parent[unit] = parent[parent[unit]]


def components(candidates: Candidates, columns: Columns) -> Ints:
    """Label the districts so that two that share a unit share a label, which is one of their units."""
    roots, _, _ = _link(candidates, columns, np.zeros(0, np.int64))
    return roots[columns.centres]
