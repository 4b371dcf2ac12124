"""Find which columns of a plan's table hold the units and their districts."""

import re
from collections.abc import Sequence
from typing import Any

from evenward.errors import InputError, shorten, some, warn
from evenward.io.outputs.spreadsheets import as_written, guarded
from evenward.io.plans.areas import Area, units_or_areas
from evenward.io.readings import only_reading
from evenward.io.tables import delimited
from evenward.io.tables.ids import as_text, column_of_ids, counts_rows, loose, loose_set
from evenward.io.tables.source import Source
from evenward.io.tables.table import WORKBOOK, Table, Uncalculated, unmerged
from evenward.io.text import as_names, blank, names_nothing, plain, says_total
from evenward.model.region import Region

USUAL_NAMES = ("district", "districtid", "district_id", "assignment")
_SURE_NAMES = (*USUAL_NAMES, "zone", "cd", "cdfp", "sldust", "sldlst", "part")
#: Words that tell one version of a plan from another.
_EARLIER = "old|prev(ious)?|prior|former|original"
_VERSION = (
    f"{_EARLIER}|new|propos(ed|al)|enacted|adopted|current|existing|final|revised|amended|updated|draft|future"
    "|alt(ernat(e|ive))?|option|scenario"
)
_DISTRICT_LIKE = re.compile(
    rf"(({_VERSION}|cong[a-z]*|house|senate)[\W_]?)?"
    r"(dist(rict)?|assignment|zone|plan|cd|sld[ul]|[hs]d)(st|fp|id|no?|num|[\W_\d](?!pop).*)?|part"
    rf"|({_VERSION})([\W_]?(\d+|[a-z]))?|assigned(?![\W_]?(by|on|at|date)$).*"
)


def district_like(name: str) -> bool:
    return _DISTRICT_LIKE.fullmatch(plain(name)) is not None


def from_rows(
    region: Region, content: Source | delimited.Rows, column: str | None
) -> tuple[str, list[Any], list[Any]]:
    """Return the district column's title, the units and their districts.

    The table may or may not have a header.
    """
    rows = delimited.as_rows(content.table) if isinstance(content, Source) else content
    if not rows.cells:
        raise InputError(
            f"{rows.source} is empty. Even an empty plan has its header, {region.id_column},District."
        )
    ids = loose_set(region.ids)
    top = (
        0
        if isinstance(content, Source)
        else delimited.header_row(rows, [region.id_column, column or "district", *USUAL_NAMES])
    )
    first = next((place for place, row in enumerate(rows.cells[: top + 1]) if _names_a_unit(row, ids)), None)
    titles = as_names(rows.cells[top])
    header = list(map(plain, titles))
    # In a layer that evenward wrote, an id column whose name was taken has gained underscores.
    ours = [name.rstrip("_") for name in header[:2]] == [
        plain(guarded(region.id_column)).rstrip("_"),
        "district",
    ]
    if not ours and (
        first is not None
        or _is_a_row_of_areas(rows.cells[top], rows.cells[top + 1 :])
        or (len(header) > 1 and header[1].isdigit() and plain(region.id_column) not in header)
    ):
        titles, header, body = [], [], rows.cells[top if first is None else first :]
    else:
        body = [row for row in rows.cells[top + 1 :] if row != rows.cells[top]]
    width = max(map(len, [header, *body]))
    if width < 2:
        raise InputError(f"{rows.source} has one column. A plan has two: the unit's id, then its district.")
    body = [row + ("",) * (width - len(row)) for row in body]
    if rows.delimiter == WORKBOOK:
        body = [tuple(map(unmerged, row)) for row in body]
    # pandas writes its row numbers under an empty name, and a trailing comma makes an empty column.
    last = max(
        (at for at in range(width) if at < len(header) or any(not blank(row[at]) for row in body)), default=1
    )
    columns = [at for at in range(max(last, 1) + 1) if header[at : at + 1] != [""]]
    columns = columns if len(columns) > 1 else list(range(width))
    called = {at: (titles[at:] or [""])[0] or f"column {at + 1}" for at in range(width)}
    table = Table(rows.source, list(called.values()), lambda at: [row[at] for row in body], range(len(body)))
    unit = 0 if ours else _unit_column(region, table, columns)
    named = {called[at]: at for at in columns if at != unit}
    if len(named) > 1:  # A row counter is no district.
        named = {
            name: at
            for name, at in named.items()
            if name == column or district_like(name) or not counts_rows(table.cells(at))
        } or named
    if ours and not column and (isinstance(content, Source) or not any(map(district_like, header[2:]))):
        title, label = titles[1], 1
    else:
        listed = [row for row in body if loose(row[unit]) in ids] or body
        title = district_column(
            rows.source, {name: [row[at] for row in listed] for name, at in named.items()}, column
        )
        label = named[title]
    units = units_or_areas(region, table, unit, [at for at in named.values() if at != label])
    # Notes and totals around the table are no units; any other stranger with a district is a fault.
    kept = [
        (name, row[label])
        for name, row in zip(units, body, strict=True)
        if loose(name) in ids
        or not (blank(row[label]) or blank(name) or says_total(name) or _is_a_note(name, row[label]))
    ]
    for cell in [cell for pair in kept for cell in pair if isinstance(cell, Uncalculated)][:1]:
        raise cell.refusal(rows.source)
    return shorten(title), [as_written(name) for name, _ in kept], [as_written(cell) for _, cell in kept]


