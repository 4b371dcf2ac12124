"""Lines, points and polygons to draw over the maps."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from evenward.errors import InputError
from evenward.io.containers import files
from evenward.io.opening import as_table, layers_in, open_file, without_layer_option
from evenward.io.shapes.projecting import in_coordinates_of
from evenward.io.shapes.text_forms import read_kml_shapes, read_wkt
from evenward.io.tables.coordinates import POINTS, paired_columns, points_in
from evenward.io.tables.delimited import Rows, to_table
from evenward.io.tables.frames import from_dataframe
from evenward.io.tables.source import Source
from evenward.model.shapes import Shapes

_WKT = ("POINT", "LINESTRING", "POLYGON", "MULTI", "SRID=")


def read_overlay(units: Shapes, given: Any) -> Any:
    """Return the geometries of a file or a GeoDataFrame, in the units' coordinates.

    A GeoPackage gives those of all its layers.
    """
    is_a_file = isinstance(given, str | os.PathLike)
    source = str(given) if is_a_file else "The overlay"
    if is_a_file:
        layers = _layers_of(files.local_file(given))
    elif hasattr(given, "iloc") and hasattr(given, "columns"):
        layers = [_shapes_in(from_dataframe(given, source, ()))]
    else:
        raise InputError(f"`overlay=` is a {type(given).__name__}. Give a path or a GeoDataFrame.")
    found = np.concatenate([[], *(in_coordinates_of(units, layer) for layer in layers if layer)])
    if not (shapely.get_num_coordinates(found.astype(object)) > 0).any():
        raise InputError(
            f"{source} holds no shapes that can be drawn. Save it as GeoJSON, a GeoPackage or a shapefile."
        )
    if not shapely.intersects(found, shapely.box(*shapely.total_bounds(units.polygons))).any():
        raise InputError(f"{source} lies off the units' map. Check its coordinate system, and the units'.")
    return found


def _layers_of(path: Path) -> list[Shapes | None]:
    if path.suffix.lower() == ".kml":
        return [read_kml_shapes(files.read_text(path), str(path))]
    names = layers_in(path) if path.suffix.lower() in (".gpkg", ".gdb") else []
    with without_layer_option():
        opened = [open_file(path, layer=name) for name in names] or [open_file(path)]
    return [_shapes_in(as_table(content, str(path))) for content in opened]


def _shapes_in(content: Any) -> Shapes | None:
    """Return a layer's shapes, or a table's points or WKT."""
    if isinstance(content, Rows) and content.cells:
        content = Source(to_table(content, ["longitude", "latitude", "x", "y", "wkt", "geometry"]))
    if not isinstance(content, Source):
        return None
    if content.shapes:
        return content.shapes
    table = content.table
    texts = [
        column
        for column in range(len(table.names))
        if any(
            str(cell).lstrip().upper().startswith(_WKT) and "(" in str(cell)
            for cell in table.cells(column)[:20]
        )
    ]
    if texts:
        return read_wkt(table, texts)
    return points_in(table) if paired_columns(table, POINTS) else None
