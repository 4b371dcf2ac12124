"""Unit ids: which column holds them, how they are cleaned, and how two files' ids are matched."""

import re
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, time
from decimal import Decimal
from itertools import count, repeat
from typing import Any

import numpy as np

from evenward.errors import InputError, counted, shorten, some, warn
from evenward.io.readings import only_reading
from evenward.io.tables.counts import unguarded
from evenward.io.tables.table import Table
from evenward.io.text import blank, plain
from evenward.model.arrays import Ints

UNKNOWN = -1
#: A dict of strings misses the processor's cache at every step of a longer look-up; Arrow's table does not.
_MANY = 1_000_000
#: A number of so many digits is a code, and no count of rows. A column is judged by so many of its cells.
_LONG, _SAMPLE = 8, 300
#: Columns are ranked by a sample of their cells, which could hold about so many of the ids.
_RANKED_BY = 1000
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
#: A date or a time as a spreadsheet saves it, and the ids that it takes for one.
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d([ t][\d:]+)?|\d+:\d\d:\d\d|\d+/\d+/\d\d(\d\d)?|\d+\.\d+\.\d{4}"
    rf"|\d+[-. ]+{_MONTH}(-\d+)?|{_MONTH}[- ]\d\d"
)
_LIKE_A_DATE = re.compile(rf"\d{{1,4}}([-/.:]\d{{1,4}}){{1,2}}|{_MONTH}[a-z]*[- ]?\d{{1,4}}|\d\d? ?{_MONTH}")
_SCIENTIFIC = re.compile(r"\d(?:[.,](\d+))?[eE]\+(\d\d)")
_FLOATED = re.compile(r"(\d+)[.,]0+")
_CENSUS_PREFIX = re.compile(r"\d{3}[0-9a-z]{2,4}us(?=\w)")
#: Names of id columns, from the surest to the least sure.
_ID_NAMES = [
    re.compile(r"id|geo_?id(\d\d)?|geocode|unit(_?id)?"),
    re.compile(r"(?!(object|f|o|ogc_f|feature )id$).*(id|fips|key|code|path)_?(\d\d)?"),
    re.compile(r"(name|precinct|block|tract|county|job|school|ward)_?(\d\d)?"),
    re.compile(r"(object|f|feature )id"),
]
UNIT_NAMES = re.compile(r"(unit|block|tract|precinct)([_ ]?id)?|geo_?id(\d\d)?")
_COUNTER_NAMES = re.compile(
    r"(its )?index|level_0|(object|f|o|g|cat|ogc_f|feature |row_?)?id_?1?"
    r"|(row|line|record)?_?(n|no\.?|nr|num|number)?|#|x|v1|\.\.\.1|field_?1|unnamed: 0|column \d+"
)


def as_text(cell: object) -> str:
    """Return an id as text. A whole float, which is how spreadsheets hold numbers, loses its '.0'."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53:
        return str(int(cell))
    return unguarded(str(cell))


def loose(name: object) -> str:
    """Return an id without what programs add or strip: case, leading zeros, '.0', a quote, a census prefix.

    >>> {loose(name) for name in ("01001", 1001.0, "1001.0", "0500000US01001", "'01001")}
    {'1001'}
    """
    text = plain(as_text(name)).removeprefix("'")
    if prefix := _CENSUS_PREFIX.match(text):
        text = text[prefix.end() :]
    if floated := _FLOATED.fullmatch(text):
        text = floated[1]
    return (text.lstrip("0") or "0") if text.isdigit() else text


def hashable(names: Collection[object]) -> set[object]:
    try:
        return set(names)
    except TypeError:  # Matching them will say what is wrong.
        return {name for name in names if isinstance(name, str)}


def loose_set(names: Collection[object]) -> set[str]:
    return set(map(loose, {name if isinstance(name, str) else as_text(name) for name in names}))


def counts_rows(cells: Sequence[Any]) -> bool:
    """Return whether a column only numbers its rows, as OBJECTID or a frame's index does."""
    return any(all(as_text(cell) == str(at) for at, cell in enumerate(cells, first)) for first in (0, 1))


def may_match_by_chance(cells: Sequence[Any]) -> bool:
    """Return whether the cells could match ids by chance, which only small numbers can."""
    return all(as_text(cell).isdigit() and len(as_text(cell)) < _LONG for cell in cells[:_SAMPLE])


def only_counts_rows(name: str, cells: Sequence[Any]) -> bool:
    """Return whether a column `counts_rows` and is also named like a row counter.

    Under another name, 1, 2, 3 may well be ids.
    """
    return named_like_a_counter(name) and counts_rows(cells)


def named_like_a_counter(name: str) -> bool:
    return _COUNTER_NAMES.fullmatch(plain(name)) is not None


