"""Cut a part into patches around a plan, so that each can be solved anew by itself."""

import numpy as np

from evenward.methods.common.columns import Columns
from evenward.methods.packing.parts import Part, subdivide
from evenward.model.arrays import Ints, spans

OUTSIDE = -1


def tiles(part: Part, size: int, random: np.random.Generator) -> Ints:
    """Label each unit by the nearest of some random seeds, one for every `size` units."""
    candidates = part.formulation.candidates
    label = np.full(len(candidates.value), OUTSIDE)
    frontier = random.choice(len(label), max(1, len(label) // size), replace=False)
    label[frontier] = np.arange(len(frontier))
    while len(frontier):
        starts, entries = spans(candidates.around[frontier], candidates.around[frontier + 1])
        reached, source = candidates.adjacent[entries], np.repeat(label[frontier], np.diff(starts))
        new = label[reached] == OUTSIDE
        label[reached[new]] = source[new]
        frontier = np.unique(reached[new])
    return label.clip(0)


def patches(part: Part, plan: Columns, tile: Ints, count: int) -> tuple[Columns, list[tuple[Part, Ints]]]:
    """Return the plan's districts that straddle tiles, and the other units in `count` patches.

    The straddling districts stay as they are.
    """
    held = tile[plan.members]
    straddling = np.maximum.reduceat(held, plan.starts[:-1]) != np.minimum.reduceat(held, plan.starts[:-1])
    staying = plan.take(np.flatnonzero(straddling))
    label = tile % count
    label[staying.members] = OUTSIDE
    return staying, subdivide(part, label)
