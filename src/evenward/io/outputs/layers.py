"""A plan as a layer for GIS programs, or as a Parquet table: one row a unit."""

import io
import warnings
from pathlib import Path
from typing import Any

from evenward.io.containers.files import PathLike
from evenward.io.formats import FORMAT
from evenward.io.outputs.atomic import write_whole
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.region import Region


def write_layer(region: Region, plan: Plan, path: PathLike) -> None:
    import pandas as pd

    names = [plan.names[label] if label != UNCOVERED else None for label in plan.labels.tolist()]
    columns: dict[str, Any] = {
        "District": pd.array(names, dtype="Int64" if isinstance(plan.names, range) else "string")
    }
    counts = [[region.number(count) for count in column] for column in region.counts.T.tolist()]
    for name, values in [
        (region.id_column, [str(unit) for unit in region.ids]),
        *zip(region.groups, counts, strict=True),
    ]:
        while name.lower() in {"geometry", "geom", "evenward_fid", *map(str.lower, columns)}:
            name += "_"
        columns[name] = values
    frame = pd.DataFrame(columns)
    frame = frame[[frame.columns[1], "District", *frame.columns[2:]]]
    if region.shapes:
        import geopandas

        frame = geopandas.GeoDataFrame(frame, geometry=region.shapes.polygons, crs=region.shapes.crs)
    write_whole(path, lambda draft: _write(frame, draft))


def _write(frame: Any, draft: Path) -> None:
    suffix = draft.suffix.lower()
    if suffix == ".parquet":
        with draft.open("wb") as file:
            frame.to_parquet(file, index=False)
    elif suffix == ".geojson":
        # The standard wants degrees, which needs a coordinate system that is tied to the Earth.
        placed = frame.crs is not None and frame.crs.geodetic_crs is not None
        text = (frame.to_crs(4326) if placed else frame).to_json(drop_id=True, ensure_ascii=False)
        draft.write_text(f'{{"format": {FORMAT}, {text[1:]}\n', "utf-8")
    else:
        # GDAL would read marks in a path as syntax, so it writes to memory.
        with warnings.catch_warnings(), io.BytesIO() as buffer:
            warnings.simplefilter("ignore")  # It remarks on a missing coordinate system.
            frame.to_file(buffer, driver="GPKG", layer="plan", layer_options={"FID": "evenward_fid"})
            draft.write_bytes(buffer.getvalue())
