"""A problem as the annealing kernels see it. A node is a unit, or in a coarse graph several."""

from typing import NamedTuple

import numpy as np

from evenward.methods.common.complete_graphs import searched_graph
from evenward.methods.common.conditions import slacks
from evenward.model.arrays import Exact, Floats, Ints, offsets
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.places import Places
from evenward.model.problem import Problem

#: The columns of `SearchGraph.table`; each group's slack follows.
WEIGHT, PEOPLE, UNITS, SLACK = range(4)
#: Floats add whole numbers exactly while the sum stays under this.
_EXACT_IN_FLOATS = 2**51


class SearchGraph(NamedTuple):
    """`table` holds whole numbers as floats, by node. Longer ones are shrunk, and slacks rounded down.

    `edge[i]` numbers the edge to neighbours[i], `ends` gives each edge's nodes, and `length` the edges
    between units that it stands for. `place` is each node's county or town, and `home` its district at
    the start; either may be −1. `share_scale` turns slack over weight into a share. One of the table's
    people stands for `people_scale` of the problem's. A `radius` of 0 is no limit.
    """

    starts: Ints
    neighbours: Ints
    edge: Ints
    ends: Ints
    length: Ints
    table: Floats
    place: Ints
    home: Ints
    least: float
    most: float
    most_units: int
    radius: int
    share_scale: float
    people_scale: float


def search_graph(problem: Problem) -> SearchGraph:
    """Where people had to be rounded, a whole plan's window is widened, as its plans are judged exactly
    afterwards, and a partial plan's is narrowed.
    """
    region, places, moved = problem.region, problem.get(Places), problem.get(Moved)
    adjacency, units = searched_graph(region.graph), region.units
    tails, heads = adjacency.tails, adjacency.neighbours
    keys, edge = np.unique(np.minimum(tails, heads) * units + np.maximum(tails, heads), return_inverse=True)
    weight, by_weight, _ = _shrunk(region.weights, up=True)
    slack, by_slack, _ = _shrunk(slacks(problem), up=False)
    counted = problem.population.people.values if problem.population else region.weights
    people, by_people, rounded = _shrunk(counted, up=True)
    least, most = -(-problem.min_population // by_people), problem.max_population
    most = 2**62 if most is None else most // by_people
    if rounded and problem.districts:
        most += units
    elif rounded and least:
        least += units
    nowhere = np.full(units, -1, np.int64)
    return SearchGraph(
        adjacency.starts,
        heads,
        edge,
        np.column_stack(np.divmod(keys, units)),
        np.ones(len(keys), np.int64),
        np.ascontiguousarray(np.column_stack([weight, people, np.ones(units), slack])),
        places.places.values if places else nowhere,
        moved.start.values if moved else nowhere,
        float(min(least, 2**62)),
        float(min(most, 2**62)),
        min(problem.max_units or units, units),
        0 if region.graph.is_clique else min(problem.radius or 0, units),
        by_slack / (by_weight * problem.balance.denominator),
        float(min(by_people, 2**1000)),
    )


def contract(graph: SearchGraph, merged: Ints) -> SearchGraph:
    """The graph in which node i is part of node merged[i]. Those that merge share their place and home."""
    nodes, ends = int(merged.max()) + 1, merged[graph.ends]
    between = ends[:, 0] != ends[:, 1]
    one, other = ends[between].T
    keys, parallel = np.unique(np.minimum(one, other) * nodes + np.maximum(one, other), return_inverse=True)
    ends = np.column_stack(np.divmod(keys, nodes))
    order, member = np.argsort(ends.ravel(), kind="stable"), a_member_of_each(merged)
    return graph._replace(
        starts=offsets(np.bincount(ends.ravel(), minlength=nodes)),
        neighbours=ends[:, ::-1].ravel()[order],
        edge=order // 2,
        ends=ends,
        length=np.bincount(parallel, graph.length[between]).astype(np.int64),
        table=district_sums(graph, merged, nodes),
        place=graph.place[member],
        home=graph.home[member],
    )


def a_member_of_each(merged: Ints) -> Ints:
    member = np.zeros(int(merged.max()) + 1, np.int64)
    member[merged] = np.arange(len(merged))
    return member


def district_sums(graph: SearchGraph, labels: Ints, districts: int) -> Floats:
    sums = [np.bincount(labels, column, districts) for column in graph.table.T]
    return np.ascontiguousarray(np.column_stack(sums), np.float64)


def _shrunk(values: Exact, *, up: bool) -> tuple[Floats, int, bool]:
    """Values that floats add exactly, the factor that they shrank by, and whether any was rounded."""
    total = int(np.abs(values).sum())
    common = 1 if total < _EXACT_IN_FLOATS else int(np.gcd.reduce(values.ravel()))
    by = common * (1 + total // common // _EXACT_IN_FLOATS)
    return (-(-values // by) if up else values // by).astype(np.float64), by, by > common
