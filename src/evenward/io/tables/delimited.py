"""Text tables: find the delimiter and the header, and pass over what is not data."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from operator import itemgetter
from typing import Any, NamedTuple

from evenward.errors import InputError
from evenward.io.tables.headers import two_row_names
from evenward.io.tables.table import Table
from evenward.io.text import as_names, blank, plain

_DELIMITERS = ",;\t|"
#: The header is looked for in this many rows.
_HEAD = 60
#: A polygon as text can be this long.
_LONGEST_CELL = 2**31 - 1


class Rows(NamedTuple):
    """A sheet's non-empty rows, with their row numbers as a spreadsheet shows them."""

    source: str
    cells: list[tuple[Any, ...]]
    numbers: Sequence[int]
    delimiter: str = ","


def split_rows(text: str, source: str, wanted: Sequence[str] = ()) -> Rows:
    """Split text at the delimiter that reveals the `wanted` column names, or else makes the evenest rows."""
    declared = re.match(r'"?sep=(.)"?[ \t,;]*(\r\n|\r|\n)', text, re.IGNORECASE)
    skipped = 1 if declared else 0
    text = text[declared.end() :] if declared else text
    delimiter = declared[1] if declared else _guess_delimiter(text[:200_000], wanted)
    reader = _reader(text, delimiter)
    usual_limit = csv.field_size_limit(_LONGEST_CELL)
    try:
        rows = list(map(tuple, reader))
    except csv.Error as error:
        raise InputError(f"{source}, line {reader.line_num}: {error}. Look for an unclosed quote.") from None
    finally:
        csv.field_size_limit(usual_limit)
    if rows and any("\n" in cell for cell in rows[-1][-1:]) and text.count('"') % 2:
        raise InputError(
            f"{source}, row {len(rows) + skipped}: a quote is never closed. Close it or remove it."
        )
    filled = [place for place, row in enumerate(rows) if row and (row[0].strip() or "".join(row).strip())]
    return Rows(
        source, [rows[place] for place in filled], [place + 1 + skipped for place in filled], delimiter
    )


def to_table(rows: Rows, wanted: Sequence[str]) -> Table:
    """Return the rows as a table whose columns are named by the header row, which may lie under a title."""
    if not rows.cells:
        raise InputError(f"{rows.source} is empty. It needs a header row, then a row for each unit.")
    top = header_row(rows, wanted)
    above = as_names(rows.cells[top - 1])
    labels = [str(cell) for cell in rows.cells[top] if not blank(cell)]
    if top and len(set(labels)) < len(labels) and sum(map(bool, above)) > 1:
        top -= bool(two_row_names(rows.source, above, rows.cells[top:], ()))
    return under_header(rows, top, wanted)


def under_header(rows: Rows, top: int, wanted: Sequence[str] = ()) -> Table:
    """Return the table whose header is the row with the index `top`."""
    header = rows.cells[top]
    names = as_names(header)
    width, body, numbers = len(names), rows.cells[top + 1 :], rows.numbers[top + 1 :]
    if header in body:  # Files that were joined end to end repeat their header.
        numbers = [number for number, row in zip(numbers, body, strict=True) if row != header]
        body = [row for row in body if row != header]
    if body and (joined := two_row_names(rows.source, names, body, wanted)):
        names, width, body, numbers = joined, len(joined), body[1:], numbers[1:]
    named = max(place for place, name in enumerate(names) if name) + 1
    if named < width or set(map(len, body)) != {width}:
        for place, row in enumerate(body):
            if not all(map(blank, row[width:])):
                raise InputError(
                    f"{rows.source}, row {numbers[place]}: {len(row)} cells under {width} column names. "
                    f"Put quotes around any value that holds a '{rows.delimiter}'."
                )
            body[place] = row + ("",) * (width - len(row))
    return Table(
        rows.source, names, lambda column: list(map(itemgetter(column), body)), numbers, "row", rows.delimiter
    )


def as_rows(table: Table) -> Rows:
    """Return a table as rows under a header. Numbered columns are named so that they can't pass for data."""
    header = tuple(f"column {name}" if name.isdigit() else name for name in table.names)
    cells = [header, *zip(*map(table.cells, range(len(header))), strict=True)]
    return Rows(table.source, cells, range(len(cells)))


def header_row(rows: Rows, wanted: Sequence[str]) -> int:
    """Return the index of the header: the first row with most of the wanted names.

    If no row has any, it is the first row that is as full as most.
    """
    head = rows.cells[:_HEAD]
    # A name that comes again down its column is a group in a long table, and no heading.
    seen = Counter(
        (at, cell) for row in {tuple(map(str, cells)) for cells in head} for at, cell in enumerate(row)
    )
    hits = [
        names_found([cell for at, cell in enumerate(row) if seen[at, str(cell)] == 1], wanted) for row in head
    ]
    if max(hits):
        return hits.index(max(hits))
    filled = [sum(not blank(cell) for cell in row) for row in head]
    usual = Counter(reversed(filled)).most_common(1)[0][0]
    return next(place for place, cells in enumerate(filled) if cells >= min(usual, max(2, usual - 1)))


def names_found(row: Sequence[object], wanted: Sequence[str]) -> int:
    return len(set(map(plain, wanted)).intersection(map(plain, row))) if wanted else 0


def _reader(text: str, delimiter: str) -> Any:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def _guess_delimiter(sample: str, wanted: Sequence[str]) -> str:
    def merit(delimiter: str) -> tuple[int, int, bool]:
        rows = []
        with suppress(csv.Error):  # The rows before a very long cell still count.
            for row in islice(_reader(sample, delimiter), _HEAD):
                rows += [row] if len(row) > 1 else []
        if not rows:
            return 0, 0, False
        # In a tie the comma loses, as it also turns up in numbers and names.
        even = Counter(map(len, rows)).most_common(1)[0][1]
        return max(names_found(row, wanted) for row in rows), even, delimiter != ","

    best = max(_DELIMITERS, key=merit)
    return best if merit(best)[1] or not merit(" ")[1] else " "
