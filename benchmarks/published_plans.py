"""Balanced districts beside published plans, from scratch under the rules that each of those keeps."""

import argparse
import json
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from measure import EVENWARD, heading, require_agreement, row, run
from regions import Case, real

COLUMNS = ["--population", "TOTAL_POP", "--keep-together", "GEOID:5"]


def rule_flags(case: Case, rules: dict[str, object]) -> list[object]:
    """The case's own, and those of its `rules` in cases.json."""
    words = [word for name, value in rules.items() for word in (f"--{name.replace('_', '-')}", value)]
    return [*case.flags, *COLUMNS, *words]


def solved(
    case: Case,
    flags: list[object],
    unrefereed: list[object],
    referee: Path | None,
    require: Callable[[Path], None] | None = None,
) -> Any:
    """The referee is given only the `flags`. `require` is a further check of the plan's file."""
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder, "plan.csv")
        facts = run(*EVENWARD, "solve", case.table, *flags, *unrefereed, "-o", plan).facts
        [plan, *_] = sorted(Path(folder).iterdir())  # Several plans are numbered.
        if require:
            require(plan)
        if referee:
            require_agreement(referee, case.table, plan, flags, facts)
    return facts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with precincts/, and rivals/ with its cases.json")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--states", nargs="+", help="default: all in cases.json")
    parser.add_argument("--referee", type=Path, help="a script that must accept every plan")
    options = parser.parse_args()
    cases = json.loads((options.data / "rivals/cases.json").read_text())
    heading(
        "State",
        "Districts",
        "Published",
        "evenward, by seed",
        "Bound",
        "Cut edges: theirs",
        "Ours",
        "Cover over theirs",
    )
    for state in options.states or cases:
        case, rules = real(options.data, f"precincts/{state}"), cases[state]["rules"]
        flags = rule_flags(case, rules)
        theirs = run(*EVENWARD, "check", case.table, options.data / f"rivals/{state}.csv", *flags).facts
        limit = ["--time-limit", options.seconds]
        counts = [
            solved(case, flags, [*limit, "--objective", "count", "--seed", seed], options.referee)
            for seed in range(options.seeds)
        ]
        weight = solved(case, flags, limit, options.referee)
        row(
            [
                state,
                rules["districts"],
                theirs["balanced_districts"],
                ", ".join(str(own["balanced_districts"]) for own in counts),
                counts[0]["count_bound"],
                f"{theirs['cut_edges']:,}",
                ", ".join(f"{own['cut_edges']:,}" for own in counts),
                f"{weight['covered'] / theirs['covered']:.2f}×",
            ]
        )


if __name__ == "__main__":
    main()
