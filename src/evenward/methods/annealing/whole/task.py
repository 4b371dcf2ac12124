"""A problem as the search for a whole plan sees it: what every run of one search is given."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from evenward.methods.annealing.graph import PEOPLE, SearchGraph
from evenward.methods.annealing.whole.placement import Placement
from evenward.methods.annealing.whole.terms.interface import Term
from evenward.model.arrays import Bools, Floats, Ints
from evenward.model.constraints.islands import Islands


@dataclass(frozen=True, eq=False)
class SearchProblem:
    """A problem as the search for a whole plan sees it.

    `windows` has each district's least and most people, and `ideals` its ideal.

    Unless the districts are `named`, any may take another's place. `ranking` names the totals that rank
    plans: the objectives', and then those that break ties.
    """

    graph: SearchGraph
    placement: Placement
    named: bool
    windows: Floats
    ideals: Floats
    terms: tuple[Term, ...]
    ranking: tuple[str, ...]
    islands: Islands | None

    @property
    def fixed_islands(self) -> Bools:
        """Whether each unit is fixed in a district in which it need not be connected."""
        site = self.placement.site
        return np.asarray((site >= 0) & (site == (self.islands.at_sites() if self.islands else -1)))

    def island_homes(self, labels: Ints) -> Ints:
        """Return the district of this plan in which each unit need not be connected, or −1."""
        if not self.islands:
            return np.full(len(labels), -1)
        homes = self.islands.earlier.homes(labels, self.graph.table[:, PEOPLE], range(self.districts))
        return np.where(self.islands.homes.values >= 0, homes, -1)

    @property
    def districts(self) -> int:
        return len(self.windows)

    @property
    def caps(self) -> dict[str, float]:
        """Every total's cap, in the order of the slots."""
        return {name: cap for term in self.terms for name, cap in term.caps.items()}

    def term_of(self, total: str) -> Term:
        return next(term for term in self.terms if total in term.caps)

    def capped(self, caps: Mapping[str, float]) -> "SearchProblem":
        """Return the same problem, with these caps in place of those of the same names."""
        terms = [
            replace(term, caps={name: caps.get(name, cap) for name, cap in term.caps.items()})
            for term in self.terms
        ]
        return replace(self, terms=tuple(terms))
