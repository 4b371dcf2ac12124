"""Neighbours in a table: pairs in two of its columns, lists along its rows or in a cell, or a matrix."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain, combinations, islice, permutations
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from evenward.errors import InputError, counted, shorten, some, warn
from evenward.io.neighbours.lists import from_lists, from_pairs
from evenward.io.neighbours.matrices import TRUTHS, from_matrix
from evenward.io.readings import the_one
from evenward.io.tables.counts import any_number, number
from evenward.io.tables.delimited import Rows, header_row
from evenward.io.tables.ids import as_text, counts_rows, loose, loose_set
from evenward.io.tables.source import Links
from evenward.io.text import blank, plain

Body: TypeAlias = Sequence[Sequence[Any]]

_ENDS = [
    ("from", "to"),
    ("source", "target"),
    ("u", "v"),
    ("src", "dst"),
    ("focal", "neighbor"),
    ("id1", "id2"),
]
#: Columns that describe an edge. Where they are all 0, the two units meet at a point, or not at all.
_AMOUNTS = re.compile(r"((shared|border|boundary)[_ ]?)?(length|len|perim(eter)?)|area|weight")
_ALONG = "a unit and its neighbours along each row"
#: Names of a column that says whether a pair are neighbours.
_VERDICTS = re.compile(r".*(touch|adjacen|contig).*|(is|are)_?(a_)?neighbou?rs?")
#: Among this many units, a list of all pairs is no map.
_TOO_MANY_FOR_ALL_PAIRS = 8
_SEPARATORS = re.compile(r"\s*[,;|]\s*")
#: Columns are judged by so many of their cells, and only so many are tried in pairs.
_SAMPLE, _MOST_COLUMNS = 2000, 16
#: A reading holds only if it does nearly as well as the best one.
_NEARLY = 0.9


class _Tested(NamedTuple):
    links: Links
    edges: frozenset[tuple[str, str]]
    linked: int  # the units that it gives a neighbour
    known: float  # the part of its names that are units
    mutual: bool  # every edge is listed from both ends
    repeats: bool


def mentioned(rows: Body) -> list[Any]:
    """What may be ids, by which to find the units' id column before the layout is known."""
    return [*{cell for row in rows for cell in row if isinstance(cell, str | int | float)}]


