"""Record the keywords that were given, and the SHA-256 of each file that they name."""

import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from math import isfinite
from numbers import Integral
from pathlib import Path
from typing import Any

from evenward.io.jobs.keys import FILE_KEYS, PLAN_KEYS, SEVERAL_FILES, UNSAVED
from evenward.model.job import InputFile, Job

#: The files of a shapefile that decide what is read.
_SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def recorded(given: Mapping[str, Any], **checked: Any) -> Job:
    """Return the job that these keywords make. The files that are `checked` are inputs, but no keywords."""
    keywords, inputs = {}, list[InputFile]()
    for name, value in {**given, **checked}.items():
        if value is None or name == UNSAVED:
            continue
        if name not in FILE_KEYS | PLAN_KEYS | checked.keys():
            keywords[name] = _plain(value)
            continue
        several = name in SEVERAL_FILES and isinstance(value, list | tuple)
        if not all(isinstance(one, str | os.PathLike) for one in (value if several else [value])):
            inputs.append(InputFile(name))
            continue
        paths = [_path(one) for one in (value if several else [value])]
        inputs += [InputFile(name, *found) for path in paths for found in digests(path)]
        if name not in checked:
            is_column = name in PLAN_KEYS and not os.path.exists(paths[0])
            keywords[name] = str(value) if is_column else paths if several else paths[0]
    return Job(keywords, tuple(inputs))


def _path(name: str | os.PathLike[str]) -> Path:
    """Return the absolute path. A file that is a link keeps its own name, which may say what it holds."""
    path = Path(os.path.expanduser(name))
    return Path(os.path.realpath(path.parent), path.name) if "\0" not in str(path) else path


def _plain(value: Any) -> Any:
    """Return a keyword's value as JSON and TOML can hold it, exactly."""
    if isinstance(value, bool | str) or (isinstance(value, float) and isfinite(value)):
        return float(value) if isinstance(value, float) else value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Mapping):  # These are labels.
        return [f"{name}={text}" for name, text in value.items()]
    if isinstance(value, Iterable):
        return ["" if item is None else _plain(item) for item in value]
    return str(value)


def digests(path: Path) -> Iterator[tuple[Path, str]]:
    """Yield each file of an input with its SHA-256. A shapefile and a geodatabase have several."""
    with suppress(OSError, ValueError):  # Reading it will say what is wrong.
        parts = [path]
        if path.suffix.lower() == ".gdb" and path.is_dir():
            parts = sorted(path.iterdir())
        elif path.suffix.lower() in _SHAPEFILE:
            beside = sorted(path.parent.iterdir())
            parts = [part for part in beside if part.stem == path.stem and part.suffix.lower() in _SHAPEFILE]
        for part in filter(Path.is_file, parts):
            with part.open("rb") as file:
                yield part, hashlib.file_digest(file, "sha256").hexdigest()
