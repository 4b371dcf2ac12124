"""Shapes in other text: TopoJSON, Esri JSON, KML, and a table's column of WKT.

Such files can hold links, so GDAL sees only a copy of their geometry, and no KML at all.
"""

import json
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

import numpy as np
import shapely

from evenward.errors import InputError, LayerError, shorten, some
from evenward.io.containers.files import scratch_folder
from evenward.io.readings import only_reading
from evenward.io.tables.source import Source, as_shapes, unstated_shapes
from evenward.io.tables.table import Table, from_nested
from evenward.io.text import plain
from evenward.model.shapes import Shapes


def read_topojson(document: dict[str, Any], source: str, layer: str | None) -> Source:
    try:
        layers = {
            name: topology_object.get("geometries", [topology_object])
            for name, topology_object in document["objects"].items()
        }
        found = [
            name
            for name, members in layers.items()
            if (
                plain(name) == plain(layer)
                if layer
                else any("Polygon" in str(member["type"]) for member in members)
            )
        ]
        if len(found) != 1:
            raise LayerError(f"{source} has the layers {some(list(layers), 30)}.", layers)
        members = layers[found[0]]
        records = [
            ({"id": member["id"]} if "id" in member else {}) | (member.get("properties") or {})
            for member in members
        ]
        bare = [
            {"type": member["type"], "arcs": member.get("arcs"), "properties": {"row": row}}
            for row, member in enumerate(members)
        ]
    except (AttributeError, KeyError, TypeError):
        raise InputError(f"{source} is not laid out as TopoJSON is. Export it again.") from None
    copy = {"type": "Topology", "objects": {"units": {"type": "GeometryCollection", "geometries": bare}}}
    copy |= {key: document[key] for key in ("arcs", "transform") if key in document}
    return Source(
        from_nested(source, records, "feature"),
        shapes=unstated_shapes(_through_gdal("TopoJSON", copy, len(bare), source)),
    )


def read_esri_json(document: dict[str, Any], source: str) -> Source:
    if document.get("exceededTransferLimit"):
        raise InputError(
            f"{source} holds only the first of its service's features. Download the whole layer."
        )
    try:
        records = [dict(feature["attributes"]) for feature in document["features"]]
        rings = [(feature.get("geometry") or {}).get("rings") for feature in document["features"]]
        system = document.get("spatialReference") or {}
        code = system.get("latestWkid", system.get("wkid"))
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(f"{source} is not laid out as ArcGIS writes features. Export it again.") from None
    if not any(rings):
        return Source(from_nested(source, records, "feature"))
    copy = {
        "geometryType": "esriGeometryPolygon",
        "fields": [{"name": "row", "type": "esriFieldTypeInteger"}],
        "features": [
            {"attributes": {"row": row}, "geometry": {"rings": feature_rings}}
            for row, feature_rings in enumerate(rings)
            if feature_rings
        ],
    }
    geometries = _through_gdal("ESRIJSON", copy, len(records), source)
    crs = f"{'EPSG' if code < 53000 else 'ESRI'}:{code}" if isinstance(code, int) else system.get("wkt")
    return Source(
        from_nested(source, records, "feature"),
        shapes=as_shapes(geometries, crs) if crs else unstated_shapes(geometries),
    )


def read_kml(text: str, source: str) -> Source:
    """Read each KML placemark that has polygons, with its name and its extended data.

    If none has polygons, read those that have points.
    """
    records, geometries = [], []
    with _parsed_kml(text, source) as root:
        areas = root.find(".//{*}Polygon") is not None
        for mark in root.iterfind(".//{*}Placemark"):
            if parts := [*map(_kml_polygon, mark.iterfind(".//{*}Polygon"))] if areas else _kml_points(mark):
                data = {
                    element.get("name"): element.findtext("{*}value")
                    for element in mark.iterfind(".//{*}Data")
                }
                data |= {element.get("name"): element.text for element in mark.iterfind(".//{*}SimpleData")}
                identity = {"id": mark.get("id"), "name": mark.findtext("{*}name")}
                records.append(
                    {key: identity[key] for key in identity if identity[key] and key not in map(plain, data)}
                    | data
                )
                geometries.append(shapely.multipolygons(parts) if areas else shapely.multipoints(parts))
    if not records:
        raise InputError(
            f"{source} holds no polygons of its own, and evenward follows no link. Export the areas."
        )
    return Source(
        from_nested(source, records, "feature"), shapes=as_shapes(np.array(geometries, object), "OGC:CRS84")
    )


