"""The ways to read a neighbour table whose header does not say, and the tests that each must pass."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from itertools import chain, combinations, islice, permutations
from typing import Any, NamedTuple

import numpy as np

from evenward.errors import InputError, counted, some
from evenward.io.neighbours.edge_rows import AMOUNTS, Body
from evenward.io.neighbours.lists import from_pairs
from evenward.io.tables.ids import as_text, counts_rows, loose, loose_set
from evenward.io.tables.source import Links
from evenward.io.text import blank, plain

ALONG = "a unit and its neighbours along each row"
_SEPARATORS = re.compile(r"\s*[,;|]\s*")
#: Columns are judged by so many of their cells, and only so many are tried in pairs.
SAMPLE, _MOST_COLUMNS = 2000, 16
#: A reading holds only if it does nearly as well as the best one.
_NEARLY = 0.9
#: Among fewer rows than this, most may give their own length by chance.
_FEW_ROWS = 5


class TestedReading(NamedTuple):
    links: Links
    edges: frozenset[tuple[str, str]]
    linked: int  # the units that it gives a neighbour
    known: float  # the part of its names that are units
    mutual: bool  # every edge is listed from both ends
    repeats: bool


def pairs_in(body: Body, one: int, other: int, source: str) -> Links:
    """Return the links between the ids in two columns.

    A blank first cell means the unit of the row above, as in the Census Bureau's county file.
    """
    names, last = [], ""
    for row in body:
        last = last if blank(row[one]) else row[one]
        if not blank(row[other]):
            names.append((last, row[other]))
    return from_pairs(names, source)


def _listed_in(cell: Any, known: Callable[[Any], bool]) -> list[Any]:
    if isinstance(cell, list | tuple | np.ndarray):
        return list(cell)
    if not isinstance(cell, str) or known(cell):
        return [] if blank(cell) else [cell]
    parts = [
        part.strip("'\" ") for part in _SEPARATORS.split(cell.strip().removeprefix("c(").strip("[](){} "))
    ]
    return [name.strip("'\"") for part in parts for name in ([part] if known(part) else part.split())]


def lists_in(body: Body, one: int, other: int, source: str, ids: Collection[Any]) -> Links:
    names, pairs = loose_set(ids), pairs_in(body, one, other, source).names
    listed = (
        (unit, _listed_in(cell, lambda text: loose(text) in names))
        for unit, cell in zip(pairs[::2], pairs[1::2], strict=True)
    )
    lonely = [(row[one], row[one]) for row in body if blank(row[other]) and not blank(row[one])]
    return from_pairs(
        [*lonely, *((unit, neighbour) for unit, others in listed for neighbour in others or [unit])], source
    )


def readings_of(
    body: Body, useful: list[int], titles: list[str], source: str, names: set[str]
) -> Iterator[tuple[str, Links]]:
    def known(cell: Any) -> bool:
        return loose(cell) in names

    tried = useful[:_MOST_COLUMNS]
    singles = [at for at in tried if any(known(row[at]) for row in body)]
    several = [
        at
        for at in tried
        if any(sum(map(known, _listed_in(row[at], known))) > 1 for row in islice(body, SAMPLE))
    ]
    filled = [[row[at] for at in useful if not blank(row[at])] for row in body]
    ragged = len({len(row) for row in filled if len(row) > 1}) > 1
    ends = [at for at in singles if at not in several]
    if len(ends) > 2:
        ends = [at for at in ends if not counts_rows([row[at] for row in body])]
    along = len(singles) > 2 and all(not blank(row[singles[0]]) for row in body)
    if not (ragged and along and singles == tried):
        for one, other in combinations(ends, 2):
            yield f"pairs in {titles[one]} and {titles[other]}", pairs_in(body, one, other, source)
    for one, other in permutations({*singles, *several}, 2):
        if other in several and one not in several:
            yield (
                f"each {titles[one]}'s neighbours listed in {titles[other]}",
                lists_in(body, one, other, source, names),
            )
    if singles and not several:
        yield from _readings_along(
            body, useful, singles, titles, source, names, every_cell_too=along and ragged
        )


def _readings_along(
    body: Body,
    useful: list[int],
    singles: list[int],
    titles: list[str],
    source: str,
    names: set[str],
    *,
    every_cell_too: bool,
) -> Iterator[tuple[str, Links]]:
    """Yield the readings in which each row is a unit and then its neighbours.

    Their number or other facts may come before or after the neighbours.
    """
    stems = [re.sub(r"\d+$", "", title) for title in titles]
    series = [at for at, stem in enumerate(stems) if stem != "column " and stems.count(stem) > 2]
    for unit in singles[:2]:
        if len({loose(row[unit]) for row in body}) < len(body) and not (
            every_cell_too and unit == singles[0]
        ):
            continue
        after = [
            at
            for at in series or range(len(titles))
            if at > unit and (at in singles or at > useful[:_MOST_COLUMNS][-1] or at not in useful)
        ]
        after = [at for at in after if not AMOUNTS.fullmatch(plain(titles[at]))]
        every = [[row[unit], *(row[at] for at in after if not blank(row[at]))] for row in body]
        whole = [[cell for cell in row[unit:] if not blank(cell)] for row in body]
        counting = [at for at in (1, 2, -1) if _counts_neighbours(whole, at, source)]
        for at in counting[:1]:
            rows = [[row[0], *(row[at + 1 :] if at > 0 else row[1:-1])] for row in whole]
            yield (
                f"{titles[unit]}, the number of its neighbours and those along each row",
                _along(rows, source),
            )
        if counting:
            return
        if unit == singles[0] and len(after) > 1:
            yield ALONG, _along(every, source)
        # A reading that leaves cells out must show that it is right, by listing every edge from both ends.
        for first, last in ((0, 0), (1, 0), (2, 0), (0, 1), (1, 1)):
            links = _along([[row[0], *row[1 + first : len(row) - last]] for row in every], source)
            if (first or last or unit != singles[0]) and _tested(links, names).mutual:
                yield (
                    f"each {titles[unit]}'s neighbours along its row, less {first + last} other cells",
                    links,
                )


def _counts_neighbours(rows: Body, at: int, source: str) -> bool:
    """Return whether this cell of every row is the number of the row's neighbours.

    If that holds in most rows, the rest are damaged, and InputError is raised.
    """
    wrong = [row for row in rows if len(row) <= abs(at) or as_text(row[at]) != str(len(row) - 1 - abs(at))]
    right = len(rows) - len(wrong)
    # Rows of one length may share a number for some other reason, such as a hub whose id it is.
    lengths = Counter(map(len, rows)) - Counter(map(len, wrong))
    if wrong and right >= max(_FEW_ROWS, len(wrong)) and len(lengths) > 1:
        raise InputError(
            f"{source} gives the number of each unit's neighbours, but in {counted(len(wrong), 'row')} it is "
            f"not the number listed ({some([row[0] for row in wrong if row], 3)}). Mend those rows."
        )
    return not wrong


def _along(rows: Body, source: str) -> Links:
    return from_pairs([(row[0], other) for row in rows if row for other in row[1:] or row[:1]], source)


def fitting_readings(readings: dict[str, Links], names: set[str]) -> dict[str, TestedReading]:
    """Return the readings that fit the units best.

    They link about as many units as any reading does, and then pass each further test that any passes.
    """
    tested = {how: _tested(links, names) for how, links in readings.items()}
    tested = {how: candidate for how, candidate in tested.items() if candidate.edges}
    for merit in (
        lambda candidate: candidate.linked,
        lambda candidate: candidate.mutual,
        lambda candidate: candidate.known,
        lambda candidate: not candidate.repeats,
    ):
        best = max(map(merit, tested.values()), default=0)
        tested = {how: candidate for how, candidate in tested.items() if merit(candidate) >= _NEARLY * best}
    return tested


def _tested(links: Links, names: set[str]) -> TestedReading:
    spelled = {text: loose(text) for text in set(map(as_text, links.names))}
    ends = [spelled[as_text(name)] for name in links.names]
    arcs = [
        (ends[tail], ends[head])
        for tail, head in zip(links.tails.tolist(), links.heads.tolist(), strict=True)
    ]
    arcs = [(tail, head) for tail, head in arcs if tail != head and tail in names and head in names]
    distinct = set(arcs)
    return TestedReading(
        links,
        edges=frozenset((min(arc), max(arc)) for arc in distinct),
        linked=len(set(chain.from_iterable(distinct))),
        known=sum(end in names for end in ends) / max(len(ends), 1),
        mutual=all((head, tail) in distinct for tail, head in distinct),
        repeats=len(distinct) < len(arcs),
    )
