"""Whole-command time to a proven gap of 0.1%, beside the assignment MILP."""

import argparse
import tempfile
from pathlib import Path
from statistics import geometric_mean

from measure import EVENWARD, heading, median_run, row, run, script
from regions import generated, star_cases


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, help="a folder with precincts/ and blocks/")
    parser.add_argument("--milp-seconds", type=float, default=600, help="the baseline's time limit")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        cases = star_cases(options.data) if options.data else [generated(folder, n) for n in (400, 900, 1600)]
        if not cases:
            parser.error(f"{options.data} has no precincts/*.csv")
        plan, proof = folder / "plan.csv", ["--certificate", folder / "proof.json"]
        run(*EVENWARD, "solve", cases[0].table, *cases[0].flags)  # Compiles the kernels if need be.
        heading(
            "Region",
            "Units",
            "Covered",
            "Gap",
            "Certified gap",
            "evenward, s",
            "MILP, s",
            "Ratio",
            "MB",
            "check, s",
            "To 0.01%, s",
        )
        ratios = []
        for case in cases:
            ours = median_run(3, *EVENWARD, "solve", case.table, *case.flags, "-o", plan, *proof)
            finer = run(*EVENWARD, "solve", case.table, *case.flags, "--gap", "0.01%", "--time-limit", 30)
            checked = run(*EVENWARD, "check", case.table, plan, *case.flags, *proof)
            peer = run(
                *script("milp_baseline.py"),
                case.table,
                case.neighbours,
                *case[2:],
                options.milp_seconds,
                0.001,
            )
            facts = ours.facts
            if (
                peer.facts["covered"] > facts["upper_bound"]
                or facts["covered"] > peer.facts["upper_bound"] + 1
            ):
                raise SystemExit(f"{case.name}: one solver's plan beats the other's bound")
            ratios.append(peer.seconds / ours.seconds)
            unfinished = "over " if peer.facts["gap"] > 0.001 else ""
            row(
                [
                    case.name,
                    f"{facts['units']:,}",
                    f"{facts['covered']:,}",
                    f"{facts['gap']:.3%}",
                    f"{1 - facts['covered'] / facts['certified_bound']:.2%}",
                    f"{ours.seconds:.2f}",
                    f"{unfinished}{peer.seconds:.1f}",
                    f"{unfinished}{ratios[-1]:.1f}×",
                    f"{ours.megabytes:.0f}",
                    f"{checked.seconds:.1f}",
                    f"{finer.seconds:.1f}"
                    if finer.facts["gap"] <= 1e-4
                    else f"{finer.facts['gap']:.3%} at 30",
                ]
            )
        print(f"\nGeometric mean: {geometric_mean(ratios):.1f}×. Least: {min(ratios):.1f}×.")


if __name__ == "__main__":
    main()
