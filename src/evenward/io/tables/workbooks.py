"""Excel workbooks."""

import re
import warnings
from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import compress, islice, repeat
from operator import is_not
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from evenward.errors import InputError, LayerError, shorten, some
from evenward.io.containers import archives
from evenward.io.containers.files import within_limit
from evenward.io.tables.delimited import Rows, names_found
from evenward.io.tables.table import WORKBOOK, Merged, Uncalculated
from evenward.io.text import blank, plain

_FORMULA = re.compile(rb"[<:]f[ >]")
#: Libraries that can't calculate set this, and some of them store 0 as every formula's value.
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')
#: A formula with any other value shows that the book was calculated after all.
_RESULT = re.compile(rb"[/:]f>\s*<(\w+:)?v>(?!0?<)")
_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})"')
#: So many empty columns in a row are kept, as their places may matter.
_WIDEST_GAP = 8


def read_sheet(
    path: Path, source: str, wanted: Sequence[str], layer: str | None, allowance: archives.Allowance
) -> Rows:
    """Return the sheet named `layer`, or else the one that has the wanted columns."""
    import openpyxl

    with archives.opened(path, allowance) as archive, path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They are about styles and other things that we don't read.

        def sheets_of(*, values: bool) -> list[Any]:
            sheets = openpyxl.load_workbook(file, read_only=True, data_only=values).worksheets
            for sheet in sheets:
                sheet.reset_dimensions()  # Some programs state too small a range.
            return list(sheets)

        try:
            sheets = sheets_of(values=True)
            sheet = _choose(sheets, source, wanted, layer)
            if _mentions(archive, "xl/worksheets/", _FORMULA):
                formulas = sheets_of(values=False)[sheets.index(sheet)]
                unsure = _mentions(archive, "xl/workbook", _NEVER_CALCULATED)
                every = _with_uncalculated_marked(
                    sheet, formulas, zeros_too=unsure and not _mentions(archive, "xl/worksheets/", _RESULT)
                )
            else:
                every = sheet.iter_rows(values_only=True)
            rows = {
                number: filled_cells for number, row in enumerate(every, 1) if (filled_cells := _filled(row))
            }
            merges = _MERGED_DOWN.findall(archive.read(sheet._worksheet_path))
        except InputError:
            raise
        except Exception as error:  # openpyxl has no one error for a damaged file.
            raise InputError(
                f"{source} is not a workbook that can be read ({shorten(error)}). Save it again as .xlsx."
            ) from None
    # A few formulas under the table, such as its totals, are no unit.
    real = [number for number, row in rows.items() if set(map(type, row.values())) != {Uncalculated}]
    for number in [
        row_number
        for row_number in rows
        if real and row_number > real[-1] and len(rows[row_number]) < len(rows[real[-1]])
    ]:
        del rows[number]
    _mark_merged(rows, merges)
    # Wide gaps are narrowed, so that one stray cell doesn't widen every row.
    filled = set().union(*rows.values())
    columns = sorted({near for column in filled for near in range(max(0, column - _WIDEST_GAP), column + 1)})
    within_limit(f"{source}, as a table,", 8 * len(columns) * len(rows))
    cells = [tuple(map(row.get, columns, repeat(""))) for row in rows.values()]
    return Rows(
        source if len(sheets) == 1 else f"{source}, sheet {shorten(sheet.title)}", cells, list(rows), WORKBOOK
    )


def sheet_names(path: Path) -> list[str]:
    """Return the names of the sheets in a workbook that has already been read."""
    import openpyxl

    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return list(openpyxl.load_workbook(file, read_only=True).sheetnames)


def require_calculated(rows: Rows) -> Rows:
    """Return the rows, or raise InputError if any cell is a formula that was saved with no value.

    Use it for a sheet in which any cell may matter.
    """
    for number, row in zip(rows.numbers, rows.cells, strict=True):
        for cell in row:
            if isinstance(cell, Uncalculated):
                raise cell.refusal(f"{rows.source}, row {number}")
    return rows


def _mark_merged(rows: dict[int, dict[int, Any]], merges: list[tuple[bytes, bytes, bytes]]) -> None:
    """Put a Merged in each cell that is merged with the one above it.

    A sheet that is read row by row does not tell of its merged cells.
    """
    from openpyxl.utils import column_index_from_string

    numbers = list(rows)
    for letters, first, last in merges:
        column, cell = column_index_from_string(letters.decode()) - 1, Merged()
        if column in rows.get(int(first), ()):
            cell.above = rows[int(first)][column]
            for at in range(bisect(numbers, int(first)), bisect(numbers, int(last))):
                if isinstance(rows[numbers[at]].get(column), Merged):
                    break  # Only a damaged sheet has ranges that overlap.
                rows[numbers[at]].setdefault(column, cell)


def _mentions(archive: ZipFile, prefix: str, pattern: re.Pattern[bytes]) -> bool:
    return any(pattern.search(archive.read(name)) for name in archive.namelist() if name.startswith(prefix))


def _filled(row: Sequence[Any]) -> dict[int, Any]:
    present = compress(enumerate(row), map(is_not, row, repeat(None)))
    return {column: cell for column, cell in present if not blank(cell)}


def _with_uncalculated_marked(sheet: Any, formulas: Any, *, zeros_too: bool) -> Iterator[list[Any]]:
    """Yield the sheet's rows of values, with an Uncalculated for each formula that has no value.

    A formula that gave empty text has the type 'str'.
    """
    for values, written in zip(sheet.iter_rows(), formulas.iter_rows(), strict=True):
        yield [
            Uncalculated(getattr(formula_cell.value, "text", formula_cell.value))
            if formula_cell.data_type == "f"
            and ((cell.value is None and cell.data_type == "n") or (zeros_too and cell.value == 0))
            else cell.value
            for cell, formula_cell in zip(values, written, strict=True)
        ]


def _choose(sheets: list[Any], source: str, wanted: Sequence[str], layer: str | None) -> Any:
    if layer:
        found = [sheet for sheet in sheets if plain(sheet.title) == plain(layer)]
    else:
        heads = [list(islice(sheet.iter_rows(values_only=True), 60)) for sheet in sheets]
        merit = [max((names_found(row, wanted) for row in head if any(row)), default=-1) for head in heads]
        found = [sheet for sheet, score in zip(sheets, merit, strict=True) if score == max(merit)]
        found = found if max(merit) > 0 else found[:1]
    if len(found) != 1:
        raise LayerError(
            f"{source} has the sheets {some([sheet.title for sheet in sheets], 20)}.",
            [sheet.title for sheet in sheets],
        )
    return found[0]
