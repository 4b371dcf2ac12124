"""Slow work whose outcome is kept: its value or its error, and its warnings."""

import json
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from evenward.app.folder import shapefile_files
from evenward.errors import InputError, InputWarning, warn

Value = TypeVar("Value")


@dataclass(frozen=True)
class Attempt(Generic[Value]):
    value: Value | None
    error: InputError | None
    warnings: list[str]

    def required(self) -> Value:
        if self.error:
            raise self.error.with_traceback(None)
        assert self.value is not None
        return self.value

    def repeated(self, but: Sequence[str] = ()) -> Value:
        """Warn, and then return or raise, as the work itself did. The warnings in `but` are left out."""
        for message in self.warnings:
            if message not in but:
                warn(message)
        return self.required()


def attempted(work: Callable[[], Value]) -> Attempt[Value]:
    """Do the work. Python has one filter of warnings, so no two threads may be in here at once."""
    value, error = None, None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            value = work()
        except InputError as refusal:
            error = refusal
    said = [str(warning.message) for warning in caught if warning.category is InputWarning]
    return Attempt(value, error, list(dict.fromkeys(said)))


class Memory:
    """The last so many attempts, by all that decides them."""

    def __init__(self, size: int) -> None:
        self._size, self._kept = size, dict[str, Attempt[Any]]()

    def attempt(self, deciding: object, work: Callable[[], Value]) -> Attempt[Value]:
        key = key_of(deciding)
        attempt = self._kept.pop(key, None) or attempted(work)
        self._kept = dict([*self._kept.items(), (key, attempt)][-self._size :])
        return attempt


def key_of(things: object) -> str:
    """Return text that changes if the things do. A path stands for its file, or a shapefile's parts."""

    def stamp(path: Path) -> list[Any]:
        stamps: list[Any] = [str(path)]
        with suppress(OSError):
            parts = shapefile_files(path) or [path]
            stamps += sorted((part.name, part.stat().st_size, part.stat().st_mtime_ns) for part in parts)
        return stamps

    return json.dumps(things, default=stamp, sort_keys=True)
