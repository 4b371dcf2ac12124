"""What a summary says of a whole plan, beyond what it says of any."""

from collections.abc import Mapping
from fractions import Fraction
from statistics import fmean
from typing import Any

from evenward.errors import counted, shorten
from evenward.model.objectives import (
    OBJECTIVES,
    Count,
    FewestPieces,
    LeastDissimilarity,
    LeastMoved,
    LeastTravel,
    Weight,
)
from evenward.report.scorecard import widest_result

#: A district that clears its line by less than this would be lost to the smallest swing.
_NARROW = 0.005
_OF_BALANCE = (Weight.name, Count.name)
_BETTER_THAN = {
    LeastMoved.name: "moves less than {} of the people",
    LeastTravel.name: "has a mean travel under {}",
    LeastDissimilarity.name: "has a dissimilarity under {}",
    FewestPieces.name: "has fewer than {}",
}


def count_line(facts: Mapping[str, Any]) -> str:
    balanced, districts = facts["balanced_districts"], counted(facts["districts"], "district")
    return f"{balanced:,} of {districts} {'is' if 1 in (balanced, facts['districts']) else 'are'} balanced."


def is_trivial(facts: Mapping[str, Any], name: str, bound: float | None) -> bool:
    """Return whether a bound on this objective says nothing, as that 8 districts have at most 8 balanced."""
    plain = {Count.name: facts["rules"].get("districts"), Weight.name: facts["total"]}.get(name, 0)
    return bound is None or (bound >= plain if OBJECTIVES[name].maximized and plain else bound == plain)


def count_bound_line(facts: Mapping[str, Any]) -> str:
    if is_trivial(facts, Count.name, facts["count_bound"]):
        return ""
    if facts["count_bound"] == facts["balanced_districts"]:
        return "No plan under these rules has more."
    return f"No plan under these rules has more than {facts['count_bound']:,}."


def first_objective(facts: Mapping[str, Any]) -> Mapping[str, Any] | None:
    """Return the first objective's row, unless it is one of balance, which has sentences of its own."""
    rows = facts["objectives"]
    return rows[0] if rows and rows[0]["name"] not in _OF_BALANCE else None


def objective_line(facts: Mapping[str, Any], row: Mapping[str, Any]) -> str:
    return f"{counted(facts['districts'], 'district')}, with {OBJECTIVES[row['name']].shown(row['value'])}."


def objective_bound_line(row: Mapping[str, Any]) -> str:
    if row["bound"] is None or row["bound"] == 0 != row["value"]:
        return ""
    if row["bound"] == row["value"]:
        return f"No plan under these rules does better in {OBJECTIVES[row['name']].title.lower()}."
    return f"No plan under these rules does better than {OBJECTIVES[row['name']].shown_bound(row['bound'])}."


def certified_bounds(facts: Mapping[str, Any]) -> dict[str, float]:
    """Return the lower bounds that the certificate proves. One of 0 says nothing."""
    rows = facts["certified"]
    return {row["name"]: row["bound"] for row in rows if row["name"] in _BETTER_THAN and row["bound"]}


def better_than(name: str, bound: float) -> str:
    """Return what no plan does, given one of the `certified_bounds`."""
    return _BETTER_THAN[name].format(OBJECTIVES[name].shown_bound(bound))


def ranking_lines(facts: Mapping[str, Any]) -> list[str]:
    """Return a line for each objective, in order, if there are several."""
    lines = []
    for at, row in enumerate(facts["objectives"] if len(facts["objectives"]) > 1 else (), 1):
        objective = OBJECTIVES[row["name"]]
        trivial = is_trivial(facts, row["name"], row["bound"])
        bound = "" if trivial else f"; at best {objective.shown_bound(row['bound'])}"
        lines.append(f"Objective {at}  {objective.shown(row['value'])}{bound}")
    return lines


def details(facts: Mapping[str, Any]) -> list[str]:
    balanced, others = (
        [row for row in facts["by_district"] if row["balanced"] is kind] for kind in (True, False)
    )
    kinds = {"the balanced districts": balanced, "the others" if balanced else "the districts": others}
    means = {name: fmean(row["deviation"] for row in rows) for name, rows in kinds.items() if rows}
    deviations = ", ".join(f"{mean:+z.2%} on average in {name}" for name, mean in means.items())
    lines = [f"Deviation    {deviations}"] if means and "tolerance" in facts["rules"] else []
    if facts["spread"] is not None and (
        excesses := [row["deviation_in_people"] for row in facts["by_district"]]
    ):
        lines = [f"Deviation    from {min(excesses):+,.2f} to {max(excesses):+,.2f} people, around the mean"]
    if widest := widest_result(facts):
        narrow = sum(row["margin"] < _NARROW for row in balanced)
        close = f"; {narrow:,} {'is' if narrow == 1 else 'are'} within half a point of the limit" * bool(
            narrow
        )
        lines.append(
            f"Results      the least even balanced district is {shorten(widest[0])}, at {widest[1]}{close}"
        )
    tolerance = Fraction(facts["rules"].get("tolerance", 1))
    if facts.get("objective") == "weight" and balanced and others:
        high, low = means.values()
        if high - low > tolerance / 2:
            lines.append(
                "Note         the weight objective gains by overfilling the balanced districts and\n"
                "             underfilling the others, and did so here; --objective count has no such motive"
            )
    return lines
