"""Random spanning trees: to redraw two districts as ReCom does, and to split one."""

from typing import NamedTuple

import numpy as np

from evenward.jit import bind, kernel
from evenward.methods.annealing.graph import PEOPLE, SLACK, WEIGHT, SearchGraph, search_graph
from evenward.methods.annealing.random_state import RandomState, random_bits, random_state
from evenward.model.arrays import Bools, Floats, Ints, offsets
from evenward.model.plan import Plan
from evenward.model.problem import Problem

#: Splitting visits this many units in all, and so many more for each unit of the region, so that a large
#: district can't take the time of many. A tree costs as much as this many units, besides its own.
_LEAST_WORK, _WORK_A_UNIT, _WORK_A_TREE = 2_000_000, 10, 100
#: A district that so many trees in a row could not split is left as it is.
_MOST_FAILURES = 30


class TreeWorkspace(NamedTuple):
    """Scratch space for random trees.

    After `random_tree`, `order` has parents first, and `below` sums each subtree.
    """

    order: Ints
    parent: Ints
    below: Floats
    edges: Ints
    in_tree: Bools
    inside: Bools


def tree_workspace(graph: SearchGraph) -> TreeWorkspace:
    units, edges = len(graph.table), len(graph.ends)
    return TreeWorkspace(
        order=np.zeros(units, np.int64),
        parent=np.zeros(units, np.int64),
        below=np.zeros_like(graph.table),
        edges=np.zeros(edges, np.int64),
        in_tree=np.zeros(edges, np.bool_),
        inside=np.zeros(units, np.bool_),
    )


@kernel
def random_tree(graph: SearchGraph, members: Ints, tree: TreeWorkspace, stream: RandomState) -> None:
    """Grow a random tree on these connected units, using edges inside a place before any between places."""
    parent, edges, count = tree.parent, tree.edges, 0
    for unit in members:
        tree.inside[unit], parent[unit] = True, unit
    for unit in members:
        for entry in range(graph.starts[unit], graph.starts[unit + 1]):
            if tree.inside[graph.neighbours[entry]] and unit < graph.neighbours[entry]:
                other = random_bits(stream) % (count + 1)
                edges[count] = edges[other]
                edges[other] = graph.edge[entry]
                count += 1
    for borders in range(graph.place.shape[1] + 1):
        for edge in edges[:count]:
            one, other, crossed = graph.ends[edge, 0], graph.ends[edge, 1], 0
            for kind in range(graph.place.shape[1]):
                crossed += graph.place[one, kind] != graph.place[other, kind]
            if crossed != borders:
                continue
            while parent[one] != one or parent[other] != other:
                parent[one], parent[other] = parent[parent[one]], parent[parent[other]]
                one, other = parent[one], parent[other]
            parent[one], tree.in_tree[edge] = other, one != other
    tree.order[0], parent[members[0]], listed = members[0], -1, 1
    for at in range(len(members)):
        unit = tree.order[at]
        tree.inside[unit] = False
        for column in range(graph.table.shape[1]):
            tree.below[unit, column] = graph.table[unit, column]
        for entry in range(graph.starts[unit], graph.starts[unit + 1]):
            if tree.in_tree[graph.edge[entry]]:
                tree.in_tree[graph.edge[entry]] = False
                tree.order[listed], parent[graph.neighbours[entry]] = graph.neighbours[entry], unit
                listed += 1
    for at in range(len(members) - 1, 0, -1):
        for column in range(graph.table.shape[1]):
            tree.below[parent[tree.order[at]], column] += tree.below[tree.order[at], column]


@kernel
def mark_side(tree: TreeWorkspace, members: Ints, top: int, below: bool, side: Bools) -> None:
    """Mark in `side` the members of the subtree from this `top`; or, if not `below`, all the others."""
    for unit in tree.order[1 : len(members)]:
        tree.inside[unit] = unit == top or tree.inside[tree.parent[unit]]
    for at in range(len(members)):
        side[at], tree.inside[members[at]] = tree.inside[members[at]] == below, False