def named_like_an_id(name: str) -> bool:
    return any(names.fullmatch(plain(name)) for names in _ID_NAMES)


def column_of_ids(
    table: Table,
    columns: Iterable[int],
    known: Collection[object],
    remedy: str,
    *,
    expected: Collection[int] = (),
    mostly: bool = False,
    chosen_by: str = "",
) -> int | None:
    """Return the one of these columns that holds the most of the `known` ids, or None if none holds any.

    An `expected` column wins a tie. With `mostly`, the column must hold over half as many as it could.
    `chosen_by` is any keyword that names the column.
    """
    wanted, hits = loose_set(known), dict[int, int]()
    step = min(len(wanted), len(table.places)) // _RANKED_BY + 1
    possible = -(-min(len(wanted), len(table.places)) // step)
    for column in sorted(columns, key=lambda at: (at not in expected, not named_like_an_id(table.names[at]))):
        cells = table.cells(column)
        hits[column] = len(wanted & loose_set(cells[::step]))
        if hits[column] >= possible and (column in expected or not may_match_by_chance(cells)):
            break  # None can do better, so the rest need not be decoded.
    most = max(hits.values(), default=0)
    if 2 * most <= possible * mostly:
        return None
    tied: dict[int, list[Any]] = {at: table.cells(at) for at in hits if hits[at] == most}
    first: int = next(iter(tied))
    if len(tied) == 1 or first in expected:
        return first
    # A column of ranks may pass for the ids.
    titles = {at: table.names[at] or f"column {at + 1}" for at in tied}
    left = [at for at in tied if not only_counts_rows(titles[at], tied[at])] or list(tied)
    meanings = {at: tuple(map(loose, tied[at])) for at in left}
    named = [at for at in left if named_like_an_id(titles[at])]
    readings = {f"the ids in {shorten(titles[at])}": at for at in named or left}
    say = len(set(meanings.values())) > 1
    return only_reading(
        table.source,
        readings,
        meanings.__getitem__,
        remedy,
        say=say,
        keywords=(lambda at: {chosen_by: table.names[at]}) if chosen_by else None,
    )


def guess_column(table: Table, counts: Collection[int], known: Collection[object] = ()) -> int | None:
    """Return the one column that clearly holds ids, or None.

    Such a column matches the `known` ids, or its name says that it holds ids.
    """
    others = [column for column in range(len(table.names)) if column not in counts]
    named = [
        [column for column in others if names.fullmatch(plain(table.names[column]))] for names in _ID_NAMES
    ]
    if known:
        found = column_of_ids(
            table, others, known, "Choose with `id=`.", expected=named[0], mostly=True, chosen_by="id"
        )
        if found is not None:
            return found
    if len(named[0]) == 1:
        return named[0][0]
    for columns in [*named, others[:1]]:
        cells = {tuple(map(as_text, table.cells(column))): column for column in reversed(columns)}
        distinct = [column for texts, column in cells.items() if len(set(texts)) == len(texts)]
        if distinct:
            return distinct[0] if len(distinct) == 1 else None
    return others[0] if len(others) == 1 else None


def read_ids(table: Table, cells: list[Any], *, keep_type: bool) -> list[Hashable]:
    """Clean the ids, and refuse blank, damaged or repeated ones."""
    table.require_calculated(cells)
    texts = list(map(as_text, cells))
    if not keep_type and len(kinds := set(map(type, cells))) > 1 and kinds & {datetime, time}:
        _refuse_dates(table.source, texts, None)
    if "" in texts or any(map(blank, cells)):
        row = next(row for row, cell in enumerate(cells) if blank(cell) or not texts[row])
        raise InputError(f"{table.where(row)}: the id is blank. Fill it in, or delete the row.")
    if all(map(_FLOATED.fullmatch, texts)):
        texts = [re.split("[.,]", text)[0] for text in texts]
    for row in [row for row, text in enumerate(texts) if "+" in text and isinstance(cells[row], str | float)]:
        if found := _SCIENTIFIC.fullmatch(texts[row]):
            if len(found[1] or "") < int(found[2]) or isinstance(cells[row], float):
                raise InputError(
                    f"{table.where(row)}: the id {texts[row]} was rounded, most likely by a spreadsheet, and "
                    "its digits are lost. Import the original again with that column as text."
                )
            texts[row] = as_text(float(Decimal(texts[row].replace(",", "."))))
    if len(set(texts)) < len(texts):
        first: dict[str, int] = {}
        row = next(row for row, text in enumerate(texts) if first.setdefault(text, row) != row)
        raise InputError(
            f"{table.where(row)}: the id {shorten(texts[row])} is repeated from {table.row_word} "
            f"{table.places[first[texts[row]]]}. Give each unit one row, or name another column with `id=`."
        )
    return (
        [cell if isinstance(cell, Hashable) else text for cell, text in zip(cells, texts, strict=True)]
        if keep_type
        else list(texts)
    )


@dataclass(frozen=True)
class Matches:
    """The result of matching names to units.

    It holds each name's unit or UNKNOWN; the names that are no unit; and the units matched only loosely.
    """

    units: Ints
    unknown: list[Any]
    respelled: dict[int, Any]


def match(ids: Sequence[Hashable], names: Sequence[Any], source: str, many: int = _MANY) -> Matches:
    """Find each name among the units: as it is, else as text, else loosely where that is unambiguous."""
    try:
        units = _look_up(ids, names, many)
    except TypeError:
        raise InputError(
            f"{source} has a list or an object where an id should be. Export it again."
        ) from None
    missed = np.flatnonzero(units == UNKNOWN).tolist()
    if not missed:
        return Matches(units, [], {})
    strays = dict.fromkeys(names[place] for place in missed)
    texts = list(map(as_text, strays))
    found = {
        name: unit
        for name, unit in zip(strays, _look_up(ids, texts, many).tolist(), strict=True)
        if unit != UNKNOWN
    }
    # A unit that the file names exactly is not also what some other spelling there means.
    named = np.zeros(len(ids), np.bool_)
    named[units[units != UNKNOWN]] = named[list(found.values())] = True
    respelled: dict[int, Any] = {}
    unnamed = np.flatnonzero(~named).tolist()
    by_text = {as_text(ids[unit]): unit for unit in unnamed}
    keys = [loose(ids[unit]) for unit in unnamed]
    by_key, times = dict(zip(keys, unnamed, strict=True)), Counter(keys)
    for name in strays:
        if name in found or not unnamed:
            continue
        if as_text(name) in by_text:
            found[name] = by_text[as_text(name)]
        elif times[loose(name)] == 1:
            found[name] = by_key[loose(name)]
            if as_text(respelled.setdefault(found[name], name)) != as_text(name):
                raise InputError(
                    f"{source}: both {some([respelled[found[name]], name])} could mean the unit "
                    f"{shorten(ids[found[name]])}. Spell the ids alike in both files."
                )
    units[missed] = [found.get(names[place], UNKNOWN) for place in missed]
    unknown, matched = [name for name in strays if name not in found], set(found.values())
    if unknown and (left := [ids[unit] for unit in unnamed if unit not in matched]):
        _refuse_dates(source, unknown, left)
        _refuse_dates(f"The units' file, beside {source},", left, unknown)
    if respelled:
        unit, name = next(iter(respelled.items()))
        warn(
            f"{source}: matched {counted(len(respelled), 'id')} by ignoring leading zeros, case, '.0' or a "
            f"census prefix, such as {shorten(name)} to {shorten(ids[unit])}."
        )
    return Matches(units, unknown, respelled)


def _refuse_dates(source: str, names: Sequence[object], unmatched: Sequence[object] | None) -> None:
    """Refuse names that are dates, unless the other file has no `unmatched` id that could become one."""
    dates = [name for name in names if _DATE.fullmatch(plain(name))]
    texts = map(plain, unmatched or ())
    if dates and (
        unmatched is None or any(_LIKE_A_DATE.fullmatch(t) and not _DATE.fullmatch(t) for t in texts)
    ):
        raise InputError(
            f"{source} has dates among its ids ({some(dates, 3)}). A spreadsheet makes those of ids such as "
            "1-2. Import the original again with that column as text."
        )


def _look_up(ids: Sequence[Hashable], names: Sequence[Any], many: int) -> Ints:
    if len(names) > many and {*map(type, ids), *map(type, names)} == {str}:
        import pyarrow as pa
        import pyarrow.compute as pc

        with suppress(UnicodeError):
            texts = [pa.array(strings, pa.large_string()) for strings in (names, ids)]
            return np.array(pc.index_in(*texts).fill_null(UNKNOWN), np.int64)
    index = dict(zip(ids, count()))
    return np.fromiter(map(index.get, names, repeat(UNKNOWN)), np.int64, len(names))


def with_zeros_restored(ids: list[Hashable], matches: Matches) -> list[Hashable]:
    """Return the ids with the leading zeros that a spreadsheet took from them and the other file kept."""
    ids = list(ids)
    for unit, name in matches.respelled.items():
        current = ids[unit]
        if (
            isinstance(current, str)
            and isinstance(name, str)
            and name.isdigit()
            and (len(name) > len(current) or not current.isdigit())
        ):
            ids[unit] = name
    return ids
