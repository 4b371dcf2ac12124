"""Group counties into as many connected clusters as can be, each with the people for whole districts.

A step merges a few neighbouring clusters, and cuts up a random spanning tree of them. A county here is one
connected piece of a place, or a unit that is in none.
"""

from typing import NamedTuple

import numpy as np

from evenward.jit import inlined, kernel
from evenward.methods.annealing.random_state import RandomState, below, log_uniform, random_bits
from evenward.model.arrays import Floats, Ints

#: A step merges at most so many clusters.
_MOST_MERGED = 4
#: A subtree that would make a cluster is passed over once in so many times.
_PASSING = 8
#: A cluster is worth this much more, times the square of its part of the counties. New clusters are easier to
#: find in one large rest than in several.
_LOPSIDED = 0.5
#: The columns of `Counties.sums`.
_PEOPLE, _UNITS = range(2)


class Counties(NamedTuple):
    """A graph of counties, and what a district may hold.

    `sums` has each county's people and units. `broken` numbers the places that are in several counties, and
    is −1 for the others. A cluster's key is the exclusive or of its counties' `keys`. `seats` is by island,
    and `open` lists the counties of those that have several. A cluster needs a `margin` of people for each
    district after its first, or it could hardly be carved.
    """

    starts: Ints
    neighbours: Ints
    sums: Floats
    broken: Ints
    keys: Ints
    island: Ints
    seats: Ints
    open: Ints
    least: float
    most: float
    margin: float


class Losses(NamedTuple):
    """The clusters that were found to need more pieces than they should: their sorted keys, and how many."""

    keys: Ints
    pieces: Floats


@inlined
def seat_range(counties: Counties, people: float, units: float) -> tuple[int, int]:
    """Return the fewest and the most districts that a cluster could hold."""
    margin = counties.margin
    fewest = np.ceil((people - margin) / max(counties.most - margin, 1.0))
    most = np.floor((people + margin) / (counties.least + margin)) if counties.least else units
    return int(max(fewest, 1.0)), int(min(most, units))


@inlined
def _judge(
    counties: Counties, losses: Losses, labels: Ints, members: Ints, cluster: int, marks: Ints
) -> tuple[float, int, int]:
    """Return a cluster's worth, in pieces saved; and its fewest and most districts."""
    people, units, key, size, worth = 0.0, 0.0, 0, 0, 1.0
    marks[-1] += 1
    for county in members:
        if labels[county] == cluster:
            people, units = people + counties.sums[county, _PEOPLE], units + counties.sums[county, _UNITS]
            key, size, place = key ^ counties.keys[county], size + 1, counties.broken[county]
            if place >= 0 and marks[place] != marks[-1]:
                marks[place], worth = marks[-1], worth - 1
    at = np.searchsorted(losses.keys, key)
    if at < len(losses.keys) and losses.keys[at] == key:
        worth -= losses.pieces[at]
    fewest, most = seat_range(counties, people, units)
    return worth + _LOPSIDED * (size / len(labels)) ** 2, fewest, most


@inlined
def _merge(
    counties: Counties, labels: Ints, chosen: Ints, members: Ints, stream: RandomState
) -> tuple[int, int]:
    """Choose some clusters that touch, and list their counties. Return the numbers of both."""
    bits, count, size = random_bits(stream), 0, 0
    wanted = max(2, (bits & 255) % (_MOST_MERGED + 1))
    cluster = labels[counties.open[below(bits, len(counties.open))]]
    while cluster >= 0:
        chosen[count], count = cluster, count + 1
        for county in range(len(labels)):
            if labels[county] == cluster:
                members[size], size = county, size + 1
        cluster, met = -1, 0
        for county in members[: size * (count < wanted)]:
            for entry in range(counties.starts[county], counties.starts[county + 1]):
                other, new = labels[counties.neighbours[entry]], True
                for taken in chosen[:count]:
                    new = new and other != taken
                met += new
                if new and below(random_bits(stream), met) == 0:
                    cluster = other
    return count, size


