"""The columns that every plan's table of districts has."""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum
from functools import partial
from typing import Any, NamedTuple

from evenward.errors import shorten
from evenward.model.vocabulary import NEUTRAL, Vocabulary, capitalized
from evenward.report.checked_plan import CheckedPlan
from evenward.report.words import amount, natural_order, result_text

_BEFORE = "protected_shares_before"
#: The topics of columns. A narrow table shows one at a time.
MAIN, GROUPS, SHAPE, BEFORE, FAULTS = "Overview", "Groups", "Shape", "Before", "Faults"


class Audience(Enum):
    """Programs rely on a file's headings. Readers get their own words, and a workbook needs numbers."""

    FILE, READERS, WORKBOOK = range(3)


class Column(NamedTuple):
    """A column. Its `key` says what it holds, whatever its title."""

    title: str
    values: list[Any]
    form: Callable[[Any], str]
    key: str = ""
    topic: str = MAIN

    def text(self, value: Any) -> str:
        return "" if value is None else self.form(value)

    @property
    def texts(self) -> list[str]:
        return list(map(self.text, self.values))

    @property
    def is_text(self) -> bool:
        return self.form in (str, shorten)


def sorted_by_name(columns: Sequence[Column]) -> list[Column]:
    order = natural_order(columns[0].values)
    return [column._replace(values=[column.values[at] for at in order]) for column in columns]


def yes_or_no(values: Sequence[bool | None]) -> list[str | None]:
    return [None if value is None else "yes" if value else "no" for value in values]


def usual_columns(checked: CheckedPlan, changes: dict[str, Any] | None, audience: Audience) -> list[Column]:
    """Return the columns of a plan's rows, and of any `changes` from a compared plan. Faults come last.

    For readers, two groups' shares are one result, in place of a margin.
    """
    rows, in_file, for_readers = checked.rows, audience is Audience.FILE, audience is Audience.READERS
    first = rows[0] if rows else {"district": None, "units": None, "weight": None, "balanced": None}
    words = NEUTRAL if in_file else checked.problem.words
    called: Callable[[str], str] = str if in_file else words.column

    def plain(key: str, title: str, form: Callable[[Any], str], topic: str = MAIN) -> list[Column]:
        # There may be no groups, or no minimum share.
        blank = key in ("weight", "balanced") and rows and first[key] is None
        return (
            [Column(title, [row[key] for row in rows], form, key, topic)]
            if key in first and not blank
            else []
        )

    def protected(group: str) -> list[Column]:
        """Return a protected group's share; and that in the start, or else in the compared plan."""
        title = " / ".join(map(called, group.split(" / ")))
        source = rows if _BEFORE in first or not changes else changes["by_district"]
        now = [row["protected_shares"][group] for row in rows]
        before = [(row.get(_BEFORE) or {}).get(group) for row in source]
        return [
            Column(title, now, "{:.2%}".format, "protected", GROUPS),
            *[Column(f"{title} before", before, "{:.2%}".format, "protected_before", GROUPS)]
            * (_BEFORE in source[0]),
        ]

    shares = _share_columns(rows, called, as_results=for_readers and "margin" in first)
    votes = [
        Column(" to ".join(parties), [row["vote_shares"][at] for row in rows], _two_way, "votes")
        if audience is not Audience.WORKBOOK
        else Column(
            f"{parties[0]} share, against {parties[1]}",
            [row["vote_shares"][at] for row in rows],
            "{:.2%}".format,
            "votes",
        )
        for at, election in enumerate(checked.findings.measures.get("elections", ()))
        if (parties := list(map(called, election["parties"])))
    ]
    return [
        *plain("district", words.district.capitalize(), shorten),
        *plain("units", "Units", amount, SHAPE),
        *plain("weight", "Weight" if in_file else _total_title(words), amount, GROUPS),
        *(
            Column(called(group), [row["counts"][group] for row in rows], amount, "counts", GROUPS)
            for group in first.get("counts") or ()
        ),
        *shares,
        *(
            column._replace(values=yes_or_no(column.values))
            for column in plain("balanced", words.balanced.capitalize(), str)
        ),
        *plain("margin", "Margin", "{:+.2%}".format) * (not for_readers),
        *(column for group in first.get("protected_shares") or () for column in protected(group)),
        *plain("size", "Size" if in_file else "Relative size", amount),
        *plain("population", "Population" if in_file else population_title(checked), amount),
        *plain("deviation", "Deviation", "{:+.2%}".format)
        * (not for_readers or "deviation_in_people" not in first),
        *plain("deviation_in_people", "Deviation in people", "{:+,.2f}".format),
        *plain("within", "Within", shorten),
        *plain("polsby_popper", "Polsby-Popper", "{:.3f}".format, SHAPE),
        *plain("reock", "Reock", "{:.3f}".format, SHAPE),
        *plain("convex_hull", "Convex hull", "{:.3f}".format, SHAPE),
        *(column for column in votes if column.title not in [shown.title for shown in shares]),
        *(
            Column(title, [row[key] for row in changes["by_district"]], form, key, BEFORE)
            for key, title, form in _CHANGES
            if changes
        ),
        Column("Faults", [" ".join(row["faults"]) for row in rows], str, "faults", FAULTS),
    ]


_CHANGES: list[tuple[str, str, Callable[[Any], str]]] = [
    ("match", "Was", shorten),
    ("newcomers", "Newcomers", "{:.0%}".format),
]


def population_title(checked: CheckedPlan) -> str:
    words, column = checked.problem.words, checked.problem.people.name
    if column.casefold() in words.labels:
        return capitalized(words.column(column))
    return "Population" if words.site == NEUTRAL.site else words.people.capitalize()


def _total_title(words: Vocabulary) -> str:
    """Return the title of the groups' sum. They may not be all the people."""
    return "All groups" if words.weight == words.people else capitalized(words.weight)


def _share_columns(
    rows: list[dict[str, Any]], called: Callable[[str], str], *, as_results: bool
) -> list[Column]:
    """Return the groups' shares, and those of any further sets of columns that must be balanced."""
    columns = []
    for by_district in zip(*([row["shares"], *row.get("also_shares", ())] for row in rows), strict=True):
        shares = {group: [found[group] for found in by_district] for group in by_district[0]}
        if as_results and len(shares) == 2:
            firsts = next(iter(shares.values()))
            margins = {share: row["margin"] for share, row in zip(firsts, rows, strict=True)}
            form = partial(_two_way, margins=margins)
            columns.append(Column(" to ".join(map(called, shares)), firsts, form, "shares"))
        else:
            topic = MAIN if rows[0]["balanced"] is not None else GROUPS
            columns += [
                Column(f"{called(group)} share", values, "{:.2%}".format, "shares", topic)
                for group, values in shares.items()
            ]
    return columns


def _two_way(share: float, margins: Mapping[float, float | None] | None = None) -> str:
    """Return a result with the decimals that tell it from a tie, and from the edge of the band."""
    distances = [abs(distance) for distance in (share - 0.5, (margins or {}).get(share)) if distance]
    return result_text([share, 1 - share], min(distances, default=None))
