"""What to decide next about a fractional plan: districts to fix in a dive, or a choice to branch on."""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations

import numpy as np

from evenward.methods.common.columns import Columns
from evenward.methods.packing.formulation import Candidates
from evenward.methods.packing.parts import components
from evenward.methods.packing.relaxation import NODE_GROWTH, Branch, Relaxation, Relaxed
from evenward.model.arrays import Ints, owners

#: A dive fixes no two districts at once that are within this many overlapping districts of each other.
_SEPARATION = 2
#: Pairs to branch on come from this many of a district's units, as their number is quadratic.
_MOST_PAIRED = 40
#: A unit that is covered or not, or a pair that is together or apart, to within this is decided already, but
#: for the LP's rounding.
_DECIDED = 1e-5


def districts_to_fix(relaxed: Relaxed) -> tuple[tuple[int, ...], ...]:
    """Choose the fractional districts that are nearest to whole, for a dive to fix.

    They are far enough apart that fixing one says little about another.
    """
    fractional = relaxed.fractional
    districts = relaxed.support.take(
        fractional[np.argsort(-relaxed.x[fractional].round(6), kind="stable")]
    ).lists()
    near: dict[int, set[int]] = defaultdict(set)
    for district in districts:
        for unit in district:
            near[unit].update(district)
    excluded: set[int] = set()
    chosen = []
    for district in districts:
        if excluded.isdisjoint(district):
            chosen.append(tuple(district))
            nearby = set(district)
            for _ in range(_SEPARATION):
                nearby = nearby.union(*(near[unit] for unit in nearby))
            excluded |= nearby
    return tuple(chosen)


def _half_covered(value: Ints, branch: Branch, relaxed: Relaxed) -> int | None:
    """Return the unit whose cover is most in doubt, weighted by its value, or None if there is none.

    A plan's worth depends only on which units it covers. Deciding that moves the bound, whereas a
    decision on districts often leaves the LP another way to cover the same units.
    """
    cover = np.bincount(relaxed.support.members, relaxed.x[owners(relaxed.support.starts)], len(value))
    doubt = np.minimum(cover, 1 - cover)
    doubt[[*branch.covered, *branch.uncovered]] = 0
    stake = np.where(doubt > _DECIDED, doubt * value, 0)
    return int(stake.argmax()) if stake.any() else None


def _worst_component(candidates: Candidates, relaxed: Relaxed, plan: Columns) -> Ints:
    """Return the fractional districts of the component where the LP is furthest ahead of the plan."""
    fractional = relaxed.fractional
    if not len(fractional):
        return fractional
    both = relaxed.support.join(plan)
    component = components(candidates, both)
    lead = np.bincount(component, both.sums(candidates.value) * np.append(relaxed.x, -np.ones(plan.size)))
    component_of = component[fractional]
    worst: Ints = fractional[component_of == component_of[np.argmax(lead[component_of])]]
    return worst


def children(relaxation: Relaxation, branch: Branch, relaxed: Relaxed, plan: Columns) -> list[Branch]:
    """Return branches that divide this branch's plans between them. The last is visited first."""
    worth = relaxation.candidates.value
    if (unit := _half_covered(worth, branch, relaxed)) is not None:
        return [
            replace(branch, uncovered=(*branch.uncovered, unit)),
            replace(branch, covered=(*branch.covered, unit)),
        ]
    fractional = _worst_component(relaxation.candidates, relaxed, plan)
    single: dict[int, float] = defaultdict(float)
    joint: dict[tuple[int, int], float] = defaultdict(float)
    for district, x in zip(
        relaxed.support.take(fractional).lists(), relaxed.x[fractional].tolist(), strict=True
    ):
        contested = sorted(unit for unit in district if relaxation.part.contested[unit])
        for unit in contested:
            single[unit] += x
        for both in combinations(contested[:_MOST_PAIRED], 2):
            joint[both] += x

    def fractionality(pair: tuple[int, int]) -> float:
        alone = single[pair[0]] + single[pair[1]] - 2 * joint[pair]
        least = min(joint[pair], alone, 1 - joint[pair])
        return 0.0 if least < _DECIDED else least * (1.0 + worth[pair[0]] + worth[pair[1]])

    pair = max(joint, key=fractionality, default=None)
    if pair is not None and fractionality(pair) > 0 and pair not in branch.apart + branch.together:
        return [
            replace(branch, apart=(*branch.apart, pair)),
            replace(branch, together=(*branch.together, pair)),
        ]
    if not relaxed.settled:
        return [branch]
    if relaxed.cut_short:
        relaxation.nodes = min(NODE_GROWTH * relaxation.nodes, 2**50)
        return [branch]
    # The LP is whole, yet its floats can't prove it best. Fixing districts moves them into exact sums.
    candidates = relaxed.support.join(relaxed.profitable)
    if not candidates.size:
        return []
    chosen = tuple(candidates.units(int(np.argmax(candidates.sums(worth)))))
    return [
        replace(branch, banned=(*branch.banned, chosen)),
        replace(branch, fixed=(*branch.fixed, chosen)),
    ]
