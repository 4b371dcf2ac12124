"""The scattering separator of a graph with no large complete minor."""

from collections.abc import Hashable, Sequence
from fractions import Fraction
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from evenward.jit import kernel
from evenward.model.arrays import Bools, Ints, offsets, spans
from evenward.model.numbers import whole
from evenward.theory.structures import Minor, Nodes, Separator
from evenward.theory.walks import HOPS, Adjacency, adjacency_of, deal, distances

BALANCE = Fraction(1, 2)


class _Branch(NamedTuple):
    """A branch set's paths, the subgraph in which they are shortest, and the set's neighbours in order."""

    paths: list[Ints]
    active: Bools
    border: Ints


def minor_free_separator(graph: Any, h: int) -> Separator | Minor:
    """Find a separator of balance 1/2, or a minor that is complete on `h` nodes (section 4.7).

    A graph with no such minor always gets a separator; any other may get either. The separator has
    at most 5h² `classes`, each 5-hop independent in its witness: the subgraph that was active when
    its path was chosen. Its `true_count`, by the paper's definition, has no such bound. Wherever a
    choice is free, the first node in the graph's order is taken. Takes O(h n m) time at worst.

    >>> import networkx
    >>> minor_free_separator(networkx.complete_graph(9), 3)
    Minor(branch_sets=(frozenset({0}), frozenset({1}), frozenset({2})))
    >>> sorted(minor_free_separator(networkx.path_graph(9), 3).nodes)
    [3, 4]
    """
    return separate(adjacency_of(graph), whole(h, "h", least=1))


def separate(adjacency: Adjacency, h: int) -> Separator | Minor:
    names = list(adjacency)
    place = {node: index for index, node in enumerate(names)}
    starts = offsets(np.array([len(around) for around in adjacency.values()], np.int64))
    neighbours = np.array([place[other] for other in chain.from_iterable(adjacency.values())], np.int64)

    def named(indices: Ints) -> tuple[Hashable, ...]:
        return tuple(names[index] for index in indices.tolist())

    branches: list[_Branch] = []
    active = _majority(starts, neighbours, np.ones(len(names), np.bool_))
    while active.any():
        branches = [branch for branch in branches if active[branch.border].any()]
        ends = [int(branch.border[active[branch.border].argmax()]) for branch in branches]
        paths = [_shortest_path(starts, neighbours, active, one, two) for one, two in pairwise(ends)]
        # With fewer than two sets to join there is no path, and one node has to do.
        paths = paths or [np.array(ends or [int(active.argmax())], np.int64)]
        members = np.concatenate(paths)
        border = np.unique(neighbours[spans(starts[members], starts[members + 1])[1]])
        branches.append(_Branch(paths, active, border))
        if len(branches) == h:
            return Minor(tuple(frozenset(named(np.concatenate(branch.paths))) for branch in branches))
        rest = active.copy()
        rest[members] = False
        active = _majority(starts, neighbours, rest)

    classes: list[Nodes] = []
    witnesses: list[Nodes] = []
    for branch in branches:
        branch_classes = deal(map(named, branch.paths))
        classes += branch_classes
        witnesses += [frozenset(named(np.flatnonzero(branch.active)))] * len(branch_classes)
    listed = [sorted(nodes, key=place.__getitem__) for nodes in classes]
    # Refining the classes never adds one while they meet the definition; starting afresh often needs fewer.
    ordered = min(_peel(adjacency, listed), _peel(adjacency, [list(chain.from_iterable(listed))]), key=len)
    kept = tuple(named(path) for branch in branches for path in branch.paths)
    return Separator(BALANCE, kept, tuple(classes), tuple(witnesses), ordered)


def _peel(adjacency: Adjacency, batches: Sequence[list[Hashable]]) -> tuple[Nodes, ...]:
    """Split each batch in turn into maximal classes, each independent once those before it are gone."""
    gone: set[Hashable] = set()
    classes = []
    for waiting in batches:
        while waiting:
            near: set[Hashable] = set()
            members = []
            for node in waiting:
                if node not in near:
                    members.append(node)
                    near.update(distances(adjacency, [node], HOPS - 1, lambda other: other not in gone))
            classes.append(frozenset(members))
            gone.update(members)
            waiting = [node for node in waiting if node not in gone]
    return tuple(classes)


def _shortest_path(starts: Ints, neighbours: Ints, active: Bools, source: int, target: int) -> Ints:
    queue, parent = np.empty((2, len(active)), np.int64)
    _flood(starts, neighbours, active.copy(), target, source, queue, parent)
    path = [source]
    while path[-1] != target:
        path.append(int(parent[path[-1]]))
    return np.array(path, np.int64)


@kernel
def _majority(starts: Ints, neighbours: Ints, allowed: Bools) -> Bools:
    """Return the component of allowed nodes that holds over half of all nodes, or no nodes if none does."""
    unseen, found = allowed.copy(), np.zeros(len(allowed), np.bool_)
    queue, parent = np.empty(len(allowed), np.int64), np.empty(len(allowed), np.int64)
    for node in range(len(allowed)):
        if unseen[node]:
            size = _flood(starts, neighbours, unseen, node, -1, queue, parent)
            if 2 * size > len(allowed):
                for index in range(size):
                    found[queue[index]] = True
                break
    return found


@kernel
def _flood(
    starts: Ints, neighbours: Ints, unseen: Bools, source: int, target: int, queue: Ints, parent: Ints
) -> int:
    """Search breadth first until `target` is next in the queue. Return how many nodes were reached."""
    queue[0], unseen[source] = source, False
    done, size = 0, 1
    while done < size and queue[done] != target:
        node = queue[done]
        done += 1
        for entry in range(starts[node], starts[node + 1]):
            other = neighbours[entry]
            if unseen[other]:
                unseen[other], parent[other], queue[size] = False, node, other
                size += 1
    return size
