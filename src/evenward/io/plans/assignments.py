"""Plans that others hand us: a table of unit and district, our own JSON, or a mapping."""

import os
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np

from evenward.errors import InputError, counted, shorten, some
from evenward.io.formats import check_format
from evenward.io.opening import open_file
from evenward.io.outputs.spreadsheets import as_written, guarded
from evenward.io.tables import delimited
from evenward.io.tables.ids import UNKNOWN, as_text, loose, loose_set, match
from evenward.io.tables.source import Source
from evenward.io.tables.table import Uncalculated
from evenward.io.text import blank, plain
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.region import Region

_DISTRICT_NAMES = (
    "district",
    "districtid",
    "district_id",
    "assignment",
    "zone",
    "cd",
    "cdfp",
    "sldust",
    "sldlst",
    "part",
)
#: The Census marks water with Z's; other programs write these for a unit in no district.
_UNASSIGNED = re.compile(r"ZZ+|-1|N/?A|NaN|nan|null|None|<NA>|[Uu]nassigned")


def read_plan(region: Region, given: Any) -> tuple[Plan, list[str]]:
    """The plan, and the faults that a Plan can't hold: unknown units, and units listed twice."""
    source = "the plan"
    if (
        isinstance(given, str)
        and not os.path.exists(given)
        and region.attributes
        and region.attributes.has(given)
    ):
        column = region.attributes.categories(given, "the plan")
        return _assign(
            region,
            region.ids,
            [column.names[code] if code >= 0 else None for code in column.values.tolist()],
            given,
        )
    if isinstance(given, str | os.PathLike):
        source, given = str(given), open_file(given, [region.id_column, *_DISTRICT_NAMES[:4]])
        if isinstance(given, Source):
            given = delimited.as_rows(given.table)
        if isinstance(given, delimited.Rows):
            units, labels = _columns(region, given)
            for cell in [cell for cell in units + labels if isinstance(cell, Uncalculated)][:1]:
                raise cell.refusal(given.source)
            return _assign(region, units, labels, source)
        if not (
            isinstance(given, dict) and "assignment" in given and "format" not in given
        ):  # Districtr's has none.
            check_format(given, source, "plan", "assignment")
        given = given["assignment"]
    if not hasattr(given, "items") or hasattr(given, "columns"):
        raise InputError(
            f"{source} is not a plan. Give a file, a column's name, or a mapping from unit id to district."
        )
    # Districtr keeps each unit's district in a list.
    pairs = [
        (unit, label) for unit, own in given.items() for label in (own if isinstance(own, list) else [own])
    ]
    return _assign(region, [unit for unit, _ in pairs], [label for _, label in pairs], source)


def _columns(region: Region, rows: delimited.Rows) -> tuple[list[Any], list[Any]]:
    """The units and districts of a table, which may or may not have a header."""
    if not rows.cells:
        raise InputError(
            f"{rows.source} is empty. Even an empty plan has its header, {region.id_column},District."
        )
    ids = loose_set(region.ids)
    top = delimited.header_row(rows, [region.id_column, *_DISTRICT_NAMES[:4]])
    first = next((place for place, row in enumerate(rows.cells[: top + 1]) if loose(row[0]) in ids), None)
    header = [plain(cell) for cell in rows.cells[top]]
    ours = header[:2] == [plain(guarded(region.id_column)), "district"]
    numbered = len(header) > 1 and header[1].isdigit()
    if not ours and (first is not None or numbered):
        header, body = [], rows.cells[top if first is None else first :]
    else:
        body = [row for row in rows.cells[top + 1 :] if row != rows.cells[top]]
    width = max(map(len, [header, *body]))
    if width < 2:
        raise InputError(f"{rows.source} has one column. A plan has two: the unit's id, then its district.")
    body = [row + ("",) * (width - len(row)) for row in body]
    named = [header.index(name) for name in _DISTRICT_NAMES if name in header and not ours]
    if plain(region.id_column) in header:
        unit = header.index(plain(region.id_column))
    else:
        others = [
            column
            for column in range(width)
            if column not in named[:1] and header[column : column + 1] != [""]
        ]
        unit = max(
            others,
            key=lambda column: len(ids.intersection(loose(row[column]) for row in body[:1000])),
            default=0,
        )
    label = named[0] if named and named[0] != unit else unit + 1 if unit + 1 < width else unit - 1
    # Notes and totals around the table are no units; any other stranger with a district is a fault.
    body = [
        row
        for row in body
        if loose(as_written(row[unit])) in ids or not (blank(row[label]) or plain(row[unit]) in ("", "total"))
    ]
    return [as_written(row[unit]) for row in body], [as_written(row[label]) for row in body]


def _assign(
    region: Region, names: Sequence[Any], labels: Sequence[Any], source: str
) -> tuple[Plan, list[str]]:
    matches = match(region.index, names, source)
    known = matches.units[matches.units != UNKNOWN]
    faults = []
    if matches.unknown:
        faults.append(
            f"The plan names {counted(len(matches.unknown), 'unit')} that the region lacks: "
            f"{some(matches.unknown)}."
        )
    for unit in np.flatnonzero(np.bincount(known, minlength=region.units) > 1).tolist():
        faults.append(f"Unit {shorten(region.ids[unit])} is listed more than once.")
    places: dict[str, int] = {}
    assigned = [UNCOVERED] * region.units
    for unit, label in zip(matches.units.tolist(), labels, strict=True):
        if unit != UNKNOWN and assigned[unit] == UNCOVERED and not blank(label):
            name = re.sub(r"^(\d+)\.0$", r"\1", unicodedata.normalize("NFKC", as_text(label)))
            if not _UNASSIGNED.fullmatch(name):
                assigned[unit] = places.setdefault(name, len(places))
    # Districts are listed as people count: 2 before 10.
    ordered = sorted(
        places, key=lambda name: (not name.isdigit(), name.zfill(20) if name.isdigit() else name)
    )
    rank = np.full(len(places) + 1, UNCOVERED, np.int64)
    rank[[places[name] for name in ordered]] = np.arange(len(places))
    return Plan(rank[assigned], ordered), faults
