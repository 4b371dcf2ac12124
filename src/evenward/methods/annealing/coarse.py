"""Coarser copies of the land, on which a district of many units changes shape in far fewer moves."""

import numpy as np

from evenward.methods.annealing.land import PEOPLE, SLACK, WEIGHT, Land
from evenward.model.arrays import Ints, offsets

_HANDSHAKES = 6


def coarsen(land: Land, labels: Ints, random: np.random.Generator) -> tuple[Land, Ints]:
    """Merge pairs of neighbours; return the new land, and each unit's place in it.

    A pair shares its district, town and home, and parallel edges stay, so a plan there has the same
    totals here. Small pairs with long borders and like leans go first.
    """
    units, table = len(labels), land.table
    keys, border = np.unique(land.ends.min(axis=1) * units + land.ends.max(axis=1), return_counts=True)
    one, other = np.divmod(keys, units)
    lean = table[:, SLACK] * land.steep / np.maximum(table[:, WEIGHT], 1)
    size = table[:, PEOPLE] + 0.2 * table[:, PEOPLE].mean() + 1
    merit = (
        border
        / (size[one] + size[other])
        / (0.15 + np.abs(lean[one] - lean[other]))
        * random.uniform(1, 1.3, len(keys))
    )
    alike = (
        (labels[one] == labels[other])
        & (land.town[one] == land.town[other])
        & (land.home[one] == land.home[other])
    )
    pairs = np.flatnonzero(alike & (size[one] + size[other] < 3.5 * size.mean()))
    pairs = pairs[np.argsort(-merit[pairs], kind="stable")]
    leader, single = np.arange(units), np.ones(units, np.bool_)
    for _ in range(_HANDSHAKES):
        choice, rank = np.full(units, len(pairs)), np.arange(len(pairs))
        np.minimum.at(choice, one[pairs], rank)
        np.minimum.at(choice, other[pairs], rank)
        agreed = pairs[(choice[one[pairs]] == rank) & (choice[other[pairs]] == rank)]
        leader[other[agreed]], single[one[agreed]], single[other[agreed]] = one[agreed], False, False
        pairs = pairs[single[one[pairs]] & single[other[pairs]]]

    leaders, place = np.unique(leader, return_inverse=True)
    ends = place[land.ends]
    ends = ends[ends[:, 0] != ends[:, 1]]
    order, town = np.argsort(ends.ravel(), kind="stable"), land.town[leaders]
    coarse = land._replace(
        starts=offsets(np.bincount(ends.ravel(), minlength=len(leaders))),
        neighbours=ends[:, ::-1].ravel()[order],
        edge=order // 2,
        ends=ends,
        table=np.column_stack([np.bincount(place, column) for column in table.T]),
        town=town,
        town_size=np.bincount(town[town >= 0]),
        home=land.home[leaders],
    )
    return coarse, place
