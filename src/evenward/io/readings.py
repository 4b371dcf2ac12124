"""The readers' one rule: list the readings that fit, test each on the data, and go on only if one holds."""

from collections.abc import Callable, Hashable, Mapping
from typing import TypeVar

from evenward.errors import DoubtError, warn

Reading = TypeVar("Reading")
_MOST_NAMED = 12


def only_reading(
    source: str,
    readings: Mapping[str, Reading],
    meaning: Callable[[Reading], Hashable],
    remedy: str,
    *,
    say: bool = True,
    keywords: Callable[[Reading], Mapping[str, object]] | None = None,
) -> Reading:
    """Return the only one of the `readings` that fit the data, or raise InputError if several do.

    There must be at least one. Those with the same `meaning` count as one, the first.

    Each key completes the sentence 'It can be read with ...'. `keywords` gives those that choose a reading,
    if any can.
    """
    distinct: dict[Hashable, str] = {}
    for how, reading in readings.items():
        distinct.setdefault(meaning(reading) if len(readings) > 1 else None, how)
    how, *others = distinct.values()
    if others:
        listed = "; or with ".join([how, *others][:_MOST_NAMED])
        choices = {f"With {one}": keywords(readings[one]) for one in (how, *others)} if keywords else {}
        raise DoubtError(f"{source} can be read with {listed}. {remedy}", choices)
    if say:
        warn(f"{source}: read with {how}.")
    return readings[how]
