"""The few lines that `solve` and `check` print."""

from collections.abc import Mapping, Sequence
from typing import Any

from evenward.errors import counted, shorten
from evenward.model.objectives import OBJECTIVES
from evenward.report import whole_plan
from evenward.report.checked_plan import CheckedPlan
from evenward.report.comparison import measures, moved_line
from evenward.report.districts import Column, table_columns
from evenward.report.words import amount, gap_text, part_of
from evenward.report.zones import sentences
from evenward.report.zones.tables import printed_columns, transfer_columns
from evenward.report.zones.zoning import Zoning, zoning_of

_MOST_FAULTS, _FIRST_FAULTS = 20, 2
_MOST_DISTRICTS, _MOST_TRANSFERS = 200, 20
_ENDINGS = {
    "optimal": "proven optimal for {}",
    "gap": "reached the gap asked for",
    "time-limit": "stopped by the time limit",
    "interrupted": "interrupted",
    "finished": "ran to its end",
}


def solve_summary(facts: Mapping[str, Any], checked: CheckedPlan) -> str:
    problem, zoning = checked.problem, zoning_of(checked)
    lines = [*_answer(facts, zoning), "", *rule_lines(facts), "", *details(facts, zoning), search_line(facts)]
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
    return "\n".join(lines + _district_lines(facts, zoning))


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
    lines += [*_answer(facts, zoning), "", *rule_lines(facts), "", *details(facts, zoning)]
    return "\n".join(lines + _district_lines(facts, zoning))


def headline(facts: Mapping[str, Any], zoning: Zoning | None) -> str:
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
    return "" if facts["count_bound"] is None else whole_plan.count_bound_line(facts)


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
    return lines + ([moved_line(facts)] if facts.get("compared") else [])


def _weight_line(facts: Mapping[str, Any]) -> str:
    return (
        f"{part_of(facts['covered'], facts['total'])} of the weight lies in balanced districts: "
        f"{amount(facts['covered'])} of {amount(facts['total'])}."
    )


def _weight_bound_line(facts: Mapping[str, Any]) -> str:
    if facts["status"] == "optimal":
        return "No plan covers more."
    return (
        f"No plan covers more than {amount(facts['upper_bound'])} "
        f"({part_of(facts['upper_bound'], facts['total'])}), so this one is within "
        f"{gap_text(facts['gap'])} of the best."
    )


def _district_lines(facts: Mapping[str, Any], zoning: Zoning | None) -> list[str]:
    """Return a table of the districts, if there are few enough to read; and for zones, of the transfers."""
    rows = facts.get("by_district")
    if not rows:
        return []
    if len(rows) > _MOST_DISTRICTS:
        lines = ["--json or --district-table FILE gives each district's counts and shares."]
    elif zoning:
        lines = [line.rstrip() for line in aligned(printed_columns(zoning), names=1)]
    else:
        lines = aligned(table_columns(rows, facts.get("changes"))[:-1])
    if zoning and facts["transfers"]:
        lines += ["", *aligned(transfer_columns(zoning, facts), names=2)[: 1 + _MOST_TRANSFERS]]
        if (rest := len(facts["transfers"]) - _MOST_TRANSFERS) > 0:
            lines.append(f"... and {rest:,} more; --json or an .html page lists them all.")
    return ["", *lines]


def aligned(columns: Sequence[Column], names: int = 0) -> list[str]:
    """Return a table's lines. So many columns of `names` come first, and are set to the left."""
    padded = []
    for at, column in enumerate(columns):
        texts = [shorten(column.title), *map(column.text, column.values)]
        width = max(map(len, texts))
        padded.append([text.ljust(width) if at < names else text.rjust(width) for text in texts])
    return ["  ".join(line) for line in zip(*padded, strict=True)]


def rule_lines(facts: Mapping[str, Any]) -> list[str]:
    rows = measures(facts)

    def column(title: str, key: str, kept: str) -> list[str]:
        """Return a column's lines. A broken limit is marked, and the other values stay in line."""
        mark = "" if all(row[kept] for row in rows) else " BROKEN"
        texts = [title, *(row[key] for row in rows)]
        marks = [" " * len(mark), *(" " * len(mark) if row[kept] else mark for row in rows)]
        return [text.rjust(max(map(len, texts))) + suffix for text, suffix in zip(texts, marks, strict=True)]

    rules = ["Rule", *(row["rule"] for row in rows)]
    columns = [[rule.ljust(max(map(len, rules))) for rule in rules], column("This plan", "value", "kept")]
    columns += [column("Compared", "other", "other_kept")] if facts.get("compared") else []
    return [
        "  ".join(line).rstrip()
        for line in zip(*columns, ["Limit", *(row["limit"] for row in rows)], strict=True)
    ]


def details(facts: Mapping[str, Any], zoning: Zoning | None) -> list[str]:
    lines = [f"Region       {counted(facts['units'], 'unit')}, {counted(facts['edges'], 'edge')}"]
    if _is_whole(facts):
        lines += [*([] if zoning else whole_plan.ranking_lines(facts)), *whole_plan.details(facts)]
    claims = [
        sentences.better_than(zoning, name, bound) if zoning else whole_plan.better_than(name, bound)
        for name, bound in whole_plan.certified_bounds(facts).items()
    ]
    if facts["certified_bound"] is not None:
        claims += [f"has more than {facts['count_bound']:,} balanced"] if _is_whole(facts) else []
        claims.append(f"covers more than {amount(facts['certified_bound'])}")
    return lines + ([f"Certificate  proves that no plan {', or '.join(claims)}"] if claims else [])
