"""A sweep as a table."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any

from evenward.errors import shorten
from evenward.model.numbers import four_digits, percent
from evenward.model.objectives import (
    OBJECTIVES,
    Count,
    LeastDissimilarity,
    LeastMoved,
    LeastTravel,
    Margin,
    Weight,
)
from evenward.report.districts import Column
from evenward.report.whole_plan import is_trivial
from evenward.report.words import amount, gap_text

_SHARES = (
    "tolerance",
    "max_moved",
    "min_load",
    "max_load",
    "max_travel_increase",
    "max_efficiency_gap",
    "max_mean_median",
)
_ELECTION_SCORES = {"seats": amount, "efficiency_gap": "{:+.2%}".format, "mean_median": "{:+.2%}".format}
_ZONE_RULES = {"min_load", "max_load", "travel", "max_travel", "max_mean_travel", "max_travel_increase"}
#: The measures of zones: each one's objective, its key in a result, and how it is printed.
MEASURES: dict[str, tuple[str, Callable[[Any], str]]] = {
    LeastMoved.name: ("moved", "{:.2%}".format),
    LeastTravel.name: ("mean_travel", four_digits),
    LeastDissimilarity.name: ("dissimilarity", "{:.4f}".format),
}


def swept_columns(runs: Sequence[dict[str, Any]], swept: Sequence[str]) -> list[Column]:
    def value(run: dict[str, Any], name: str) -> Any:
        rules = {key: run[key] for key in ("seed", "max_moved") if run[key] is not None} | run["rules"]
        if name == "min_share":
            return ":".join(percent(Fraction(share)) for share in rules[name].split(","))
        if name == "c":
            return float(1 / Fraction(rules["min_share"]))
        if name in _SHARES and name in rules:
            return percent(Fraction(rules[name]))
        return rules.get(name, 1 if name == "radius" else None)

    return [
        Column(
            name,
            [value(run, name) for run in runs],
            lambda cell: cell if isinstance(cell, str) else amount(cell),
        )
        for name in swept
    ]


def sweep_columns(runs: Sequence[dict[str, Any]], swept: Sequence[str], *, for_readers: bool) -> list[Column]:
    """Return the table's columns. Readers are spared those of bounds that say nothing."""
    parts = [None if run["covered"] is None else run["covered"] / (run["total"] or 1) for run in runs]

    def fact(key: str, form: Any = amount) -> Column:
        return Column(f"{key}_drawn" if key in swept else key, [run[key] for run in runs], form)

    weight = [fact("covered"), Column("of_total", parts, "{:.1%}".format), fact("upper_bound")]
    count, gap = [fact("districts"), fact("balanced_districts")], fact("gap", gap_text)
    bound = [fact("count_bound")] if any("districts" in run["rules"] for run in runs) else []
    if for_readers:
        weight[2:] = weight[2:] * any(not is_trivial(run, Weight.name, run["upper_bound"]) for run in runs)
        bound *= any(not is_trivial(run, Count.name, run["count_bound"]) for run in runs)
    rest = [
        *_zone_columns(runs),
        *_election_columns(runs),
        fact("cut_edges"),
        fact("status", shorten),
        fact("seconds", "{:.1f}".format),
    ]
    # The gap stands beside the bound that it is measured from.
    if others := [
        at
        for at, row in enumerate(runs[0]["objectives"] if runs else ())
        if row["name"] not in (Weight.name, Count.name)
    ]:
        first, *later = (_objective_columns(runs, at) for at in others)
        if others[0] == 0:
            balance = [*count, *weight[:2]] if "min_share" in runs[0]["rules"] else count[:1]
            columns = [*first, gap, *chain(*later), *balance, *rest]
            return [*swept_columns(runs, swept), *{column.title: column for column in columns}.values()]
        rest = list({column.title: column for column in chain(first, *later, rest)}.values())
    if any(run["objective"] == "count" for run in runs):
        return [*swept_columns(runs, swept), *count, *bound, gap, *weight, *rest]
    return [*swept_columns(runs, swept), *weight, gap, *count, *rest, *bound]


def _objective_columns(runs: Sequence[dict[str, Any]], at: int) -> list[Column]:
    """Return the values of the objective in this place, and its bounds if any is proven."""
    rows = [run["objectives"][at] for run in runs]
    name, bounds = rows[0]["name"], [row["bound"] for row in rows]
    title, form = MEASURES.get(name, (name.replace("-", "_"), _points if name == Margin.name else amount))
    rounded_down = OBJECTIVES[name].shown_bound if name in MEASURES else amount
    met = {row["bound"] for row in rows if row["bound"] == row["value"]}

    def shown(bound: float) -> str:
        """Round a bound down, unless it is a plan's own value."""
        return form(bound) if bound in met else rounded_down(bound)

    proven = [Column(f"{title}_bound", bounds, shown)] * any(bound is not None for bound in bounds)
    return [Column(title, [row["value"] for row in rows], form), *proven]


def _points(margin: float) -> str:
    return f"{100 * margin:.2f} points"


def _zone_columns(runs: Sequence[dict[str, Any]]) -> list[Column]:
    """Return the measures that the runs have, if they are of zones, whichever is the objective."""
    if not any(run["rules"].keys() & _ZONE_RULES or run["objective"] == LeastTravel.name for run in runs):
        return []
    columns = [Column(key, [run[key] for run in runs], form) for key, form in MEASURES.values()]
    return [column for column in columns if any(value is not None for value in column.values)]


def _election_columns(runs: Sequence[dict[str, Any]]) -> list[Column]:
    elections = runs[0]["rules"].get("election", ()) if runs else ()
    return [
        Column(
            key + f"_{party}_{other}" * (len(elections) > 1),
            [run["elections"] and run["elections"][at][key] for run in runs],
            form,
        )
        for at, (party, other) in enumerate(elections)
        for key, form in _ELECTION_SCORES.items()
    ]


def run_names(runs: Sequence[dict[str, Any]], swept: Sequence[str]) -> list[str]:
    """Return each run's settings as part of a file's name, as 'tolerance-1pct_seed-2'.

    If two would be alike, all start with their row's number.
    """
    columns = swept_columns(runs, swept)
    names = [
        "_".join(
            f"{column.title.replace('_', '-')}-{column.text(column.values[row]) or 'none'}"
            for column in columns
        )
        for row in range(len(runs))
    ]
    names = [re.sub(r"[^\w.-]", "-", name.replace("%", "pct").replace(",", "")) for name in names]
    return names if len(set(names)) == len(names) else [f"{row}-{name}" for row, name in enumerate(names, 1)]


def optimal_lines(runs: Sequence[dict[str, Any]]) -> list[str]:
    """Return a line that says what "optimal" means, if a run is."""
    titles = {OBJECTIVES[run["objective"]].title.lower() for run in runs if run["status"] == "optimal"}
    return [
        f'"optimal" is for {title}: no plan under that row\'s rules does better in it.' for title in titles
    ]


def sign_lines(runs: Sequence[dict[str, Any]]) -> list[str]:
    """Return a line that says how to read the columns of any elections."""
    if not (elections := runs[0]["rules"].get("election") if runs else None):
        return []
    party, other = map(shorten, elections[0] if len(elections) == 1 else ("the first party", "the second"))
    return [f"The seats are those of {party}. An efficiency_gap or a mean_median over 0 favours {other}."]
