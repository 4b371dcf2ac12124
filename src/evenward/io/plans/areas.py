"""A plan's rows for whole counties, tracts or towns, which assign all the units within."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evenward.errors import InputError, shorten
from evenward.io.readings import only_reading
from evenward.io.tables.census import spread_id
from evenward.io.tables.counts import any_number
from evenward.io.tables.ids import as_text, loose, loose_set
from evenward.io.tables.table import Table
from evenward.io.text import blank, plain, says_total
from evenward.model.region import Region

#: By the length of a unit's census code, those of the areas that it lies in: county, tract and block group.
_AREAS = {11: (5,), 12: (5, 11), 15: (5, 11, 12)}
#: Precincts' codes may match tracts' by chance. So unless all match, they must assign this part of the map.
_NEARLY_ALL = 0.9
#: Areas have at most this many connected pieces on average. Their codes are tried at so many lengths.
_MOST_PIECES, _MOST_LENGTHS = 1.5, 4
#: A number under any other name is a count, as in a row of subtotals.
_OF_A_PLACE = re.compile(r"count(y|ies)|town|city|place|muni|ward|tract|precinct|vtd|cousub|fips|code|id\d*$")


class Area(NamedTuple):
    """An area that a row names in another column than the units'."""

    column: str
    name: str
    listed: bool = False  # All the plan's rows are such areas.

    def __str__(self) -> str:
        return self.name


def _census_code(unit: object) -> str:
    code = as_text(unit).rpartition("US")[2]
    return code.zfill(len(code) + 1) if len(code) in (10, 14) and code.isdigit() else code


def _is_a_coarser_column(region: Region, title: str, names: Sequence[Any]) -> bool:
    """Return whether the units' file has a column of this title, which names a few units at a time so."""
    if not (region.attributes and region.attributes.has(title)) or plain(title) == plain(region.id_column):
        return False
    places = region.attributes.categories(title, "the plan", places=False)
    known = sum(map(loose_set(places.names).__contains__, map(loose, names)))
    return len(places.names) < int((places.values >= 0).sum()) and known >= _NEARLY_ALL * len(names)


def units_or_areas(region: Region, table: Table, unit: int, others: Sequence[int]) -> list[Any]:
    """Return what each row names: a unit, an area's census code, an Area, or nothing."""
    names, ids, first = table.cells(unit), loose_set(region.ids), _census_code(region.ids[0])
    if _is_a_coarser_column(region, title := table.names[unit], names):
        return [
            "" if blank(name) or says_total(name) else Area(title, as_text(name), listed=True)
            for name in names
        ]
    strangers = [row for row, name in enumerate(names) if loose(name) not in ids]
    parts, codes = spread_id(table, first[:2]) if strangers and len(first) in _AREAS else ([], [])
    columns = {table.names[at]: table.cells(at) for at in reversed(others) if strangers}
    for row in strangers:
        if codes and codes[row] and (table.names[unit] in parts or blank(names[row])):
            names[row] = codes[row]
        elif blank(names[row]):
            areas = (
                Area(title, as_text(cells[row]))
                for title, cells in columns.items()
                if not blank(cells[row])
                and (any_number(cells[row]) is None or _OF_A_PLACE.search(plain(title)))
            )
            names[row] = next(areas, "")
    return names


def units_within(region: Region, strangers: Sequence[Any], listed: int, source: str) -> dict[Any, list[int]]:
    """Return the units of each name that is an area, in a plan that has `listed` so many units themselves."""
    members: dict[object, list[int]] = defaultdict(list)
    for unit, code in enumerate(map(_census_code, region.ids if strangers else ())):
        for length in _AREAS.get(len(code), ()) if code[:5].isdigit() else ():
            members[loose(code[:length])].append(unit)
    for column in {name.column for name in strangers if isinstance(name, Area)}:
        if region.attributes and region.attributes.has(column):
            places = region.attributes.categories(column, source, places=False)
            for unit, place in enumerate(places.values.tolist()):
                members[column, place >= 0 and loose(places.names[place])].append(unit)
    found = {}
    for name in strangers:
        keys = (
            [(name.column, loose(name.name)), loose(name.name)] if isinstance(name, Area) else [loose(name)]
        )
        if units := next(filter(None, map(members.get, keys)), None):
            found[name] = units
        elif isinstance(name, Area) and not name.listed:
            raise InputError(
                f"{source} has a row with no unit, for the {shorten(name.column)} '{shorten(name.name)}', "
                "and the units' file does not say which lie there. Add that column to the units' file, or "
                "list those units in the plan."
            )
    covered = listed + sum(map(len, found.values()))
    if len(found) == len(strangers) or covered >= _NEARLY_ALL * region.units:
        return found
    if any(isinstance(name, Area) and name.listed for name in found):
        return found
    return {} if listed else _by_any_column_or_prefix(region, strangers, source)


def _by_any_column_or_prefix(region: Region, names: Sequence[Any], source: str) -> dict[Any, list[int]]:
    """Return each name's units, where some column or the start of the id gives nearly all of them a name."""
    ids, wanted = list(map(as_text, region.ids)), {loose(name): name for name in names}
    lengths = {len(as_text(name)) + lost for name in names for lost in (0, 1)}
    columns: dict[str, list[Any]] = {
        f"its rows as the first {length} characters of the ids": [unit[:length] for unit in ids]
        for length in sorted(lengths)[:_MOST_LENGTHS]
    }
    for title, cells in (region.attributes.everything() if region.attributes else {}).items():
        columns[f"its rows as the areas in the units' column {shorten(title)}"] = cells
    readings: dict[str, dict[Any, list[int]]] = {}
    for how, cells in columns.items():
        spelt = {cell: loose(cell) for cell in set(map(as_text, cells))}
        if len(wanted.keys() & spelt.values()) >= _NEARLY_ALL * len(wanted):
            found = defaultdict(list)
            for unit, key in enumerate(spelt[as_text(cell)] for cell in cells):
                if key in wanted:
                    found[wanted[key]].append(unit)
            readings |= {how: dict(found)} if _are_areas(region, list(found.values())) else {}
    remedy = "Give the plan's first column the name that it has in the units' file."
    return only_reading(source, readings, repr, remedy) if readings else {}


def _are_areas(region: Region, groups: list[list[int]]) -> bool:
    """Return whether groups hold nearly all the units, and are mostly connected. Equal counts are not."""
    area = np.full(region.units, -1)
    for at, units in enumerate(groups):
        area[units] = at
    if region.graph.complete or not len(groups) < np.count_nonzero(area >= 0) >= _NEARLY_ALL * region.units:
        return False
    return len(np.unique(region.graph.pieces_within(area)[area >= 0])) <= _MOST_PIECES * len(groups)
