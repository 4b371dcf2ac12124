"""Greedy stars at bounded degree, with the FPTAS at centres too large to search."""

from math import exp

import numpy as np

from evenward.methods.approximation.fptas_complete import heaviest_subset
from evenward.methods.approximation.greedy import Greedy
from evenward.methods.slack import slack_states
from evenward.methods.task import Budget, Outcome
from evenward.model.region import Region
from evenward.model.rules import Rules

#: A centre with more free leaves than this goes to the FPTAS, where that applies.
_MOST_SEARCHED = 18


def run(region: Region, rules: Rules, budget: Budget) -> Outcome:
    """Cover at least 1 / (Δ + 1/Δ) of the optimum, or e^(−ε) times that if the FPTAS was used."""
    greedy, degree = Greedy(region, rules, budget), max(1, region.graph.degree)
    trimmable = (
        len(region.groups) == 2
        and not rules.windowed
        and len(set(rules.shares)) == 1
        and rules.c > 2
        and (rules.max_units or degree + 1) > degree
    )
    states = slack_states(region, rules)
    factor = 1.0

    def heaviest(centre: int) -> list[int]:
        nonlocal factor
        if not trimmable or len(leaves := greedy.leaves(centre)) <= _MOST_SEARCHED:
            return greedy.heaviest_star(centre)
        factor = exp(budget.epsilon)
        chosen = heaviest_subset(states[leaves], states[centre], budget.epsilon, budget.halt)
        return [] if chosen is None else [centre, *leaves[chosen].tolist()]

    def choose(star: list[int]) -> list[int]:
        """A full star could block Δ + 1 districts, so a heavy centre that is balanced alone stays alone."""
        heavy = int(region.weights[star[0]]) * degree >= np.sum(region.weights[star])
        return star[:1] if len(star) == degree + 1 and greedy.alone[star[0]] and heavy else star

    plan = greedy.pack(heaviest, choose)
    return Outcome(plan, guarantee=None if budget.stopped else (degree + 1 / degree) * factor)
