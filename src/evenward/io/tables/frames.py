"""DataFrames and GeoDataFrames."""

from collections.abc import Sequence
from typing import Any

from evenward.io.tables.source import Source, as_shapes
from evenward.io.tables.table import from_frame
from evenward.io.text import plain


def from_dataframe(frame: Any, source: str, wanted: Sequence[str] = ()) -> Source:
    """Return a DataFrame or a GeoDataFrame as a Source.

    Its index gives the keys, which serve as ids if no column does.

    Of an index with several levels, those that are `wanted` become columns.
    """
    keys, asked = frame.index.tolist(), set(map(plain, wanted))
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if levels := [name for name in levels if frame.index.nlevels == 1 or plain(name) in asked]:
        frame = frame.reset_index(levels)
    geometry = getattr(frame, "active_geometry_name", None)
    if geometry is None:
        return Source(from_frame(frame, source), keys, by_hand=True)
    shapes = as_shapes(frame.geometry.to_numpy(copy=True), frame.crs)
    return Source(from_frame(frame.drop(columns=geometry), source), keys, shapes=shapes)
