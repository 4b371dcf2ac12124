"""The fewest county pieces, balanced districts under tight caps, populations equal to one, and nesting."""

import argparse
import csv
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from measure import EVENWARD, Run, heading, row, run
from regions import VOTES
from scipy.spatial import KDTree

from evenward.model.region import Graph
from evenward.synthetic.regions import city, city_points

COUNTIES = ["--population", "TOTAL_POP", "--keep-together", "GEOID:5"]
BALANCE = ["--groups", VOTES, "--min-share", "45%"]


def solved(table: Path, options: Any, *words: object, seed: int = 0) -> Run:
    flags = ["--adjacency", table.with_suffix(".json"), "--id", "GEOID", "--json", "--seed", seed]
    return run(*EVENWARD, "solve", table, *flags, "--time-limit", options.seconds, *words)


def pieces(options: Any, folder: Path) -> Iterator[list[object]]:
    totals = np.zeros(4, int)
    with (options.data / "county_splits.csv").open(newline="") as file:
        chambers = [one for one in csv.DictReader(file) if one["state"] in options.states]
    for one in chambers:
        rules = ["--districts", one["k"], "--tolerance", one["tolerance"], "--objective", "pieces"]
        found = solved(options.data / f"precincts/{one['state']}.csv", options, *COUNTIES, *rules)
        [objective] = found.facts["objectives"]
        figures = [int(one["enacted_splits"]), int(one["min_splits"]), objective["value"], objective["bound"]]
        totals += figures
        yield [f"{one['state']} {one['chamber']}", one["k"], *figures, f"{found.seconds:.0f} s"]
    yield ["All", "", *totals, ""]


def count(options: Any, folder: Path) -> Iterator[list[object]]:
    for words in (
        ["--max-splits", 15, "--objective", "count"],
        ["--max-extra-pieces", 25, "--objective", "count"],
        ["--objective", "pieces,count"],
    ):
        table, rules = options.data / "precincts/NC.csv", [*COUNTIES, *BALANCE, "--districts", 50, *words]
        found = [solved(table, options, *rules, seed=seed).facts for seed in range(options.seeds)]
        cells = (
            ", ".join(str(facts[key]) for facts in found) for key in ("balanced_districts", "extra_pieces")
        )
        yield [f"`{' '.join(map(str, words))}`", *cells]


def write_units(table: Path, graph: Graph, columns: dict[str, Any]) -> None:
    ids = [f"{table.stem[0]}{unit}" for unit in range(graph.units)]
    with table.open("w", newline="") as file:
        csv.writer(file).writerows([["GEOID", *columns], *zip(ids, *columns.values(), strict=True)])
    lists = {name: [ids[other] for other in graph.around(unit).tolist()] for unit, name in enumerate(ids)}
    table.with_suffix(".json").write_text(json.dumps(lists))


def write_state(folder: Path, blocks: int) -> None:
    """Write a made-up state's blocks, and its precincts of about 80 blocks."""
    region, points = city(blocks, 0), city_points(blocks, np.random.default_rng(0))
    centres = points[np.random.default_rng(1).choice(blocks, blocks // 80, replace=False)]
    nearest = KDTree(centres).query(points)[1]
    precinct = np.unique(region.graph.pieces_within(nearest), return_inverse=True)[1]
    columns = {"orange": region.counts[:, 0], "purple": region.counts[:, 1], "pop": region.weights}
    write_units(folder / "blocks.csv", region.graph, columns | {"precinct": [f"p{at}" for at in precinct]})
    ends = precinct[region.graph.tails], precinct[region.graph.neighbours]
    sums = {name: np.bincount(precinct, column).astype(int) for name, column in columns.items()}
    write_units(folder / "precincts.csv", Graph.from_pairs(precinct.max() + 1, *ends), sums)


def spread(options: Any, folder: Path) -> Iterator[list[object]]:
    def cells(found: Run) -> list[object]:
        facts = [found.facts[key] for key in ("spread", "extra_pieces", "cut_edges", "balanced_districts")]
        shown = ["" if fact is None else f"{fact:,}" for fact in facts]
        return [*shown, f"{found.seconds:.0f} s", f"{found.megabytes:,.0f} MB"]

    exact, tidy = ["--population", "pop", "--max-spread", 1], ["--objective", "cut-edges"]
    whole_precincts = ["--keep-together", "precinct", "--max-extra-pieces", 9]
    for name, words in (("blocks/RI", [8]), ("schools/Fairfax", [9, *whole_precincts])):
        found = solved(options.data / f"{name}.csv", options, *exact, *tidy, "--districts", *words)
        yield [f"{name}, in {words[0]}", *cells(found)]
    write_state(folder, options.blocks)
    rules = ["--groups", "orange,purple", "--min-share", "45%", "--districts", 14, "--objective", "count"]
    start = folder / "start.csv"
    coarse = solved(
        folder / "precincts.csv", options, *rules, "--population", "pop", "--tolerance", "0.5%", "-o", start
    )
    yield ["Synthetic precincts, within 0.5%", *cells(coarse)]
    found = solved(
        folder / "blocks.csv", options, *rules, *exact, "--start", start, "--keep-together", "precinct"
    )
    yield [f"{options.blocks:,} blocks, from that plan", *cells(found)]


def nesting(options: Any, folder: Path) -> Iterator[list[object]]:
    table, senate = options.data / "precincts/TN.csv", folder / "senate.csv"
    solved(
        table,
        options,
        *COUNTIES,
        "--districts",
        33,
        "--tolerance",
        "4%",
        "--objective",
        "pieces",
        "-o",
        senate,
    )
    for objective in ("pieces", "cut-edges", "count"):
        words = [*COUNTIES, *BALANCE, "--districts", 99, "--within", senate, "--objective", objective]
        facts = solved(table, options, *words).facts
        measures = [facts[key] for key in ("extra_pieces", "cut_edges", "balanced_districts")]
        yield [f"`{objective}`", *measures, facts["objectives"][0]["bound"] or ""]


QUESTIONS = {
    "pieces": (
        pieces,
        ["Chamber", "Districts", "Enacted", "Published least", "evenward", "Its bound", "Time"],
    ),
    "count": (count, ["Flags", "Balanced districts, by seed", "Extra pieces"]),
    "spread": (spread, ["Region", "Spread", "Extra pieces", "Cut edges", "Balanced", "Time", "Memory"]),
    "nesting": (nesting, ["Objective", "Extra pieces", "Cut edges", "Balanced", "Bound"]),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", type=Path, help="a folder with precincts/, blocks/, schools/ and county_splits.csv"
    )
    parser.add_argument("question", choices=QUESTIONS)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seeds", type=int, default=3, help="for count")
    parser.add_argument("--states", nargs="+", default=["MA", "MD", "NC", "PA", "TN"], help="for pieces")
    parser.add_argument("--blocks", type=int, default=250_000, help="for spread")
    options = parser.parse_args()
    answer, titles = QUESTIONS[options.question]
    heading(*titles)
    with tempfile.TemporaryDirectory() as folder:
        for cells in answer(options, Path(folder)):
            row(cells)


if __name__ == "__main__":
    main()