def read_kml_shapes(text: str, source: str) -> Shapes:
    """Return all of a KML file's polygons, lines and points."""
    with _parsed_kml(text, source) as root:
        lines = root.iterfind(".//{*}LineString/{*}coordinates")
        geometries = [
            *map(_kml_polygon, root.iterfind(".//{*}Polygon")),
            *(shapely.LineString(_kml_coordinates(line)) for line in lines),
            *map(shapely.Point, _kml_points(root)),
        ]
    return as_shapes(np.array(geometries, object), "OGC:CRS84")


@contextmanager
def _parsed_kml(text: str, source: str) -> Iterator[ElementTree.Element]:
    if "<!ENTITY" in text:
        raise InputError(
            f"{source} defines XML entities, which KML never needs. Export it again without them."
        )
    try:
        yield ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, shapely.errors.ShapelyError, ValueError, IndexError) as error:
        raise InputError(f"{source} can't be read as KML ({shorten(error)}). Export it again.") from None


def _kml_coordinates(element: ElementTree.Element) -> list[list[float]]:
    points = re.sub(r",\s+", ",", element.text or "").split()
    return [[float(coordinate) for coordinate in point.split(",")[:2]] for point in points]


def _kml_points(mark: ElementTree.Element) -> list[list[float]]:
    places = mark.iterfind(".//{*}Point/{*}coordinates")
    return [[float(coordinate) for coordinate in (place.text or "").split(",")[:2]] for place in places]


def _kml_polygon(polygon: ElementTree.Element) -> Any:
    shell, *holes = (
        _kml_coordinates(ring)
        for side in ("outer", "inner")
        for ring in polygon.iterfind(f"{{*}}{side}BoundaryIs//{{*}}coordinates")
    )
    return shapely.Polygon(shell, holes)


def read_wkt(table: Table, columns: list[int]) -> Shapes:
    readings = {f"the shapes in {shorten(table.names[column])}": table.cells(column) for column in columns}
    cells = only_reading(
        table.source, readings, tuple, "Delete the columns of shapes that are not the units'.", say=False
    )
    texts = [" ".join(cell.split()) if isinstance(cell, str) else "" for cell in cells]
    systems = {found[1] for text in texts if (found := re.match(r"SRID=(\d+);", text))}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # A cell that is no shape is reported with the other missing ones.
        geometries = shapely.from_wkt(
            [text.rpartition(";")[2] or None for text in texts], on_invalid="ignore"
        )
    return (
        as_shapes(geometries, f"EPSG:{systems.pop()}") if len(systems) == 1 else unstated_shapes(geometries)
    )


def _through_gdal(driver: str, document: dict[str, Any], rows: int, source: str) -> Any:
    """Have GDAL read a JSON document, and return its geometries in the order of their field `row`."""
    import pyogrio

    geometries = np.full(rows, None, object)
    with scratch_folder(source) as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        (path := folder / "data.json").write_text(json.dumps(document))
        try:
            _, _, wkb, (numbers,) = pyogrio.raw.read(f"{driver}:{path}", columns=["row"], force_2d=True)
            geometries[numbers] = shapely.from_wkb(wkb, on_invalid="fix")
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, ValueError) as error:
            raise InputError(f"{source} has damaged shapes ({shorten(error)}). Export it again.") from None
    return geometries
