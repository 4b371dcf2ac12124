"""The few lines that `solve` and `check` print."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from textwrap import fill
from typing import Any

from evenward.errors import counted, shorten
from evenward.model.numbers import percent
from evenward.model.objectives import OBJECTIVES, Count, Weight
from evenward.report import whole_plan
from evenward.report.checked_plan import CheckedPlan
from evenward.report.comparison import moved_line
from evenward.report.districts import Column, readers_table
from evenward.report.scorecard import Table, rules_table, score_tables, split_places, winner_lines
from evenward.report.words import amount, gap_text, part_of
from evenward.report.zones import sentences
from evenward.report.zones.tables import printed_columns, transfer_columns
from evenward.report.zones.zoning import Zoning, zoning_of

_MOST_FAULTS, _FIRST_FAULTS = 20, 2
_MOST_DISTRICTS, _MOST_TRANSFERS, _MOST_PLACES = 200, 20, 30
_ENDINGS = {
    "optimal": "proven optimal for {}",
    "gap": "reached the gap asked for",
    "time-limit": "stopped by the time limit",
    "interrupted": "interrupted",
    "finished": "ran to its end",
}


def solve_summary(facts: Mapping[str, Any], checked: CheckedPlan) -> str:
    problem, zoning = checked.problem, zoning_of(checked)
    lines = [*_answer(facts, zoning), "", *_tables(facts), *details(facts, zoning), search_line(facts)]
    if zoning and (note := sentences.capacity_note(zoning)):
        lines.append(f"Note         {note}")
    if facts["hurried"]:
        lines.append("Note         the search had no time to improve on its first plan; raise --time-limit")
    if facts["guarantee"] is not None:
        lines.append(f"Guarantee    the optimum is at most {facts['guarantee']:.5g} times this cover")
    limited = problem.radius or problem.districts or problem.max_units or problem.max_population
    if facts["districts"] and not limited:
        lines.append(
            "Note         connected districts can be huge; --max-population, --max-units and "
            "--radius limit them"
        )
    return "\n".join(lines + _split_lines(facts) + _district_lines(facts, checked, zoning))


def several_line(facts: Mapping[str, Any]) -> str:
    """Return what was found, if several plans were asked for."""
    if not facts.get("alternatives"):
        return shortfall_line(facts)
    ranking = ", then ".join(OBJECTIVES[row["name"]].title.lower() for row in facts["objectives"])
    least = percent(Fraction(facts["min_difference"]))
    return (
        f"The {1 + len(facts['alternatives']):,} plans are ranked by {ranking}, and any two differ by at "
        f"least {least} of the people. {shortfall_line(facts)}"
    ).rstrip()


def shortfall_line(facts: Mapping[str, Any]) -> str:
    """Return a sentence if fewer plans were found than were asked for."""
    if facts.get("alternatives") is None or (found := 1 + len(facts["alternatives"])) == facts["plans"]:
        return ""
    least, most = Fraction(facts["min_difference"]), 1 - Fraction(1, facts["districts"])
    cause = f"no other that differs by {percent(least)} turned up. A smaller difference or more time may help"
    if least > most:
        cause = f"two plans of {counted(facts['districts'], 'district')} differ by at most {percent(most)}"
    return f"Only {found:,} of the {facts['plans']:,} plans {'was' if found == 1 else 'were'} found: {cause}."


def search_line(facts: Mapping[str, Any]) -> str:
    ending = _ENDINGS[facts["status"]].format(OBJECTIVES[facts["objective"]].title.lower())
    return f"Search       {facts['method']}, {ending}, {facts['seconds']:.1f} s"


def check_summary(facts: Mapping[str, Any], checked: CheckedPlan) -> str:
    faults, zoning = facts["faults"], zoning_of(checked)
    lines = [f"Not valid: {counted(len(faults), 'fault')}." if faults else "Valid."]
    if zoning and (note := sentences.capacity_note(zoning)):
        lines[0] += f" Note: {note}."
    lines += [f"  {fault}" for fault in faults[:_MOST_FAULTS]]
    if len(faults) > _MOST_FAULTS:
        lines.append(f"  ... and {len(faults) - _MOST_FAULTS:,} more; --json lists them all.")
    lines += [*_answer(facts, zoning), "", *_tables(facts), *details(facts, zoning)]
    return "\n".join(lines + _split_lines(facts) + _district_lines(facts, checked, zoning))


def headline(facts: Mapping[str, Any], zoning: Zoning | None) -> str:
    return "Plan 1: " * bool(facts.get("alternatives")) + _first_answer(facts, zoning)


def _first_answer(facts: Mapping[str, Any], zoning: Zoning | None) -> str:
    if zoning:
        return sentences.headline(zoning, facts)
    if not _is_whole(facts):
        return _weight_line(facts)
    if row := whole_plan.first_objective(facts):
        return whole_plan.objective_line(facts, row)
    return (
        whole_plan.count_line(facts) if _has_balance(facts) else f"{counted(facts['districts'], 'district')}."
    )


def verdict(facts: Mapping[str, Any], zoning: Zoning | None) -> str:
    """Return the line under the headline: the bound of a result, or whether a checked plan is valid.

    The headline of zones has the bound already.
    """
    if zoning:
        note = sentences.capacity_note(zoning)
        return f"{_validity(facts)} Note: {note}." if note else _validity(facts)
    if "status" in facts:
        return bound_line(facts) or _validity(facts)
    return _validity(facts) if facts["faults"] else f"{_validity(facts)} {bound_line(facts)}".rstrip()


def _validity(facts: Mapping[str, Any]) -> str:
    if faults := facts.get("faults"):
        more = f" And {len(faults) - _FIRST_FAULTS:,} more." if len(faults) > _FIRST_FAULTS else ""
        return f"The plan is not valid. {' '.join(faults[:_FIRST_FAULTS])}{more}"
    return "The plan keeps the rules."


def bound_line(facts: Mapping[str, Any]) -> str:
    """Return what is proven of the headline, which may be nothing."""
    if not _is_whole(facts):
        return _weight_bound_line(facts) if "status" in facts else ""
    if row := whole_plan.first_objective(facts):
        return whole_plan.objective_bound_line(row)
    return whole_plan.count_bound_line(facts)


def _has_balance(facts: Mapping[str, Any]) -> bool:
    return facts["covered"] is not None


def _is_whole(facts: Mapping[str, Any]) -> bool:
    return "districts" in facts["rules"]


def _answer(facts: Mapping[str, Any], zoning: Zoning | None) -> list[str]:
    """Return the lines that give the answer.

    A whole plan's headline and its bound come first; then the weight, and its bound if that was the
    objective.
    """
    lines = []
    if zoning:
        lines += [headline(facts, zoning), *sentences.other_answers(zoning, facts)]
        lines += sentences.trip_changes(zoning, facts)
    elif _is_whole(facts):
        lines.append(f"{headline(facts, None)} {'' if facts.get('faults') else bound_line(facts)}".rstrip())
        if whole_plan.first_objective(facts) and _has_balance(facts):
            lines.append(whole_plan.count_line(facts))
    lines += [_weight_line(facts)] if _has_balance(facts) else []
    lines += [_weight_bound_line(facts)] if facts.get("objective") == "weight" else []
    lines += [*winner_lines(facts), several_line(facts), moved_line(facts) if facts.get("compared") else ""]
    return list(filter(None, lines))


def _weight_line(facts: Mapping[str, Any]) -> str:
    return (
        f"{part_of(facts['covered'], facts['total'])} of the weight lies in balanced districts: "
        f"{amount(facts['covered'])} of {amount(facts['total'])}."
    )


def _weight_bound_line(facts: Mapping[str, Any]) -> str:
    if whole_plan.is_trivial(facts, Weight.name, facts["upper_bound"]):
        return ""
    if facts["status"] == "optimal":
        return "No plan covers more."
    return (
        f"No plan covers more than {amount(facts['upper_bound'])} "
        f"({part_of(facts['upper_bound'], facts['total'])}), so this one is within "
        f"{gap_text(facts['gap'])} of the best."
    )


def _split_lines(facts: Mapping[str, Any]) -> list[str]:
    lines = []
    for kind, places in split_places(facts).items():
        rest = len(places) - _MOST_PLACES
        listed = "; ".join(place.replace(" ", "\0") for place in places[:_MOST_PLACES])
        listed += f"; and {rest:,} more, which --json lists" * (rest > 0)
        text = f"Split        {kind}, with their districts: {listed}"
        lines.append(fill(text, 110, subsequent_indent=" " * 13, break_on_hyphens=False).replace("\0", " "))
    return lines


def _district_lines(facts: Mapping[str, Any], checked: CheckedPlan, zoning: Zoning | None) -> list[str]:
    """Return a table of the districts, if there are few enough to read; and for zones, of the transfers."""
    rows = facts.get("by_district")
    if not rows:
        return []
    if len(rows) > _MOST_DISTRICTS:
        lines = ["--json or --district-table FILE gives each district's counts and shares."]
    elif zoning:
        lines = [line.rstrip() for line in aligned(printed_columns(zoning), names=1)]
    else:
        lines = aligned(readers_table(checked, facts.get("changes"))[:-1])
    if zoning and facts["transfers"]:
        lines += ["", *aligned(transfer_columns(zoning, facts), names=2)[: 1 + _MOST_TRANSFERS]]
        if (rest := len(facts["transfers"]) - _MOST_TRANSFERS) > 0:
            lines.append(f"... and {rest:,} more; --json or an .html page lists them all.")
    return ["", *["Plan 1"] * bool(facts.get("alternatives")), *lines]


def aligned(columns: Sequence[Column], names: int = 0) -> list[str]:
    """Return a table's lines. So many columns of `names` come first, and are set to the left."""
    padded = []
    for at, column in enumerate(columns):
        texts = [shorten(column.title), *map(column.text, column.values)]
        width = max(map(len, texts))
        padded.append([text.ljust(width) if at < names else text.rjust(width) for text in texts])
    return ["  ".join(line) for line in zip(*padded, strict=True)]


