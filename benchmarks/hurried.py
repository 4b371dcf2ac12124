"""Balanced districts in 5 s on one core, beside 40 s on two, for plans of many districts."""

import argparse
from pathlib import Path

from measure import EVENWARD, heading, row, run
from regions import real

#: The state, the districts, and whether counties are kept together.
CASES = [
    ("MD", 50, True),
    ("CA", 80, True),
    ("TN", 99, True),
    ("IL", 118, False),
    ("NC", 120, True),
    ("TX", 150, True),
    ("MA", 160, False),
    ("PA", 200, True),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with precincts/")
    parser.add_argument("--seeds", type=int, default=3, help="of the hurried run")
    options = parser.parse_args()
    heading("State", "Districts", "Counties", "5 s on one core, by seed", "40 s on two", "Worst over that")
    for state, districts, counties in CASES:
        case = real(options.data, f"precincts/{state}")
        words = [
            *EVENWARD,
            "solve",
            case.table,
            *case.flags,
            "--population",
            "TOTAL_POP",
            "--districts",
            districts,
        ]
        words += ["--objective", "count", *["--keep-together", "GEOID:5"] * counties]
        full = run(*words, "--time-limit", 40, "--workers", 2).facts["balanced_districts"]
        hurried = [
            run(*words, "--time-limit", 5, "--workers", 1, "--seed", seed).facts["balanced_districts"]
            for seed in range(options.seeds)
        ]
        kept = "kept together" if counties else ""
        row([state, districts, kept, ", ".join(map(str, hurried)), full, f"{min(hurried) / full:.0%}"])


if __name__ == "__main__":
    main()
