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
#: An overlap of less than this part of a unit may come of two maps that don't quite line up.
_SLIVER = 0.01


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

    from evenward.io.shapes.projecting import in_coordinates_of

    inside = shapely.STRtree(shapely.point_on_surface(region.shapes.polygons)).query(
        in_coordinates_of(region.shapes, layer.shapes), "contains"
    )
    return bool(inside.shape[1] > 1.5 * len(table.places))


def from_outlines(
    region: Region, layer: Source, column: str | None, *, whole: bool
) -> tuple[str, list[Any], list[Any]]:
    """Return the district column's title, the units and their districts, from the districts' outlines.

    Each unit goes to the district that holds most of its area. Unless the plan is to be `whole`, all of
    them together must hold half. Outlines that stop at the shore hold far less of some units.
    """
    import shapely

    from evenward.io.shapes.projecting import in_coordinates_of

    assert layer.shapes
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
    outlines, polygons = in_coordinates_of(region.shapes, layer.shapes), region.shapes.polygons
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
    least = _SLIVER if whole else 0.5
    labels = {
        at: max(parts, key=parts.__getitem__)
        for at, parts in sorted(held.items())
        if sum(parts.values()) > least
    }
    if not labels:
        remedy = "Give a plan of this region."
        if layer.shapes.crs is None or region.shapes.crs is None:
            lacking = "It names" if layer.shapes.crs is None else "The units' shapes name"
            remedy = (
                f"{lacking} no coordinate system. Add the .prj file, or set one in a GIS and save it again."
            )
        raise InputError(f"{table.source} neither names the units nor lies over them. {remedy}")
    for unit_index in [unit_index for unit_index, parts in held.items() if sum(parts.values()) > 1.5][:1]:
        raise InputError(
            f"{table.source}: the outlines overlap, as on unit {shorten(region.ids[unit_index])}. "
            "Give one plan's."
        )
    split = [region.ids[at] for at, parts in sorted(held.items()) if _SLIVER < max(parts.values()) < _WHOLLY]
    divided = f" They cut through {counted(len(split), 'unit')} ({some(split)})." if split else ""
    if barely := [region.ids[at] for at in labels if sum(held[at].values()) < 1 - _WHOLLY]:
        divided += f" They hold under a tenth of {counted(len(barely), 'unit')} ({some(barely)})."
    warn(f"{table.source}: read with each unit in the outline that holds most of its area.{divided}")
    return shorten(title), [region.ids[unit_index] for unit_index in labels], list(labels.values())
