"""A problem as the search for a whole plan sees it: what every run of one search is given."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from evenward.methods.annealing.graph import PEOPLE, SearchGraph, a_member_of_each, fenced
from evenward.methods.annealing.whole.placement import Placement
from evenward.methods.annealing.whole.terms.interface import Term
from evenward.model.arrays import Bools, Floats, Ints
from evenward.model.constraints.islands import Islands
from evenward.model.pairing import by_overlap
from evenward.model.plan import UNCOVERED
from evenward.model.region import Graph


@dataclass(frozen=True, eq=False)
class SearchProblem:
    """A problem as the search for a whole plan sees it.

    `windows` has each district's least and most people, and `ideals` its ideal.

    Unless the districts are `named`, any may take another's place. `ranking` names the totals that rank
    plans: the objectives', and then those that break ties.

    `areas` are the coarser units that the start was drawn on. Where the windows are too narrow for annealing,
    it moves `bundles` of units, and its plan is then evened out.
    """

    graph: SearchGraph
    placement: Placement
    named: bool
    windows: Floats
    ideals: Floats
    terms: tuple[Term, ...]
    ranking: tuple[str, ...]
    islands: Islands | None
    areas: Ints | None = None
    bundles: Ints | None = None

    @property
    def fixed_islands(self) -> Bools:
        """Whether each unit is fixed in a district in which it need not be connected."""
        site = self.placement.site
        return np.asarray((site >= 0) & (site == (self.islands.at_sites() if self.islands else -1)))

    def island_homes(self, labels: Ints) -> Ints:
        """Return the district of this plan in which each unit need not be connected, or −1."""
        if not self.islands:
            return np.full(len(labels), -1)
        homes = self.islands.earlier.homes(labels, self.people, range(self.districts))
        return np.where(self.islands.homes.values >= 0, homes, -1)

    @property
    def districts(self) -> int:
        return len(self.windows)

    @property
    def people(self) -> Floats:
        return self.graph.table[:, PEOPLE]

    @property
    def padded_people(self) -> Floats:
        """Each unit's people, with a few more so that no unit is empty."""
        return np.asarray(self.people + 0.01 * self.people.mean() + 1e-6)

    def kept_districts(self, given: Ints) -> Ints:
        """Return a plan without the districts that there is no room for.

        Those are the ones that are no site's or, if districts are not named, the smallest. The others are
        then numbered from 0 in their order.
        """
        if self.named:
            return np.where(given < self.districts, given, UNCOVERED)
        held = np.bincount(given + 1, self.people)[1:]
        kept = np.sort(np.argsort(-held, kind="stable")[: self.districts])
        place = np.full(len(held) + 1, UNCOVERED)
        place[kept] = np.arange(len(kept))
        return np.asarray(place[given])

    @property
    def caps(self) -> dict[str, float]:
        """Every total's cap, in the order of the slots."""
        return {name: cap for term in self.terms for name, cap in term.caps.items()}

    def term_of(self, total: str) -> Term:
        return next(term for term in self.terms if total in term.caps)

    def confined(self, parts: Ints, labels: Ints) -> "SearchProblem":
        """Return the same problem, with each of a plan's districts kept to the part that it lies in."""
        graph = fenced(self.graph, parts)
        island = np.unique(Graph(graph.starts, graph.neighbours).pieces(), return_inverse=True)[1]
        placement = self.placement._replace(island=island, island_of=island[a_member_of_each(labels)])
        return replace(self, graph=graph, placement=placement)

    @property
    def open_districts(self) -> int:
        """The number of districts that share an island, and so can change."""
        seats = np.bincount(self.placement.island_of)
        return int(seats[seats > 1].sum())

    def numbered_like(self, labels: Ints, other: Ints) -> Ints:
        """Return a plan with the labels of the other's districts that it overlaps most."""
        districts = range(self.districts)
        pairs = by_overlap(labels, districts, other, districts, np.ones(len(labels), np.int64))
        return np.array([pairs[district] for district in districts])[labels]

    def widened_by(self, room: Floats) -> "SearchProblem":
        """Return the same problem, with this much more room at each end of each district's window."""
        return replace(self, windows=(self.windows + np.outer(room, [-1, 1])).clip(0))

    def capped(self, caps: Mapping[str, float]) -> "SearchProblem":
        """Return the same problem, with these caps in place of those of the same names."""
        terms = [
            replace(term, caps={name: caps.get(name, cap) for name, cap in term.caps.items()})
            for term in self.terms
        ]
        return replace(self, terms=tuple(terms))
