"""Check that a graph can plausibly be the map of its units."""

from collections.abc import Sequence

import numpy as np

from evenward.errors import InputError, some
from evenward.model.arrays import Bools
from evenward.model.region import Graph

#: Among fewer units than this, most may well be alone.
_FEW = 8


def require_plausible(alone: Bools, ids: Sequence[object], source: str, remedy: str) -> None:
    if len(ids) >= _FEW and 2 * alone.sum() > len(ids):
        names = [ids[unit] for unit in np.flatnonzero(alone).tolist()]
        raise InputError(
            f"{source} leaves {len(names):,} of the {len(ids):,} units with no neighbour ({some(names, 3)}), "
            f"so it can hardly be their map. {remedy}"
        )


def off_the_largest_piece(graph: Graph) -> Bools:
    piece = graph.pieces()
    return np.asarray(piece != np.argmax(np.bincount(piece)))
