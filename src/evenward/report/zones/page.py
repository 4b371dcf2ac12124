"""What a page adds for zones, as HTML: the transfers, the changes in trips, and a chart of the loads."""

from collections.abc import Mapping
from html import escape
from typing import Any

from evenward.errors import counted
from evenward.report.page_tables import columns_table
from evenward.report.zones.loads import LoadChart, LoadLine, load_chart
from evenward.report.zones.sentences import trip_changes
from evenward.report.zones.tables import transfer_columns
from evenward.report.zones.zoning import Zoning


def changes_section(zoning: Zoning, facts: Mapping[str, Any]) -> str:
    if not facts["transfers"]:
        return ""
    trips = "".join(f"<p>{escape(sentence)}</p>" for sentence in trip_changes(zoning, facts))
    table = columns_table(transfer_columns(zoning, facts))
    title = f"Who moves{_which_plan(facts)}, in {counted(len(facts['transfers']), 'transfer')}"
    return f'<section id="transfers"><h2>{title}</h2>{trips}<div tabindex="0">{table}</div></section>'


def loads_section(zoning: Zoning, facts: Mapping[str, Any]) -> str:
    if not zoning.has_capacities:
        return ""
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
    title = f"Each {zoning.nouns.site}&rsquo;s load{_which_plan(facts)}"
    legend = "".join(
        f'<span><i class="{look}"></i>{escape(text)}</span>' for look, text, used in entries if used
    )
    return (
        f'<section id="loads"><h2>{title}</h2><p class="key">{legend}</p>'
        f'<div class="lines">{"".join(_line(zoning, chart, line) for line in lines)}</div></section>'
    )


def _which_plan(facts: Mapping[str, Any]) -> str:
    return " under plan 1" if facts.get("alternatives") else ""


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
            hint += f": {zoning.load(line.before)} before"
        marks += [mark("forecast", load) for load in line.forecasts]
        marks.append(mark("after" + " marked" * line.marked, line.load))
        value = zoning.load(line.load)
    return (
        f'<div class="line{" marked" * line.marked}" data-key="{line.district}" title="{escape(hint)}">'
        f"<span><b>{escape(line.tag)}</b> {escape(line.name)}</span>"
        f'<span class="track">{"".join(marks)}</span><span>{value}</span></div>'
    )
