"""The chart of the sites' loads, as HTML."""

from html import escape

from evenward.report.zones.loads import LoadChart, LoadLine, load_chart
from evenward.report.zones.zoning import Zoning


def loads_chart(zoning: Zoning) -> str:
    chart = load_chart(zoning)
    lines = chart.lines
    entries = [
        ("after", "This plan", True),
        ("after marked", chart.marked_label, any(line.marked for line in lines)),
        ("before", "Before", any(line.before is not None for line in lines)),
        ("forecast", chart.forecast_label, any(line.forecasts for line in lines)),
        ("capacity", "Capacity", True),
        ("band", chart.band_label, True),
    ]
    legend = "".join(
        f'<span><i class="{look}"></i>{escape(text)}</span>' for look, text, used in entries if used
    )
    return (
        f'<p class="key">{legend}</p><div '
        f'class="lines">{"".join(_line(zoning, chart, line) for line in lines)}</div>'
    )


def _line(zoning: Zoning, chart: LoadChart, line: LoadLine) -> str:
    def mark(look: str, *loads: float) -> str:
        """Return a mark at one load, or a bar between two."""
        left, right = chart.place(min(loads)), chart.place(max(loads))
        width = f";width:{right - left:.1%}" * (len(loads) > 1)
        return f'<i class="{look}" style="left:{left:.1%}{width}"></i>'

    marks, value, hint = [mark("band", *chart.band), mark("capacity", 1)], "", line.name
    if line.load is not None:
        if line.before is not None:
            marks += [mark("shift", line.before, line.load), mark("before", line.before)]
            hint += f": {zoning.load(line.before)} full before"
        marks += [mark("forecast", load) for load in line.forecasts]
        marks.append(mark("after" + " marked" * line.marked, line.load))
        value = zoning.load(line.load)
    return (
        f'<div class="line{" marked" * line.marked}" data-key="{line.district}" title="{escape(hint)}">'
        f"<span>{escape(line.name)}</span>"
        f'<span class="track">{"".join(marks)}</span><span>{value}</span></div>'
    )
