"""Rows of a table that are no unit: a second header, notes at the foot, and totals."""

import re
import warnings
from collections.abc import Collection, Hashable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from typing import Any

from evenward.errors import InputError, InputWarning, shorten, warn
from evenward.io.tables.counts import MISSING_WORDS, NumberFormat, any_number, number, read_counts
from evenward.io.tables.ids import as_text, hashable, loose, loose_set
from evenward.io.tables.subtotals import without_subtotals
from evenward.io.tables.table import Table
from evenward.io.text import blank, plain

TOTAL = re.compile(
    r"((grand|state|county|city|sub) ?-?)?(totals?|sum|summe|gesamt|totale)\b[^\d]*|all|(state|city)wide"
)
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

    doubtful_totals = []
    for row in dict.fromkeys([*rows[-1:], *rows[:1]] if len(rows) > 1 else []):
        called_total = TOTAL.fullmatch(plain(ids[row])) is not None
        if len(rows) < 2 or not (
            called_total or blank(ids[row]) or (len(rows) > 4 and _is_largest(columns, row))
        ):
            continue
        if listed(row):
            continue
        values, scale = read_counts(table.keep(rows), counts, [ids[kept] for kept in rows], number_format)
        row_counts = values[rows.index(row)]
        # Decimals that were rounded for display may add up to a little more or less than their total.
        adds_up = abs(values.sum(axis=0) - 2 * row_counts).max() <= (0 if scale == 1 else len(rows) // 2 + 1)
        name = "a row with no id" if blank(ids[row]) else f"the row '{shorten(ids[row])}'"
        if adds_up and (called_total or blank(ids[row]) or known):
            warn(f"{table.where(row)}: left out {name}, which holds the totals of the others.")
            rows.remove(row)
        elif adds_up and row_counts.all():
            warn(f"{table.where(row)}: {name} equals the sum of all the others. If it is a total, delete it.")
        elif called_total and plain(ids[row]) != "all":
            doubtful_totals.append((row, name))

    def unlisted(places: Sequence[int]) -> list[int]:
        return [place for place in places if ids[rows[place]] not in known_ids and not listed(rows[place])]

    table_left = table if len(rows) == len(ids) else table.keep(rows)
    if rows and all(issubclass(kind, Hashable) for kind in set(map(type, ids))):
        table_left = without_subtotals(
            table_left, id_column, counts, unlisted if known else None, number_format
        )
    for row, name in doubtful_totals:
        if table.places[row] in table_left.places:
            raise InputError(
                f"{table.where(row)}: {name} looks like a total, but is not the sum of the others. "
                "Delete it or, if it is a unit, rename it."
            )
    return table_left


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
        isinstance(cell, str) and re.search(r"[^\W\d]", cell) and plain(cell) not in MISSING_WORDS
        for cell in counts
    )
    if not worded or any(number(cell, "point") is not None for cell in counts):
        return False
    numbered = [any(map(str.isdigit, as_text(cell))) for cell in ids[:50]]
    return plain(ids[0]) in _ID_LABELS or (not numbered[0] and all(numbered[1:-1] or numbered[1:]))


def _is_note(cell: object, an_id: object) -> bool:
    return _NOTE.match(plain(cell)) is not None or plain(cell).count(" ") > plain(an_id).count(" ") + 2


def _is_largest(columns: list[list[Any]], row: int) -> bool:
    """Return whether this row's counts are larger than those of every row in a sample.

    It is a quick test that a total must pass.
    """

    def size(place: int) -> Fraction:
        return sum(
            (any_number(c[place]) or Fraction(0) for c in columns),
            Fraction(0),
        )

    row_size = size(row)
    return all(size(other) < row_size for other in range(1, len(columns[0]) - 1, len(columns[0]) // 200 + 1))
