"""Tables in a figure or a printed report."""

from collections.abc import Sequence
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

from evenward.report.colours import ALARM, GREY, INK
from evenward.report.districts import Column
from evenward.report.fonts import words_in, wrapped
from evenward.report.report import Report
from evenward.report.scorecard import Table, score_tables
from evenward.report.seats_votes import EXPLANATION, charts, draw_chart
from evenward.report.sheet import Sheet, inches_of

#: In inches: a chart's plot, and the room for its labels to its left and under it.
_CHART_WIDTH, _CHART_HEIGHT, _LEFT, _UNDER = 2.4, 1.45, 0.6, 0.45
#: In inches: the gap between columns, the height of a row, and that of a further line of a heading.
_GAP, _ROW, _LINE = 0.16, 0.18, 0.125
_SIZE = 8


class Cells(NamedTuple):
    """A column as it is drawn. Numbers are set to the `right`."""

    heading: str
    texts: list[str]
    right: bool = False
    colours: Sequence[str] = ()

    @property
    def width(self) -> float:
        """Its width, with the gap. A long heading takes several lines, and is broken only between words."""
        heading = [inches_of(word.rstrip(), _SIZE, bold=True) for word in words_in(self.heading)]
        least = sum(heading) / 2.2 if self.right else inches_of(self.heading, _SIZE, bold=True)
        return max(least, *heading, *(inches_of(text, _SIZE) for text in set(self.texts)), 0) + _GAP


def draw_cells(sheet: Sheet, columns: Sequence[Cells], *, repeated: int = 1) -> float:
    """Draw a table, and return its width. Each page that it runs onto has its headings.

    Columns that don't fit go on in another table, after the first `repeated` ones again.
    """
    widths = [column.width for column in columns]
    room, parts = sheet.inner + _GAP - sum(widths[:repeated]), [list[int]()]
    for at in range(repeated, len(columns)):
        if parts[-1] and sum(widths[other] for other in [*parts[-1], at]) > room:
            parts.append([])
        parts[-1].append(at)
    for number, part in enumerate(parts):
        sheet.top += 0.15 * bool(number)
        _draw_part(sheet, [(columns[at], widths[at]) for at in [*range(repeated), *part]])
    return sum(widths[:repeated]) + max(sum(widths[at] for at in part) for part in parts) - _GAP


def _draw_part(sheet: Sheet, columns: list[tuple[Cells, float]]) -> None:
    whole, rows = sum(width for _, width in columns) - _GAP, len(columns[0][0].texts)
    headings = [wrapped(column.heading, 72 * (width - _GAP), _SIZE, bold=True) for column, width in columns]
    lines = max(map(len, headings))

    def write(texts: Sequence[str], colours: Sequence[str], weight: str = "normal") -> None:
        left = 0.0
        for (column, width), text, colour in zip(columns, texts, colours, strict=True):
            edge, side = (left + width - _GAP, "right") if column.right else (left, "left")
            sheet.text(text, edge, _SIZE, ha=side, va="baseline", color=colour, weight=weight)
            left += width

    def write_headings() -> None:
        for line in zip(*([""] * (lines - len(heading)) + heading for heading in headings), strict=True):
            sheet.top += _LINE
            write(line, [INK] * len(line), "bold")
        sheet.top += _ROW - _LINE
        sheet.rule(whole, INK)

    sheet.need(lines * _LINE + _ROW * (1 + (rows if rows <= 15 else 4)))
    write_headings()
    for row in range(rows):
        if sheet.need(_ROW):
            write_headings()
        if row % 2:
            sheet.shade(whole, _ROW)
        sheet.top += _LINE
        write(
            [column.texts[row] for column, _ in columns],
            [column.colours[row] if column.colours else INK for column, _ in columns],
        )
        sheet.top += _ROW - _LINE
    sheet.rule(whole)
    sheet.top += 0.06


def draw_columns(sheet: Sheet, columns: Sequence[Column], *, repeated: int = 1) -> None:
    draw_cells(
        sheet,
        [Cells(column.title, column.texts, not column.is_text) for column in columns],
        repeated=repeated,
    )


def draw_table(sheet: Sheet, table: Table) -> float:
    """Draw a table of plans side by side, and return its width."""

    def plan(at: int) -> Cells:
        marks = [("✓ kept: " if row.kept[at] else "✗ broken: ") if row.kept else "" for row in table.rows]
        texts = [mark + row.values[at] for mark, row in zip(marks, table.rows, strict=True)]
        return Cells(
            table.plans[at],
            texts,
            colours=[INK if not row.kept or row.kept[at] else ALARM for row in table.rows],
        )

    titles = Cells(table.title, [row.title for row in table.rows])
    notes = [
        Cells(table.noted, [row.note for row in table.rows], colours=[GREY] * len(table.rows))
    ] * table.has_notes
    return draw_cells(sheet, [titles, *map(plan, range(len(table.plans))), *notes])


def draw_scores(sheet: Sheet, report: Report) -> None:
    """Draw the scorecard's tables, with each election's curve beside its own if there is room."""
    curves = charts(report)
    for table, chart in zip_longest(score_tables(report), curves):
        sheet.top += 0.12
        sheet.need(_CHART_HEIGHT + _UNDER if chart else 0)
        top = sheet.top
        left = draw_table(sheet, table) + _LEFT
        if chart and chart.curves:
            fits = left + _CHART_WIDTH <= sheet.inner and sheet.top > top
            sheet.need(0 if fits else _CHART_HEIGHT + _UNDER + 0.12)
            bottom = sheet.top
            sheet.top = top if fits else bottom + 0.12
            sheet.axes(left if fits else _LEFT, _CHART_WIDTH, _CHART_HEIGHT, partial(draw_chart, chart))
            sheet.top = max(bottom, sheet.top + _CHART_HEIGHT + _UNDER)
        if chart and chart is curves[-1]:
            sheet.paragraph(EXPLANATION, 7.5, color=GREY)
