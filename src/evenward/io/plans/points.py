"""The unit that each site's point lies in."""

from collections.abc import Sequence

import shapely

from evenward.errors import InputError, counted, shorten, some, warn
from evenward.io.plans.outlines import placed
from evenward.io.tables.ids import UNKNOWN
from evenward.io.tables.source import Source
from evenward.model.region import Region


def units_under(region: Region, layer: Source, names: Sequence[object]) -> list[int]:
    """By row; UNKNOWN for one with no point, which only names a district."""
    table = layer.table
    if not region.shapes:
        raise InputError(
            f"{table.source} holds points. Give the units' shapes with `polygons=`, or sites by id."
        )
    points = placed(region, layer)
    under: list[list[int]] = [[] for _ in names]
    for row, unit in shapely.STRtree(region.shapes.polygons).query(points, "intersects").T.tolist():
        under[row].append(unit)
    sizes = shapely.get_num_coordinates(points).tolist()
    for row, units in enumerate(under):
        if sizes[row] > 1:
            raise InputError(
                f"{table.where(row)}: {shorten(names[row])} has several points. Give each a row."
            )
        if sizes[row] and not units:
            raise InputError(
                f"{table.where(row)}: {shorten(names[row])} lies in no unit. Move or delete it, or check the "
                "layer's coordinate system."
            )
    if between := [name for name, units in zip(names, under, strict=True) if len(units) > 1]:
        warn(
            f"{table.source}: took the first unit for {counted(len(between), 'point')} on a border between "
            f"several ({some(between)})."
        )
    if nowhere := [name for name, size in zip(names, sizes, strict=True) if not size]:
        warn(f"{table.source}: no point for {some(nowhere)}, so those districts may lie anywhere.")
    return [min(units, default=UNKNOWN) for units in under]
