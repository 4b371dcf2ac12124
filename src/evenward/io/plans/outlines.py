"""A plan that is given as its districts' outlines."""

from typing import Any

import numpy as np

from evenward.errors import InputError, counted, shorten, some, warn
from evenward.io.plans.columns import district_column, district_like
from evenward.io.tables.ids import as_text, loose_set
from evenward.io.tables.source import Source
from evenward.model.region import Region

#: A unit with less than this part of its area in its district is reported.
_WHOLLY = 0.9


def are_outlines(region: Region, layer: Source) -> bool:
    """Return whether a layer holds districts' outlines and not units.

    Outlines are fewer than the units, and either have no ids or are far larger than the units that they name.
    """
    table = layer.table
    if not layer.shapes or not 0 < len(table.places) < region.units:
        return False
    ids = loose_set(region.ids)
    columns = [table.cells(at) for at, name in enumerate(table.names) if not district_like(name)]
    if all(2 * len(ids & loose_set(cells)) <= len(cells) for cells in columns):
        return True
    if not region.shapes:
        return False
    import shapely

    inside = shapely.STRtree(shapely.point_on_surface(region.shapes.polygons)).query(
        in_region_coordinates(region, layer), "contains"
    )
    return bool(inside.shape[1] > 1.5 * len(table.places))


def from_outlines(region: Region, layer: Source, column: str | None) -> tuple[str, list[Any], list[Any]]:
    """Return the district column's title, the units and their districts, from the districts' outlines.

    Each unit goes to the district that holds most of its area, if all of them together hold half.
    """
    import shapely

    table = layer.table
    if not region.shapes:
        raise InputError(
            f"{table.source} names none of the units. If it holds the districts' outlines, give the units' "
            "shapes with `polygons=`."
        )
    columns = {name: table.cells(at) for at, name in enumerate(table.names)}
    if not column and not any(map(district_like, columns)):
        apart = {
            name: cells for name, cells in columns.items() if len(set(map(as_text, cells))) == len(cells)
        }
        columns = apart or {"the shapes' order": list(range(1, len(table.places) + 1))}
    title = district_column(table.source, columns, column, repeating=False)
    outlines, polygons = in_region_coordinates(region, layer), region.shapes.polygons
    outline, unit = shapely.STRtree(polygons).query(outlines, "intersects")
    shapely.prepare(outlines)
    part, cut = np.ones(len(unit)), ~shapely.contains(outlines[outline], polygons[unit])
    part[cut] = shapely.area(
        shapely.intersection(outlines[outline[cut]], polygons[unit[cut]])
    ) / shapely.area(polygons[unit[cut]])
    held: dict[int, dict[str, float]] = {}
    for unit_index, row, amount in zip(unit.tolist(), outline.tolist(), part.tolist(), strict=True):
        label = "" if columns[title][row] is None else as_text(columns[title][row])
        held.setdefault(unit_index, {})[label] = held.get(unit_index, {}).get(label, 0.0) + amount
    labels = {
        unit_index: max(parts, key=parts.__getitem__)
        for unit_index, parts in sorted(held.items())
        if sum(parts.values()) > 0.5
    }
    if not labels:
        raise InputError(
            f"{table.source} neither names the units nor lies over them. Give a plan of this region."
        )
    for unit_index in [unit_index for unit_index, parts in held.items() if sum(parts.values()) > 1.5][:1]:
        raise InputError(
            f"{table.source}: the outlines overlap, as on unit {shorten(region.ids[unit_index])}. "
            "Give one plan's."
        )
    split = [
        region.ids[unit_index] for unit_index, label in labels.items() if held[unit_index][label] < _WHOLLY
    ]
    divided = f" They cut through {counted(len(split), 'unit')} ({some(split)})." if split else ""
    warn(f"{table.source}: read with each unit in the outline that holds most of its area.{divided}")
    return shorten(title), [region.ids[unit_index] for unit_index in labels], list(labels.values())


def in_region_coordinates(region: Region, layer: Source) -> Any:
    """Return the layer's shapes, valid, and in the region's coordinates."""
    from evenward.io.shapes.projecting import in_coordinates_of

    assert layer.shapes is not None and region.shapes is not None
    return in_coordinates_of(region.shapes, layer.shapes)
