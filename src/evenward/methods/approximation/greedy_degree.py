"""Greedy stars at bounded degree, with the FPTAS at centres too large to search."""

from dataclasses import dataclass
from math import exp

import numpy as np

from evenward.methods.approximation.fptas_complete import heaviest_subset
from evenward.methods.approximation.greedy import Greedy
from evenward.methods.common.budget import Budget, Outcome
from evenward.methods.common.conditions import slack_states
from evenward.model.problem import Problem


@dataclass(frozen=True)
class Tuning:
    #: A centre with more free leaves than this goes to the FPTAS, where that applies.
    searched_leaves: int = 18


_USUAL = Tuning()


def run(problem: Problem, budget: Budget, tuning: Tuning = _USUAL) -> Outcome:
    """Cover at least 1 / (Δ + 1/Δ) of the optimum, or e^(−ε) times that if the FPTAS was used."""
    region = problem.region
    greedy, degree = Greedy(problem, budget), max(1, region.graph.degree)
    trimmable = (
        len(region.groups) == 2
        and len(problem.elections) == 1
        and not (problem.population and problem.population.binds(problem))
        and problem.balance.uniform
        and problem.balance.c > 2
        and (problem.max_units or degree + 1) > degree
    )
    states = slack_states(problem)
    factor = 1.0

    def heaviest(centre: int) -> list[int]:
        nonlocal factor
        if not trimmable or len(leaves := greedy.leaves(centre)) <= tuning.searched_leaves:
            return greedy.heaviest_star(centre)
        factor = exp(budget.epsilon)
        chosen = heaviest_subset(states[leaves], states[centre], budget.epsilon, budget.halt)
        return [] if chosen is None else [centre, *leaves[chosen].tolist()]

    def choose(star: list[int]) -> list[int]:
        """Return the part of the star to take.

        A full star could block Δ + 1 districts, so a heavy centre that is balanced alone stays alone.
        """
        heavy = int(region.weights[star[0]]) * degree >= np.sum(region.weights[star])
        return star[:1] if len(star) == degree + 1 and greedy.alone[star[0]] and heavy else star

    plan = greedy.pack(heaviest, choose)
    return Outcome(plan, guarantee=None if budget.stopped else (degree + 1 / degree) * factor)
