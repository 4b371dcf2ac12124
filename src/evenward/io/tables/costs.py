"""Turn millions of cells into exact costs. Plain decimals are read in bulk, and other cells one by one."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from evenward.errors import InputError, shorten
from evenward.io.tables.counts import decimal_mark, number, unguarded
from evenward.io.tables.table import Table
from evenward.io.tables.text_columns import TextTable, labels_of, texts_of
from evenward.io.text import MISSING_WORDS, plain
from evenward.model.arrays import Bools, Exact, Ints
from evenward.model.travel_costs import NO_ROUTE

NO_COST = MISSING_WORDS | {"inf", "+inf", "infinity", "∞"}
_MARKS = {"point": ".", "comma": ","}
#: So many digits always fit in 64 bits.
_DIGITS = 18
#: Larger costs would overflow the floats in which a plan is shown.
_MOST_COST = 10**100
#: About so many cells are worked on at a time.
_BATCH = 2**18


class Costs(NamedTuple):
    """Costs, each times `scale`. With r rows, cell number c·r + i is the i-th row of the c-th column."""

    cells: Ints
    values: Exact
    scale: int


def read_costs(table: Table, columns: Sequence[int], rows: Ints, stated: str | None = None) -> Costs:
    """Return the costs that these rows have in these columns. Blanks and words such as NA are left out.

    The `stated` decimal mark holds where the numbers leave doubt.
    """
    import pyarrow as pa
    import pyarrow.compute as pc

    decimal, width = _decimal(table, columns, stated), max(1, _BATCH // max(1, len(rows)))

    def where(cell: int) -> str:
        column, row = divmod(cell, len(rows))
        return f"{table.where(int(rows[row]))}: {shorten(table.names[columns[column]])}"

    parts, taken = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, np.int16))], pa.array(rows)
    for first in range(0, len(columns), width):
        texts = pa.concat_arrays(
            [texts_of(table, column, decimal).take(taken) for column in columns[first : first + width]]
        )
        filled = np.flatnonzero(pc.binary_length(texts).to_numpy())
        for start in range(0, len(filled), _BATCH):
            batch = filled[start : start + _BATCH]
            cells = batch + first * len(rows)
            digits, places = _decimals(texts.take(batch), decimal, cells, where)
            parts.append((cells[digits >= 0], digits[digits >= 0], places[digits >= 0]))
    cells, digits, places = map(np.concatenate, zip(*parts, strict=True))
    most = int(places.max(initial=0))
    return Costs(cells, _shifted(digits, most - places), 10**most)


def _decimal(table: Table, columns: Sequence[int], stated: str | None) -> str:
    if isinstance(table, TextTable):
        arrays = [table.arrays[column] for column in columns]
        if not any(_matches(array, "[.,]").any() for array in arrays):
            return "point"
        shown = [
            name
            for name, mark in _MARKS.items()
            if any(
                _matches(array, rf"^(\d+[{mark}](\d\d?|\d{{4,}})|(0|\d{{4,}})[{mark}]\d+)$").any()
                for array in arrays
            )
        ]
        if len(shown) == 1:
            return shown[0]
    return decimal_mark(table, [table.cells(column) for column in columns], stated)


def _matches(texts: Any, pattern: str) -> Bools:
    import pyarrow.compute as pc

    return np.array(pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False))


def _decimals(texts: Any, decimal: str, cells: Ints, where: Callable[[int], str]) -> tuple[Exact, Any]:
    """Return each number's digits, or NO_ROUTE; and how many of those follow the mark, at the fewest."""
    import pyarrow.compute as pc

    mark = _MARKS[decimal]
    bare = pc.ascii_ltrim(pc.replace_substring(texts, mark, ""), "0")
    usual = _matches(texts, rf"^\d{{1,18}}([{mark}]\d{{0,40}})?$") & (
        pc.binary_length(bare).to_numpy() <= _DIGITS
    )
    digits: Exact = np.zeros(len(texts), np.int64)
    digits[usual] = pc.ascii_lpad(pc.filter(bare, usual), 1, "0").cast("int64").to_numpy()
    at = pc.find_substring(texts, mark).to_numpy()
    places = np.where(usual & (at >= 0), pc.binary_length(texts).to_numpy() - at - 1, 0).astype(np.int16)
    while (padded := (places > 0) & (digits % 10 == 0)).any():
        digits[padded] //= 10
        places[padded] -= 1
    if not usual.all():
        others, read = labels_of(pc.filter(texts, ~usual)), []
        for code, text in enumerate(others.names):
            if isinstance(cost := _cost(text, decimal), str):
                raise InputError(f"{where(int(cells[~usual][np.argmax(others.codes == code)]))} {cost}")
            read.append(cost)
        if max(read)[0] >= 2**63:
            digits = digits.astype(object)
        digits[~usual], places[~usual] = np.array(read, digits.dtype)[others.codes].T
    return digits, places


def _cost(text: str, decimal: str) -> tuple[int, int] | str:
    """Return a cell's digits and decimal places, or the end of a sentence that says why it is no cost."""
    value, remedy = number(text, decimal), "Put the cost there, or leave it blank to rule the pair out."
    if value is None and plain(unguarded(text)) in NO_COST:
        return NO_ROUTE, 0
    if value is None:
        return f"is '{shorten(text)}', which is not a decimal number. {remedy}"
    if value < 0:
        return f"is {shorten(text)}, and a cost can't be negative. {remedy}"
    if value >= _MOST_COST:
        return f"is {shorten(text)}, which is too large for a cost. {remedy}"
    places = 0
    while 10**places % value.denominator:
        places += 1
    return value.numerator * 10**places // value.denominator, places


def _shifted(digits: Exact, shifts: Any) -> Exact:
    """Return each number times 10 to its shift: as int64 if all of them fit, else as Python integers."""
    used = np.flatnonzero(np.bincount(shifts)).tolist()
    largest = {shift: int(digits[shifts == shift].max()) * 10**shift for shift in used}
    values = digits.astype(np.int64 if max(largest.values(), default=0) < 2**63 else object, copy=False)
    for shift in used:
        if shift and largest[shift]:
            values[shifts == shift] *= 10**shift
    return values
