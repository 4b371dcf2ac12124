"""A problem as the annealing kernels see it. A node is a unit, or in a coarse graph several."""

from collections.abc import Sequence
from fractions import Fraction
from math import frexp, ldexp
from typing import NamedTuple

import numpy as np

from evenward.methods.common.complete_graphs import searched_graph
from evenward.methods.common.conditions import slacks_by_election
from evenward.model.arrays import Exact, Floats, Ints, offsets
from evenward.model.constraints.places import PlaceKind, Places
from evenward.model.objectives import FewestPieces
from evenward.model.problem import Problem

#: The columns of `SearchGraph.table`; each group's slack follows, election by election.
WEIGHT, PEOPLE, UNITS, SLACK = range(4)
#: Floats add whole numbers exactly while the sum stays under this.
EXACT_IN_FLOATS = 2**51
#: A further election's slacks are multiplied by a factor of so many bits, so they must be as much shorter.
_FACTOR_BITS = 4


class SearchGraph(NamedTuple):
    """A problem's graph and numbers, as the kernels take them.

    `table` holds whole numbers as floats, by node. Longer ones are shrunk, and slacks rounded down.

    `edge[i]` numbers the edge to neighbours[i], `ends` gives each edge's nodes, and `length` the edges
    between units that it stands for. `place` has a column for each kind of place, one at least, and no number
    in two; −1 is no place. `share_scale` turns slack over weight into a share. One of the table's people
    stands for `people_scale` of the problem's. A `radius` of 0 is no limit. If the region is `complete`, any
    nodes are connected, though only a sample of the edges may be listed. `fenced` counts the edges that are
    left out, as they join two parts and so are cut in every plan.
    """

    starts: Ints
    neighbours: Ints
    edge: Ints
    ends: Ints
    length: Ints
    table: Floats
    place: Ints
    least: float
    most: float
    most_units: int
    radius: int
    share_scale: float
    people_scale: float
    complete: bool
    fenced: int = 0


def search_graph(problem: Problem) -> SearchGraph:
    region, kinds = problem.region, kinds_of_place(problem)
    adjacency, units = searched_graph(region.graph, (kind.values for kind in kinds)), region.units
    tails, heads = adjacency.tails, adjacency.neighbours
    keys, edge = np.unique(np.minimum(tails, heads) * units + np.maximum(tails, heads), return_inverse=True)
    weight, people = shrunk(region.weights, up=True), shrunk(problem.people.values, up=True)
    slack, slack_scale = _comparable_slacks(problem)
    [(least, most)] = search_windows(problem, [(problem.min_population, problem.max_population)])
    nowhere = np.full(units, -1, np.int64)
    firsts = offsets(np.array([len(kind.names) for kind in kinds], np.int64))[:-1]
    places = [np.where(kind.values < 0, -1, kind.values + at) for kind, at in zip(kinds, firsts, strict=True)]
    return SearchGraph(
        adjacency.starts,
        heads,
        edge,
        np.column_stack(np.divmod(keys, units)),
        np.ones(len(keys), np.int64),
        np.ascontiguousarray(np.column_stack([weight.values, people.values, np.ones(units), slack])),
        np.column_stack(places or [nowhere]),
        least,
        most,
        min(problem.max_units or units, units),
        0 if region.graph.is_clique else min(problem.radius or 0, units),
        float(slack_scale / weight.factor),
        float(min(people.factor, 2**1000)),
        region.graph.complete,
    )


def fenced(graph: SearchGraph, parts: Ints) -> SearchGraph:
    """Return the graph without the edges between these parts. A complete one keeps them all."""
    inside = parts[graph.ends[:, 0]] == parts[graph.ends[:, 1]]
    if graph.complete or inside.all():
        return graph
    edges = merged_edges(graph.ends[inside], graph.length[inside], np.arange(len(parts)))
    return graph._replace(**edges._asdict(), fenced=graph.fenced + int(graph.length[~inside].sum()))


def search_windows(problem: Problem, windows: Sequence[tuple[int, int | None]]) -> list[tuple[float, float]]:
    """Convert population windows to the table's people.

    Where those had to be rounded, a whole plan's windows are widened, as its plans are judged exactly
    afterwards, and a partial plan's are narrowed.
    """
    return shrunk_windows(problem.people.values, windows, widened=bool(problem.districts))


