"""The tables that set plans side by side: their rules, their scores, and who wins each election.

The summary, the figure and the page all show these.
"""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import cycle
from operator import sub
from statistics import fmean
from typing import Any, NamedTuple

from evenward.errors import counted, shorten, some
from evenward.model.objectives import Margin
from evenward.report.words import part_of, result_text

Facts = Mapping[str, Any]

_SHAPE_SCORES = {"polsby_popper": "Polsby-Popper", "reock": "Reock", "convex_hull": "convex-hull"}
_LEANINGS: list[tuple[str, str, Callable[[float], str]]] = [
    ("efficiency_gap", "Efficiency gap", "{:.1%}".format),
    ("mean_median", "Mean-median difference", "{:.1%}".format),
    ("partisan_bias", "Partisan bias", "{:.1%}".format),
    ("declination", "Declination", "{:.1f} degrees".format),
]


class Row(NamedTuple):
    """One measure, with a value for each plan, and whether that keeps the `limit`."""

    title: str
    values: list[str]
    kept: list[bool]
    limit: str = ""


class Table(NamedTuple):
    title: str
    plans: list[str]
    rows: list[Row]

    @property
    def has_limits(self) -> bool:
        return any(row.limit for row in self.rows)


def plans_in(facts: Facts) -> dict[str, Facts]:
    """Return the facts of this plan, its alternatives and any compared plan, by their titles."""
    several = [facts, *(facts.get("alternatives") or ())]
    plans = {
        f"Plan {number}" if len(several) > 1 else "This plan": one for number, one in enumerate(several, 1)
    }
    return plans | ({"Compared": facts["compared"]} if facts.get("compared") else {})


def rules_table(facts: Facts) -> Table:
    """Return the rules. Beside other plans, the measures that tell them apart follow."""
    plans = plans_in(facts)
    by_plan = [{row["rule"]: row for row in one["by_rule"]} for one in plans.values()]
    blank = {"value": "", "kept": True}
    rows = [
        Row(
            rule["rule"],
            [rule["value"], *(rules.get(rule["rule"], blank)["value"] for rules in by_plan[1:])],
            [rule["kept"], *(rules.get(rule["rule"], blank)["kept"] for rules in by_plan[1:])],
            rule["limit"],
        )
        for rule in facts["by_rule"]
    ]
    if len(plans) > 1:
        rows += [row for row in _rows(list(map(_measures, plans.values()))) if row.title not in by_plan[0]]
    return Table("Rule", list(plans), rows)


def score_tables(facts: Facts) -> list[Table]:
    """Return a table for each election, and one of the districts' shapes if a whole plan has them."""
    plans = plans_in(facts)
    tables = [
        Table(
            " against ".join(map(shorten, election["parties"])),
            list(plans),
            _rows([_election_scores(one["elections"][at]) for one in plans.values()]),
        )
        for at, election in enumerate(facts["elections"] or ())
    ]
    shapes = _rows(list(map(_shape_scores, plans.values())))
    return tables + ([Table("Compactness, from 0 to 1", list(plans), shapes)] if shapes else [])


def _rows(by_plan: Sequence[Mapping[str, str]]) -> list[Row]:
    titles = dict.fromkeys(title for texts in by_plan for title in texts)
    return [
        Row(title, [texts.get(title, "") for texts in by_plan], [True] * len(by_plan)) for title in titles
    ]


def _measures(facts: Facts) -> dict[str, str]:
    texts, rows = {}, facts.get("by_district", ())
    if "also_balance" in facts["rules"] or "districts" not in facts["rules"]:
        texts["Balanced districts"] = f"{facts['balanced_districts']:,}"
    if facts["covered"] is not None:
        texts["Weight in balanced districts"] = part_of(facts["covered"], facts["total"])
    if any(row["name"] == Margin.name for row in facts["objectives"]) and (widest := widest_result(facts)):
        texts["Least even balanced district"] = widest[1]
    if facts["larger_in"] and not facts["elections"]:
        groups = " / ".join(map(shorten, facts["larger_in"]))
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


def _election_scores(election: Facts) -> dict[str, str]:
    if election["vote_share"] is None:
        return {}
    texts = {
        "Share of the vote": result_text([election["vote_share"], 1 - election["vote_share"]]),
        "Seats": f"{election['seats']:,} to {election['other_seats']:,}",
        "Expected seats": f"{election['expected_seats']:,.1f} to {election['other_expected_seats']:,.1f}",
    }
    for key, title, form in _LEANINGS:
        party = "neither" if election["favours"][key] is None else shorten(election["favours"][key])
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


def winner_lines(facts: Facts) -> list[str]:
    """Say who wins each election. Without one, say where each of two groups is the larger."""
    districts = facts["districts"]
    if facts["larger_in"] and not facts["elections"]:
        (first, firsts), (second, seconds) = facts["larger_in"].items()
        return [
            f"{shorten(first)} is the larger in {counted(firsts, 'district')}, and {shorten(second)} in "
            f"{seconds:,}{_neither(districts - firsts - seconds, 'tied or empty')}."
        ]
    return [
        f"{shorten(election['parties'][0])} wins {election['seats']:,} of {counted(districts, 'seat')} on "
        f"{election['vote_share']:.1%} of the vote, and {shorten(election['parties'][1])} wins "
        f"{election['other_seats']:,}"
        f"{_neither(districts - election['seats'] - election['other_seats'], 'tied or without votes')}."
        for election in facts["elections"] or ()
        if election["vote_share"] is not None
    ]


def _neither(districts: int, how: str) -> str:
    return f"; {districts:,} {'is' if districts == 1 else 'are'} {how}" if districts else ""


def split_places(facts: Facts) -> dict[str, list[str]]:
    """Return, for each kind of place, the split ones with their districts."""
    listed: dict[str, list[str]] = {}
    for row in facts["split_places"] or ():
        districts = some(row["districts"], len(row["districts"]))
        listed.setdefault(shorten(row["kind"]), []).append(f"{shorten(row['place'])} ({districts})")
    return listed
