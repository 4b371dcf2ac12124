"""Tell what a path or an object is, and hand it to its reader."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from evenward.errors import InputError
from evenward.io.containers import archives, files
from evenward.io.neighbours import graphs, lists
from evenward.io.tables import delimited
from evenward.io.tables.delimited import Rows
from evenward.io.tables.frames import from_dataframe
from evenward.io.tables.parquet import read_parquet
from evenward.io.tables.source import Links, Source
from evenward.io.tables.workbooks import read_sheet, require_calculated

#: A file's content, before its role is known: a source, rows, links, or some other JSON.
Content: TypeAlias = Source | Rows | Links | Any


def open_file(name: files.PathLike, wanted: Sequence[str] = (), layer: str | None = None) -> Content:
    """Read a file by what it holds. `wanted` are column names that help to find a table's header."""
    path = files.local_file(name)
    if path.suffix.lower() in (".dbf", ".shx") and path.with_suffix(".shp").exists():
        path = path.with_suffix(".shp")
    if files.signature(path).startswith(b"PK") and path.suffix.lower() not in (
        ".csv",
        ".tsv",
        ".txt",
        ".xlsx",
        ".xlsm",
    ):
        with archives.unpacked(path, layer) as (member, layer):
            return _content(member, str(path), wanted, layer)
    return _content(path, str(path), wanted, layer)


def _content(path: Path, source: str, wanted: Sequence[str], layer: str | None) -> Content:
    start, suffix = files.signature(path), path.suffix.lower()
    if start.startswith((b"SQLite format 3", b"\0\0\x27\x0a")):
        from evenward.io.shapes.polygons import read_layer

        return read_layer(path, source, wanted, layer)
    if start.startswith(b"PAR1") and not start[4:5].isalnum():
        return read_parquet(path, source)
    if start.startswith(b"PK\x03\x04"):
        return read_sheet(path, source, wanted, layer)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{source} is an old or locked Excel file. Save it as .xlsx or .csv, with no password."
        )
    if suffix in (".shp", ".gpkg", ".parquet", ".xlsx", ".zip"):
        raise InputError(
            f"{source} is not really a {suffix} file, or is damaged. Download or export it again."
        )
    text = files.read_text(path)
    if suffix == ".gal":
        return lists.from_gal(text, source)
    if suffix == ".graphml" or "<graphml" in text[:2000]:
        return graphs.from_graphml(text, source)
    if suffix not in (".json", ".geojson") and not text[:1000].lstrip().startswith(
        ('{"', "{\n", "{\r", "{ ", "{}")
    ):
        return delimited.split_rows(text, source, wanted)
    document = files.parse_json(text, source)
    if isinstance(document, dict) and document.get("type") in ("FeatureCollection", "Feature"):
        from evenward.io.shapes.polygons import read_geojson

        return read_geojson(document, source)
    return graphs.from_json(document, source) if graphs.is_graph_json(document) else document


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
    content = open_file(units, wanted, layer)
    if isinstance(content, Rows):
        return Source(delimited.to_table(content, wanted), by_hand=True)
    if not isinstance(content, Source):
        raise InputError(
            f"{units} holds no counts: it is no table, GeoJSON or graph with 'nodes'. "
            "If it is a neighbour list, give the table of counts first and this file with `adjacency=`."
        )
    return content


def open_adjacency(adjacency: Any, layer: str | None) -> Source | Links:
    """Links between ids, or a source whose graph or shapes give them."""
    source = "the adjacency"
    if isinstance(adjacency, str | os.PathLike):
        source, adjacency = str(adjacency), open_file(adjacency, layer=layer)
    else:
        adjacency = _open_object(adjacency, "adjacency") or getattr(adjacency, "neighbors", adjacency)
    if isinstance(adjacency, Source) and not (adjacency.links or adjacency.shapes):
        adjacency = delimited.as_rows(adjacency.table)
    if isinstance(adjacency, Source | Links):
        return adjacency
    if isinstance(adjacency, Rows):
        return lists.from_rows(require_calculated(adjacency))
    if isinstance(adjacency, Mapping):
        return lists.from_lists(adjacency, source)
    if isinstance(adjacency, Iterable) and not isinstance(adjacency, str):
        return lists.from_pairs(adjacency, source)
    raise InputError(
        f"{source} is not a neighbour list. Map each id to its neighbours, or give pairs of ids."
    )
