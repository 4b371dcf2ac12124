"""The graph of counties on which the fewest pieces are bounded."""

from typing import NamedTuple

import numpy as np

from evenward.model.arrays import Ints, sums_by
from evenward.model.constraints.islands import Islands
from evenward.model.constraints.places import Places
from evenward.model.problem import Problem
from evenward.model.region import Graph


class Patches(NamedTuple):
    """The connected patches of the counties, with the `county` and the `people` of each. Most have one."""

    graph: Graph
    county: Ints
    people: list[int]


class CountyGraph(NamedTuple):
    """The counties of the first kind of place. `county` has each unit's.

    Where nesting or a lock divides a place, each part is a county, and so it has `forced` extra pieces. A
    unit in no place is a county of its own, and so is one that the outer plan leaves out. There is no `graph`
    and there are no `patches` if districts need not be connected.
    """

    county: Ints
    people: list[int]
    forced: int
    graph: Graph | None = None
    patches: Patches | None = None


def county_graph(problem: Problem) -> CountyGraph:
    graph, place, people = problem.region.graph, problem.the(Places).kinds[0].values, problem.people.values
    part = problem.parts
    placed = (place >= 0) & (part >= 0)
    keys = np.where(placed, place * (part.max() + 1) + part, -1 - np.arange(graph.units))
    names, county = np.unique(keys, return_inverse=True)
    forced = int((names >= 0).sum()) - len(np.unique(place[placed]))
    counties = CountyGraph(county, sums_by(county, people, len(names)).tolist(), forced)
    if graph.complete or problem.get(Islands):
        return counties
    one, other = part[graph.tails], part[graph.neighbours]
    graph = graph.keeping((one == other) | (one < 0) | (other < 0))
    leaders, patch = np.unique(graph.pieces_within(county), return_inverse=True)

    def between(merged: Ints) -> Graph:
        return Graph.from_pairs(int(merged.max()) + 1, merged[graph.tails], merged[graph.neighbours])

    patches = Patches(between(patch), county[leaders], sums_by(patch, people, len(leaders)).tolist())
    return counties._replace(graph=between(county), patches=patches)
