"""Exhaustive search on graphs with counts p1 and p2. None of it uses the product."""

from itertools import combinations

import networkx as nx


def weight(graph, units):
    return sum(graph.nodes[unit]["p1"] + graph.nodes[unit]["p2"] for unit in units)


def balanced(graph, units, c):
    counts = [sum(graph.nodes[unit][group] for unit in units) for group in ("p1", "p2")]
    return min(counts) * c >= sum(counts) > 0


def stars(graph, c):
    """Every balanced star."""
    every = {
        frozenset([centre, *leaves])
        for centre in graph
        for size in range(graph.degree[centre] + 1)
        for leaves in combinations(graph[centre], size)
    }
    return {units for units in every if balanced(graph, units, c)}


def connected(graph, c):
    """Every balanced connected district."""
    found, level = set(), {frozenset([unit]) for unit in graph}
    while level:
        found |= {units for units in level if balanced(graph, units, c)}
        level = {
            units | {new} for units in level for unit in units for new in graph[unit] if new not in units
        }
    return found


def best_plan(graph, districts):
    """The largest cover and a plan with it: the best way to reach each set of taken units, unit by unit."""
    place = {unit: index for index, unit in enumerate(nx.utils.reverse_cuthill_mckee_ordering(graph))}
    starting = [[] for _ in place]
    for units in sorted(map(sorted, districts)):
        first = min(place[unit] for unit in units)
        starting[first].append((sum(1 << place[unit] - first for unit in units), weight(graph, units), units))
    states = {0: (0, ())}
    for options in starting:
        following = {}
        for taken, (cover, plan) in states.items():
            for mask, gain, units in [(0, 0, ()), *options]:
                key = (taken | mask) >> 1
                if not taken & mask and cover + gain > following.get(key, (-1,))[0]:
                    following[key] = cover + gain, (*plan, units) if units else plan
        states = following
    cover, plan = states[0]
    return cover, {unit: label for label, units in enumerate(plan, 1) for unit in units}
