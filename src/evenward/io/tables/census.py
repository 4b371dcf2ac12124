"""What the Census Bureau's codes say: an id that is spread over columns, and a row's summary level."""

import re
from collections.abc import Sequence
from typing import Any

from evenward.io.tables.ids import as_text
from evenward.io.tables.table import Table
from evenward.io.text import plain

#: The parts of a GEOID in order, with their widths. A block's code begins with its block group's.
_PARTS = [
    (re.compile(r"state(fp|a|_?fips|_?code)?(\d\d)?"), 2),
    (re.compile(r"county(fp|a|_?fips|_?code)?(\d\d)?"), 3),
    (re.compile(r"tract(ce|a|_?code)?(\d\d)?"), 6),
    (re.compile(r"block(ce|a|_?code)?(\d\d)?"), 4),
    (re.compile(r"block[ _]?group|blkgrp(ce|a)?(\d\d)?"), 1),
]
_LEVEL = re.compile(r"(\d{3})[0-9A-Z]{2,4}US(\w*)")
#: The lengths of the bare codes of a state, a county, a tract, a block group and a block.
_LENGTHS = {2, 5, 11, 12, 15}


def spread_id(table: Table) -> tuple[list[str], list[str]]:
    """Return the names of the columns that make up a GEOID, and the GEOIDs; or two empty lists."""
    names, parts = list[str](), list[list[str]]()
    for place, (pattern, width) in enumerate(_PARTS):
        if len(parts) < min(place, 3) or len(parts) == 4:
            break
        for column in [at for at, name in enumerate(table.names) if pattern.fullmatch(plain(name))]:
            texts = list(map(as_text, table.cells(column)))
            if all(text.isdigit() and len(text) <= width for text in texts):
                names.append(table.names[column])
                parts.append([text.zfill(width) for text in texts])
                break
    return (names, list(map("".join, zip(*parts, strict=True)))) if len(parts) > 1 else ([], [])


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
