"""A region and its rules, restated in the 64-bit integers that the kernels work on."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from evenward.errors import InputError
from evenward.methods.common.balls import balls, hops_from_centre
from evenward.methods.common.columns import Columns
from evenward.methods.common.conditions import conditions
from evenward.methods.packing.tuning import Tuning
from evenward.model.arrays import Bools, Exact, Ints, offsets, spans
from evenward.model.problem import Problem

#: All values together stay under this, so that floats hold them and prices have room to add up.
VALUE_LIMIT = 2**52
#: A column of supplies stays under this, so that any sum of it fits in 64 bits.
_SLACK_LIMIT = 2**60
#: Prices are whole numbers of this part of a step, at the finest: rounding them then costs next to nothing.
_FINEST = 10**6


class Candidates(NamedTuple):
    """The districts that each centre may form, in arrays for the kernels.

    Centre c may take any of leaves[first[c]:last[c]], which are in order.

    A district is allowed when its units' `supply` adds up to `need` in every column: one for each
    group's balance, and one for the size. Values and supplies that had to be rounded are rounded
    up, so bounds hold; a sum that clears its need by `rounding_error` is sure to clear it unrounded too.

    With a `radius` over 1, the leaves are the centre's whole ball, and each must be reached within the
    district. Unit u neighbours adjacent[around[u]:around[u + 1]].
    """

    first: Ints
    last: Ints
    leaves: Ints
    value: Ints
    supply: Ints
    need: Ints
    rounding_error: Ints
    radius: int
    around: Ints
    adjacent: Ints


@dataclass(frozen=True, eq=False)
class Formulation:
    """The kernels' rounded view of a problem, beside the exact numbers that decide what is allowed.

    A unit that is a district by itself is covered in some best plan, alone or as a helper. So it
    counts as a constant, and its `worth` here is 0. `resolution` is the value of one step of worth, and
    `step` the scaled count that such a step stands for.
    """

    candidates: Candidates
    units: Ints
    worth: Exact
    supply: Exact
    need: Exact
    alone: Bools
    resolution: Fraction
    step: int
    tuning: Tuning

    def allows(self, columns: Columns) -> Bools:
        """Return which of these districts, all allowed after rounding, are also allowed exactly."""
        allowed = np.ones(columns.size, np.bool_)
        if self.candidates.rounding_error.any():
            close = (
                columns.sums(self.candidates.supply) < self.candidates.need + self.candidates.rounding_error
            ).any(axis=1)
            allowed[close] = (columns.take(np.flatnonzero(close)).sums(self.supply) >= self.need).all(axis=1)
        return allowed

    def worth_within(self, value: int) -> int:
        """Return the most worth that a plan can have if its value is at most this."""
        return value * self.resolution.denominator // self.resolution.numerator

    def restrict(self, kept: Ints, hubs: Ints, place: Ints) -> "Formulation":
        """Return the problem on the units `kept`, with leaves only for `hubs`.

        `place` gives each kept unit's new number, and is −1 for the others.
        """
        candidates = self.candidates

        def lists(first: Ints, last: Ints, entries: Ints) -> tuple[Ints, Ints]:
            starts, places = spans(first, last)
            inside = place[entries[places]]
            return offsets(inside >= 0)[starts], inside[inside >= 0]

        first, last = np.zeros(len(kept), np.int64), np.zeros(len(kept), np.int64)
        starts, leaves = lists(candidates.first[hubs], candidates.last[hubs], candidates.leaves)
        first[place[hubs]], last[place[hubs]] = starts[:-1], starts[1:]
        around, adjacent = lists(candidates.around[kept], candidates.around[kept + 1], candidates.adjacent)
        candidates = Candidates(
            first,
            last,
            leaves,
            candidates.value[kept],
            candidates.supply[kept],
            candidates.need,
            candidates.rounding_error,
            candidates.radius,
            around,
            adjacent,
        )
        picked = {name: getattr(self, name)[kept] for name in ("units", "worth", "supply", "alone")}
        return replace(self, candidates=candidates, **picked)


def one_district_will_do(problem: Problem) -> bool:
    """Return whether some best plan has only one district.

    On a clique with no limit on size, a plan's districts merge into a single balanced one.
    """
    region = problem.region
    return (
        region.graph.is_clique
        and (problem.max_units or region.units) >= region.units
        and problem.max_population is None
    )


def formulate(problem: Problem, tuning: Tuning) -> Formulation:
    region = problem.region
    supply, need = conditions(problem)
    alone = np.asarray((supply >= need).all(axis=1))
    worth = np.where(alone, 0, region.weights)
    useful = (worth > 0) | (supply > 0).any(axis=1)

    radius, graph = 1, region.graph
    if one_district_will_do(problem):
        # An extra, empty unit stands for the centre, so that one search serves instead of one a unit.
        leaves = np.flatnonzero(useful)
        first, last = np.zeros(region.units + 1, np.int64), np.zeros(region.units + 1, np.int64)
        last[-1] = len(leaves)
        supply = np.vstack([supply, np.zeros_like(supply[:1])])
        worth, alone = np.append(worth, 0), np.append(alone, False)
    elif region.graph.is_clique:
        # A district's first unit is its centre, so the lists of leaves are tails of one list.
        leaves = np.flatnonzero(useful)
        last = np.full(region.units, len(leaves), np.int64)
        first = np.where(useful, np.cumsum(useful), last)
    elif not problem.only_stars:
        ball = balls(problem, np.arange(region.units))
        if ball is None:
            raise InputError("These districts reach too many units for packing. Use `method='annealing'`.")
        first, last, leaves = ball.starts[:-1], ball.starts[1:], ball.neighbours
        radius = hops_from_centre(problem, region.units)
    else:
        kept = useful[region.graph.neighbours]
        leaves, starts = region.graph.neighbours[kept], offsets(kept)[region.graph.starts]
        first, last = starts[:-1], starts[1:]

    step = int(np.gcd.reduce(worth)) or 1
    worth = worth // step
    resolution = _resolution(int(worth.sum()))
    value = _divide_up(worth * resolution.numerator, resolution.denominator)
    shrink = np.array([1 + int(np.abs(column).sum()) // _SLACK_LIMIT for column in supply.T], supply.dtype)
    rounding_error = np.where(shrink > 1, (last - first).max() + 2, 0)
    rounded, least = _divide_up(supply, shrink), (need // shrink).astype(np.int64)
    candidates = Candidates(
        first, last, leaves, value, rounded, least, rounding_error, radius, graph.starts, graph.neighbours
    )
    return Formulation(
        candidates,
        np.arange(len(worth), dtype=np.int64),
        worth,
        supply,
        need,
        alone,
        resolution,
        step,
        tuning,
    )


def _resolution(total: int) -> Fraction:
    """Return the finest power of ten that keeps the values under their limit."""
    resolution = Fraction(_FINEST)
    while total * resolution > VALUE_LIMIT:
        resolution /= 10
    return resolution


def _divide_up(values: Exact, divisor: Exact | int) -> Ints:
    return np.ascontiguousarray(-(-values // divisor), np.int64)
