"""A plan as a layer for GIS programs or a Parquet table, with a row for each unit or for each district."""

import io
import json
import re
import warnings
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np

from evenward.io.containers.files import PathLike, scratch_folder
from evenward.io.formats import FORMAT, NEIGHBOURS_COLUMN
from evenward.io.outputs.atomic import write_whole
from evenward.io.tables.source import as_shapes
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.region import Region

#: The bytes in the name of a shapefile's column.
_LONGEST_FIELD = 10


def plan_frame(region: Region, plan: Plan, ids: list[Any], extra_columns: dict[str, Any]) -> Any:
    """Return a frame of the ids, the district, the counts, any extra columns or plans, and any shapes."""
    import pandas as pd

    def districts(shown_plan: Plan) -> Any:
        names = [
            shown_plan.names[label] if label != UNCOVERED else None for label in shown_plan.labels.tolist()
        ]
        return pd.array(names, dtype="Int64" if isinstance(shown_plan.names, range) else "string")

    columns: dict[str, Any] = {"District": districts(plan)}
    counts = [[region.number(held) for held in column] for column in region.counts.T.tolist()]
    for name, values in [
        (region.id_column, ids),
        *zip(region.groups, counts, strict=True),
        *extra_columns.items(),
    ]:
        columns[_free_name(name, columns)] = districts(values) if isinstance(values, Plan) else values
    frame = pd.DataFrame(columns)
    frame = frame[[frame.columns[1], "District", *frame.columns[2:]]]
    if not region.shapes:
        return frame
    import geopandas

    return geopandas.GeoDataFrame(frame, geometry=region.shapes.polygons.copy(), crs=region.shapes.crs)


def write_layer(region: Region, plan: Plan, extra_columns: dict[str, Any], path: PathLike) -> None:
    ids = [str(unit) for unit in region.ids]
    frame = plan_frame(region, plan, ids, extra_columns)
    if region.shapes:
        from evenward.io.shapes.borders import shapes_give_graph

        if Path(path).suffix.lower() == ".geojson":
            frame = _as_geojson_wants(frame)
        if not region.graph.complete and not shapes_give_graph(
            as_shapes(frame.geometry.to_numpy(), frame.crs), region.graph
        ):
            around = (
                [ids[other] for other in region.graph.around(unit).tolist()] for unit in range(region.units)
            )
            frame[NEIGHBOURS_COLUMN] = [json.dumps(neighbours, ensure_ascii=False) for neighbours in around]
    write_whole(path, lambda draft: _write(frame, draft, "plan"))


def write_outlines(columns: list[tuple[str, list[Any]]], outlines: Any, crs: Any, path: PathLike) -> None:
    """Write a shape for each district, with these columns."""
    import geopandas
    import shapely

    suffix = Path(path).suffix.lower()
    names: list[str] = []
    for title, _ in columns:
        names.append(_free_name(title, names, _LONGEST_FIELD if suffix == ".zip" else None))
    frame = geopandas.GeoDataFrame(
        {name: values for name, (_, values) in zip(names, columns, strict=True)}, geometry=outlines, crs=crs
    )
    frame = _as_geojson_wants(frame) if suffix == ".geojson" else frame
    # A layer has one type of shape.
    frame.geometry = [shapely.multipolygons(shapely.get_parts(outline)) for outline in frame.geometry]
    write_whole(path, lambda draft: _write(frame, draft, "districts"))


def _free_name(title: str, taken: Iterable[str], most_bytes: int | None = None) -> str:
    """Return a name for a column that no other has, in any letter case, and that is short enough."""
    used, name = {"geometry", "geom", "evenward_fid", NEIGHBOURS_COLUMN, *map(str.lower, taken)}, title
    for clashes in count():
        if most_bytes is None:
            name = title + "_" * clashes
        else:
            ending = f"_{clashes}" * bool(clashes)
            name = (
                re.sub(r"\W", "_", title).encode()[: most_bytes - len(ending)].decode(errors="ignore")
                + ending
            )
        if name.lower() not in used:
            break
    return name


def _as_geojson_wants(frame: Any) -> Any:
    """Return the shapes as RFC 7946 asks: in degrees, cut at the date line, and wound anticlockwise."""
    import shapely

    on_earth = frame.crs is not None and frame.crs.geodetic_crs is not None
    frame = frame.to_crs(4326) if on_earth else frame
    polygons = frame.geometry.to_numpy(copy=True)
    west, _, east, _ = shapely.bounds(polygons).T
    for unit in np.flatnonzero(on_earth & ((east - west > 180) | (east > 180) | (west < -180))):
        eastern = shapely.transform(polygons[unit], lambda x, y: (x % 360, y), interleaved=False)
        if np.ptp(eastern.bounds[::2]) < 180:  # A polar cap goes all the way round.
            near, far = (shapely.make_valid(eastern) & shapely.box(x, -90, x + 180, 90) for x in (0, 180))
            parts = shapely.get_parts([near, shapely.transform(far, lambda points: points - (360, 0))])
            polygons[unit] = shapely.union_all(parts[shapely.get_dimensions(parts) == 2])
    return frame.set_geometry(shapely.orient_polygons(polygons), crs=frame.crs)


def _write(frame: Any, draft: Path, layer: str) -> None:
    suffix = draft.suffix.lower()
    if suffix == ".parquet":
        with draft.open("wb") as file:
            frame.to_parquet(file, index=False)
    elif suffix == ".geojson":
        text = frame.to_json(drop_id=True, ensure_ascii=False)
        draft.write_text(f'{{"format": {FORMAT}, {text[1:]}\n', "utf-8")
    elif suffix == ".zip":
        with (
            scratch_folder(draft.name) as folder,
            warnings.catch_warnings(),
            ZipFile(draft, "w", ZIP_DEFLATED) as archive,
        ):
            warnings.simplefilter("ignore")  # It remarks on a missing coordinate system.
            frame.to_file(folder / f"{layer}.shp", encoding="utf-8")
            for part in sorted(folder.iterdir()):
                archive.write(part, part.name)
    else:
        # GDAL would read marks in a path as syntax, so it writes to memory.
        with warnings.catch_warnings(), io.BytesIO() as buffer:
            warnings.simplefilter("ignore")  # It remarks on a missing coordinate system.
            frame.to_file(buffer, driver="GPKG", layer=layer, layer_options={"FID": "evenward_fid"})
            draft.write_bytes(buffer.getvalue())
