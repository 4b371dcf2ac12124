"""A region and its rules, as the annealing kernels see them."""

from typing import NamedTuple

import numpy as np

from evenward.methods.common.complete_graphs import searched_graph
from evenward.methods.common.conditions import slacks
from evenward.model.arrays import Exact, Floats, Ints
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.places import Places
from evenward.model.problem import Problem

#: The columns of `Land.table`; each group's slack follows.
WEIGHT, PEOPLE, SLACK = range(3)
#: The totals that a rule can cap.
CUTS, SPLITS, MOVED = range(3)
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


def make_land(problem: Problem) -> Land:
    region = problem.region
    graph, units = searched_graph(region.graph), region.units
    keys = np.minimum(graph.tails, graph.neighbours) * units + np.maximum(graph.tails, graph.neighbours)
    unique, edge = np.unique(keys, return_inverse=True)
    weight, by_weight = _shrunk(region.weights)
    slack, by_slack = _shrunk(slacks(problem))
    people, by_people = _shrunk(problem.population.people.values if problem.population else region.weights)
    most = (
        np.inf
        if problem.max_population is None
        else problem.max_population // by_people - (units if by_people > 1 else 0)
    )
    places, moved = problem.get(Places), problem.get(Moved)
    town = places.places.values if places else np.full(units, -1, np.int64)
    return Land(
        graph.starts,
        graph.neighbours,
        edge,
        np.column_stack(np.divmod(unique, units)),
        np.ascontiguousarray(np.column_stack([weight, people, slack])),
        town,
        np.bincount(town[town >= 0]),
        moved.start.values if moved else np.full(units, -1, np.int64),
        float(min(-(-problem.min_population // by_people), 2**62)),
        float(min(most, 2**62)),
        problem.max_units or units,
        0 if region.graph.is_clique else min(problem.radius or 0, units),
        by_slack / (by_weight * problem.balance.denominator),
        bool(problem.districts),
    )


def _shrunk(values: Exact) -> tuple[Floats, int]:
    """Rounded down so that floats add them exactly, and the factor that they shrank by."""
    by = 1 + int(np.abs(values).sum()) // _EXACT_IN_FLOATS
    return (values // by).astype(np.float64), by
