"""The proven gap under rules beyond plain stars. Each run stops at its target, or at its time limit."""

import argparse
import tempfile
from pathlib import Path

from measure import EVENWARD, heading, row, run
from regions import VOTES, generated, real

WINDOW = "--population TOTAL_POP --min-population 20000 --max-population 30000"
RUNS = [
    ("MD MA TN IL", VOTES, "45%", "--shape connected", "0.5%"),
    ("PA", "WHITE_VAP,MINORITY_VAP", "40%", "--shape connected", "1.5%"),
    ("MD NC PA", VOTES, "45%", "--radius 2", "2%"),
    ("MD TN IL", VOTES, "45%", "--radius 3 --time-limit 20", "2%"),
    ("MD TN IL", VOTES, "45%", "--radius 5 --time-limit 20", "2%"),
    ("MD TX", "WHITE_VAP,BLACK_VAP,HISPANIC_VAP", "15%", "", "0.1%"),
    ("MD NC", VOTES, "45%", WINDOW, "0.1%"),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, help="a folder with precincts/")
    data = parser.parse_args().data
    with tempfile.TemporaryDirectory() as scratch:
        if data:
            runs = [
                (real(data, f"precincts/{name}", groups, share), rules, target)
                for names, groups, share, rules, target in RUNS
                for name in names.split()
            ]
        else:
            runs = [
                (generated(Path(scratch), 2500), rules, target)
                for _, _, _, rules, target in (RUNS[0], RUNS[2])
            ]
        small = generated(Path(scratch), 400)
        for rules in ("--shape connected", "--radius 2", "--radius 3"):  # Compiles the kernels if need be.
            run(*EVENWARD, "solve", small.table, *small.flags, *rules.split(), "--time-limit", 1)
        heading("Region", "Groups", "Rules", "Target", "Covered", "Gap", "Certified gap", "Seconds")
        for case, rules, target in runs:
            ours = run(*EVENWARD, "solve", case.table, *case.flags, *rules.split(), "--gap", target)
            facts, shown = (
                ours.facts,
                "20,000 to 30,000 people"
                if rules == WINDOW
                else rules.split(" --")[0].removeprefix("--").removeprefix("shape ") or "stars",
            )
            gaps = f"{facts['gap']:.2%}", f"{1 - facts['covered'] / facts['certified_bound']:.2%}"
            groups = f"{len(case.groups.split(','))} at {case.share}"
            row([case.name, groups, shown, target, f"{facts['covered']:,}", *gaps, f"{ours.seconds:.1f}"])


if __name__ == "__main__":
    main()
