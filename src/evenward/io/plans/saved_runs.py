"""A sweep's finished runs on disk: a file each, named by all that decides its result."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from evenward.errors import InputError, warn
from evenward.io.containers.files import PathLike
from evenward.io.formats import FORMAT, check_format
from evenward.io.outputs.atomic import check_outputs, together, write_json
from evenward.io.plans import first_release
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.travel import Travel
from evenward.model.problem import Problem
from evenward.model.region import Region


def digest_of(*things: object) -> str:
    """Return the SHA-256 digest of these values.

    Arrays count by their numbers, not by how they are stored.
    """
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


def run_keys(region: str, problem: Problem, settings: dict[str, Any]) -> list[str]:
    """Return the key that a run is saved under, and then any that an earlier release would have used."""
    rules: list[object] = []
    for constraint in problem.constraints:
        named = {name: value for name, value in constraint.as_json().items() if value is not None}
        # A kind with nothing to say adds nothing, so that adding a kind changes no key.
        rules += [named] if named else []
        for name, column in constraint.columns.items():
            rules += [name, column.values, getattr(column, "scale", 1)]
    # Straight lines that only measure are left out, as they decide nothing.
    if problem.is_about_travel:
        rules += problem.the(Travel).costs.contents
    rules += [] if problem.objective_names == "weight" else [problem.objective_names]
    # The start's names decide who moved, and what the districts are called. Earlier releases left them out.
    moved = problem.get(Moved)
    with_names = [*rules, settings, moved.start.names, sorted(moved.pinned)] if moved else []
    keys = (with_names, [*rules, settings], first_release.key_parts(problem, settings))
    return [digest_of(region, *parts) for parts in keys if parts]


class SavedRuns:
    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder).expanduser()
        self._made, self._warned = not os.path.exists(self.folder), False
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"The folder {folder} can't be made: {error.strerror}. Name another with `runs=`."
            ) from None
        check_outputs([self.folder / "run.json"])

    def save(self, key: str, document: dict[str, Any]) -> None:
        """Save a finished run under `key`, and warn once if that fails.

        A run that can't be saved is still a result, so the sweep goes on.
        """
        try:
            with together(at_once=True):
                write_json(self._path(key), {**document, "format": FORMAT, "key": key})
        except InputError as error:
            if not self._warned:
                warn(f"A finished run is not saved, and would be made again. {error}")
            self._warned = True

    def leave_no_empty_folder(self) -> None:
        if self._made:
            with suppress(OSError):
                self.folder.rmdir()

    def load(self, keys: list[str]) -> Iterator[dict[str, Any]]:
        return filter(None, map(self._load, keys))

    def _load(self, key: str) -> dict[str, Any] | None:
        """Return the run saved under this key.

        A damaged file counts as none; a later release's is refused.
        """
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
