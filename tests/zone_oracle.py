"""Small random towns with schools, and every plan for them, by the definitions alone."""

import random
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import product

import networkx as nx
import numpy as np
from scipy.optimize import linprog

import evenward

NAMES = ["Ash", "Birch", "Cedar"]
RULES = ["min_load", "also_population", "max_travel", "max_mean_travel", "max_travel_increase", "blanks"]
RULES += ["keep_islands", "min_transfer", "max_moved", "max_cut_edges", "tolerance", "max_splits"]


def _decimal(number):
    return str(Decimal(number.numerator) / number.denominator)


@dataclass
class Town:
    graph: nx.Graph
    site: dict
    size: dict
    travel: dict
    today: dict
    rules: dict

    @cached_property
    def region(self):
        return evenward.read(self.graph, groups="a,b")

    @property
    def keywords(self):
        travel = {
            unit: {name: cost and _decimal(cost) for name, cost in row.items()}
            for unit, row in self.travel.items()
        }
        sites = [(self.site[name], name, self.size[name]) for name in self.site]
        return {"population": "pupils", "sites": sites, "travel": travel, "start": self.today} | {
            name: f"{100 * value}%" if name in ("max_load", "min_load", "max_travel_increase") else value
            for name, value in self.rules.items()
        }

    def column(self, name):
        return dict(self.graph.nodes(data=name))

    def islands(self, plan):
        apart = set(plan)
        for name in set(plan.values()):
            zone = self.graph.subgraph(unit for unit in plan if plan[unit] == name)
            pieces = sorted(nx.connected_components(zone), key=min)
            apart -= max(pieces, key=lambda piece: (self.site.get(name) in piece, len(piece)))
        return apart

    @cached_property
    def may_stay(self):
        return self.islands(self.today) if self.rules.get("keep_islands") else set()

    def may_join(self, unit, name):
        if unit in self.site.values() and unit != self.site[name]:
            return False
        if not self.graph.nodes[unit]["pupils"]:
            return True
        trip, before = self.travel[unit][name], self.travel[unit].get(self.today[unit])
        if trip is None or trip > self.rules.get("max_travel", trip):
            return False
        exempt = unit in self.site.values() or self.today[unit] not in self.site or before is None
        return (
            exempt
            or "max_travel_increase" not in self.rules
            or trip <= before * (1 + self.rules["max_travel_increase"])
        )

    def window(self, column, name):
        rules, size = self.rules, self.size[name]
        ideal = Fraction(sum(self.column(column).values()) * size, sum(self.size.values()))
        least, most = rules.get("min_load", 0) * size, rules["max_load"] * size
        if "tolerance" in rules:
            return max(least, ideal * (1 - rules["tolerance"])), min(most, ideal * (1 + rules["tolerance"]))
        return least, most

    @property
    def headcounts(self):
        return ["pupils", *["forecast"] * ("also_population" in self.rules)]

    @cached_property
    def leans(self):
        a, b = self.column("a"), self.column("b")
        return {unit: Fraction(a[unit], sum(a.values())) - Fraction(b[unit], sum(b.values())) for unit in a}

    def measures(self, plan):
        """Return a plan's scores, of which lower is better; or None if it breaks a rule."""
        rules, pupils, today = self.rules, self.column("pupils"), self.today
        if not all(self.may_join(unit, name) for unit, name in plan.items()):
            return None
        zones = {name: [unit for unit in plan if plan[unit] == name] for name in self.site}
        for column, name in product(self.headcounts, zones):
            least, most = self.window(column, name)
            if not least <= sum(self.graph.nodes[unit][column] for unit in zones[name]) <= most:
                return None
        if any(unit not in self.may_stay or plan[unit] != today[unit] for unit in self.islands(plan)):
            return None
        transfers, everyone = Counter(), sum(pupils.values())
        for unit in plan:
            transfers[today[unit], plan[unit]] += pupils[unit] * (today[unit] != plan[unit])
        counts = [
            [sum(self.graph.nodes[unit][group] for unit in zone) for group in "ab"] for zone in zones.values()
        ]
        feeders = Counter(
            feeder for feeder, _ in {(self.graph.nodes[unit]["feeder"], plan[unit]) for unit in plan}
        )
        found = {
            "moved": Fraction(transfers.total(), everyone),
            "travel": Fraction(sum(pupils[u] * self.travel[u][plan[u]] for u in plan if pupils[u]), everyone),
            "dissimilarity": sum(abs(sum(map(self.leans.get, zone))) for zone in zones.values()) / 2,
            "count": -sum(sum(pair) > 0 and 5 * min(pair) >= 2 * sum(pair) for pair in counts),
            "empty": sum(not pupils[u] and today[u] in self.site and plan[u] != today[u] for u in plan),
            "cut-edges": sum(plan[u] != plan[v] for u, v in self.graph.edges),
            "splits": sum(pieces > 1 for pieces in feeders.values()),
        }
        caps = {
            "moved": "max_moved",
            "travel": "max_mean_travel",
            "cut-edges": "max_cut_edges",
            "splits": "max_splits",
        }
        if any(found[name] > rules[cap] for name, cap in caps.items() if cap in rules):
            return None
        return (
            None if any(0 < people < rules.get("min_transfer", 0) for people in transfers.values()) else found
        )

    def plans(self):
        choices = [[name for name in self.site if self.may_join(unit, name)] for unit in self.graph]
        return (dict(zip(self.graph, names, strict=True)) for names in product(*choices))

    @cached_property
    def valid(self):
        return [found for plan in self.plans() if (found := self.measures(plan))]

    def plain_programme(self, objective):
        """Return the best value if units could be divided and need not be connected; or None."""
        pairs = [(unit, name) for unit in self.graph for name in self.site if self.may_join(unit, name)]
        pupils, extra = self.column("pupils"), np.zeros(len(self.site))
        share = {unit: count / sum(pupils.values()) for unit, count in pupils.items()}
        sums = {
            "moved": [*(share[u] * (self.today[u] != name) for u, name in pairs), *extra],
            "travel": [*(share[u] * float(self.travel[u][name] or 0) for u, name in pairs), *extra],
            "dissimilarity": [0] * len(pairs) + [0.5] * len(extra),
        }
        caps = {"moved": "max_moved", "travel": "max_mean_travel"}
        rows = [(sums[name], self.rules[cap]) for name, cap in caps.items() if cap in self.rules]
        for at, zone in enumerate(self.site):
            for column in self.headcounts:
                row = np.array([*(self.graph.nodes[u][column] * (name == zone) for u, name in pairs), *extra])
                least, most = self.window(column, zone)
                rows += [(row, most), (-row, -least)]
            for sign in (1, -1):
                leans = [sign * float(self.leans[u]) * (name == zone) for u, name in pairs]
                rows.append(([*leans, *-np.eye(len(extra))[at]], 0))
        whole = [[*(unit == u for u, _ in pairs), *extra] for unit in self.graph]
        sides = [float(most) for _, most in rows]
        return linprog(sums[objective], [row for row, _ in rows], sides, whole, np.ones(len(whole))).fun


