"""Time and memory against size: stars to a certified gap of 1%, their check, and one large whole plan."""

import argparse
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from measure import EVENWARD, heading, row, run
from regions import VOTES, Case, generated

FIGURE = Path(__file__).parents[1] / "docs/figures/scale.png"


def plot(points: list[tuple[int, float, float, float]]) -> None:
    from matplotlib.figure import Figure

    units, seconds, checks, megabytes = zip(*points, strict=True)
    figure = Figure(figsize=(8, 3.2), layout="constrained")
    time, memory = figure.subplots(1, 2)
    time.loglog(units, seconds, "o-", color="#0072B2", label="solve")
    time.loglog(units, checks, "s-", color="#E69F00", label="check")
    time.set(xlabel="Units", ylabel="Seconds")
    time.legend(frameon=False)
    memory.loglog(units, megabytes, "o-", color="#0072B2")
    memory.set(xlabel="Units", ylabel="Peak memory of solve, MB")
    for axes in (time, memory):
        axes.grid(alpha=0.25, which="both")
    figure.savefig(FIGURE, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "tables", nargs="*", type=Path, help="regions laid out like precincts, each with its .json"
    )
    parser.add_argument("--whole", type=Path, help="one more, for the whole plan")
    options = parser.parse_args()
    # A child's peak memory starts at its parent's, so regions are made in another process.
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor(1, get_context("spawn")) as maker:
        folder = Path(scratch)

        def case_for(table: Path | None, units: int) -> Case:
            return (
                Case(table.stem, table, "GEOID", VOTES, "0.45")
                if table
                else maker.submit(generated, folder, units).result()
            )

        cases = [case_for(table, 0) for table in options.tables] or [case_for(None, 10**n) for n in (4, 5, 6)]
        plan, proof, points = folder / "plan.csv", ["--certificate", folder / "proof.json"], []
        run(
            *EVENWARD, "solve", cases[0].table, *cases[0].flags, "--gap", "1%"
        )  # Compiles the kernels if need be.
        heading("Units", "Certified gap", "solve, s", "Over the row above", "MB", "check, s")
        for case in cases:
            ours = run(
                *EVENWARD,
                "solve",
                case.table,
                *case.flags,
                "--gap",
                "1%",
                "--time-limit",
                600,
                "-o",
                plan,
                *proof,
            )
            checked = run(*EVENWARD, "check", case.table, plan, *case.flags, *proof)
            gap, growth = (
                1 - ours.facts["covered"] / checked.facts["certified_bound"],
                f"{ours.seconds / points[-1][1]:.1f}×" if points else "",
            )
            points.append((ours.facts["units"], ours.seconds, checked.seconds, ours.megabytes))
            row(
                [
                    f"{points[-1][0]:,}",
                    f"{gap:.2%}",
                    f"{ours.seconds:.1f}",
                    growth,
                    f"{ours.megabytes:.0f}",
                    f"{checked.seconds:.1f}",
                ]
            )

        case = case_for(options.whole, 250_000)
        whole = run(
            *EVENWARD,
            "solve",
            case.table,
            *case.flags,
            "--districts",
            50,
            "--population",
            "TOTAL_POP" if options.whole else "people",
        )
        print(
            f"\nA valid whole plan of 50 districts on {whole.facts['units']:,} units: "
            f"{whole.seconds:.0f} s, {whole.megabytes:.0f} MB."
        )
    plot(points)


if __name__ == "__main__":
    main()
