"""Keep object files on disk. A full disk or a damaged file only means compiling again."""

import os
import pickle
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from zlib import crc32

from evenward.errors import warn
from evenward.jit.fast.loader import ObjectFile, can_link


def _folders() -> list[Path]:
    """Return the folders in which object files may be kept, in order.

    That is the one that the user names; or else one beside the package, and for a read-only install the
    user's cache.
    """
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "evenward")]
    home = (
        os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    )
    beside = Path(__file__).parents[1] / "__pycache__"
    return [beside, Path(home, "evenward")] if os.path.isabs(home) else [beside]


def _seal(version: str, data: bytes) -> bytes:
    return f"{version} {crc32(data)}".encode()


def load(name: str, version: str) -> ObjectFile | None:
    """Return the file of this name, if it is whole and was made from this version of the source."""
    for folder in _folders():
        with suppress(OSError):
            seal, _, data = (folder / f"{name}.nbc").read_bytes().partition(b"\n")
            if seal == _seal(version, data):
                file: ObjectFile = pickle.loads(data)
                if can_link(file):
                    return file
    return None


def save(name: str, version: str, file: ObjectFile) -> None:
    data = pickle.dumps(file)
    for folder in _folders():
        draft = folder / f"{name}.{os.getpid()}.{threading.get_ident()}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(_seal(version, data) + b"\n" + data)
            draft.replace(folder / f"{name}.nbc")
            return
        except OSError as error:
            reason = error.strerror
            with suppress(OSError):
                draft.unlink()
    _warn_once(folder, reason)


@cache
def _warn_once(folder: Path, reason: str) -> None:
    warn(
        f"Compiled code can't be kept in {folder}: {reason}. Every run will compile until it can, or "
        "NUMBA_CACHE_DIR names another folder."
    )
