"""What every run of one search is given, and what a run hands back."""

from dataclasses import dataclass
from typing import NamedTuple

from evenward.methods.annealing.graph import SearchGraph
from evenward.model.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class SearchProblem:
    """`island` is each unit's connected component, and `seats` each one's number of districts.

    `caps` limit CUTS, SPLITS, PIECES and MOVED, and are infinite where there is no rule.
    """

    graph: SearchGraph
    island: Ints
    seats: Ints
    caps: Floats
    counting: bool

    @property
    def districts(self) -> int:
        return int(self.seats.sum())


class Candidate(NamedTuple):
    """A valid plan, by unit."""

    labels: Ints
    score: int
    cut_edges: int

    @property
    def rank(self) -> tuple[int, int]:
        return self.score, -self.cut_edges
