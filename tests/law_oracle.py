"""Every plan of a small map under rules on spread, nesting and locks, by none of the product's code."""

import random
from fractions import Fraction

import networkx as nx
import oracle

import evenward


class Case:
    """A small map with counties, an outer plan and a start, and some of the rules that use them."""

    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(*rng.choice([(2, 3), (2, 4), (1, 7)])))
        graph.add_edges_from(rng.sample(sorted(nx.non_edges(graph)), rng.randint(0, 2)))
        step, self.districts = rng.choice([1, 1, 3]), rng.randint(2, 4)
        self.complete = rng.random() < 0.15
        for unit in graph:
            people = step * rng.choice([0, 1, 2, 3, 4, 5, 5, 6]) + step * (unit == 0)
            county = rng.choice([f"c{unit // 2}"] * 5 + [f"c{unit // 3}", "c0", None])
            outer = None if not people and rng.random() < 0.5 else f"o{int(unit >= len(graph) // 2)}"
            graph.nodes[unit].update(people=people, county=county, outer=outer)
        self.graph, self.region = graph, evenward.read(graph, **{"complete": True} if self.complete else {})
        self.plans = [
            plan
            for plan in oracle.partitions(list(graph), self.districts)
            if self.complete or all(oracle.reaches_all(graph, set(units), units[0], 99) for units in plan)
        ]
        self.rules = {"districts": self.districts, "population": "people", "keep_together": "county"}
        self.rules |= rng.choice(
            [{"tolerance": "30%"}, {"tolerance": "60%"}, {"max_spread": rng.randint(0, 9)}]
        )
        self.rules |= {"within": "outer"} if rng.random() < 0.4 else {}
        self.locked = None
        if rng.random() < 0.4:
            start = rng.choice([plan for plan in self.plans if self.keeps(plan)] or self.plans)
            self.locked = start[1]
            self.rules |= {"start": assignment(start), "lock": "D1"}
        self.valid = [plan for plan in self.plans if self.keeps(plan)]

    def held(self, plan):
        return [sum(self.graph.nodes[unit]["people"] for unit in units) for units in plan]

    def named(self, units, column):
        return {self.graph.nodes[unit][column] for unit in units} - {None}

    def keeps(self, plan):
        held, rules = self.held(plan), self.rules
        ideal = Fraction(sum(held), self.districts)
        if "tolerance" in rules and any(
            abs(h - ideal) > ideal * int(rules["tolerance"][:-1]) / 100 for h in held
        ):
            return False
        nested = "within" not in rules or all(len(self.named(units, "outer")) < 2 for units in plan)
        even = max(held) - min(held) <= rules.get("max_spread", 10**9)
        return nested and even and (self.locked is None or sorted(self.locked) in map(sorted, plan))

    def pieces(self, plan):
        return sum(len(self.named(units, "county")) for units in plan) - len(self.named(self.graph, "county"))


def assignment(plan):
    return {unit: f"D{at}" for at, units in enumerate(plan) for unit in units}
