"""Sites: a table of unit, district and size; a layer of points; or the same in memory."""

import os
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from evenward.errors import DoubtError, InputError, choices_of, counted, shorten, some, warn
from evenward.io.containers import files
from evenward.io.opening import open_file, open_units, rows_as_table, without_layer_option
from evenward.io.outputs.spreadsheets import as_written
from evenward.io.plans.assignments import district_name
from evenward.io.plans.columns import district_like
from evenward.io.plans.points import units_under, with_points
from evenward.io.readings import only_reading
from evenward.io.tables import delimited
from evenward.io.tables.attributes import TableAttributes
from evenward.io.tables.coordinates import DEGREES, POINTS, paired_columns
from evenward.io.tables.counts import NumberFormat, any_number, read_counts
from evenward.io.tables.ids import (
    UNIT_NAMES,
    UNKNOWN,
    as_text,
    column_of_ids,
    counts_rows,
    loose,
    loose_set,
    match,
    may_match_by_chance,
    named_like_a_counter,
    named_like_an_id,
)
from evenward.io.tables.source import Source
from evenward.io.tables.table import Table, unmerged
from evenward.io.text import blank, plain, says_total
from evenward.model.attributes import Categories
from evenward.model.constraints.sites import Sites
from evenward.model.numbers import exactly
from evenward.model.region import Region

_HEADER = ("id", "District", "Size")
#: From the surest to the least sure.
_NAMES = (re.compile("district"), re.compile(r"(school|site|zone|district|incumbent)?[_ ]?(name)?"))
_OF_A_SCHOOL = re.compile(
    r"(sch(ool)?|site|zone|campus|facility|building)[\W_]?(nam?e?|nm|id|no|num(ber)?|code)?"
)
_OF_A_UNIT = re.compile(rf"(^|[\W_])({UNIT_NAMES.pattern})$")
_SHORT_LABEL = 3
_SIZES = (re.compile("size"), re.compile(r"(.*[\W_])?(seats|capacity|members|magnitude)"))


def read_sites(region: Region, given: Any, column: str | None = None, *, alone: bool = False) -> Sites:
    """Read the sites, with their names from any `column`. If they are `alone`, the plan has no others."""
    source = _open(region, given, column)
    if not source.table.places:
        raise InputError(
            f"{source.table.source} is empty. Give it a row for each site: its unit and its District."
        )
    name = None if column is None else source.table.find(column, "`site_column=`")
    unit = None if source.is_a_layer_of_points else _column_of_units(region, source.table, name)
    if unit is None and not source.shapes and paired_columns(source.table, POINTS):
        source = with_points(source.table)
    table, points = source.table, source.is_a_layer_of_points
    others = [
        at
        for at, title in enumerate(table.names)
        if title and at != unit and (not all(map(blank, table.cells(at))) or plain(title) == "district")
    ]
    size = _named(table, others, _SIZES, "Size", "Name that column Size, and no other.")
    others = [at for at in others if at != size]
    if name is None:
        name = _name_column(table, others)
        _doubt_coarse_names(
            table, name, others, by_any_text=points or (alone and len(loose_set(table.cells(name))) == 1)
        )
    if not points or (source.shapes and source.shapes.polygons[-1] is None):
        table = _without_a_total(table, unit, name, size)
    if size is None:
        _warn_of_numbers(table, [at for at in others if at != name])
    cells = list(map(unmerged, table.cells(name)))
    table.require_calculated(cells)
    names = [district_name(as_written(cell)) for cell in cells]
    for row in [row for row, row_name in enumerate(names) if row_name is None][:1]:
        what = "is blank" if blank(cells[row]) else f"is '{shorten(cells[row])}', which plans use for none"
        raise InputError(f"{table.where(row)}: the district's name {what}. Give it a name.")
    order = {str(row_name): at for at, row_name in enumerate(dict.fromkeys(names))}
    districts = [order[str(row_name)] for row_name in names]
    _require_distinct(list(order), table.source)
    if unit is None:
        units = units_under(region, source, names) if points else [UNKNOWN] * len(names)
    else:
        units = _units(region, table, unit)
    fixed = np.full(region.units, -1, np.int64)
    for row, (site_unit, district) in enumerate(zip(units, districts, strict=True)):
        if site_unit != UNKNOWN and fixed[site_unit] not in (-1, district):
            raise InputError(
                f"{table.where(row)}: both {shorten(list(order)[fixed[site_unit]])} and "
                f"{shorten(names[row])} claim the unit {shorten(region.ids[site_unit])}. "
                "Give it to one of them, or use smaller units."
            )
        if site_unit != UNKNOWN:
            fixed[site_unit] = district
    sizes, scale = ([], 1) if size is None else _sizes(region, table, size, districts, list(order))
    members: list[list[object]] = [[] for _ in order]
    for fixed_unit in np.flatnonzero(fixed >= 0).tolist():
        members[fixed[fixed_unit]].append(
            region.ids[fixed_unit] if type(region.ids[fixed_unit]) is int else str(region.ids[fixed_unit])
        )
    rows = [
        [unit_id, title, *([exactly(sizes[at], scale)] if sizes else [])]
        for title, at in order.items()
        for unit_id in members[at] or [None]
    ]
    return Sites(
        Categories("the sites", fixed, list(order)),
        tuple(Fraction(scaled_size, scale) for scaled_size in sizes),
        rows,
    )


