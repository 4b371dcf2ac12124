"""Verify a certificate's claim: no allowed balanced district outweighs its units' prices."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import count, repeat
from math import ceil, gcd
from typing import Any

import numpy as np

from evenward.errors import shorten, some
from evenward.model.arrays import Exact, Ints, offsets
from evenward.model.certificate import Certificate
from evenward.model.problem import Problem
from evenward.model.region import Region
from evenward.verify.constraints import checker_of
from evenward.verify.findings import Condition
from evenward.verify.knapsack import Answer, Item, search
from evenward.verify.lagrangian import fit, with_priced_slack

#: The states that `check` spends on one centre. A search over k leaves has fewer than 2^k.
_STATES = 2**20
_SURE_LEAVES = 20
#: The states that `solve` spends on each hard centre at first, and then on the hardest together.
_FIRST_STATES, _SHARED_STATES = 1_000, 200_000
#: Beyond stars: the nodes that `check` spends on one centre, and `solve` on each and on the hard ones.
_NODES, _FIRST_NODES, _SHARED_NODES = 5_000_000, 500, 5_000_000
#: No long search is made to spare the bound a rise of this part.
_NEGLIGIBLE = Fraction(1, 10_000)
#: After so many turns of raising prices, each unit is priced at its weight, which is sure to pass.
_MOST_TURNS = 8
#: Centres are searched in this many batches, enough to keep every core busy to the end.
_BATCHES = 64
#: Centres with at most this many leaves have all their stars tried at once, in arrays.
_BULK_LEAVES = 11
#: The centre of a clique's one search, which starts from no unit at all.
_NO_CENTRE = -1


def find_fault(
    problem: Problem, certificate: Certificate, *, states: int = _STATES, bulk_leaves: int = _BULK_LEAVES
) -> str | None:
    """Return why the certificate can't be accepted, or None if its claim is true."""
    region = problem.region
    if certificate.count_multipliers and not fit(problem, certificate.count_multipliers):
        return (
            "The certificate's count_multipliers are not one ratio ≥ 0 for each group. It may have been made "
            "for other groups, or for more elections."
        )
    if _hint_proves(problem, certificate):
        return None
    claim = _Claim(problem, certificate)
    if not problem.only_stars:
        return _fault_beyond_stars(region, claim, problem)
    for centre in claim.suspects(bulk_leaves):
        answer = claim.examine(centre, states)
        if answer.witness is not None:
            return _false_message(
                region, answer.witness if centre == _NO_CENTRE else [centre, *answer.witness]
            )
        if answer.excess:
            return _undecided_message(region, centre)
    return None


def _false_message(region: Region, units: list[int]) -> str:
    return (
        f"The certificate is false: the balanced district of {some([region.ids[unit] for unit in units])} "
        f"weighs {region.number(int(region.weights[units].sum())):,}, which is more than its prices "
        "add up to."
    )


def _undecided_message(region: Region, centre: int) -> str:
    where = "" if centre == _NO_CENTRE else f" around unit {shorten(region.ids[centre])}"
    return f"The certificate could not be verified: there are too many districts{where} to rule out."


def _fault_beyond_stars(region: Region, claim: "_Claim", problem: Problem) -> str | None:
    from evenward.verify.ball_search import search_around

    if not (claim.profit > 0).any():
        return None
    rounded, _ = claim.rounded(problem)
    bounds, witness = search_around(rounded, np.arange(region.units), _NODES, True)
    if (
        len(witness)
        and claim.profit[witness].sum() > 0
        and (claim.supply[witness].sum(axis=0) + claim.spare >= 0).all()
    ):
        return _false_message(region, witness.tolist())
    return _undecided_message(region, int(np.argmax(bounds))) if bounds.any() else None


