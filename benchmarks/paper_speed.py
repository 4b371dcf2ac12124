"""Whole-command time and memory of the paper's methods at size, beside the packing engine."""

import argparse
import tempfile
from pathlib import Path

from measure import EVENWARD, heading, row, run
from regions import Case, generated, heavy_tailed, programme_runs, real

import evenward
from evenward.io.outputs.regions import write_graph
from evenward.synthetic.regions import jobs, tree


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, help="a folder with precincts/")
    data = parser.parse_args().data
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)

        def state(name: str, units: int, share: str) -> tuple[str, list[object]]:
            case: Case = real(data, f"precincts/{name}") if data else generated(folder, units)
            return f"{case.name}, {float(share):.0%}", [case.table, *case._replace(share=share).flags]

        queues, jobs_of = [], {"jobs": jobs(10_000, 0), "heavy-tailed jobs": heavy_tailed(10_000, 0)}
        for name, units in jobs_of.items():
            write_graph(units, path := folder / f"{name}.json")
            words = [path, "--complete", "--groups", "cpu,memory", "-c", 3, "--json"]
            queues.append(("fptas-complete", f"10,000 {name}, c = 3", words, []))
        write_graph(tree(2_000, seed=0), folder / "tree.json")
        branches = [folder / "tree.json", "--groups", "orange,purple", "-c", 3, "--json"]
        large = state("CA", 25_000, "0.45")
        runs = [
            ("whack-a-mole", *state("MD", 2_000, "0.4"), []),
            ("whack-a-mole", *state("PA", 9_000, "0.4"), []),
            *queues,
            ("fptas-tree", "tree of 2,000, c = 3", branches, []),
            ("fptas-tree", "tree of 2,000, c = 3", branches, ["--shape", "connected"]),
            ("matching", *large, ["--max-units", 2]),
            ("greedy-rank", *large, ["--max-units", 4]),
            ("greedy-rank", *large, ["--max-units", 5, "--shape", "connected"]),
            ("greedy-degree", *large, []),
        ]
        heading("Method", "Region", "Rules", "Seconds", "MB", "Time over packing's", "Cover over packing's")
        for method, name, region, rules in runs:
            command = [*EVENWARD, "solve", *region, *rules, "--time-limit", 30, "--method"]
            run(*command, method)  # Compiles the kernels if need be.
            ours = run(*command, method)
            ratios = ["", ""]
            if "connected" not in rules:
                run(*command, "packing")
                peer = run(*command, "packing")
                ratios = [
                    f"{ours.seconds / peer.seconds:.1f}×",
                    f"{ours.facts['covered'] / peer.facts['covered']:.1%}",
                ]
            flags = f"`{' '.join(map(str, rules))}`" if rules else ""
            row([f"`{method}`", name, flags, f"{ours.seconds:.1f}", f"{ours.megabytes:.0f}", *ratios])
        # This comes last, as the commands' peak memory would count that of this process.
        for name, units in jobs_of.items():
            with programme_runs() as calls:
                evenward.solve(units, c=3, method="fptas-complete")
            print(f"On the {name}, the programme ran {calls.call_count} times.")


if __name__ == "__main__":
    main()
