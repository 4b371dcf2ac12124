"""Zones for a very large synthetic district: time and memory, as more and more pairs are allowed."""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measure import EVENWARD, heading, row, run
from scipy.spatial import Delaunay, KDTree

#: The table lists so many sites for each unit, and a unit is about this many degrees across.
LISTED_SITES, DEGREES_A_UNIT = 20, 0.002


def write_district(units: int, sites: int, folder: Path) -> None:
    """Today's zones are those of the nearest sites, and their loads run from about 75% to 112%."""
    random, side = np.random.default_rng(0), units**0.5
    points = random.uniform(0, side, (units, 2))
    pupils = random.poisson(random.gamma(1, 8, units)) * (random.random(units) > 0.25)
    first = random.binomial(pupils, 0.5 + 0.4 * np.sin(points[:, 0] / 15) * np.cos(points[:, 1] / 11))
    table = {"pupils": pupils, "first": first, "second": pupils - first}
    table |= dict(zip(("Longitude", "Latitude"), points.T * DEGREES_A_UNIT, strict=True))
    pd.DataFrame(table).to_csv(folder / "units.csv", index_label="block")
    corners = Delaunay(points).simplices
    edges = np.unique(np.sort(np.concatenate([corners[:, :2], corners[:, 1:], corners[:, ::2]])), axis=0)
    edges = edges[np.hypot(*(points[edges[:, 0]] - points[edges[:, 1]]).T) < 6]
    pd.DataFrame(edges, columns=["block", "neighbour"]).to_csv(folder / "edges.csv", index=False)

    at, names = random.choice(units, sites, replace=False), np.array([f"School {n}" for n in range(sites)])
    lengths, nearest = KDTree(points[at]).query(points, LISTED_SITES)
    seats = np.bincount(nearest[:, 0], pupils) / random.uniform(0.75, 1.12, sites)
    schools = {"block": at, "District": names, "Size": np.ceil(seats).astype(int) + 1}
    pd.DataFrame(schools).to_csv(folder / "sites.csv", index=False)
    pd.DataFrame({"District": names[nearest[:, 0]]}).to_csv(folder / "today.csv", index_label="block")
    seconds = (30 + 25 * lengths * random.uniform(1, 1.1, lengths.shape)).round().astype(int).ravel()
    costs = {"block": np.repeat(np.arange(units), LISTED_SITES), "school": names[nearest].ravel()}
    pd.DataFrame(costs | {"seconds": seconds}).to_csv(folder / "travel.csv", index=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--units", type=int, default=100_000)
    parser.add_argument("--sites", type=int, default=500)
    parser.add_argument("--seconds", type=float, default=60)
    options = parser.parse_args()
    heading("Allowed pairs", "Objective", "Value", "Bound", "Gap", "Seconds", "MB")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_district(options.units, options.sites, folder)
        flags = ["--adjacency", folder / "edges.csv", "--id", "block", "--population", "pupils", "--json"]
        flags += ["--sites", folder / "sites.csv", "--start", folder / "today.csv", "--keep-islands"]
        flags += ["--groups", "first,second", "--max-load", "100%", "--time-limit", options.seconds]
        for title, objective, more in [
            ("Trips at most double", "moved", ["--max-travel-increase", "100%"]),
            (
                "Trips at most double",
                "dissimilarity",
                ["--max-travel-increase", "100%", "--max-moved", "10%"],
            ),
            (f"A table of {LISTED_SITES} a unit", "travel", ["--travel", folder / "travel.csv"]),
            ("All, in straight lines", "travel", []),
        ]:
            solved = run(*EVENWARD, "solve", folder / "units.csv", *flags, "--objective", objective, *more)
            [answer], gap = solved.facts["objectives"], solved.facts["gap"]
            figures = [f"{answer['value']:.5g}", f"{answer['bound']:.5g}", f"{gap:.2%}"]
            row([title, objective, *figures, f"{solved.seconds:.0f}", f"{solved.megabytes:.0f}"])


if __name__ == "__main__":
    main()
