"""Neighbour lists: a JSON object of lists, a table of edges, or the same in memory."""

from collections.abc import Hashable, Iterable, Mapping
from itertools import chain
from typing import Any

import numpy as np

from evenward.errors import InputError, counted, shorten, some, warn
from evenward.io.tables.delimited import Rows, header_row
from evenward.io.tables.ids import UNKNOWN, Matches, match
from evenward.io.tables.source import Links
from evenward.io.text import blank, plain
from evenward.model.arrays import offsets, owners
from evenward.model.region import Graph

_ENDS = [
    ("from", "to"),
    ("source", "target"),
    ("u", "v"),
    ("src", "dst"),
    ("focal", "neighbor"),
    ("id1", "id2"),
]


def from_lists(lists: Mapping[Any, Any], source: str) -> Links:
    for unit, others in lists.items():
        if not isinstance(others, list) and (isinstance(others, str) or not isinstance(others, Iterable)):
            raise InputError(
                f"{source}: the entry for {shorten(unit)} is not a list of neighbours. "
                'Write the file like {"a": ["b", "c"], "b": ["a"]}.'
            )
    around = [others if isinstance(others, list) else list(others) for others in lists.values()]
    tails = owners(offsets(np.fromiter(map(len, around), np.int64, len(around))))
    return Links(source, [*lists, *chain.from_iterable(around)], tails, len(lists) + np.arange(len(tails)))


def from_pairs(pairs: Iterable[Any], source: str, *, maybe_header: bool = False) -> Links:
    names: list[Any] = []
    for pair in pairs:
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) < 2:
            raise InputError(f"{source}: {shorten(pair)} is not a pair of ids. Give each edge as two ids.")
        names += (pair[0], pair[1])
    return Links(source, names, np.arange(0, len(names), 2), np.arange(1, len(names), 2), maybe_header)


def from_rows(rows: Rows) -> Links:
    """An edge a row, with or without a header. Rows of uneven length list a unit, then its neighbours."""
    if not rows.cells:
        raise InputError(f"{rows.source} is empty. Give it a header such as from,to and then an edge a row.")
    top = header_row(rows, list(chain.from_iterable(_ENDS[:2])))
    while (
        top
        and sum(not blank(cell) for cell in rows.cells[top - 1]) > 1
        and plain(rows.cells[top][0]) not in ("from", "source")
    ):
        top -= 1
    header, body = [plain(cell) for cell in rows.cells[top]], rows.cells[top:]
    for ends in _ENDS:
        if set(ends) <= set(header):
            one, other = map(header.index, ends)
            padded = [
                (*row, *[""] * len(header)) if len(row) < len(header) else row
                for row in body[1:]
                if row != body[0]
            ]
            return from_pairs(
                [(row[one], row[other]) for row in padded if not blank(row[other])], rows.source
            )
    if not header[0]:  # pandas writes its row numbers under an empty name.
        body = [row[1:] for row in body]
    filled = [[cell for cell in row if not blank(cell)] for row in body]
    if len({len(row) for row in filled if len(row) > 1}) > 1 and not any(
        str(row[-1]).endswith("}") for row in filled
    ):
        return from_pairs(
            [(row[0], cell) for row in filled for cell in row[1:]], rows.source, maybe_header=True
        )
    if not any(len(row) > 1 for row in filled):
        raise InputError(f"{rows.source} has one column. Give each edge a row with the ids of its two units.")
    return from_pairs([row for row in filled if len(row) > 1], rows.source, maybe_header=True)


def from_gal(text: str, source: str) -> Links:
    """GeoDa's and PySAL's format: a header, then each unit's id, its number of neighbours, and those."""
    header, *lines = text.strip().splitlines() or [""]
    words, place = " ".join(lines).split(), 0
    lists: dict[str, list[str]] = {}
    while place + 1 < len(words) and words[place + 1].isdecimal() and len(words[place + 1]) < 10:
        size = int(words[place + 1])
        lists[words[place]] = words[place + 2 : place + 2 + size]
        place += 2 + size
    if place != len(words) or str(len(lists)) not in header.split()[:2]:
        raise InputError(
            f"{source} is not a whole GAL file: its counts don't match its lists. Export it again."
        )
    return from_lists(lists, source)


def build_graph(ids: list[Hashable], links: Links, table: str) -> tuple[Graph, Matches]:
    """The graph on these units. Names that are no unit are dropped, with one warning."""
    matches = match({unit: place for place, unit in enumerate(ids)}, links.names, links.source)
    units, unknown = matches.units, matches.unknown
    if links.maybe_header and (units[:2] == UNKNOWN).all():
        unknown = [name for name in unknown if name not in links.names[:2]]
    if unknown and (units == UNKNOWN).all():
        raise InputError(
            f"{links.source} names none of the units in {table}: it has ids like {some(unknown, 2)}, and the "
            f"table like {some(ids, 2)}. Name the column that matches with `id=`, or give the right file."
        )
    named = np.zeros(len(ids), np.bool_)
    named[units[units != UNKNOWN]] = True
    absent = [ids[unit] for unit in np.flatnonzero(~named).tolist()]
    notes = (
        [f"dropped {counted(len(unknown), 'id')} with no unit in {table} ({some(unknown)})"]
        if unknown
        else []
    )
    notes += [f"no neighbours for {counted(len(absent), 'unit')} ({some(absent)})"] if absent else []
    if notes:
        warn(f"{links.source}: {'; '.join(notes)}.")
    tails, heads = units[links.tails], units[links.heads]
    real = (tails != UNKNOWN) & (heads != UNKNOWN)
    return Graph.from_pairs(len(ids), tails[real], heads[real]), matches
