"""Adjacency from polygons beside GerryChain's Graph.from_file, and how reading a table scales."""

import argparse
import statistics
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

from gerrychain import Graph
from measure import heading, row
from regions import generated

import evenward
from evenward.io.outputs.atomic import write_json
from evenward.synthetic.regions import city_features

SIZES, ROUNDS = (10_000, 100_000, 1_000_000), 3


def best_of(times: int, work: Callable[[], object]) -> float:
    seconds = []
    for _ in range(times):
        started = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - started)
    return min(seconds)


def mean_of(times: int, work: Callable[[], object]) -> float:
    """Each size is timed over as many rows in all, since the best of a few short runs flatters small ones."""
    started = time.perf_counter()
    for _ in range(times):
        work()
    return (time.perf_counter() - started) / times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, help="a folder with polygons/Denver_blocks.zip")
    data = parser.parse_args().data
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        if data:
            shapes, groups = data / "polygons/Denver_blocks.zip", "NH_WHITE20,HISP20"
        else:
            shapes, groups = Path(scratch, "city.geojson"), "orange,purple"
            write_json(shapes, city_features(10_000, seed=0))
        ours = best_of(2, lambda: evenward.read(shapes, groups=groups))
        theirs = best_of(2, lambda: Graph.from_file(str(shapes), ignore_errors=True))
        heading("Polygons", "evenward, s", "GerryChain, s", "Ratio")
        row([shapes.name, f"{ours:.2f}", f"{theirs:.2f}", f"{theirs / ours:.1f}×"])

        heading("Rows", "Table and neighbour list, s", "Over the row above")
        cases = {units: generated(Path(scratch), units) for units in SIZES}
        rounds = [[mean_of(SIZES[-1] // units, cases[units].read) for units in SIZES] for _ in range(ROUNDS)]
        last = 0.0
        for units, times in zip(SIZES, zip(*rounds, strict=True), strict=True):
            seconds = statistics.median(times)
            row([f"{units:,}", f"{seconds:.2f}", f"{seconds / last:.1f}×" if last else ""])
            last = seconds


if __name__ == "__main__":
    main()
