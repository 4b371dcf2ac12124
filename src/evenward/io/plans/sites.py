"""Sites: a table of unit, district and size; a layer of points; or the same in memory."""

import os
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from evenward.errors import InputError, counted, shorten, some, warn
from evenward.io.containers import files
from evenward.io.opening import open_file, open_units, rows_as_table, without_layer_option
from evenward.io.outputs.spreadsheets import as_written
from evenward.io.plans.assignments import district_name
from evenward.io.plans.columns import district_like
from evenward.io.plans.points import units_under, with_points
from evenward.io.readings import only_reading
from evenward.io.tables import delimited
from evenward.io.tables.attributes import TableAttributes
from evenward.io.tables.counts import NumberFormat, any_number, read_counts
from evenward.io.tables.extra_rows import TOTAL
from evenward.io.tables.ids import (
    UNKNOWN,
    as_text,
    loose,
    loose_set,
    match,
    named_like_an_id,
    only_counts_rows,
)
from evenward.io.tables.source import Source
from evenward.io.tables.table import Table, unmerged
from evenward.io.text import blank, plain
from evenward.model.attributes import Categories
from evenward.model.constraints.sites import Sites
from evenward.model.numbers import exactly
from evenward.model.region import Region

_HEADER = ("id", "District", "Size")
#: From the surest to the least sure.
_NAMES = (re.compile("district"), re.compile(r"(school|site|zone|district|incumbent)?[_ ]?(name)?"))
_SIZES = (re.compile("size"), re.compile(r"(.*[\W_])?(seats|capacity|members|magnitude)"))


def read_sites(region: Region, given: Any) -> Sites:
    source = _open(region, given)
    if (
        not source.shapes
        and region.shapes
        and (region.id_column == "id" or not source.table.has(region.id_column))
    ):
        source = with_points(source)  # A column called id may well number the sites.
    table = source.table
    if not table.places:
        raise InputError(f"{table.source} is empty. Give it a row for each site: its unit and its District.")
    points = source.is_a_layer_of_points
    unit = None if points else _id_column(region, source)
    others = [at for at, name in enumerate(table.names) if at != unit and name]
    others = [
        at
        for at in others
        if not all(map(blank, table.cells(at))) or _NAMES[0].fullmatch(plain(table.names[at]))
    ]
    size = _named(table, others, _SIZES, "Size")
    others = [at for at in others if at != size]
    name = _name_column(table, others)
    _warn_of_finer_names(table, name, others)
    if not points:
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


def _open(region: Region, given: Any) -> Source:
    source, wanted = "the list of sites", [region.id_column, *_HEADER]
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
    headed = delimited.names_found(first[1:], wanted[2:]) or delimited.names_found(first, wanted[:2])
    if 1 < len(first) <= len(_HEADER) and not headed and _is_a_site(region, first):
        header = (region.id_column, *_HEADER[1 : min(len(_HEADER), max(map(len, given.cells)))])
        given = given._replace(cells=[header, *given.cells], numbers=[0, *given.numbers])
    return Source(delimited.to_table(given, wanted))


def _is_a_site(region: Region, row: Sequence[Any]) -> bool:
    """Return whether a first row is a site and not a header.

    Under pandas' row numbers, a header starts with a blank too.
    """
    if blank(row[0]):
        return len(row) < 3 or blank(row[2]) or any_number(row[2]) is not None
    return loose(as_written(row[0])) in loose_set(region.ids) or any(map(any_number, row))


def _layer_of_points(name: files.PathLike) -> str | None:
    path = files.local_file(name)
    if not (path.is_dir() or files.signature(path).startswith(b"SQLite")):
        return None
    from evenward.io.shapes.polygons import layer_names

    layers = layer_names(path, "Point")
    if len(layers) > 1:
        raise InputError(f"{name} has several layers of points: {some(layers)}. Export the sites' alone.")
    return layers[0] if layers else None


