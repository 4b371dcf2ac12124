"""Zipped and compressed files: their limits, and the one data file that each holds."""

import bz2
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from evenward.errors import InputError, LayerError, some
from evenward.io.containers.files import NO_ROOM, scratch_folder, signature, within_limit
from evenward.io.text import plain

_MOST_MEMBERS, _MOST_LEVELS = 10_000, 4
#: Real data shrinks a hundredfold at most. Small members may do as they like.
_MOST_RATIO, _SMALL = 400, 2**26
_SHAPES = (".shp", ".gpkg", ".geojson", ".gdb", ".fgb", ".topojson", ".kml")
_PREFERRED = [
    _SHAPES,
    (".parquet", ".xlsx", ".csv", ".tsv", ".json", ".jsonl", ".graphml", ".gal", ".gwt", ".mtx"),
    (".zip", ".kmz", ".gz", ".bz2", ".xz"),
    (".txt", ".dbf", ".xls"),
]
_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")
#: A census download describes its columns in a second table.
_NOTES = re.compile(r"metadata|read_?me|licen[cs]e|codebook|(^|[\W_])notes?\.")
_NEIGHBOURS = re.compile(r"(graph|adjacency|neighbou?rs|contiguity|edges)\.(json|csv|txt)$|\.(gal|gwt)$")
_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ": lzma.open,
}
#: These are zips too, or tables that may happen to begin as one does.
_NO_ARCHIVES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")


class Unpacked(NamedTuple):
    """A data file taken out of its archives, with any neighbour list that came beside it.

    `layer` is the one asked for, or None if it was used up in picking the file.
    """

    path: Path
    layer: str | None
    neighbours: Path | None = None
    neighbours_name: str = ""


class Allowance:
    """The number of bytes that one file may unpack to, through all its levels of packing."""

    def __init__(self, path: Path, source: str) -> None:
        self.source, self.most, self.used = source, max(_SMALL, _MOST_RATIO * path.stat().st_size), 0

    def spend(self, size: int, members: int = 1) -> None:
        self.used += size
        within_limit(f"{self.source}, unzipped,", self.used)
        if members > _MOST_MEMBERS or self.used > self.most:
            raise InputError(
                f"{self.source} unzips to {self.used:,} bytes or more, in {members:,} files. The limits are "
                f"{_MOST_RATIO} times its own size, and {_MOST_MEMBERS:,} files. If it is real data, unzip "
                "it yourself."
            )


@contextmanager
def opened(path: Path, allowance: Allowance) -> Iterator[zipfile.ZipFile]:
    """Open a zip whose stated sizes are within the limits. Python unpacks no more than is stated."""
    with _explained(allowance.source), zipfile.ZipFile(path) as archive:
        allowance.spend(sum(member.file_size for member in archive.infolist()), len(archive.infolist()))
        yield archive


@contextmanager
def unpacked(path: Path, layer: str | None, allowance: Allowance) -> Iterator[Unpacked]:
    """Unpack any archives into a scratch folder, and yield the data file inside.

    The files get names that we choose, so none can stray outside the folder.
    """
    found = Unpacked(path, layer)
    if not _is_packed(path):
        yield found
        return
    with scratch_folder(path) as scratch:
        for level in range(_MOST_LEVELS):
            (folder := scratch / str(level)).mkdir()
            found = (_unzip if signature(found.path).startswith(b"PK") else _inflate)(
                found, folder, allowance
            )
            if not _is_packed(found.path):
                yield found
                return
    raise InputError(f"{path} is packed more than {_MOST_LEVELS} times over, the limit. Unpack it yourself.")


def data_files(path: Path) -> list[str]:
    """Return the names that `layer` can pick in a zip."""
    if not (_is_packed(path) and signature(path).startswith(b"PK")):
        return []
    with opened(path, Allowance(path, str(path))) as archive:
        return [str(name) for rank in _ranked(list(_members(archive))) for name in rank]


def _is_packed(path: Path) -> bool:
    start = signature(path)
    return start.startswith(tuple(_COMPRESSED)) or (
        start[:2] == b"PK" and path.suffix.lower() not in _NO_ARCHIVES
    )


