"""Named columns of raw cells, whatever file or object they came from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

from evenward.errors import InputError, shorten, some
from evenward.io.text import plain

#: The `delimiter` of a table that came from a workbook.
WORKBOOK = ""


class Uncalculated(str):
    """A workbook's formula that was saved without its value."""

    def refusal(self, where: str) -> InputError:
        return InputError(
            f"{where}: the formula {shorten(self)} was saved with no value. Open the workbook in a "
            "spreadsheet program, and save it again."
        )


class Merged(str):
    """A workbook's cell that is merged with the one above. It is blank, as a count must not be doubled."""

    above: object


def unmerged(cell: Any) -> Any:
    """Return the value that a merged cell shows, or any other cell as it is.

    Use it for a name, which, unlike a count, holds for every row that its cell spans.
    """
    return cell.above if isinstance(cell, Merged) else cell


@dataclass(frozen=True)
class Table:
    """Named columns of raw cells.

    `places[i]` says where row i is in `source`, after the word `row_word`.

    `delimiter` is a text file's, which hints at how it writes numbers.
    """

    source: str
    names: Sequence[str]
    cells: Callable[[int], list[Any]]
    places: Sequence[object]
    row_word: str = "row"
    delimiter: str = ","

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle every column's cells, since the function that reads them can't be pickled."""
        columns = list(map(self.cells, range(len(self.names))))
        return Table, (
            self.source,
            self.names,
            columns.__getitem__,
            self.places,
            self.row_word,
            self.delimiter,
        )

    def find(self, name: str, asker: str) -> int:
        """Return the column with this name or, failing that, the one that differs only in case or spaces."""
        found = [place for place, title in enumerate(self.names) if title == name]
        found = found or [place for place, title in enumerate(self.names) if plain(title) == plain(name)]
        # A nested property may be named with the containers that its column's name leaves out.
        found = found or [
            at for at, title in enumerate(self.names) if "." in title and str(name).endswith(f".{title}")
        ]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{self.source} has {len(found)} columns named '{shorten(name)}'. Rename all but one."
            )
        by_plain = {plain(title): title for title in self.names if title}
        nearest = get_close_matches(plain(name), by_plain, 1, cutoff=0.5)
        remedy = f"Did you mean {shorten(by_plain[nearest[0]])}?" if nearest else "Name one that it has."
        raise InputError(
            f"{self.source} has no column '{shorten(name)}', which {asker} asks for. {remedy} "
            f"Its columns are: {some(list(by_plain.values()), 80) or 'none'}. "
            "'evenward inspect' describes a file."
        )

    def has(self, name: str) -> bool:
        return plain(name) in map(plain, self.names)

    def with_columns(self, names: Sequence[str], cells: Callable[[int], list[Any]]) -> "Table":
        width = len(self.names)
        return replace(
            self,
            names=[*self.names, *names],
            cells=lambda at: self.cells(at) if at < width else cells(at - width),
        )

    def where(self, row: int) -> str:
        return f"{self.source}, {self.row_word} {shorten(self.places[row])}"

    def require_calculated(self, cells: Sequence[Any]) -> None:
        if Uncalculated in set(map(type, cells)):
            row = list(map(type, cells)).index(Uncalculated)
            raise cells[row].refusal(self.where(row))

    def keep(self, rows: Sequence[int]) -> "Table":
        def cells(column: int) -> list[Any]:
            every = self.cells(column)
            return [every[row] for row in rows]

        return replace(self, cells=cells, places=[self.places[row] for row in rows])


def from_records(
    source: str, records: Sequence[dict[Any, Any]], places: Sequence[object], row_word: str
) -> Table:
    keys = list({key: None for record in records for key in record})
    return Table(
        source,
        [str(key) for key in keys],
        lambda k: [record.get(keys[k]) for record in records],
        places,
        row_word,
    )


def from_nested(source: str, records: list[dict[Any, Any]], row_word: str) -> Table:
    """Return a table of records that may hold nested objects, with its rows numbered from 1."""
    return from_records(source, _flattened(records), range(1, len(records) + 1), row_word)


def _flattened(records: list[dict[Any, Any]]) -> list[dict[Any, Any]]:
    """Flatten nested objects into columns named like `E_20_PRES.Dem`.

    A container that holds only such objects is left out of the names.
    """
    if not any(dict in set(map(type, record.values())) for record in records):
        return records

    def paths(record: dict[Any, Any], above: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
        for key, value in record.items():
            if isinstance(value, dict):
                yield from paths(value, (*above, str(key)))
            else:
                yield (*above, str(key)), value

    rows = [dict(paths(record, ())) for record in records]
    every = {path: None for row in rows for path in row}
    names = {path: ".".join(path[len(path) > 2 :]) for path in every}
    if len(set(names.values())) < len(names):
        names = {path: ".".join(path) for path in every}
    return [{names[path]: value for path, value in row.items()} for row in rows]


def from_frame(frame: Any, source: str) -> Table:
    names = [str(name) for name in frame.columns]
    return Table(source, names, lambda column: series_cells(frame.iloc[:, column]), range(1, len(frame) + 1))


def series_cells(series: Any) -> list[Any]:
    # A narrow float means the decimal that it prints as, which widening it would change.
    narrow = str(series.dtype).lower() in ("float16", "float32")
    values = (
        [float(str(value)) for value in series.dropna().to_numpy()] if narrow else series.dropna().tolist()
    )
    present = iter(values)
    return [None if absent else next(present) for absent in series.isna().tolist()]
