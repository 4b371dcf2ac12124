"""What every run of one search is given, and what a run hands back."""

from dataclasses import dataclass
from typing import NamedTuple

from evenward.methods.annealing.graph import SearchGraph
from evenward.model.arrays import Bools, Floats, Ints
from evenward.model.borders import Borders


class Placement(NamedTuple):
    """Where districts lie. `island` is each unit's connected component, and `island_of` each district's.

    `site` is the district that a unit must lie in, or −1. A `closed` district takes no other unit, and is
    an island of its own.
    """

    island: Ints
    island_of: Ints
    site: Ints
    closed: Bools


class Quota(NamedTuple):
    """In at least so many `districts`, the units' `slack` adds up to 0 or more, and their `whole` to over 0.

    `share_scale` turns the one over the other into a share.
    """

    slack: Floats
    whole: Floats
    share_scale: float
    districts: int


class LeastScore(NamedTuple):
    """Every district's Polsby-Popper score is at least this."""

    borders: Borders
    least: float


@dataclass(frozen=True, eq=False)
class SearchProblem:
    """`windows` has each district's least and most people, and `ideals` its ideal. Unless the districts are
    `named`, any may take another's place.

    `caps` limit the totals of a `State`, and are infinite where there is no rule.
    """

    graph: SearchGraph
    placement: Placement
    named: bool
    windows: Floats
    ideals: Floats
    caps: Floats
    quotas: tuple[Quota, ...]
    shape: LeastScore | None
    counting: bool

    @property
    def districts(self) -> int:
        return len(self.windows)

    @property
    def has_further_rules(self) -> bool:
        """Whether the kernel needs its code for sites, quotas, shapes and several kinds of place."""
        fixed = (self.placement.site >= 0).any()
        return bool(fixed or self.quotas or self.shape or self.graph.place.shape[1] > 1)


class Candidate(NamedTuple):
    """A valid plan, by unit."""

    labels: Ints
    score: int
    cut_edges: int

    @property
    def rank(self) -> tuple[int, int]:
        return self.score, -self.cut_edges