def shrunk_windows(
    people: Exact, windows: Sequence[tuple[int, int | None]], *, widened: bool
) -> list[tuple[float, float]]:
    _, factor, rounded = shrunk(people, up=True)
    margin, found = len(people) * rounded, []
    for least, most in windows:
        low = -(-least // factor) + (margin if least and not widened else 0)
        high = 2**62 if most is None else most // factor + (margin if widened else 0)
        found.append((float(min(low, 2**62)), float(min(high, 2**62))))
    return found


def kinds_of_place(problem: Problem) -> list[PlaceKind]:
    """Return the kinds in the order of `SearchGraph.place`: the largest first, as they shape a plan.

    But the kind whose pieces are an objective comes before all.
    """
    kinds = list(places.kinds) if (places := problem.get(Places)) else []
    sought = int(FewestPieces() in problem.objectives)
    return kinds[:sought] + sorted(kinds[sought:], key=lambda kind: len(kind.names))


def _comparable_slacks(problem: Problem) -> tuple[Floats, Fraction]:
    """Return every election's slacks as if all had the first's turnout, and the count that 1 stands for."""
    if not problem.elections:
        return np.zeros((problem.region.units, 0)), Fraction(1)
    first, *others = slacks_by_election(problem)
    turnouts = [int(election.values.sum()) for election in problem.elections]
    columns, first_factor, _ = shrunk(first, up=False)
    for slack, turnout in zip(others, turnouts[1:], strict=True):
        further = shrunk(slack, up=False, spare_bits=_FACTOR_BITS)
        fraction, exponent = frexp(max(turnouts[0], 1) * further.factor / (turnout * first_factor))
        factor = ldexp(round(fraction * 2**_FACTOR_BITS), exponent - _FACTOR_BITS)
        columns = np.column_stack([columns, further.values * factor])
    return columns, Fraction(first_factor, problem.balance.denominator)


def contract(graph: SearchGraph, merged: Ints) -> SearchGraph:
    """Return the graph in which node i is part of node merged[i]. Nodes that merge must share their places.

    A smaller place that one node holds can't be split, and is forgotten, so that such nodes may merge.
    """
    member = a_member_of_each(merged)
    place = graph.place[member]
    smaller = place[:, 1:]
    smaller[np.bincount(smaller.ravel() + 1)[smaller + 1] == 1] = -1
    return graph._replace(
        **merged_edges(graph.ends, graph.length, merged)._asdict(),
        table=district_sums(graph, merged, len(member)),
        place=place,
    )


class Edges(NamedTuple):
    """A graph's edges, in the fields that a `SearchGraph` has for them."""

    starts: Ints
    neighbours: Ints
    edge: Ints
    ends: Ints
    length: Ints


def merged_edges(ends: Ints, length: Ints, merged: Ints) -> Edges:
    """Return the edges between merged nodes, with the lengths of parallel ones added up."""
    nodes, ends = int(merged.max()) + 1, merged[ends]
    between = ends[:, 0] != ends[:, 1]
    one, other = ends[between].T
    keys, parallel = np.unique(np.minimum(one, other) * nodes + np.maximum(one, other), return_inverse=True)
    ends = np.column_stack(np.divmod(keys, nodes))
    order = np.argsort(ends.ravel(), kind="stable")
    return Edges(
        offsets(np.bincount(ends.ravel(), minlength=nodes)),
        ends[:, ::-1].ravel()[order],
        order // 2,
        ends,
        np.bincount(parallel, length[between]).astype(np.int64),
    )


def a_member_of_each(merged: Ints) -> Ints:
    member = np.zeros(int(merged.max()) + 1, np.int64)
    member[merged] = np.arange(len(merged))
    return member


def district_sums(graph: SearchGraph, labels: Ints, districts: int) -> Floats:
    sums = [np.bincount(labels, column, districts) for column in graph.table.T]
    return np.ascontiguousarray(np.column_stack(sums), np.float64)


class Shrunk(NamedTuple):
    values: Floats
    factor: int
    rounded: bool


def shrunk(values: Exact, *, up: bool, spare_bits: int = 0) -> Shrunk:
    """Divide whole numbers by a factor that makes them short enough for floats to add exactly."""
    total = int(np.abs(values).sum()) << spare_bits
    common = 1 if total < EXACT_IN_FLOATS else int(np.gcd.reduce(values.ravel()))
    factor = common * (1 + total // common // EXACT_IN_FLOATS)
    return Shrunk(
        (-(-values // factor) if up else values // factor).astype(np.float64), factor, factor > common
    )
