"""A plan's rows for whole counties, tracts or towns, which assign all the units within."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from evenward.errors import InputError, shorten
from evenward.io.tables.census import spread_id
from evenward.io.tables.counts import any_number
from evenward.io.tables.ids import as_text, loose, loose_set
from evenward.io.tables.table import Table
from evenward.io.text import blank, plain
from evenward.model.region import Region

#: By the length of a unit's census code, those of the areas that it lies in: county, tract and block group.
_AREAS = {11: (5,), 12: (5, 11), 15: (5, 11, 12)}
#: Precincts' codes may match tracts' by chance. So unless all match, they must assign this part of the map.
_NEARLY_ALL = 0.9
#: A number under any other name is a count, as in a row of subtotals.
_OF_A_PLACE = re.compile(r"count(y|ies)|town|city|place|muni|ward|tract|precinct|vtd|cousub|fips|code|id\d*$")


class Area(NamedTuple):
    """An area that a row names in another column than the units'."""

    column: str
    name: str

    def __str__(self) -> str:
        return self.name


def _census_code(unit: object) -> str:
    code = as_text(unit).rpartition("US")[2]
    return code.zfill(len(code) + 1) if len(code) in (10, 14) and code.isdigit() else code


def units_or_areas(region: Region, table: Table, unit: int, others: Sequence[int]) -> list[Any]:
    """Return what each row names: a unit, an area's census code, an Area, or nothing."""
    names, ids, first = table.cells(unit), loose_set(region.ids), _census_code(region.ids[0])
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
        elif isinstance(name, Area):
            raise InputError(
                f"{source} has a row with no unit, for the {shorten(name.column)} '{shorten(name.name)}', "
                "and the units' file does not say which lie there. Add that column to the units' file, or "
                "list those units in the plan."
            )
    covered = listed + sum(map(len, found.values()))
    return found if len(found) == len(strangers) or covered >= _NEARLY_ALL * region.units else {}
