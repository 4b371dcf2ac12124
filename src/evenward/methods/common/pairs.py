"""The pairs of a unit and a site that the rules on travel allow, as the search lists them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evenward.methods.common.clock import stop_if_interrupted
from evenward.model.arrays import Bools, Exact, Floats, Ints, offsets, owners
from evenward.model.constraints.travel import Travel
from evenward.model.problem import Problem

#: Past this many pairs, each unit keeps only its nearest sites and its own, and this many at least.
_MOST_PAIRS, _LEAST_SITES = 2_000_000, 16


@dataclass(frozen=True, eq=False)
class Pairs:
    """The sites of each unit with people, in order: sites[starts[u]:starts[u + 1]], with their `costs`.

    A unit with no people lists none, and may go anywhere. The list is `complete` if it lacks no allowed pair.
    """

    starts: Ints
    sites: Ints
    costs: Exact
    site_count: int

    @cached_property
    def units(self) -> Ints:
        return owners(self.starts)

    @cached_property
    def _keys(self) -> Ints:
        return np.append(self.units * self.site_count + self.sites, len(self.starts) * self.site_count)

    def allows(self, units: Ints, sites: Ints) -> Bools:
        wanted = units * self.site_count + sites
        listed = self._keys[np.searchsorted(self._keys, wanted)] == wanted
        return np.asarray(listed | (self.starts[units] == self.starts[units + 1]))


def allowed_pairs(problem: Problem, homes: Ints, most_pairs: int = _MOST_PAIRS) -> Pairs:
    """List the allowed pairs. If they are too many, a unit keeps its nearest sites and its home."""
    rule, districts, units = problem.the(Travel), len(problem.windows), problem.region.units
    most_sites = max(_LEAST_SITES, most_pairs // units)
    found: list[tuple[Ints, Ints, Exact]] = []
    # A site further than this from a unit is not among its nearest.
    horizon = np.full(units, np.inf)
    for site in range(districts):
        stop_if_interrupted()
        costs = rule.costs.to(site)
        near = (costs.astype(np.float64) <= horizon) | (homes == site)
        listed = np.flatnonzero(rule.peopled & rule.allows(costs) & near)
        found.append((listed, np.full(len(listed), site), costs[listed]))
        if sum(len(part) for part, _, _ in found) > (1 if site == districts - 1 else 2) * most_sites * units:
            found = [_nearest(found, most_sites, homes, horizon)]
    listed, sites, costs = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(listed * districts + sites, kind="stable")
    return Pairs(offsets(np.bincount(listed, minlength=units)), sites[order], costs[order], districts)


def _nearest(
    found: list[tuple[Ints, Ints, Exact]], count: int, homes: Ints, horizon: Floats
) -> tuple[Ints, Ints, Exact]:
    """Keep each unit's home and so many of its nearest sites, and lower its `horizon` to the last."""
    units, sites, costs = map(np.concatenate, zip(*found, strict=True))
    lengths = costs.astype(np.float64)
    order = np.argsort(units + lengths / (2 * lengths.max() + 1))
    units, sites, costs = units[order], sites[order], costs[order]
    rank = np.arange(len(units)) - offsets(np.bincount(units))[units]
    horizon[units[rank == count - 1]] = costs[rank == count - 1]
    kept = (rank < count) | (sites == homes[units])
    return units[kept], sites[kept], costs[kept]
