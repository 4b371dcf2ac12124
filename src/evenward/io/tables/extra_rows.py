"""Rows of a table that are no unit: a second header, notes at the foot, and totals."""

import re
import warnings
from collections.abc import Collection, Hashable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from evenward.errors import InputError, InputWarning, shorten, warn
from evenward.io.tables.counts import NumberFormat, any_number, number, read_counts
from evenward.io.tables.ids import as_text, hashable, loose, loose_set
from evenward.io.tables.subtotals import without_subtotals
from evenward.io.tables.table import Table
from evenward.io.text import blank, missing, plain

_NOTE = re.compile(r"[#*(©]|(source|note|data|generated|exported|printed|updated|page|end of)s?\b")
_PEOPLE = re.compile(r"pop|people|person|pupil|student|resident|total", re.IGNORECASE)
#: With no groups, columns are tried for totals until so many cells have been read.
_MOST_TRIED_CELLS = 300_000
_ID_LABELS = {"geography", "id", "id2", "geoid", "geo_id", "geographic identifier"}


def without_extra_rows(
    table: Table,
    id_column: int,
    counts: Sequence[int],
    known: Collection[Any] | None,
    number_format: NumberFormat,
) -> Table:
    """Drop the rows that are no unit. A row whose id is `known` to the neighbour list always stays."""
    ids = table.cells(id_column)
    rows = list(range(len(ids)))
    columns = [table.cells(column) for column in counts]

    known_ids = hashable(known or ())
    spelled = cache(lambda: loose_set(known_ids))

    def listed(row: int) -> bool:
        return as_text(ids[row]) in known_ids or loose(ids[row]) in spelled()

    if len(rows) > 1 and _is_label_row(ids, [column[0] for column in columns]) and not listed(0):
        # pandas gives the further columns under one name such names of their own.
        for column in [
            at for at in counts if re.fullmatch(r"Unnamed: \d+|.+\.1", "".join(table.names[at + 1 : at + 2]))
        ]:
            if not blank(table.cells(column + 1)[0]):
                raise InputError(
                    f"{table.source} has a second row of names, in which {shorten(table.names[column])} is "
                    f"only '{shorten(table.cells(column)[0])}'. Read the file itself, or give each column "
                    "one name."
                )
        del rows[0]
    while rows and all(blank(column[rows[-1]]) for column in columns) and not listed(rows[-1]):
        filled = [
            cell for column in range(len(table.names)) if not blank(cell := table.cells(column)[rows[-1]])
        ]
        if len(filled) > 1 or (filled and not _is_note(filled[0], ids[rows[0]])):
            break
        if filled:
            warn(f"{table.where(rows[-1])}: left out a note, '{shorten(filled[0])}'.")
        del rows[-1]

    def unlisted(places: Sequence[int]) -> list[int]:
        return [place for place in places if ids[rows[place]] not in known_ids and not listed(rows[place])]

    table = table if len(rows) == len(ids) else table.keep(rows)
    if rows and all(issubclass(kind, Hashable) for kind in set(map(type, ids))):
        table = without_subtotals(table, id_column, counts, unlisted if known else None, number_format)
    if not known and len(table.places) > 4:
        _warn_of_an_unnamed_total(table, id_column, counts, number_format)
    return table


def _warn_of_an_unnamed_total(
    table: Table, id_column: int, counts: Sequence[int], number_format: NumberFormat
) -> None:
    ids = table.cells(id_column)
    values, scale = read_counts(table, counts, ids, number_format)
    for row in (0, len(ids) - 1):
        # Decimals that were rounded for display may add up to a little more or less than their total.
        error = abs(values.sum(axis=0) - 2 * values[row]).max()
        if values[row].all() and error <= (0 if scale == 1 else len(ids) // 2 + 1):
            warn(
                f"{table.where(row)}: the row '{shorten(ids[row])}' equals the sum of all the others. If "
                "it is a total, delete it."
            )


def without_extra_rows_by_any_count(
    table: Table, id_column: int, known: Collection[Any] | None, number_format: NumberFormat
) -> Table:
    """Drop the rows that are no unit, where no group says which columns are counts.

    Each column that looks like counts is tried, since a rate or a code does not add up. The one that shows
    the most rows to be totals or notes decides. It is an error only if it is one by every column.
    """
    columns, rows_left = _count_like_columns(table, id_column), {}
    for column in columns[: max(2, _MOST_TRIED_CELLS // len(table.places))]:
        with suppress(InputError), warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            rows_left[column] = len(
                without_extra_rows(table, id_column, [column], known, number_format).places
            )
    best = sorted(rows_left, key=rows_left.__getitem__)[:1] or columns[:1]
    return without_extra_rows(table, id_column, best, known, number_format) if best else table


def _count_like_columns(table: Table, id_column: int) -> list[int]:
    """Return the columns with a number over 0 in many rows and none under, those named like people first."""
    found = []
    for column in range(len(table.names)):
        with suppress(InputError):  # It may be too large to decode, and no one asked for it.
            sample = [any_number(cell) or 0 for cell in table.cells(column)[:: 1 + len(table.places) // 50]]
            if column != id_column and min(sample) >= 0 and 3 * sum(map(bool, sample)) > len(sample):
                found.append(column)
    return sorted(found, key=lambda column: not _PEOPLE.search(table.names[column]))


def _is_label_row(ids: list[Any], counts: list[Any]) -> bool:
    """Return whether the first row describes the columns, as in a census download."""
    if blank(ids[0]) and not any(map(str.isdigit, "".join(map(str, counts)))):
        return True  # A row of units of measure.
    worded = all(
        isinstance(cell, str) and re.search(r"[^\W\d]", cell) and not missing(cell) for cell in counts
    )
    if not worded or any(number(cell, "point") is not None for cell in counts):
        return False
    numbered = [any(map(str.isdigit, as_text(cell))) for cell in ids[:50]]
    return plain(ids[0]) in _ID_LABELS or (not numbered[0] and all(numbered[1:-1] or numbered[1:]))


def _is_note(cell: object, an_id: object) -> bool:
    return _NOTE.match(plain(cell)) is not None or plain(cell).count(" ") > plain(an_id).count(" ") + 2
