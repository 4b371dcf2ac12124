"""Turn cells into exact counts, however their numbers are written."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import gcd, lcm
from typing import Any

import numpy as np

from evenward.errors import InputError, counted, shorten, warn
from evenward.io.tables.table import WORKBOOK, Table
from evenward.io.text import blank, missing
from evenward.model.arrays import Exact, exact

_LARGEST = 2**63 - 1
_MOST_DIGITS = 400
_GROUPERS = " '\u00a0\u202f\u2009\u2019"
_WIDE = str.maketrans("０１２３４５６７８９．，", "0123456789.,")  # noqa: RUF001


def _pattern(mark: str, grouper: str) -> re.Pattern[str]:
    groups = (
        rf"[1-9]\d{{0,2}}(?:[{grouper}{_GROUPERS}]\d{{3}})+|[1-9]\d?(?:[{grouper}]\d\d)+[{grouper}]\d{{3}}"
    )
    return re.compile(rf"([+\-−]?)({groups}|\d*)(?:[{mark}](\d*))?(?:[eE]([+-]?\d{{1,4}}))?", re.ASCII)


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
#: Thousands to some, and three decimal places to others.
_TWO_WAYS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class NumberFormat:
    """What the user said of the numbers: their decimal mark, and whether a blank means 0."""

    decimal: str | None = None
    blank_is_zero: bool = False


def number(cell: Any, decimal: str) -> Fraction | None:
    """Return a cell's exact value, or None if it is no number. A float means the decimal that it prints as.

    >>> number("1,234.5", "point"), number("1.234,5", "comma"), number("1,23", "point")
    (Fraction(2469, 2), Fraction(2469, 2), None)
    """
    if isinstance(cell, int | Fraction):
        return None if isinstance(cell, bool) else Fraction(cell)
    if not isinstance(cell, str | float | Decimal | np.number):
        return None
    text = unguarded(str(cell)).translate(_WIDE)
    found = _PATTERNS[decimal if isinstance(cell, str) else "point"].fullmatch(text)
    if (
        not found
        or not (found[2] or found[3])
        or len(text) > _MOST_DIGITS
        or abs(int(found[4] or 0)) > _MOST_DIGITS
    ):
        return None
    whole, places = found[2] if found[2].isdigit() else re.sub(r"\D", "", found[2]), found[3] or ""
    digits, shift = int(whole + places) * (1 if found[1] in "+" else -1), int(found[4] or 0) - len(places)
    return Fraction(digits * 10**shift) if shift >= 0 else Fraction(digits, 10**-shift)


def any_number(cell: Any) -> Fraction | None:
    """Return a cell's value, read with a decimal point or else a decimal comma.

    Use it only to tell numbers from text.
    """
    return value if (value := number(cell, "point")) is not None else number(cell, "comma")


def unguarded(text: str) -> str:
    """Strip spaces, and the ="…" that keeps a spreadsheet from changing a value."""
    text = text.strip()
    return text[2:-1].strip() if text.startswith('="') and text.endswith('"') else text


def read_counts(
    table: Table,
    columns: Sequence[int],
    ids: Sequence[object],
    number_format: NumberFormat,
    noun: str = "unit",
) -> tuple[Exact, int]:
    """Return the columns as whole numbers, one row a unit, and the scale that made them whole."""
    if not columns:
        return np.zeros((len(ids), 0), np.int64), 1
    cells = [table.cells(column) for column in columns]
    if all(map(_plain_digits, cells)):
        return exact(np.array([list(map(int, column)) for column in cells], np.int64).T.copy()), 1
    for column_cells in cells:
        table.require_calculated(column_cells)
    decimal = number_format.decimal or decimal_mark(table, cells)
    values = []
    for column, column_cells in zip(columns, cells, strict=True):
        known: dict[str, Fraction] = {}
        for row, cell in enumerate(column_cells):
            value = known.get(cell) if isinstance(cell, str) else None
            if value is None:
                value = _count(cell, decimal, number_format)
                if isinstance(value, str):
                    name = shorten(table.names[column])
                    raise InputError(f"{table.where(row)} ({noun} {shorten(ids[row])}): {name} {value}")
                if isinstance(cell, str):
                    known[cell] = value
            values.append(value)
    scale = lcm(*{value.denominator for value in values})
    # A power of ten keeps the certificate's prices readable, and rounds bounds to whole decimals.
    tens = next((10**power for power in range(2 * _MOST_DIGITS + 1) if gcd(10**power, scale) == scale), scale)
    scaled = np.array([value.numerator * (tens // value.denominator) for value in values], object)
    return exact(scaled.reshape(len(columns), -1).T.copy()), tens


def _plain_digits(cells: list[Any]) -> bool:
    kinds = set(map(type, cells))
    if kinds == {int}:
        return bool(min(cells) >= 0 and max(cells) <= _LARGEST)
    if kinds != {str} or not all(cells):
        return False
    joined = "".join(cells)
    return joined.isascii() and joined.isdigit() and max(map(len, cells)) < 19


def _count(cell: Any, decimal: str, number_format: NumberFormat) -> Any:
    """Return the cell as a count, or the end of a sentence that says why it is none."""
    value = number(cell, decimal)
    if value is None:
        if not missing(cell):
            return f"is '{shorten(cell)}', which is not a number. Put the count there."
        if number_format.blank_is_zero:
            return Fraction(0)
        state = "is blank" if blank(cell) else f"is '{shorten(cell)}', which is not a number"
        return f"{state}. Fill it in, or give `missing='zero'` if it means 0."
    if value.numerator < 0:
        return (
            f"is {shorten(cell)}, and a count can't be negative. If it is a code for no data, put the "
            "count there."
        )
    if value.numerator > _LARGEST * value.denominator:
        return f"is {shorten(cell)}, too large for 64 bits. Divide all the counts by a common factor."
    return value


def decimal_mark(table: Table, cells: list[list[Any]], stated: str | None = None) -> str:
    """Tell the decimal mark from a number that can be read one way only, or from the delimiter.

    A `stated` mark settles what the numbers leave open.
    """
    texts = {unguarded(cell): None for column in cells for cell in column if isinstance(cell, str)}
    shown = _decimal_marks_in(texts)
    if shown:
        return "point" if len(shown) == 2 and table.delimiter != ";" else min(shown)
    doubtful = [text for text in texts if _TWO_WAYS.fullmatch(text)]
    if stated or not doubtful:
        return stated or "point"
    commas = any("," in text for text in doubtful)
    # Padded decimals, such as 9.000, don't stand beside bare ones, such as 950. Thousands do.
    padded = any(text.endswith("0") for text in doubtful) and any(text.isdigit() for text in texts)
    # A spreadsheet would hold a decimal as a number, so one that it holds as text is in doubt.
    if table.delimiter != ";" and (commas or not (padded or table.delimiter == WORKBOOK)):
        if commas and table.delimiter not in (",", WORKBOOK):
            warn(
                f"{table.source}: read the commas in {counted(len(doubtful), 'number')}, such as "
                f"{doubtful[0]}, as thousands separators. Give `decimal='comma'` if they mark decimals."
            )
        return "point"
    others = (
        cell.strip()
        for column in range(len(table.names))
        for cell in table.cells(column)
        if isinstance(cell, str)
    )
    shown = _decimal_marks_in(dict.fromkeys(others))
    if len(shown) == 1 and table.delimiter == ";":
        return min(shown)
    row = next(
        row for column in cells for row, cell in enumerate(column) if unguarded(str(cell)) == doubtful[0]
    )
    raise InputError(
        f"{table.where(row)}: {doubtful[0]} could have a thousands separator or three decimal places. "
        "Say which mark starts the decimals, with `decimal='point'` or `decimal='comma'`."
    )


def _decimal_marks_in(texts: dict[str, None]) -> set[str]:
    shown = set()
    for text in texts:
        if "." in text or "," in text:
            fits = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text) and len(text) > 1]
            if len(fits) == 1:
                shown.add(fits[0])
    return shown
