"""A sweep's finished runs on disk: a file each, named by all that decides its result."""

import hashlib
import json
from pathlib import Path
from typing import Any

from evenward.errors import InputError
from evenward.io.files import PathLike
from evenward.io.formats import FORMAT, check_format
from evenward.io.outputs import check_outputs, write_json
from evenward.model.plan import Plan
from evenward.model.region import Region
from evenward.model.rules import Rules


def digest_of(*things: object) -> str:
    """Arrays count by their numbers, not by how they are stored."""
    digest = hashlib.sha256()
    for thing in things:
        digest.update(
            json.dumps(
                thing.tolist() if hasattr(thing, "tolist") else thing, sort_keys=True, default=str
            ).encode()
            + b"\n"
        )
    return digest.hexdigest()


def region_digest(region: Region) -> str:
    graph = region.graph
    return digest_of(
        list(map(str, region.ids)),
        region.groups,
        region.scale,
        region.counts,
        graph.complete,
        graph.starts,
        graph.neighbours,
    )


def run_key(region: str, rules: Rules, settings: dict[str, Any], start: Plan | None) -> str:
    columns = (
        rules.population.values if rules.population else None,
        rules.together.codes if rules.together else None,
    )
    return digest_of(
        region,
        rules.as_json(),
        [rules.least, rules.most],
        *columns,
        settings,
        start.labels if start else None,
    )


class Journal:
    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder).expanduser()
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"The folder {folder} can't be made: {error.strerror}. Name another with --runs."
            ) from None
        check_outputs([self.folder / "run.json"])

    def save(self, key: str, document: dict[str, Any]) -> None:
        write_json(self._path(key), {**document, "format": FORMAT, "key": key})

    def load(self, key: str) -> dict[str, Any] | None:
        """The run saved under this key. A damaged file counts as none; a later release's is refused."""
        try:
            document = json.loads(self._path(key).read_text("utf-8"))
        except (OSError, ValueError):
            return None
        if not isinstance(document, dict) or document.get("key") != key:
            return None
        check_format(document, str(self._path(key)), "saved run", "assignment")
        return document

    def _path(self, key: str) -> Path:
        return self.folder / f"{key[:24]}.json"
