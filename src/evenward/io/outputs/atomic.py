"""Write files whole or not at all, and a run's files all together or not at all."""

import json
import os
import shutil
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from evenward.errors import InputError, shorten
from evenward.io.containers.files import PathLike

_SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".shp.xml")
#: What SQLite adds to a GeoPackage's name for the changes that are not yet in it.
_JOURNALS = ("-wal", "-shm", "-journal")


class _Draft(NamedTuple):
    name: PathLike
    draft: Path
    path: Path


#: Inside `together`: the drafts so far, and what clears their folders away.
_pending: ContextVar[tuple[list[_Draft], ExitStack] | None] = ContextVar("pending", default=None)


def check_outputs(outputs: Iterable[PathLike], inputs: Iterable[PathLike] = ()) -> None:
    """Refuse, without touching them, paths that can't be written or that would destroy an input."""
    seen, inputs = set(), [name for name in inputs if "\0" not in os.fspath(name)]
    for name in outputs:
        path = _target(name)
        for source in inputs:
            if _same_file(path, _target(source)):
                raise InputError(
                    f"{name} is an input of this command, and would be lost. Write to another file."
                )
            if _is_part_of(name, source):
                raise InputError(
                    f"{name} is a part of the input {source}, and would damage it. Write to another file."
                )
        if path in seen:
            raise InputError(f"{name} is named for two outputs. Give each its own file.")
        seen.add(path)
        with _explained(name), _scratch(name, path):
            pass


def _same_file(one: Path, other: Path) -> bool:
    """Return whether two paths name one file.

    Two spellings may be one file, as where letter case is ignored.
    """
    with suppress(OSError):
        return one.samefile(other)
    return one == other


def _is_part_of(name: PathLike, source: PathLike) -> bool:
    given = Path(os.path.expanduser(source))
    endings = [given.suffix + journal for journal in _JOURNALS]
    if given.suffix.lower() in _SHAPEFILE:
        endings = [*_SHAPEFILE, *map(str.upper, _SHAPEFILE)]
    if _target(source) in _target(name).parents:  # A geodatabase is a folder.
        return True
    return any(_same_file(_target(name), _target(given.parent / (given.stem + end))) for end in endings)


def extension(name: PathLike, known: Collection[str]) -> str:
    suffix = Path(name).suffix.lower()
    if suffix not in known:
        raise InputError(
            f"{name} has no extension that evenward writes here. End it in one of {', '.join(known)}."
        )
    return suffix


@contextmanager
def together(*, at_once: bool = False) -> Iterator[None]:
    """Keep the files written inside the block as drafts, and put them all in place if it succeeds.

    Inside another `together`, they join that one's, unless they are to be put in place `at_once`.
    """
    if _pending.get() is not None and not at_once:
        yield
        return
    with ExitStack() as folders:
        drafts: list[_Draft] = []
        token = _pending.set((drafts, folders))
        try:
            yield
        finally:
            _pending.reset(token)
        _put_in_place(drafts)


def write_whole(name: PathLike, write: Callable[[Path], object]) -> None:
    """Have `write` make the file in a scratch folder beside its place, then move it there in one step."""
    if (pending := _pending.get()) is None:
        with together():
            return write_whole(name, write)
    drafts, folders = pending
    path = _target(name)
    with _explained(name):
        draft = Path(folders.enter_context(_scratch(name, path)), Path(name).name)
        write(draft)
        if path.exists():
            draft.chmod(path.stat().st_mode)
    drafts.append(_Draft(name, draft, path))


def _put_in_place(drafts: list[_Draft]) -> None:
    """Move all the drafts to their places, or none of them.

    If one can't be moved, as when a spreadsheet has it open, those before it get their old files back.
    """
    with ExitStack() as undo:
        for name, draft, path in drafts:
            with _explained(name):
                if not path.exists():
                    undo.callback(path.unlink, missing_ok=True)
                    draft.replace(path)
                    continue
                old = draft.with_name("old" if draft.name.lower() != "old" else "older")
                if len(drafts) > 1:
                    try:
                        old.hardlink_to(path)
                    except OSError:
                        shutil.copy2(path, old)
                draft.replace(path)
                if len(drafts) > 1:
                    undo.callback(old.replace, path)
        undo.pop_all()


def write_text(name: PathLike, text: str) -> None:
    write_whole(name, lambda draft: draft.write_bytes(text.encode("utf-8", "backslashreplace")))


def write_json(name: PathLike, document: object) -> None:
    """Write JSON in ASCII, since GerryChain and many scripts open a file in the system's own encoding."""
    write_text(name, json.dumps(document) + "\n")


def _target(name: PathLike) -> Path:
    if "\0" in os.fspath(name):
        raise InputError(f"{shorten(name)} is not a file name. Choose another.")
    return Path(os.path.realpath(os.path.expanduser(name)))


def _scratch(name: PathLike, path: Path) -> tempfile.TemporaryDirectory[str]:
    if not path.parent.is_dir():
        raise InputError(f"{name} can't be written: there is no folder {Path(name).parent}. Create it first.")
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        what = "read-only" if path.is_file() else "a folder" if path.is_dir() else "not an ordinary file"
        raise InputError(f"{name} can't be written: it is {what}. Choose another name.")
    return tempfile.TemporaryDirectory(prefix=".evenward-", dir=path.parent, ignore_cleanup_errors=True)


@contextmanager
def _explained(name: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{name} can't be written: {error.strerror or error}. Choose another place."
        ) from None
