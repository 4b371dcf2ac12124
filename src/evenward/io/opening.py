"""Tell what a path or an object is, and hand it to its reader."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from evenward.errors import InputError, LayerError, shorten
from evenward.io.containers import archives, files
from evenward.io.neighbours import graphs, lists
from evenward.io.neighbours.long_lists import from_long_json
from evenward.io.tables import delimited
from evenward.io.tables.delimited import Rows
from evenward.io.tables.frames import from_dataframe
from evenward.io.tables.ids import loose_set
from evenward.io.tables.parquet import read_parquet
from evenward.io.tables.source import Links, Source
from evenward.io.tables.table import Table, from_nested
from evenward.io.tables.workbooks import read_sheet, require_calculated, sheet_names
from evenward.io.text import plain
from evenward.model.shapes import Shapes

#: A file's content, before its role is known: a source, rows, links, or some other JSON.
Content: TypeAlias = Source | Rows | Links | Any
#: What turns delimited text, its source and the wanted names into content.
Splitter: TypeAlias = Callable[[str, str, Sequence[str]], Content]
_ESRI_KEYS = ("geometryType", "spatialReference", "fields", "fieldAliases")
_SHAPE_NAMES = re.compile(r"(the_)?geom(etry)?|wkt|shape")
_WKT = re.compile(r"\s*(SRID=\d+;)?(MULTI)?POLYGON", re.IGNORECASE)
_MARKUP = re.compile(
    r"<(!doctype|!--|\?xml|(html|head|body|meta|style|table|div)[\s>])|mime-version:", re.IGNORECASE
)


class Lists(NamedTuple):
    """Pairs of ids, or each unit's neighbours in turn."""

    source: str
    items: list[Any]


#: Links between ids; a source whose graph or shapes give them; or what only the units' ids can explain.
Adjacency: TypeAlias = Source | Links | Rows | Lists


def open_file(
    name: files.PathLike,
    wanted: Sequence[str] = (),
    layer: str | None = None,
    *,
    neighbours: bool = False,
    split: Splitter = delimited.split_rows,
) -> Content:
    """Read a file, choosing the reader by what the file holds.

    `wanted` are column names that help to find a table's header. `neighbours` says that it should list those.
    """
    path = files.local_file(name)
    if path.suffix.lower() in (".dbf", ".shx") and path.with_suffix(".shp").exists():
        path = path.with_suffix(".shp")
    source, allowance = str(path), archives.Allowance(path, str(path))
    with archives.unpacked(path, layer, allowance) as found:
        content = _content(found.path, source, wanted, found.layer, allowance, neighbours, split)
        if isinstance(content, Source) and content.shapes and found.neighbours:
            with suppress(InputError):  # The shapes give neighbours too.
                listed = _content(
                    found.neighbours, f"{source}, {shorten(found.neighbours_name)}", (), None, allowance, True
                )
                return replace(content, shipped=(listed, found.neighbours_name))
        return content


@contextmanager
def without_layer_option() -> Iterator[None]:
    """Reword a LayerError raised inside, for a file that `layer` does not apply to."""
    try:
        yield
    except LayerError as error:
        raise InputError(f"{error.cause} Save the one that is meant as a file of its own.") from None


def layers_in(name: files.PathLike) -> list[str]:
    """Return the names that `layer` can pick in a file that has already been read."""
    path = files.local_file(name)
    if path.is_dir() or files.signature(path).startswith(b"SQLite"):
        from evenward.io.shapes.polygons import layer_names

        return layer_names(path)
    return sheet_names(path) if path.suffix.lower() in (".xlsx", ".xlsm") else archives.data_files(path)


def _content(
    path: Path,
    source: str,
    wanted: Sequence[str],
    layer: str | None,
    allowance: archives.Allowance,
    neighbours: bool,
    split: Splitter = delimited.split_rows,
) -> Content:
    start, suffix = files.signature(path), path.suffix.lower()
    if (
        start.startswith(tuple(files.GDAL_SIGNATURES))
        or path.is_dir()
        or (suffix == ".dbf" and b"\0" in start)
    ):
        from evenward.io.shapes.polygons import read_layer

        return read_layer(path, source, wanted, layer)
    if start.startswith(b"PAR1") and not start[4:5].isalnum():
        return read_parquet(path, source)
    if start.startswith(b"PK\x03\x04"):
        return read_sheet(path, source, wanted, layer, allowance)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{source} is an old or locked Excel file. Save it as .xlsx or .csv, with no password."
        )
    if suffix in (".shp", ".gpkg", ".parquet", ".xlsx", ".zip", ".fgb", ".dbf", ".kmz"):
        raise InputError(
            f"{source} is not really a {suffix} file, or is damaged. Download or export it again."
        )
    text = files.read_text(path, source)
    listed = neighbours and (
        from_long_json(text, source) or lists.from_unmarked_weights(text, suffix, source)
    )
    return listed or _from_text(text, suffix, source, wanted, layer, split)


