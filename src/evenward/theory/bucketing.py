"""Bucketing on a complete graph: any number of groups, at the price of a slightly looser balance."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from evenward.errors import InputError, shorten
from evenward.model.arrays import Exact, Ints, exact
from evenward.model.numbers import Number, fraction, whole
from evenward.model.problem import Problem
from evenward.model.region import Region


@dataclass(frozen=True)
class RelaxedDistrict:
    """A district that is balanced at a relaxed share.

    `units` weigh `covered`, and every group holds at least `min_share` of that: the relaxed share.
    """

    units: frozenset[Hashable] = field(repr=False)
    covered: int | float
    min_share: Fraction


def bucketed_district(
    region: Region,
    *,
    min_share: Number | None = None,
    c: Number | None = None,
    epsilon: Number = "0.1",
    max_states: int = 2_000_000,
) -> RelaxedDistrict:
    """Find a (1 + ε)c-balanced district that is as heavy as any c-balanced plan (end of section 5.1).

    The region must be complete, and may have any number g of groups. Subsets whose counts agree to
    within a factor (1 + ε)^(1/2n) share a bucket, and only the heaviest is kept, so no weight is lost.
    There are O((n log W / ε)^g) buckets at each of n steps, for a total weight W. That suits small
    counts or a few dozen units; InputError is raised if a step keeps more than `max_states`.

    >>> import evenward, networkx
    >>> jobs = networkx.complete_graph("abcd")
    >>> for job, needs in zip(jobs, [(10, 0, 0), (0, 10, 0), (0, 0, 9), (30, 0, 0)]):
    ...     jobs.nodes[job].update(zip(("cpu", "memory", "disk"), needs))
    >>> found = bucketed_district(evenward.read(jobs, groups="cpu,memory,disk"), c=3)
    >>> sorted(found.units), found.covered, found.min_share
    (['a', 'b', 'c'], 29, Fraction(10, 33))
    """
    given = {name: value for name, value in (("min_share", min_share), ("c", c)) if value is not None}
    balance = Problem.build(region, given).balance
    if not balance.uniform:
        raise InputError("Bucketing needs one share for all the groups. Give a single min_share.")
    loosening = fraction(epsilon, "epsilon", "0.1")
    most = whole(max_states, "max_states", least=1)
    if not Fraction(1, 10**6) <= loosening <= 1:
        raise InputError(f"epsilon is {shorten(epsilon)}. Give a number from 0.000001 to 1.")
    if not region.graph.is_clique:
        raise InputError(
            "Bucketing needs a complete graph. Read the region with complete=True, or use evenward.solve."
        )
    share = min(balance.shares) / (1 + loosening)
    order = np.argsort(-region.weights, kind="stable")[: np.count_nonzero(region.weights)]
    # A group's count and the weight may each drift by half of the allowance. A tenth is kept
    # back for the rounding of logarithms.
    width = 0.9 * math.log1p(loosening) / (2 * max(len(order), 1))
    chosen = order[_search(exact(region.counts[order], room=2 * share.denominator), share, width, most)]
    units = frozenset(region.ids[unit] for unit in chosen.tolist())
    return RelaxedDistrict(units, region.number(int(region.weights[chosen].sum())), share)


def _search(counts: Exact, share: Fraction, width: float, most: int) -> list[int]:
    """Return the rows of the heaviest subset found in which every group holds `share`."""

    def slack(sums: Exact) -> Exact:
        spare: Exact = sums * share.denominator - sums.sum(axis=1, keepdims=True) * share.numerator
        return spare

    helps = np.maximum(slack(counts), 0)
    counts_left, help_left = counts.sum(axis=0), helps.sum(axis=0)
    states = np.zeros((1, counts.shape[1]), counts.dtype)
    origins: list[Ints] = []  # Twice the parent's index, plus 1 if the step's unit was taken.
    best, chosen = 0, []
    for unit in range(len(counts)):
        counts_left, help_left = counts_left - counts[unit], help_left - helps[unit]
        grown = np.stack([states, states + counts[unit]], axis=1).reshape(-1, counts.shape[1])
        # Finishing with none or all of the later units gives early answers to prune by.
        for finished, later in ((grown, range(0)), (grown + counts_left, range(unit + 1, len(counts)))):
            weights = np.where((slack(finished) >= 0).all(axis=1), finished.sum(axis=1), 0)
            if weights.max() > best:
                best, chosen = weights.max(), [*_trace(origins, int(weights.argmax())), *later]
        weights = grown.sum(axis=1)
        promising = (slack(grown) + help_left >= 0).all(axis=1) & (weights + counts_left.sum() > best)
        kept = np.flatnonzero(promising)
        if not len(kept):
            break
        kept = kept[np.argsort(-weights[kept], kind="stable")]
        kept = kept[_first_in_each_bucket(grown[kept], width)]
        if len(kept) > most:
            raise InputError(
                f"Bucketing needs more than {most:,} states here. "
                "Raise epsilon or max_states, or use evenward.solve."
            )
        origins.append(kept)
        states = grown[kept]
    return chosen


def _first_in_each_bucket(states: Exact, width: float) -> Ints:
    with np.errstate(divide="ignore"):  # A count of 0 gets the bucket -inf to itself.
        buckets = np.floor(np.log(states.astype(np.float64)) / width)
    order = np.lexsort(buckets.T)
    ranked = buckets[order]
    first: Ints = order[np.concatenate([[True], (ranked[1:] != ranked[:-1]).any(axis=1)])]
    return first


def _trace(origins: list[Ints], origin: int) -> list[int]:
    """Return the units taken on the way to a state of the step after `origins`."""
    taken = []
    for unit in range(len(origins), -1, -1):
        parent, took = divmod(origin, 2)
        if took:
            taken.append(unit)
        if unit:
            origin = int(origins[unit - 1][parent])
    return taken
