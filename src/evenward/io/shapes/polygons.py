"""Polygon files: GeoJSON, and the binary kinds that GDAL reads."""

import shutil
import warnings
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from evenward.errors import InputError, LayerError, shorten, some
from evenward.io.containers.files import GDAL_SIGNATURES, scratch_folder, signature
from evenward.io.tables.source import Source, as_shapes, unstated_shapes
from evenward.io.tables.table import Table, from_nested
from evenward.io.text import plain

_DATABASES = (".gpkg", ".gdb")
_AREAS = ("Polygon", "Surface", "Unknown", "GeometryCollection")


def read_geojson(document: dict[str, Any], source: str) -> Source:
    """Read a parsed GeoJSON document.

    GDAL is kept away from GeoJSON, since it would follow a link in the file to the network.
    """
    features = document.get("features", [document])
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise InputError(f"{source}: 'features' is not a list of features. Export the GeoJSON again.")
    records = [
        dict(properties) if isinstance(properties := feature.get("properties"), dict) else {}
        for feature in features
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
    table = from_nested(source, records, "feature")
    try:
        return Source(table, shapes=as_shapes(geometries, document["crs"]["properties"]["name"]))
    except (KeyError, TypeError):  # The standard says degrees, but many files hold metres and don't say so.
        return Source(table, shapes=unstated_shapes(geometries))


def read_layer(path: Path, source: str, wanted: Sequence[str], layer: str | None) -> Source:
    """Read a shapefile, a DBF, a FlatGeobuf or a database's one polygon layer.

    The caller has seen the file's signature. A primary key is a column only if it is `wanted`,
    as most are row numbers that would pass for ids.
    """
    import pyogrio

    with scratch_folder(source) as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # GDAL's remarks on extensions and ring order change nothing here.
        local = _plainly_named(path, source, folder)
        try:
            name = _choose(local, source, layer)
            read = partial(pyogrio.raw.read, local, layer=name, force_2d=True, return_fids=True)
            # With no .cpg, valid UTF-8 is hardly ever anything else. A claim to be UTF-8 may be false.
            unstated = local.suffix in (".shp", ".dbf") and not local.with_suffix(".cpg").exists()
            for encoding in [*["utf-8"][:unstated], None, "cp1252"]:
                try:
                    about, keys, wkb, columns = read(datetime_as_string=True, encoding=encoding)
                    break
                except UnicodeDecodeError:
                    if encoding == "cp1252":
                        raise
            names = list(about["fields"])
            key = pyogrio.read_info(local, layer=name)["fid_column"] if local.suffix in _DATABASES else ""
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
    if geometries is None:
        return Source(table, by_hand=True)
    return Source(table, shapes=as_shapes(geometries, about["crs"]))


def _plainly_named(path: Path, source: str, folder: Path) -> Path:
    """Link or copy the file into `folder` under a name that GDAL takes literally, and return that path.

    GDAL reads '!' and other marks in a name as syntax.
    """
    start = signature(path)
    kind = next(
        (kind for mark, kind in GDAL_SIGNATURES.items() if start.startswith(mark)), path.suffix.lower()
    )
    parts = {kind: path}
    if kind in (".shp", ".dbf"):
        sidecars = (".shx", ".dbf", ".prj", ".cpg") if kind == ".shp" else (".cpg",)
        beside = {other.suffix.lower(): other for other in path.parent.iterdir() if other.stem == path.stem}
        parts |= {suffix: beside[suffix] for suffix in sidecars if suffix in beside}
        for suffix in [suffix for suffix in (".shx", ".dbf") if kind == ".shp" and suffix not in parts][:1]:
            raise InputError(f"{source} lacks its {suffix} file. Keep all the files of a shapefile together.")
    for suffix, part in parts.items():
        try:
            (folder / f"data{suffix}").symlink_to(part.resolve(), part.is_dir())
        except OSError:
            (shutil.copytree if part.is_dir() else shutil.copy)(part, folder / f"data{suffix}")
    return folder / f"data{kind}"


def layer_names(path: Path, kind: str = "") -> list[str]:
    """Return a database's layers, or those with this `kind` of shape. There are none if it is damaged."""
    import pyogrio

    with scratch_folder(path) as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            layers = pyogrio.list_layers(_plainly_named(path, str(path), folder))
        except pyogrio.errors.DataSourceError:
            return []
    return [str(name) for name, geometry_type in layers if kind in (geometry_type or "")]


def _choose(path: Path, source: str, layer: str | None) -> str:
    import pyogrio

    layers = dict(pyogrio.list_layers(path).tolist())
    if path.suffix not in _DATABASES or (len(layers) == 1 and not layer):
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
        raise LayerError(f"{source} has {listed}.", found or layers)
    return str(found[0])


def _starts_with_area(path: Path, layer: str) -> bool:
    import pyogrio

    wkb = pyogrio.raw.read(path, layer=layer, columns=[], max_features=20)[2]
    return bool((shapely.get_dimensions(shapely.from_wkb(wkb, on_invalid="ignore")) == 2).any())