def from_rows(rows: Rows, ids: Collection[Any], columns: Sequence[str] = ()) -> Links:
    if not rows.cells:
        raise InputError(f"{rows.source} is empty. Give it a header such as from,to and then an edge a row.")
    top = header_row(rows, columns or list(chain.from_iterable(_ENDS[:2])))
    while (
        top
        and not columns
        and sum(not blank(cell) for cell in rows.cells[top - 1]) > 1
        and plain(rows.cells[top][0]) not in ("from", "source")
    ):
        top -= 1
    source, width = rows.source, max(map(len, rows.cells[top:]))
    body: Body
    first, *body = [
        row if len(row) == width else (*row, *[""] * (width - len(row))) for row in rows.cells[top:]
    ]
    header = [plain(cell) for cell in first]
    if width < 2:
        raise InputError(f"{source} has one column. Give each edge a row with the ids of its two units.")
    known = cache(lambda: loose_set(ids))
    ends = _named_ends(header, columns, source)
    if ends and not columns and any(not blank(cell) for row in body for cell in row[len(rows.cells[top]) :]):
        ends = None  # The rows are longer than their header.
    if ends:
        body = _with_a_border(
            _neighbouring([row for row in body if row != first], header, ends, len(ids), source),
            header,
            source,
        )
        return (
            _from_cells(body, *ends, source, ids)
            if _holds_lists(body, ends[1])
            else _pairs(body, *ends, source)
        )
    if header == ["", "0", "1"]:  # A frame of pairs, as pandas writes it.
        return _pairs(body, 1, 2, source)
    if width == 2 and not (_holds_lists(body, 0) or _holds_lists(body, 1)):
        if (
            header == ["0", "1"]
            and {"0", "1"} <= known()
            and not any({*map(as_text, row)} == {"0", "1"} for row in body)
        ):
            warn(
                f"{source}: read its first row, 0 and 1, as an edge. If it is a header, change it to from,to."
            )
        return from_pairs(
            [row for row in (first, *body) if not any(map(blank, row))], source, maybe_header=True
        )
    if matrix := from_matrix([first, *body], source, known()):
        return matrix
    headed = known().isdisjoint(map(loose, first)) and any(re.search(r"[^\W\d]", own) for own in header)
    body = _with_a_border([row for row in body if row != first], header, source) if headed else [first, *body]
    body = _neighbouring(body, header if headed else [""] * width, (), len(ids), source)
    titles = [
        shorten(name) if headed and not blank(name) else f"column {at + 1}" for at, name in enumerate(first)
    ]
    # pandas writes its row numbers under an empty name.
    passed = [
        at for at in range(width) if headed and (_AMOUNTS.fullmatch(header[at]) or not (at or header[0]))
    ]
    useful = [at for at in range(width) if at not in passed and _may_hold_ids(body, at)]
    # Where no column holds the ids, the numbers may be those of the rows.
    for names in (known(), set(map(str, range(len(ids) + 1)))):
        readings = dict(_readings(body, useful, titles, source, names))
        if holding := _holding(readings, names):
            plainest = {
                _ALONG,
                f"pairs in {' and '.join(own for own, name in zip(titles, header, strict=True) if name)}",
            }
            remedy = "Name the two columns with `adjacency_columns=`."
            return the_one(
                source, holding, lambda own: own.edges, remedy, say=plainest.isdisjoint(holding)
            ).links
    one, other = useful[:2] if len(useful) > 1 else (0, 1)
    return _pairs(body, one, other, source)


def from_json_lists(lists: list[Any], source: str, ids: Collection[Any]) -> Links:
    """Pairs of ids; or, as R's redist has them, a list of row numbers for each unit in turn."""
    if len(lists) == len(ids):
        around = [own if isinstance(own, list) else [own] for own in lists]
        if all(type(other) is int for own in around for other in own):
            for first in (0, 1):
                arcs = {(row, other) for row, own in enumerate(around, first) for other in own}
                if arcs and all((other, row) in arcs and other != row for row, other in arcs):
                    return replace(
                        from_lists(dict(enumerate(around, first)), source), size=len(ids), positional=True
                    )
        if all(isinstance(own, list | np.ndarray) for own in lists) and (
            matrix := len(set(map(len, lists))) == 1 and from_matrix(lists, source, loose_set(ids))
        ):
            return matrix
    if len(lengths := {len(own) for own in lists if isinstance(own, list | tuple)}) > 1 and lengths != {2, 3}:
        raise InputError(
            f"{source} is neither pairs of ids, nor a list of mutual neighbours for each of the "
            f"{len(ids):,} units. "
            'Write it like {"a": ["b", "c"], "b": ["a"]}.'
        )
    return from_pairs(lists, source)


def _named_ends(header: list[str], columns: Sequence[str], source: str) -> tuple[int, int] | None:
    if columns:
        numbered = [f"{at + 1}" for at in range(len(header))]
        names = header if set(map(plain, columns)) <= set(header) else numbered
        if len(columns) != 2 or not set(map(plain, columns)) <= set(names):
            raise InputError(
                f"`adjacency_columns=` is {some(columns)}. Give two of the columns of {source}, by name or "
                f"by number "
                f"from 1: {some(header, 20)}."
            )
        return names.index(plain(columns[0])), names.index(plain(columns[1]))
    return next(
        ((header.index(one), header.index(other)) for one, other in _ENDS if {one, other} <= set(header)),
        None,
    )


def _holds_lists(body: Body, column: int) -> bool:
    return any(
        isinstance(cell, list | tuple | np.ndarray)
        or (isinstance(cell, str) and re.search(r"[,;|\s\[]", cell.strip()))
        for cell in (row[column] for row in body[:_SAMPLE])
    )


