"""The rows of a neighbour table that are no edge: a border of length 0, or a pair that a column denies."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any, TypeAlias

from evenward.errors import InputError, counted, some, warn
from evenward.io.neighbours.matrices import TRUTHS
from evenward.io.readings import only_reading
from evenward.io.tables.counts import any_number, number
from evenward.io.tables.ids import as_text
from evenward.io.text import plain

Body: TypeAlias = Sequence[Sequence[Any]]

#: Columns that describe an edge. Where they are all 0, the two units meet at a point, or not at all.
AMOUNTS = re.compile(
    r"((shared|common|border|boundary|edge)[_ ]?){0,2}(length|len|perim(eter)?|area)"
    r"(\W*_?(in )?(m|km|ft|mi|met(er|re)s|feet|miles|m2)\W*)?|w|wt|wij|weights?"
)
#: Names of a column that says whether a pair are neighbours.
_VERDICTS = re.compile(r".*(touch|adjacen|contig).*|(is|are)_?(a_)?neighbou?rs?")
#: Among this many units, a list of all pairs is no map.
_TOO_MANY_FOR_ALL_PAIRS = 8


def neighbouring_rows(body: Body, header: list[str], ends: Sequence[int], units: int, source: str) -> Body:
    """Return the rows without those that a yes-or-no column rules out.

    A column counts as one if its name says so, or if all pairs are listed.
    """
    every_pair = (
        len(header) > 2
        and units >= _TOO_MANY_FOR_ALL_PAIRS
        and len(body) in (units * (units + 1) // 2, units * (units - 1) // 2, units * (units - 1), units**2)
    )
    verdicts = {}
    for at in [
        column
        for column, name in enumerate(header)
        if column not in ends and (every_pair or _VERDICTS.fullmatch(name))
    ]:
        said = {
            cell: TRUTHS.get(plain(cell), number(cell, "point"))
            for cell in {as_text(row[at]) for row in body}
        }
        if set(said.values()) == {0, 1}:
            verdicts[f"the pairs that {header[at] or f'column {at + 1}'} affirms"] = [
                row for row in body if said[as_text(row[at])]
            ]
    if verdicts:
        return only_reading(source, verdicts, repr, "Delete the columns that are not meant.")
    if (
        every_pair
        and len(body) > 4 * units
        and len(rows_with_a_border(body, header, source, say=False)) == len(body)
    ):
        raise InputError(
            f"{source} has a row for every pair of units. Keep only the neighbours' rows, or give "
            "`complete=True`."
        )
    return body


def warn_of_zeros(body: Body, header: list[str], ends: Sequence[int], source: str) -> None:
    """Warn of zeros in the table's only further column.

    Although its name is unknown, it may be a border's length too.
    """
    others = [at for at, name in enumerate(header) if name and at not in ends]
    if len(others) == 1:
        times = Counter(as_text(row[others[0]]) for row in body)
        zeros = sum(count for cell, count in times.items() if cell.startswith("0") and any_number(cell) == 0)
        if 1 < zeros < len(body) or (zeros == 1 and as_text(body[0][others[0]]) != "0"):
            warn(
                f"{source}: kept {counted(zeros, 'row')} of {some([header[others[0]]])} 0. If that means no "
                "border, name the column length."
            )


def rows_with_a_border(body: Body, header: list[str], source: str, *, say: bool = True) -> Body:
    amounts = [at for at, name in enumerate(header) if AMOUNTS.fullmatch(name)]
    zeros = {cell for at in amounts for cell in {as_text(row[at]) for row in body} if any_number(cell) == 0}
    kept = [row for row in body if not all(as_text(row[at]) in zeros for at in amounts)] if zeros else body
    if say and 0 < len(kept) < len(body):
        warn(
            f"{source}: left out {counted(len(body) - len(kept), 'row')} of "
            f"{some([header[at] for at in amounts])} 0, as no border."
        )
    return kept or body
