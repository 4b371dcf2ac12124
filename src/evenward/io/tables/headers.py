"""Column names that take two rows, and lists of names that hold commas."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from evenward.errors import shorten, warn
from evenward.io.readings import only_reading
from evenward.io.tables.counts import any_number
from evenward.io.tables.table import Table
from evenward.io.text import as_names, missing, plain, says_total

#: What joins the two rows of a name.
OVER = " / "
#: A name holds at most so many commas.
_MOST_COMMAS = 6


def two_row_names(
    source: str, top: list[str], body: list[tuple[Any, ...]], wanted: Sequence[str]
) -> list[str]:
    """Return each column's name as 'name / label' if names span the labels under them; otherwise [].

    The column that is called a span's total, and is the sum of its others, gets the name alone. So
    does the only one that is no percentage.
    """
    pairs = list(zip_longest(top, as_names(body[0]), fillvalue=""))
    spans: list[list[int]] = []
    for column, (name, label) in enumerate(pairs):
        if spans and label and pairs[spans[-1][0]][0] and name in ("", pairs[spans[-1][0]][0]):
            spans[-1].append(column)
        else:
            spans.append([column])
    # With nothing under the first name, a row of years is one of labels.
    years = not pairs[0][1] and all(re.fullmatch(r"((19|20)\d\d)?", label) for _, label in pairs)
    wide = [
        span
        for span in spans
        if len(span) > 1
        and all(years or _is_label(pairs[column][1]) for column in span)
        and any(span[0] < len(row) and any_number(row[span[0]]) is not None for row in body[1:4])
    ]
    if not wide or (not years and any(any_number(label) is not None for _, label in pairs)):
        return []
    names = [name or label for name, label in pairs]
    asked = set(map(plain, wanted))
    for span in wide:
        name = pairs[span[0]][0]
        for column in span:
            names[column] = f"{name}{OVER}{pairs[column][1]}"
        totals = [column for column in span if any(map(says_total, pairs[column][1].split()))]
        counts = [column for column in span if not re.search(r"%|percent|pct|share", plain(pairs[column][1]))]
        if len(counts) == 1 and plain(names[counts[0]]) not in asked:
            names[counts[0]] = name
            continue
        if len(totals) == 1 and plain(names[totals[0]]) not in asked and _adds_up(body[1:], span, totals[0]):
            if plain(name) in asked:
                warn(
                    f"{source}: read {shorten(name)} as its '{shorten(pairs[totals[0]][1])}', the sum of "
                    "its other columns."
                )
            names[totals[0]] = name
    return names


def _is_label(text: str) -> bool:
    return not missing(text) and any_number(text) is None


def _adds_up(body: list[tuple[Any, ...]], span: list[int], total: int) -> bool:
    rows = [[any_number(row[column]) or 0 for column in span] for row in body if len(row) > span[-1]]
    return all(sum(row) == 2 * row[span.index(total)] for row in rows)


def pieces_of(listed: str | Sequence[str]) -> list[str]:
    """Split a text of names at the commas outside quotes. A list of names is kept as it is."""
    if isinstance(listed, str):
        listed = next(csv.reader([listed.replace("\n", " ").replace("\r", " ")]), [])
    return [str(name) for name in listed if str(name).strip()]


def possible_names(pieces: list[str]) -> list[str]:
    """Return every name that a header might hold for these pieces, by which to find the header."""
    runs = [pieces[at : at + 1 + commas] for at in range(len(pieces)) for commas in range(_MOST_COMMAS + 1)]
    return list(dict.fromkeys([*map(",".join, runs), *(piece.partition(OVER)[0] for piece in pieces)]))


def column_names(table: Table, pieces: list[str]) -> list[str]:
    """Return the column names that the pieces spell, joining pieces where a name holds a comma."""

    def cuts(rest: list[str]) -> Iterator[list[str]]:
        if not rest:
            yield []
        for length in range(1, min(len(rest), _MOST_COMMAS + 1) + 1):
            if table.has(name := ",".join(rest[:length]).strip()):
                yield from ([name, *later_names] for later_names in cuts(rest[length:]))

    readings = {f"the groups {' and '.join(map(repr, names))}": names for names in cuts(pieces)}
    if not readings:
        return [piece.strip() for piece in pieces]
    remedy = "In `groups=`, put double quotes around a name that holds a comma."
    return only_reading(
        table.source, readings, tuple, remedy, say=min(map(len, readings.values())) < len(pieces)
    )
