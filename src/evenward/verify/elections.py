"""How far each district's groups lie from their minimum shares, in one election."""

from collections.abc import Sequence
from fractions import Fraction
from math import floor, lcm
from typing import NamedTuple

import numpy as np

from evenward.errors import some
from evenward.model.arrays import Bools, Exact, exact
from evenward.model.constraints.also_balance import Election
from evenward.model.numbers import percent
from evenward.model.objectives import Margin
from evenward.verify.findings import Condition, Districts, Finding, Limit


class Standing(NamedTuple):
    """How each district stands in one election.

    A margin is the nearest group's distance from its line, as a share.
    """

    counts: Exact
    enough: Bools
    margins: list[Fraction | None]
    faults: list[tuple[int, str]]
    limit: Limit


def standing(election: Election, districts: Districts) -> Standing:
    counts, whole = districts.plan.sums(election.values), districts.problem.districts
    (spare, denominator), weights = _spare(election, counts), counts.sum(axis=1)
    enough, faults, words = np.asarray((spare >= 0).all(axis=1)), [], districts.words
    for district in [] if whole else np.flatnonzero(~enough).tolist():
        group = int(np.argmin(spare[district]))
        held = percent(Fraction(int(counts[district, group]), int(weights[district])))
        name, share = words.column(election.groups[group]), percent(election.shares[group])
        amount = "just" if held == share else f"{held} of it,"
        faults.append((district, f"is not {words.balanced}: {name} holds {amount} under {share}"))
    pairs = zip(spare.min(axis=1).tolist(), weights.tolist(), strict=True) if whole else ()
    margins = [Fraction(least, weight * denominator) if weight else None for least, weight in pairs]
    shares = " / ".join(map(percent, election.shares[: 1 if len(set(election.shares)) == 1 else None]))
    value = f"{np.count_nonzero(enough & (weights > 0)):,} of {len(enough):,}"
    title = f"{words.balanced.capitalize()} {words.district}s"
    if len(districts.problem.elections) > 1:
        title += f", by {some(list(map(words.column, election.groups)), 3)}"
    limit = Limit(title, value, f"each {words.group} at least {shares}", not faults, binding=not whole)
    return Standing(counts, enough, margins, faults, limit)


def with_margins(finding: Finding, standings: Sequence[Standing]) -> Finding:
    """Add each district's narrowest margin in these elections, and the least of a balanced district's."""
    margins = [
        min((margin for margin in by_election if margin is not None), default=None)
        for by_election in zip(*(found.margins for found in standings), strict=True)
    ]
    if not margins:  # The plan is not whole.
        return finding
    firsts = standings[0].margins
    held = [
        margin
        for margin, first in zip(margins, firsts, strict=True)
        if first is not None and margin is not None and margin >= 0
    ]
    finding.by_district["margin"] = [None if margin is None else float(margin) for margin in margins]
    finding.amounts["margin"] = floor(min(held, default=0) * Margin.STEPS)
    return finding


def conditions_of(election: Election) -> list[Condition]:
    return [Condition(column, 0) for column in _spare(election, election.values)[0].T]


def _spare(election: Election, counts: Exact) -> tuple[Exact, int]:
    """Return what each row holds of each group beyond its share, as numerators and their denominator."""
    denominator = lcm(*(share.denominator for share in election.shares))
    counts = exact(counts, room=2 * denominator * len(election.shares))
    numerators = np.array([int(share * denominator) for share in election.shares], counts.dtype)
    return counts * denominator - counts.sum(axis=1)[:, None] * numerators, denominator