def _open(region: Region, given: Any, column: str | None) -> Source:
    source, wanted = "the list of sites", [region.id_column, *_HEADER, *filter(None, [column])]
    if isinstance(given, str | os.PathLike):
        source = str(given)
        with without_layer_option():
            given = open_file(given, wanted, _layer_of_points(given))
    elif hasattr(given, "columns"):
        return open_units(given, wanted, None, "sites'")
    if hasattr(given, "items"):
        given = list(given.items())
        if any(isinstance(value, list | tuple | set | dict) for _, value in given):
            raise InputError(
                "As a mapping, `sites=` gives each unit its district's name. For sizes, give rows of unit, "
                "name and size."
            )
    if isinstance(given, list | tuple) and all(isinstance(row, list | tuple | Mapping) for row in given):
        given = rows_as_table(given, source)
    if isinstance(given, Source):
        return given
    if not isinstance(given, delimited.Rows):
        raise InputError(
            f"{source} holds no sites. Give a table with a row for each: its unit and its District."
        )
    first = given.cells[0] if given.cells else ()
    if 1 < len(first) <= len(_HEADER) and _is_a_site(region, first, wanted):
        header = (region.id_column, *_HEADER[1 : min(len(_HEADER), max(map(len, given.cells)))])
        given = given._replace(cells=[header, *given.cells], numbers=[0, *given.numbers])
        return Source(delimited.under_header(given, 0))
    return Source(delimited.to_table(given, wanted))


def _is_a_site(region: Region, row: Sequence[Any], headings: Sequence[str]) -> bool:
    """Return whether a first row is a site and not a header.

    Under pandas' row numbers, a header starts with a blank too.
    """
    if loose(row[0]) in loose_set(region.ids) or (len(row) > 2 and any_number(row[2]) is not None):
        return True
    if delimited.names_found(row, headings):
        return False
    return (len(row) < 3 or blank(row[2])) if blank(row[0]) else any(map(any_number, row))


def _layer_of_points(name: files.PathLike) -> str | None:
    path = files.local_file(name)
    if not (path.is_dir() or files.signature(path).startswith(b"SQLite")):
        return None
    from evenward.io.shapes.polygons import layer_names

    layers = layer_names(path, "Point")
    if len(layers) > 1:
        raise InputError(f"{name} has several layers of points: {some(layers)}. Export the sites' alone.")
    return layers[0] if layers else None


