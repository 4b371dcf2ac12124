"""Find where a travel table has its units, its sites and its costs."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from evenward.errors import DoubtError, InputError, choices_of, shorten, some, warn
from evenward.io.plans.travel.names import Names
from evenward.io.readings import only_reading
from evenward.io.tables.coordinates import DEGREES
from evenward.io.tables.costs import NO_COST
from evenward.io.tables.counts import any_number
from evenward.io.tables.ids import as_text, loose, may_match_by_chance, named_like_an_id, only_counts_rows
from evenward.io.tables.table import Table
from evenward.io.tables.text_columns import Labels, labels_of, texts_of
from evenward.io.text import plain

#: ArcGIS's numbers of rows in its own layers. A DBF cuts names to ten letters.
_ROW_NUMBERS = re.compile(r"(origin|destination)o?id|(in|near)_fid|destinatio|destinat_\d")
#: Columns that tools add, which hold neither names nor costs.
_ASIDES = re.compile(
    r"(destination|near_)?rank|near_angle|shape_+leng(th)?|((from|to|near)_)?[xy]|(object|o|f|ogc_f)id_?\d?"
)
_INDEX = re.compile(r"|index|level_\d|unnamed: \d+|field_?1|\.\.\.1")
_COSTS = re.compile(
    r"(.*[\W_])?(cost|(travel|drive)?time|dist(ance)?|duration|min(ute)?s|seconds|miles)s?([\W_].*)?"
)
_DESTINATIONS = re.compile(r"(to|dest(ination)?|target|site|school)([\W_]?(id|name))?")
_QNEAT_PARTS = re.compile(r"entry_cost|network_co(st)?|exit_cost")
_COORDINATES = {name for pair in DEGREES for name in pair}
#: A column is judged by so many of its distinct cells.
_SAMPLE = 200


class Layout(NamedTuple):
    """The names of the units and the sites, and the columns of costs.

    `across` says which of the two go by those columns, if either does. Otherwise both go by row.
    """

    units: Labels
    sites: Labels
    columns: list[int]
    across: str = ""


@dataclass(eq=False)
class _Column:
    """A column, or one half of a column of pairs, and what it seems to hold."""

    at: int
    title: str
    texts: Any
    names: Names

    @cached_property
    def labels(self) -> Labels:
        return labels_of(self.texts)

    @cached_property
    def sample(self) -> list[str]:
        spread = self.texts.take(np.linspace(0, len(self.texts) - 1, 50 * _SAMPLE, dtype=np.int64))
        return [text for text in spread.unique()[:_SAMPLE].to_pylist() if plain(text) not in NO_COST]

    @cached_property
    def numeric(self) -> bool:
        return any(any_number(text) is not None for text in self.sample)

    @cached_property
    def counts_rows(self) -> bool:
        return only_counts_rows(self.title or "index", self.texts[: 50 * _SAMPLE].to_pylist())

    @cached_property
    def row_numbers(self) -> bool:
        return bool(_ROW_NUMBERS.fullmatch(plain(self.title))) and may_match_by_chance(
            list(map(loose, self.sample))
        )

    @cached_property
    def _candidates(self) -> list[str]:
        """The distinct cells, unless they are plainly not names."""
        title, sample = plain(self.title), self.sample
        if plain(self.names.region.id_column) != title and (
            _ASIDES.fullmatch(title) or _COSTS.fullmatch(title)
        ):
            return []
        fractional = any((any_number(text) or 0) % 1 for text in sample)
        if self.row_numbers or (
            fractional and not self.names.units_among([t for t in sample if not loose(t).isdigit()])
        ):
            return []
        if len(self.texts) > 4 * self.names.region.units and self.counts_rows:
            return []
        return self.labels.names

    @cached_property
    def units(self) -> int:
        return self.names.units_among(self._candidates)

    @cached_property
    def site_of(self) -> dict[int, int]:
        return self.names.sites_among(self._candidates)

    @property
    def sites(self) -> int:
        return len(set(self.site_of.values()))

    def unit_meaning(self) -> bytes:
        units = list(map(self.names.unit_of, self.labels.names))
        return np.array(units)[self.labels.codes].tobytes()

    def site_meaning(self) -> bytes:
        sites = [self.site_of.get(at, -1) for at in range(len(self.labels.names))]
        return np.array(sites)[self.labels.codes].tobytes()


def find_layout(table: Table, names: Names, column: str | None) -> Layout:
    """Return the one layout that fits the table. `column` names a long table's costs."""
    titles = list(table.names)
    site_titles = names.sites_among(titles).keys()
    unit_titles = {at for at, title in enumerate(titles) if names.is_unit(title)}
    rest = [
        _Column(at, title, texts_of(table, at), names)
        for at, title in enumerate(titles)
        if at not in site_titles and at not in unit_titles
    ]
    layout = None
    if site_titles or unit_titles:
        # With sites named by their units, both ways round fit. There are more units than sites.
        if site_titles and max((found.units for found in rest), default=0) >= max(1, len(unit_titles)):
            layout = _wide(table, rest, names)
        elif unit_titles and any(found.sites for found in rest):
            layout = _transposed(table, rest)
        elif site_titles and any(found.units for found in rest):
            layout = _wide(table, rest, names)
    if layout and column is not None:
        raise InputError(
            f"{table.source} is a matrix, with one cost for each unit and site. Leave out `travel_column=`."
        )
    chosen = None if column is None else table.find(column, "`travel_column=`")
    ends = None if layout else _ends(table, [found for found in rest if found.at != chosen])
    if ends:
        costs = _cost_column(table, rest, ends) if chosen is None else chosen
        return Layout(ends[0].labels, ends[1].labels, [costs])
    if layout:
        return layout
    raise _no_layout(table, rest, names, bool(site_titles))


