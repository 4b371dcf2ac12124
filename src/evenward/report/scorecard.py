"""The tables that set plans side by side: their rules, their scores, and who wins each election.

Every kind of report shows these.
"""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import cycle
from operator import sub
from statistics import fmean
from typing import TYPE_CHECKING, Any, NamedTuple

from evenward.errors import counted, shorten, some
from evenward.model.objectives import Margin
from evenward.model.vocabulary import Vocabulary, capitalized
from evenward.report.words import natural_order, part_of, result_text
from evenward.verify.findings import Limit

if TYPE_CHECKING:
    from evenward.report.report import Report

Facts = Mapping[str, Any]

_SHAPE_SCORES = {"polsby_popper": "Polsby-Popper", "reock": "Reock", "convex_hull": "convex-hull"}
_LEANINGS: list[tuple[str, str, Callable[[float], str]]] = [
    ("efficiency_gap", "Efficiency gap", "{:.1%}".format),
    ("mean_median", "Mean-median difference", "{:.1%}".format),
    ("partisan_bias", "Partisan bias", "{:.1%}".format),
    ("declination", "Declination", "{:.1f} degrees".format),
]


class Row(NamedTuple):
    """One rule or measure, with a value for each plan. `kept` is empty for a measure."""

    title: str
    values: list[str]
    kept: Sequence[bool] = ()
    note: str = ""


class Table(NamedTuple):
    """Rows under the plans' titles. The rows' notes have the heading `noted`."""

    title: str
    plans: list[str]
    rows: list[Row]
    noted: str = ""

    @property
    def has_notes(self) -> bool:
        return any(row.note for row in self.rows)


def rules_table(report: "Report") -> Table:
    """Return the rules, each with its limit and whether each plan keeps it."""
    rows = [
        Row(
            limits[0].rule,
            [limit.value for limit in limits],
            [limit.kept for limit in limits],
            limits[0].limit,
        )
        for limits in _side_by_side(report)
        if limits[0].is_a_rule
    ]
    return Table("Rule", [title for title, _ in report.plans], rows, "Limit")


def measures_table(report: "Report") -> Table:
    """Return what is measured and has no limit. Beside other plans, more that tell them apart follow."""
    rows = [
        Row(limits[0].rule, [limit.value for limit in limits], note=limits[0].limit)
        for limits in _side_by_side(report)
        if not limits[0].is_a_rule
    ]
    if len(report.plans) > 1:
        rows += _rows([_measures(one.facts, report.words) for _, one in report.plans])
    return Table("Measure", [title for title, _ in report.plans], rows, "Counted if")


def _side_by_side(report: "Report") -> list[list[Limit]]:
    """Return each of the first plan's limits with those of the other plans. One that lacks it has a blank."""
    others = [{limit.rule: limit for limit in one.checked.findings.limits} for _, one in report.plans[1:]]
    return [
        [limit, *(theirs.get(limit.rule, Limit(limit.rule, "", "")) for theirs in others)]
        for limit in report.checked.findings.limits
    ]


def score_tables(report: "Report") -> list[Table]:
    """Return a table for each election, and one of the districts' shapes if a whole plan has them."""
    titles, words = [title for title, _ in report.plans], report.words
    tables = [
        Table(
            " against ".join(map(words.column, election["parties"])),
            titles,
            _rows([_election_scores(one.facts["elections"][at], words) for _, one in report.plans]),
        )
        for at, election in enumerate(report.facts["elections"] or ())
    ]
    shapes = _rows([_shape_scores(one.facts) for _, one in report.plans])
    return tables + ([Table("Compactness, from 0 to 1", titles, shapes)] if shapes else [])


def all_tables(report: "Report") -> list[Table]:
    return [
        table for table in (rules_table(report), measures_table(report), *score_tables(report)) if table.rows
    ]


def _rows(by_plan: Sequence[Mapping[str, str]]) -> list[Row]:
    titles = dict.fromkeys(title for texts in by_plan for title in texts)
    return [Row(title, [texts.get(title, "") for texts in by_plan]) for title in titles]