def _column_of_units(region: Region, table: Table, names: int | None) -> int | None:
    """Return the column that holds the sites' units, or None if the table has points or only names instead.

    Small numbers may pass for ids. Unless their column is named for units, they are taken only if there are
    no points, they don't seem to number the rows or the schools, and no other column could hold the units.
    """
    titles, id_name = list(map(plain, table.names)), plain(region.id_column)
    columns = [
        at
        for at, title in enumerate(titles)
        if title and at != names and not any(pattern.fullmatch(title) for pattern in (_NAMES[0], *_SIZES))
    ]
    namesake = (
        table.find(region.id_column, "`sites=`") if id_name in map(titles.__getitem__, columns) else None
    )
    pair = paired_columns(table, POINTS)
    has_points = region.shapes and pair and not all(map(blank, table.cells(pair[0])))
    if namesake is not None:
        cells = table.cells(namesake)
        may_count = named_like_a_counter(id_name) and may_match_by_chance(cells)
        if not (may_count and (has_points or counts_rows(cells))):
            return namesake
    if has_points and paired_columns(table, DEGREES):
        return None
    small = [at for at in columns if may_match_by_chance(table.cells(at))]
    unsure = [at for at in small if at == namesake or not _OF_A_UNIT.search(titles[at])]
    if len(small) == len(unsure) == 1 and not has_points:
        title = titles[small[0]]
        numbers_schools = counts_rows(table.cells(small[0])) or _OF_A_SCHOOL.fullmatch(title)
        only_choice = len(columns) == 1 and "district" in titles
        if (title == "id" or not named_like_a_counter(title)) and (only_choice or not numbers_schools):
            unsure = []
    remedy = f"Give the units' column the name {shorten(region.id_column)}, and no other column."
    found = column_of_ids(table, [at for at in columns if at not in unsure], region.ids, remedy)
    if namesake is not None and not has_points:
        rivals = [at for at in [found] if at is not None and named_like_an_id(titles[at])]
        readings = {f"the units in {shorten(table.names[at])}": at for at in (namesake, *rivals)}
        return only_reading(
            table.source, readings, lambda at: tuple(map(loose, table.cells(at))), remedy, say=False
        )
    if found in small and titles[found] != "id" and not _OF_A_UNIT.search(titles[found]):
        warn(f"{table.source}: read with the sites' units in {shorten(table.names[found])}.")
    # Ids that match nothing must not pass for none at all.
    unexplained = sum(not all(map(blank, table.cells(at))) for at in columns) - (
        names is None and "district" not in titles
    )
    if found is None and unexplained > 0 and not pair:
        raise InputError(
            f"No column of {table.source} clearly holds the units' ids ({some(region.ids, 2)}). Its columns "
            f"are {some(table.names, 40)}. {remedy} Or give a layer of points."
        )
    return found


def _named(
    table: Table, columns: list[int], patterns: Sequence[re.Pattern[str]], title: str, remedy: str
) -> int | None:
    for pattern in patterns:
        if found := [at for at in columns if pattern.fullmatch(plain(table.names[at]))]:
            readings = {f"the {title} in {shorten(table.names[at])} (column {at + 1})": at for at in found}
            return only_reading(
                table.source,
                readings,
                lambda at: repr(table.cells(at)),
                remedy,
                say=pattern is not patterns[0],
            )
    return None


def _name_column(table: Table, columns: list[int]) -> int:
    if (found := _named(table, columns, _NAMES, "District", "Choose with `site_column=`.")) is not None:
        return found
    fitting = [
        at
        for at in columns
        if district_like(table.names[at]) or _OF_A_SCHOOL.fullmatch(plain(table.names[at]))
    ] or columns
    if len(fitting) != 1:
        raise DoubtError(
            f"{table.source} has no column District. Name the one with the districts' names with "
            f"`site_column=`. Its columns are: {some(table.names, 40)}.",
            choices_of("site_column", [table.names[at] for at in fitting]),
        )
    return fitting[0]


def _doubt_coarse_names(table: Table, name: int, columns: list[int], *, by_any_text: bool) -> None:
    """Warn if another column has more names than the districts' column, which may be the school authority.

    Refuse if a column of schools has twice as many. With `by_any_text`, any column of text may hold the
    schools, unless the districts have short labels such as 1 and 2.
    """
    districts = loose_set(table.cells(name))
    by_any_text &= len(districts) == 1 or max(map(len, districts)) > _SHORT_LABEL
    finer, of_schools = [], False
    for at in columns:
        cells, title = table.cells(at), plain(table.names[at])
        is_text = any_number(cells[0]) is None
        may_be_schools = bool(_OF_A_SCHOOL.fullmatch(title)) or (by_any_text and is_text)
        if (may_be_schools or (is_text and "name" in title)) and len(loose_set(cells)) > len(districts):
            finer.append(table.names[at])
            of_schools |= may_be_schools and len(loose_set(cells)) >= 2 * len(districts)
    doubt = f"{table.source} has more names in {some(finer)} than in {shorten(table.names[name])}"
    if of_schools:
        raise DoubtError(
            f"{doubt}. Say which names the districts to draw with `site_column=`.",
            choices_of("site_column", [*finer, table.names[name]]),
        )
    if finer:
        warn(f"{doubt}, which is used. `site_column=` names another.")


