"""Cut edges of tidy plans on small maps, beside the proven least."""

import argparse
import warnings
from collections.abc import Iterator
from math import ceil
from pathlib import Path

import highspy
import networkx as nx
from measure import heading, row
from regions import real

import evenward

TOLERANCE = 0.005


def small_map(data: Path, state: str, precincts: int = 0) -> nx.Graph:
    """A state's counties, or so many of its precincts around one of them."""
    case = real(data, f"precincts/{state}")
    whole = evenward.read(case.table, adjacency=case.neighbours, groups="TOTAL_POP,TOTAL_VAP").to_networkx()
    near = list(nx.bfs_tree(whole, sorted(whole)[len(whole) // 3]))[:precincts]
    name, graph = {unit: unit for unit in near} or {unit: unit[:5] for unit in whole}, nx.Graph()
    graph.add_nodes_from(sorted(set(name.values())), people=0)
    for unit, own in name.items():
        graph.nodes[own]["people"] += whole.nodes[unit]["TOTAL_POP"]
        graph.add_edges_from((own, name[other]) for other in whole[unit] if name.get(other, own) != own)
    return graph


def least_bisection(graph: nx.Graph, seconds: float) -> int:
    """A lower bound on the cut edges of two districts, from a MILP in which they need not be connected."""
    highs, people = highspy.Highs(), dict(graph.nodes(data="people"))
    highs.silent()
    highs.setOptionValue("time_limit", seconds)
    side, ideal = {unit: highs.addBinary() for unit in graph}, sum(people.values()) / 2
    highs.addConstr(
        1 - TOLERANCE <= sum(people[unit] / ideal * side[unit] for unit in graph) <= 1 + TOLERANCE
    )
    highs.addConstr(side[max(graph, key=people.get)] == 1)
    cuts = [highs.addBinary() for _ in graph.edges]
    for cut, (one, other) in zip(cuts, graph.edges, strict=True):
        highs.addConstr(cut >= side[one] - side[other])
        highs.addConstr(cut >= side[other] - side[one])
    highs.minimize(sum(cuts))
    return ceil(highs.getInfo().mip_dual_bound - 1e-6)


def cases(data: Path, seconds: float) -> Iterator[tuple[str, nx.Graph, int, int | None]]:
    """Each map with its districts, and a proven lower bound on its cut edges if one is known."""
    iowa = evenward.read(data / "graphs/IA_counties.json", groups="TOTPOP,PRES16D").to_networkx()
    nx.set_node_attributes(iowa, dict(iowa.nodes(data="TOTPOP")), "people")
    yield "IA counties", iowa, 4, 33  # Validi and Buchanan proved it.
    for state, precincts in (("NC", 0), ("PA", 300), ("NC", 530)):
        graph = small_map(data, state, precincts)
        yield f"{state} {'precincts' if precincts else 'counties'}", graph, 2, least_bisection(graph, seconds)
    # No set of side² cells has a shorter border than the square.
    for rows, columns, side in ((2, 2, 11), (2, 3, 9), (1, 7, 8)):
        grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows * side, columns * side))
        nx.set_node_attributes(grid, 1, "people")
        least = side * (2 * rows * columns - rows - columns)
        yield f"{rows * side} × {columns * side} grid", grid, rows * columns, least
    for state, districts in (("TN", 6), ("NC", 7)):
        yield f"{state} counties", small_map(data, state), districts, None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with precincts/ and graphs/")
    parser.add_argument("--milp-seconds", type=float, default=120)
    parser.add_argument("--seeds", type=int, default=2)
    options = parser.parse_args()
    warnings.simplefilter("ignore", evenward.InputWarning)
    heading("Map", "Units", "Districts", "Cut edges, by seed", "Proven bound")
    for name, graph, districts, least in cases(options.data, options.milp_seconds):
        for group in ("a", "b"):  # Every unit is balanced, so only the cut edges matter.
            nx.set_node_attributes(graph, 1, group)
        region = evenward.read(graph, groups="a,b")
        rules = {"min_share": "1%", "population": "people", "districts": districts, "tolerance": TOLERANCE}
        found = [
            evenward.solve(region, objective="count", seed=seed, **rules) for seed in range(options.seeds)
        ]
        row([name, len(graph), districts, ", ".join(str(own.cut_edges) for own in found), least or ""])


if __name__ == "__main__":
    main()
