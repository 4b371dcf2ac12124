"""Cover of whole plans beside GerryChain's short bursts: one core each, the same time, no more cut edges."""

import argparse
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean, mean

from measure import EVENWARD, heading, row, run, script
from regions import Case, generated, real

STATES = {"MD": 47, "TN": 33, "NC": 50, "PA": 50, "IL": 59}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, help="a folder with precincts/")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--cores", type=int, default=1, help="comparisons to run at once, a core each")
    parser.add_argument("--states", nargs="+", choices=STATES, default=list(STATES))
    options = parser.parse_args()

    def ours(case: Case, people: str, districts: int, *more: object) -> int:
        rules = ["--population", people, "--districts", districts, "--workers", 1]
        return int(run(*EVENWARD, "solve", case.table, *case.flags, *rules, *more).facts["covered"])

    def compare(case: Case, people: str, districts: int, seed: int) -> tuple[int, int, int]:
        command = [*script("bursts_baseline.py"), case.table, case.neighbours, *case[2:], people, districts]
        try:
            peer = run(*command, options.seconds, seed).facts
        except RuntimeError:
            print(f"{case.name}: short bursts hung at seed {seed}, and gets another.", file=sys.stderr)
            peer = run(*command, options.seconds, seed + 1000).facts
        limits = ["--max-cut-edges", peer["cut_edges"], "--time-limit", options.seconds, "--seed", seed]
        return ours(case, people, districts, *limits), peer["covered"], peer["cut_edges"]

    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(options.cores) as pool:
        if options.data:
            cases = [
                (real(options.data, f"precincts/{name}"), "TOTAL_POP", k)
                for name, k in STATES.items()
                if name in options.states
            ]
        else:
            cases = [(generated(Path(scratch), 2500), "people", 25)]
        ours(*cases[0], "--steps", 1)  # Compiles the kernels if need be.
        runs = [[pool.submit(compare, *case, seed) for seed in range(options.seeds)] for case in cases]
        heading("Region", "Districts", "Cut edges", "Short bursts", "evenward", "Ratio", "Least", "Most")
        ratios = []
        for (case, _, districts), futures in zip(cases, runs, strict=True):
            covers, peers, cuts = zip(*(future.result() for future in futures), strict=True)
            own = [cover / max(peer, 1) for cover, peer in zip(covers, peers, strict=True)]
            ratios.append(geometric_mean(own))
            means = [f"{mean(values):,.0f}" for values in (cuts, peers, covers)]
            row(
                [
                    case.name,
                    districts,
                    *means,
                    *(f"{ratio:.2f}×" for ratio in (ratios[-1], min(own), max(own))),
                ]
            )
        print(f"\nGeometric mean: {geometric_mean(ratios):.2f}×.")


if __name__ == "__main__":
    main()
