"""Local files as bytes, text and JSON, with limits and plain errors."""

import codecs
import errno
import json
import os
import re
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from evenward.errors import InputError, shorten, some

PathLike: TypeAlias = str | os.PathLike[str]

MOST_BYTES = 4 * 2**30
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
#: The kinds of file that GDAL is given. With these first bytes, none can pass for one that links to others.
GDAL_SIGNATURES = {
    b"SQLite format 3\0": ".gpkg",
    b"\0\0\x27\x0a": ".shp",
    b"fgb\3fgb\0": ".fgb",
    b"fgb\3fgb\1": ".fgb",
}
_MOST_DEPTH = 100
_NO_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
#: In JSON Lines, one value follows another with no comma. That is never valid in JSON.
_BETWEEN_LINES = re.compile(r"[}\]](?=[ \t]*[\r\n]\s*[{\[])")
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def local_file(name: PathLike) -> Path:
    """Return the path of an existing file that is within the size limit."""
    if "://" in os.fspath(name):
        raise InputError(
            f"{shorten(name)} is not a local file, and evenward fetches nothing. Download it first."
        )
    path = Path(os.path.expanduser(name))
    try:
        if path.is_dir() and path.suffix.lower() != ".gdb":
            raise InputError(f"{path} is a folder. Name a file in it.")
        if not path.exists():
            nearby = sorted(os.listdir(path.parent)) if path.parent.is_dir() else []
            nearest = "".join(f" Did you mean {shorten(n)}?" for n in get_close_matches(path.name, nearby, 1))
            there = f" Its folder holds {some(nearby, 10)}." if nearby else ""
            raise InputError(f"{path} does not exist.{nearest or ' Check the path.'}{there}")
        within_limit(path, path.stat().st_size)
    except (OSError, ValueError) as error:
        raise error if isinstance(error, InputError) else _unreadable(path, error) from None
    return path


@contextmanager
def scratch_folder(source: object) -> Iterator[Path]:
    """Yield a temporary folder in which to read `source`.

    A lack of room there is not reported as the source's fault.
    """
    made = False
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            made = True
            yield Path(folder)
    except OSError as error:
        if made and error.errno not in NO_ROOM:
            raise _unreadable(source, error) from None
        raise InputError(
            f"{source} needs the temporary folder, which can't be written: {error.strerror}. Free some "
            "space there, or set TMPDIR to another folder."
        ) from None


def within_limit(source: object, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{source} holds over {MOST_BYTES >> 30} GiB, the limit. Keep only the columns that you need."
        )


def read_text(path: Path, source: object = None) -> str:
    """Read a file as text.

    It is decoded by its byte order mark; without one, as UTF-8 where that is valid, else as Windows-1252.
    """
    try:
        with path.open("rb") as file:
            chunks, size = [], 0
            while chunk := file.read(2**24):  # A pipe has no size to look at beforehand.
                chunks.append(chunk)
                within_limit(path, size := size + len(chunk))
    except OSError as error:
        raise _unreadable(path, error) from None
    data = b"".join(chunks)
    head = data[:400]
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not encoding and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = "\0" if encoding else data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{source or path} is not a text file, or is damaged. Save it again as UTF-8 text.")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    fenced = text.startswith("```") and re.fullmatch(r"```\w*\r?\n(.*)```\s*", text, re.DOTALL)
    return "\n" + fenced[1] if fenced else text


def parse_json(text: str, source: object) -> Any:
    """Parse JSON, or JSON Lines as a list. A key that comes twice is refused, as a value would be lost."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{source} has the key '{shorten(key)}' twice in one object. Keep one of them.")
        return found

    too_deep = f"{source} nests more than {_MOST_DEPTH} levels deep, the limit. Export it again."
    if _too_deep(text):
        raise InputError(too_deep)
    try:
        return json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        first = text[: error.pos].rstrip()
        if _BETWEEN_LINES.match(text, len(first) - 1) and "\n" not in first.lstrip():
            return parse_json(f"[{_BETWEEN_LINES.sub(lambda found: found[0] + ',', text)}]", source)
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(
            f"{source}, {where}: not valid JSON ({error.msg}). Repair it or export it again."
        ) from None
    except RecursionError:
        raise InputError(too_deep) from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{source} holds a number with thousands of digits. Export it again.") from None


def signature(path: Path) -> bytes:
    """Return the first bytes of a file. For a pipe return none, as reading would use them up."""
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            return file.read(16)
    except OSError as error:
        raise _unreadable(path, error) from None


def _too_deep(text: str) -> bool:
    """Return whether JSON text nests deeper than the limit.

    Brackets inside strings don't count, whether they open or close.
    """
    unescaped = text.encode("utf-8", "replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, _NO_STRUCTURE), np.uint8)
    quotes = marks == ord('"')
    brackets = marks[~(quotes | np.logical_xor.accumulate(quotes))]
    steps = (brackets & 2).astype(np.int8) - 1  # That bit is set in the opening ones.
    return int(np.cumsum(steps, dtype=np.int32).max(initial=0)) > _MOST_DEPTH


def _unreadable(path: object, error: Exception) -> InputError:
    return InputError(
        f"{path} can't be read: {getattr(error, 'strerror', error)}. Check its path and permissions."
    )
