"""What the Census Bureau's codes say: an id that is spread over columns, and a row's summary level."""

import re
from collections.abc import Sequence
from typing import Any

from evenward.io.tables.ids import as_text
from evenward.io.tables.table import Table
from evenward.io.text import blank, plain

#: The parts of a GEOID in order, each with its width and the length of the code that it ends.
_PARTS = [
    (re.compile(r"state(fp|a|_?fips|_?code)?(\d\d)?"), 2, 2),
    (re.compile(r"county(fp|a|_?fips|_?code)?(\d\d)?"), 3, 5),
    (re.compile(r"tract(ce|a|_?code)?(\d\d)?"), 6, 11),
    (re.compile(r"block[ _]?group|blkgrp(ce|a)?(\d\d)?"), 1, 12),
    (re.compile(r"block(ce|a|_?code)?(\d\d)?"), 4, 15),
]
_LEVEL = re.compile(r"(\d{3})[0-9A-Z]{2,4}US(\w*)")
_LENGTHS = {length for _, _, length in _PARTS}
_COUNTY, _TRACT = 5, 11


def _part(cell: object, length: int) -> str:
    """Return a cell as part of a code. A tract is often printed as 121.05, for 012105."""
    text = "" if blank(cell) else as_text(cell)
    return text.replace(".", "") if length == _TRACT and re.fullmatch(r"\d{1,4}\.\d\d", text) else text


def spread_id(table: Table, state: str = "") -> tuple[list[str], list[str]]:
    """Return the names of the columns that make up a GEOID, and the code of each row's smallest area.

    A cell holds its own part or the whole code, and is blank in a larger area's row. A row's code is blank if
    it lacks a part, other than a `state` that is given. With a `state`, a tract or a block that is no number
    goes into the code as it is, so that its row can't pass for a larger area's.
    """
    names, codes = [], [state] * len(table.places)
    for pattern, width, length in _PARTS:
        columns = {
            name: [_part(cell, length) for cell in table.cells(at)]
            for at, name in enumerate(table.names)
            if pattern.fullmatch(plain(name))
        }
        readable = [name for name, texts in columns.items() if "".join(texts).isdigit()]
        for name in (readable or list(columns) * (bool(state) and length > _COUNTY))[:1]:
            names.append(name)
            for row, text in enumerate(columns[name]):
                start = "" if len(text) > width and text.isdigit() else codes[row][: length - width]
                if whole := text and start + text.zfill(width):
                    codes[row] = whole.zfill(length) if len(whole) >= length - 1 else ""
    return (names, [code * (code != state) for code in codes]) if len(names) > (not state) else ([], [])


def summary_levels(ids: Sequence[Any]) -> list[list[int]]:
    """Return the rows of each summary level, from the largest places down.

    The list is empty unless the ids are census codes of several levels.
    """
    if set(map(type, ids)) != {str}:
        return []
    levels: dict[tuple[int, str], list[int]] = {}
    if _LEVEL.fullmatch(ids[0]):
        for row, found in enumerate(map(_LEVEL.fullmatch, ids)):
            if found:
                levels.setdefault((len(found[2]), found[1]), []).append(row)
    elif len(lengths := set(map(len, ids))) > 1 and lengths <= _LENGTHS and "".join(ids).isdigit():
        for row, code in enumerate(ids):
            levels.setdefault((len(code), ""), []).append(row)
        starts = {code[:length] for code in ids for length in lengths if length < len(code)}
        if not all(code in starts for code in ids if len(code) < max(lengths)):
            return []
    return [levels[level] for level in sorted(levels)] if len(levels) > 1 else []
