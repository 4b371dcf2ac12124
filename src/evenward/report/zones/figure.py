"""What a figure adds for zones: the transfers, maps of loads and trips, and a chart of the loads."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from evenward.errors import counted, shorten
from evenward.report.colours import ALARM, INK
from evenward.report.maps import panel
from evenward.report.maps.scene import Scene
from evenward.report.shares import BAND
from evenward.report.sheet import Sheet, inches_of
from evenward.report.words import amount
from evenward.report.zones.layers import Layer, layers_of
from evenward.report.zones.loads import LoadChart, LoadLine, load_chart
from evenward.report.zones.zoning import Zoning

#: In inches: the gap between panels, the tallest of them, a line of a list, and the narrowest chart.
_GAP, _TALLEST, _LINE, _NARROWEST = 0.25, 4.6, 0.16, 3.3
#: A chart of so few sites has one column, and one of more than so many has no names.
_ONE_COLUMN, MOST_NAMED, _ROWS_A_PAGE = 12, 300, 72
_MOST_PANELS, _LONGEST_NAME, _SHORT_LIST = 3, 24, 5
_GREY, _FORECAST = "#666666", "#0072B2"


def transfer_list(
    sheet: Sheet, zoning: Zoning, facts: Mapping[str, Any], left: float, height: float, columns: int
) -> None:
    """List the largest transfers, in so many columns of at most this height."""
    transfers, room = facts["transfers"], columns * max(3, int(height / _LINE) - 2)
    shown = transfers if len(transfers) <= room else transfers[: room - 1]
    lines = [(amount(row["people"]), f"{_cut(row['from'], 20)} → {_cut(row['to'], 20)}") for row in shown]
    if rest := transfers[len(shown) :]:
        lines.append(
            (amount(sum(row["people"] for row in rest)), f"in {counted(len(rest), 'smaller transfer')}")
        )
    sheet.text(f"{zoning.words.people.capitalize()} who move, from → to", left, 10, weight="bold")
    top, rows = sheet.top + 0.24, max(min(len(lines), _SHORT_LIST), -(-len(lines) // columns))
    indent = 0.07 * max(len(people) for people, _ in lines)
    for at, (people, route) in enumerate(lines):
        sheet.top = top + _LINE * (at % rows + 0.6)
        edge = left + indent + at // rows * (sheet.inner - left) / columns
        sheet.text(people, edge, 8, ha="right", va="baseline", weight="bold")
        sheet.text(route, edge + 0.08, 8, va="baseline")
    sheet.top = top + _LINE * rows + 0.1


def layer_panels(sheet: Sheet, scene: Scene, zoning: Zoning) -> None:
    """Draw a row of small maps, each with its legend. The chart has the loads at the start."""
    layers = layers_of([zoning], hide_units=scene.presentation.hide_units)
    layers = [layer for layer in layers if layer.key != "load_before"][
        : _MOST_PANELS - bool(sheet.height and zoning.has_many)
    ]
    room = (sheet.inner - _GAP * (len(layers) - 1)) / len(layers)
    inches = min(room / scene.canvas.width, _TALLEST / scene.canvas.height)
    width, height = scene.canvas.width * inches, scene.canvas.height * inches
    sheet.need(height + 0.5 + 0.2 * max(len(layer.legend()) for layer in layers))
    top = bottom = sheet.top + 0.12
    for at, layer in enumerate(layers):
        sheet.top, left = top, at * (room + _GAP)
        sheet.text(
            layer.title, left, 10 if inches_of(layer.title, 10, bold=True) < room else 8, weight="bold"
        )
        sheet.top += 0.22
        sheet.axes(left + (room - width) / 2, width, height, partial(_panel, scene, layer, 72 * inches))
        sheet.top += height + 0.08
        handles = [Patch(fc=colour, ec="#999999", lw=0.4, label=label) for colour, label in layer.legend()]
        sheet.legend(handles, left, room)
        bottom = max(bottom, sheet.top)
    sheet.top = bottom


def _panel(scene: Scene, layer: Layer, scale: float, axes: Axes) -> None:
    axes.set(xlim=(-0.005, scene.canvas.width + 0.005), ylim=(-0.005, scene.canvas.height + 0.005))
    axes.set_axis_off()
    panel.draw_layer(axes, scene, layer, scale)


def loads(sheet: Sheet, zoning: Zoning) -> None:
    """Chart each site's load. With their names and tags, the lines are the map's key too."""
    chart = load_chart(zoning)
    lines, count = chart.lines, len(chart.lines)
    columns = min(int(sheet.inner / _NARROWEST), -(-count // _ONE_COLUMN))
    rows = min(-(-count // columns), _ROWS_A_PAGE if sheet.height else count)
    step, size = (0.2, 8.5) if rows <= _ONE_COLUMN else (0.135, 7.5) if not sheet.height else (0.12, 7)
    sheet.heading(
        f"How full each {zoning.words.site} is", followed_by=0.6 + (3 if count > MOST_NAMED else rows * step)
    )
    dot = partial(Line2D, [], [], marker="o", ms=5, ls="")
    handles: list[Any] = [dot(color=INK, label="This plan")]
    handles += [dot(color=ALARM, marker="s", label=chart.marked_label)] * any(line.marked for line in lines)
    handles += [dot(mfc="white", mec=_GREY, label="Before")] * any(line.before is not None for line in lines)
    forecast = dot(color=_FORECAST, marker="|", ms=7, mew=1.5, label=chart.forecast_label)
    handles += [forecast] * any(line.forecasts for line in lines)
    handles += [Line2D([], [], color=INK, lw=0.8, label="Capacity"), Patch(fc=BAND, label=chart.band_label)]
    sheet.legend(handles)
    sheet.top += 0.18
    if count > MOST_NAMED:
        ranked = sorted(lines, key=lambda line: -(line.load or 0))
        sheet.axes(0.2, sheet.inner - 0.4, 3, partial(_dots, chart, ranked, count, 2))
        sheet.top += 3.3
        return
    room = (sheet.inner + _GAP) / columns
    tag_room = 0.085 * max(len(line.tag) for line in lines)
    name_room = tag_room + 0.15 + max(inches_of(_line_name(line), size) for line in lines)
    top = sheet.top
    for column in range(-(-count // rows)):
        if column and not column % columns:
            sheet.need(float("inf"))
            top = sheet.top + 0.2
        sheet.top, left, shown = top, column % columns * room, lines[column * rows : (column + 1) * rows]
        width = room - _GAP - name_room - 0.55
        sheet.axes(left + name_room, width, rows * step, partial(_dots, chart, shown, rows, 0.55 * size))
        for at, line in enumerate(shown):
            sheet.top = top + (at + 0.5) * step
            write = partial(sheet.text, size=size, va="center_baseline", color=ALARM if line.marked else INK)
            write(line.tag, left + tag_room, ha="right", weight="bold")
            write(_line_name(line), left + tag_room + 0.07)
            write("" if line.load is None else zoning.load(line.load), left + room - _GAP, ha="right")
    sheet.top = top + rows * step + 0.25


def _dots(chart: LoadChart, lines: Sequence[LoadLine], rows: int, size: float, axes: Axes) -> None:
    def shown(loads: Sequence[float | None]) -> Any:
        return np.clip(np.array(loads, np.float64), *chart.span)

    after, before = shown([line.load for line in lines]), shown([line.before for line in lines])
    heights, marked = np.arange(len(lines)), np.array([line.marked for line in lines], np.bool_)
    axes.axvspan(*chart.band, fc=BAND, zorder=0)
    axes.axvline(1, color=INK, lw=0.8, zorder=1)
    if rows <= MOST_NAMED:
        axes.hlines(heights, *chart.span, "#00000018", linewidth=0.5, zorder=1)
    both = ~np.isnan(after + before)
    axes.hlines(heights[both], before[both], after[both], _GREY, linewidth=size / 5, zorder=2)
    axes.plot(before, heights, "o", ms=size, mfc="white", mec=_GREY, mew=size / 6)
    forecasts = np.array([(load, at) for at, line in enumerate(lines) for load in line.forecasts]).reshape(
        -1, 2
    )
    axes.plot(shown(forecasts[:, 0].tolist()), forecasts[:, 1], "|", ms=1.7 * size, mew=1.3, color=_FORECAST)
    axes.plot(after[~marked], heights[~marked], "o", ms=size, mew=0, color=INK)
    axes.plot(after[marked], heights[marked], "s", ms=size, mew=0, color=ALARM)
    inches = axes.bbox.width / axes.figure.dpi
    axes.set(xticks=chart.ticks(int(inches / 0.3 + 0.5)), yticks=[], xlim=chart.span, ylim=(rows - 0.5, -0.5))
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.tick_params(labelsize=7, length=2, pad=2, labeltop=True, labelbottom=rows > _ONE_COLUMN)
    axes.spines[["top", "right", "left"]].set_visible(False)


def _line_name(line: LoadLine) -> str:
    return _cut(line.name, _LONGEST_NAME)


def _cut(name: object, most: int) -> str:
    """Return a name in so many letters. It keeps both its ends, as either may be what sets it apart."""
    text = shorten(name)
    return text if len(text) <= most else f"{text[: most - 9]}…{text[-8:]}"