def _wide(table: Table, rest: list[_Column], names: Names) -> Layout:
    fitting = [found for found in rest if found.units]
    # Costs to a closed school may pass for small ids. They stand among the other costs.
    named = [found for found in fitting if named_like_an_id(found.title) and not found.counts_rows]
    fitting = named or fitting
    most = max(found.units for found in fitting)
    best = [found for found in fitting if found.units == most]
    best = [found for found in best if not found.counts_rows] or best
    ids = _only(table, best, "units", names.region.id_column)
    numbered = ids.counts_rows and plain(ids.title) != plain(names.region.id_column)
    if numbered and ids.labels.names != list(map(as_text, names.region.ids)):
        raise InputError(
            f"{table.source} has its rows numbered, and those numbers need not be the units' ids. If they "
            f"are, name their column {shorten(names.region.id_column)}."
        )
    joined = names.region.attributes  # The units' own columns may have been joined on.
    left_out = {
        found.at
        for found in rest
        if found is ids or not found.numeric or _is_aside(found) or (joined and joined.has(found.title))
    }
    columns = [at for at in range(len(table.names)) if at not in left_out]
    return Layout(ids.labels, _titles(table, columns), columns, "sites")


def _transposed(table: Table, rest: list[_Column]) -> Layout:
    most = max(found.sites for found in rest)
    best = [found for found in rest if found.sites == most]
    sites = _only(table, [found for found in best if not found.counts_rows] or best, "sites", "site")
    left_out = {found.at for found in rest if found in best or not found.numeric or _is_aside(found)}
    columns = [at for at in range(len(table.names)) if at not in left_out]
    return Layout(_titles(table, columns), sites.labels, columns, "units")


def _titles(table: Table, columns: list[int]) -> Labels:
    return Labels([table.names[at] for at in columns], np.arange(len(columns), dtype=np.int32))


def _only(table: Table, columns: list[_Column], what: str, title: str) -> _Column:
    readings = {f"the {what} in {shorten(found.title) or found.at + 1}": found for found in columns}
    meaning = _Column.unit_meaning if what == "units" else _Column.site_meaning
    remedy = f"Name that column {shorten(title)}, and delete the others."
    return only_reading(table.source, readings, meaning, remedy, say=False)


def _is_aside(column: _Column) -> bool:
    title = plain(column.title)
    named = _ASIDES.fullmatch(title) or _INDEX.fullmatch(title) or title in _COORDINATES
    return bool(named) or column.row_numbers or column.counts_rows


