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


def spread_id(table: Table, state: str = "") -> tuple[list[str], list[str]]:
    """Return the names of the columns that make up a GEOID, and the code of each row's smallest area.

    A cell holds its own part or the whole code, and is blank in a larger area's row. A row's code is blank if
    it lacks a part, other than a `state` that is given.
    """
    names, codes = [], [state] * len(table.places)
    for pattern, width, length in _PARTS:
        for column in [at for at, name in enumerate(table.names) if pattern.fullmatch(plain(name))]:
            texts = ["" if blank(cell) else as_text(cell) for cell in table.cells(column)]
            if "".join(texts).isdigit():
                names.append(table.names[column])
                for row, text in enumerate(texts):
                    whole = text if len(text) > width else codes[row][: length - width] + text.zfill(width)
                    if text:
                        codes[row] = whole.zfill(length) if len(whole) >= length - 1 else ""
                break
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
