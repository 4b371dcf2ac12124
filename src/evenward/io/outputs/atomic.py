"""Write files whole or not at all."""

import json
import os
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from evenward.errors import InputError, shorten
from evenward.io.containers.files import PathLike


def check_outputs(outputs: Iterable[PathLike], inputs: Iterable[PathLike] = ()) -> None:
    """Refuse, without touching them, paths that can't be written or that would destroy an input."""
    sources = {os.path.realpath(os.path.expanduser(name)) for name in inputs}
    seen = set()
    for name in outputs:
        path = _target(name)
        if str(path) in sources:
            raise InputError(f"{name} is an input of this command, and would be lost. Write to another file.")
        if path in seen:
            raise InputError(f"{name} is named for two outputs. Give each its own file.")
        seen.add(path)
        with _scratch(name, path):
            pass


def extension(name: PathLike, known: Collection[str]) -> str:
    suffix = Path(name).suffix.lower()
    if suffix not in known:
        raise InputError(
            f"{name} has no extension that evenward writes here. End it in one of {', '.join(known)}."
        )
    return suffix


def write_whole(name: PathLike, write: Callable[[Path], object]) -> None:
    """Have `write` make the file in a scratch folder beside its place, then move it there in one step."""
    path = _target(name)
    with _scratch(name, path) as folder:
        draft = folder / Path(name).name
        write(draft)
        if path.exists():
            draft.chmod(path.stat().st_mode)
        draft.replace(path)


def write_text(name: PathLike, text: str) -> None:
    write_whole(name, lambda draft: draft.write_bytes(text.encode("utf-8", "backslashreplace")))


def write_json(name: PathLike, document: object) -> None:
    write_text(name, json.dumps(document, ensure_ascii=False) + "\n")


def _target(name: PathLike) -> Path:
    if "\0" in os.fspath(name):
        raise InputError(f"{shorten(name)} is not a file name. Choose another.")
    return Path(os.path.realpath(os.path.expanduser(name)))


@contextmanager
def _scratch(name: PathLike, path: Path) -> Iterator[Path]:
    try:
        if not path.parent.is_dir():
            raise InputError(
                f"{name} can't be written: there is no folder {Path(name).parent}. Create it first."
            )
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            what = "read-only" if path.is_file() else "a folder" if path.is_dir() else "not an ordinary file"
            raise InputError(f"{name} can't be written: it is {what}. Choose another name.")
        with tempfile.TemporaryDirectory(prefix=".evenward-", dir=path.parent) as folder:
            yield Path(folder)
    except OSError as error:
        raise InputError(
            f"{name} can't be written: {error.strerror or error}. Choose another place."
        ) from None
