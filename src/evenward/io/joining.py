"""Match a table's units to the rows of another table, a graph or a polygon file."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from evenward.errors import InputError, counted, shorten, some, warn
from evenward.io.neighbours.lists import build_graph
from evenward.io.tables.census import spread_id
from evenward.io.tables.ids import (
    UNKNOWN,
    Matches,
    as_text,
    column_of_ids,
    loose,
    loose_set,
    match,
    read_ids,
)
from evenward.io.tables.source import Links, Source
from evenward.io.tables.table import WORKBOOK, Table
from evenward.io.text import plain
from evenward.model.region import Graph
from evenward.model.shapes import Shapes


def key_column(
    other: Source, ids: list[Any], id_name: str, given: str | None, flag: str = "`polygons_id=`"
) -> list[Any]:
    """Return the cells of `other` that hold these ids: the column `given` by `flag`, or the best match."""
    table = other.table
    if given:
        return table.cells(table.find(given, flag))
    # A column with the ids' own name wins, and in a tie a graph's keys do.
    remedy, keys = f"Choose with {flag}.", other.keys or [None] * len(table.places)
    namesakes = [at for at, name in enumerate(table.names) if plain(name) == plain(id_name)]
    table, index = table.with_columns(["its index"], lambda _: keys), len(table.names)
    found = column_of_ids(table, namesakes, ids, remedy, expected=namesakes)
    if found is None:
        found = column_of_ids(
            table, [index, *range(index)], ids, remedy, expected=[index] * bool(other.links)
        )
    return (other.keys or []) if found is None else table.cells(found)


def join_tables(
    table: Table, id_column: int | None, cells: list[Any], others: list[Source], given: str | None
) -> Table:
    """Return the table with the columns of all the `others` joined to it by id.

    `given` names the id column in those of the others that have it.
    """
    if given and not any(other.table.has(given) for other in others):
        others[0].table.find(given, "`join_id=`")
    for other in others:
        table = _join_table(table, id_column, cells, other, given)
    return table


def _join_table(
    table: Table, id_column: int | None, cells: list[Any], other: Source, given: str | None
) -> Table:
    """Return the table with the other's columns. A unit that the other lacks has blanks in them."""
    source, texts = other.table.source, list(map(as_text, cells))
    id_name = "id" if id_column is None else table.names[id_column]
    keys = key_column(
        other, cells, id_name, given if given and other.table.has(given) else None, "`join_id=`"
    )
    if (
        not given
        and (spread := spread_id(other.table)[1])
        and len(loose_set(cells) & loose_set(spread)) > len(loose_set(cells) & loose_set(keys))
    ):
        keys = list(spread)
    distinct = list(dict.fromkeys(texts))
    matches = match(distinct, keys, source)
    rows: dict[str, int] = {}
    for row, unit in enumerate(matches.units.tolist()):
        if unit != UNKNOWN and rows.setdefault(distinct[unit], row) != row:
            raise InputError(
                f"{other.table.where(row)}: the id {shorten(keys[row])} is repeated from "
                f"{other.table.row_word} {other.table.places[rows[distinct[unit]]]}. Give each unit one row."
            )
    if 2 * len(rows) < min(len(distinct), len(other.table.places)) or not rows:
        raise InputError(
            f"No column of {source} holds most of the ids of {table.source}, such as {some(texts, 2)}. Its "
            f"columns are {some(other.table.names, 40)}. Name the columns that match with `id=` and "
            "`join_id=`, or give the right file."
        )
    lacking = [text for text in distinct if text not in rows]
    notes = [
        f"left out {counted(len(matches.unknown), 'row')} with no unit ({some(matches.unknown)})"
    ] * bool(matches.unknown)
    notes += [f"no row for {counted(len(lacking), 'unit')} ({some(lacking)})"] * bool(lacking)
    if notes:
        warn(f"{source}: {'; '.join(notes)}.")

    def joined(column: int) -> list[Any]:
        other_cells = other.table.cells(column)
        return [other_cells[rows[text]] if text in rows else None for text in texts]

    # A column that is in both stays twice if its cells differ, so that asking for it is refused.
    known = {plain(name): column for column, name in enumerate(table.names)}
    added = [
        column
        for column, name in enumerate(other.table.names)
        if plain(name) not in known
        or (
            known[plain(name)] != id_column
            and list(map(loose, joined(column))) != list(map(loose, table.cells(known[plain(name)])))
        )
    ]
    wider = table.with_columns([other.table.names[column] for column in added], lambda at: joined(added[at]))
    doubtful_delimiters = [
        part.delimiter for part in (table, other.table) if part.delimiter in (";", WORKBOOK)
    ]
    return replace(
        wider,
        source=f"{table.source} (joined with {source})",
        delimiter=[*doubtful_delimiters, table.delimiter][0],
    )


def graph_between_rows(source: Source, *, doubted: bool = False) -> Graph:
    """Return the graph that a source's links make between its rows. If `doubted`, warn of its pieces."""
    assert source.links is not None and source.keys is not None
    keys = read_ids(source.table, source.keys, keep_type=True)
    return build_graph(
        keys, replace(source.links, names=source.links.names + keys), "its nodes", doubted=doubted
    )[0]


def node_links(graph: Source, names: list[Any]) -> Links:
    edges = graph_between_rows(graph)
    return Links(graph.table.source, names, edges.tails, edges.neighbours)


def join_shapes(other: Source, keys: list[Any], ids: list[Hashable], table: str) -> tuple[Shapes, Matches]:
    """Return the shapes in the order of the ids. A unit that `other` lacks has none."""
    source = other.table.source
    if other.shapes is None:
        raise InputError(
            f"{source} holds no polygons. Give a shapefile, GeoJSON, GeoPackage or GeoParquet file."
        )
    matches = match(ids, keys, source)
    found = matches.units != UNKNOWN
    if not found.any():
        raise InputError(
            f"No column of {source} holds the ids of {table}, such as {some(ids, 2)}. Its columns are "
            f"{some(other.table.names, 40)}. Name the two id columns with `id=` and `polygons_id=`."
        )
    if matches.unknown:
        warn(
            f"{source}: left out {counted(len(matches.unknown), 'shape')} with no row in {table} "
            f"({some(matches.unknown)})."
        )
    polygons = np.full(len(ids), None, object)
    polygons[matches.units[found]] = other.shapes.polygons[found]
    if len(parted := np.flatnonzero(np.bincount(matches.units[found]) > 1)):
        import shapely

        for unit in parted:
            polygons[unit] = shapely.union_all(
                shapely.make_valid(other.shapes.polygons[matches.units == unit])
            )
        warn(
            f"{source}: joined the several rows of {counted(len(parted), 'unit')} "
            f"({some([ids[unit] for unit in parted])})."
        )
    return replace(other.shapes, polygons=polygons), matches
