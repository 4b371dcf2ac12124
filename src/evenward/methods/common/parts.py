"""The parts that nesting and locks divide a region into. No district lies in two of them."""

from dataclasses import replace

import numpy as np

from evenward.model.arrays import Ints
from evenward.model.completion import completed
from evenward.model.constraints.islands import Islands
from evenward.model.constraints.lock import Lock
from evenward.model.constraints.within import Within
from evenward.model.problem import Problem


def parts_of(problem: Problem) -> Ints | None:
    """Return each unit's part, or None if there are no such rules.

    A unit that the outer plan leaves out could lie in any part. The search puts it in one beside it.
    """
    within, lock, graph = problem.get(Within), problem.get(Lock), problem.region.graph
    if not (within or lock):
        return None
    parts = problem.parts
    if (parts < 0).any():
        free = lock.locked.values < 0 if lock else np.ones(graph.units, np.bool_)
        open_graph = graph if graph.complete else graph.keeping(free[graph.tails] & free[graph.neighbours])
        parts = np.where(free, completed(open_graph, np.where(free, parts, -1)), parts)
    return parts


def keeps_to_the_parts(problem: Problem, labels: Ints) -> bool:
    """Return whether a whole plan is nested, and has its locked districts."""
    if within := problem.get(Within):
        outer = within.outer.values
        if len(np.unique((outer * len(labels) + labels)[outer >= 0])) > len(np.unique(labels[outer >= 0])):
            return False
    if lock := problem.get(Lock):
        locked, of_district = lock.locked.values, np.full(labels.max() + 1, -1)
        of_district[labels] = locked
        return bool((of_district[labels] == locked).all() and (of_district >= 0).sum() == locked.max() + 1)
    return True


def usable_islands(problem: Problem) -> Islands | None:
    """Return the rule on islands, without those that lie in another part than their district's main piece."""
    rule = problem.get(Islands)
    if not rule or (parts := parts_of(problem)) is None:
        return rule
    start, homes = rule.earlier.start.values, rule.homes.values
    main, attached = np.full(start.max() + 2, -1), (homes < 0) & (start >= 0)
    # A main piece that lies in several parts counts in the one that has most of its units.
    pairs, times = np.unique([start[attached], parts[attached]], axis=1, return_counts=True)
    districts, their_parts = pairs[:, np.argsort(times, kind="stable")]
    main[districts] = their_parts
    return replace(rule, homes=replace(rule.homes, values=np.where(main[homes] == parts, homes, -1)))
