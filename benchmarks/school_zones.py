"""School zones for Fairfax County and for small parts of it, beside CP-SAT. A referee judges every plan."""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from measure import EVENWARD, heading, row, run

RULES = {
    "moved": {"max-load": 1, "max-travel-increase": 1},
    "travel": {"min-load": 0.7, "max-load": 1},
    "dissimilarity": {"min-load": 0.7, "max-load": 1.05, "max-travel-increase": 0.5, "max-moved": 0.1},
}
#: A tenth over today's.
CUT_EDGES = {"elem": 3965, "high": 1595}
#: A small district is so many neighbouring elementary zones, around the school in this row of the file.
PARTS = [(3, 10), (5, 40), (8, 70), (11, 100), (14, 125)]
#: Its seats are scaled so that this share of them is taken.
FULLNESS = 0.95


class District(NamedTuple):
    title: str
    level: str
    units: Path
    neighbours: Path
    sites: Path
    travel: Path
    today: Path
    cut_edges: int | None = None


def county(data: Path, level: str) -> District:
    names = [".csv", ".json", f"_{level}_schools.csv", f"_{level}_drive.csv.gz", f"_{level}_today.csv"]
    units, neighbours, sites, travel, today = (data / f"schools/Fairfax{name}" for name in names)
    return District(level, level, units, neighbours, sites, travel, today, CUT_EDGES.get(level))


def part_of(whole: District, count: int, first: int, folder: Path) -> District:
    """Write the files of the zones of so many schools: one, and those nearest to it."""
    units, sites, travel, today = (
        pd.read_csv(path, index_col=0, dtype={"GEOID": str})
        for path in (whole.units, whole.sites, whole.travel, whole.today)
    )
    at_home = sites[today.District[sites.index] == sites.District]
    nearest = travel.loc[sites.index[first], at_home.District].nsmallest(count).index
    sites, ids = sites[sites.District.isin(nearest)].copy(), today.index[today.District.isin(nearest)]
    sites["Size"] = (
        (sites.Size * units.elem_pupils[ids].sum() / FULLNESS / sites.Size.sum()).round().astype(int)
    )
    listed = json.loads(whole.neighbours.read_text())
    paths = [folder / f"{count}-{name}" for name in ("units.csv", "sites.csv", "travel.csv", "today.csv")]
    for table, path in zip(
        (units.loc[ids], sites, travel.loc[ids, nearest], today.loc[ids]), paths, strict=True
    ):
        table.to_csv(path)
    neighbours = folder / f"{count}.json"
    neighbours.write_text(
        json.dumps({unit: [other for other in listed[unit] if other in ids] for unit in ids})
    )
    return District(f"{len(ids):,} units, {count} schools", "elem", paths[0], neighbours, *paths[1:])


def measure(district: District, objective: str, options: argparse.Namespace, folder: Path) -> None:
    level, plan, proof = district.level, folder / "plan.csv", folder / "proof.json"
    common = ["--population", f"{level}_pupils", "--groups", f"{level}_white,{level}_nonwhite"]
    common += ["--start", district.today, "--keep-islands"]
    theirs = [district.units, district.neighbours, district.sites, district.travel, plan, *common]
    ours = ["--adjacency", district.neighbours, "--id", "GEOID", "--sites", district.sites, *common]
    ours += ["--travel", district.travel, "--objective", objective, "--certificate", proof, "--json"]
    ours += ["--max-cut-edges", district.cut_edges] if district.cut_edges else []
    for flag, limit in RULES[objective].items():
        theirs, ours = [*theirs, f"--{flag}", limit], [*ours, f"--{flag}", f"{100 * limit:g}%"]

    def shown(value: float) -> str:
        return {"moved": f"{value:.3%}", "travel": f"{value:.2f}", "dissimilarity": f"{value:.4f}"}[objective]

    def judged() -> dict[str, float]:
        facts = run(sys.executable, options.shared / "zone_referee.py", *theirs).facts
        return facts | {"travel": facts["mean_travel"]}

    try:
        solved = run(*EVENWARD, "solve", district.units, *ours, "--time-limit", options.seconds, "-o", plan)
    except RuntimeError as error:
        cells = [str(error).splitlines()[-1][:60], *[""] * 5]
    else:
        [answer], verdict = solved.facts["objectives"], run(*EVENWARD, "check", district.units, plan, *ours)
        if judged()[objective] != answer["value"] or verdict.facts["objectives"] != [answer]:
            raise SystemExit(f"{district.title}, {objective}: the referee or the check disagrees")
        cells = [shown(answer["value"]), shown(answer["bound"]), f"{solved.facts['gap']:.2%}"]
        cells += [solved.facts["cut_edges"], f"{solved.seconds:.0f}", f"{solved.megabytes:.0f}"]
    if options.peer_python:
        words = [options.peer_python, options.shared / "peers/cp_sat.py", *theirs, "--objective", objective]
        done = subprocess.run([*map(str, words), "--seconds", str(options.seconds)], capture_output=True)
        ending, found = json.loads(done.stdout), None if done.returncode else judged()
        best = (
            f"{shown(found[objective])}{', optimal' * (ending['status'] == 'OPTIMAL')}"
            if found
            else "no plan"
        )
        cells += [best, found["cut_edges"] if found else "", f"{ending['seconds']:.0f}"]
    row([district.title, objective, *cells])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path, help="a folder with data/schools, zone_referee.py and peers/")
    parser.add_argument("--peer-python", help="a Python that has OR-Tools")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--levels", default="elem,high", help="any of elem, middle and high; or parts")
    parser.add_argument("--objectives", default=",".join(RULES))
    options = parser.parse_args()
    titles = ["District", "Objective", "evenward", "Bound", "Gap", "Cut edges", "Seconds", "MB"]
    heading(*titles, *["CP-SAT", "Cut edges", "Seconds"] * bool(options.peer_python))
    with tempfile.TemporaryDirectory() as name:
        folder, data = Path(name), options.shared / "data"
        if options.levels == "parts":
            districts = [part_of(county(data, "elem"), *part, folder) for part in PARTS]
        else:
            districts = [county(data, level) for level in options.levels.split(",")]
        for objective in options.objectives.split(","):
            for district in districts:
                measure(district, objective, options, folder)


if __name__ == "__main__":
    main()
