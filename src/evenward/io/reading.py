"""Read files or objects into a Region."""

import gc
import os
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from inspect import signature
from typing import Any

import numpy as np

from evenward.errors import InputError, shorten, some
from evenward.io.jobs.configs import with_config
from evenward.io.jobs.keys import INPUT_KEYS
from evenward.io.jobs.recording import recorded
from evenward.io.joining import graph_between_rows, join_shapes, join_tables, key_column
from evenward.io.linking import possible_ids, shipped_links, to_links
from evenward.io.neighbours.lists import build_graph
from evenward.io.neighbours.row_numbers import require_rows_in_order, with_ids_for_rows
from evenward.io.opening import Adjacency, open_adjacency, open_units, shapes_in, without_layer_option
from evenward.io.people.counting import with_people
from evenward.io.relinking import relinked
from evenward.io.tables.attributes import TableAttributes
from evenward.io.tables.counts import NumberFormat, read_counts
from evenward.io.tables.extra_rows import without_extra_rows, without_extra_rows_by_any_count
from evenward.io.tables.headers import column_names, pieces_of, possible_names
from evenward.io.tables.ids import read_ids, with_zeros_restored
from evenward.io.tables.long_form import widened
from evenward.io.tables.source import Source
from evenward.io.tables.table import Table
from evenward.io.text import plain
from evenward.io.units import with_id_column
from evenward.model.arrays import Exact
from evenward.model.numbers import Number, fraction
from evenward.model.region import Graph, Region
from evenward.model.shapes import Shapes

