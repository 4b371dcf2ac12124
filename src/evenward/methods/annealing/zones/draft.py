"""A first draft of zones: a given plan, repaired so that it is connected and its units are within reach."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from evenward.methods.annealing.graph import PEOPLE
from evenward.methods.annealing.whole.dealing import deal
from evenward.methods.annealing.whole.growth import cores_for, matched_to_sizes
from evenward.methods.annealing.whole.routing import arcs_into
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.methods.annealing.whole.terms.travel import ReachTerm, TravelTerm
from evenward.model.arrays import Bools, Ints, owners
from evenward.model.plan import UNCOVERED
from evenward.model.region import Graph

#: Units that no zone can grow to are sought out by paths, at most this many times.
_MOST_ROUTINGS = 30
#: A path pays this many times more for a unit that an earlier path has taken.
_CROSSING_COST = 4.0


def draft_zones(
    search: SearchProblem, given: Ints | None, random: np.random.Generator, halt: Bools
) -> Ints | None:
    """Return connected zones that hold their sites, with as much of a `given` plan as they can.

    With no plan, units start at their nearest sites. A unit that no zone within its reach could get to joins
    another. The result is None if no paths were found that link each zone's fixed units.
    """
    given = _nearest_sites(search) if given is None else search.kept_districts(given)
    if search.graph.complete:
        return deal(search, given, random)
    if (found := cores_for(search, given, random, halt)) is None:
        return None
    cores, rough = found
    labels = np.where(cores >= 0, cores, rough)
    draft = _Draft(search, labels, cores >= 0, search.island_homes(labels), random)
    draft.grow_within_reach()
    for _ in range(_MOST_ROUTINGS):
        if not draft.route(halt):
            break
        draft.grow_within_reach()
    zones = draft.completed()
    return matched_to_sizes(search, zones) if given is None and zones is not None else zones


def _nearest_sites(search: SearchProblem) -> Ints | None:
    for term in search.terms:
        if isinstance(term, TravelTerm):
            starts, sites, saved = term.savings
            units, labels = owners(starts), np.full(len(starts) - 1, UNCOVERED)
            best = np.zeros(len(labels))
            np.maximum.at(best, units, saved)
            labels[units[saved == best[units]]] = sites[saved == best[units]]
            # Units with no people go with a neighbour.
            _grow(Graph(search.graph.starts, search.graph.neighbours), labels, labels >= 0, None)
            return labels
    return None


def _grow(graph: Graph, labels: Ints, growing: Bools, reach: ReachTerm | None) -> None:
    """Spread the labels of the `growing` units to those that have none, ring by ring, within any `reach`."""
    entries = np.flatnonzero(labels[graph.tails] == UNCOVERED)
    while len(entries):
        ring = entries[growing[graph.neighbours[entries]]]
        units, zones = graph.tails[ring], labels[graph.neighbours[ring]]
        allowed = reach.pairs.allows(units, zones) if reach else np.ones(len(ring), np.bool_)
        if not allowed.any():
            return
        labels[units[allowed]], growing[units[allowed]] = zones[allowed], True
        entries = entries[labels[graph.tails[entries]] == UNCOVERED]


class _Draft:
    """Zones in the making. The `cores` never change, and each unit may lie loose in its one of `homes`."""

    def __init__(
        self, search: SearchProblem, labels: Ints, cores: Bools, homes: Ints, random: np.random.Generator
    ) -> None:
        self.graph, self.random = Graph(search.graph.starts, search.graph.neighbours), random
        self.labels, self.cores, self.homes = labels, cores, homes
        self.roots = cores & ~search.fixed_islands
        reaches = (
            term for term in search.terms if isinstance(term, ReachTerm) and not any(term.caps.values())
        )
        self.reach = next(reaches, None)
        people = search.graph.table[:, PEOPLE]
        self.costs = (people + people.mean() + 1e-6) * random.uniform(1, 2, len(labels))
        if self.reach:
            everyone = np.arange(len(labels))
            labels[~cores & ~self.reach.pairs.allows(everyone, labels.clip(0))] = UNCOVERED
            self.homes = np.where(self.reach.pairs.allows(everyone, homes.clip(0)), homes, -1)

    def _attached(self) -> Bools:
        """Mark the main pieces. Any other unit loses its zone, unless it may lie loose there."""
        piece = self.graph.pieces_within(self.labels)
        attached = np.isin(piece, piece[self.roots])
        self.labels[~attached & (self.labels != self.homes)] = UNCOVERED
        return attached

    def grow_within_reach(self) -> None:
        _grow(self.graph, self.labels, self._attached(), self.reach)
        np.copyto(self.labels, self.homes, where=self.labels == UNCOVERED)

    def route(self, halt: Bools) -> bool:
        """Lay paths to some units that have no zone, from zones in their reach. Return whether any was."""
        left = self.labels == UNCOVERED
        if not (self.reach and left.any()):
            return False
        pairs, attached, routed = self.reach.pairs, self._attached(), np.zeros(len(left), np.bool_)
        units, empty = pairs.units, np.diff(pairs.starts) == 0
        for zone in self.random.permutation(np.unique(pairs.sites[left[units]])).tolist():
            if halt[0]:
                break
            allowed = empty.copy()
            allowed[units[pairs.sites == zone]] = True
            inside = attached & (self.labels == zone)
            arcs = arcs_into(
                self.graph, np.where(inside | allowed & ~self.cores & ~routed, self.costs, np.inf)
            )
            lengths, before, _ = dijkstra(
                arcs, indices=np.flatnonzero(inside), min_only=True, return_predecessors=True
            )
            ends = np.flatnonzero(left & ~empty & ~routed & np.isfinite(lengths))
            while len(ends := ends[~inside[ends]]):
                self.labels[ends], inside[ends], routed[ends], ends = zone, True, True, before[ends]
        self.costs[routed] *= _CROSSING_COST
        return bool(routed.any())

    def completed(self) -> Ints | None:
        """Give every unit a zone, whatever its reach. Islands that are in the way of that lose theirs."""
        _grow(self.graph, self.labels, attached := self._attached(), None)
        if (self.labels == UNCOVERED).any():
            unsettled = self.graph.pieces_within(attached.astype(np.int64))
            self.labels[np.isin(unsettled, unsettled[self.labels == UNCOVERED]) & ~self.cores] = UNCOVERED
            _grow(self.graph, self.labels, attached, None)
        return None if (self.labels == UNCOVERED).any() else self.labels
