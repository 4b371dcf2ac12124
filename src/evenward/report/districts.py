"""The per-district table, as the summary, the CSV and the page all show it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from evenward.errors import shorten
from evenward.report.words import amount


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


def table_columns(rows: Sequence[dict[str, Any]], changes: dict[str, Any] | None = None) -> list[Column]:
    """Return the columns of `CheckedPlan.rows`, and of any `changes` from a compared plan.

    The faults come last.
    """
    first = rows[0] if rows else {"district": None, "units": None, "weight": None, "balanced": None}

    def plain(key: str, title: str, form: Callable[[Any], str]) -> list[Column]:
        blank = (
            key in ("weight", "balanced") and rows and first[key] is None
        )  # There are no groups, or no share.
        return [Column(title, [row[key] for row in rows], form)] if key in first and not blank else []

    def by_group(key: str, title: str, form: Callable[[Any], str]) -> list[Column]:
        return [
            Column(f"{group}{title}", [row[key][group] for row in rows], form)
            for group in first.get(key) or ()
        ]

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
        *plain("margin", "Margin", "{:+.2%}".format),
        *by_group("protected_shares", "", "{:.2%}".format),
        *plain("size", "Size", amount),
        *plain("population", "Population", amount),
        *plain("deviation", "Deviation", "{:+.2%}".format),
        *plain("polsby_popper", "Polsby-Popper", "{:.3f}".format),
        *(
            Column(title, [row[key] for row in changes["by_district"]], form)
            for key, title, form in _CHANGES
            if changes
        ),
        Column("Faults", [" ".join(row["faults"]) for row in rows], str),
    ]
