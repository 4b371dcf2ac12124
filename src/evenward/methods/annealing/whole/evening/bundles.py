"""Small places, such as precincts among blocks, which annealing moves whole before a plan is evened out."""

import numpy as np

from evenward.methods.annealing.graph import PEOPLE, SearchGraph, a_member_of_each, contract
from evenward.methods.annealing.whole.initial import repair
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.methods.annealing.whole.terms.cut_edges import CUT_EDGES
from evenward.methods.annealing.whole.terms.places import pieces_of, splits_of
from evenward.model.arrays import Bools, Ints
from evenward.model.region import Graph

#: Evening needs so many units to a district.
_LEAST_UNITS = 50
#: A window is narrow if it is under this part of a mean unit, or this part of a mean bundle.
_PART_OF_A_UNIT, _PART_OF_A_BUNDLE = 0.1, 0.02
#: A place is small if it has at most this part of a district's people.
_SMALL_PLACE = 0.15
#: Annealing may miss the windows by this part of a mean bundle, or by this part of a district.
_ROOM_IN_BUNDLES, _LEAST_ROOM = 0.25, 0.0003
#: So many cut edges are kept in hand for each pair that is evened out, but at most this part of the cap.
_SPARE_EDGES, _MOST_SPARE = 4, 0.1


def places_by_unit(problem: SearchProblem) -> Ints:
    """Return a column for each kind of place, the largest first, and a last one for the start's areas."""
    place = problem.graph.place
    return place if problem.areas is None else np.column_stack([place, problem.areas])


def _in_small_places(problem: SearchProblem) -> Bools:
    columns = [column + 1 for column in places_by_unit(problem).T]
    most = _SMALL_PLACE * problem.ideals.min()
    return np.column_stack([(at > 0) & (np.bincount(at, problem.people)[at] <= most) for at in columns])


def bundles_of(problem: SearchProblem) -> Ints | None:
    """Return each unit's bundle, or None if the windows are wide enough for annealing alone.

    A bundle is a connected piece of a small place, or else one unit.
    """
    graph, units = problem.graph, len(problem.people)
    width, everyone = np.diff(problem.windows).min(), problem.people.sum()
    if graph.complete or units < _LEAST_UNITS * problem.districts or width > problem.ideals.min() / 100:
        return None
    bundles, small = np.arange(units), np.asarray(_in_small_places(problem).any(axis=1))
    if small.any() and not problem.named and all(term.coarsens for term in problem.terms):
        adjacency = Graph(graph.starts, graph.neighbours)
        inside, apart = small[adjacency.tails], (term.kept_apart for term in problem.terms)
        for column in (*places_by_unit(problem).T, *(column for column in apart if column is not None)):
            inside &= column[adjacency.tails] == column[adjacency.neighbours]
        bundles = np.unique(adjacency.keeping(inside).pieces(), return_inverse=True)[1]
    narrow = width < everyone * max(_PART_OF_A_UNIT / units, _PART_OF_A_BUNDLE / (bundles.max() + 1))
    return bundles if narrow else None


def loosened(problem: SearchProblem) -> SearchProblem:
    """Return the problem to anneal: its windows are wider, and its caps leave room for the evening."""
    assert problem.bundles is not None
    mean_bundle = problem.people.sum() / (problem.bundles.max() + 1)
    room = np.maximum(_ROOM_IN_BUNDLES * mean_bundle, _LEAST_ROOM * problem.ideals)
    pairs, caps = problem.districts - len(np.unique(problem.placement.island_of)), problem.caps
    lowered = {CUT_EDGES: max(caps[CUT_EDGES] - _SPARE_EDGES * pairs, (1 - _MOST_SPARE) * caps[CUT_EDGES])}
    for kind, small in enumerate(_in_small_places(problem).T):
        if problem.people[small].sum() > problem.people.sum() / 2:
            names = (name for name in (splits_of(kind), pieces_of(kind)) if name in caps)
            lowered |= {name: max(0, caps[name] - pairs) for name in names}
    return problem.widened_by(room).capped(lowered)


def bundled_graph(problem: SearchProblem) -> SearchGraph:
    bundles = problem.bundles
    assert bundles is not None
    return problem.graph if bundles.max() + 1 == len(bundles) else contract(problem.graph, bundles)


def in_whole_bundles(
    problem: SearchProblem, bundled: SearchGraph, labels: Ints, random: np.random.Generator, halt: Bools
) -> Ints | None:
    """Give each bundle to the district that has most of it, and mend the plan. Return None if halted."""
    bundles = problem.bundles
    assert bundles is not None
    member = a_member_of_each(bundles)
    if (labels[member][bundles] == labels).all():
        return labels
    pairs, pair = np.unique(bundles * problem.districts + labels, return_inverse=True)
    pairs = pairs[np.argsort(np.bincount(pair, problem.graph.table[:, PEOPLE]), kind="stable")]
    by_bundle = np.zeros(len(member), np.int64)
    by_bundle[pairs // problem.districts] = pairs % problem.districts
    island, seats = problem.placement.island[member], np.bincount(problem.placement.island_of)
    mended = repair(bundled, by_bundle, island, seats, random, halt, 1)
    return None if mended is None else mended[bundles]
