"""Tables with a row for each unit and group, as election offices publish them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from evenward.errors import InputError, shorten, some
from evenward.io.readings import only_reading
from evenward.io.tables.counts import number
from evenward.io.tables.ids import as_text, named_like_an_id
from evenward.io.tables.table import Table
from evenward.io.text import blank, plain

_SAMPLE = 200
#: Names that settle which of several numbers holds the counts.
_VALUES = re.compile(r"((candidate|total)[_ ]?)?votes?|counts?|estimate")


def widened(table: Table, groups: Sequence[str], id: str | None, values: str | None) -> Table:
    """Return the table with one row a unit, if the groups are the cells of a column and not columns.

    Any other table is returned as it is.
    """
    if not groups or any(map(table.has, groups)):
        return table
    every, asked = range(len(table.names)), set(map(plain, groups))
    texts = [list(map(_text, table.cells(column))) for column in every]
    keys = [column for column in every if asked <= set(map(plain, set(texts[column])))]
    if not keys:
        return table
    units = [table.find(id, "`id=`")] if id else [column for column in every if column not in keys]
    counted = [table.find(values, "`values=`")] if values else _numbers(table, keys + (units if id else []))
    if not counted:
        raise InputError(
            f"{table.source} has the groups in rows, but no column of counts. Name it with `values=`."
        )
    if not id:  # A unit's column tells apart the rows of each group.
        units = [column for column in units if column not in counted]
        rows = [row for row, text in enumerate(texts[keys[0]]) if plain(text) in asked]
        apart = [
            column
            for column in units
            if len({(texts[column][row], texts[keys[0]][row]) for row in rows}) == len(rows)
        ]
        named = [column for column in apart or units if named_like_an_id(table.names[column])]
        units = named or apart or units
    if not units:
        raise InputError(f"{table.source} has the groups in rows, but no column of ids. Name it with `id=`.")
    readings = {
        f"a row for each {shorten(table.names[unit])} and {shorten(table.names[key])}, counted in "
        f"{shorten(table.names[value])}": (unit, key, value)
        for unit in units
        for key in keys
        for value in counted
    }

    def meaning(reading: tuple[int, int, int]) -> tuple[Any, ...]:
        unit, key, value = reading
        first: dict[str, int] = {}
        rows = zip(texts[unit], map(plain, texts[key]), texts[value], strict=True)
        return tuple(
            (first.setdefault(unit_id, len(first)), group, count)
            for unit_id, group, count in rows
            if group in asked
        )

    def varies(reading: tuple[int, int, int]) -> bool:
        """Return whether the counts differ between the rows of some unit.

        A unit's total would be the same in all its rows.
        """
        rows = meaning(reading)
        return len({(unit, count) for unit, _, count in rows}) > len({unit for unit, *_ in rows})

    if len(counted) > 1:
        readings = {how: reading for how, reading in readings.items() if varies(reading)} or readings
    unit, key, value = only_reading(
        table.source,
        readings,
        meaning,
        "Choose with `id=` and `values=`.",
        keywords=lambda reading: {"id": table.names[reading[0]], "values": table.names[reading[2]]},
    )
    return _pivoted(table, texts, unit, key, value, asked)


def _text(cell: Any) -> str:
    return "" if blank(cell) else as_text(cell)


def _numbers(table: Table, taken: list[int]) -> list[int]:
    found = [
        column
        for column, name in enumerate(table.names)
        if column not in taken
        and not named_like_an_id(name)
        and (sample := [cell for cell in table.cells(column)[:_SAMPLE] if not blank(cell)])
        and 2 * sum(number(cell, "point") is not None for cell in sample) > len(sample)
    ]
    found = [column for column in found if len(set(map(_text, table.cells(column)))) > 1] or found
    return [column for column in found if _VALUES.fullmatch(plain(table.names[column]))] or found


def _pivoted(table: Table, texts: list[list[str]], unit: int, key: int, value: int, asked: set[str]) -> Table:
    """Return the table with one row a unit and one column a group.

    Columns that are the same in all of a unit's rows stay. Each group that no unit repeats is added.
    """
    first: dict[str, int] = {}
    rows: dict[str, dict[str, int]] = {}
    spelled, repeated = {plain(text): text for text in dict.fromkeys(texts[key])}, set()
    for row, (unit_id, group) in enumerate(zip(texts[unit], map(plain, texts[key]), strict=True)):
        first.setdefault(unit_id, row)
        if (earlier := rows.setdefault(group, {}).setdefault(unit_id, row)) == row:
            continue
        if group in asked:
            differing = [table.names[at] for at, cells in enumerate(texts) if cells[row] != cells[earlier]]
            raise InputError(
                f"{table.where(row)}: unit {shorten(unit_id)} has {shorten(spelled[group])} in "
                f"{table.row_word} {table.places[earlier]} too"
                f"{f', with another {some(differing)}' if differing else ''}. "
                "Keep one row for each unit and group, adding them up if they are parts of its count."
            )
        repeated.add(group)
    steady = [
        column
        for column, cells in enumerate(texts)
        if column not in (key, value)
        and all(cell == cells[first[unit_id]] for unit_id, cell in zip(texts[unit], cells, strict=True))
    ]
    groups, counts = [group for group in rows if group and group not in repeated], table.cells(value)
    kept = table.keep(list(first.values()))
    narrow = replace(
        kept, names=[table.names[column] for column in steady], cells=lambda at: kept.cells(steady[at])
    )
    return narrow.with_columns(
        [spelled[group] for group in groups],
        lambda at: [
            counts[rows[groups[at]][unit_id]] if unit_id in rows[groups[at]] else None for unit_id in first
        ],
    )
