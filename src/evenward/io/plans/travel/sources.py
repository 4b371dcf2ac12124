"""Open whatever holds travel costs as a table with a header."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from evenward.errors import InputError, shorten
from evenward.io.opening import open_file, rows_as_table, without_layer_option
from evenward.io.plans.travel.names import Names
from evenward.io.plans.travel.osrm import from_osrm, is_osrm
from evenward.io.tables.costs import NO_COST
from evenward.io.tables.counts import any_number
from evenward.io.tables.delimited import Rows, under_header
from evenward.io.tables.ids import as_text
from evenward.io.tables.source import Source
from evenward.io.tables.table import Table, from_frame
from evenward.io.tables.text_columns import split_table
from evenward.io.text import as_names, blank, plain

#: The header of a table that comes with none. Its units and sites may be either way round.
_HEADER = ("origin", "destination", "cost")
_IN_MEMORY = "the travel table"


def open_travel(given: Any, names: Names, column: str | None) -> tuple[Table, str | None]:
    """Return the table, and the name of its column of costs if that is still to be looked for."""
    source, headed = _IN_MEMORY, partial(_headed, names=names)
    if isinstance(given, str | os.PathLike):
        source, wanted = str(given), [*names.sites, names.region.id_column, *filter(None, [column])]
        with without_layer_option():
            given = open_file(given, wanted, split=partial(split_table, headed=headed))
    elif hasattr(given, "iloc") and hasattr(given, "columns"):
        given = _from_frame(given, names)
    if is_osrm(given):
        return from_osrm(given, source, names, column), None
    if hasattr(given, "items"):
        return _from_mapping(given, source), None
    if isinstance(given, list | tuple) and not isinstance(given, Rows):
        given = rows_as_table(given, source)
    table = headed(given) if isinstance(given, Rows) else given.table if isinstance(given, Source) else given
    if not isinstance(table, Table) or not len(table.places):
        raise _no_costs(source)
    return table, column


def _no_costs(source: str) -> InputError:
    return InputError(
        f"{source} holds no costs. Give a row for each unit and a column for each site, or rows of unit, "
        "site and cost."
    )


def _from_frame(frame: Any, names: Names) -> Table:
    """Return a DataFrame as a table, with its index in the first columns."""
    if geometry := getattr(frame, "active_geometry_name", None):
        frame = frame.drop(columns=geometry)
    if list(frame.columns) == [0, 1, 2] and not set(names.sites) <= {"0", "1", "2"}:
        frame = frame.set_axis(_HEADER, axis="columns")
    table = from_frame(frame.reset_index(allow_duplicates=True), _IN_MEMORY)
    return replace(table, names=as_names(table.names))


def _from_mapping(given: Any, source: str) -> Table:
    columns: list[list[Any]] = [[], [], []]
    for key, value in given.items():
        if isinstance(value, Mapping):
            cells = [[key] * len(value), list(value), list(value.values())]
        elif isinstance(key, tuple) and len(key) == 2:
            cells = [[key[0]], [key[1]], [value]]
        else:
            raise InputError(
                f"{source} has no costs by site under '{shorten(key)}'. Map each unit to a mapping of sites "
                "to costs."
            )
        for column, more in zip(columns, cells, strict=True):
            column.extend(more)
    if not columns[0]:
        raise _no_costs(source)
    return Table(source, _HEADER, columns.__getitem__, _Keys(columns[0], columns[1]), "entry")


class _Keys(Sequence[str]):
    """The places of a mapping's entries, which are written out only for a message."""

    def __init__(self, outer: list[Any], inner: list[Any]) -> None:
        self.outer, self.inner = outer, inner

    def __len__(self) -> int:
        return len(self.outer)

    def __getitem__(self, at: Any) -> Any:
        return f"({self.outer[at]}, {self.inner[at]})"


def _headed(rows: Rows, names: Names) -> Table:
    """Return the rows under their header, which may lie under a title, lack its corner, or be absent."""
    head = [[as_text(cell) for cell in row if not blank(cell)] for row in rows.cells[:60]]
    if not head or not any(head):
        raise _no_costs(rows.source)
    enough = min(3, max(map(len, head)))
    top = next(
        at
        for at, cells in enumerate(head)
        if len(cells) >= enough or (len(cells) == enough - 1 and names.sites_among(cells))
    )
    first, body, numbers = rows.cells[top], rows.cells[top + 1 :], rows.numbers[top:]
    if body and {len(row) for row in body[:60]} == {len(first) + 1} and not blank(body[0][-1]):
        # R's write.table gives the row names no heading.
        rows = rows._replace(cells=[("", *first), *body], numbers=numbers)
    elif _is_a_pair(first, names):
        rows = rows._replace(cells=[_HEADER, first, *body], numbers=[0, *numbers])
    else:
        return under_header(rows, top)
    return under_header(rows, 0)


def _is_a_pair(row: Sequence[Any], names: Names) -> bool:
    """Return whether a first row is a unit, a site and a cost, and no header."""
    if len(row) < 3 or blank(row[0]) or not all(map(blank, row[3:])):
        return False
    if not (blank(row[2]) or plain(row[2]) in NO_COST or any_number(row[2]) is not None):
        return False
    known = [names.is_unit(cell) or bool(names.sites_among([as_text(cell)])) for cell in row[:3]]
    return known[0] or (known[1] and not known[2] and not blank(row[2]))
