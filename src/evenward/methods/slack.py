"""Balance as linear conditions."""

import numpy as np

from evenward.model.arrays import Exact, exact
from evenward.model.region import Region
from evenward.model.rules import Rules


def slacks(region: Region, rules: Rules) -> Exact:
    """What each unit holds of each group beyond the minimum share, times the share's denominator.

    A district is balanced exactly when its units' slacks add up to 0 or more in every group.
    """
    share = rules.min_share
    counts = exact(region.counts, room=share.denominator * len(region.groups))
    slack: Exact = counts * share.denominator - counts.sum(axis=1, keepdims=True) * share.numerator
    return slack


def conditions(region: Region, rules: Rules) -> tuple[Exact, Exact]:
    """Every rule but the shape: a district's `supply`, summed over its units, must reach `need`."""
    supply, need = slacks(region, rules), [0] * len(region.groups)
    if rules.max_units and rules.max_units < region.units:
        supply = np.column_stack([supply, np.full(region.units, -1, supply.dtype)])
        need.append(-rules.max_units)
    return supply, np.array(need, supply.dtype)


def slack_states(region: Region, rules: Rules) -> Exact:
    """A row for each unit: its slacks, then its weight."""
    return exact(np.column_stack([slacks(region, rules), region.weights]), room=2)
