"""A plan in the middle of a search, with every total that a move changes."""

from typing import NamedTuple

import numpy as np

from evenward.methods.annealing.land import CUTS, MOVED, PEOPLE, SPLITS, Land
from evenward.methods.annealing.shapes import Trail, best_centre
from evenward.model.arrays import Bools, Floats, Ints

#: The entries of `State.counters`.
FREE_SLOTS, CHANGED = range(2)


class State(NamedTuple):
    """`best` is the best valid plan so far, and differs from `labels` only at the units in `changed`."""

    labels: Ints
    sums: Floats  # by district, the columns of the table
    size: Ints
    centre: Ints
    beyond: Ints  # by district: its units outside the radius
    sternness: Floats  # by district: how dearly it pays for breaking a rule
    score: Floats
    covers: Floats
    spoils: Ints
    border: Ints  # the cut edges, then free space
    border_place: Ints
    in_town: Ints  # by town and district: how many units
    squares: Ints  # by town: the sum of those counts' squares, which is largest when it is whole
    totals: Floats  # CUTS, SPLITS and MOVED
    prices: Floats
    free_slots: Ints
    pinned: Bools  # the unit was found to hold its district together, and its neighbours have not moved
    best: Ints
    best_cover: Floats
    changed: Ints
    is_changed: Bools
    counters: Ints
    trail: Trail


def make_state(land: Land, labels: Ints, slots: int) -> State:
    units, labels = len(labels), labels.copy()
    size = np.bincount(labels, minlength=slots)
    sums = np.column_stack([np.bincount(labels, column, slots) for column in land.table.T])
    cut = np.flatnonzero(labels[land.ends[:, 0]] != labels[land.ends[:, 1]])
    border, border_place = np.zeros(len(land.ends) + 1, np.int64), np.zeros(len(land.ends), np.int64)
    border[: len(cut)], border_place[cut] = cut, np.arange(len(cut))
    in_town = np.zeros((len(land.town_size), slots), np.int64)
    np.add.at(in_town, (land.town[land.town >= 0], labels[land.town >= 0]), 1)
    squares, totals = (in_town**2).sum(axis=1), np.zeros(3)
    totals[CUTS], totals[SPLITS] = len(cut), np.count_nonzero(squares < land.town_size**2)
    totals[MOVED] = land.table[(land.home >= 0) & (land.home != labels), PEOPLE].sum()
    free_slots, empty = np.zeros(slots, np.int64), np.flatnonzero(size[1:] == 0) + 1
    free_slots[: len(empty)] = empty

    trail = Trail(*(np.zeros(size, np.int64) for size in (units, units, 1, units, units)))
    centre, beyond = np.zeros(slots, np.int64), np.where(land.radius, size, 0)
    beyond[0] *= land.whole
    for unit in range(units if land.radius else 0):
        district = int(labels[unit])
        if beyond[district]:
            found = best_centre(land, labels, unit, district, int(size[district]), trail)
            if found[1] < beyond[district]:
                centre[district], beyond[district] = found
    return State(
        labels=labels,
        sums=np.ascontiguousarray(sums),
        size=size,
        centre=centre,
        beyond=beyond,
        sternness=np.ones(slots),
        score=np.zeros(slots),
        covers=np.zeros(slots),
        spoils=np.zeros(slots, np.int64),
        border=border,
        border_place=border_place,
        in_town=in_town,
        squares=squares,
        totals=totals,
        prices=np.zeros(3),
        free_slots=free_slots,
        pinned=np.zeros(units, np.bool_),
        best=labels.copy(),
        best_cover=np.full(1, -1.0),
        changed=np.zeros(units, np.int64),
        is_changed=np.zeros(units, np.bool_),
        counters=np.array([len(empty), 0]),
        trail=trail,
    )
