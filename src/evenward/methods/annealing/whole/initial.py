"""First drafts of a whole plan: connected districts, of roughly the right size."""

import numpy as np

from evenward.jit import kernel
from evenward.methods.annealing.graph import PEOPLE, SearchGraph
from evenward.model.arrays import Bools, Floats, Ints
from evenward.model.plan import UNCOVERED
from evenward.model.region import Graph

_BISECTIONS = 4


def bisect(
    graph: SearchGraph, island: Ints, shares: Ints, random: np.random.Generator, halt: Bools
) -> Ints | None:
    """Halve each island again and again, until every piece is one district. Return None if halted."""
    labels = np.zeros(len(island), np.int64)
    waiting = [(np.flatnonzero(island == place), int(share)) for place, share in enumerate(shares)]
    done = 0
    while waiting:
        if halt[0]:
            return None
        members, districts = waiting.pop()
        if districts == 1:
            labels[members], done = done, done + 1
            continue
        assert len(members) >= districts
        side, side_districts = _halve(graph, members, districts, random)
        waiting += [(members[side], side_districts), (members[~side], districts - side_districts)]
    return labels


def repair(
    graph: SearchGraph,
    given: Ints,
    island: Ints,
    shares: Ints,
    random: np.random.Generator,
    halt: Bools,
    noise: float,
) -> Ints | None:
    """Make a given plan whole and connected, with the right number of districts on each island.

    A district keeps its largest piece and its label. Where there are too many, the smallest go: with
    `noise`, each piece counts as up to that many times its size. Return None if halted.
    """
    adjacency, people = Graph(graph.starts, graph.neighbours), graph.table[:, PEOPLE] + 1e-6
    piece = adjacency.pieces_within(given)
    population, labels, room = (
        np.bincount(piece, people, len(given)).astype(np.float64),
        np.full(len(given), UNCOVERED),
        shares.copy(),
    )
    if noise > 1:
        population = population * random.uniform(1, noise, len(given))
    label_of, used = np.full(len(given), UNCOVERED), set()
    for leader in np.argsort(-population, kind="stable")[: np.count_nonzero(population)].tolist():
        if given[leader] != UNCOVERED and given[leader] not in used and room[island[leader]]:
            used.add(int(given[leader]))
            label_of[leader], room[island[leader]] = given[leader], room[island[leader]] - 1
    labels = label_of[piece]
    spare = (label for label in range(len(given) + 1) if label not in used)
    for place in np.flatnonzero(room == shares):
        labels[island == place], room[place] = next(spare), room[place] - 1
    while (
        reach := (labels[adjacency.tails] == UNCOVERED) & (labels[adjacency.neighbours] != UNCOVERED)
    ).any():
        labels[adjacency.tails[reach]] = labels[adjacency.neighbours[reach]]
    for place in np.repeat(np.arange(len(room)), room):
        if halt[0]:
            return None
        here = island == place
        largest = np.argmax(np.bincount(labels[here], people[here]) * (np.bincount(labels[here]) > 1))
        members = np.flatnonzero(labels == largest)
        labels[members[_halve(graph, members, 2, random)[0]]] = next(spare)
    # With too many districts given, the labels that stay may be past the last one; they take the gaps.
    for label in np.unique(labels[labels >= shares.sum()]):
        labels[labels == label] = np.setdiff1d(np.arange(shares.sum()), labels)[0]
    return labels


def _halve(
    graph: SearchGraph, members: Ints, districts: int, random: np.random.Generator
) -> tuple[Bools, int]:
    """Return the best of a few cuts across connected units: one side, and the districts it is to hold."""
    adjacency = Graph(graph.starts, graph.neighbours).within(members)
    people = graph.table[members, PEOPLE] + 1e-6
    best = None
    for _ in range(_BISECTIONS):
        side = _cut_across(adjacency, people, districts // 2 / districts, random)
        exact, units = districts * people[side].sum() / people.sum(), int(side.sum())
        side_districts = int(
            np.clip(round(exact), max(1, districts - (len(side) - units)), min(districts - 1, units))
        )
        cut = np.count_nonzero(side[adjacency.tails] != side[adjacency.neighbours])
        cost = (1 + cut) * (1 + 4 * abs(exact - side_districts) / np.sqrt(districts))
        if best is None or cost < best[0]:
            best = cost, side, side_districts
    assert best is not None
    _, best_side, best_districts = best
    return best_side, best_districts


def _cut_across(adjacency: Graph, people: Floats, part: float, random: np.random.Generator) -> Bools:
    """Mark the units nearer to one end than to the other, up to this part of the people.

    Both sides are connected.
    """
    near_end = int(
        np.argmax(_hops(adjacency.starts, adjacency.neighbours, int(random.integers(adjacency.units))))
    )
    near = _hops(adjacency.starts, adjacency.neighbours, near_end)
    far_end = int(random.choice(np.flatnonzero(near >= 0.7 * near.max())))
    order = np.lexsort((near, near - _hops(adjacency.starts, adjacency.neighbours, far_end)))
    taken = np.argmin(np.abs(np.cumsum(people[order]) - part * people.sum())) + 1
    side = np.zeros(adjacency.units, np.bool_)
    side[order[: min(taken, adjacency.units - 1)]] = True
    outside = ~side[adjacency.tails] & ~side[adjacency.neighbours]
    piece = adjacency.keeping(outside).pieces()
    return np.asarray(piece != np.argmax(np.bincount(piece, people * ~side)))


@kernel
def _hops(starts: Ints, neighbours: Ints, source: int) -> Ints:
    hops = np.full(len(starts) - 1, -1, np.int64)
    queue = np.zeros(len(hops), np.int64)
    queue[0], hops[source], listed = source, 0, 1
    for place in range(len(hops)):
        for other in neighbours[starts[queue[place]] : starts[queue[place] + 1]]:
            if hops[other] < 0:
                queue[listed], hops[other], listed = other, hops[queue[place]] + 1, listed + 1
    return hops
