"""Whole-command time to a proven gap of 0.1%, beside the assignment MILP; and to the optimum."""

import argparse
import tempfile
from pathlib import Path
from statistics import geometric_mean

from measure import EVENWARD, heading, median_run, milp, row, run
from regions import generated, star_cases


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, help="a folder with precincts/ and blocks/")
    parser.add_argument("--milp-seconds", type=float, default=600, help="the baseline's time limit")
    parser.add_argument("--peer", type=Path, help="another script to run in place of milp_baseline.py")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        cases = star_cases(options.data) if options.data else [generated(folder, n) for n in (400, 900, 1600)]
        if not cases:
            parser.error(f"{options.data} has no precincts/*.csv")
        plan, proof = folder / "plan.csv", ["--certificate", folder / "proof.json"]
        run(*EVENWARD, "solve", cases[0].table, *cases[0].flags)  # Compiles the kernels if need be.
        names = "Region|Units|Gap|Certified gap|evenward, s|MILP, s|Ratio|MB|check, s|Optimum|To prove it, s"
        heading(*names.split("|"))
        ratios = []
        for case in cases:
            ours = median_run(3, *EVENWARD, "solve", case.table, *case.flags, "-o", plan, *proof)
            peer = milp(case, options.milp_seconds, options.peer)
            exact = run(*EVENWARD, "solve", case.table, *case.flags, "--gap", 0)
            checked = run(*EVENWARD, "check", case.table, plan, *case.flags, *proof)
            facts, answers = ours.facts, [own.facts for own in (ours, peer, exact)]
            if max(own["covered"] for own in answers) > min(own["upper_bound"] for own in answers) + 0.5:
                raise SystemExit(f"{case.name}: one run's plan beats another's bound")
            ratios.append(peer.seconds / ours.seconds)
            unfinished = "over " if peer.seconds >= options.milp_seconds else ""
            row(
                [
                    case.name,
                    f"{facts['units']:,}",
                    f"{facts['gap']:.3%}",
                    f"{1 - facts['covered'] / facts['certified_bound']:.2%}",
                    f"{ours.seconds:.2f}",
                    f"{unfinished}{peer.seconds:.1f}",
                    f"{unfinished}{ratios[-1]:.1f}×",
                    f"{ours.megabytes:.0f}",
                    f"{checked.seconds:.1f}",
                    f"{exact.facts['covered']:,}",
                    f"{exact.seconds:.1f}" if exact.facts["gap"] == 0 else f"{exact.facts['gap']:.4%} short",
                ]
            )
        print(f"\nGeometric mean: {geometric_mean(ratios):.1f}×. Least: {min(ratios):.1f}×.")


if __name__ == "__main__":
    main()
