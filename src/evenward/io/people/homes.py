"""Find each person's unit, by a point or by the unit's id."""

import re
from collections import Counter
from collections.abc import Collection, Hashable, Sequence

import numpy as np

from evenward.errors import InputError, shorten, some
from evenward.io.outputs.spreadsheets import as_written
from evenward.io.tables.coordinates import POINTS, paired_columns, points_in
from evenward.io.tables.ids import UNIT_NAMES, UNKNOWN, as_text, loose, may_match_by_chance, only_counts_rows
from evenward.io.tables.source import Source
from evenward.io.tables.table import Table, unmerged
from evenward.io.text import blank, plain
from evenward.model.arrays import Ints
from evenward.model.shapes import Shapes

_CODE = re.compile(r"0\d{4,}")
_SAMPLE = 2000


def homes_of(
    people: Source, ids: Sequence[Hashable], id_name: str, shapes: Shapes | None, counted_by: Collection[int]
) -> Ints:
    """Return each person's unit, or UNKNOWN. Points decide, if both they and the units' shapes are there."""
    table = people.table
    layer = people.shapes if people.is_a_layer_of_points else None
    has_points = layer or paired_columns(table, POINTS)
    if has_points and shapes:
        homes = _units_under(layer or points_in(table), shapes)
        if (homes == UNKNOWN).all():
            raise InputError(
                f"No point of {table.source} falls in a unit. Check its coordinate system and the units', "
                "and that its longitudes and latitudes are not swapped."
            )
        return homes
    if (found := _by_id(table, ids, id_name, counted_by)) is not None:
        return found
    if has_points:
        raise InputError(
            f"{table.source} holds points. Give the units' shapes with `polygons=`, or each person's unit in "
            "a column named unit."
        )
    raise InputError(
        f"{table.source} does not say where its people live. Under a header, give it the columns Longitude "
        f"and Latitude, or a column named unit with ids such as {some(ids, 2)}."
    )


def _units_under(layer: Shapes, shapes: Shapes) -> Ints:
    """Return the first unit that each point lies in or on."""
    import shapely

    from evenward.io.shapes.projecting import in_coordinates_of

    points = in_coordinates_of(shapes, layer)
    points[shapely.get_num_coordinates(points) != 1] = None
    units, rows = shapely.STRtree(points).query(shapes.polygons, "intersects")
    homes = np.full(len(points), len(shapes.polygons), np.int64)
    np.minimum.at(homes, rows, units)
    return np.where(homes < len(shapes.polygons), homes, UNKNOWN)


def _by_id(table: Table, ids: Sequence[Hashable], id_name: str, counted_by: Collection[int]) -> Ints | None:
    """Return the units in the one column that holds their ids, or None if no column does."""
    keys = list(map(loose, ids))
    times = Counter(keys)
    exactly = {as_text(unit): at for at, unit in enumerate(ids)}
    loosely = {key: at for at, key in enumerate(keys) if times[key] == 1}

    def units(texts: list[str]) -> Ints:
        found = {text: exactly.get(text, loosely.get(loose(text), UNKNOWN)) for text in set(texts)}
        return np.array([found[text] for text in texts], np.int64)

    named: dict[int, Ints] = {}
    others: dict[int, Ints] = {}
    for at, title in enumerate(map(plain, table.names)):
        texts = ["" if blank(cell) else as_text(as_written(cell)) for cell in map(unmerged, table.cells(at))]
        filled = [text for text in texts if text]
        sample = filled[:: len(filled) // _SAMPLE + 1]
        hits = int((units(sample) != UNKNOWN).sum())
        small = may_match_by_chance(list(map(loose, sample))) and not any(map(_CODE.fullmatch, sample))
        # Grades, ages and people's own numbers may pass for small ids.
        personal = (
            small and title == "id" and (only_counts_rows(title, texts) or len({*filled}) == len(filled))
        )
        if hits and not personal and (title == plain(id_name) or UNIT_NAMES.fullmatch(title)):
            named[at] = units(texts)
        elif 2 * hits > len(sample) and not small and at not in counted_by:
            others[at] = units(texts)
    fitting = (
        {at: homes for at, homes in named.items() if plain(table.names[at]) == "unit"} or named or others
    )
    if len({homes.tobytes() for homes in fitting.values()}) > 1:
        raise InputError(
            f"{table.source} has units' ids in the columns {some([at + 1 for at in fitting])}. Name the one "
            "with the people's homes unit."
        )
    if any(loose(table.names[at]) in loosely for at in fitting):
        raise InputError(
            f"{table.source} has no header. Add one, and name the units' column {shorten(id_name)}."
        )
    return next(iter(fitting.values()), None)
