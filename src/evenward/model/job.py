"""How a result was made: the keywords that were given, and the files that they named."""

import os
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from evenward.version import VERSION


class InputFile(NamedTuple):
    """A file that a keyword named, and its SHA-256 when it was read. An object in memory has neither."""

    keyword: str
    path: Path | None = None
    sha256: str | None = None


@dataclass(frozen=True)
class Job:
    """The `keywords` hold plain values, and an absolute `Path` for each file."""

    keywords: dict[str, Any] = field(default_factory=dict)
    inputs: tuple[InputFile, ...] = ()
    day: date = field(default_factory=date.today)

    def followed_by(self, later: "Job") -> "Job":
        return Job(self.keywords | later.keywords, self.inputs + later.inputs, later.day)

    def seen_from(self, folder: Path) -> dict[str, Any]:
        """Return the keys of a result that record the job, with paths that are relative to this folder."""

        def plain(value: Any) -> Any:
            if isinstance(value, list):
                return list(map(plain, value))
            return _relative(value, folder) if isinstance(value, Path) else value

        return {
            "version": VERSION,
            "date": self.day.isoformat(),
            "job": {name: plain(value) for name, value in self.keywords.items()},
            "inputs": [
                {"keyword": one.keyword, "name": plain(one.path), "sha256": one.sha256} for one in self.inputs
            ],
        }


def _relative(path: Path, folder: Path) -> str:
    """Return the way from the folder to the path, or just the file's name if that is on another drive."""
    try:
        return Path(os.path.relpath(path, os.path.realpath(folder))).as_posix()
    except ValueError:
        return path.name