def _neighbouring(body: Body, header: list[str], ends: Sequence[int], units: int, source: str) -> Body:
    """Without the rows that a yes-or-no column rules out, if its name says so or all pairs are listed."""
    every_pair = (
        len(header) > 2
        and units >= _TOO_MANY_FOR_ALL_PAIRS
        and len(body) in (units * (units + 1) // 2, units * (units - 1) // 2, units * (units - 1), units**2)
    )
    verdicts = {}
    for at in [
        own
        for own, name in enumerate(header)
        if own not in ends and (every_pair or _VERDICTS.fullmatch(name))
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
        return the_one(source, verdicts, repr, "Delete the columns that are not meant.")
    if (
        every_pair
        and len(body) > 4 * units
        and len(_with_a_border(body, header, source, say=False)) == len(body)
    ):
        raise InputError(
            f"{source} has a row for every pair of units. Keep only the neighbours' rows, or give "
            f"`complete=True`."
        )
    return body


def _with_a_border(body: Body, header: list[str], source: str, *, say: bool = True) -> Body:
    amounts = [at for at, name in enumerate(header) if _AMOUNTS.fullmatch(name)]
    zeros = {cell for at in amounts for cell in {as_text(row[at]) for row in body} if any_number(cell) == 0}
    kept = [row for row in body if not all(as_text(row[at]) in zeros for at in amounts)] if zeros else body
    if say and 0 < len(kept) < len(body):
        warn(
            f"{source}: left out {counted(len(body) - len(kept), 'row')} of "
            f"{some([header[at] for at in amounts])} 0, as no border."
        )
    return kept or body


def _may_hold_ids(body: Body, column: int) -> bool:
    """Not if it is the same in every row, as a weight may be; but the first may name a hub."""
    cells = [as_text(row[column]) for row in body]
    return len(cells) < 3 or len(set(cells)) > 1 or column == 0


def _pairs(body: Body, one: int, other: int, source: str) -> Links:
    """A blank first cell means the unit of the row above, as in the Census Bureau's county file."""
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
    return [own.strip("'\"") for part in parts for own in ([part] if known(part) else part.split())]


def _from_cells(body: Body, one: int, other: int, source: str, ids: Collection[Any]) -> Links:
    names, pairs = loose_set(ids), _pairs(body, one, other, source).names
    listed = (
        (unit, _listed_in(cell, lambda own: loose(own) in names))
        for unit, cell in zip(pairs[::2], pairs[1::2], strict=True)
    )
    lonely = [(row[one], row[one]) for row in body if blank(row[other]) and not blank(row[one])]
    return from_pairs(
        [*lonely, *((unit, own) for unit, others in listed for own in others or [unit])], source
    )


def _readings(
    body: Body, useful: list[int], titles: list[str], source: str, names: set[str]
) -> Iterator[tuple[str, Links]]:
    def known(cell: Any) -> bool:
        return loose(cell) in names

    tried = useful[:_MOST_COLUMNS]
    singles = [at for at in tried if any(known(row[at]) for row in body)]
    several = [
        at
        for at in tried
        if any(sum(map(known, _listed_in(row[at], known))) > 1 for row in islice(body, _SAMPLE))
    ]
    filled = [[row[at] for at in useful if not blank(row[at])] for row in body]
    ragged = len({len(row) for row in filled if len(row) > 1}) > 1
    ends = [at for at in singles if at not in several]
    if len(ends) > 2:
        ends = [at for at in ends if not counts_rows([row[at] for row in body])]
    along = len(singles) > 2 and all(not blank(row[singles[0]]) for row in body)
    if not (ragged and along and singles == tried):
        for one, other in combinations(ends, 2):
            yield f"pairs in {titles[one]} and {titles[other]}", _pairs(body, one, other, source)
    for one, other in permutations({*singles, *several}, 2):
        if other in several and one not in several:
            yield (
                f"each {titles[one]}'s neighbours listed in {titles[other]}",
                _from_cells(body, one, other, source, names),
            )
    if singles and not several:
        yield from _readings_along(body, useful, singles, titles, source, names, plain_too=along and ragged)


def _readings_along(
    body: Body,
    useful: list[int],
    singles: list[int],
    titles: list[str],
    source: str,
    names: set[str],
    *,
    plain_too: bool,
) -> Iterator[tuple[str, Links]]:
    """A row is a unit and its neighbours, perhaps with their number or other facts before or after them."""
    stems = [re.sub(r"\d+$", "", title) for title in titles]
    series = [at for at, stem in enumerate(stems) if stem != "column " and stems.count(stem) > 2]
    for unit in singles[:2]:
        if len({loose(row[unit]) for row in body}) < len(body) and not (plain_too and unit == singles[0]):
            continue
        after = [
            at
            for at in series or range(len(titles))
            if at > unit and (at in singles or at > useful[:_MOST_COLUMNS][-1] or at not in useful)
        ]
        after = [at for at in after if not _AMOUNTS.fullmatch(plain(titles[at]))]
        every = [[row[unit], *(row[at] for at in after if not blank(row[at]))] for row in body]
        whole = [[cell for cell in row[unit:] if not blank(cell)] for row in body]
        counting = [
            at
            for at in (1, 2, -1)
            if all(len(row) > abs(at) and as_text(row[at]) == str(len(row) - 1 - abs(at)) for row in whole)
        ]
        for at in counting[:1]:
            rows = [[row[0], *(row[at + 1 :] if at > 0 else row[1:-1])] for row in whole]
            yield (
                f"{titles[unit]}, the number of its neighbours and those along each row",
                _along(rows, source),
            )
        if counting:
            return
        if unit == singles[0] and len(after) > 1:
            yield _ALONG, _along(every, source)
        # A reading that leaves cells out must show that it is right, by listing every edge from both ends.
        for first, last in ((0, 0), (1, 0), (2, 0), (0, 1), (1, 1)):
            links = _along([[row[0], *row[1 + first : len(row) - last]] for row in every], source)
            if (first or last or unit != singles[0]) and _tested(links, names).mutual:
                yield (
                    f"each {titles[unit]}'s neighbours along its row, less {first + last} other cells",
                    links,
                )


def _along(rows: Body, source: str) -> Links:
    return from_pairs([(row[0], other) for row in rows if row for other in row[1:] or row[:1]], source)


def _holding(readings: dict[str, Links], names: set[str]) -> dict[str, _Tested]:
    """Those that link about as many units as any, and then that pass each further test which any passes."""
    tested = {how: _tested(links, names) for how, links in readings.items()}
    tested = {how: own for how, own in tested.items() if own.edges}
    for merit in (
        lambda own: own.linked,
        lambda own: own.mutual,
        lambda own: own.known,
        lambda own: not own.repeats,
    ):
        best = max(map(merit, tested.values()), default=0)
        tested = {how: own for how, own in tested.items() if merit(own) >= _NEARLY * best}
    return tested


def _tested(links: Links, names: set[str]) -> _Tested:
    spelled = {text: loose(text) for text in set(map(as_text, links.names))}
    ends = [spelled[as_text(name)] for name in links.names]
    arcs = [
        (ends[tail], ends[head])
        for tail, head in zip(links.tails.tolist(), links.heads.tolist(), strict=True)
    ]
    arcs = [(tail, head) for tail, head in arcs if tail != head and tail in names and head in names]
    distinct = set(arcs)
    return _Tested(
        links,
        edges=frozenset((min(arc), max(arc)) for arc in distinct),
        linked=len(set(chain.from_iterable(distinct))),
        known=sum(end in names for end in ends) / max(len(ends), 1),
        mutual=all((head, tail) in distinct for tail, head in distinct),
        repeats=len(distinct) < len(arcs),
    )
