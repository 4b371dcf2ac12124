"""Neighbour lists: lists, pairs, and the formats that only hold those."""

import re
from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from io import BytesIO
from itertools import chain
from numbers import Number
from typing import Any

import numpy as np

from evenward.errors import InputError, counted, shorten, some, warn
from evenward.io.plausibility import off_the_largest_piece, require_plausible
from evenward.io.tables.ids import UNKNOWN, Matches, match
from evenward.io.tables.source import Links
from evenward.io.text import blank
from evenward.model.arrays import offsets, owners
from evenward.model.region import Graph


def from_lists(lists: Mapping[Any, Any], source: str) -> Links:
    for unit, others in lists.items():
        if not isinstance(others, list) and (isinstance(others, str) or not isinstance(others, Iterable)):
            raise InputError(
                f"{source}: the entry for {shorten(unit)} is not a list of neighbours. "
                'Write the file like {"a": ["b", "c"], "b": ["a"]}.'
            )
    around = [others if isinstance(others, list) else _listed(others) for others in lists.values()]
    if len(lists) > 3 and all(isinstance(row, Mapping) and len(row) == len(lists) for row in lists.values()):
        _refuse_distances(lists, around, source)
    tails = owners(offsets(np.fromiter(map(len, around), np.int64, len(around))))
    return Links(source, [*lists, *chain.from_iterable(around)], tails, len(lists) + np.arange(len(tails)))


def _listed(others: Iterable[Any]) -> list[Any]:
    """Return one unit's neighbours as a list.

    A mapping may be a matrix's row, in which 0 and blanks are no neighbours. If all its values are None, its
    keys are the neighbours.
    """
    if not isinstance(others, Mapping) or all(value is None for value in others.values()):
        return list(others)
    return [
        other
        for other, value in others.items()
        if not (blank(value) or (isinstance(value, Number | np.bool_) and not value))
    ]


def _refuse_distances(lists: Mapping[Any, Any], around: list[list[Any]], source: str) -> None:
    numbers = {value for row in lists.values() for value in row.values() if isinstance(value, Number)}
    if min(map(len, around)) >= len(lists) - 1 and len(numbers) > 2:
        raise not_neighbours_error(source)


def not_neighbours_error(source: str) -> InputError:
    return InputError(
        f"{source} is a matrix, but not one of neighbours. Give 1 for each pair of them, and 0 elsewhere."
    )


def from_pairs(pairs: Iterable[Any], source: str, *, maybe_header: bool = False) -> Links:
    names: list[Any] = []
    for pair in pairs:
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) < 2:
            raise InputError(f"{source}: {shorten(pair)} is not a pair of ids. Give each edge as two ids.")
        names += (pair[0], pair[1])
    return Links(source, names, np.arange(0, len(names), 2), np.arange(1, len(names), 2), maybe_header)


def from_gal(text: str, source: str) -> Links:
    """Read GAL, the format of GeoDa and PySAL.

    It has a header, then each unit's id, its number of neighbours, and those neighbours.
    """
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
    return replace(from_lists(lists, source), size=len(lists))


def from_gwt(text: str, source: str) -> Links:
    """Read GWT, GeoDa's other format.

    It has a header with the number of units, then two ids and a distance on each line.
    """
    header, *rows = [line.split() for line in text.splitlines() if line.strip()] or [[]]
    size = header[len(header) > 1] if header else ""
    if not (size.isdecimal() and len(size) < 10) or len(header) == 3 or any(len(row) != 3 for row in rows):
        raise InputError(
            f"{source} is not a GWT file: after its header, each line has two ids and a weight. Export it "
            "again."
        )
    if zeros := sum(one != other and not weight.strip("0.") for one, other, weight in rows):
        warn(
            f"{source}: kept {counted(zeros, 'pair')} of weight 0, as a distance. Delete any that are no "
            "neighbours."
        )
    return replace(from_pairs(rows, source), size=int(size))


def from_unmarked_weights(text: str, suffix: str, source: str) -> Links | None:
    """Read a GAL or GWT file that has another extension.

    Returns None unless the text has the header of one and is whole.
    """
    if suffix not in (".gal", ".gwt") and re.match(r"\s*(\d+|0 +\d+( +\S+){2})[ \t]*[\r\n]", text):
        for kind, reader in (("GAL", from_gal), ("GWT", from_gwt)):
            with suppress(InputError):
                links = reader(text, source)
                warn(f"{source}: read as a {kind} file.")
                return links
    return None


def from_matrix_market(text: str, source: str) -> Links:
    from scipy.io import mminfo, mmread
    from scipy.sparse import coo_array

    try:
        rows, columns, entries, *_ = mminfo(BytesIO(text.encode()))
        if rows != columns or entries > len(text):
            raise ValueError("it is not square, or is cut short")
        matrix = coo_array(mmread(BytesIO(text.encode())))
    except (ValueError, RuntimeError, OverflowError) as error:
        raise InputError(
            f"{source} is no matrix of neighbours ({shorten(error)}). Export it again."
        ) from None
    ends = np.column_stack([matrix.row, matrix.col])[matrix.data != 0] + 1
    return replace(from_pairs([[1, 1], *ends.tolist()], source), size=rows, positional=True)


def build_graph(
    ids: list[Hashable],
    links: Links,
    table: str,
    *,
    doubted: bool = False,
    from_file: bool = False,
    last: bool = True,
) -> tuple[Graph, Matches]:
    """Return the graph on these units. Names that are no unit are dropped, with one warning.

    Links that are `doubted`, as they are not the units' own, must be plausible if they are `from_file`,
    or name strangers.
    Their pieces are warned of only if they are the `last` links to be made.
    """
    matches = match(ids, links.names, links.source)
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
    tails, heads = units[links.tails], units[links.heads]
    real = (tails != UNKNOWN) & (heads != UNKNOWN)
    graph = Graph.from_pairs(len(ids), tails[real], heads[real])
    if doubted and (unknown or from_file):
        # A unit that is listed with no neighbours is meant to be alone.
        alone = (np.diff(graph.starts) == 0) & (
            ~named | np.isin(np.arange(len(ids)), [tails[~real], heads[~real]])
        )
        require_plausible(
            alone, ids, links.source, "Give the right file, or name the column that matches with `id=`."
        )
    if (
        doubted
        and last
        and (apart := [ids[unit] for unit in np.flatnonzero(off_the_largest_piece(graph) & named)])
    ):
        notes.append(
            f"the map is in several pieces that no district can span, with {counted(len(apart), 'unit')} off "
            f"the largest ({some(apart)})"
        )
    if notes:
        warn(f"{links.source}: {'; '.join(notes)}.")
    return graph, matches
