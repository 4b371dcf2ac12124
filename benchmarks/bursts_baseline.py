"""The baseline for whole plans: GerryChain's short bursts of ten ReCom steps.

    bursts_baseline.py UNITS.csv NEIGHBOURS.json ID A,B SHARE POPULATION DISTRICTS SECONDS SEED

A plan scores the weight of its balanced districts. As in GerryChain's Gingleator, the unbalanced
district nearest to the band earns partial credit: up to half a mean district's weight.
"""

import csv
import json
import signal
import sys
import time
import warnings
from fractions import Fraction
from pathlib import Path

import networkx as nx
from gerrychain import Graph, Partition
from gerrychain.optimization import SingleMetricOptimizer
from gerrychain.proposals import ReCom
from gerrychain.updaters import Tally

TOLERANCE = 0.05


def main(table: str, neighbours: str, key: str, groups: str, share: str, people: str, *numbers: str) -> None:
    districts, seconds, seed = int(numbers[0]), float(numbers[1]), int(numbers[2])
    signal.alarm(int(seconds) + 20)  # GerryChain can loop for ever on a pair that it can't split.
    deadline, least, columns = time.monotonic() + seconds, Fraction(share), [people, *groups.split(",")]
    with open(table, newline="", encoding="utf-8") as file:
        rows = {row[key]: {name: int(row[name]) for name in columns} for row in csv.DictReader(file)}
    node = {unit: place for place, unit in enumerate(rows)}
    graph = nx.Graph()
    graph.add_nodes_from(enumerate(rows.values()))
    for unit, others in json.loads(Path(neighbours).read_text()).items():
        graph.add_edges_from(
            (node[unit], node[o]) for o in sorted(others) if unit in node and o in node and o != unit
        )
    totals = [sum(row[name] for row in rows.values()) for name in columns]

    def judged(plan: Partition) -> tuple[int, float]:
        covered, nearest = 0, 0.0
        for part in plan.parts:
            counts = [plan[name][part] for name in columns[1:]]
            if min(counts) >= least * sum(counts):
                covered += sum(counts)
            else:
                nearest = max(nearest, min(counts) / sum(counts) / float(least))
        return covered, covered + nearest * sum(totals[1:]) / districts / 2

    tallies = {name: Tally(name) for name in columns}
    best = Partition.from_random_assignment(
        Graph.from_networkx(graph), districts, TOLERANCE, people, updaters=tallies, rng=seed
    )
    step = ReCom.cut_edges_mst(people, totals[0] / districts, TOLERANCE, allow_pair_reselection=True)
    most = judged(best)[0]
    for plan in SingleMetricOptimizer(step, [], best, lambda plan: judged(plan)[1], rng=seed).short_bursts(
        10, 10**9
    ):
        if (covered := judged(plan)[0]) > most:
            best, most = plan, covered
        if time.monotonic() > deadline:
            break
    print(json.dumps({"covered": int(most), "cut_edges": len(best["cut_edges"])}))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(*sys.argv[1:])
