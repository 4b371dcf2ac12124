"""Match a table's units to the rows of a separate graph or polygon file."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from evenward.errors import InputError, counted, some, warn
from evenward.io.neighbours.lists import build_graph
from evenward.io.tables.ids import UNKNOWN, Matches, loose, loose_set, match, read_ids
from evenward.io.tables.source import Links, Source
from evenward.io.text import plain
from evenward.model.attributes import Shapes
from evenward.model.region import Graph

_SAMPLE = 300


def key_column(other: Source, ids: list[Any], id_name: str, given: str | None) -> list[Any]:
    """The cells of `other` that hold these ids: the column `given`, or the one that matches most."""
    table = other.table
    if given:
        return table.cells(table.find(given, "`polygons_id=`"))
    wanted = loose_set(ids)
    # In a tie, a column with the ids' own name wins, and then a graph's keys.
    namesakes = [
        table.cells(place) for place, name in enumerate(table.names) if plain(name) == plain(id_name)
    ]
    best, most = other.keys or [], -1
    others = (table.cells(place) for place in range(len(table.names)))
    for columns in (namesakes, [other.keys or []], others):
        for cells in columns:
            sample = cells[:: len(cells) // _SAMPLE + 1]
            if (hits := len(wanted.intersection(map(loose, sample)))) > most:
                best, most = cells, hits
            if hits == len(sample) > 0:
                return cells
        if most > 0 and columns is namesakes:
            break
    return best


def own_graph(source: Source) -> Graph:
    """A graph source's edges between its rows."""
    assert source.links is not None and source.keys is not None
    keys = read_ids(source.table, source.keys, keep_type=True)
    return build_graph(keys, replace(source.links, names=source.links.names + keys), "its nodes")[0]


def node_links(graph: Source, names: list[Any]) -> Links:
    own = own_graph(graph)
    return Links(graph.table.source, names, own.tails, own.neighbours)


def join_shapes(other: Source, keys: list[Any], ids: list[Hashable], table: str) -> tuple[Shapes, Matches]:
    """The shapes in the order of the ids. A unit that `other` lacks has none."""
    source = other.table.source
    if other.shapes is None:
        raise InputError(
            f"{source} holds no polygons. Give a shapefile, GeoJSON, GeoPackage or GeoParquet file."
        )
    matches = match({unit: place for place, unit in enumerate(ids)}, keys, source)
    found = matches.units != UNKNOWN
    if not found.any():
        raise InputError(
            f"No column of {source} holds the ids of {table}, such as {some(ids, 2)}. Its columns are "
            f"{some(other.table.names, 40)}. Name the two id columns with `id=` and `polygons_id=`."
        )
    rows = np.flatnonzero(found).tolist()
    read_ids(other.table.keep(rows), [ids[unit] for unit in matches.units[found].tolist()], keep_type=False)
    if matches.unknown:
        warn(
            f"{source}: left out {counted(len(matches.unknown), 'shape')} with no row in {table} "
            f"({some(matches.unknown)})."
        )
    polygons = np.full(len(ids), None, object)
    polygons[matches.units[found]] = other.shapes.polygons[found]
    return replace(other.shapes, polygons=polygons), matches
