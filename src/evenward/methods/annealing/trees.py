"""Random spanning trees: to redraw two districts as ReCom does, and to split one."""

from typing import NamedTuple

import numpy as np

from evenward.jit import kernel
from evenward.methods.annealing.dice import Dice, make_dice, roll
from evenward.methods.annealing.land import PEOPLE, SLACK, WEIGHT, Land, make_land
from evenward.model.arrays import Bools, Floats, Ints, offsets
from evenward.model.plan import Plan
from evenward.model.problem import Problem


class Grove(NamedTuple):
    """Scratch space. After `span`, `order` has parents first, and `below` sums each subtree."""

    order: Ints
    parent: Ints
    below: Floats
    edges: Ints
    in_tree: Bools
    inside: Bools


def make_grove(land: Land) -> Grove:
    units, edges = len(land.table), len(land.ends)
    ints = [np.zeros(size, np.int64) for size in (units, units, edges)]
    return Grove(
        ints[0],
        ints[1],
        np.zeros_like(land.table),
        ints[2],
        np.zeros(edges, np.bool_),
        np.zeros(units, np.bool_),
    )


@kernel
def span(land: Land, members: Ints, grove: Grove, dice: Dice) -> None:
    """Grow a random tree on these connected units, using edges inside a town before any between towns."""
    parent, edges, count = grove.parent, grove.edges, 0
    for unit in members:
        grove.inside[unit], parent[unit] = True, unit
    for unit in members:
        for entry in range(land.starts[unit], land.starts[unit + 1]):
            if grove.inside[land.neighbours[entry]] and unit < land.neighbours[entry]:
                other = roll(dice) % (count + 1)
                edges[count] = edges[other]
                edges[other] = land.edge[entry]
                count += 1
    for between_towns in range(2):
        for edge in edges[:count]:
            one, other = land.ends[edge, 0], land.ends[edge, 1]
            if (land.town[one] != land.town[other]) != between_towns:
                continue
            while parent[one] != one or parent[other] != other:
                parent[one], parent[other] = parent[parent[one]], parent[parent[other]]
                one, other = parent[one], parent[other]
            parent[one], grove.in_tree[edge] = other, one != other
    grove.order[0], parent[members[0]], listed = members[0], -1, 1
    for place in range(len(members)):
        unit = grove.order[place]
        grove.inside[unit] = False
        for column in range(land.table.shape[1]):
            grove.below[unit, column] = land.table[unit, column]
        for entry in range(land.starts[unit], land.starts[unit + 1]):
            if grove.in_tree[land.edge[entry]]:
                grove.in_tree[land.edge[entry]] = False
                grove.order[listed], parent[land.neighbours[entry]] = land.neighbours[entry], unit
                listed += 1
    for place in range(len(members) - 1, 0, -1):
        for column in range(land.table.shape[1]):
            grove.below[parent[grove.order[place]], column] += grove.below[grove.order[place], column]


@kernel
def redraw(land: Land, members: Ints, tries: int, grove: Grove, dice: Dice) -> tuple[Bools, float]:
    """Cut these units in two along a tree edge; return one side, and how far the two miss the window.

    A cut between towns is preferred. Trees are drawn until one has such a cut that fits, or `tries` run out.
    """
    side = np.zeros(len(members), np.bool_)
    best, best_miss = np.inf, np.inf
    for _ in range(tries):
        span(land, members, grove, dice)
        total, chosen = grove.below[members[0], PEOPLE], -1
        for unit in grove.order[1 : len(members)]:
            miss = 0.0
            for people in (grove.below[unit, PEOPLE], total - grove.below[unit, PEOPLE]):
                miss += max(0.0, land.least - people, people - land.most) ** 2
            splits_a_town = land.town[unit] >= 0 and land.town[unit] == land.town[grove.parent[unit]]
            cost = miss + 0.5 * splits_a_town + roll(dice) * 2.0**-64
            if cost < best:
                best, best_miss, chosen = cost, miss, unit
        if chosen >= 0:
            for unit in grove.order[1 : len(members)]:
                grove.inside[unit] = unit == chosen or grove.inside[grove.parent[unit]]
            for place in range(len(members)):
                side[place], grove.inside[members[place]] = grove.inside[members[place]], False
        if best < 0.5:
            break
    return side, best_miss


def split_connected(problem: Problem, plan: Plan, seed: int) -> Plan:
    """Split balanced districts into smaller ones that keep the rules, as far as random trees find a way."""
    land, labels, random = make_land(problem), plan.labels.copy(), np.random.default_rng(seed)
    grove, dice = make_grove(land), make_dice(random)
    covered = np.flatnonzero(labels >= 0)
    order = covered[np.argsort(labels[covered], kind="stable")]
    waiting = [(members, 0) for members in np.split(order, offsets(np.bincount(labels[covered]))[1:-1])]
    # Cheap as a tree is, a large district must not take the time of many.
    work = 2_000_000 + 10 * len(labels)
    for members, failures in waiting:
        if len(members) < 2 or failures > 30:
            continue
        work -= len(members) + 100
        if work < 0:
            break
        tops = _shed(land, random.permutation(members), grove, dice)[members]
        by_top = np.argsort(tops, kind="stable")
        pieces = np.split(members[by_top], np.flatnonzero(np.diff(tops[by_top])) + 1)
        waiting += [(piece, 0 if len(pieces) > 1 else failures + 1) for piece in pieces]
    for number, (members, _) in enumerate(waiting):
        labels[members] = number
    return Plan.from_labels(labels)


@kernel
def _shed(land: Land, members: Ints, grove: Grove, dice: Dice) -> Ints:
    """From the leaves up, cut off each subtree that is a district and leaves one. Return each unit's top."""
    span(land, members, grove, dice)
    below, parent, root = grove.below, grove.parent, members[0]
    left = below[root].copy()
    for unit in members:
        for column in range(len(left)):
            below[unit, column] = land.table[unit, column]
    for place in range(len(members) - 1, 0, -1):
        unit = grove.order[place]
        fits = (
            0 < below[unit, WEIGHT] < left[WEIGHT]
            and land.least <= below[unit, PEOPLE] <= left[PEOPLE] - land.least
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
    for unit in grove.order[: len(members)]:
        parent[unit] = unit if parent[unit] < 0 else parent[parent[unit]]
    return parent
