"""A region and its rules, as the annealing kernels see them."""

from typing import NamedTuple

import numpy as np

from evenward.methods.slack import slacks
from evenward.model.arrays import Exact, Floats, Ints
from evenward.model.plan import Plan
from evenward.model.region import Graph, Region
from evenward.model.rules import Rules

#: The columns of `Land.table`; each group's slack follows.
WEIGHT, PEOPLE, SLACK = range(3)
#: The totals that a rule can cap.
CUTS, SPLITS, MOVED = range(3)
#: A complete graph with more units than this is searched along a sample of its edges.
MOST_JOINED = 400
_EXACT_IN_FLOATS = 2**51


class Land(NamedTuple):
    """`table` holds whole numbers as floats. Any that had to be rounded err towards breaking a rule.

    `edge[i]` numbers the edge to neighbours[i], and `ends` gives each edge's units. `town` is each
    unit's place to keep together, and `home` its district at the start; either may be −1. `steep`
    turns slack over weight into a share. In a plan that is not `whole`, district 0 holds the uncovered.
    """

    starts: Ints
    neighbours: Ints
    edge: Ints
    ends: Ints
    table: Floats
    town: Ints
    town_size: Ints
    home: Ints
    least: float
    most: float
    most_units: int
    radius: int
    steep: float
    whole: bool


def searched_graph(graph: Graph) -> Graph:
    if not graph.complete:
        return graph
    units = np.arange(graph.units, dtype=np.int64)
    if graph.units <= MOST_JOINED:
        return Graph.from_pairs(graph.units, *np.triu_indices(graph.units, 1))
    hops = np.append(1, np.geomspace(2, graph.units / 2.3, 11).astype(np.int64))
    return Graph.from_pairs(
        graph.units, np.tile(units, len(hops)), (hops[:, None] + units).ravel() % graph.units
    )


def make_land(region: Region, rules: Rules, start: Plan | None = None) -> Land:
    graph, units = searched_graph(region.graph), region.units
    keys = np.minimum(graph.tails, graph.neighbours) * units + np.maximum(graph.tails, graph.neighbours)
    unique, edge = np.unique(keys, return_inverse=True)
    weight, by_weight = _shrunk(region.weights)
    slack, by_slack = _shrunk(slacks(region, rules))
    people, by_people = _shrunk(rules.population.values if rules.population else region.weights)
    most = np.inf if rules.most is None else rules.most // by_people - (units if by_people > 1 else 0)
    town = rules.together.codes if rules.together else np.full(units, -1, np.int64)
    return Land(
        graph.starts,
        graph.neighbours,
        edge,
        np.column_stack(np.divmod(unique, units)),
        np.ascontiguousarray(np.column_stack([weight, people, slack])),
        town,
        np.bincount(town[town >= 0]),
        start.labels if start else np.full(units, -1, np.int64),
        float(min(-(-rules.least // by_people), 2**62)),
        float(min(most, 2**62)),
        rules.max_units or units,
        0 if region.graph.is_clique else min(rules.radius or 0, units),
        by_slack / (by_weight * rules.denominator),
        bool(rules.districts),
    )


def _shrunk(values: Exact) -> tuple[Floats, int]:
    """Rounded down so that floats add them exactly, and the factor that they shrank by."""
    by = 1 + int(np.abs(values).sum()) // _EXACT_IN_FLOATS
    return (values // by).astype(np.float64), by
