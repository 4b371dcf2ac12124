"""A page's tables that need no script, as HTML: the rules, the scorecard and the split places."""

from collections.abc import Mapping, Sequence
from html import escape
from itertools import zip_longest
from typing import Any

from evenward.report.districts import Column
from evenward.report.scorecard import Table, plans_in, score_tables, split_places
from evenward.report.seats_votes import EXPLANATION, chart_svg, charts

_DEFINITIONS = (
    "Expected seats add up the chance of winning each district, so close ones count in part. The efficiency "
    "gap compares the parties&rsquo; wasted votes. The mean-median difference compares a party&rsquo;s "
    "average district with its middle one. Partisan bias is the share of the seats, beyond half, that a "
    "party could expect from half of the votes. Declination compares how lopsided their wins are. For all "
    "four, 0 is even."
)


def columns_table(columns: Sequence[Column]) -> str:
    head = "".join(f"<th>{escape(column.title)}</th>" for column in columns)
    cells = ([f"<td>{escape(column.text(value))}</td>" for value in column.values] for column in columns)
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*cells, strict=True))
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def plans_table(table: Table) -> str:
    """Return the inside of a table that has a column for each plan."""

    def cell(text: str, kept: bool = True) -> str:
        return (
            f"<td>{escape(text)}</td>"
            if kept
            else f'<td class="broken">{escape(text)} <small>broken</small></td>'
        )

    titles = [table.title, *table.plans, *["Limit"] * table.has_limits]
    head = "".join(f"<th>{escape(title)}</th>" for title in titles)
    rows = (
        f'<tr><th scope="row">{escape(row.title)}</th>{"".join(map(cell, row.values, row.kept))}'
        f"{cell(row.limit) * table.has_limits}</tr>"
        for row in table.rows
    )
    return f"<thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody>"


def scores_section(facts: Mapping[str, Any]) -> str:
    curves = charts(facts)
    cards = [
        f'<div class="card"><div><table>{plans_table(table)}</table></div>'
        f"{chart_svg(chart) if chart and chart.curves else ''}</div>"
        for table, chart in zip_longest(score_tables(facts), curves)
    ]
    cards.insert(len(curves), f'<p class="note">{_DEFINITIONS} {EXPLANATION}</p>' * bool(curves))
    return f'<section id="scores"><h2>Scorecard</h2>{"".join(cards)}</section>' * any(cards)


def splits_section(facts: Mapping[str, Any]) -> str:
    plans = plans_in(facts)
    lines = [
        f"<p><b>{escape(f'{title}, ' * (len(plans) > 1) + kind)}:</b> {escape('; '.join(places))}</p>"
        for title, one in plans.items()
        for kind, places in split_places(one).items()
    ]
    heading = "<h2>Split places, with their districts</h2>"
    return f'<section id="splits">{heading}<div>{"".join(lines)}</div></section>' * bool(lines)
