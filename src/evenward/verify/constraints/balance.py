"""Which districts are balanced."""

from fractions import Fraction

import numpy as np

from evenward.errors import shorten
from evenward.model.arrays import exact
from evenward.model.constraints.balance import Balance
from evenward.model.numbers import percent
from evenward.model.problem import Problem
from evenward.verify.findings import Condition, Districts, Finding


def check(rule: Balance, districts: Districts) -> Finding:
    counts = exact(districts.counts, room=2 * rule.denominator)
    weights = counts.sum(axis=1)
    spare = counts * rule.denominator - weights[:, None] * np.array(rule.numerators, counts.dtype)
    enough = (spare >= 0).all(axis=1)
    faults = []
    for district in [] if districts.problem.districts else np.flatnonzero(~enough).tolist():
        group = int(np.argmin(spare[district]))
        held = percent(Fraction(int(counts[district, group]), int(weights[district])))
        name, share = shorten(districts.problem.region.groups[group]), percent(rule.shares[group])
        amount = "just" if held == share else f"{held} of it,"
        faults.append((district, f"is not balanced: {name} holds {amount} under {share}"))
    columns = {}
    if districts.problem.districts:  # How far the nearest group is from its line, as a share.
        pairs = zip(spare.min(axis=1).tolist(), weights.tolist(), strict=True)
        columns["margin"] = [
            least / (weight * rule.denominator) if weight else None for least, weight in pairs
        ]
    return Finding(faults, by_district=columns, balanced=enough & (weights > 0))


def conditions(rule: Balance, problem: Problem) -> list[Condition]:
    counts = exact(problem.region.counts, room=2 * rule.denominator * len(rule.shares))
    return [
        Condition(counts[:, group] * rule.denominator - counts.sum(axis=1) * numerator, 0)
        for group, numerator in enumerate(rule.numerators)
    ]
