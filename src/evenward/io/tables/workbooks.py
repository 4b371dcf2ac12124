"""Excel workbooks."""

import warnings
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from evenward.errors import InputError, shorten, some
from evenward.io.containers import archives
from evenward.io.tables.delimited import Rows, names_found
from evenward.io.text import blank, plain


def read_sheet(path: Path, source: str, wanted: Sequence[str], layer: str | None) -> Rows:
    """The sheet named `layer`, or else the one that has the wanted columns."""
    import openpyxl

    with archives.opened(path), path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They are about styles and other things that we don't read.
        try:
            sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
            for sheet in sheets:
                sheet.reset_dimensions()  # Some programs state too small a range.
            sheet = _choose(sheets, source, wanted, layer)
            rows = [
                (n, row)
                for n, row in enumerate(sheet.iter_rows(values_only=True), 1)
                if not all(map(blank, row))
            ]
        except InputError:
            raise
        except Exception as error:  # openpyxl has no one error for a damaged file.
            raise InputError(
                f"{source} is not a workbook that can be read ({shorten(error)}). Save it again as .xlsx."
            ) from None
    width = max((len(row) for _, row in rows), default=0)
    cells = [
        tuple("" if cell is None else cell for cell in row) + ("",) * (width - len(row)) for _, row in rows
    ]
    return Rows(
        source if len(sheets) == 1 else f"{source}, sheet {shorten(sheet.title)}", cells, [n for n, _ in rows]
    )


def _choose(sheets: list[Any], source: str, wanted: Sequence[str], layer: str | None) -> Any:
    if layer:
        found = [sheet for sheet in sheets if plain(sheet.title) == plain(layer)]
    else:
        heads = [list(islice(sheet.iter_rows(values_only=True), 60)) for sheet in sheets]
        merit = [max((names_found(row, wanted) for row in head if any(row)), default=-1) for head in heads]
        found = [sheet for sheet, own in zip(sheets, merit, strict=True) if own == max(merit)]
        found = found if max(merit) > 0 else found[:1]
    if len(found) != 1:
        raise InputError(
            f"{source} has the sheets {some([sheet.title for sheet in sheets], 20)}. Pick one with `layer=`."
        )
    return found[0]
