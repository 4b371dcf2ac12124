"""Every plan of a small grid, and its scores. None of it uses the product's arithmetic."""

import random
from fractions import Fraction
from functools import cache
from itertools import permutations
from statistics import mean, median

import networkx as nx
import oracle


@cache
def connected_plans(rows, columns, districts):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns))
    is_connected = cache(lambda units: nx.is_connected(graph.subgraph(units)))
    plans = oracle.partitions(list(graph), districts)
    return [plan for plan in plans if all(is_connected(tuple(units)) for units in plan)]


class Grid:
    """A grid with few votes, so that districts often tie or have none."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        rows, columns, self.districts = rng.choice([(3, 3, 3), (2, 4, 2), (2, 4, 4), (2, 3, 1)])
        most = rng.choice([1, 3, 40])
        self.votes = [(rng.randint(0, most), rng.randint(0, most)) for _ in range(rows * columns - 1)] + [
            (1, 1)
        ]
        self.people = [rng.randint(2, 4) for _ in self.votes]
        graph = oracle.with_counts(nx.grid_2d_graph(rows, columns), self.votes)
        nx.set_node_attributes(graph, dict(enumerate(self.people)), "people")
        self.region, ideal = oracle.region_of(graph), Fraction(sum(self.people), self.districts)
        self.rules = {"districts": self.districts, "population": "people", "tolerance": "50%"}
        self.rules |= {"min_share": "40%", "election": "g0,g1"}
        self.plans = [
            plan
            for plan in connected_plans(rows, columns, self.districts)
            if all(abs(self.people_in(units) - ideal) <= ideal / 2 for units in plan)
        ]

    def people_in(self, units):
        return sum(self.people[unit] for unit in units)

    def results(self, plan):
        return [[sum(self.votes[unit][party] for unit in units) for party in (0, 1)] for units in plan]

    def scores(self, plan):
        """The seats, the efficiency gap and the mean-median difference."""
        results, wasted = self.results(plan), 0
        for a, b in results:
            wasted += Fraction(a - b, 2) - b if a > b else a - Fraction(b - a, 2) if b > a else 0
        shares = [Fraction(a, a + b) for a, b in results if a + b]
        gap = Fraction(wasted) / sum(map(sum, results))
        return sum(a > b for a, b in results), gap, mean(shares) - median(shares)

    def keeps(self, plan, min_seats=0, max_seats=99, max_efficiency_gap=1, max_mean_median=1):
        seats, gap, skew = self.scores(plan)
        return (
            min_seats <= seats <= max_seats
            and abs(gap) <= max_efficiency_gap
            and abs(skew) <= max_mean_median
        )

    def worth(self, plan):
        """The balanced districts, and their least margin."""
        margins = [Fraction(min(a, b), a + b) - Fraction(2, 5) for a, b in self.results(plan) if a + b]
        held = [margin for margin in margins if margin >= 0]
        return len(held), min(held, default=0)

    def difference(self, plan, other):
        kept = max(
            sum(self.people_in({*ours} & {*theirs}) for ours, theirs in zip(plan, order, strict=True))
            for order in permutations(other)
        )
        return 1 - Fraction(kept, sum(self.people))

    def random_limits(self):
        """Limits that some plan only just keeps, or only just breaks."""
        seats, gap, skew = self.scores(self.rng.choice(self.plans))
        nudge = self.rng.choice([0, 0, Fraction(1, 10**15)])
        return {
            "min_seats": self.rng.choice([seats, min(seats + 1, self.districts)]),
            "max_seats": self.rng.choice([seats, max(seats - 1, 0)]),
            "max_efficiency_gap": max(abs(gap) - nudge, 0),
            "max_mean_median": max(abs(skew) - nudge, 0),
        }
