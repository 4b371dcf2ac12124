"""Annealing's steps a second for whole plans, beside another version's. The runs take turns."""

import argparse
from pathlib import Path
from statistics import median

from measure import EVENWARD, heading, row, run
from regions import real

#: `--steps` is for each of four searches.
STEPS, SEARCHES = 3_000_000, 4
COUNTIES = "--keep-together GEOID:5 --max-splits"
CASES = [
    ("TN", "--districts 9 --max-cut-edges 550"),
    ("MD", f"--districts 8 --tolerance 0.5% --max-cut-edges 475 {COUNTIES} 8"),
    ("MD", f"--districts 8 --max-cut-edges 475 {COUNTIES} 8 --protect 2 BLACK_VAP TOTAL_VAP 50%"),
    ("PA", f"--districts 50 --max-cut-edges 2900 {COUNTIES} 40"),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with precincts/")
    parser.add_argument("other", type=Path, help="the src folder of another version")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    heading("State", "Rules", "Million steps a second", "The other version", "Ratio")
    for state, rules in CASES:
        case = real(options.data, f"precincts/{state}")
        words = [*EVENWARD, "solve", case.table, *case.flags, "--population", "TOTAL_POP", *rules.split()]
        rates: dict[tuple[str, ...], list[float]] = {(): [], (f"PYTHONPATH={options.other}",): []}
        for seed in range(options.runs + 1):
            for setting, measured in rates.items():
                steps = STEPS if seed else 1  # The first run only compiles.
                facts = run("env", *setting, *words, "--steps", steps, "--workers", 1, "--seed", seed).facts
                measured += [SEARCHES * steps / facts["seconds"] / 1e6] * bool(seed)
        ours, theirs = map(median, rates.values())
        row([state, f"`{rules}`", f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}×"])


if __name__ == "__main__":
    main()
