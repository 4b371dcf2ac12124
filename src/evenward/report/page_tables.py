"""A page's tables: the districts as data for its script, and the others as HTML."""

from collections.abc import Sequence
from html import escape
from itertools import zip_longest
from typing import Any

from evenward.errors import shorten
from evenward.model.constraints.sites import Sites
from evenward.report.districts import BEFORE, FAULTS, GROUPS, MAIN, SHAPE, Audience, Column
from evenward.report.listings import district_columns
from evenward.report.report import Report
from evenward.report.scorecard import Table
from evenward.report.words import natural_order, tags

#: The columns whose figures a map's tip gives.
_IN_TIPS = {"shares", "balanced", "size", "population", "deviation", "load", "load_before", "faults"}
_LAST_TOPICS = {GROUPS: 2, BEFORE: 3, SHAPE: 4, FAULTS: 5}


def tables_data(report: Report) -> list[dict[str, Any]]:
    """Return each plan's table. Districts that answer to each other have the same one of the `keys`."""
    lineup = report.lineup
    titles = [lineup.title, *(shorten(other.title) for other in lineup.others)]
    keys = [None, *(other.keys.tolist() for other in lineup.others)]
    return [
        table_data(one, title, its_keys)
        for (_, one), title, its_keys in zip(report.plans, titles, keys, strict=True)
    ]


def table_data(report: Report, title: str, keys: list[int] | None = None) -> dict[str, Any]:
    checked, columns = report.checked, district_columns(report, Audience.READERS)
    # A narrow table has room for only some columns, so the plan's own come before the start's.
    columns.sort(key=lambda column: column.topic == MAIN and column.key.endswith("_before"))
    columns.sort(key=lambda column: _LAST_TOPICS.get(column.topic, column.topic != MAIN))
    names, noun = columns[0].texts, report.words.district.capitalize()
    # The map has a site's name, and otherwise a number for a long name.
    numbered = checked.is_whole and checked.region.shapes and not checked.problem.get(Sites)
    short = tags(checked.plan.names) if numbered else []
    return {
        "title": title,
        "keys": list(range(len(names))) if keys is None else keys,
        "names": [f"{noun} {name}" if name[:1].isdigit() or len(name) <= 2 else name for name in names],
        "tags": ["" if name.endswith(tag) else tag for name, tag in zip(names, short, strict=False)],
        "order": natural_order(names),
        "faulty": [at for at, row in enumerate(checked.rows) if row["faults"]],
        "columns": [
            {
                "title": column.title,
                "topic": column.topic,
                "isText": column.is_text,
                "inTip": column.key in _IN_TIPS,
                "texts": column.texts,
                "values": None if column.is_text else column.values,
            }
            for column in columns
        ],
    }


def columns_table(columns: Sequence[Column]) -> str:
    def cell(tag: str, column: Column, text: str) -> str:
        return f"""<{tag}{' class="text"' * column.is_text}>{escape(text)}</{tag}>"""

    head = "".join(cell("th", column, column.title) for column in columns)
    cells = ([cell("td", column, text) for text in column.texts] for column in columns)
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*cells, strict=True))
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def plans_table(table: Table) -> str:
    """Return a table that has a column for each plan."""

    def cell(text: str, kept: bool | None) -> str:
        if kept is None:
            return f"<td>{escape(text)}</td>"
        word = "kept" if kept else "broken"
        return f'<td class="{word}"><small>{"✓" if kept else "✗"} {word}:</small> {escape(text)}</td>'

    titles = [table.title, *table.plans, *[table.noted] * table.has_notes]
    head = "".join(f"<th>{escape(title)}</th>" for title in titles)
    rows = (
        f'<tr><th scope="row">{escape(row.title)}</th>'
        + "".join(cell(text, kept) for text, kept in zip_longest(row.values, row.kept))
        + f'<td class="limit">{escape(row.note)}</td>' * table.has_notes
        + "</tr>"
        for row in table.rows
    )
    return (
        f'<div class="wide"><table '
        f'class="plans"><thead><tr>{head}</tr></thead><tbody>{"".join(rows)}</tbody></table></div>'
    )
