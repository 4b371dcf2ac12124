"""Neighbours that are given by row number, as R, GeoDa and matrices often give them."""

from collections.abc import Hashable
from dataclasses import replace

from evenward.errors import InputError, some, warn
from evenward.io.tables.ids import as_text, hashable, loose
from evenward.io.tables.source import Links
from evenward.model.region import Graph
from evenward.model.shapes import Shapes

#: A list is judged by so many of its names first, as most hold no small numbers at all.
_SAMPLE = 20
#: Of the pairs in a true list, this part at least lie within so much of a unit's width. A few are ferries.
_MOST_PAIRS, _NEAR = 0.85, 0.1


def require_rows_in_order(graph: Graph, shapes: Shapes, source: str, table: str) -> None:
    """Raise InputError if the units' shapes show that row numbers gave the wrong neighbours."""
    import numpy as np
    import shapely

    boxes = shapely.bounds(shapes.polygons)
    one, other = boxes[graph.tails], boxes[graph.neighbours]
    gaps = (np.maximum(one[:, :2], other[:, :2]) - np.minimum(one[:, 2:], other[:, 2:])).max(axis=1)
    if (gaps > _NEAR * (one[:, 2:] - one[:, :2]).max(axis=1)).sum() > (1 - _MOST_PAIRS) * len(gaps):
        raise InputError(
            f"{source} holds row numbers, and many of its pairs lie apart on the map, so the rows of {table} "
            "are in another order. A FlatGeobuf's index sorts them, for one. Add each unit's number as a "
            "column and name it with `id=`, or leave out `adjacency=`."
        )


def with_ids_for_rows(links: Links, ids: list[Hashable], table: str) -> Links:
    """Return the links with each row number replaced by its unit's id, if the numbers can't be ids."""
    units, skipped = len(ids), 2 * links.maybe_header

    def row(name: object) -> int | None:
        text = as_text(name)
        return (
            int(text)
            if text.isascii() and text.isdecimal() and len(text) < 12 and str(int(text)) == text
            else None
        )

    if links.positional and links.size != units:
        raise InputError(
            f"{links.source} numbers {links.size:,} rows, and {table} has {units:,} units. Give the table "
            "that it was made from."
        )
    if any(
        (number := row(name)) is None or number > units for name in links.names[skipped : skipped + _SAMPLE]
    ):
        return links
    rows = {name: row(name) for name in hashable(links.names[skipped:])}
    numbers = {number for number in rows.values() if number is not None}
    if not rows or None in rows.values() or links.size not in (None, units):
        return links
    if min(numbers) == 0 and max(numbers) == units and "0" not in map(loose, ids):
        tails, heads = (
            {rows.get(links.names[at]) for at in ends.tolist()} for ends in (links.tails, links.heads)
        )
        if 0 not in tails and units not in heads:
            raise InputError(
                f"{links.source} counts its units from 1 and their neighbours from 0. Give ids for both."
            )
    # From 0, the numbers can't reach the number of units. From 1, they can't hold 0.
    firsts = [first for first in (0, 1) if first <= min(numbers) and max(numbers) < units + first]
    spelled = list(map(loose, ids))
    as_ids = len(set(spelled).intersection(map(str, numbers)))
    if links.positional:
        firsts = [min(numbers)]
        in_order = spelled == [str(offset + firsts[0]) for offset in range(units)]
        if not in_order and set(spelled) == {str(offset + firsts[0]) for offset in range(units)}:
            raise InputError(
                f"{links.source} numbers its rows, and the ids of {table} are the same numbers in another "
                "order. Sort the table by its ids if they are what is meant; otherwise name another column "
                "with `id=`."
            )
    elif as_ids == len(numbers) or not firsts or 2 * len(numbers) <= units:
        if (
            links.size
            and firsts
            and as_ids == units
            and spelled != [str(offset + firsts[0]) for offset in range(units)]
        ):
            warn(
                f"{links.source}: read its numbers as ids. They could also be the rows of {table}, in "
                "another order."
            )
        return links
    elif 2 * as_ids >= len(numbers) or len(firsts) > 1:
        if len(numbers) < units and as_ids:
            return links
        missing = [unit_id for unit_id, text in zip(ids, spelled, strict=True) if row(text) not in numbers]
        raise InputError(
            f"{links.source} runs from {min(numbers)} to {max(numbers)}, and lacks the ids "
            f"{some(missing, 3)} of {table}. It may hold {'ids, or ' if as_ids else ''}row numbers from "
            f"{' or from '.join(map(str, firsts))}. Add those numbers to the table as a column, and name it "
            "with `id=`."
        )
    warn(
        f"{links.source}: read its numbers as the rows of {table}, from {firsts[0]}. The two must be in the "
        "same order."
    )
    names = {name: ids[number - firsts[0]] for name, number in rows.items() if number is not None}
    return replace(links, names=[names.get(name, name) for name in links.names], positional=False)