def _raise_beyond_stars(claim: "_Claim", problem: Problem, prices: list[int]) -> None:
    """Raise each centre's price by what a short search can't rule out, until every search ends at 0."""
    from evenward.verify.ball_search import search_around

    waiting = np.arange(len(prices))
    for turn in count():
        if not len(waiting) or not (claim.profit > 0).any():
            return
        rounded, worth = claim.rounded(problem)
        # Every centre gets a short search, and those that need more share a budget.
        for shared in (0, _SHARED_NODES >> turn):
            nodes = min(_NODES, max(_FIRST_NODES, shared // max(len(waiting), 1)))
            with ThreadPoolExecutor() as pool:
                batches = np.array_split(waiting, _BATCHES)
                answers = pool.map(partial(search_around, rounded), batches, repeat(nodes), repeat(False))
                bounds = np.concatenate([found for found, _ in answers])
            waiting, bounds = waiting[bounds > 0], bounds[bounds > 0]
            if sum(bounds.tolist()) * worth <= _NEGLIGIBLE * sum(prices) * claim.price_scale:
                break
        for centre, bound in zip(waiting.tolist(), bounds.tolist(), strict=True):
            rise = ceil(bound * worth / claim.price_scale) << max(0, turn - 2)
            prices[centre] += rise
            claim.profit[centre] -= rise * claim.price_scale
        if turn == _MOST_TURNS:
            for unit in np.flatnonzero(claim.profit > 0).tolist():
                prices[unit] -= -claim.profit[unit] // claim.price_scale
            return
        near = np.isin(np.arange(len(prices)), waiting)
        for _ in range(rounded.hops):
            if near[claim.graph.neighbours[near[claim.graph.tails]]].all():
                break
            near[claim.graph.neighbours[near[claim.graph.tails]]] = True
        waiting = np.flatnonzero(near)


def make_verifiable(problem: Problem, certificate: Certificate) -> Certificate:
    """Raise a true certificate's prices until `find_fault` is sure to finish within its budget."""
    if _hint_proves(problem, certificate):
        return certificate
    claim = _Claim(problem, certificate)
    prices = list(certificate.prices)
    if not problem.only_stars:
        _raise_beyond_stars(claim, problem, prices)
        return replace(certificate, prices=prices)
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


def _hint_proves(problem: Problem, certificate: Certificate) -> bool:
    """Return whether the certificate's multipliers prove its claim without a search.

    They do if every price covers weight + Σ multiplier × (count − share × weight).
    """
    region = problem.region
    multipliers = certificate.multipliers
    if not fit(problem, multipliers) or min(multipliers) < 0:
        return False
    least_prices, common = with_priced_slack(problem, region.weights, multipliers)
    return bool(
        (
            np.array(certificate.prices, object) * (region.scale * common) >= least_prices * certificate.scale
        ).all()
    )


class _Claim:
    """The claim as knapsacks: no allowed star has a positive profit, which is weight less price."""

    def __init__(self, problem: Problem, certificate: Certificate) -> None:
        region = problem.region
        self.graph = region.graph
        common = gcd(region.scale, certificate.scale)
        self.price_scale = region.scale // common
        self.profit: Exact = region.weights.astype(object) * (certificate.scale // common)
        self.heaviest = int(self.profit.max())
        self.profit -= np.array(certificate.prices, object) * self.price_scale
        # A rule with no conditions is left out, which only adds districts that the claim must hold for.
        kinds: list[Condition] = []
        for constraint in sorted(problem.constraints, key=lambda rule: rule is not problem.balance):
            if conditions := getattr(checker_of(type(constraint)), "conditions", None):
                kinds += conditions(constraint, problem)
        self.supply = np.column_stack([kind.supply for kind in kinds])
        self.spare = tuple(kind.spare for kind in kinds)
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

    def rounded(self, problem: Problem) -> tuple[Any, Fraction]:
        """Return the claim in 64 bits for districts beyond stars, and what one unit of its profit is worth.

        A district without a radius has a unit of which no branch holds over half its units, and one
        of which no branch holds over half its people.
        """
        from evenward.verify.ball_search import RoundedClaim

        units = self.graph.units
        size = min(problem.max_units or units, units)
        hops = min(problem.radius or (size // 2 if size < units else units), size)
        load, path_load = np.zeros(units, object), 0
        if problem.population and problem.max_population is not None:
            by = 1 + problem.max_population // 2**40
            load = np.minimum(problem.population.people.values.astype(object) // by, 2**41)
            path_load = problem.max_population // by // (1 if problem.radius or size < units else 2)
        # The scale comes from the weights, so that raising a price changes no other unit's numbers.
        # Profits get 44 bits and supplies 28, which leaves room for multipliers and a ball's sums.
        worth = Fraction(2) ** (self.heaviest.bit_length() - 44)
        profit = np.maximum(-(-self.profit * worth.denominator // worth.numerator), -(2**50))
        shrink = np.array([1 + int(np.abs(column).max()) // 2**28 for column in self.supply.T], object)
        supply, spare = -(-self.supply.astype(object) // shrink), -(-np.array(self.spare, object) // shrink)
        profit, supply, spare, load = [
            np.ascontiguousarray(array, np.int64)
            for array in (profit, supply, spare.clip(-(2**50), 2**50), load)
        ]
        return RoundedClaim(
            self.graph.starts, self.graph.neighbours, profit, supply, spare, hops, load, path_load
        ), worth

    def crowded(self) -> list[int]:
        """Return the centres whose searches might run out of states."""
        if self.graph.is_clique:
            return [_NO_CENTRE] if len(self.useful) > _SURE_LEAVES else []
        return np.flatnonzero(np.diff(self.starts) > _SURE_LEAVES).tolist()

    def suspects(self, bulk_leaves: int) -> list[int]:
        """Return the centres that need a search of their own, after trying the small ones' stars in bulk."""
        if self.graph.is_clique:
            return [_NO_CENTRE]
        # Rounding up to fit 64 bits can only add suspects.
        table = np.column_stack([self.profit, self.supply])
        shrink = np.array([1 + int(np.abs(column).max()) // 2**58 for column in table.T], object)
        table = (-(-table // shrink)).astype(np.int64)
        floor = np.array([1] + [-amount // by for amount, by in zip(self.spare, shrink[1:], strict=True)])
        degrees = np.diff(self.starts)
        suspect = degrees > bulk_leaves
        for degree in range(bulk_leaves + 1):
            centres = np.flatnonzero(degrees == degree)
            for batch in np.array_split(centres, 1 + (len(centres) << degree >> 16)):
                sums = np.empty((table.shape[1], 1 << degree, len(batch)), np.int64)
                sums[:, 0] = table[batch].T
                for leaf in range(degree):
                    added = table[self.leaves[self.starts[batch] + leaf]].T[:, None]
                    sums[:, 1 << leaf : 2 << leaf] = sums[:, : 1 << leaf] + added
                suspect[batch] = (sums >= floor[:, None, None]).all(axis=0).any(axis=0)
        return np.flatnonzero(suspect).tolist()
