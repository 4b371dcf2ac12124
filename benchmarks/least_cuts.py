"""Cut edges of tidy plans on small maps, beside a MILP that looks for a plan with fewer."""

import argparse
import warnings
from pathlib import Path

import highspy
import networkx as nx
from measure import heading, row
from regions import real

import evenward

TOLERANCE = 0.005
#: A state's counties, or so many of its precincts around one of them; and the districts.
CASES = [("TN", 0, 4), ("TN", 0, 7), ("NC", 0, 3), ("NC", 0, 5), ("NC", 0, 6), ("NC", 0, 7), ("PA", 300, 2)]
CASES += [("NC", 530, 2), ("NC", 530, 3)]


def small_map(data: Path, state: str, precincts: int) -> nx.Graph:
    """Every unit is balanced, so that only the cut edges matter."""
    case = real(data, f"precincts/{state}")
    region = evenward.read(case.table, adjacency=case.neighbours, groups="TOTAL_POP,TOTAL_VAP")
    whole, graph = region.to_networkx(), nx.Graph()
    near = list(nx.bfs_tree(whole, sorted(whole)[len(whole) // 3]))[:precincts]
    name = {unit: unit for unit in near} or {unit: unit[:5] for unit in whole}
    graph.add_nodes_from(sorted(set(name.values())), people=0, a=1, b=1)
    for unit, own in name.items():
        graph.nodes[own]["people"] += whole.nodes[unit]["TOTAL_POP"]
        graph.add_edges_from((own, name[other]) for other in whole[unit] if name.get(other, own) != own)
    return graph


def least_cut(graph: nx.Graph, districts: int, found: int, seconds: float) -> int:
    """A lower bound on the cut edges, at most `found`, by the labelling model, connected by flows."""
    highs, labels = highspy.Highs(), range(districts)
    highs.silent()
    people = dict(graph.nodes(data="people"))
    ideal, by_size = sum(people.values()) / districts, sorted(graph, key=people.get, reverse=True)
    x = {(unit, label): highs.addBinary() for unit in graph for label in labels}
    root = {key: highs.addBinary() for key in x}
    arcs = [*graph.edges, *((head, tail) for tail, head in graph.edges)]
    leaves = {(*edge, label): highs.addVariable(0, 1) for edge in graph.edges for label in labels}
    cut = {edge: highs.addBinary() for edge in graph.edges}
    flow = {arc: highs.addVariable(0) for arc in arcs}
    for label in labels:
        own = sum(people[unit] / ideal * x[unit, label] for unit in graph)
        highs.addConstr(1 - TOLERANCE <= own <= 1 + TOLERANCE)
        highs.addConstr(sum(root[unit, label] for unit in graph) == 1)
        # A district's root is its largest unit, and the districts are in the order of their roots.
        rooted = earlier = highspy.highs_linear_expression()
        for unit in by_size:
            total = highs.addVariable(0, 1)
            highs.addConstr(total == rooted + root[unit, label])
            rooted = 1 * total
            highs.addConstr(x[unit, label] <= rooted)
            highs.addConstr(root[unit, label] <= x[unit, label])
            if label:
                highs.addConstr(root[unit, label] <= earlier)
                before = highs.addVariable(0, 1)
                highs.addConstr(before == earlier + root[unit, label - 1])
                earlier = 1 * before
        for tail, head in graph.edges:
            highs.addConstr(leaves[tail, head, label] >= x[tail, label] - x[head, label])
    for tail, head in graph.edges:
        highs.addConstr(cut[tail, head] == sum(leaves[tail, head, label] for label in labels))
        highs.addConstr(flow[tail, head] + flow[head, tail] <= len(graph) * (1 - cut[tail, head]))
    for unit in graph:
        highs.addConstr(sum(x[unit, label] for label in labels) == 1)
        kept = sum(flow[other, unit] - flow[unit, other] for other in graph[unit])
        highs.addConstr(kept >= 1 - len(graph) * sum(root[unit, label] for label in labels))
    highs.setOptionValue("time_limit", seconds)
    highs.setOptionValue("objective_bound", found - 0.5)
    highs.minimize(sum(cut.values()))
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return found
    return min(found, int(highs.getInfo().mip_dual_bound + 0.999))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with precincts/")
    parser.add_argument("--milp-seconds", type=float, default=240)
    options = parser.parse_args()
    warnings.simplefilter("ignore", evenward.InputWarning)
    heading("Map", "Units", "Districts", "Cut edges", "Seconds", "The MILP's bound")
    for state, precincts, districts in CASES:
        graph = small_map(options.data, state, precincts)
        rules = {"min_share": "1%", "population": "people", "districts": districts, "tolerance": TOLERANCE}
        result = evenward.solve(evenward.read(graph, groups="a,b"), objective="count", **rules)
        assert result.cut_edges is not None
        bound = least_cut(graph, districts, result.cut_edges, options.milp_seconds)
        name = f"{state} {'precincts' if precincts else 'counties'}"
        row([name, len(graph), districts, result.cut_edges, f"{result.seconds:.0f}", bound])


if __name__ == "__main__":
    main()