@inlined
def _grow_tree(
    counties: Counties, members: Ints, order: Ints, parent: Ints, edges: Ints, stream: RandomState
) -> None:
    """Grow a random tree from a random county. `order` gets parents first. Outside it, `parent` is −1."""
    for county in members:
        parent[county] = -2
    county, listed, waiting = members[below(random_bits(stream), len(members))], 0, 0
    parent[county] = county
    while True:
        order[listed], listed = county, listed + 1
        if listed == len(members):
            return
        for entry in range(counties.starts[county], counties.starts[county + 1]):
            if parent[counties.neighbours[entry]] == -2:
                edges[waiting, 0], edges[waiting, 1], waiting = (
                    county,
                    counties.neighbours[entry],
                    waiting + 1,
                )
        while parent[county] != -2:
            # A recent edge is likelier, as a bushy tree has few subtrees of middling size.
            at = max(below(random_bits(stream), waiting), below(random_bits(stream), waiting))
            tail, county, waiting = edges[at, 0], edges[at, 1], waiting - 1
            edges[at, 0], edges[at, 1] = edges[waiting, 0], edges[waiting, 1]
        parent[county] = tail


@kernel
def regroup(
    counties: Counties, losses: Losses, labels: Ints, steps: int, heat: float, stream: RandomState
) -> Ints:
    """Take steps by the Metropolis rule at this `heat`, and return the best labels that were met.

    A cluster's label is one of its counties. The given `labels` become the last.
    """
    nodes = len(labels)
    members, order, chosen = np.arange(nodes), np.zeros(nodes, np.int64), np.zeros(_MOST_MERGED, np.int64)
    parent, edges = np.full(nodes, -1), np.zeros((len(counties.neighbours) + 1, 2), np.int64)
    trial, tops, best = labels.copy(), np.zeros(nodes, np.int64), labels.copy()
    below_it, marks = np.zeros((nodes, 2)), np.zeros(nodes + 1, np.int64)
    worth, ranges = np.zeros(nodes), np.zeros((nodes, 2), np.int64)
    # By island: its seats over its clusters' fewest, and under their most.
    spare = np.column_stack((counties.seats, -counties.seats))
    for cluster in range(nodes):
        if labels[cluster] == cluster:
            worth[cluster], fewest, most = _judge(counties, losses, labels, members, cluster, marks)
            ranges[cluster, 0], ranges[cluster, 1] = fewest, most
            spare[counties.island[cluster], 0] -= fewest
            spare[counties.island[cluster], 1] += most
    gain = best_gain = 0.0
    for _ in range(steps):
        count, size = _merge(counties, labels, chosen, members, stream)
        island, change, people, units = counties.island[members[0]], 0.0, 0.0, 0.0
        over, under = spare[island, 0], spare[island, 1]
        for cluster in chosen[:count]:
            change, over, under = (
                change - worth[cluster],
                over + ranges[cluster, 0],
                under - ranges[cluster, 1],
            )
        for county in members[:size]:
            below_it[county, 0], below_it[county, 1] = counties.sums[county, 0], counties.sums[county, 1]
            people, units = people + below_it[county, _PEOPLE], units + below_it[county, _UNITS]

        # From the leaves up, cut off each subtree that is a cluster and leaves one behind.
        _grow_tree(counties, members[:size], order, parent, edges, stream)
        tops[0], made = order[0], 1
        for at in range(size - 1, 0, -1):
            county = order[at]
            held, own = below_it[county, _PEOPLE], below_it[county, _UNITS]
            fewest, most = seat_range(counties, held, own)
            cut = fewest <= most and random_bits(stream) % _PASSING > 0
            if cut:
                rest = seat_range(counties, people - held, units - own)
                cut = rest[0] <= rest[1] and fewest + rest[0] <= over and under + most + rest[1] >= 0
            if cut:
                people, units, over, under = people - held, units - own, over - fewest, under + most
                parent[county], tops[made], made = county, county, made + 1
            else:
                below_it[parent[county], _PEOPLE] += held
                below_it[parent[county], _UNITS] += own
        for county in order[:size]:
            trial[county] = county if parent[county] == county else trial[parent[county]]
        for county in order[:size]:
            parent[county] = -1

        fewest, most = seat_range(counties, people, units)
        if not (fewest <= most and fewest <= over and under + most >= 0):
            continue
        for cluster in tops[:made]:
            change += _judge(counties, losses, trial, members[:size], cluster, marks)[0]
        if change < heat * log_uniform(random_bits(stream)):
            continue
        for county in members[:size]:
            labels[county] = trial[county]
        spare[island, 0], spare[island, 1], gain = over - fewest, under + most, gain + change
        for cluster in tops[:made]:
            worth[cluster], fewest, most = _judge(counties, losses, labels, members[:size], cluster, marks)
            ranges[cluster, 0], ranges[cluster, 1] = fewest, most
        if gain > best_gain + 1e-9:
            best_gain = gain
            for county in range(nodes):
                best[county] = labels[county]
    return best
