"""The scorecard in a figure: its tables, with each election's curve beside its own."""

from collections.abc import Mapping
from functools import partial
from itertools import zip_longest
from typing import Any

from evenward.report.colours import INK, SPLIT
from evenward.report.scorecard import Row, Table, score_tables
from evenward.report.seats_votes import EXPLANATION, charts, draw_chart
from evenward.report.sheet import Sheet, inches_of

#: In inches: a chart's plot, the room for its labels to its left and under it, and the gap between columns.
_CHART_WIDTH, _CHART_HEIGHT, _LEFT, _UNDER, _GAP = 2.4, 1.45, 0.6, 0.45, 0.22
_SIZE, _GREY = 8, "#555555"


def draw_scores(sheet: Sheet, facts: Mapping[str, Any]) -> None:
    curves = charts(facts)
    for table, chart in zip_longest(score_tables(facts), curves):
        top = sheet.top = sheet.top + 0.12
        left = draw_table(sheet, table) + _LEFT
        if chart and chart.curves:
            bottom, fits = sheet.top, left + _CHART_WIDTH <= sheet.inner
            sheet.top = top if fits else bottom + 0.12
            sheet.axes(left if fits else _LEFT, _CHART_WIDTH, _CHART_HEIGHT, partial(draw_chart, chart))
            sheet.top = max(bottom, sheet.top + _CHART_HEIGHT + _UNDER)
        if chart and chart is curves[-1]:
            sheet.paragraph(EXPLANATION, 7.5, color=_GREY)
    sheet.top += 0.06


def draw_table(sheet: Sheet, table: Table) -> float:
    """Draw a table, and return its width. Plans that don't fit go on in another table under it."""
    head = Row(table.title, table.plans, [True] * len(table.plans), "Limit" * table.has_limits)
    rows = [head, *table.rows]

    def width_of(texts: list[str]) -> float:
        return max(1.1 * inches_of(texts[0], _SIZE), *(inches_of(text, _SIZE) for text in texts)) + _GAP

    def cell(row: Row, at: int) -> str:
        return row.values[at] if row.kept[at] else f"✗ {row.values[at]}"

    first, last = width_of([row.title for row in rows]), width_of([row.limit for row in rows])
    each = max(width_of([cell(row, at) for row in rows]) for at in range(len(table.plans)))
    across = min(len(table.plans), max(1, int((sheet.inner - first - last + 2 * _GAP) / each)))
    width = first + across * each + last * table.has_limits - _GAP
    for start in range(0, len(table.plans), across):
        sheet.top += 0.1 * bool(start)
        for row in rows:
            weight = "bold" if row is head else "normal"
            sheet.text(row.title, 0, _SIZE, weight=weight)
            for at in range(start, min(start + across, len(table.plans))):
                left, colour = first + (at - start) * each, INK if row.kept[at] else SPLIT
                sheet.text(cell(row, at), left, _SIZE, weight=weight, color=colour)
            sheet.text(row.limit, first + across * each, _SIZE, weight=weight, color=_GREY)
            sheet.top += 0.15
            sheet.rule(width)
            sheet.top += 0.04
    return width