def _tables(facts: Mapping[str, Any]) -> list[str]:
    return [line for table in (rules_table(facts), *score_tables(facts)) for line in (*_lines_of(table), "")]


def _lines_of(table: Table) -> list[str]:
    def column(at: int) -> list[str]:
        """Return a plan's lines. A broken limit is marked, and the other values stay in line."""
        mark = "" if all(row.kept[at] for row in table.rows) else " BROKEN"
        texts = [table.plans[at], *(row.values[at] for row in table.rows)]
        marks = [" " * len(mark), *(" " * len(mark) if row.kept[at] else mark for row in table.rows)]
        align = str.rjust if table.has_limits else str.ljust
        return [align(text, max(map(len, texts))) + suffix for text, suffix in zip(texts, marks, strict=True)]

    titles = [table.title, *(row.title for row in table.rows)]
    columns = [
        [title.ljust(max(map(len, titles))) for title in titles],
        *map(column, range(len(table.plans))),
    ]
    limits = ["Limit" * table.has_limits, *(row.limit for row in table.rows)]
    return ["  ".join(line).rstrip() for line in zip(*columns, limits, strict=True)]


def details(facts: Mapping[str, Any], zoning: Zoning | None) -> list[str]:
    lines = [f"Region       {counted(facts['units'], 'unit')}, {counted(facts['edges'], 'edge')}"]
    if _is_whole(facts):
        lines += [*([] if zoning else whole_plan.ranking_lines(facts)), *whole_plan.details(facts)]
    claims = [
        sentences.better_than(zoning, name, bound) if zoning else whole_plan.better_than(name, bound)
        for name, bound in whole_plan.certified_bounds(facts).items()
    ]
    if not whole_plan.is_trivial(facts, Count.name, facts["count_bound"]):
        claims.append(f"has more than {facts['count_bound']:,} balanced")
    if not whole_plan.is_trivial(facts, Weight.name, facts["certified_bound"]):
        claims.append(f"covers more than {amount(facts['certified_bound'])}")
    return lines + ([f"Certificate  proves that no plan {', or '.join(claims)}"] if claims else [])