#: Not queen, no snapping and no links to islands.
_ROOK = (False, 0, False)


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Turn off garbage collection inside the block.

    Reading makes millions of objects and no cycles. Each collection would scan all those made so far.
    """
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_without_garbage_collection()
def read(
    units: Any = None,
    *,
    groups: str | Sequence[str] | None = None,
    id: str | None = None,
    total: str | None = None,
    adjacency: Any = None,
    complete: bool = False,
    polygons: Any = None,
    polygons_id: str | None = None,
    layer: str | None = None,
    contiguity: str | None = None,
    snap: Number = 0,
    link_islands: bool = False,
    missing: str = "error",
    decimal: str | None = None,
    join: Any = None,
    join_id: str | None = None,
    values: str | None = None,
    adjacency_columns: str | Sequence[str] = (),
    people: Any = None,
    count_by: str | Sequence[str] = (),
    link: Any = None,
    unlink: Any = None,
    config: str | os.PathLike[str] | None = None,
) -> Region:
    """Read units, their counts and their neighbours.

    `units` is the path of a table, a graph or polygons; or a NetworkX or GerryChain graph, a DataFrame
    or a GeoDataFrame. A table needs `adjacency` (a path, a graph, a mapping of id to neighbours, or
    pairs of ids), `polygons` to join by id, or `complete=True`. `groups` names the count columns, if
    districts are to be balanced; `total` adds one more group, that column less the named ones. `join` is a
    table, or a list of them, with more columns for the same ids. `people` has a row for each person, with a
    point or a unit's id. It adds the column `count`, and `COL.value` for each value of each column in
    `count_by`; nothing else of it is kept. `link` and `unlink` are pairs of ids, or files of them, that are
    neighbours after all or are not. `config` is a saved job or a result's JSON, which gives any of these that
    are left out. The other keywords are the flags of the same names.

    Raises InputError for bad input, and warns with InputWarning of anything dropped or repaired.

    >>> import networkx
    >>> street = networkx.path_graph(3)
    >>> for house in street:
    ...     street.nodes[house].update(red=house, blue=2 - house)
    >>> read(street, groups=["red", "blue"])
    <Region of 3 units and 2 edges; groups red, blue>
    """
    given = {
        name: value for name, value in locals().items() if name in INPUT_KEYS and not _is_default(name, value)
    }
    if config is not None:
        return read(**with_config(config, given, INPUT_KEYS))
    if units is None:
        raise InputError("No units were given. Name their file, or a saved job that has it with `config=`.")
    pieces, total_names = pieces_of(groups or ()), [total] if total else []
    if groups is not None or total or values:
        _require_two([*pieces, *total_names])
    number_format, how = (
        _number_format(missing, decimal),
        _contiguity(contiguity or "rook", snap, link_islands),
    )
    if complete and adjacency is not None:
        raise InputError("`adjacency=` and `complete=True` both say who neighbours whom. Give one of them.")
    if count_by and people is None:
        raise InputError("`count_by=` names a column of a table of people. Give that with `people=`.")
    # With a second file, --layer is for that one.
    joined = polygons is not None or (
        isinstance(adjacency, str | os.PathLike) and str(adjacency).lower().endswith((".gpkg", ".zip"))
    )
    wanted = [
        *(possible_names(pieces) if isinstance(groups, str) else pieces),
        *total_names,
        *([id] if id else []),
    ]
    source = open_units(units, wanted, None if joined else layer)
    _require_rows(source.table)
    with without_layer_option():
        others = [
            open_units(joined_file, wanted, None, "joined")
            for joined_file in (join if isinstance(join, list | tuple) else [join])
            if joined_file is not None
        ]
    if (
        pieces
        and people is None
        and not any(opened.table.has(name) for opened in (source, *others) for name in possible_names(pieces))
    ):
        source, *others = (
            _widened(opened, [piece.strip() for piece in pieces], id, values) for opened in (source, *others)
        )
    listed, drawn = _open_neighbours(adjacency, polygons, polygons_id or id, layer)

    count_columns = partial(_count_columns, groups=groups, total=total)
    in_memory, asked = not isinstance(units, str | os.PathLike), set(map(plain, wanted)) - {plain(id or "")}

    def columns_so_far(table: Table, *, more_to_come: bool) -> list[int]:
        if more_to_come:
            return [at for at, name in enumerate(table.names) if plain(name) in asked]
        return count_columns(table)

    columns = columns_so_far(source.table, more_to_come=bool(others) or people is not None)
    source, id_column = with_id_column(
        source, id, columns, [] if id and source.table.has(id) else possible_ids(listed)
    )
    table = source.table
    id_name = "id" if id_column is None else table.names[id_column] or "id"
    cells = (source.keys or []) if id_column is None else table.cells(id_column)
    if others:
        table = join_tables(table, id_column, cells, others, join_id)
        columns = columns_so_far(table, more_to_come=people is not None)

    links = None if listed is None else to_links(listed, cells, id_name, pieces_of(adjacency_columns))
    drawn_keys = key_column(drawn, cells, id_name, polygons_id) if drawn else None
    if source.by_hand and id_column is not None:
        known = links.names if links else drawn_keys
        if columns:
            table = without_extra_rows(table, id_column, columns, known, number_format)
        else:
            table = without_extra_rows_by_any_count(table, id_column, known, number_format)
        _require_rows(table)
        cells = table.cells(id_column)
    source = _with_shapes(source, table, drawn=bool(drawn), linked=bool(complete or links or source.links))
    if not (complete or links or source.links or contiguity) and how == _ROOK:
        links = shipped_links(drawn or source, cells, id_name)

    ids = read_ids(table, cells, keep_type=in_memory)
    if people is None:  # A bad count is reported before the slow work on shapes.
        labels, counts, scale = _groups(table, columns, ids, number_format, total)

    shapes, graph = source.shapes, Graph.everyone(len(ids)) if complete else None
    if drawn:
        shapes, matches = join_shapes(drawn, drawn_keys or [], ids, table.source)
        ids = ids if in_memory else with_zeros_restored(ids, matches)
    if links:
        from_file = adjacency is None or isinstance(adjacency, str | os.PathLike)
        named = with_ids_for_rows(links, ids, table.source)
        graph, matches = build_graph(
            ids, named, table.source, doubted=True, from_file=from_file, last=link is None
        )
        if shapes and named is not links:
            require_rows_in_order(graph, shapes, links.source, table.source)
        ids = ids if in_memory else with_zeros_restored(ids, matches)
    elif source.links and not complete:
        graph = graph_between_rows(source, doubted=not in_memory and link is None)
    shapes, graph = _repaired_and_linked(shapes, graph, ids, (drawn or source).table.source, how)
    graph = relinked(graph, ids, link, unlink)
    if people is not None:
        table = with_people(table, ids, id_name, shapes, people, count_by or ())
        labels, counts, scale = _groups(table, count_columns(table), ids, number_format, total)
    attributes = TableAttributes(table, ids, number_format, id_name, from_graph=bool(source.links))
    return Region(
        tuple(ids), tuple(labels), counts, graph, scale, id_name, attributes, shapes, recorded(given)
    )


_PARAMETERS = signature(read).parameters


def _is_default(name: str, value: Any) -> bool:
    default = _PARAMETERS[name].default
    return type(value) is type(default) and value == default


def _groups(
    table: Table, columns: list[int], ids: list[Hashable], number_format: NumberFormat, total: str | None
) -> tuple[list[str], Exact, int]:
    """Return the groups' names, their counts, and the scale of those."""
    counts, scale = read_counts(table, columns, ids, number_format)
    labels = [table.names[column] for column in columns]
    if total:
        counts, labels[-1] = _with_remainder(table, ids, counts, scale, labels), f"rest of {labels[-1]}"
    return labels, counts, scale