def _id_column(region: Region, source: Source) -> int | None:
    """Return the column that holds the sites' units, or None if the table has only names and sizes.

    It is the one named like the region's id column; else the one that holds most of the ids, and is not named
    as something else.

    None, if the table has only names and sizes.
    """
    table = source.table
    ids = loose_set(region.ids)
    if table.has(region.id_column) and plain(region.id_column) not in map(plain, _HEADER[1:]):
        namesake = table.find(region.id_column, "`sites=`")
        rivals = [
            at
            for at, name in enumerate(table.names)
            if at != namesake
            and named_like_an_id(name)
            and loose_set(table.cells(at)) <= ids
            and not _NAMES[1].fullmatch(plain(name))
        ]
        if rivals and only_counts_rows(table.names[namesake], table.cells(namesake)):
            return _choose_unit_column(table, [namesake, *rivals], "Delete the other column.")
        return namesake
    hits = {
        at: len(ids & loose_set(list(map(as_written, table.cells(at)))))
        for at, name in enumerate(table.names)
        if name and not any(pattern.fullmatch(plain(name)) for pattern in (_NAMES[0], *_SIZES))
    }
    best = [at for at, hit_count in hits.items() if hit_count == max(hits.values()) > 0]
    best = [at for at in best if named_like_an_id(table.names[at])] or best
    if not best:
        # Ids that match nothing must not pass for none at all.
        if sum(not all(map(blank, table.cells(at))) for at in hits) <= (not table.has("District")):
            return None
        raise InputError(
            f"No column of {table.source} holds ids such as {some(region.ids, 2)}. Give it the header "
            f"{shorten(region.id_column)},District,Size; or give a layer of points."
        )
    return _choose_unit_column(table, best, f"Name their column {shorten(region.id_column)}.")


def _choose_unit_column(table: Table, columns: list[int], remedy: str) -> int:
    readings = {f"the units in {shorten(table.names[at])}": at for at in columns}
    return only_reading(
        table.source, readings, lambda at: tuple(map(loose, table.cells(at))), remedy, say=False
    )


def _named(table: Table, columns: list[int], patterns: Sequence[re.Pattern[str]], title: str) -> int | None:
    for pattern in patterns:
        if found := [at for at in columns if pattern.fullmatch(plain(table.names[at]))]:
            readings = {f"the {title} in {shorten(table.names[at])} (column {at + 1})": at for at in found}
            remedy, sure = f"Name that column {title}, and no other.", pattern is patterns[0]
            return only_reading(
                table.source, readings, lambda at: repr(table.cells(at)), remedy, say=not sure
            )
    return None


def _name_column(table: Table, columns: list[int]) -> int:
    if (found := _named(table, columns, _NAMES, "District")) is not None:
        return found
    fitting = [at for at in columns if district_like(table.names[at])] or columns
    if len(fitting) != 1:
        raise InputError(
            f"{table.source} has no column District. Give that name to the one with the districts' names. "
            f"Its columns are: {some(table.names, 40)}."
        )
    return fitting[0]


def _warn_of_finer_names(table: Table, name: int, columns: list[int]) -> None:
    """Warn if a column of schools, sites or zones has more names than the districts' column.

    District may be the school district, beside a column with the schools. If it has only one name, InputError
    is raised instead.
    """
    districts = len(loose_set(table.cells(name)))
    for at in columns:
        if (
            re.fullmatch(r"(school|site|zone)[_ ]?(name)?", plain(table.names[at]))
            and len(loose_set(table.cells(at))) > districts
        ):
            finer, used = shorten(table.names[at]), shorten(table.names[name])
            doubt = f"{table.source} has more names in {finer} than in {used}"
            remedy = f"If those are the districts to draw, delete the column {used}."
            if districts == 1:
                raise InputError(f"{doubt}, which has one. {remedy}")
            warn(f"{doubt}, which is used. {remedy}")


def _without_a_total(table: Table, unit: int | None, name: int, size: int | None) -> Table:
    """Return the table without its last row, if that is called a total and has no unit of its own."""
    *rows, last = range(len(table.places))
    cells = [
        table.cells(at)[last] for at in (unit, name) if at is not None and not blank(table.cells(at)[last])
    ]
    if not rows or len(cells) != 1 or not TOTAL.fullmatch(plain(cells[0])):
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
        and not only_counts_rows(table.names[at], table.cells(at))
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
