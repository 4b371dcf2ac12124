"""A report's long tables: its districts, its transfers, its split places and its units."""

from collections.abc import Callable
from typing import Any

import numpy as np

from evenward.errors import shorten
from evenward.model.arrays import sums_by
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.places import Places
from evenward.model.numbers import unscaled
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.vocabulary import capitalized
from evenward.report.districts import BEFORE, Audience, Column, population_title, usual_columns, yes_or_no
from evenward.report.earlier import Earlier
from evenward.report.report import Report
from evenward.report.words import amount, natural_order
from evenward.report.zones.tables import file_columns, readers_columns

#: These say nothing of a unit's counts, so a district of one hidden unit keeps them.
_WITHOUT_COUNTS = {
    "district",
    "units",
    "balanced",
    "size",
    "within",
    "polsby_popper",
    "reock",
    "convex_hull",
    "match",
    "compared_match",
}


def district_columns(report: Report, audience: Audience) -> list[Column]:
    """Return the table of districts, in the plan's order. Any that have closed follow."""
    checked, changes, zoning = report.checked, report.facts["changes"], report.zoning
    if audience is Audience.FILE:
        return file_columns(zoning, changes) if zoning else usual_columns(checked, changes, audience)
    if zoning:
        *columns, faults = readers_columns(zoning, changes, audience)
    else:
        *columns, faults = usual_columns(checked, changes, audience)
    if report.compared and checked.problem.get(Moved):  # "Was" and "before" are kept for the start.
        other = report.plans[-1].title
        titles = {"match": f"Matches in {other}", "newcomers": f"Not there in {other}"}
        columns = [
            column._replace(title=titles[column.key], key=f"compared_{column.key}")
            if column.key in titles
            else column
            for column in columns
        ]
    if report.earlier and checked.is_whole:
        known = {column.key for column in columns}
        blanks = [None] * (len(faults.values) - len(checked.plan.names))
        columns += [
            column._replace(values=column.values + blanks)
            for column in _before_columns(report.earlier)
            if column.key not in known and not (zoning and column.key == "match")
        ]
    columns += [faults] * any(faults.values)
    withheld = set(np.flatnonzero(report.presentation.withheld(checked)).tolist())
    return [
        column
        if column.key in _WITHOUT_COUNTS or not withheld
        else column._replace(
            values=[None if at in withheld else value for at, value in enumerate(column.values)]
        )
        for column in columns
    ]


def _before_columns(earlier: Earlier) -> list[Column]:
    """Return each district's name, people, shares and balance in the earlier plan. A new one has none."""
    problem, words, names = earlier.this.problem, earlier.this.problem.words, earlier.names

    def known(values: list[object]) -> list[object]:
        return [None if name is None else value for name, value in zip(names, values, strict=True)]

    people = [
        unscaled(held, problem.people.scale) for held in earlier.matched.sums(problem.people.values).tolist()
    ]
    counts, groups = earlier.matched.sums(problem.region.counts).tolist(), problem.region.groups
    columns = [
        Column("Was", names, shorten, "match"),
        Column(f"{population_title(earlier.this)} before", known([*people]), amount, "population_before"),
    ]
    for at, group in enumerate(groups[: 1 if len(groups) == 2 else None]):
        shares = [row[at] / sum(row) if any(row) else None for row in counts]
        columns.append(
            Column(f"{words.column(group)} share before", shares, "{:.2%}".format, "shares_before")
        )
    if problem.has_balance:
        balanced = known([*yes_or_no(earlier.balance(earlier.matched).balanced.tolist())])
        columns.append(Column(f"{words.balanced.capitalize()} before", balanced, str, "balanced_before"))
    return [column._replace(topic=BEFORE) for column in columns]


def movers_title(report: Report) -> str:
    """Return what moves are counted in: people, or the groups' counts if no population was named."""
    return capitalized(report.words.people if "population" in report.facts["rules"] else report.words.weight)


def transfer_columns(report: Report) -> list[Column]:
    """Return who goes from where to where, the most first. There are no columns without an earlier plan."""
    if not report.earlier:
        return []
    transfers, scale = report.earlier.transfers, report.checked.problem.people.scale
    return [
        Column("From", [transfer.source for transfer in transfers], shorten),
        Column("To", [transfer.target for transfer in transfers], shorten),
        Column(movers_title(report), [unscaled(transfer.people, scale) for transfer in transfers], amount),
    ]


def split_columns(report: Report) -> list[Column]:
    """Return a row for each piece of a split place. There are no columns without places."""
    problem, plan, rows = report.checked.problem, report.checked.plan, []
    if not (rule := problem.get(Places)):
        return []
    for kind in rule.kinds:
        named = (kind.values >= 0) & (plan.labels != UNCOVERED)
        pieces, piece = np.unique(
            kind.values[named] * len(plan.names) + plan.labels[named], return_inverse=True
        )
        places, districts = np.divmod(pieces, max(1, len(plan.names)))
        people = sums_by(piece, problem.people.values[named], len(pieces))
        totals, split = sums_by(places, people, len(kind.names)), np.bincount(places)[places] > 1
        found = [
            (
                report.words.places[kind.name],
                kind.names[place],
                plan.names[district],
                unscaled(held, problem.people.scale),
                held / int(totals[place]) if totals[place] else None,
            )
            for place, district, held in zip(
                *(values[split].tolist() for values in (places, districts, people)), strict=True
            )
        ]
        rows += [found[at] for at in natural_order([f"{row[1]}\0{row[2]}" for row in found])]
    titles = ["Kind", "Place", report.words.district.capitalize(), movers_title(report), "Share of the place"]
    forms: list[Callable[[Any], str]] = [str, shorten, shorten, amount, "{:.1%}".format]
    return [
        Column(title, [row[at] for row in rows], form)
        for at, (title, form) in enumerate(zip(titles, forms, strict=True))
    ]


def unit_columns(report: Report) -> list[Column]:
    """Return each unit's district in each plan, its earlier one, and its people unless those are hidden.

    The first two have the headings of a plan's file, so that a workbook can be read as a plan.
    """
    checked = report.checked

    def districts(title: str, plan: Plan) -> Column:
        names = [*plan.names, None]
        return Column(title, [names[label] for label in plan.labels.tolist()], str)

    columns = [
        Column(checked.region.id_column, list(checked.region.ids), str),
        districts("District", checked.plan),
        *(districts(title, one.checked.plan) for title, one in report.proposals[1:]),
    ]
    if report.earlier:
        columns.append(districts("Earlier", report.earlier.plan))
        columns.append(Column("Moved", yes_or_no(report.earlier.moved.tolist()), str))
    if not report.presentation.hide_units:
        people = checked.problem.people
        columns.append(
            Column(
                movers_title(report),
                [unscaled(held, people.scale) for held in people.values.tolist()],
                amount,
            )
        )
    return columns
