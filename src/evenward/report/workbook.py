"""The workbook. Numbers are numbers, and all else is text that no spreadsheet runs as a formula."""

import io
import re
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from evenward.report import answer, provenance
from evenward.report.districts import Audience, Column, sorted_by_name
from evenward.report.listings import district_columns, split_columns, transfer_columns, unit_columns
from evenward.report.report import Report
from evenward.report.scorecard import Table, all_tables

#: A sheet has room for so many rows under its headings, and a cell for so many letters.
_MOST_ROWS, _MOST_LETTERS = 1_048_575, 32_767
#: In letters: the narrowest and the widest column.
_NARROWEST, _WIDEST = 10, 60
_NUMBER = re.compile(r"(?P<sign>[+-]?)(?P<digits>[\d,]+(\.(?P<decimals>\d+))?)(?P<percent>%?)")
#: A unit or a whole that follows a number, as in "4 minutes" or "7 of 8". The cell's format shows it.
_AFTER_A_NUMBER = re.compile(r" ([A-Za-z]{1,20}|of [\d,]{1,20})$")
#: XML can't hold these letters. A spreadsheet reads _x0041_ as a letter's code, unless its _ is coded too.
_TO_BE_CODED = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_bold = partial(Font, name="Calibri", size=11, bold=True)
_BOLD, _BROKEN = _bold(), _bold(color="B3121A")
_HEADING = {"font": _BOLD, "fill": PatternFill("solid", fgColor="ECECEC")}


def workbook(report: Report) -> bytes:
    book = Workbook(write_only=True)
    book.properties.creator, book.properties.title = (
        provenance.made_with(report),
        report.presentation.title or None,
    )
    _summary(book, report)
    for number, (_, one) in enumerate(report.proposals, 1):
        which = f" {number}" * bool(report.alternatives)
        _add_table(book, f"Districts{which}", sorted_by_name(district_columns(one, Audience.WORKBOOK)))
        _add_table(book, f"Transfers{which}", transfer_columns(one))
        _add_table(book, f"Split places{which}", split_columns(one))
    if report.compared:
        _add_table(
            book, "Compared plan", sorted_by_name(district_columns(report.compared, Audience.WORKBOOK))
        )
    units = unit_columns(report)
    for part, first in enumerate(range(0, report.checked.region.units, _MOST_ROWS), 1):
        rows = [column._replace(values=column.values[first : first + _MOST_ROWS]) for column in units]
        _add_table(book, "Assignment" + f", part {part}" * (part > 1), rows)
    _about(book, report)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _new_sheet(book: Any, title: str, widths: Iterable[float]) -> Any:
    sheet = book.create_sheet(title)
    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(number)].width = width
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    return sheet


def _cell(sheet: Any, value: Any, number_format: str = "@", **style: Any) -> Any:
    """Return a cell of text, or with a `number_format`, of a number."""
    if value is None or value == "":
        return None
    cell = WriteOnlyCell(sheet)
    if number_format == "@":
        cell.value = _TO_BE_CODED.sub(lambda found: f"_x{ord(found[0]):04X}_", str(value))[:_MOST_LETTERS]
        cell.data_type = "s"
    else:
        cell.value = value
    cell.number_format = number_format
    for name, setting in style.items():
        setattr(cell, name, setting)
    return cell


def _format_of(texts: Iterable[str]) -> str:
    """Return the number format that shows numbers as these texts do.

    >>> _format_of(["1,200", "3.25"]), _format_of(["+0.4%", "-1.0%"])
    ('#,##0.00', '+#,##0.0%;-#,##0.0%;#,##0.0%')
    """
    found = list(filter(None, map(_NUMBER.fullmatch, texts)))
    decimals = max((len(number["decimals"] or "") for number in found), default=0)
    plain = f"#,##0.{'0' * decimals}".removesuffix(".") + "%" * any(number["percent"] for number in found)
    is_signed = bool(found) and all(number["sign"] for number in found)
    return f"+{plain};-{plain};{plain}" if is_signed else plain if found else "General"


