"""Rows among the units that are no place: subtotals, other summary levels, and absentee ballots."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from operator import add
from typing import Any

import numpy as np

from evenward.errors import InputError, counted, shorten, some, warn
from evenward.io.tables.census import summary_levels
from evenward.io.tables.counts import NumberFormat, number, read_counts
from evenward.io.tables.table import Table
from evenward.io.text import TOTAL, blank, plain, says_total
from evenward.model.arrays import Exact

#: Counts this large don't match a sum by chance. A subtotal with no other sign is sought only so far.
_NO_CHANCE, _LONGEST_RUN = 100, 5000
_DIGIT = re.compile(r"\d")
_NO_PLACE = re.compile(
    r"\b(absentee|provisional|early|mail|postal|overseas|uocava|curbside|one[ -]stop|federal|limited)",
    re.IGNORECASE,
)

#: Given some rows, those whose ids the neighbours or the shapes don't have.
Unlisted = Callable[[Sequence[int]], list[int]]


def without_subtotals(
    table: Table,
    id_column: int,
    counts: Sequence[int],
    unlisted: Unlisted | None,
    number_format: NumberFormat,
) -> Table:
    """Return the table without subtotals, other summary levels, and ballots that belong to no place.

    A row that the neighbours or the shapes list always stays, unless it is of another summary level.
    """

    def without(rows: Sequence[int], what: str) -> list[int]:
        if rows:
            names = [f"{table.row_word} {table.places[row]}" if blank(ids[row]) else ids[row] for row in rows]
            warn(f"{table.source}: left out {counted(len(rows), 'row')} {what} ({some(names)}).")
        gone = set(rows)
        return [row for row in kept if row not in gone]

    ids = table.cells(id_column)
    kept = list(range(len(ids)))
    if levels := summary_levels(ids):
        best = max(reversed(levels), key=lambda rows: len(rows) - len(unlisted(rows)) if unlisted else 0)
        kept = without(
            [row for rows in levels if rows is not best for row in rows], "of other summary levels"
        )
    if unlisted:
        strays = unlisted(kept)
    else:
        strays = sorted((_unlike_units(table, ids) | _running_totals(table, counts)).intersection(kept))
    called = [row for row in strays if blank(ids[row]) or says_total(ids[row])]
    # Subtotals may bear only their county's name. Most units have an id that is listed, or the id is wrong.
    for suspects in (called, strays if 2 * len(strays) < len(kept) else []):
        places = np.flatnonzero(np.isin(kept, suspects)).tolist()
        if places and len(places) < len(kept):
            values, scale = read_counts(table.keep(kept), counts, [ids[row] for row in kept], number_format)
            sums = _sums_among(values, places, rounded=scale > 1, least_run=1 if suspects is called else 2)
            kept = without([kept[place] for place in sums], "of totals")
    surely = {row for row in called if not blank(ids[row]) and plain(ids[row]) != "all"}
    for row in sorted(surely.intersection(kept))[:1]:
        raise InputError(
            f"{table.where(row)}: the row '{shorten(ids[row])}' looks like a total, but is not the sum of "
            "the rows beside it. Delete it or, if it is a unit, rename it."
        )
    if unlisted and 2 * len(strays) < len(kept):
        ballots = sorted({row for row in strays if _NO_PLACE.search(str(ids[row]))}.intersection(kept))
        kept = without(ballots, "of ballots that belong to no place")
    return table if len(kept) == len(ids) else table.keep(kept)


def _unlike_units(table: Table, ids: list[Any]) -> set[int]:
    """Return the rows that say total, or have a word for an id where most have a number.

    It is used when no neighbour list or shapes tell which rows are units.
    """
    texts = list(map(str, ids))
    odd = {row for row, text in enumerate(texts) if not _DIGIT.search(text)}
    odd = odd if 2 * len(odd) < len(ids) else {row for row in odd if blank(ids[row])}
    first = []
    with suppress(InputError):  # It may be too large to decode, and no one asked for it.
        first = list(map(str, table.cells(0)))
    if first != texts:  # A county's row may give its own name, or code, as the id.
        odd |= {
            row
            for row, (first_cell, text) in enumerate(zip(first, texts, strict=False))
            if first_cell == text
        }
    for column in (texts, first):
        if TOTAL.search("\n".join(column)):
            odd |= {row for row, text in enumerate(column) if says_total(text)}
    return odd


def _running_totals(table: Table, counts: Sequence[int]) -> set[int]:
    """Return the rows that each equal the sum of several rows since the last such row.

    Nothing is returned unless there are two or more.
    """
    found, since = set(), 0
    sums = nothing = [Fraction(0)] * len(counts)
    for row, cells in enumerate(zip(*map(table.cells, counts), strict=True)):
        row_counts = [number(cell, "point") or Fraction(0) for cell in cells]
        if row_counts == sums and row - since > 1 and min(row_counts) >= _NO_CHANCE:
            found.add(row)
            sums, since = nothing, row + 1
        elif row - since > _LONGEST_RUN:
            break
        else:
            sums = list(map(add, sums, row_counts))
    return found if len(found) > 1 else set()


def _sums_among(values: Exact, suspects: list[int], *, rounded: bool, least_run: int) -> list[int]:
    """Return the suspects that equal the sum of the other rows from them to another suspect, or to an end."""
    units = ~np.isin(np.arange(len(values)), suspects)
    running = np.vstack([values[:1] * 0, np.cumsum(values * units[:, None], axis=0)])
    marks = np.array([0, *suspects, len(values)])
    at_marks, before = running[marks], np.append(0, np.cumsum(units))[marks]
    exact = {tuple(totals): place for place, totals in enumerate(at_marks.tolist())}
    found = []
    for place, row in enumerate(suspects, 1):
        ends = {exact.get(tuple((at_marks[place] + sign * values[row]).tolist()), place) for sign in (-1, 1)}
        # Decimals that were rounded for display may add up to a little more or less than their total.
        for end in {0, place - 1, place + 1, len(marks) - 1} if rounded else ():
            error = abs(abs(at_marks[end] - at_marks[place]) - values[row]).max()
            ends |= {end} if 2 * error <= abs(before[end] - before[place]) + 2 else set()
        runs = [abs(before[end] - before[place]) for end in ends]
        runs += [before[-1]] if (values[row] == at_marks[-1]).all() else []
        if max(runs) >= least_run and values[row].any():
            found.append(row)
    return found