def _open_neighbours(
    adjacency: Any, polygons: Any, id: str | None, layer: str | None
) -> tuple[Adjacency | None, Source | None]:
    """Return the neighbour list and the polygons. A file of polygons may be given as either."""
    listed = None if adjacency is None else open_adjacency(adjacency, layer if polygons is None else None)
    if polygons is None:
        return (None, listed) if isinstance(listed, Source) and listed.shapes else (listed, None)
    drawn = open_units(polygons, [id] if id else [], layer, "polygons'")
    return listed, drawn if drawn.shapes else replace(drawn, shapes=shapes_in(drawn.table, anywhere=True))


def _count_columns(table: Table, groups: str | Sequence[str] | None, total: str | None) -> list[int]:
    if groups is None:
        return []
    pieces, total_names = pieces_of(groups), [total] if total else []
    names = column_names(table, pieces) if isinstance(groups, str) else [piece.strip() for piece in pieces]
    _require_two([*names, *total_names])
    columns = [table.find(name, "`groups=`") for name in names]
    columns += [table.find(name, "`total=`") for name in total_names]
    if len(set(columns)) < len(columns):
        raise InputError(
            f"The columns {some([*names, *total_names])} are not all different. Name each group once."
        )
    return columns


def _with_shapes(source: Source, table: Table, *, drawn: bool, linked: bool) -> Source:
    """Return the source with any polygons that the table's cells hold.

    Raises InputError if nothing says who neighbours whom.
    """
    if source.by_hand and not drawn:
        source = replace(source, shapes=shapes_in(table, anywhere=not linked))
    if not (linked or drawn or source.shapes):
        raise InputError(
            f"{table.source} does not say who neighbours whom. Give `adjacency=`, `polygons=` "
            "or `complete=True`."
        )
    return source


def _repaired_and_linked(
    shapes: Shapes | None,
    graph: Graph | None,
    ids: list[Hashable],
    source: str,
    how: tuple[bool, float, bool],
) -> tuple[Shapes | None, Graph]:
    if graph and how != _ROOK:
        raise InputError(
            "`contiguity=`, `snap=` and `link_islands=True` are for neighbours found from polygons. "
            "Leave them out."
        )
    if shapes:
        from evenward.io.shapes.borders import Contiguity, repair_and_link
        from evenward.io.shapes.measuring import measure

        shapes, found = repair_and_link(shapes, ids, source, None if graph else Contiguity(*how))
        shapes, graph = replace(shapes, measure=measure), graph or found
    assert graph is not None
    return shapes, graph


def _contiguity(contiguity: str, snap: Number, link_islands: bool) -> tuple[bool, float, bool]:
    if contiguity not in ("rook", "queen"):
        raise InputError(f"`contiguity=` is '{shorten(contiguity)}'. Give rook or queen.")
    distance = fraction(snap, "snap", "0.5")
    if distance < 0:
        raise InputError(f"`snap=` is {snap}. Give a distance of 0 or more.")
    return contiguity == "queen", float(distance), link_islands


def _require_two(names: list[str]) -> None:
    if len(names) < 2:
        raise InputError(
            "Balance needs two groups. Name two columns in `groups=`, or one there and one in `total=`."
        )


def _widened(source: Source, groups: list[str], id: str | None, values: str | None) -> Source:
    if (
        not source.by_hand
        or (table := widened(source.table, groups, id if id and source.table.has(id) else None, values))
        is source.table
    ):
        return source
    return Source(table, by_hand=True)


def _number_format(missing: str, decimal: str | None) -> NumberFormat:
    if missing not in ("error", "zero"):
        raise InputError(f"`missing=` is '{shorten(missing)}'. Give error or zero.")
    if decimal not in (None, "point", "comma"):
        raise InputError(f"`decimal=` is '{shorten(decimal)}'. Give point or comma.")
    return NumberFormat(decimal, missing == "zero")


def _require_rows(table: Table) -> None:
    if not table.places:
        raise InputError(
            f"{table.source} is empty: it has no units. Give it a {table.row_word.split()[0]} for each."
        )


def _with_remainder(table: Table, ids: list[Hashable], counts: Exact, scale: int, labels: list[str]) -> Exact:
    """Turn the last column from a total into what the other groups leave of it."""
    rest = counts[:, -1] - counts[:, :-1].sum(axis=1)
    # Prorated counts were added up in floats, so a total can fall short in its last digits.
    rest[(rest < 0) & (-rest <= counts[:, -1] // 10**12) & (scale > 1)] = 0
    for row in np.flatnonzero(rest < 0)[:1].tolist():
        raise InputError(
            f"{table.where(row)} (unit {shorten(ids[row])}): {labels[-1]} is less than "
            f"{' + '.join(labels[:-1])}. Give `total=` a column that includes the named groups."
        )
    return np.column_stack([counts[:, :-1], rest])
