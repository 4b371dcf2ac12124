"""The few lines that `solve` and `check` print."""

from collections.abc import Mapping
from typing import Any

from evenward.errors import counted
from evenward.model.rules import Rules
from evenward.report.words import amount, gap_text, part_of

_MOST_FAULTS = 20
_ENDINGS = {
    "optimal": "proven optimal",
    "gap": "reached the gap asked for",
    "time-limit": "stopped by the time limit",
    "interrupted": "interrupted",
    "finished": "ran to its end",
}


def solve_summary(facts: Mapping[str, Any], rules: Rules) -> str:
    if facts["status"] == "optimal":
        verdict = "No plan covers more."
    else:
        verdict = (
            f"No plan covers more than {amount(facts['upper_bound'])} "
            f"({part_of(facts['upper_bound'], facts['total'])}), so this one is within "
            f"{gap_text(facts['gap'])} of the best."
        )
    search = f"{facts['method']}, {_ENDINGS[facts['status']]}, {facts['seconds']:.1f} s"
    lines = [headline(facts), verdict, "", *_details(facts, rules), f"Search       {search}"]
    if facts["guarantee"] is not None:
        lines.append(f"Guarantee    the optimum is at most {facts['guarantee']:.5g} times this cover")
    return "\n".join(lines)


def check_summary(facts: Mapping[str, Any], rules: Rules) -> str:
    faults = facts["faults"]
    lines = [f"Not valid: {counted(len(faults), 'fault')}." if faults else "Valid."]
    lines += [f"  {fault}" for fault in faults[:_MOST_FAULTS]]
    if len(faults) > _MOST_FAULTS:
        lines.append(f"  ... and {len(faults) - _MOST_FAULTS:,} more; --json lists them all.")
    return "\n".join([*lines, headline(facts), "", *_details(facts, rules)])


def headline(facts: Mapping[str, Any]) -> str:
    return (
        f"{part_of(facts['covered'], facts['total'])} of the weight lies in balanced districts: "
        f"{amount(facts['covered'])} of {amount(facts['total'])}."
    )


def _details(facts: Mapping[str, Any], rules: Rules) -> list[str]:
    lines = [
        f"Region       {counted(facts['units'], 'unit')}, {counted(facts['edges'], 'edge')}",
        f"Rules        {rules.describe()}",
        f"Plan         {counted(facts['districts'], 'district')}, {facts['balanced_districts']:,} balanced, "
        f"{counted(facts['cut_edges'], 'cut edge')}",
    ]
    if facts["certified_bound"] is not None:
        lines.append(f"Certificate  proves that no plan covers more than {amount(facts['certified_bound'])}")
    return lines