def _measures(facts: Facts, words: Vocabulary) -> dict[str, str]:
    texts, rows = {}, facts.get("by_district", ())
    balanced = f"{words.balanced} {words.district}"
    if "also_balance" in facts["rules"]:
        texts[f"{balanced.capitalize()}s, by all of them"] = f"{facts['balanced_districts']:,}"
    if facts["covered"] is not None:
        texts[capitalized(f"{words.weight} in {balanced}s")] = part_of(facts["covered"], facts["total"])
    if any(row["name"] == Margin.name for row in facts["objectives"]) and (widest := widest_result(facts)):
        texts[f"Least even {balanced}"] = widest[1]
    if facts["larger_in"] and not facts["elections"]:
        groups = " / ".join(map(words.column, facts["larger_in"]))
        texts[f"Larger in: {groups}"] = " / ".join(f"{count:,}" for count in facts["larger_in"].values())
    sought = "sites" in facts["rules"] or any(row["name"] == "dissimilarity" for row in facts["objectives"])
    if sought and facts["dissimilarity"] is not None:
        texts["Dissimilarity"] = f"{facts['dissimilarity']:.4f}"
    if (shapes := [score for row in rows if (score := row.get("polsby_popper"))]) and "reock" not in rows[0]:
        texts["Mean Polsby-Popper score"] = f"{fmean(shapes):.3f}"
    differences = facts.get("differences") or ()
    for number, share in enumerate(differences if len(differences) > 1 else (), 1):
        texts[f"Differs from plan {number} by"] = f"{share:.1%}" if share else ""
    return texts


def _election_scores(election: Facts, words: Vocabulary) -> dict[str, str]:
    if election["vote_share"] is None:
        return {}
    texts = {
        "Share of the vote": result_text([election["vote_share"], 1 - election["vote_share"]]),
        "Seats": f"{election['seats']:,} to {election['other_seats']:,}",
        "Expected seats": f"{election['expected_seats']:,.1f} to {election['other_expected_seats']:,.1f}",
    }
    for key, title, form in _LEANINGS:
        party = "neither" if election["favours"][key] is None else words.column(election["favours"][key])
        texts[title] = (
            "none for so few clear wins"
            if election[key] is None
            else f"{form(abs(election[key]))}, favours {party}"
        )
    return texts


def _shape_scores(facts: Facts) -> dict[str, str]:
    rows = [row for row in facts.get("by_district", ()) if row.get("reock") and row["polsby_popper"]]
    return {
        f"Mean {name} score": f"{fmean(scores):.3f} (least {min(scores):.3f})"
        for key, name in _SHAPE_SCORES.items()
        if (scores := [row[key] for row in rows])
    }


def widest_result(facts: Facts) -> tuple[object, str] | None:
    """Return the balanced district that is nearest to the edge of the band, and its result there."""
    rows = [row for row in facts.get("by_district", ()) if row["balanced"] and "margin" in row]
    if not rows:
        return None
    row = min(rows, key=lambda row: row["margin"])
    elections = [list(shares.values()) for shares in (row["shares"], *row.get("also_shares", ()))]
    held = [shares for shares in elections if None not in shares]
    least = [float(Fraction(share)) for share in facts["rules"]["min_share"].split(",")]
    shares = min(held, key=lambda shares: min(map(sub, shares, cycle(least))))
    return row["district"], result_text(shares, row["margin"])


def winner_lines(facts: Facts, words: Vocabulary) -> list[str]:
    """Say who wins each election. Without one, say where each of two groups is the larger."""
    districts = facts["districts"]
    if facts["larger_in"] and not facts["elections"]:
        (first, firsts), (second, seconds) = facts["larger_in"].items()
        return [
            f"{words.column(first)} is the larger in {counted(firsts, words.district)}, and "
            f"{words.column(second)} in "
            f"{seconds:,}{_neither(districts - firsts - seconds, 'tied or empty')}."
        ]
    return [
        f"{election['seats']:,} of {counted(districts, 'seat')} go{'es' * (election['seats'] == 1)} to "
        f"{first}, on "
        f"{election['vote_share']:.1%} of the vote, and {election['other_seats']:,} to {second}"
        f"{_neither(districts - election['seats'] - election['other_seats'], 'tied or without votes')}."
        for election in facts["elections"] or ()
        if election["vote_share"] is not None
        for first, second in [map(words.column, election["parties"])]
    ]


def _neither(districts: int, how: str) -> str:
    return f"; {districts:,} {'is' if districts == 1 else 'are'} {how}" if districts else ""


def split_places(facts: Facts, words: Vocabulary) -> dict[str, list[str]]:
    """Return, under a heading for each kind of place, the split ones with their districts."""
    listed: dict[str, list[str]] = {}
    rows = facts["split_places"] or []
    for row in map(rows.__getitem__, natural_order([row["place"] for row in rows])):
        districts = [row["districts"][at] for at in natural_order(row["districts"])]
        heading = capitalized(f"{words.places[row['kind']]} splits")
        listed.setdefault(heading, []).append(f"{shorten(row['place'])} ({some(districts, len(districts))})")
    return listed