def random_town(seed, rules=None, shapes=((3, 3), (2, 5))):
    """Today's zones may have islands, a school in another's zone, a school that closes, or lack a new one."""
    rng = random.Random(seed)
    grid = nx.grid_2d_graph(*rng.choice(shapes))
    if rng.random() < 0.3:
        grid.remove_edge(*rng.choice(list(grid.edges)))
    places, graph = list(grid), nx.convert_node_labels_to_integers(grid)
    empty = rng.sample(list(graph), 2)
    for unit in graph:
        a, b = (0, 0) if unit in empty else (rng.randint(1, 6), rng.randint(0, 6) + (unit % 3 == 0))
        forecast = max(0, a + b + rng.randint(-2, 2))
        graph.nodes[unit].update(a=a, b=b, pupils=a + b, forecast=forecast, feeder=f"F{unit // 2}")
    site = dict(zip(NAMES, rng.sample(list(graph), 3), strict=True))
    scale = rng.choice([1, 1, Fraction(1, 10), Fraction(10**17 + 1, 10**17)])
    travel = {
        unit: {
            name: (
                10 * sum(abs(p - q) for p, q in zip(places[unit], places[at], strict=True))
                + rng.randint(1, 9)
            )
            * scale
            for name, at in site.items()
        }
        for unit in graph
    }
    today = {unit: min(site, key=travel[unit].get) for unit in graph}
    today |= {unit: rng.choice(NAMES) for unit in rng.sample(list(graph), rng.randint(0, 3))}
    if (change := rng.random()) < 0.2 or len(set(today.values())) < 3:
        today |= {at: name for name, at in site.items()}
    if change < 0.2:
        del site["Cedar"]
    everyone = sum(pupils for _, pupils in graph.nodes(data="pupils"))
    size = {name: round(everyone / len(site) * rng.uniform(1.1, 1.9)) for name in site}
    wanted = [name for name in RULES if rng.random() < 0.25] if rules is None else rules
    for unit in rng.sample(list(graph), 3) if "blanks" in wanted else ():
        travel[unit][rng.choice([name for name in site if site[name] != unit])] = None
    values = {
        "min_load": Fraction(rng.choice([2, 5]), 10),
        "also_population": "forecast",
        "max_travel": rng.choice([29, 35]) * scale,
        "max_mean_travel": rng.choice([15, 17, 20]) * scale,
        "max_travel_increase": rng.choice([1, 2]),
        "keep_islands": True,
        "min_transfer": rng.choice([5, 9]),
        "max_moved": Fraction(rng.choice([3, 5]), 10),
        "max_cut_edges": rng.randint(4, 7),
        "tolerance": Fraction(1, 2),
        "max_splits": rng.randint(1, 3),
    }
    chosen = {"max_load": rng.choice([1, 1, Fraction(6, 5)])} | {
        name: values[name] for name in wanted if name in values
    }
    return Town(
        graph,
        site,
        size,
        travel,
        today,
        chosen | ({"keep_together": "feeder"} if "max_splits" in wanted else {}),
    )
