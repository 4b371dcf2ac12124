"""Polygon files: shapefiles, GeoPackages and GeoJSON."""

import shutil
import warnings
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from evenward.errors import InputError, shorten, some
from evenward.io.containers.files import scratch_folder
from evenward.io.tables.source import Source, as_shapes
from evenward.io.tables.table import Table, from_records
from evenward.io.text import plain

_AREAS = ("Polygon", "Surface", "Unknown", "GeometryCollection")


def read_geojson(document: dict[str, Any], source: str) -> Source:
    """GDAL is kept away from GeoJSON, since it would follow a link in the file to the network."""
    features = document.get("features", [document])
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise InputError(f"{source}: 'features' is not a list of features. Export the GeoJSON again.")
    records = [
        dict(own) if isinstance(own := feature.get("properties"), dict) else {} for feature in features
    ]
    geometries = np.full(len(features), None, object)
    for row, feature in enumerate(features):
        if "id" in feature:
            records[row].setdefault("feature id" if "id" not in records[row] else "id", feature["id"])
        try:
            with np.errstate(invalid="ignore"):
                geometries[row] = shapely.geometry.shape(feature["geometry"])
        except (shapely.errors.ShapelyError, AttributeError, LookupError, TypeError, ValueError):
            continue  # It is reported with the other missing shapes.
    try:
        crs = document["crs"]["properties"]["name"]
    except (KeyError, TypeError):
        # The standard says degrees, but many files hold metres and don't say so.
        reach = np.abs(np.nan_to_num(shapely.bounds(geometries))).max(axis=0, initial=0)
        crs = "OGC:CRS84" if (reach <= [360, 90, 360, 90]).all() else None
    table = from_records(source, records, range(1, len(records) + 1), "feature")
    return Source(table, shapes=as_shapes(geometries, crs))


def read_layer(path: Path, source: str, wanted: Sequence[str], layer: str | None) -> Source:
    """A shapefile, or a GeoPackage's one polygon layer. The caller has seen the file's signature.

    A primary key is a column only if it is `wanted`, as most are row numbers that would pass for ids.
    """
    import pyogrio

    with scratch_folder(source) as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # GDAL's remarks on extensions and ring order change nothing here.
        local = _plainly_named(path, source, folder)
        try:
            name = _choose(local, source, layer)
            read = partial(pyogrio.raw.read, local, layer=name, force_2d=True, return_fids=True)
            try:
                about, keys, wkb, columns = read(datetime_as_string=True)
            except UnicodeDecodeError:  # The file's claim to be UTF-8 is false.
                about, keys, wkb, columns = read(encoding="cp1252")
            names = list(about["fields"])
            key = pyogrio.read_info(local, layer=name)["fid_column"] if local.suffix == ".gpkg" else ""
            if key and plain(key) in set(map(plain, wanted)) - set(map(plain, names)):
                names, columns = [*names, key], [*columns, keys]
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(
                f"{source} is damaged or incomplete ({shorten(error)}). Download or export it again."
            ) from None
        geometries = None if wkb is None else shapely.from_wkb(wkb, on_invalid="fix")

    def cells(column: int) -> list[Any]:
        values = columns[column]
        return list((values.astype(str).astype(float) if values.dtype == np.float32 else values).tolist())

    rows = len(wkb) if wkb is not None else len(columns[0]) if columns else 0
    table = Table(source, names, cells, range(1, rows + 1), "feature")
    return Source(table, shapes=None if geometries is None else as_shapes(geometries, about["crs"]))


def _plainly_named(path: Path, source: str, folder: Path) -> Path:
    """The file under a name that GDAL takes literally. It reads '!' and other marks as syntax."""
    with path.open("rb") as file:
        package = file.read(6) == b"SQLite"
    parts = {".gpkg": path}
    if not package:
        parts = {other.suffix.lower(): other for other in path.parent.iterdir() if other.stem == path.stem}
        parts[".shp"] = path
        for suffix in [suffix for suffix in (".shx", ".dbf") if suffix not in parts][:1]:
            raise InputError(f"{source} lacks its {suffix} file. Keep all the files of a shapefile together.")
    for suffix in parts.keys() & {".gpkg", ".shp", ".shx", ".dbf", ".prj", ".cpg"}:
        try:
            (folder / f"data{suffix}").symlink_to(parts[suffix].resolve())
        except OSError:
            shutil.copy(parts[suffix], folder / f"data{suffix}")
    return folder / ("data.gpkg" if package else "data.shp")


def _choose(path: Path, source: str, layer: str | None) -> str:
    import pyogrio

    layers = dict(pyogrio.list_layers(path).tolist())
    if path.suffix == ".shp":
        return str(next(iter(layers)))
    if layer:
        found = [name for name in layers if plain(name) == plain(layer)]
    else:
        found = [name for name, kind in layers.items() if kind and any(area in kind for area in _AREAS)]
        if len(found) > 1:
            found = [name for name in found if layers[name] != "Unknown" or _starts_with_area(path, name)]
    if len(found) != 1:
        listed = (
            f"several polygon layers: {some(found, 30)}" if found else f"the layers {some(list(layers), 30)}"
        )
        raise InputError(f"{source} has {listed}. Pick one with `layer=`.")
    return str(found[0])


def _starts_with_area(path: Path, layer: str) -> bool:
    import pyogrio

    wkb = pyogrio.raw.read(path, layer=layer, columns=[], max_features=20)[2]
    return bool((shapely.get_dimensions(shapely.from_wkb(wkb, on_invalid="ignore")) == 2).any())
