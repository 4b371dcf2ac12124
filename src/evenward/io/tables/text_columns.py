"""Columns as Arrow arrays of text, for tables with too many cells to make an object of each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evenward.errors import InputError
from evenward.io.tables.delimited import Rows, split_rows
from evenward.io.tables.ids import as_text
from evenward.io.tables.table import Table, unmerged
from evenward.io.text import blank

#: Longer texts go to Arrow's parser, once so many of their characters have been read in the usual way.
LONG_TEXT = 200_000
#: Arrow's parser is slow on more columns than this.
_WIDEST = 5_000


@dataclass(frozen=True)
class TextTable(Table):
    """A table that Arrow has parsed. Its `arrays` hold the cells, without spaces around them."""

    arrays: Sequence[Any] = ()


class Labels(NamedTuple):
    """A column of names: the distinct ones, and each row's place among those."""

    names: list[str]
    codes: NDArray[np.int32]


def split_table(text: str, source: str, wanted: Sequence[str], headed: Callable[[Rows], Table]) -> Table:
    """Return delimited text as a table. `headed` makes one of rows, by finding their header."""
    parsed = _parsed_by_arrow(text, source, wanted, headed) if len(text) > LONG_TEXT else None
    return parsed or headed(split_rows(text, source, wanted))


def texts_of(table: Table, column: int, decimal: str = "point") -> Any:
    """Return a column as an Arrow array of text. Cells that are numbers get this decimal mark."""
    if isinstance(table, TextTable):
        return table.arrays[column]
    import pyarrow as pa

    cells = table.cells(column)
    table.require_calculated(cells)
    texts = [cell.strip() if type(cell) is str else _text(cell, decimal) for cell in cells]
    try:
        return pa.array(texts, pa.large_string())
    except UnicodeError:
        raise InputError(f"{table.source} holds text that is not valid Unicode. Export it again.") from None


def labels_of(texts: Any) -> Labels:
    coded = texts.dictionary_encode()
    return Labels(coded.dictionary.to_pylist(), coded.indices.to_numpy())


def _text(cell: Any, decimal: str) -> str:
    if type(cell) is float and decimal == "point" and 0 < cell % 1 < 1:  # The usual cost, made quickly
        return repr(cell)
    if blank(cell := unmerged(cell)):
        return ""
    if isinstance(cell, Fraction) and 10**60 % cell.denominator == 0:
        cell = Decimal(f"{cell * 10**60}e-60")
    text = as_text(cell)
    return text if decimal == "point" or isinstance(cell, str) else text.replace(".", ",")


def _parsed_by_arrow(
    text: str, source: str, wanted: Sequence[str], headed: Callable[[Rows], Table]
) -> TextTable | None:
    """Return the table that the usual parser would give, or None if the text is too irregular to be sure."""
    import pyarrow as pa
    import pyarrow.compute as pc
    from pyarrow import csv

    try:
        head = headed(split_rows(text[: text.find("\n", LONG_TEXT) + 1], source, wanted))
    except InputError:
        return None
    delimiter, fields = head.delimiter, [str(at) for at in range(len(head.names))]
    spaced_quotes = any(f'{before} "' in text for before in (delimiter, " ", "\n"))
    if not head.places or len(fields) > _WIDEST or delimiter == " " or spaced_quotes or text.count('"') % 2:
        return None
    first = int(str(head.places[0]))
    try:
        parsed = csv.read_csv(
            pa.BufferReader(text.encode()),
            csv.ReadOptions(use_threads=False, block_size=2**21, skip_rows=first - 1, column_names=fields),
            csv.ParseOptions(delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=dict.fromkeys(fields, pa.string())),
        ).columns
    except ValueError:  # Such as a row of another length
        return None
    arrays = []
    while parsed:
        arrays.append(pc.utf8_trim_whitespace(parsed.pop(0)).combine_chunks())
        pa.default_memory_pool().release_unused()  # Arrow would otherwise keep each step's memory.
    empty, repeated = np.ones((2, len(arrays[0])), np.bool_)
    for array, name in zip(arrays, head.names, strict=True):
        for rows, cell in ((empty, ""), (repeated, name)):
            if rows.any():
                rows &= pc.equal(array, cell).to_numpy(zero_copy_only=False)
    kept = np.flatnonzero(~(empty | repeated))
    if len(kept) < len(empty):
        arrays = [array.take(kept) for array in arrays]
    places: Any = kept + first
    if places[: len(head.places)].tolist() != list(head.places) or any(
        array[: len(head.places)].to_pylist() != [cell.strip() for cell in head.cells(at)]
        for at, array in enumerate(arrays)
    ):
        return None
    return TextTable(source, head.names, lambda at: arrays[at].to_pylist(), places, "row", delimiter, arrays)
