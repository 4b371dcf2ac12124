"""How many places a plan splits."""

import numpy as np

from evenward.errors import counted, shorten
from evenward.model.constraints.places import Places
from evenward.model.plan import UNCOVERED
from evenward.verify.findings import Districts, Finding


def check(rule: Places, districts: Districts) -> Finding:
    places, plan, faults = rule.places.values, districts.plan, []
    named = (places >= 0) & (plan.labels != UNCOVERED)
    pieces = np.unique(places[named] * len(plan.names) + plan.labels[named])
    splits = int(np.count_nonzero(np.bincount(pieces // max(len(plan.names), 1)) > 1))
    extra, name = len(pieces) - len(np.unique(places[named])), shorten(rule.places.name)
    if rule.max_splits is not None and splits > rule.max_splits:
        faults.append(f"The plan splits {splits:,} of {name}, over the limit of {rule.max_splits:,}.")
    if rule.max_extra_pieces is not None and extra > rule.max_extra_pieces:
        faults.append(
            f"The plan has {counted(extra, 'extra piece')} of {name}, "
            f"over the limit of {rule.max_extra_pieces:,}."
        )
    measures = {"splits": splits, "extra_pieces": extra}
    return Finding(
        plan_faults=faults, measures=measures, tightest={f"max_{key}": own for key, own in measures.items()}
    )
