"""Coarser graphs, on which a district of many units changes shape in far fewer moves."""

import numpy as np

from evenward.methods.annealing.graph import PEOPLE, SLACK, WEIGHT, SearchGraph, a_member_of_each, contract
from evenward.model.arrays import Bools, Ints

#: In so many rounds, nodes that are each other's first choice pair up. Later rounds would add few pairs.
_MATCHING_ROUNDS = 6
#: Coarsening ends when a level keeps more than this part of the nodes.
_LEAST_SHRINKING = 0.93
#: Every node counts as this part of a mean node larger than it is, so that empty ones don't all merge first.
_SIZE_FLOOR = 0.2
#: Shares that differ by much less than this count as alike.
_ALIKE_SHARES = 0.15
#: A pair is at most this many times a mean node, so that a level's nodes stay of like size.
_LARGEST_PAIR = 3.5
#: Pairs are ranked with noise up to this factor, so that each run gets other nodes.
_NOISE = 1.5


def coarsen(
    graph: SearchGraph, labels: Ints, most_people: float, random: np.random.Generator, halt: Bools
) -> list[Ints]:
    """Return each unit's node at every level, from the units themselves to the coarsest.

    A node keeps within one label and one place of each kind, and merges only up to `most_people`.
    """
    levels = [np.arange(len(labels))]
    while len(graph.ends) and not halt[0]:
        merged = _match(graph, labels, most_people, random)
        if merged.max() + 1 > _LEAST_SHRINKING * len(merged):
            break
        graph, labels = contract(graph, merged), labels[a_member_of_each(merged)]
        levels.append(merged[levels[-1]])
    return levels


def _match(graph: SearchGraph, labels: Ints, most_people: float, random: np.random.Generator) -> Ints:
    """Pair up nodes by heavy-edge matching: small pairs with long borders and like shares go first."""
    nodes, table, (one, other) = len(labels), graph.table, graph.ends.T
    first_slack = table[:, SLACK : SLACK + 1].sum(axis=1)  # 0, if there is no rule on balance
    people, share = table[:, PEOPLE], first_slack * graph.share_scale / np.maximum(table[:, WEIGHT], 1)
    size = people + _SIZE_FLOOR * people.mean() + 1
    merit = graph.length / (size[one] + size[other]) / (_ALIKE_SHARES + np.abs(share[one] - share[other]))
    merit *= random.uniform(1, _NOISE, len(merit))
    allowed = (people[one] + people[other] <= most_people) & (
        size[one] + size[other] < _LARGEST_PAIR * size.mean()
    )
    for kept_apart in (labels, *graph.place.T):
        allowed &= kept_apart[one] == kept_apart[other]
    pairs = np.flatnonzero(allowed)
    pairs = pairs[np.argsort(-merit[pairs])]
    leader, single = np.arange(nodes), np.ones(nodes, np.bool_)
    for _ in range(_MATCHING_ROUNDS):
        choice, rank = np.full(nodes, len(pairs)), np.arange(len(pairs))
        np.minimum.at(choice, one[pairs], rank)
        np.minimum.at(choice, other[pairs], rank)
        agreed = pairs[(choice[one[pairs]] == rank) & (choice[other[pairs]] == rank)]
        leader[other[agreed]], single[one[agreed]], single[other[agreed]] = one[agreed], False, False
        pairs = pairs[single[one[pairs]] & single[other[pairs]]]
    return np.asarray((np.cumsum(leader == np.arange(nodes)) - 1)[leader])
