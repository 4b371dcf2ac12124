"""Zip files: their limits, and the one data file that each holds."""

import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from evenward.errors import InputError, some
from evenward.io.containers.files import NO_ROOM, scratch_folder, within_limit
from evenward.io.text import plain

_MOST_MEMBERS = 10_000
#: Real data shrinks a hundredfold at most. Small members may do as they like.
_MOST_RATIO, _SMALL = 400, 2**26
_PREFERRED = [
    (".shp", ".gpkg", ".geojson"),
    (".parquet", ".xlsx", ".csv", ".tsv", ".json", ".graphml", ".gal"),
    (".txt",),
]
_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")


@contextmanager
def opened(path: Path) -> Iterator[zipfile.ZipFile]:
    """Open a zip whose stated sizes are within the limits. Python unpacks no more than is stated."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            size = sum(member.file_size for member in members)
            within_limit(f"{path}, unzipped,", size)
            if len(members) > _MOST_MEMBERS or size > max(_SMALL, _MOST_RATIO * path.stat().st_size):
                raise InputError(
                    f"{path} unzips to {size:,} bytes in {len(members):,} files. The limits are "
                    f"{_MOST_RATIO} times "
                    f"its own size, and {_MOST_MEMBERS:,} files. If it is real data, unzip it yourself."
                )
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError) as error:
        if isinstance(error, OSError) and error.errno in NO_ROOM:
            raise
        raise InputError(
            f"{path} can't be unzipped ({error}). Download or save it again, with no password."
        ) from None


@contextmanager
def unpacked(path: Path, layer: str | None) -> Iterator[tuple[Path, str | None]]:
    """The zip's data file, in a scratch folder; and `layer`, unless it was used to pick that file."""
    with scratch_folder(path) as folder:
        with opened(path) as archive:
            names = {PurePosixPath(name.replace("\\", "/")): name for name in archive.namelist()}
            chosen, layer = _choose(path, [name for name in names if not name.name.startswith(".")], layer)
            for name, member in names.items():
                if name == chosen or (
                    name.suffix.lower() in _SIDECARS
                    and plain(name.with_suffix("")) == plain(chosen.with_suffix(""))
                ):
                    # Members get names of our own, so none can land outside the folder.
                    with (
                        archive.open(member) as packed,
                        Path(folder, f"data{name.suffix.lower()}").open("wb") as loose,
                    ):
                        shutil.copyfileobj(packed, loose)
        yield Path(folder, f"data{chosen.suffix.lower()}"), layer


def _choose(path: Path, names: list[PurePosixPath], layer: str | None) -> tuple[PurePosixPath, str | None]:
    # A census download describes its columns in a second table.
    names = [name for name in names if "metadata" not in name.name.lower()]
    ranked = [[name for name in names if name.suffix.lower() in suffixes] for suffixes in _PREFERRED]
    named = [
        name
        for rank in ranked
        for name in rank
        if layer and plain(layer) in map(plain, (name, name.name, name.stem))
    ]
    if len(named) == 1:
        return named[0], None
    found = next((rank for rank in ranked if rank), [])
    if len(found) == 1:
        return found[0], layer
    if found:
        raise InputError(f"{path} holds several data files: {some(found, 20)}. Pick one with `layer=`.")
    raise InputError(f"{path} holds no file that evenward reads. Zip a shapefile, a GeoPackage or a table.")
