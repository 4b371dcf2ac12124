"""The per-district table, as the summary, the CSV and the page all show it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from evenward.errors import shorten
from evenward.report.checked_plan import CheckedPlan
from evenward.report.words import amount, result_text

_BEFORE = "protected_shares_before"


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
    return _columns(checked, changes, for_readers=False)


def readers_table(checked: CheckedPlan, changes: dict[str, Any] | None) -> list[Column]:
    """Return the table as people read it. Two groups' shares are one result, in place of a margin."""
    return _columns(checked, changes, for_readers=True)


def _columns(checked: CheckedPlan, changes: dict[str, Any] | None, *, for_readers: bool) -> list[Column]:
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

    shares = _share_columns(rows, as_results=for_readers and "margin" in first)
    votes = [
        Column(" to ".join(election["parties"]), [row["vote_shares"][at] for row in rows], _two_way)
        for at, election in enumerate(checked.findings.measures.get("elections", ()))
    ]
    return [
        *plain("district", "District", shorten),
        *plain("units", "Units", amount),
        *plain("weight", "Weight", amount),
        *by_group("counts", "", amount),
        *shares,
        *(
            column._replace(values=["yes" if balanced else "no" for balanced in column.values])
            for column in plain("balanced", "Balanced", str)
        ),
        *plain("margin", "Margin", "{:+.2%}".format) * (not for_readers),
        *(
            column
            for share in by_group("protected_shares", "", "{:.2%}".format)
            for column in (share, *before(share.title))
        ),
        *plain("size", "Size", amount),
        *plain("population", "Population", amount),
        *plain("deviation", "Deviation", "{:+.2%}".format)
        * (not for_readers or "deviation_in_people" not in first),
        *plain("deviation_in_people", "Deviation in people", "{:+,.2f}".format),
        *plain("within", "Within", lambda name: shorten(name or "")),
        *plain("polsby_popper", "Polsby-Popper", "{:.3f}".format),
        *plain("reock", "Reock", "{:.3f}".format),
        *plain("convex_hull", "Convex hull", "{:.3f}".format),
        *(column for column in votes if column.title not in [shown.title for shown in shares]),
        *(
            Column(title, [row[key] for row in changes["by_district"]], form)
            for key, title, form in _CHANGES
            if changes
        ),
        Column("Faults", [" ".join(row["faults"]) for row in rows], str),
    ]


def _share_columns(rows: list[dict[str, Any]], *, as_results: bool) -> list[Column]:
    """Return the groups' shares, and those of any further sets of columns that must be balanced."""
    columns = []
    for by_district in zip(*([row["shares"], *row.get("also_shares", ())] for row in rows), strict=True):
        shares = {group: [found[group] for found in by_district] for group in by_district[0]}
        if as_results and len(shares) == 2:
            firsts = next(iter(shares.values()))
            margins = {share: row["margin"] for share, row in zip(firsts, rows, strict=True)}
            columns.append(Column(" to ".join(shares), firsts, partial(_two_way, margins=margins)))
        else:
            columns += [Column(f"{group} share", values, "{:.2%}".format) for group, values in shares.items()]
    return columns


def _two_way(share: float, margins: Mapping[float, float | None] | None = None) -> str:
    """Return a result with the decimals that tell it from a tie, and from the edge of the band."""
    distances = [abs(distance) for distance in (share - 0.5, (margins or {}).get(share)) if distance]
    return result_text([share, 1 - share], min(distances, default=None))
