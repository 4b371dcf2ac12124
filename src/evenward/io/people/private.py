"""Open a table of people, and speak of its rows, without quoting it."""

import os
import warnings
from collections.abc import Sequence
from typing import Any

from evenward.errors import InputError, LayerError, counted, some
from evenward.io.containers.files import local_file
from evenward.io.opening import open_file, rows_as_table
from evenward.io.tables.delimited import Rows, to_table
from evenward.io.tables.frames import from_dataframe
from evenward.io.tables.source import Source
from evenward.io.tables.table import Table
from evenward.model.arrays import Ints

_IN_MEMORY = "the table of people"
_MOST_LISTED = 20


def open_people(given: Any, wanted: Sequence[str]) -> Source:
    """Open a file, a DataFrame or a list of rows. The readers' own remarks are held back, as they quote."""
    source = _IN_MEMORY
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if isinstance(given, str | os.PathLike):
            source, given = str(given), _opened(given, wanted)
        elif hasattr(given, "iloc") and hasattr(given, "columns"):
            given = from_dataframe(given, source, wanted)
        if isinstance(given, list | tuple) and not isinstance(given, Rows):
            given = rows_as_table(given, source)
        if isinstance(given, Rows) and given.cells:
            given = Source(to_table(given, wanted))
    if not isinstance(given, Source) or not given.table.places:
        raise InputError(f"{source} lists no people. Give it a header, and then a row for each person.")
    return given


def _opened(name: "str | os.PathLike[str]", wanted: Sequence[str]) -> Any:
    local_file(name)
    try:
        return open_file(name, wanted)
    except LayerError:
        trouble = "has several layers, sheets or files. Save the people's as a file of its own."
    except InputError:
        trouble = (
            "is damaged, or is no table or layer of points. Look for an unclosed quote, or export it again. "
            "The details are withheld, as they could quote a person's row."
        )
    raise InputError(f"{name} {trouble}")  # Out here, it carries no trace of the first error.


def rows_by_number(table: Table, rows: Ints) -> str:
    """Return how many people these are, and their rows' numbers in brackets."""
    numbers = some([table.places[row] for row in rows.tolist()], _MOST_LISTED)
    return f"{counted(len(rows), table.row_word)} ({table.row_word}{'s' * (len(rows) > 1)} {numbers})"
