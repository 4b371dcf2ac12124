"""DataFrames, GeoDataFrames and Parquet files."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from evenward.errors import InputError, shorten
from evenward.io.containers.files import within_limit
from evenward.io.tables.source import Source, as_shapes
from evenward.io.tables.table import from_frame

_MOST_CELLS = 2 * 10**9


def from_dataframe(frame: Any, source: str) -> Source:
    """Its index gives the keys, which serve as ids if no column does."""
    keys = frame.index.tolist()
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    geometry = getattr(frame, "active_geometry_name", None)
    if geometry is None:
        return Source(from_frame(frame, source), keys, by_hand=True)
    shapes = as_shapes(frame.geometry.to_numpy(copy=True), frame.crs)
    return Source(from_frame(frame.drop(columns=geometry), source), keys, shapes=shapes)


def read_parquet(path: Path, source: str) -> Source:
    from pyarrow import parquet

    try:
        with path.open("rb") as file:
            facts = parquet.read_metadata(file)
            within_limit(
                f"{source}, unpacked,",
                sum(facts.row_group(i).total_byte_size for i in range(facts.num_row_groups)),
            )
            if facts.num_rows * max(facts.num_columns, 40) > _MOST_CELLS:
                raise InputError(
                    f"{source} is over the limit of 50 million rows or 2 billion cells. Keep only "
                    "what you need."
                )
            if b"geo" in (facts.metadata or {}):
                import geopandas

                frame = geopandas.read_parquet(file)
            else:
                frame = parquet.read_table(file).to_pandas(integer_object_nulls=True)
    except InputError:
        raise
    except Exception as error:  # Arrow, Shapely and pandas each have their own errors.
        raise InputError(f"{source} can't be read as Parquet ({shorten(error)}). Export it again.") from None
    return replace(from_dataframe(frame, source), keys=None)
