"""The people moved to repair a plan's populations, beside the least that an LP on populations alone moves."""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measure import EVENWARD, heading, row, run
from scipy.optimize import linprog

#: The state, the population column, the districts and the tolerance.
CASES = [
    ("MD", "TOTAL_POP", 8, 0.001),
    ("NC", "TOTAL_POP", 14, 0.001),
    ("NC", "TOTAL_VAP", 14, 0.005),
    ("MD", "TOTAL_POP", 9, 0.01),
]


def least_by_lp(held: np.ndarray, districts: int, tolerance: float) -> float:
    """Return the least share that moves, if people may go from any district to any other."""
    shares, ideal = held / held.sum(), 1 / districts
    leaving, arriving = np.kron(np.eye(len(held)), np.ones(districts)), np.tile(np.eye(districts), len(held))
    ends = [ideal * (1 + tolerance)] * districts + [-ideal * (1 - tolerance)] * districts
    costs = 1 - np.eye(len(held), districts).ravel()
    return linprog(costs, np.vstack([arriving, -arriving]), ends, leaving, shares).fun


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with precincts/ and plans/")
    parser.add_argument("--seconds", type=float, default=60)
    options = parser.parse_args()
    heading(
        "Start", "Population", "Districts", "Tolerance", "Precincts moved", "People moved", "LP", "Seconds"
    )
    for state, column, districts, tolerance in CASES:
        table, start = (
            options.data / f"precincts/{state}.csv",
            options.data / f"plans/{state}_congress_2022.csv",
        )
        flags = ["--adjacency", table.with_suffix(".json"), "--id", "GEOID", "--population", column, "--json"]
        flags += [
            "--districts",
            districts,
            "--tolerance",
            tolerance,
            "--start",
            start,
            "--objective",
            "moved",
        ]
        with tempfile.TemporaryDirectory() as folder:
            plan = Path(folder, "plan.csv")
            solved = run(*EVENWARD, "solve", table, *flags, "--time-limit", options.seconds, "-o", plan)
            units, before, after = (
                pd.read_csv(path, index_col=0, dtype=str) for path in (table, start, plan)
            )
        people = units[column].astype(int)
        before, after = (labels.iloc[:, 0].reindex(people.index) for labels in (before, after))
        moved = before.notna() & (before != after)
        if abs(people[moved].sum() / people.sum() - solved.facts["moved"]) > 1e-12:
            raise SystemExit(f"{state}: the plan does not move the share that evenward reports")
        least = least_by_lp(people.groupby(before).sum().to_numpy(), districts, tolerance)
        shares = [f"{share:.3%}" for share in (solved.facts["moved"], least)]
        row(
            [
                f"{state} 2022",
                column,
                districts,
                f"{tolerance:.1%}",
                moved.sum(),
                *shares,
                f"{solved.seconds:.0f}",
            ]
        )


if __name__ == "__main__":
    main()
