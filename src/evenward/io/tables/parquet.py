"""Parquet and GeoParquet. A column is decoded only when it is asked for, and measured before that."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from evenward.errors import InputError, shorten
from evenward.io.containers.files import within_limit
from evenward.io.tables.source import Source, as_shapes
from evenward.io.tables.table import Table, series_cells

_MOST_ROWS, _MOST_CELLS = 50 * 10**6, 2 * 10**9
#: A column whose size can't be worked out is decoded so many rows at a time, and counted.
_BATCH = 256


def read_parquet(path: Path, source: str) -> Source:
    with _explained(source):
        columns = _Columns(path.read_bytes(), source)
        schema, rows = columns.file.schema_arrow, columns.file.metadata.num_rows
        if rows > _MOST_ROWS or rows * columns.file.metadata.num_columns > _MOST_CELLS:
            raise InputError(
                f"{source} is over the limit of 50 million rows or 2 billion cells. Keep only what you need."
            )
        geo, shapes = json.loads((schema.metadata or {}).get(b"geo", "{}")), None
        if geo:
            import geopandas

            columns.measure(schema.names.index(geo["primary_column"]))
            drawn = geopandas.read_parquet(columns.reader(), columns=[geo["primary_column"]])
            shapes = as_shapes(drawn.geometry.to_numpy(copy=True), drawn.crs)
        # A frame's index comes first if it has a name. One that only counts is described and not stored.
        index = (schema.pandas_metadata or {}).get("index_columns", [])
        counted = {
            str(level["name"]): numbers
            for level in index
            if isinstance(level, dict)
            and level["name"] not in (None, *schema.names)
            # If rows were added or filtered out since, the description is stale.
            and len(numbers := range(level["start"], level["stop"], level["step"])) == rows
        }
        boxes = [
            geometry.get("covering", {}).get("bbox", {}).get("xmin", [""])[0]
            for geometry in geo.get("columns", {}).values()
        ]
        fields = [
            field
            for field, name in sorted(enumerate(schema.names), key=lambda entry: entry[1] not in index)
            if name not in (*geo.get("columns", ()), *boxes) and not name.startswith("__index_level_")
        ]

    def cells(column: int) -> list[Any]:
        if column < len(counted):
            return list(counted[names[column]])
        return columns.cells(fields[column - len(counted)])

    names = [*counted, *(schema.names[field] for field in fields)]
    return Source(Table(source, names, cells, range(1, rows + 1)), shapes=shapes, by_hand=not geo)


class _Columns:
    """A Parquet file's columns, decoded on demand.

    The file is held in memory as it is packed, since a rule may ask for a column after the file is gone.
    """

    def __init__(self, data: bytes, source: str) -> None:
        from pyarrow import parquet

        self.data, self.source = data, source
        self.file = parquet.ParquetFile(self.reader())
        self.sizes: dict[int, int] = {}

    def reader(self) -> Any:
        import pyarrow

        return pyarrow.BufferReader(self.data)

    def cells(self, field: int) -> list[Any]:
        with _explained(self.source):
            self.measure(field)
            return series_cells(self.file.reader.read_column(field).to_pandas(integer_object_nulls=True))

    def measure(self, field: int) -> None:
        """Refuse a column that would take those decoded so far over the limit."""
        if field not in self.sizes:
            name, size = self.file.schema_arrow.names[field], 0
            for part in self._decoded_sizes(field, name):
                size += part
                within_limit(f"{self.source}, decoded with {shorten(name)},", sum(self.sizes.values()) + size)
            self.sizes[field] = size

    def _decoded_sizes(self, field: int, name: str) -> Iterator[int]:
        """Yield sizes in bytes that add up to a column's decoded size.

        The stated size comes first, so that no page is unpacked unless it fits.
        """
        from pyarrow import compute, parquet, types

        facts, nested = self.file.metadata, types.is_nested(self.file.schema_arrow.field(field).type)
        leaves = [
            leaf
            for leaf in range(facts.num_columns)
            if (path := facts.schema.column(leaf).path) == name or (nested and path.startswith(f"{name}."))
        ]
        chunks = [
            (facts.row_group(at).column(leaf), leaf) for at in range(facts.num_row_groups) for leaf in leaves
        ]
        yield sum(
            max(
                chunk.total_uncompressed_size,
                chunk.num_values * max(8, facts.schema.column(leaf).length or 0),
            )
            for chunk, leaf in chunks
        )
        # Text can be stored once for many rows: in a dictionary, or as a shared prefix.
        encodings = {
            encoding
            for chunk, _ in chunks
            if chunk.physical_type == "BYTE_ARRAY"
            for encoding in chunk.encodings
        }
        if not encodings & {"PLAIN_DICTIONARY", "RLE_DICTIONARY", "DELTA_BYTE_ARRAY"}:
            return
        if not nested and not any(encoding.startswith("DELTA") for encoding in encodings):
            packed = parquet.ParquetFile(self.reader(), read_dictionary=leaves).reader.read_column(field)
            if types.is_dictionary(packed.type):
                for packed_chunk in packed.chunks:
                    yield (
                        compute.sum(
                            compute.binary_length(packed_chunk.dictionary).take(packed_chunk.indices)
                        ).as_py()
                        or 0
                    )
                return
        for batch in self.file.iter_batches(_BATCH, columns=[name], use_threads=False):
            yield batch.nbytes


@contextmanager
def _explained(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # Arrow, Shapely and pandas each have their own errors.
        raise InputError(f"{source} can't be read as Parquet ({shorten(error)}). Export it again.") from None
