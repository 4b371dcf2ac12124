"""Named columns of raw cells, whatever file or object they came from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

from evenward.errors import InputError, shorten, some
from evenward.io.text import plain


class Uncalculated(str):
    """A workbook's formula that was saved without its value."""

    def refusal(self, where: str) -> InputError:
        return InputError(
            f"{where}: the formula {shorten(self)} was saved with no value. Open the workbook in a "
            "spreadsheet program, and save it again."
        )


@dataclass(frozen=True)
class Table:
    """`places[i]` says where row i is in `source`, after the word `row_word`.

    `delimiter` is a text file's, which hints at how it writes numbers.
    """

    source: str
    names: Sequence[str]
    cells: Callable[[int], list[Any]]
    places: Sequence[object]
    row_word: str = "row"
    delimiter: str = ","

    def find(self, name: str, asker: str) -> int:
        """The column with this name or, failing that, the one that differs only in case or spaces."""
        found = [place for place, own in enumerate(self.names) if own == name]
        found = found or [place for place, own in enumerate(self.names) if plain(own) == plain(name)]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{self.source} has {len(found)} columns named '{shorten(name)}'. Rename all but one."
            )
        by_plain = {plain(own): own for own in self.names if own}
        nearest = get_close_matches(plain(name), by_plain, 1, cutoff=0.5)
        remedy = f"Did you mean {shorten(by_plain[nearest[0]])}?" if nearest else "Name one that it has."
        raise InputError(
            f"{self.source} has no column '{shorten(name)}', which {asker} asks for. {remedy} "
            f"Its columns are: {some(list(by_plain.values()), 80) or 'none'}."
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