def _from_text(
    text: str, suffix: str, source: str, wanted: Sequence[str], layer: str | None, split: Splitter
) -> Content:
    head = text[:2000].lstrip()
    if suffix in (".gal", ".gwt"):
        return (lists.from_gal if suffix == ".gal" else lists.from_gwt)(text, source)
    if head.startswith("%%MatrixMarket"):
        return lists.from_matrix_market(text.lstrip(), source)
    if suffix == ".graphml" or "<graphml" in head:
        return graphs.from_graphml(text, source)
    if suffix == ".kml" or (head.startswith("<") and "<kml" in head):
        from evenward.io.shapes.text_forms import read_kml

        return read_kml(text, source)
    if _MARKUP.match(head):
        raise InputError(
            f"{source} is HTML or XML, whatever its name says. If it shows the table in a spreadsheet "
            "program, save it from there as .xlsx or .csv. Otherwise download it again."
        )
    if not suffix.endswith("json") and not re.match(r'\{["\s}]|\[\s*[\[{]', head):
        return split(text, source, wanted)
    document = files.parse_json(text, source)
    if isinstance(document, list) and document and all(map(_is_a_feature, document)):
        document = {"type": "FeatureCollection", "features": document}
    kind = document.get("type") if isinstance(document, dict) else ""
    if kind in ("FeatureCollection", "Feature"):
        from evenward.io.shapes.polygons import read_geojson

        return read_geojson(document, source)
    if kind == "Topology" or (
        kind is None and "features" in document and not document.keys().isdisjoint(_ESRI_KEYS)
    ):
        from evenward.io.shapes.text_forms import read_esri_json, read_topojson

        return read_topojson(document, source, layer) if kind else read_esri_json(document, source)
    return graphs.from_json(document, source) if graphs.is_graph_json(document) else document


def _is_a_feature(item: object) -> bool:
    return isinstance(item, dict) and item.get("type") == "Feature"


def as_table(content: Content, source: str) -> Content:
    """Convert JSON records to a Source, and a list of lists to Rows. Return anything else as it is.

    The lists are rows under a header, as the Census API gives them.
    """
    if isinstance(content, list) and content and all(isinstance(row, dict) for row in content):
        return Source(from_nested(source, content, "record"), by_hand=True)
    if isinstance(content, list) and content and all(isinstance(row, list) and row for row in content):
        return Rows(source, list(map(tuple, content)), range(1, len(content) + 1))
    return content


def rows_as_table(rows: Sequence[Any], source: str) -> Content:
    """Convert rows in memory as `as_table` does those of a JSON file. A row may be a tuple."""
    return as_table([list(row) if isinstance(row, tuple) else row for row in rows], source)


def shapes_in(table: Table, *, anywhere: bool) -> Shapes | None:
    """Return the polygons in a column of WKT.

    Unless `anywhere`, only a column with a usual name is looked at.
    """
    columns = [
        column
        for column, name in enumerate(table.names)
        if (anywhere or _SHAPE_NAMES.fullmatch(plain(name)))
        and any(isinstance(cell, str) and _WKT.match(cell) for cell in table.cells(column)[:20])
    ]
    if not columns:
        return None
    from evenward.io.shapes.text_forms import read_wkt

    return read_wkt(table, columns)


def _open_object(thing: Any, role: str, wanted: Sequence[str] = ()) -> Source | None:
    if hasattr(thing, "iloc") and hasattr(thing, "columns"):
        return from_dataframe(thing, f"the {role} DataFrame", wanted)
    if hasattr(thing, "is_nx_graph"):
        return graphs.from_gerrychain(thing, f"the {role} graph")
    return graphs.from_networkx(thing, f"the {role} graph") if hasattr(thing, "adj") else None


def open_units(units: Any, wanted: Sequence[str], layer: str | None, role: str = "units'") -> Source:
    if not isinstance(units, str | os.PathLike):
        if found := _open_object(units, role, wanted):
            return found
        raise InputError(f"A {type(units).__name__} can't be read. Give a path, a graph or a DataFrame.")
    content = as_table(open_file(units, wanted, layer), str(units))
    if isinstance(content, Rows):
        return Source(delimited.to_table(content, wanted), by_hand=True)
    if not isinstance(content, Source):
        raise InputError(
            f"{units} holds no counts: it is no table, GeoJSON or graph with 'nodes'. "
            "If it is a neighbour list, give the table of counts first and this file with `adjacency=`."
        )
    return content


def open_adjacency(adjacency: Any, layer: str | None) -> Adjacency:
    if isinstance(adjacency, str | os.PathLike):
        return as_adjacency(open_file(adjacency, layer=layer, neighbours=True), str(adjacency))
    content = _open_object(adjacency, "adjacency") or getattr(adjacency, "neighbors", adjacency)
    return as_adjacency(content, "the adjacency")


def as_adjacency(content: Content, source: str) -> Adjacency:
    if isinstance(content, list) and content and isinstance(content[0], dict):
        content = as_table(content, source)
    if isinstance(content, Source) and not (content.links or content.shapes):
        table, keys = content.table, content.keys or []
        if len(keys) == len(table.names) > 2 and loose_set(keys) == loose_set(
            table.names
        ):  # A frame's matrix
            body = zip(keys, *map(table.cells, range(len(keys))), strict=True)
            return Rows(table.source, [("", *table.names), *body], range(len(keys) + 1))
        content, size = delimited.as_rows(table), len(table.places)
        # Any other matrix whose columns are named by numbers needs those numbers back.
        if (
            size > 3
            and len(table.names) - size in (0, 1)
            and loose_set(table.cells(len(table.names) - 1)) == {"0", "1"}
        ):
            content.cells[0] = tuple(table.names)
    if isinstance(content, Source | Links):
        return content
    if isinstance(content, Rows):
        return require_calculated(content)
    if isinstance(content, dict) and len(content) == 1 and content.keys() <= {"edges", "links"}:
        return as_adjacency(next(iter(content.values())), source)
    if isinstance(content, Mapping):
        return lists.from_lists(content, source)
    if isinstance(content, Iterable) and not isinstance(content, str):
        return Lists(source, list(content))
    raise InputError(
        f"{source} is not a neighbour list. Map each id to its neighbours, or give pairs of ids."
    )
