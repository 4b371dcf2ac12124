"""The graph of counties on which the fewest pieces are bounded."""

from typing import NamedTuple

import numpy as np

from evenward.model.arrays import Ints, sums_by
from evenward.model.constraints.islands import Islands
from evenward.model.constraints.lock import Lock
from evenward.model.constraints.places import Places
from evenward.model.constraints.within import Within
from evenward.model.problem import Problem
from evenward.model.region import Graph


class CountyGraph(NamedTuple):
    """The counties of the first kind of place. `county` has each unit's.

    Where nesting or a lock divides a place, each part is a county, and so it has `forced` extra pieces. A
    unit in no place is a county of its own, and so is one that the outer plan leaves out. The `graph` is None
    if districts need not be connected.
    """

    county: Ints
    people: list[int]
    graph: Graph | None
    forced: int


def county_graph(problem: Problem) -> CountyGraph:
    graph, place = problem.region.graph, problem.the(Places).kinds[0].values
    part = within.outer.values if (within := problem.get(Within)) else np.zeros(graph.units, np.int64)
    if lock := problem.get(Lock):
        part = np.where(lock.locked.values >= 0, part.max() + 1 + lock.locked.values, part)
    placed = (place >= 0) & (part >= 0)
    keys = np.where(placed, place * (part.max() + 1) + part, -1 - np.arange(graph.units))
    names, county = np.unique(keys, return_inverse=True)
    people = sums_by(county, problem.people.values, len(names)).tolist()
    forced = int((names >= 0).sum()) - len(np.unique(place[placed]))
    if graph.complete or problem.get(Islands):
        return CountyGraph(county, people, None, forced)
    one, other = part[graph.tails], part[graph.neighbours]
    usable = (one == other) | (one < 0) | (other < 0)
    links = Graph.from_pairs(len(names), county[graph.tails[usable]], county[graph.neighbours[usable]])
    return CountyGraph(county, people, links, forced)
