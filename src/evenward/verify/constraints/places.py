"""How many places a plan splits."""

import numpy as np

from evenward.errors import shorten
from evenward.model.constraints.places import Places
from evenward.model.plan import UNCOVERED
from evenward.verify.findings import Districts, Finding


def check(rule: Places, districts: Districts) -> Finding:
    places, plan, faults = rule.places.values, districts.plan, []
    named = (places >= 0) & (plan.labels != UNCOVERED)
    pieces = np.unique(places[named] * len(plan.names) + plan.labels[named])
    splits = int(np.count_nonzero(np.bincount(pieces // max(len(plan.names), 1)) > 1))
    if rule.max_splits is not None and splits > rule.max_splits:
        name = shorten(rule.places.name)
        faults.append(f"The plan splits {splits:,} of {name}, over the limit of {rule.max_splits:,}.")
    return Finding(plan_faults=faults, measures={"splits": splits})
