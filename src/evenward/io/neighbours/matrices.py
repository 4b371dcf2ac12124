"""Neighbours as a square of numbers, with ids on both sides, on one, or on neither."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from evenward.errors import warn
from evenward.io.neighbours.lists import from_lists, not_neighbours_error
from evenward.io.tables.ids import loose
from evenward.io.tables.source import Links
from evenward.io.text import blank, plain
from evenward.model.arrays import Floats

TRUTHS = {"true": 1, "false": 0, "yes": 1, "x": 1, "no": 0, "na": 0, "nan": 0}


def from_matrix(rows: Sequence[Sequence[Any]], source: str, ids: set[str]) -> Links | None:
    """Read the rows as a matrix of neighbours, or return None if they are no matrix.

    The rows are equally long. `ids` are the units' ids, loosely spelled.
    """
    rows = _labels_first(rows, ids)
    for header, body in ((rows[0], rows[1:]), ((), rows)):
        size, beside = len(body), len(rows[0]) - len(body)
        if size < 3 or beside not in (0, 1) or (values := _numbers([row[beside:] for row in body])) is None:
            continue
        if beside and header and loose(header[0]) in ids and not blank(header[-1]):
            continue  # That is a hub with all its neighbours, and no corner.
        left = [row[0] for row in body] if beside else []
        if beside and len(set(map(loose, left))) < size:
            continue
        # R leaves out the corner, puts an X before a number, and calls nameless columns V1, V2 and so on.
        top = [
            re.sub(r"^X(?=\d)", "", label) if isinstance(label, str) else label
            for label in header
            if not blank(label)
        ][-size:]
        order = {loose(name): at for at, name in enumerate(top)}
        if header and len(order) < size:
            continue
        if both := bool(left) and order.keys() == set(map(loose, left)):
            values = values[:, [order[loose(name)] for name in left]]
        linked = (values != 0) & ~np.eye(size, dtype=np.bool_)
        if not np.isin(values, (0, 1)).all():
            if both and linked.sum() == size * (size - 1):
                raise not_neighbours_error(source)
            if not both and ((linked != linked.T).any() or values.diagonal().any()):
                continue
        names = left or ([] if "v1" in order else top)
        if names:
            warn(f"{source}: read with a matrix, in which neighbours have a number other than 0.")
        units = names or list(range(1, size + 1))
        lists = {
            name: [units[at] for at in np.flatnonzero(row).tolist()]
            for name, row in zip(units, linked, strict=True)
        }
        return replace(from_lists(lists, source), size=size, positional=not names)
    return None


def _labels_first(rows: Sequence[Sequence[Any]], ids: set[str]) -> Sequence[Sequence[Any]]:
    """Return only the column of labels and the columns that it names, in that order.

    If no column holds the names of some others, the rows are returned as they are.
    """
    header, body = list(map(loose, rows[0])), rows[1:]
    for at, name in enumerate(header if 2 < len(body) < len(header) else ()):
        if (
            name not in ids
            and len(labels := {loose(row[at]) for row in body}) == len(body)
            and labels <= set(header)
        ):
            kept = [
                at,
                *(column for column, heading in enumerate(header) if heading in labels and column != at),
            ]
            return [[row[column] for column in kept] for row in rows]
    return rows


def _numbers(rows: Sequence[Sequence[Any]]) -> Floats | None:
    try:
        known = {
            cell: 0.0 if blank(cell) else float(TRUTHS.get(plain(cell), cell)) for cell in set().union(*rows)
        }
    except (ValueError, TypeError):
        return None
    return np.array([[known.get(cell, 0.0) for cell in row] for row in rows])
