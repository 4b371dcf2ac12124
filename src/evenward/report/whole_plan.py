"""What a summary says of a whole plan, beyond what it says of any."""

from collections.abc import Mapping
from fractions import Fraction
from statistics import fmean
from typing import Any

from evenward.errors import counted, shorten
from evenward.model.objectives import (
    OBJECTIVES,
    Count,
    FewestCutEdges,
    FewestPieces,
    LeastDissimilarity,
    LeastMoved,
    LeastTravel,
    Margin,
    Weight,
)
from evenward.model.vocabulary import Vocabulary
from evenward.report.scorecard import widest_result
from evenward.report.words import amount

Facts = Mapping[str, Any]

#: A district that clears its line by less than this would be lost to the smallest swing.
_NARROW = 0.005
_OF_BALANCE = (Weight.name, Count.name)
_BETTER_THAN = {
    Count.name: "has more than {bound}",
    Margin.name: "does better than {bound}",
    LeastMoved.name: "moves less than {bound} of the {people}",
    LeastTravel.name: "has a mean trip under {bound}",
    LeastDissimilarity.name: "has a dissimilarity under {bound}",
    FewestPieces.name: "has fewer than {bound}",
    FewestCutEdges.name: "has fewer than {bound}",
}


def count_line(facts: Facts, words: Vocabulary) -> str:
    balanced, districts = facts["balanced_districts"], counted(facts["districts"], words.district)
    verb = "is" if 1 in (balanced, facts["districts"]) else "are"
    return f"{balanced:,} of {districts} {verb} {words.balanced}."


def is_trivial(facts: Facts, name: str, bound: float | None) -> bool:
    """Return whether a bound on this objective says nothing, as that 8 districts have at most 8 balanced."""
    plain = {Count.name: facts["rules"].get("districts"), Weight.name: facts["total"]}.get(name, 0)
    return bound is None or (bound >= plain if OBJECTIVES[name].maximized and plain else bound == plain)


def count_bound_line(facts: Facts) -> str:
    if is_trivial(facts, Count.name, facts["count_bound"]):
        return ""
    if facts["count_bound"] == facts["balanced_districts"]:
        return "No plan under these rules has more."
    return f"No plan under these rules has more than {facts['count_bound']:,}."


def first_objective(facts: Facts) -> Facts | None:
    """Return the first objective's row, unless it is one of balance, which has sentences of its own."""
    rows = facts["objectives"]
    return rows[0] if rows and rows[0]["name"] not in _OF_BALANCE else None


def objective_line(facts: Facts, row: Facts, words: Vocabulary) -> str:
    value = OBJECTIVES[row["name"]].shown(row["value"], words)
    return f"{counted(facts['districts'], words.district)}, with {value}."


def objective_bound_line(row: Facts, words: Vocabulary) -> str:
    if row["bound"] is None or row["bound"] == 0 != row["value"]:
        return ""
    if row["bound"] == row["value"]:
        return f"No plan under these rules does better in {OBJECTIVES[row['name']].title.lower()}."
    return f"No plan under these rules {better_than(row['name'], row['bound'], words)}."


def better_than(name: str, bound: float, words: Vocabulary) -> str:
    """Return what no plan does, given a bound on this objective."""
    if name == Weight.name:
        return f"covers more than {amount(bound)}"
    return _BETTER_THAN[name].format(bound=OBJECTIVES[name].shown_bound(bound, words), people=words.people)


def ranking_lines(facts: Facts, words: Vocabulary) -> list[tuple[str, str]]:
    """Return a line for each objective, in order, if there are several."""
    lines = []
    for at, row in enumerate(facts["objectives"] if len(facts["objectives"]) > 1 else (), 1):
        objective = OBJECTIVES[row["name"]]
        trivial = is_trivial(facts, row["name"], row["bound"])
        bound = "" if trivial else f"; at best {objective.shown_bound(row['bound'], words)}"
        lines.append((f"Objective {at}", f"{objective.shown(row['value'], words)}{bound}"))
    return lines


def deviation_lines(facts: Facts, words: Vocabulary) -> list[tuple[str, str]]:
    """Return how far the populations are from their ideal, and a note if the objective leaned on that."""
    rows, noun = facts["by_district"], f"{words.district}s"
    balanced, others = ([row for row in rows if row["balanced"] is kind] for kind in (True, False))
    kinds = {f"the {words.balanced} {noun}": balanced, "the others" if balanced else f"the {noun}": others}
    means = {name: fmean(row["deviation"] for row in some) for name, some in kinds.items() if some}
    deviations = ", ".join(f"{mean:+z.2%} on average in {name}" for name, mean in means.items())
    lines = [("Deviation", deviations)] if means and "tolerance" in facts["rules"] else []
    if facts["spread"] is not None and (excesses := [row["deviation_in_people"] for row in rows]):
        span = f"from {min(excesses):+,.2f} to {max(excesses):+,.2f} {words.people}, around the mean"
        lines = [("Deviation", span)]
    if facts.get("objective") == Weight.name and balanced and others:
        high, low = means.values()
        if high - low > Fraction(facts["rules"].get("tolerance", 1)) / 2:
            note = (
                f"the weight objective gains by overfilling the {words.balanced} {noun} and underfilling the "
                "others, and did so here; --objective count has no such motive"
            )
            lines.append(("Note", note))
    return lines


def result_lines(facts: Facts, words: Vocabulary) -> list[tuple[str, str]]:
    if not (widest := widest_result(facts)):
        return []
    narrow = sum(row["margin"] < _NARROW for row in facts["by_district"] if row["balanced"])
    close = f"; {narrow:,} {'is' if narrow == 1 else 'are'} within half a point of the limit" * bool(narrow)
    name, result = widest
    return [
        (
            "Results",
            f"the least even {words.balanced} {words.district} is {shorten(name)}, at {result}{close}",
        )
    ]
