"""What limits on fairness, the objective `margin` and several plans give, under published plans' rules."""

import argparse
import json
from math import ceil
from pathlib import Path
from typing import Any

from measure import EVENWARD, heading, row, run
from published_plans import rule_flags, solved
from regions import VOTES, Case, real

ELECTION = ["--election", VOTES]
SCORES = ("efficiency_gap", "mean_median")


def limits(case: Case, flags: list[object], options: Any, state: str) -> list[object]:
    """Solve with the published plan's own efficiency gap and mean-median as limits, rounded up to 0.001%."""
    theirs = run(
        *EVENWARD, "check", case.table, options.data / f"rivals/{state}.csv", *flags, *ELECTION
    ).facts
    gap, skew = (ceil(1e5 * abs(theirs["elections"][0][score])) / 1e5 for score in SCORES)
    caps = [*ELECTION, "--max-efficiency-gap", f"{gap:.5f}", "--max-mean-median", f"{skew:.5f}"]
    counts = [facts["balanced_districts"] for facts in by_seed(case, flags, options, "count", *caps)]
    return [f"{gap:.2%}", f"{skew:.2%}", theirs["balanced_districts"], ", ".join(map(str, counts))]


def margins(case: Case, flags: list[object], options: Any, state: str) -> list[object]:
    def shown(facts: Any) -> str:
        least = min(district["margin"] for district in facts["by_district"] if district["balanced"])
        return f"{facts['balanced_districts']} by {100 * least:.2f}"

    return [", ".join(map(shown, by_seed(case, flags, options, aim))) for aim in ("count", "count,margin")]


def several(case: Case, flags: list[object], options: Any, state: str) -> list[object]:
    single = [facts["balanced_districts"] for facts in by_seed(case, flags, options, "count")]
    found = by_seed(case, flags, options, "count", "--plans", 3, "--min-difference", "20%")
    sets = [[facts, *facts["alternatives"]] for facts in found]
    counts = [" / ".join(str(plan["balanced_districts"]) for plan in plans) for plans in sets]
    least = min(share for plans in sets for plan in plans for share in plan["differences"] if share)
    return [", ".join(map(str, single)), ", ".join(counts), f"{least:.1%}"]


def by_seed(case: Case, flags: list[object], options: Any, objective: str, *more: object) -> list[Any]:
    words = ["--time-limit", options.seconds, "--objective", objective, *more]
    return [solved(case, flags, [*words, "--seed", seed], options.referee) for seed in range(options.seeds)]


QUESTIONS = {
    "limits": (limits, ["Efficiency gap", "Mean-median", "Published", "evenward, by seed"]),
    "margin": (margins, ["`count`, by seed", "`count,margin`, by seed"]),
    "plans": (several, ["One plan, by seed", "Three plans, by seed", "Least difference"]),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with precincts/, and rivals/ with its cases.json")
    parser.add_argument("question", choices=QUESTIONS)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--states", nargs="+", help="default: all in cases.json")
    parser.add_argument("--referee", type=Path, help="a script that must accept every plan")
    options = parser.parse_args()
    cases = json.loads((options.data / "rivals/cases.json").read_text())
    answer, titles = QUESTIONS[options.question]
    heading("State", *titles)
    for state in options.states or cases:
        case = real(options.data, f"precincts/{state}")
        row([state, *answer(case, rule_flags(case, cases[state]["rules"]), options, state)])


if __name__ == "__main__":
    main()