@contextmanager
def _explained(source: str) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, OSError) as error:
        if isinstance(error, OSError) and error.errno in NO_ROOM:
            raise
        raise InputError(
            f"{source} can't be unzipped ({error}). Download or save it again, with no password."
        ) from None


def _copy(packed: IO[bytes], target: Path, allowance: Allowance | None = None) -> Path:
    with packed, target.open("wb") as loose:
        while chunk := packed.read(2**22):
            if allowance:
                allowance.spend(len(chunk))
            loose.write(chunk)
    return target


def _inflate(outer: Unpacked, folder: Path, allowance: Allowance) -> Unpacked:
    reader = next(opener for mark, opener in _COMPRESSED.items() if signature(outer.path).startswith(mark))
    with _explained(allowance.source):
        target = folder / f"data{Path(outer.path.stem).suffix.lower()}"
        return outer._replace(path=_copy(reader(outer.path), target, allowance))


def _members(archive: zipfile.ZipFile) -> dict[PurePosixPath, str]:
    names = {PurePosixPath(name.replace("\\", "/")): name for name in archive.namelist()}
    return {name: member for name, member in names.items() if not name.name.startswith(".")}


def _unzip(outer: Unpacked, folder: Path, allowance: Allowance) -> Unpacked:
    with opened(outer.path, allowance) as archive:
        members = _members(archive)
        chosen, layer = _choose(allowance.source, list(members), outer.layer)
        suffix = chosen.suffix.lower()
        # A compressed file's kind is in the suffix before its own.
        inner = re.sub(r"[^.a-z]", "", PurePosixPath(chosen.stem.lower()).suffix)[:12]
        found = Unpacked(folder / f"data{inner if suffix in _PREFERRED[2] else ''}{suffix}", layer)
        if suffix == ".gdb":
            found.path.mkdir()
        for name, member in members.items():
            if suffix == ".gdb":
                if name.parent == chosen and re.fullmatch(
                    r"a[\da-f]{8}\.gdb(table|tablx|indexes)", name.name
                ):
                    _copy(archive.open(member), found.path / name.name)
            elif name == chosen:
                _copy(archive.open(member), found.path)
            elif name.suffix.lower() in _SIDECARS and plain(name.with_suffix("")) == plain(
                chosen.with_suffix("")
            ):
                _copy(archive.open(member), folder / f"data{name.suffix.lower()}")
        lists = [name for name in members if _NEIGHBOURS.search(name.name.lower())]
        if suffix in _SHAPES and len(lists) == 1:
            listed = _copy(archive.open(members[lists[0]]), folder / f"neighbours{lists[0].suffix.lower()}")
            return found._replace(neighbours=listed, neighbours_name=lists[0].name)
    return found


def _ranked(names: list[PurePosixPath]) -> list[list[PurePosixPath]]:
    shapefiles = {plain(name.with_suffix("")) for name in names if name.suffix.lower() == ".shp"}
    names = [
        candidate
        for candidate in dict.fromkeys(
            name.parent if name.parent.suffix.lower() == ".gdb" else name for name in names
        )
        if not (candidate.suffix.lower() == ".dbf" and plain(candidate.with_suffix("")) in shapefiles)
    ]
    return [[name for name in names if name.suffix.lower() in suffixes] for suffixes in _PREFERRED]


def _choose(source: str, names: list[PurePosixPath], layer: str | None) -> tuple[PurePosixPath, str | None]:
    named = [
        name
        for rank in _ranked(names)
        for name in rank
        if layer and plain(layer) in map(plain, (name, name.name, name.stem))
    ]
    if len(named) == 1:
        return named[0], None
    data = [name for name in names if not _NOTES.search(name.name.lower())]
    found = next((rank for candidates in (data, names) for rank in _ranked(candidates) if rank), [])
    if len(found) == 1:
        return found[0], layer
    if found:
        raise LayerError(f"{source} holds several data files: {some(found, 20)}.", map(str, found))
    raise InputError(f"{source} holds no file that evenward reads. Zip a shapefile, a GeoPackage or a table.")