def _ends(table: Table, columns: list[_Column]) -> tuple[_Column, _Column] | None:
    """Return a long table's columns of units and of sites."""
    pairs = [(units, sites) for units, sites in permutations(columns, 2) if units.units and sites.sites]
    pairs = [pair for pair in pairs if not any(found.counts_rows for found in pair)] or pairs
    if not pairs:
        halves = [pair for column in columns if plain(column.title) == "name" for pair in _halves(column)]
        return max(halves, key=lambda pair: (pair[0].units, pair[1].sites), default=None)

    def merit(pair: tuple[_Column, _Column]) -> tuple[int, int, bool, bool]:
        """Where both ways round fit, as between all units, trips lead from the first to the second."""
        units, sites = pair
        to, back = (bool(_DESTINATIONS.fullmatch(plain(found.title))) for found in (sites, units))
        return units.units, sites.sites, to and not back, units.at < sites.at

    best = max(pairs, key=merit)
    tied = [pair for pair in pairs if merit(pair)[:2] == merit(best)[:2] and pair != best[::-1]]
    _only(table, [units for units, sites in tied if sites is best[1]], "units", "unit")
    rivals = [sites for units, sites in tied if units is best[0]]
    # Only names tell which closed school is which.
    rivals.sort(key=lambda found: found.numeric or found.units > 0)
    return best[0], _only(table, rivals, "sites", "site")


def _halves(column: _Column) -> list[tuple[_Column, _Column]]:
    """Return the ways to read ArcGIS's 'origin - destination' as a unit and a site."""
    import pyarrow.compute as pc

    ways = []
    for pattern in (r"^(?P<a>.*?) - (?P<b>.*)$", r"^(?P<a>.*) - (?P<b>.*)$"):
        parts = pc.extract_regex(column.texts, pattern).flatten()
        halves = [_Column(column.at, column.title, part.fill_null(""), column.names) for part in parts]
        ways += [(units, sites) for units, sites in permutations(halves) if units.units and sites.sites]
        if not pc.any(pc.match_substring_regex(column.texts, " - .* - ")).as_py():
            break
    return ways


def _cost_column(table: Table, columns: list[_Column], ends: tuple[_Column, _Column]) -> int:
    others = [found for found in columns if found.at not in (ends[0].at, ends[1].at)]
    others = [found for found in others if not _is_aside(found) and not named_like_an_id(found.title)]
    fitting = [found for found in others if found.numeric or _COSTS.fullmatch(plain(found.title))] or others
    if not fitting:
        raise InputError(
            f"{table.source} has units and sites, but no column that is clearly their costs. Add one, or "
            f"name it with `travel_column=`. Its columns are: {some(table.names, 40)}."
        )
    whole = [found for found in fitting if not _QNEAT_PARTS.fullmatch(plain(found.title))]
    if len(fitting) == 4 and [plain(found.title) for found in whole] == ["total_cost"]:
        warn(f"{table.source}: read total_cost, and not its parts. `travel_column=` names another.")
        return whole[0].at
    if any(not found.texts.equals(fitting[0].texts) for found in fitting):
        raise DoubtError(
            f"{table.source} has several columns that could be the costs: "
            f"{some([found.title for found in fitting], 12)}. Name one with `travel_column=`.",
            choices_of("travel_column", [found.title for found in fitting]),
        )
    return fitting[0].at


def _no_layout(table: Table, columns: list[_Column], names: Names, sites_on_top: bool) -> InputError:
    source, listed = table.source, f"Its columns are: {some([title for title in table.names if title], 12)}."
    if numbered := [found.title for found in columns if found.row_numbers]:
        return InputError(
            f"{source} has only ArcGIS's row numbers, in {some(numbered)}, which are no ids. Load the "
            "origins with the units' ids as their Name, and the destinations with the sites' names; or join "
            "those on. If the numbers are ids after all, name their columns unit and site."
        )
    if not sites_on_top and any(found.units for found in columns):
        return InputError(
            f"{source} names none of the sites, such as {some(names.sites, 3)}. Name them as `sites=` does, "
            f"or by their units' ids. {listed}"
        )
    cells = [text for found in columns for text in found.sample[:1]]
    if rounded := [text for text in cells if re.fullmatch(r"\d[.,]\d+E\+\d\d", text)]:
        return InputError(
            f"{source} has ids such as {rounded[0]}, which a spreadsheet has rounded. Import the original "
            "again with that column as text."
        )
    return InputError(
        f"No column of {source} holds the units' ids, such as {some(names.region.ids, 2)}"
        + f"; it starts with {some(cells, 3)}" * bool(cells)
        + f". Give it the ids that the units have. {listed}"
    )
