"""Neighbours in a table: pairs in two of its columns, lists along its rows or in a cell, or a matrix."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import Any

import numpy as np

from evenward.errors import InputError, shorten, some, warn
from evenward.io.neighbours.candidates import ALONG, SAMPLE, fitting_readings, lists_in, pairs_in, readings_of
from evenward.io.neighbours.edge_rows import (
    AMOUNTS,
    Body,
    neighbouring_rows,
    rows_with_a_border,
    warn_of_zeros,
)
from evenward.io.neighbours.matrices import from_matrix
from evenward.io.readings import only_reading
from evenward.io.tables.delimited import Rows, header_row
from evenward.io.tables.ids import as_text, loose, loose_set
from evenward.io.tables.source import Links
from evenward.io.text import blank, plain

_ENDS = [
    ("from", "to"),
    ("source", "target"),
    ("u", "v"),
    ("src", "dst"),
    ("focal", "neighbor"),
    ("id1", "id2"),
]


def possible_ids(rows: Body) -> list[Any]:
    """Return the cells that may be ids, by which to find the units' id column before the layout is known."""
    return [*{cell for row in rows for cell in row if isinstance(cell, str | int | float)}]


def from_rows(rows: Rows, ids: Collection[Any], columns: Sequence[str] = ()) -> Links:
    if not rows.cells:
        raise InputError(f"{rows.source} is empty. Give it a header such as from,to and then an edge a row.")
    top = header_row(rows, columns or list(chain.from_iterable(_ENDS[:2])))
    while (
        top
        and not columns
        and sum(not blank(cell) for cell in rows.cells[top - 1]) > 1
        and plain(rows.cells[top][0]) not in ("from", "source")
    ):
        top -= 1
    source, width = rows.source, max(map(len, rows.cells[top:]))
    body: Body
    first, *body = [
        row if len(row) == width else (*row, *[""] * (width - len(row))) for row in rows.cells[top:]
    ]
    header = [plain(cell) for cell in first]
    if width < 2:
        raise InputError(f"{source} has one column. Give each edge a row with the ids of its two units.")
    known = cache(lambda: loose_set(ids))
    ends = _named_ends(header, columns, source)
    named = max((at for at, name in enumerate(header) if name), default=0) + 1
    if ends and not columns and any(not blank(cell) for row in body for cell in row[named:]):
        ends = None  # The rows are longer than their header.
    if ends:
        body = rows_with_a_border(
            neighbouring_rows([row for row in body if row != first], header, ends, len(ids), source),
            header,
            source,
        )
        warn_of_zeros(body, header, ends, source)
        return (
            lists_in(body, *ends, source, ids)
            if _holds_lists(body, ends[1])
            else pairs_in(body, *ends, source)
        )
    if header == ["", "0", "1"]:  # A frame of pairs, as pandas writes it.
        return pairs_in(body, 1, 2, source)
    if width == 2 and not (_holds_lists(body, 0) or _holds_lists(body, 1)):
        numbered = header == ["0", "1"] and {"0", "1"} <= known() and _is_numbered_header(body, source)
        if numbered or "" in header[:1]:
            return pairs_in(body, 0, 1, source)
        return replace(pairs_in([first, *body], 0, 1, source), maybe_header=True)
    if matrix := from_matrix([first, *body], source, known()):
        return matrix
    headed = known().isdisjoint(map(loose, first)) and any(
        re.search(r"[^\W\d]", heading) for heading in header
    )
    body = (
        rows_with_a_border([row for row in body if row != first], header, source)
        if headed
        else [first, *body]
    )
    body = neighbouring_rows(body, header if headed else [""] * width, (), len(ids), source)
    titles = [
        shorten(name) if headed and not blank(name) else f"column {at + 1}" for at, name in enumerate(first)
    ]
    # pandas writes its row numbers under an empty name.
    passed = [
        at for at in range(width) if headed and (AMOUNTS.fullmatch(header[at]) or not (at or header[0]))
    ]
    useful = [at for at in range(width) if at not in passed and _may_hold_ids(body, at)]
    # Where no column holds the ids, the numbers may be those of the rows.
    for names in (known(), set(map(str, range(len(ids) + 1)))):
        readings = dict(readings_of(body, useful, titles, source, names))
        if fitting := fitting_readings(readings, names):
            remedy = "Name the two columns with `adjacency_columns=`."
            only_pairs = sum(map(bool, header)) == 2 and not any(_holds_lists(body, at) for at in useful)
            is_plain = only_pairs or ALONG in fitting
            return only_reading(
                source, fitting, lambda reading: reading.edges, remedy, say=not is_plain
            ).links
    one, other = useful[:2] if len(useful) > 1 else (0, 1)
    return pairs_in(body, one, other, source)


def _is_numbered_header(body: Body, source: str) -> bool:
    """Return whether a first row of 0 and 1 is the header that pandas writes, though it could be an edge."""
    arcs = {(as_text(one), as_text(other)) for one, other in body}
    if ("0", "1") in arcs or ("1", "0") in arcs:
        return False  # It makes no difference.
    if arcs and all((other, one) in arcs for one, other in arcs):
        warn(f"{source}: read its first row, 0 and 1, as a header, as all the edges are listed both ways.")
        return True
    warn(f"{source}: read its first row, 0 and 1, as an edge. If it is a header, change it to from,to.")
    return False


def _named_ends(header: list[str], columns: Sequence[str], source: str) -> tuple[int, int] | None:
    if columns:
        numbered = [f"{at + 1}" for at in range(len(header))]
        names = header if set(map(plain, columns)) <= set(header) else numbered
        if len(columns) != 2 or not set(map(plain, columns)) <= set(names):
            raise InputError(
                f"`adjacency_columns=` is {some(columns)}. Give two of the columns of {source}, by name or "
                f"by number from 1: {some(header, 20)}."
            )
        return names.index(plain(columns[0])), names.index(plain(columns[1]))
    return next(
        ((header.index(one), header.index(other)) for one, other in _ENDS if {one, other} <= set(header)),
        None,
    )


def _holds_lists(body: Body, column: int) -> bool:
    return any(
        isinstance(cell, list | tuple | np.ndarray)
        or (isinstance(cell, str) and re.search(r"[,;|\s\[]", cell.strip()))
        for cell in (row[column] for row in body[:SAMPLE])
    )


def _may_hold_ids(body: Body, column: int) -> bool:
    """Return whether a column may hold ids.

    One that is the same in every row, as a weight may be, does not; but the first column may name a hub.
    """
    cells = [as_text(row[column]) for row in body]
    return len(cells) < 3 or len(set(cells)) > 1 or column == 0