def _is_a_row_of_areas(top: Sequence[Any], body: Sequence[Sequence[Any]]) -> bool:
    """Return whether a first row of two cells is no header: it has a code, or a district that comes again."""
    if len(top) != 2 or any(map(blank, top)):
        return False
    is_code = re.fullmatch(r"\d{5,}", as_text(top[0])) is not None
    return is_code or any(row[1:] == top[1:] and row != top for row in body)


def _is_a_note(name: object, label: object) -> bool:
    return isinstance(name, Area) and (says_total(label) or names_nothing(as_text(label)))


def _names_a_unit(row: Sequence[Any], ids: set[str]) -> bool:
    return loose(row[0]) in ids or (len(row) == 2 and loose(row[1]) in ids)


def _unit_column(region: Region, table: Table, columns: list[int]) -> int:
    titles, id_name = list(map(plain, table.names)), plain(region.id_column)
    if id_name in titles and not district_like(id_name):
        return titles.index(id_name)
    others = [at for at in columns if titles[at] == id_name or titles[at] not in _SURE_NAMES] or columns
    remedy = f"Name the units' column {shorten(region.id_column)}."
    # Of two columns, the unit's comes first.
    found = column_of_ids(table, others, region.ids, remedy, expected=others[: len(titles) == 2])
    if found is not None:
        return found
    # The rows may all be for counties or tracts.
    return next((at for at in others if re.fullmatch(r"geo_?id\d*|fips", titles[at])), others[0])


def district_column(
    source: str, columns: dict[str, list[Any]], asked: str | None, *, repeating: bool = True
) -> str:
    """Return the name of the column that holds the districts.

    It is the one `asked` for; else the only one, or the only one that is named and filled as a district's.

    Such a column varies, and in a table of units it is `repeating`, as one of names would not be.
    """
    found = [name for name in columns if asked and plain(name) in (plain(asked), f"column {asked}")]
    # A plan and its start share `asked`, and one of them may be as evenward writes it.
    if found or (len(columns) == 1 and (not asked or plain(*columns) in _SURE_NAMES)):
        return (found or list(columns))[0]
    if asked:
        raise InputError(
            f"{source} has no column '{shorten(asked)}', which `plan_column=` asks for. Give one of "
            f"{some(list(columns), 40)}."
        )

    def filled(name: str) -> bool:
        return 1 < len(set(_parts(columns[name]))) < len(columns[name]) + (not repeating)

    named = sorted(filter(district_like, columns), key=lambda title: plain(title) not in _SURE_NAMES)
    sure = [name for name in named if plain(name) in _SURE_NAMES]
    varied = list(filter(filled, columns))
    hinted = [name for name in varied if re.search("district|zone|assign|ward", plain(name))]
    fitting = [name for name in named if name in varied or name in sure] or named or hinted or varied
    if sure and (former := [name for name in fitting if re.match(_EARLIER, plain(name))]):
        fitting = [name for name in fitting if name not in former]
        warn(f"{source}: passed over {some(former)}, as an earlier plan's. `plan_column=` can choose it.")
    if not repeating and set(varied).isdisjoint(fitting):
        fitting = varied or fitting
    readings = {f"the districts in {shorten(name)}": name for name in fitting or columns}
    return only_reading(
        source,
        readings,
        lambda name: _parts(columns[name]),
        "Choose with `plan_column=`.",
        say=not sure,
        keywords=lambda name: {"plan_column": name},
    )


def _parts(labels: Sequence[Any]) -> tuple[int, ...]:
    """Return the labels renumbered in order of first appearance, with -1 for a blank.

    The result is the same for two columns that differ only in what they call the districts.
    """
    first: dict[str, int] = {}
    return tuple(-1 if blank(label) else first.setdefault(as_text(label), len(first)) for label in labels)
