"""Find which of a source's columns holds the units' ids."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from evenward.errors import DoubtError, choices_of, some, warn
from evenward.io.tables.census import spread_id
from evenward.io.tables.ids import guess_column, loose_set, named_like_an_id
from evenward.io.tables.source import Source


def with_id_column(
    source: Source, id: str | None, counts: Sequence[int], known: Collection[Any]
) -> tuple[Source, int | None]:
    """Return the source and its id column, which is None where the keys are the ids.

    An id that is spread over several columns is added to the source as a new column.
    """
    table = source.table
    if not (source.links or table.has(id or "GEOID")) and (id or "geoid").lower() == "geoid":
        parts, spread = spread_id(table)
        if spread and all(spread) and len(set(spread)) == len(spread):
            wider = replace(source, table=table.with_columns(["GEOID"], lambda _: list(spread)))
            usual = guess_column(table, counts, known)
            cells = [] if usual is None else table.cells(usual)
            listed = loose_set(known)
            if (
                id
                or len(loose_set(cells)) < len(spread)
                or len(listed & loose_set(spread)) > len(listed & loose_set(cells))
            ):
                warn(f"{table.source}: read with each id made of {some(parts)}, as the Census does.")
                return wider, len(table.names)
    if id and not (id == "id" and source.links and "id" not in table.names):
        return source, table.find(id, "`id=`")
    guess = None if source.links else guess_column(table, counts, known)
    # A frame's index is the better id, unless a column is named like one or matches more neighbours.
    if source.keys and guess is not None:
        listed = loose_set(known)
        key_hits, column_hits = [
            len(listed & loose_set(cells)) for cells in (source.keys, table.cells(guess))
        ]
        if key_hits > column_hits or (key_hits == column_hits and not named_like_an_id(table.names[guess])):
            return source, None
    if guess is None and source.keys is None:
        distinct = [
            name
            for at, name in enumerate(table.names)
            if len(loose_set(table.cells(at))) == len(table.places)
        ]
        raise DoubtError(
            f"{table.source} has no one column that is clearly the id. Name one of "
            f"{some(table.names, 80)} with `id=`.",
            choices_of("id", distinct),
        )
    return source, guess
