"""What it costs to travel from each unit to each site: from a table, or in a straight line."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evenward.model.arrays import Exact, Floats, Ints

#: The cost of a pair that is ruled out, or unknown.
NO_ROUTE = -1


@dataclass(frozen=True, eq=False)
class TravelCosts(ABC):
    """Whole-number costs, each times `scale`, to the destinations with these `names`.

    The sites come first, in their order. Any others, such as a school that is to close, follow. Costs are
    asked for one destination at a time, so that no table of every pair need ever be made.
    """

    names: tuple[str, ...]
    scale: int

    @abstractmethod
    def to(self, destination: int) -> Exact:
        """Return every unit's cost to this destination, or NO_ROUTE."""

    @abstractmethod
    def of(self, destinations: Ints) -> Exact:
        """Return each unit's cost to the destination given for it. Where that is −1, so is the cost."""

    @property
    @abstractmethod
    def contents(self) -> tuple[object, ...]:
        """All that decides the costs, for a digest."""


@dataclass(frozen=True, eq=False)
class CostTable(TravelCosts):
    """The pairs that a table lists with a cost.

    Destination d's units are units[starts[d]:starts[d + 1]], in order, and `costs` has theirs. `given` is
    the keyword that reads the same table again: its path, or for one in memory a mapping that JSON can hold.
    `column` is the column of costs that was asked for, if any was.
    """

    unit_count: int
    starts: Ints
    units: NDArray[np.int32]
    costs: Exact
    given: Any
    column: str | None = None

    def to(self, destination: int) -> Exact:
        listed = slice(self.starts[destination], self.starts[destination + 1])
        costs = np.full(self.unit_count, NO_ROUTE, self.costs.dtype)
        costs[self.units[listed]] = self.costs[listed]
        return costs

    def of(self, destinations: Ints) -> Exact:
        costs = np.full(self.unit_count, NO_ROUTE, self.costs.dtype)
        # Where a destination lists every unit, a unit's cost needs no search.
        direct = np.append(np.diff(self.starts) == self.unit_count, False)[destinations]
        costs[direct] = self.costs[self.starts[destinations[direct]] + np.flatnonzero(direct)]
        for destination in np.unique(destinations[(destinations >= 0) & ~direct]).tolist():
            listed = slice(self.starts[destination], self.starts[destination + 1])
            going = destinations[self.units[listed]] == destination
            costs[self.units[listed][going]] = self.costs[listed][going]
        return costs

    @property
    def contents(self) -> tuple[object, ...]:
        return self.names, self.scale, self.starts, self.units, self.costs


@dataclass(frozen=True, eq=False)
class StraightLines(TravelCosts):
    """Distances in whole metres, from the units' `points` to the `site_points`.

    A point has three coordinates in metres, which are NaN if it is unknown.
    """

    points: Floats
    site_points: Floats

    def to(self, destination: int) -> Exact:
        return _metres(self.points - self.site_points[destination])

    def of(self, destinations: Ints) -> Exact:
        return np.where(destinations < 0, NO_ROUTE, _metres(self.points - self.site_points[destinations]))

    @property
    def contents(self) -> tuple[object, ...]:
        return self.names, self.points.round(), self.site_points.round()


def _metres(offsets: Floats) -> Ints:
    lengths = np.rint(np.sqrt(np.einsum("ij,ij->i", offsets, offsets)))
    return np.asarray(np.nan_to_num(lengths, nan=NO_ROUTE), np.int64)