def _add_table(book: Any, title: str, columns: Sequence[Column]) -> None:
    if not columns:
        return
    samples = [set(map(column.text, column.values[:2000])) for column in columns]
    formats = [
        "@" if column.is_text else _format_of(texts) for column, texts in zip(columns, samples, strict=True)
    ]
    widths = [
        min(
            max(
                _NARROWEST,
                *(len(text) + 2 for text in texts),
                *(len(word) + 4 for word in column.title.split()),
                len(column.title) / 2 + 7,
            ),
            _WIDEST,
        )
        for column, texts in zip(columns, samples, strict=True)
    ]
    sheet = _new_sheet(book, title, widths)
    sheet.row_dimensions[1].height = 32  # That is two lines.
    sheet.freeze_panes, sheet.print_title_rows = "B2", "1:1"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(columns[0].values) + 1}"
    sides = [Alignment("left" if column.is_text else "right", "top", wrap_text=True) for column in columns]
    sheet.append(
        [
            _cell(sheet, column.title, alignment=side, **_HEADING)
            for column, side in zip(columns, sides, strict=True)
        ]
    )
    for row in zip(*(column.values for column in columns), strict=True):
        sheet.append([_cell(sheet, value, form) for value, form in zip(row, formats, strict=True)])


def _summary(book: Any, report: Report) -> None:
    sheet = _new_sheet(book, "Summary", [44, *[16, 16] * len(report.plans), 30])
    sheet.sheet_view.showGridLines = False
    if title := report.presentation.title:
        sheet.append([_cell(sheet, title, font=_bold(size=16))])
    first, *rest = answer.whole_answer(report) or [answer.headline(report)]
    sheet.append([_cell(sheet, first, font=_bold(size=12))])
    faults = report.faults
    for sentence in [
        *rest,
        "The plan is not valid. Its faults are under the tables." if faults else answer.validity(report),
    ]:
        sheet.append([_cell(sheet, sentence)])
    for table in all_tables(report):
        sheet.append([])
        _add_measures(sheet, table)
    sheet.append([])
    for fault in faults:
        sheet.append([_cell(sheet, fault, font=_BROKEN)])


def _add_measures(sheet: Any, table: Table) -> None:
    """Add a table of plans side by side. Each plan has a column of values, and one that says "kept"."""
    left = Alignment("left")

    def measured(text: str) -> Any:
        bare = _AFTER_A_NUMBER.sub("", text)
        if not (found := _NUMBER.fullmatch(bare)):
            return _cell(sheet, text)
        number = float(found["sign"] + found["digits"].replace(",", "") + "e-2" * bool(found["percent"]))
        after = f'"{text[len(bare) :]}"' * (bare != text)
        form = ";".join(section + after for section in _format_of([bare]).split(";"))
        return _cell(sheet, number, form, alignment=left)

    headings = [
        table.title,
        *(text for plan in table.plans for text in (plan, " ")),
        *[table.noted] * table.has_notes,
    ]
    sheet.append([_cell(sheet, heading, **_HEADING) for heading in headings])
    for row in table.rows:
        marks = [_cell(sheet, "kept") if kept else _cell(sheet, "broken", font=_BROKEN) for kept in row.kept]
        pairs = zip(map(measured, row.values), marks or [None] * len(row.values), strict=True)
        sheet.append(
            [_cell(sheet, row.title), *(cell for pair in pairs for cell in pair), _cell(sheet, row.note)]
        )


def _about(book: Any, report: Report) -> None:
    sheet = _new_sheet(book, "About", [38, 110])
    sheet.sheet_view.showGridLines = False
    for heading, lines in provenance.sections(report).items():
        sheet.append([_cell(sheet, text, **_HEADING) for text in (heading, " ")])
        for term, text in lines:
            sheet.append(
                [
                    _cell(sheet, term, alignment=Alignment(vertical="top")),
                    _cell(sheet, text, alignment=Alignment(wrap_text=True)),
                ]
            )
        sheet.append([])
