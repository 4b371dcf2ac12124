"""Maximum-weight matching on rustworkx. It can't be interrupted, so it also runs as a child process."""

import pickle
import sys

import rustworkx


def best_matching(edges: list[tuple[int, int, int]]) -> list[tuple[int, int]]:
    units = sorted({unit for edge in edges for unit in edge[:2]})
    place = {unit: node for node, unit in enumerate(units)}
    graph: rustworkx.PyGraph[int, int] = rustworkx.PyGraph()
    graph.add_nodes_from(units)
    graph.add_edges_from([(place[one], place[other], weight) for one, other, weight in edges])
    return sorted(
        (units[one], units[other]) for one, other in rustworkx.max_weight_matching(graph, weight_fn=int)
    )


if __name__ == "__main__":
    pickle.dump(best_matching(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
