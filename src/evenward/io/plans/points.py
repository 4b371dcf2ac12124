"""The unit that each site's point lies in."""

from collections.abc import Sequence
from dataclasses import replace

from evenward.errors import InputError, counted, shorten, some, warn
from evenward.io.tables.coordinates import POINTS, paired_columns, points_in
from evenward.io.tables.ids import UNKNOWN
from evenward.io.tables.source import Source
from evenward.io.tables.table import Table
from evenward.io.text import blank
from evenward.model.region import Region


def with_points(table: Table) -> Source:
    """Return a table that has columns of coordinates as a layer of points."""
    columns, shapes = paired_columns(table, POINTS) or (), points_in(table)
    for row, (point, *cells) in enumerate(zip(shapes.polygons, *map(table.cells, columns), strict=True)):
        if point is None and not all(map(blank, cells)):
            raise InputError(f"{table.where(row)}: '{some(cells)}' is no point. Give decimal degrees.")
    names = ["" if at in columns else name for at, name in enumerate(table.names)]
    return Source(replace(table, names=names), shapes=shapes)


def units_under(region: Region, layer: Source, names: Sequence[object]) -> list[int]:
    """Return the unit that each row's point lies in.

    A row with no point only names a district, and gets UNKNOWN.
    """
    import shapely

    from evenward.io.shapes.projecting import in_coordinates_of

    table = layer.table
    if not region.shapes:
        raise InputError(
            f"{table.source} holds points. Give the units' shapes with `polygons=`, or sites by id."
        )
    assert layer.shapes
    points = in_coordinates_of(region.shapes, layer.shapes)[: len(names)]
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
