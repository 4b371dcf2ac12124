"""Recombination: merge two neighbouring districts, and cut them apart along a random tree."""

import numpy as np

from evenward.methods.annealing.dice import make_dice
from evenward.methods.annealing.land import PEOPLE, Land
from evenward.methods.annealing.trees import make_grove, redraw
from evenward.model.arrays import Bools, Ints

_TRIES = 12


def recombine(
    land: Land, labels: Ints, rounds: int, random: np.random.Generator, halt: Bools, *, mending: bool
) -> Ints:
    """Redraw about `rounds` pairs for each district, never leaving a pair further from the window.

    When `mending`, only pairs with a district outside the window are redrawn. Where there are towns,
    no step splits more of them.
    """
    labels, grove, dice = labels.copy(), make_grove(land), make_dice(random)
    order = np.argsort(labels, kind="stable")
    members = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
    in_town = np.zeros((len(land.town_size) + 1, len(members)), np.int64)  # The last row is for no town.
    np.add.at(in_town, (land.town, labels), 1)

    def miss(units: Ints) -> float:
        people = land.table[units, PEOPLE].sum()
        return float(max(0.0, land.least - people, people - land.most) ** 2)

    def splits(counts: Ints) -> float:
        parts = np.count_nonzero(counts[:-1], axis=1)
        return float(np.count_nonzero(parts > 1) + 0.01 * parts.sum())

    for _ in range(rounds):
        ends = land.ends[labels[land.ends[:, 0]] != labels[land.ends[:, 1]]]
        if mending:
            wrong = np.array([miss(units) > 0 for units in members])
            ends = ends[wrong[labels[ends]].any(axis=1)]
        for edge in random.permutation(len(ends))[: len(members)]:
            one, other = labels[ends[edge]]
            if halt[0]:
                return labels
            if one == other:
                continue
            both, before = np.append(members[one], members[other]), miss(members[one]) + miss(members[other])
            side, after = redraw(land, both, _TRIES, grove, dice)
            if after > before * (1 + 1e-9):
                continue
            if len(land.town_size):
                counts = in_town.copy()
                for district, units in ((one, both[side]), (other, both[~side])):
                    counts[:, district] = np.bincount(land.town[units] % len(counts), minlength=len(counts))
                if before == 0 and splits(counts) > splits(in_town):
                    continue
                in_town = counts
            members[one], members[other] = both[side], both[~side]
            labels[members[one]], labels[members[other]] = one, other
    return labels