@kernel
def redraw(
    graph: SearchGraph, members: Ints, windows: Floats, tries: int, tree: TreeWorkspace, stream: RandomState
) -> tuple[Bools, float]:
    """Cut these units in two along a tree edge; return the first side, and how far they miss their `windows`.

    A cut between places is preferred. Trees are drawn until one has such a cut that fits, or `tries` run out.
    """
    side = np.zeros(len(members), np.bool_)
    best, best_miss, first, kinds = np.inf, np.inf, True, graph.place.shape[1]
    for _ in range(tries):
        random_tree(graph, members, tree, stream)
        total, chosen = tree.below[members[0], PEOPLE], -1
        for unit in tree.order[1 : len(members)]:
            splits = 0
            for kind in range(kinds):
                splits += 0 <= graph.place[unit, kind] == graph.place[tree.parent[unit], kind]
            extra = 0.5 * splits / kinds + random_bits(stream) * 2.0**-64
            for subtree_side in range(2):
                miss = 0.0
                for at in range(2):
                    people = (
                        tree.below[unit, PEOPLE] if at == subtree_side else total - tree.below[unit, PEOPLE]
                    )
                    miss += max(0.0, windows[at, 0] - people, people - windows[at, 1]) ** 2
                if miss + extra < best:
                    best, best_miss, chosen, first = miss + extra, miss, unit, subtree_side == 0
        if chosen >= 0:
            mark_side(tree, members, chosen, first, side)
        if best < 0.5 / kinds:
            break
    return side, best_miss


def split_connected(problem: Problem, plan: Plan, seed: int) -> Plan:
    """Split balanced districts into smaller ones that keep the rules, as far as random trees find a way."""
    graph, labels, random = search_graph(problem), plan.labels.copy(), np.random.default_rng(seed)
    cut_off = bind(_cut_off_districts, graph, tree_workspace(graph), random_state(random))
    covered = np.flatnonzero(labels >= 0)
    order = covered[np.argsort(labels[covered], kind="stable")]
    waiting = [(members, 0) for members in np.split(order, offsets(np.bincount(labels[covered]))[1:-1])]
    work = _LEAST_WORK + _WORK_A_UNIT * len(labels)
    for members, failures in waiting:
        if len(members) < 2 or failures > _MOST_FAILURES:
            continue
        work -= len(members) + _WORK_A_TREE
        if work < 0:
            break
        tops = cut_off(random.permutation(members))[members]
        by_top = np.argsort(tops, kind="stable")
        pieces = np.split(members[by_top], np.flatnonzero(np.diff(tops[by_top])) + 1)
        waiting += [(piece, 0 if len(pieces) > 1 else failures + 1) for piece in pieces]
    for number, (members, _) in enumerate(waiting):
        labels[members] = number
    return Plan.from_labels(labels)


@kernel
def _cut_off_districts(graph: SearchGraph, tree: TreeWorkspace, stream: RandomState, members: Ints) -> Ints:
    """Cut off, from the leaves up, each subtree that is a district and leaves a district behind.

    Return the top unit of each unit's piece.
    """
    random_tree(graph, members, tree, stream)
    below, parent, root = tree.below, tree.parent, members[0]
    left = below[root].copy()
    for unit in members:
        for column in range(len(left)):
            below[unit, column] = graph.table[unit, column]
    for at in range(len(members) - 1, 0, -1):
        unit = tree.order[at]
        fits = (
            0 < below[unit, WEIGHT] < left[WEIGHT]
            and graph.least <= below[unit, PEOPLE] <= left[PEOPLE] - graph.least
        )
        for column in range(SLACK, len(left)):
            fits = fits and 0 <= below[unit, column] <= left[column]
        for column in range(len(left)):
            if fits:
                left[column] -= below[unit, column]
            else:
                below[parent[unit], column] += below[unit, column]
        if fits:
            parent[unit] = -1
    for unit in tree.order[: len(members)]:
        parent[unit] = unit if parent[unit] < 0 else parent[parent[unit]]
    return parent
