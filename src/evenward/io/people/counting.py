"""Add the counts of people to the units' table."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from evenward.errors import InputError, counted, shorten, warn
from evenward.io.people.homes import homes_of
from evenward.io.people.private import open_people, rows_by_number
from evenward.io.tables.coordinates import POINTS, paired_columns
from evenward.io.tables.ids import UNKNOWN, as_text, loose
from evenward.io.tables.table import Table, Uncalculated, unmerged
from evenward.io.text import blank, plain
from evenward.model.arrays import Ints
from evenward.model.shapes import Shapes

_COUNT = "count"
#: A column may have this many values. Beyond a few, each must be shared by so many people on average.
_MOST_VALUES, _FEW_VALUES, _SHARED_BY = 500, 20, 10
_PERSONAL = re.compile(
    r"((first|last|given|family|sur|full|home|street|pupil|student)[_ ]?)?(name|address)"
    r"|e-?mail|(tele)?phone|dob|birth[_ ]?date|date[_ ]of[_ ]birth"
)
#: A value like this, which one person alone has, may be an address or a number from another column.
_STRAY = re.compile(r"\d.*\s|\s.*\d|\d{5}|@")
#: Among this many people, so may any value that one alone has, such as a name.
_MANY_PEOPLE = 200
_WHOLE = re.compile(r"^(\d+)[.,]00?$")


def with_people(
    units: Table,
    ids: Sequence[Hashable],
    id_name: str,
    shapes: Shapes | None,
    given: Any,
    count_by: str | Sequence[str],
) -> Table:
    """Return the units' table with the column `count`, and `COL.value` for each value of each of `count_by`.

    The result holds nothing else of the people.
    """
    asked = [str(name).strip() for name in ([count_by] if isinstance(count_by, str) else count_by)]
    people = open_people(given, [*asked, id_name, "unit", "longitude", "latitude"])
    table = people.table
    columns = {_find(table, name): name for name in asked}
    homes = homes_of(people, ids, id_name, shapes, columns)
    counts = {_COUNT: np.bincount(homes[homes != UNKNOWN], minlength=len(ids)).tolist()}
    for column, name in columns.items():
        for value, rows in _rows_by_value(table, column, name, homes).items():
            counts[f"{name}.{value}"] = np.bincount(homes[rows], minlength=len(ids)).tolist()
    for name in counts:
        if units.has(name):
            raise InputError(
                f"{units.source} already has a column {shorten(name)}, which `people=` would add. Rename or "
                "delete it there."
            )
    if len(outside := np.flatnonzero(homes == UNKNOWN)):
        warn(f"{table.source}: left out {rows_by_number(table, outside)} in no unit.")
    cells = list(counts.values())
    return units.with_columns(list(counts), lambda at: list(cells[at]))


def _find(table: Table, name: str) -> int:
    found = [at for at, title in enumerate(table.names) if title == name]
    found = found or [at for at, title in enumerate(table.names) if plain(title) == plain(name)]
    if len(found) != 1:
        raise InputError(
            f"{table.source} has {counted(len(found), 'column') if found else 'no column'} named "
            f"'{shorten(name)}', which `count_by=` asks for. Check its header row."
        )
    return found[0]


def _rows_by_value(table: Table, column: int, name: str, homes: Ints) -> dict[str, list[int]]:
    """Return the rows, of people in a unit, that have each value. Its commonest spelling stands for it."""
    cells, spelled = list(map(unmerged, table.cells(column))), dict[str, list[int]]()
    blanks: list[int] = []
    for row in np.flatnonzero(homes != UNKNOWN).tolist():
        if isinstance(cells[row], Uncalculated):
            raise InputError(
                f"{table.where(row)}: a formula was saved with no value. Open the workbook in a spreadsheet "
                "program, and save it again."
            )
        (
            blanks if blank(cells[row]) else spelled.setdefault(_WHOLE.sub(r"\1", as_text(cells[row])), [])
        ).append(row)
    spellings: dict[str, str] = {}
    values: dict[str, list[int]] = {}
    for text in sorted(spelled, key=lambda text: (-len(spelled[text]), text)):
        values.setdefault(spellings.setdefault(loose(text), text), []).extend(spelled[text])
    if (
        _PERSONAL.fullmatch(plain(name))
        or column in (paired_columns(table, POINTS) or ())
        or _tells_apart([len(rows) for rows in values.values()])
    ):
        raise InputError(
            f"{table.source}: {shorten(name)} could tell who its people are, and its values would become the "
            "names of columns. Give `count_by=` a column whose few values many people share, such as a grade."
        )
    is_long = sum(map(len, values.values())) >= _MANY_PEOPLE
    for value in [
        value for value, rows in values.items() if len(rows) == 1 and (is_long or _STRAY.search(value))
    ]:
        blanks += values.pop(value)
    if blanks:
        warn(
            f"{table.source}: {shorten(name)} is blank or out of place in "
            f"{rows_by_number(table, np.sort(blanks))}. Those people are in {_COUNT} alone."
        )
    return dict(sorted(values.items()))


def _tells_apart(sizes: list[int]) -> bool:
    """Return whether values with so many people each come near to naming people or households."""
    people, alone = sum(sizes), Counter(sizes)[1]
    return 2 * alone > people or len(sizes) > min(_MOST_VALUES, max(_FEW_VALUES, people // _SHARED_BY))
