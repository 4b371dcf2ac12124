"""Turn whatever was given as the neighbours into links between ids."""

import json
from collections.abc import Sequence
from typing import Any

from evenward.errors import InputError, shorten, warn
from evenward.io.formats import NEIGHBOURS_COLUMN
from evenward.io.joining import key_column, node_links
from evenward.io.neighbours import layouts
from evenward.io.neighbours.json_lists import from_json_lists
from evenward.io.neighbours.lists import from_lists
from evenward.io.opening import Adjacency, Lists, as_adjacency
from evenward.io.tables.delimited import Rows
from evenward.io.tables.ids import loose_set
from evenward.io.tables.source import Links, Source

#: A list that came with the shapes is theirs if it names this part of the units.
_MOST = 0.9


def possible_ids(adjacency: Adjacency | None) -> list[Any]:
    """Return the values in the adjacency that may be ids."""
    if isinstance(adjacency, Rows):
        return layouts.possible_ids(adjacency.cells)
    if isinstance(adjacency, Lists):
        return layouts.possible_ids(
            [
                item[:2]
                for item in adjacency.items
                if hasattr(item, "__array__") or isinstance(item, list | tuple)
            ]
        )
    return adjacency.names if isinstance(adjacency, Links) else []


def to_links(adjacency: Adjacency, ids: list[Any], id_name: str, columns: Sequence[str] = ()) -> Links:
    if isinstance(adjacency, Source):
        return node_links(adjacency, key_column(adjacency, ids, id_name, None, "`id=`"))
    if isinstance(adjacency, Rows):
        return layouts.from_rows(adjacency, ids, columns)
    if isinstance(adjacency, Lists):
        return from_json_lists(adjacency.items, adjacency.source, ids)
    return adjacency


def shipped_links(drawn: Source, ids: list[Any], id_name: str) -> Links | None:
    """Return the neighbours that came with the shapes, or None.

    They are in a column of a layer that evenward wrote, or in a file beside the shapes.
    """
    table = drawn.table
    if not (drawn.shipped or table.has(NEIGHBOURS_COLUMN)):
        return None
    name = shorten(drawn.shipped[1]) if drawn.shipped else f"its column {NEIGHBOURS_COLUMN}"
    try:
        if drawn.shipped:
            listed = as_adjacency(drawn.shipped[0], f"{table.source}, {name}")
            if isinstance(listed, Source) and not listed.links:
                return None
            links = to_links(listed, ids, id_name)
        else:
            lists = map(json.loads, table.cells(table.find(NEIGHBOURS_COLUMN, "")))
            links = from_lists(
                dict(zip(key_column(drawn, ids, id_name, None), lists, strict=True)), table.source
            )
        lists_the_units = len(loose_set(ids) & loose_set(links.names)) >= _MOST * len(loose_set(ids))
    except (InputError, ValueError, TypeError, RecursionError):
        lists_the_units = False
    if not lists_the_units:
        warn(f"{table.source}: the neighbours are from the shapes, as {name} does not list these units.")
        return None
    warn(f"{table.source}: the neighbours are from {name}. `contiguity='rook'` takes them from the shapes.")
    return links
