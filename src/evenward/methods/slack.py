"""Balance as linear conditions."""

import numpy as np

from evenward.model.arrays import Exact, exact
from evenward.model.region import Region
from evenward.model.rules import Rules


def slacks(region: Region, rules: Rules) -> Exact:
    """What each unit holds of each group beyond the minimum share, times the share's denominator.

    A district is balanced exactly when its units' slacks add up to 0 or more in every group.
    """
    counts = exact(region.counts, room=rules.denominator * len(region.groups))
    owed = counts.sum(axis=1, keepdims=True) * np.array(rules.numerators, counts.dtype)
    slack: Exact = counts * rules.denominator - owed
    return slack


def conditions(region: Region, rules: Rules) -> tuple[Exact, Exact]:
    """Every rule but the shape: a district's `supply`, summed over its units, must reach `need`."""
    kinds = [(column, 0) for column in slacks(region, rules).T]
    if rules.max_units and rules.max_units < region.units:
        kinds.append((np.full(region.units, -1), -rules.max_units))
    if rules.population:
        people, everyone = rules.population.values, int(rules.population.values.sum())
        kinds += [(people, min(rules.least, everyone + 1))] if rules.least else []
        kinds += [(-people, -rules.most)] if rules.most is not None and rules.most < everyone else []
    supply = exact(np.column_stack([column for column, _ in kinds]))
    return supply, np.array([need for _, need in kinds], supply.dtype)


def slack_states(region: Region, rules: Rules) -> Exact:
    """A row for each unit: its slacks, then its weight."""
    return exact(np.column_stack([slacks(region, rules), region.weights]), room=2)
