"""CSV that a spreadsheet opens as plain text."""

import csv
import re
from collections.abc import Iterable
from types import SimpleNamespace

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def guarded(cell: object) -> object:
    """Put a quote before text that a spreadsheet would run as a formula.

    >>> [guarded(cell) for cell in ("=1+1", "-5", "a")]
    ["'=1+1", '-5', 'a']
    """
    risky = isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if risky else cell


def as_written(cell: object) -> object:
    """Undo `guarded`."""
    return cell[1:] if isinstance(cell, str) and guarded(cell[1:]) == cell else cell


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    # The writer quotes only the line breaks that are in its terminator, so that has both, and is then cut.
    lines: list[str] = []
    csv.writer(SimpleNamespace(write=lines.append)).writerows(map(guarded, row) for row in rows)
    return "".join(line[:-2] + "\n" for line in lines)