def _without_a_total(table: Table, unit: int | None, name: int, size: int | None) -> Table:
    """Return the table without its last row, if that is called a total and has no unit of its own."""
    *rows, last = range(len(table.places))
    cells = [
        table.cells(at)[last] for at in (unit, name) if at is not None and not blank(table.cells(at)[last])
    ]
    if not rows or len(cells) != 1 or not says_total(cells[0]):
        return table
    if size is not None:
        *sizes, total = (any_number(cell) or 0 for cell in table.cells(size))
        each = {
            loose(district): amount
            for district, amount in zip(table.cells(name), sizes, strict=False)
            if amount
        }
        if total not in (0, sum(sizes), sum(each.values())):
            raise InputError(
                f"{table.where(last)} looks like a total, but is not the sum of the sizes. Delete or rename "
                "it."
            )
    warn(f"{table.where(last)}: left out the row '{shorten(cells[0])}', as a total.")
    return table.keep(rows)


def _warn_of_numbers(table: Table, columns: list[int]) -> None:
    numbers = [
        table.names[at]
        for at in columns
        if all(blank(cell) or any_number(cell) for cell in table.cells(at))
        and not named_like_a_counter(table.names[at])
        and not named_like_an_id(table.names[at])
        and at not in (paired_columns(table, POINTS) or ())
    ]
    if numbers:
        warn(f"{table.source}: the districts are of equal size. To use {some(numbers)}, name it Size.")


def _require_distinct(names: list[str], source: str) -> None:
    first: dict[str, str] = {}
    for name in names:
        if (other := first.setdefault(loose(name), name)) != name:
            raise InputError(
                f"{source} names both '{shorten(other)}' and '{shorten(name)}'. Spell them alike if they are "
                "one district, and otherwise set them further apart."
            )


def _units(region: Region, table: Table, column: int) -> list[int]:
    cells = table.cells(column)
    table.require_calculated(cells)
    rows = [row for row, cell in enumerate(cells) if not blank(cell)]
    matches = match(region.ids, [as_written(cells[row]) for row in rows], table.source)
    if matches.unknown:
        row = rows[int(np.argmax(matches.units == UNKNOWN))]
        raise InputError(
            f"{table.where(row)}: there is no unit {shorten(as_text(cells[row]))}"
            f"{f', nor {len(matches.unknown) - 1:,} more' if len(matches.unknown) > 1 else ''}. "
            f"Give ids such as {some(region.ids, 2)}."
        )
    found = dict(zip(rows, matches.units.tolist(), strict=True))
    return [found.get(row, UNKNOWN) for row in range(len(cells))]


def _sizes(
    region: Region, table: Table, column: int, districts: list[int], names: list[str]
) -> tuple[list[int], int]:
    """Return each district's size times a scale, and that scale.

    Any of a district's rows may give its size. There are no sizes if all are blank.
    """
    rows = [row for row, cell in enumerate(table.cells(column)) if not blank(cell)]
    if not rows:
        return [], 1
    decimal = (
        region.attributes.number_format.decimal if isinstance(region.attributes, TableAttributes) else None
    )
    values, scale = read_counts(
        table.keep(rows), [column], [names[districts[row]] for row in rows], NumberFormat(decimal), "district"
    )
    sizes: dict[int, int] = {}
    for row, size in zip(rows, values[:, 0].tolist(), strict=True):
        if not size or sizes.setdefault(districts[row], size) != size:
            what = "a second size" if size else "a size of 0"
            raise InputError(
                f"{table.where(row)}: {shorten(names[districts[row]])} has {what}. Give it one over 0."
            )
    if lacking := [name for at, name in enumerate(names) if at not in sizes]:
        raise InputError(
            f"{table.source} gives no size for {counted(len(lacking), 'district')} ({some(lacking)}). Give "
            "one for every district, or for none."
        )
    return [sizes[at] for at in range(len(names))], scale
