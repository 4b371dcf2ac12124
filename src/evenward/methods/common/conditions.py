"""The rules that judge one district at a time, as linear conditions on its units."""

from collections.abc import Sequence

import numpy as np

from evenward.model.arrays import Exact, Ints, exact, sums_by
from evenward.model.constraints.protect import Protection
from evenward.model.objectives import Margin
from evenward.model.problem import Problem


def slacks(problem: Problem) -> Exact:
    """Return what each unit holds of each group beyond the minimum share, times the share's denominator.

    A district is balanced exactly when its units' slacks add up to 0 or more in every group of every
    election.
    """
    if not problem.has_balance:
        return np.zeros((problem.region.units, 0), np.int64)
    by_election = slacks_by_election(problem)
    return by_election[0] if len(by_election) == 1 else exact(np.hstack(by_election))


def balanced_weights(problem: Problem, labels: Ints) -> Exact:
    """Return the weights of a whole plan's balanced districts."""
    districts = len(problem.windows)
    weights = sums_by(labels, problem.region.weights, districts) * problem.has_balance
    return weights[(sums_by(labels, slacks(problem), districts) >= 0).all(axis=1) & (weights > 0)]


def slacks_by_election(problem: Problem) -> list[Exact]:
    by_election, common = [], problem.balance.denominator
    for election in problem.elections:
        counts = exact(election.values, room=common * len(election.shares))
        numerators = np.array([int(share * common) for share in election.shares], counts.dtype)
        by_election.append(counts * common - counts.sum(axis=1, keepdims=True) * numerators)
    return by_election


def protected_slack(protection: Protection) -> Exact:
    """Return what each unit holds of a protected group beyond its share, times the share's denominator."""
    share = protection.share
    part, whole = exact(protection.values, room=share.denominator).T
    slack: Exact = part * share.denominator - whole * share.numerator
    return slack


def conditions(problem: Problem) -> tuple[Exact, Exact]:
    """Return the rules on balance, size and population as a `supply` and a `need`.

    A district's `supply`, summed over its units, must reach `need`.
    """
    kinds, units = [(column, 0) for column in slacks(problem).T], problem.region.units
    if problem.max_units and problem.max_units < units:
        kinds.append((np.full(units, -1), -problem.max_units))
    if window := problem.population:
        people, everyone = window.people.values, int(window.people.values.sum())
        kinds += [(people, min(window.least, everyone + 1))] if window.least else []
        kinds += [(-people, -window.most)] if window.most is not None and window.most < everyone else []
    supply = exact(np.column_stack([column for column, _ in kinds]))
    return supply, np.array([need for _, need in kinds], supply.dtype)


def slack_states(problem: Problem) -> Exact:
    """Return a row for each unit: its slacks, then its weight."""
    return exact(np.column_stack([slacks(problem), problem.region.weights]), room=2)


def margin_columns(problem: Problem) -> tuple[Exact, Exact]:
    """Return the slacks, and beside each the amount that turns its sum into a margin."""
    common = problem.balance.denominator
    wholes = [
        exact(election.values, room=common).sum(axis=1) * common
        for election in problem.elections
        for _ in election.shares
    ]
    return slacks(problem), exact(np.column_stack(wholes))


def margin_of(slack: Sequence[int], wholes: Sequence[int]) -> int | None:
    """Return a district's margin in whole steps, from its sums of those columns; or None if it has none."""
    if min(slack) < 0 or not wholes[0]:
        return None
    return min(spare * Margin.STEPS // whole for spare, whole in zip(slack, wholes, strict=True) if whole)
