"""A long JSON object of neighbour lists, read a stretch at a time.

Parsed whole, it makes a string for every mention of a unit, and those outgrow the processor's caches.
"""

import json
import re
from collections.abc import Iterator
from itertools import chain, count
from typing import Any

import numpy as np

from evenward.io.tables.source import Links
from evenward.model.arrays import offsets, owners

#: In characters. What is made from so many fits in a core's own cache.
STRETCH = 200_000
_BETWEEN_ENTRIES = re.compile(r'\]\s*(,)\s*"')


def from_long_json(text: str, source: str, stretch: int = STRETCH) -> Links | None:
    """Read a long JSON object of neighbour lists, a stretch at a time.

    Returns None for a short text or any other document, valid or not, which is then parsed whole.
    """
    if len(text) <= stretch or not text[:100].lstrip().startswith("{"):
        return None
    names: list[Any] = []
    units: list[str] = []
    tails, heads = [], []
    for part in _stretches(text, stretch):
        try:
            # A cut inside a string or a nested list leaves a part that can't be parsed.
            keys, lists = zip(*json.loads(part, object_pairs_hook=tuple), strict=True)
        except (ValueError, RecursionError):
            return None
        if set(map(type, lists)) != {list}:
            return None
        mentions = list(chain.from_iterable(lists))
        if not set(map(type, mentions)) <= {str, int}:
            return None
        place = dict(zip(dict.fromkeys(chain(keys, mentions)), count(len(names))))
        tails.append(len(names) + owners(offsets(np.fromiter(map(len, lists), np.int64, len(lists)))))
        heads.append(np.fromiter(map(place.__getitem__, mentions), np.int64, len(mentions)))
        names += place
        units += keys
    if len(set(units)) < len(units):
        return None
    return Links(source, names, np.concatenate(tails), np.concatenate(heads))


def _stretches(text: str, stretch: int) -> Iterator[str]:
    """Yield the JSON object's entries as the texts of several smaller objects."""
    start = text.index("{") + 1
    while cut := _BETWEEN_ENTRIES.search(text, start + stretch):
        yield f"{{{text[start : cut.start(1)]}}}"
        start = cut.end(1)
    yield "{" + text[start:]
