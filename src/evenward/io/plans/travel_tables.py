"""Tables of travel costs from units to sites."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import numpy as np

from evenward.errors import InputError, counted, shorten, some, warn
from evenward.io.outputs.spreadsheets import as_written
from evenward.io.plans.travel.layouts import Layout, find_layout
from evenward.io.plans.travel.names import Names
from evenward.io.plans.travel.sources import open_travel
from evenward.io.tables.attributes import TableAttributes
from evenward.io.tables.costs import Costs, read_costs
from evenward.io.tables.counts import any_number
from evenward.io.tables.ids import UNKNOWN, as_text, match
from evenward.io.tables.table import Table
from evenward.io.tables.text_columns import texts_of
from evenward.io.text import says_total
from evenward.model.arrays import Bools, Ints, offsets
from evenward.model.constraints.sites import Sites
from evenward.model.numbers import exactly
from evenward.model.region import Region
from evenward.model.travel_costs import NO_ROUTE, CostTable

#: A name that is this like a site's may be a slip for it. With many more destinations than this, none is.
_LIKENESS, _MOST_OTHERS = 0.75, 50


def read_travel(region: Region, given: Any, sites: Sites, column: str | None = None) -> CostTable:
    """Read the costs in a file, a DataFrame, a mapping or a list of rows. `column` picks among several."""
    names = Names(region, sites)
    table, cost_column = open_travel(given, names, None if column is None else str(column))
    layout = find_layout(table, names, cost_column)
    titles, destinations = names.destinations(layout.sites.names, table.source)
    _require_names(table, layout)
    units, destinations = _units(region, table, layout)[layout.units.codes], destinations[layout.sites.codes]

    # A pair's key is its destination times the number of units, plus its unit. It is a row's plus a column's.
    starts = np.where(destinations == UNKNOWN, UNKNOWN, destinations * region.units)
    by_row, by_column = (starts, units) if layout.across == "units" else (units, starts)
    if not layout.across:
        by_row, by_column = (
            np.where(np.minimum(units, starts) < 0, UNKNOWN, units + starts),
            np.zeros(1, np.int64),
        )
    rows, columns = np.flatnonzero(by_row >= 0), np.array(layout.columns)[by_column >= 0].tolist()
    by_row, by_column = by_row[rows], by_column[by_column >= 0]
    attributes = region.attributes
    stated = attributes.number_format.decimal if isinstance(attributes, TableAttributes) else None
    costs = read_costs(table, columns, rows, stated)

    def keys_of(cells: Ints) -> Ints:
        return by_column[cells // max(1, len(rows))] + by_row[cells % max(1, len(rows))]

    def place(cell: int) -> str:
        at, row = divmod(cell, len(rows))
        return f"{table.row_word} {shorten(table.places[rows[row]])}" + f", column {columns[at] + 1}" * bool(
            layout.across
        )

    def pair(key: int) -> str:
        return f"from {shorten(region.ids[key % region.units])} to {shorten(titles[key // region.units])}"

    if _repeats(by_row) or _repeats(by_column):
        costs = _each_pair_once(
            costs, keys_of(np.arange(len(rows) * len(columns))), table.source, place, pair
        )
    keys = keys_of(costs.cells)
    order = np.argsort(keys, kind="stable")
    sizes = np.bincount(keys // region.units, minlength=len(titles))
    kept = [at for at in range(len(titles)) if at < len(names.sites) or sizes[at]]
    found = CostTable(
        tuple(titles[at] for at in kept),
        costs.scale,
        region.units,
        offsets(sizes[kept]),
        (keys % region.units).astype(np.int32)[order],
        costs.values[order],
        None,
        None if column is None else str(column),
    )
    _warn_of_misspelled_sites(found, len(names.sites), table.source)
    return replace(
        found, given=str(given) if isinstance(given, str | os.PathLike) else _as_mapping(found, region)
    )


def _warn_of_misspelled_sites(costs: CostTable, sites: int, source: str) -> None:
    """Warn of a destination that is nearly a site's name, and has only units that the site lacks."""
    if len(costs.names) > 2 * sites + _MOST_OTHERS:  # These are all the units, or the like.
        return
    for other, name in enumerate(costs.names[sites:], sites):
        for near in get_close_matches(name, costs.names[:sites], 1, _LIKENESS):
            shared = (costs.to(other) >= 0) & (costs.to(costs.names.index(near)) >= 0)
            if re.findall(r"\d+", name) == re.findall(r"\d+", near) and not shared.any():
                warn(
                    f"{source} names both '{shorten(name)}' and the site '{shorten(near)}'. If they are one, "
                    "spell them alike: until then, the rows of the first are not used."
                )


def _require_names(table: Table, layout: Layout) -> None:
    """Refuse a row that has a cost, and a blank for its unit or its site, unless it is called a total."""
    for what, labels, other in (("unit", layout.units, layout.sites), ("site", layout.sites, layout.units)):
        if layout.across == f"{what}s" or "" not in labels.names:
            continue
        rows = np.flatnonzero(labels.codes == labels.names.index(""))
        for column in layout.columns:
            for row, text in zip(rows.tolist(), texts_of(table, column).take(rows).to_pylist(), strict=True):
                total = not layout.across and says_total(other.names[other.codes[row]])
                if any_number(text) is not None and not total:
                    raise InputError(
                        f"{table.where(row)}: the {what} is blank. Fill it in, or delete the row."
                    )


def _units(region: Region, table: Table, layout: Layout) -> Ints:
    """Return the unit of each of the table's ids, or UNKNOWN."""
    matches = match(region.ids, list(map(as_written, layout.units.names)), table.source)
    if unknown := [name for name in matches.unknown if name]:
        warn(f"{table.source}: left out {counted(len(unknown), 'id')} with no unit ({some(unknown)}).")
    return matches.units


def _repeats(keys: Ints) -> bool:
    return not np.diff(np.sort(keys)).all()


def _each_pair_once(
    costs: Costs, keys: Ints, source: str, place: Callable[[int], str], pair: Callable[[int], str]
) -> Costs:
    """Keep the first of a pair's cells, which must all agree. `keys` has every cell's pair, blank or not."""
    every = np.full(len(keys), NO_ROUTE, costs.values.dtype)
    every[costs.cells] = costs.values
    order = np.argsort(keys, kind="stable")
    earlier, later, again = order[:-1], order[1:], np.diff(keys[order]) == 0
    for at in np.flatnonzero(again & (every[earlier] != every[later]))[:1].tolist():
        raise InputError(
            f"{source}, {place(int(later[at]))}: the cost {pair(int(keys[later[at]]))} differs from that in "
            f"{place(int(earlier[at]))}. Give each pair one cost."
        )
    first: Bools = ~np.isin(costs.cells, later[again])
    return Costs(costs.cells[first], costs.values[first], costs.scale)


def _as_mapping(table: CostTable, region: Region) -> dict[str, dict[str, Any]]:
    """Return each unit's costs by destination, in values that JSON holds exactly.

    Every unit and every site is named, if only with None.
    """
    rows: list[dict[str, Any]] = [{} for _ in region.ids]
    for at, name in enumerate(table.names):
        listed = slice(table.starts[at], table.starts[at + 1])
        rows[0][name] = None
        for unit, cost in zip(table.units[listed].tolist(), table.costs[listed].tolist(), strict=True):
            rows[unit][name] = exactly(cost, table.scale)
    return {as_text(unit): row or {table.names[0]: None} for unit, row in zip(region.ids, rows, strict=True)}
