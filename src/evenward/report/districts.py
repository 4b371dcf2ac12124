"""The per-district table, as the summary, the CSV and the page all show it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from evenward.errors import shorten
from evenward.report.checked_plan import CheckedPlan
from evenward.report.words import amount, result_text

_MARGIN, _BEFORE = "Margin", "protected_shares_before"


class Column(NamedTuple):
    title: str
    values: list[Any]
    form: Callable[[Any], str]

    def text(self, value: Any) -> str:
        return "" if value is None else self.form(value)


_CHANGES: list[tuple[str, str, Callable[[Any], str]]] = [
    ("match", "Was", shorten),
    ("newcomers", "Newcomers", "{:.0%}".format),
]


def file_table(checked: CheckedPlan, changes: dict[str, Any] | None) -> list[Column]:
    """Return the columns of a plan's rows, and of any `changes` from a compared plan. Faults come last."""
    rows = checked.rows
    first = rows[0] if rows else {"district": None, "units": None, "weight": None, "balanced": None}

    def plain(key: str, title: str, form: Callable[[Any], str]) -> list[Column]:
        # There may be no groups, or no minimum share.
        blank = key in ("weight", "balanced") and rows and first[key] is None
        return [Column(title, [row[key] for row in rows], form)] if key in first and not blank else []

    def by_group(key: str, title: str, form: Callable[[Any], str]) -> list[Column]:
        return [
            Column(f"{group}{title}", [row[key][group] for row in rows], form)
            for group in first.get(key) or ()
        ]

    def before(group: str) -> list[Column]:
        """Return a protected group's share in the start, or else in the compared plan."""
        source = rows if _BEFORE in first or not changes else changes["by_district"]
        shares = [(row.get(_BEFORE) or {}).get(group) for row in source]
        return [Column(f"{group} before", shares, "{:.2%}".format)] * (_BEFORE in source[0])

    return [
        *plain("district", "District", shorten),
        *plain("units", "Units", amount),
        *plain("weight", "Weight", amount),
        *by_group("counts", "", amount),
        *by_group("shares", " share", "{:.2%}".format),
        *(
            Column(f"{group} share", [row["also_shares"][at][group] for row in rows], "{:.2%}".format)
            for at, election in enumerate(first.get("also_shares") or ())
            for group in election
        ),
        *(
            column._replace(values=["yes" if balanced else "no" for balanced in column.values])
            for column in plain("balanced", "Balanced", str)
        ),
        *plain("margin", _MARGIN, "{:+.2%}".format),
        *(
            column
            for share in by_group("protected_shares", "", "{:.2%}".format)
            for column in (share, *before(share.title))
        ),
        *plain("size", "Size", amount),
        *plain("population", "Population", amount),
        *plain("deviation", "Deviation", "{:+.2%}".format),
        *plain("polsby_popper", "Polsby-Popper", "{:.3f}".format),
        *plain("reock", "Reock", "{:.3f}".format),
        *plain("convex_hull", "Convex hull", "{:.3f}".format),
        *(
            Column(f"{a} to {b}", [row["vote_shares"][at] for row in rows], _two_way)
            for at, (a, b) in enumerate(_parties(checked))
        ),
        *(
            Column(title, [row[key] for row in changes["by_district"]], form)
            for key, title, form in _CHANGES
            if changes
        ),
        Column("Faults", [" ".join(row["faults"]) for row in rows], str),
    ]


def readers_table(checked: CheckedPlan, changes: dict[str, Any] | None) -> list[Column]:
    """Return the table as people read it. Two groups' shares are one result, in place of a margin."""
    columns, groups = file_table(checked, changes), checked.region.groups
    margins = next((column.values for column in columns if column.title == _MARGIN), None)
    if margins and len(groups) == 2:
        shares, title = [row["shares"][groups[0]] for row in checked.rows], " to ".join(groups)
        result = Column(title, shares, partial(_two_way, margins=dict(zip(shares, margins, strict=True))))
        columns = [
            result if column.title == f"{groups[0]} share" else column
            for column in columns
            if column.title not in (f"{groups[1]} share", title)
        ]
    return [column for column in columns if column.title != _MARGIN]


def _parties(checked: CheckedPlan) -> list[list[str]]:
    return [election["parties"] for election in checked.findings.measures.get("elections", ())]


def _two_way(share: float, margins: Mapping[float, float | None] | None = None) -> str:
    return result_text([share, 1 - share], margins[share] if margins else share - 0.5)
