"""Whether the plan has each locked district, with just the units that it had."""

import numpy as np

from evenward.errors import counted, shorten, some
from evenward.model.constraints.lock import Lock
from evenward.model.plan import UNCOVERED
from evenward.verify.findings import Districts, Finding, Limit


def check(rule: Lock, districts: Districts) -> Finding:
    labels, ids, faults = districts.plan.labels, districts.problem.region.ids, []
    spot = np.zeros(len(labels), np.bool_)
    for at, name in enumerate(rule.locked.names):
        before = rule.locked.values == at
        kept = labels[before & (labels != UNCOVERED)]
        after = labels == np.bincount(kept).argmax() if len(kept) else np.zeros_like(before)
        changes = [
            f"{verb} {counted(len(units), 'unit')} ({some([ids[unit] for unit in units])})"
            for verb, changed in (("lost", before & ~after), ("gained", after & ~before))
            if (units := np.flatnonzero(changed).tolist())
        ]
        spot |= before != after
        if changes:
            faults.append(
                f"The start's {districts.words.district} {shorten(name)} is locked, but has "
                f"{' and '.join(changes)}."
            )
    locked = len(rule.locked.names)
    limit = Limit(
        f"Locked {districts.words.district}s unchanged",
        f"{locked - len(faults):,}",
        f"all {locked:,}",
        not faults,
        spot=spot if faults else None,
    )
    return Finding(plan_faults=faults, limits=[limit])
