"""From files or objects to a Region."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from evenward.errors import InputError, shorten, some
from evenward.io import delimited, files, graphs, neighbours
from evenward.io.counts import Spelling, read_counts
from evenward.io.extra_rows import without_extra_rows
from evenward.io.graphs import NodeGraph
from evenward.io.ids import guess_column, read_ids, restored
from evenward.io.neighbours import Links, connect
from evenward.io.table import Table, from_frame
from evenward.model.arrays import Exact
from evenward.model.region import Graph, Region


def read(
    units: Any,
    *,
    groups: str | Sequence[str],
    id: str | None = None,
    total: str | None = None,
    adjacency: Any = None,
    complete: bool = False,
    missing: str = "error",
    decimal: str | None = None,
) -> Region:
    """Read units, their counts and their neighbours.

    `units` is the path of a table or a graph, a NetworkX graph, or a DataFrame. A table needs
    `adjacency` (a path, a graph, a mapping of id to neighbours, or pairs of ids) or `complete=True`.
    `groups` names the count columns; `total` adds one more group, that column less the named ones.
    `missing="zero"` accepts blank counts, and `decimal` is "point" or "comma".

    Raises InputError for bad input, and warns with InputWarning of anything dropped or repaired.

    >>> import networkx
    >>> street = networkx.path_graph(3)
    >>> for house in street:
    ...     street.nodes[house].update(red=house, blue=2 - house)
    >>> read(street, groups=["red", "blue"])
    <Region of 3 units and 2 edges; groups red, blue>
    """
    names = _group_names(groups, total)
    spelling = _spelling(missing, decimal)
    if complete and adjacency is not None:
        raise InputError("--adjacency and --complete both say who neighbours whom. Give one of them.")
    found = _open_units(units, [*names, *([id] if id else [])])
    own_graph = found if isinstance(found, NodeGraph) else None
    table = found.table if isinstance(found, NodeGraph) else found
    _require_rows(table)
    columns = [table.find(name, "--total" if name == total else "--groups") for name in names]
    if len(set(columns)) < len(columns):
        raise InputError(f"The columns {some(names)} are not all different. Name each group once.")
    links = None if adjacency is None else _open_links(adjacency, id)
    if not (complete or links or own_graph):
        raise InputError(
            f"{table.source} does not say who neighbours whom. Give --adjacency FILE or --complete."
        )

    in_memory = not isinstance(units, str | os.PathLike)
    known = links.names if links else None
    id_column = (
        table.find(id, "--id") if id else None if own_graph else guess_column(table, columns, known or ())
    )
    if id_column is not None:
        if not own_graph:
            table = without_extra_rows(table, id_column, columns, known, spelling)
            _require_rows(table)
        cells, id_name = table.cells(id_column), table.names[id_column] or "id"
    elif own_graph:
        cells, id_name = own_graph.keys, "id"
    elif in_memory:
        cells, id_name = units.index.tolist(), str(units.index.name or "id")
    else:
        raise InputError(
            f"{table.source} has no one column that is clearly the id. Name one of "
            f"{some(table.names, 80)} with --id."
        )
    ids = read_ids(table, cells, keep_type=in_memory)
    counts, scale = read_counts(table, columns, ids, spelling)
    labels = [table.names[column] for column in columns]
    if total:
        counts, labels[-1] = _with_remainder(table, ids, counts, scale, labels), f"rest of {labels[-1]}"

    if links:
        graph, matches = connect(ids, links, table.source)
        ids = ids if in_memory else restored(ids, matches)
    elif own_graph and not complete:
        graph = _own_graph(own_graph)
    else:
        graph = Graph.everyone(len(ids))
    return Region(tuple(ids), tuple(labels), counts, graph, scale, id_name)


def _group_names(groups: str | Sequence[str], total: str | None) -> list[str]:
    listed = groups.split(",") if isinstance(groups, str) else groups
    names = [str(name).strip() for name in [*listed, *([total] if total else [])] if str(name).strip()]
    if len(names) < 2:
        raise InputError("Balance needs two groups. Name two columns, as --groups A,B, or one and a --total.")
    return names


def _spelling(missing: str, decimal: str | None) -> Spelling:
    if missing not in ("error", "zero"):
        raise InputError(f"--missing is '{shorten(missing)}'. Give error or zero.")
    if decimal not in (None, "point", "comma"):
        raise InputError(f"--decimal is '{shorten(decimal)}'. Give point or comma.")
    return Spelling(decimal, missing == "zero")


def _require_rows(table: Table) -> None:
    if not table.places:
        raise InputError(
            f"{table.source} is empty: it has no units. Give it a {table.row_word.split()[0]} for each."
        )


def _open_units(units: Any, wanted: list[str]) -> Table | NodeGraph:
    if hasattr(units, "adj"):
        return graphs.from_networkx(units)
    if hasattr(units, "iloc") and hasattr(units, "columns"):
        return from_frame(units, "the DataFrame")
    if not isinstance(units, str | os.PathLike):
        raise InputError(
            f"Units can't be read from a {type(units).__name__}. Give a path, a graph or a DataFrame."
        )
    path = files.local_file(units)
    text = files.read_text(path)
    if files.looks_like_json(path, text):
        return graphs.from_json(files.parse_json(text, path), str(path))
    return delimited.to_table(delimited.split_rows(text, str(path), wanted), wanted)


def _open_links(adjacency: Any, id: str | None) -> Links:
    source = "the adjacency"
    if isinstance(adjacency, str | os.PathLike):
        path = files.local_file(adjacency)
        source, text = str(path), files.read_text(path)
        if not files.looks_like_json(path, text):
            return neighbours.from_rows(delimited.split_rows(text, source))
        adjacency = files.parse_json(text, path)
        if graphs.is_graph_json(adjacency):
            return _node_links(graphs.from_json(adjacency, source), id)
    if hasattr(adjacency, "adj"):
        return _node_links(graphs.from_networkx(adjacency, source), id)
    if hasattr(adjacency, "itertuples"):
        cells = [tuple(adjacency.columns), *adjacency.itertuples(index=False, name=None)]
        named = [tuple(f"column {name}" if isinstance(name, int) else name for name in cells[0]), *cells[1:]]
        return neighbours.from_rows(delimited.Rows(source, named, range(len(cells))))
    if isinstance(adjacency, Mapping):
        return neighbours.from_lists(adjacency, source)
    if isinstance(adjacency, Iterable) and not isinstance(adjacency, str):
        return neighbours.from_pairs(adjacency, source)
    raise InputError(
        f"{source} is not a neighbour list. Map each id to its neighbours, or give pairs of ids."
    )


def _node_links(graph: NodeGraph, id: str | None) -> Links:
    """A graph's edges between the ids in its column `id` if it has one, else between its keys."""
    names = graph.table.cells(graph.table.names.index(id)) if id in graph.table.names else graph.keys
    own = _own_graph(graph)
    return Links(graph.links.source, names, own.tails, own.neighbours)


def _own_graph(graph: NodeGraph) -> Graph:
    keys = read_ids(graph.table, graph.keys, keep_type=True)
    return connect(keys, replace(graph.links, names=graph.links.names + keys), "its nodes")[0]


def _with_remainder(table: Table, ids: list[Hashable], counts: Exact, scale: int, labels: list[str]) -> Exact:
    """Turn the last column from a total into what the other groups leave of it."""
    rest = counts[:, -1] - counts[:, :-1].sum(axis=1)
    # Prorated counts were added up in floats, so a total can fall short in its last digits.
    rest[(rest < 0) & (-rest <= counts[:, -1] // 10**12) & (scale > 1)] = 0
    for row in np.flatnonzero(rest < 0)[:1].tolist():
        raise InputError(
            f"{table.where(row)} (unit {shorten(ids[row])}): {labels[-1]} is less than "
            f"{' + '.join(labels[:-1])}. "
            "Give --total a column that includes the named groups."
        )
    return np.column_stack([counts[:, :-1], rest])
