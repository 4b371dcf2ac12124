"""Neighbours as a list of lists: pairs, units with their neighbours, row numbers, or a matrix."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from evenward.errors import InputError
from evenward.io.neighbours.lists import from_lists, from_pairs
from evenward.io.neighbours.matrices import from_matrix
from evenward.io.tables.ids import loose, loose_set
from evenward.io.tables.source import Links


def _is_list(item: object) -> bool:
    return isinstance(item, list | tuple)


def from_json_lists(lists: list[Any], source: str, ids: Collection[Any]) -> Links:
    """Read neighbours from a list of lists.

    It may hold pairs of ids; each id beside the list of its neighbours; or, as R's redist has them, a list of
    row numbers for each unit in turn.
    """
    if lists and all(_is_list(entry) and len(entry) == 2 and _is_list(entry[1]) for entry in lists):
        known = loose_set(ids)
        if not any(_is_list(unit) or loose(others) in known for unit, others in lists):  # Tuples can be ids.
            return from_pairs(
                [(unit, neighbour) for unit, others in lists for neighbour in others or [unit]], source
            )
    if len(lists) == len(ids):
        around = [entry if isinstance(entry, list) else [entry] for entry in lists]
        if all(type(other) is int for neighbours in around for other in neighbours):
            for first in (0, 1):
                arcs = {(row, other) for row, neighbours in enumerate(around, first) for other in neighbours}
                if arcs and all((other, row) in arcs and other != row for row, other in arcs):
                    return replace(
                        from_lists(dict(enumerate(around, first)), source), size=len(ids), positional=True
                    )
        if all(isinstance(entry, list | np.ndarray) for entry in lists) and (
            matrix := len(set(map(len, lists))) == 1 and from_matrix(lists, source, loose_set(ids))
        ):
            return matrix
    if len(lengths := {len(entry) for entry in lists if isinstance(entry, list | tuple)}) > 1 and lengths != {
        2,
        3,
    }:
        raise InputError(
            f"{source} is neither pairs of ids, nor a list of mutual neighbours for each of the "
            f"{len(ids):,} units. "
            'Write it like {"a": ["b", "c"], "b": ["a"]}.'
        )
    return from_pairs(lists, source)
