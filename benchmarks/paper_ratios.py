"""Rebuild the table and the figure of docs/paper.md: each method's guarantee beside its measured ratio."""

import argparse
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from matplotlib.figure import Figure
from regions import heavy_tailed, programme_runs, real
from scipy.optimize import milp

import evenward
from evenward import theory
from evenward.model.region import Graph, Region
from evenward.synthetic.regions import city, grid, jobs, tree

DOCS = Path(__file__).parents[1] / "docs"
SEEDS = range(5)
STATES = ("MD", "TN", "PA", "NC")


class Line(NamedTuple):
    setting: str
    claim: str
    method: str
    family: str
    regions: list[Region]
    rules: dict[str, Any]


def on_graph(graph: nx.Graph, seed: int) -> Region:
    ends = np.array(nx.convert_node_labels_to_integers(graph).edges)
    return replace(tree(len(graph), seed), graph=Graph.from_pairs(len(graph), *ends.T))


def lines(data: Path | None) -> Iterator[Line]:
    cities, trees = [city(400, seed) for seed in SEEDS], [tree(400, seed) for seed in SEEDS]
    binary = [grid(400, seed, binary=True) for seed in SEEDS]
    states = [real(data, f"precincts/{name}").read() for name in STATES] if data else []
    maps = [("cities", cities)] + ([(", ".join(STATES), states)] if states else [])
    band = {"min_share": "40%"}

    def each(family: str, make: Any) -> tuple[str, list[Region]]:
        return family, [on_graph(make(seed), seed) for seed in SEEDS]

    planes = [evenward.read(theory.projective_plane(order).graph, groups="p1,p2") for order in (2, 3, 5)]
    yield Line(
        "General, stars",
        "O(√n)",
        "whack-a-mole",
        *each("random graphs", lambda s: nx.gnm_random_graph(100, 250, s)),
        band,
    )
    yield Line("General, stars", "O(√n)", "whack-a-mole", "projective planes", planes, {"c": 3})
    # A state's precinct graph is seldom planar.
    for family, regions in [
        ("cities", cities),
        *((name, [own]) for name, own in zip(STATES, states, strict=False)),
    ]:
        planar = all(nx.is_planar(own.to_networkx()) for own in regions)
        claim = ("Planar, stars", "O(log n)") if planar else ("General, stars", "O(√n)")
        yield Line(*claim, "whack-a-mole", family, regions, band)
    yield Line(
        "Minor-free, stars",
        "O(h² log n)",
        "whack-a-mole",
        *each("tori", lambda _: nx.grid_2d_graph(15, 15, periodic=True)),
        band,
    )
    yield Line(
        "Outerplanar, stars", "O(1)", "whack-a-mole", *each("ladders", lambda _: nx.ladder_graph(200)), band
    )
    yield Line("Tree, stars", "4 + ε", "whack-a-mole", "trees", trees, band)
    for family, make in (("job queues", jobs), ("heavy tails", heavy_tailed)):
        queues, ran = [make(60, seed) for seed in SEEDS], 0
        for queue in queues:
            with programme_runs() as runs:
                evenward.solve(queue, method="fptas-complete", **band)
            ran += runs.called
        yield Line(
            "Complete", "e^ε", "fptas-complete", f"{family} ({ran} of {len(queues)} trimmed)", queues, band
        )
    yield Line("Tree, stars", "e^ε", "fptas-tree", "trees", trees, band)
    yield Line("Tree, connected", "e^ε", "fptas-tree", "trees", trees, band | {"shape": "connected"})
    for family, regions in maps:
        yield Line("Rank 2", "exact", "matching", family, regions, band | {"max_units": 2})
    for family, regions in maps:
        yield Line("Rank 4, stars", "k", "greedy-rank", family, regions, band | {"max_units": 4})
    for family, regions in maps:
        yield Line("Degree Δ, stars", "Δ + 1/Δ", "greedy-degree", family, regions, band)
    yield Line("Binary, stars", "(Δ + 1)/2", "binary-matching", "grids", binary, {"c": 3})
    yield Line("Binary, stars", "c", "binary-local-search", "grids", binary, {"c": 3})


def ratio(line: Line, region: Region) -> tuple[float, float | None]:
    """The proven bound on the optimum over the method's cover, and the method's guarantee."""
    result = evenward.solve(region, method=line.method, **line.rules)
    if region.graph.complete:  # One district is a knapsack, on which packing's bound may stay loose.
        slack = region.counts - float(line.rules["min_share"].rstrip("%")) / 100 * region.weights[:, None]
        found = milp(-region.weights, integrality=1, bounds=(0, 1), constraints=(slack.T, 0, np.inf))
        return -found.mip_dual_bound / result.covered, result.guarantee
    exact = (
        {"method": "fptas-tree", "epsilon": 1e-4}
        if "shape" in line.rules
        else {"method": "packing", "gap": "0.01%"}
    )
    best = evenward.solve(region, **exact, **line.rules, time_limit=10).upper_bound
    return best / (result.fractional.rounded if result.fractional else result.covered), result.guarantee


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, help="a folder with precincts/")
    warnings.simplefilter("ignore", evenward.InputWarning)
    table = [
        "| Setting | The paper | Method | Measured on | Guarantee | Mean | Worst |",
        "|---|---|---|---|--:|--:|--:|",
    ]
    figure = Figure(figsize=(8, 7.5), layout="constrained")
    axes = figure.subplots()
    labels = []
    for place, line in enumerate(lines(parser.parse_args().data)):
        ratios, guarantees = zip(*(ratio(line, region) for region in line.regions), strict=True)
        proven = max(guarantees) if all(guarantees) else None
        cells = [
            line.setting,
            line.claim,
            f"`{line.method}`",
            line.family,
            f"{proven:.3g}" if proven else "in expectation",
        ]
        table.append(f"| {' | '.join(cells)} | {np.mean(ratios):.3f} | {max(ratios):.3f} |")
        print(table[-1], flush=True)
        labels.append(
            f"{line.method}: {line.family.partition(' (')[0]}{', connected' if 'shape' in line.rules else ''}"
        )
        axes.plot(ratios, [place] * len(ratios), "o", color="#0072B2", alpha=0.6, label="measured")
        axes.plot(
            [proven or np.nan],
            [place],
            "|",
            color="#D55E00",
            markersize=14,
            markeredgewidth=2,
            label="guarantee",
        )
    axes.set(xscale="log", xlabel="optimum / covered", yticks=range(len(labels)), yticklabels=labels)
    axes.set_xticks([1, 1.5, 2, 3, 5, 10, 30], ["1", "1.5", "2", "3", "5", "10", "30"])
    axes.invert_yaxis()
    axes.grid(alpha=0.25)
    axes.legend(handles=axes.lines[:2], loc="upper right")
    figure.savefig(DOCS / "figures" / "ratios.png", dpi=110)
    page = DOCS / "paper.md"
    measured = "\n".join(["<!-- ratios -->", *table, "<!-- end -->"])
    page.write_text(
        re.sub(
            r"<!-- ratios -->.*<!-- end -->", lambda _: measured, page.read_text("utf-8"), flags=re.DOTALL
        ),
        "utf-8",
    )


if __name__ == "__main__":
    main()
