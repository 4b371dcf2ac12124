"""Verify a certificate's claim: no allowed balanced district outweighs its units' prices."""

from dataclasses import replace
from math import gcd, lcm

import numpy as np

from evenward.errors import shorten, some
from evenward.model.arrays import Exact, Ints, exact, offsets
from evenward.model.certificate import Certificate
from evenward.model.region import Region
from evenward.model.rules import Rules
from evenward.verify.knapsack import Answer, Item, search

#: The states that `check` spends on one centre. A search over k leaves has fewer than 2^k.
_STATES = 2**20
_SURE_LEAVES = 20
#: The states that `solve` spends on each hard centre at first, and then on the hardest together.
_FIRST_STATES, _SHARED_STATES = 1_000, 200_000
#: Centres with at most this many leaves have all their stars tried at once, in arrays.
_BULK_LEAVES = 11
#: The centre of a clique's one search, which starts from no unit at all.
_NO_CENTRE = -1


def find_fault(region: Region, rules: Rules, certificate: Certificate) -> str | None:
    """Return why the certificate can't be accepted, or None if its claim is true."""
    if _hint_proves(region, rules, certificate):
        return None
    if not rules.only_stars(region.graph):
        return "The certificate could not be verified: it has no multipliers that prove it for every shape."
    claim = _Claim(region, rules, certificate)
    for centre in claim.suspects():
        answer = claim.examine(centre, _STATES)
        if answer.witness is not None:
            units = answer.witness if centre == _NO_CENTRE else [centre, *answer.witness]
            weight = region.number(int(region.weights[units].sum()))
            return (
                f"The certificate is false: the balanced district of {some([region.ids[u] for u in units])} "
                f"weighs {weight:,}, which is more than its prices add up to."
            )
        if answer.excess:
            where = "" if centre == _NO_CENTRE else f" around unit {shorten(region.ids[centre])}"
            return f"The certificate could not be verified: there are too many districts{where} to rule out."
    return None


def make_verifiable(region: Region, rules: Rules, certificate: Certificate) -> Certificate:
    """Raise a true certificate's prices until `find_fault` is sure to finish within its budget."""
    if _hint_proves(region, rules, certificate):
        return certificate
    claim = _Claim(region, rules, certificate)
    prices = list(certificate.prices)
    hard = waiting = claim.crowded()
    shared = _SHARED_STATES
    while waiting:
        waiting = [centre for centre in waiting if claim.examine(centre, _FIRST_STATES) != Answer()]
        raised = set()
        for centre in waiting:
            answer = claim.examine(centre, max(_FIRST_STATES, shared // len(waiting)))
            if answer.witness is not None:
                raise AssertionError("a method made a false certificate")
            if answer.excess:
                rise = -(-answer.excess // claim.price_scale)
                for unit in claim.useful.tolist() if centre == _NO_CENTRE else [centre]:
                    prices[unit] += rise
                    claim.profit[unit] -= rise * claim.price_scale
                    raised.add(unit)
        # A new price reorders the searches that see it, so they must be run again.
        waiting = [
            centre for centre in hard if raised and not raised.isdisjoint(claim.leaves_of(centre).tolist())
        ]
        shared //= 2
    return replace(certificate, prices=prices)


def _hint_proves(region: Region, rules: Rules, certificate: Certificate) -> bool:
    """Whether every price covers weight + Σ multiplier × (count − share × weight), which proves the claim."""
    multipliers, share = certificate.multipliers, rules.min_share
    if len(multipliers) != len(region.groups) or min(multipliers) < 0:
        return False
    factors = [1 + multiplier - share * sum(multipliers) for multiplier in multipliers]
    common = lcm(*(factor.denominator for factor in factors))
    owed = region.counts.astype(object) @ np.array([int(factor * common) for factor in factors], object)
    return bool(
        (np.array(certificate.prices, object) * (region.scale * common) >= owed * certificate.scale).all()
    )


class _Claim:
    """The claim as knapsacks: no allowed star has a positive profit, which is weight less price."""

    def __init__(self, region: Region, rules: Rules, certificate: Certificate) -> None:
        self.graph, share = region.graph, rules.min_share
        common = gcd(region.scale, certificate.scale)
        self.price_scale = region.scale // common
        self.profit: Exact = region.weights.astype(object) * (certificate.scale // common)
        self.profit -= np.array(certificate.prices, object) * self.price_scale
        counts = exact(region.counts, room=2 * share.denominator * len(region.groups))
        self.supply = counts * share.denominator - counts.sum(axis=1)[:, None] * share.numerator
        self.spare: tuple[int, ...] = (0,) * len(region.groups)
        if rules.max_units and rules.max_units < region.units:
            self.supply = np.hstack([self.supply, np.full((region.units, 1), -1, self.supply.dtype)])
            self.spare += (rules.max_units,)
        # A leaf that neither profits nor supplies anything can be left out of any false district.
        helpful = (self.profit > 0) | (self.supply > 0).any(axis=1)
        self.useful = np.flatnonzero(helpful)
        kept = helpful[self.graph.neighbours]
        self.leaves, self.starts = self.graph.neighbours[kept], offsets(kept)[self.graph.starts]

    def leaves_of(self, centre: int) -> Ints:
        return (
            self.useful
            if centre == _NO_CENTRE
            else self.leaves[self.starts[centre] : self.starts[centre + 1]]
        )

    def examine(self, centre: int, states: int) -> Answer:
        leaves = self.leaves_of(centre)
        supplies = map(tuple, self.supply[leaves].tolist())
        items = list(map(Item, leaves.tolist(), self.profit[leaves].tolist(), supplies))
        if centre == _NO_CENTRE:
            return search(items, 0, self.spare, states)
        spare = tuple(a + b for a, b in zip(self.spare, self.supply[centre].tolist(), strict=True))
        return search(items, self.profit[centre], spare, states)

    def crowded(self) -> list[int]:
        """The centres whose searches might run out of states."""
        if self.graph.is_clique:
            return [_NO_CENTRE] if len(self.useful) > _SURE_LEAVES else []
        return np.flatnonzero(np.diff(self.starts) > _SURE_LEAVES).tolist()

    def suspects(self) -> list[int]:
        """The centres that need a search of their own, after trying the small ones' stars in bulk."""
        if self.graph.is_clique:
            return [_NO_CENTRE]
        # Rounding up to fit 64 bits can only add suspects.
        table = np.column_stack([self.profit, self.supply])
        shrink = np.array([1 + int(np.abs(column).max()) // 2**58 for column in table.T], object)
        table = (-(-table // shrink)).astype(np.int64)
        floor = np.array([1] + [-amount // by for amount, by in zip(self.spare, shrink[1:], strict=True)])
        degrees = np.diff(self.starts)
        suspect = degrees > _BULK_LEAVES
        for degree in range(_BULK_LEAVES + 1):
            centres = np.flatnonzero(degrees == degree)
            for batch in np.array_split(centres, 1 + (len(centres) << degree >> 16)):
                sums = np.empty((table.shape[1], 1 << degree, len(batch)), np.int64)
                sums[:, 0] = table[batch].T
                for leaf in range(degree):
                    added = table[self.leaves[self.starts[batch] + leaf]].T[:, None]
                    sums[:, 1 << leaf : 2 << leaf] = sums[:, : 1 << leaf] + added
                suspect[batch] = (sums >= floor[:, None, None]).all(axis=0).any(axis=0)
        return np.flatnonzero(suspect).tolist()
