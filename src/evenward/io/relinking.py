"""Pairs of units that are neighbours after all, as over a bridge; or are not, as across a bay."""

import os
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from evenward.errors import InputError, counted, keyword, shorten, some, warn
from evenward.io.opening import Lists, as_adjacency, open_adjacency, without_layer_option
from evenward.io.outputs.spreadsheets import as_written
from evenward.io.tables.counts import any_number
from evenward.io.tables.delimited import Rows
from evenward.io.tables.ids import loose, loose_set, match, named_like_a_counter
from evenward.io.tables.source import Links
from evenward.io.text import blank, plain
from evenward.model.arrays import Ints
from evenward.model.region import Graph

_REMEDY = "Give a row for each pair, with two units' ids."


def relinked(graph: Graph, ids: Sequence[Hashable], link: Any, unlink: Any) -> Graph:
    """Return the graph with the pairs that `link` lists, and without those that `unlink` does."""
    if link is None and unlink is None:
        return graph
    if graph.complete:
        raise InputError(
            "With `complete=True`, every unit neighbours every other. Leave out `link=` and `unlink=`."
        )

    def named(keys: Ints) -> str:
        return some(
            [" to ".join(shorten(ids[unit]) for unit in divmod(key, len(ids))) for key in keys.tolist()]
        )

    added, removed = _keys(link, ids, "link"), _keys(unlink, ids, "unlink")
    if len(both := np.intersect1d(added, removed)):
        raise InputError(f"Both `link=` and `unlink=` list {named(both)}. Keep each pair in one of them.")
    edges = (graph.tails * len(ids) + graph.neighbours)[graph.tails < graph.neighbours]
    if len(idle := np.setdiff1d(removed, edges)):
        warn(f"`unlink=` lists {counted(len(idle), 'pair')} of units that are no neighbours: {named(idle)}.")
    new = Graph.from_pairs(len(ids), *np.divmod(np.union1d(np.setdiff1d(edges, removed), added), len(ids)))
    cut, pieces = np.intersect1d(removed, edges), new.pieces()
    if len(parted := cut[pieces[cut // len(ids)] != pieces[cut % len(ids)]]):
        warn(
            f"`unlink=` cuts the map into pieces that no district can span. Nothing now joins "
            f"{named(parted)}."
        )
    return new


def _keys(given: Any, ids: Sequence[Hashable], name: str) -> Ints:
    """Return each pair as one number: its first unit times the number of units, plus its second."""
    if given is None:
        return np.zeros(0, np.int64)
    source, pairs = _pairs(given, loose_set(ids), name)
    matches = match(ids, [as_written(end) for pair in pairs for end in pair], source)
    if matches.unknown:
        raise InputError(
            f"{source} names {counted(len(matches.unknown), 'unit')} that the region lacks: "
            f"{some(matches.unknown)}. Give ids such as {some(ids, 2)}."
        )
    first, second = np.sort(matches.units.reshape(-1, 2), axis=1).T
    for unit in first[first == second][:1].tolist():
        raise InputError(f"{source} pairs {shorten(ids[unit])} with itself. {_REMEDY}")
    return np.unique(first * len(ids) + second)


def _pairs(given: Any, ids: set[str], name: str) -> tuple[str, list[Any]]:
    """Return where the pairs are from, and their ids.

    A few pairs say too little to tell one layout of neighbours from another, so only plain ones are taken.
    """
    if isinstance(given, list | tuple | set | dict):
        listed = as_adjacency(given, keyword(name))
    else:
        with without_layer_option():
            listed = open_adjacency(given, None)
    source = str(given) if isinstance(given, str | os.PathLike) else keyword(name)
    if isinstance(listed, Rows):
        return source, _in_rows(listed, ids)
    if isinstance(listed, Links) and not listed.positional:
        return source, [
            (listed.names[a], listed.names[b]) for a, b in zip(listed.tails, listed.heads, strict=True)
        ]
    if isinstance(listed, Lists) and all(
        isinstance(pair, list | tuple | np.ndarray) and len(pair) == 2 for pair in listed.items
    ):
        return source, listed.items
    raise InputError(f"{source} is not a list of pairs. {_REMEDY}")


def _in_rows(rows: Rows, ids: set[str]) -> list[Any]:
    """Return the pairs in a table's two columns of ids.

    The first row of several cells is a header if it has words, and no unit's id.
    """
    top = next((at for at, row in enumerate(rows.cells) if ids & loose_set(row) or _has_several(row)), 0)
    if rows.cells and not ids & loose_set(rows.cells[top]):
        top += all(any_number(cell) is None for cell in rows.cells[top])
    if not (body := rows.cells[top:]):
        warn(f"{rows.source} lists no pair of these units.")
        return []
    header, width = rows.cells[top - 1] if top else (), max(map(len, body))
    columns = [[row[at] if at < len(row) else "" for row in body] for at in range(width)]
    filled = [at for at in range(width) if not all(map(blank, columns[at]))]
    if len(filled) > 2:
        filled = [at for at in filled if any(loose(cell) in ids for cell in columns[at])]
    if len(filled) > 2:
        filled = [at for at in filled if at >= len(header) or not named_like_a_counter(plain(header[at]))]
    if len(filled) != 2:
        raise InputError(
            f"{rows.source} has {counted(len(filled), 'column')} of units' ids, not 2. {_REMEDY}"
        )
    pairs = list(zip(*(columns[at] for at in filled), strict=True))
    for at in [at for at, pair in enumerate(pairs, top) if any(map(blank, pair))][:1]:
        raise InputError(f"{rows.source}, row {rows.numbers[at]}: an id is blank. {_REMEDY}")
    return pairs


def _has_several(row: Sequence[Any]) -> bool:
    return sum(not blank(cell) for cell in row) > 1
