"""Whether each district lies inside one district of the outer plan."""

from collections import defaultdict

import numpy as np

from evenward.errors import some
from evenward.model.constraints.within import Within
from evenward.model.plan import UNCOVERED
from evenward.verify.findings import Districts, Finding, Limit


def check(rule: Within, districts: Districts) -> Finding:
    labels, outer, names = districts.plan.labels, rule.outer.values, rule.outer.names
    both, met = (labels != UNCOVERED) & (outer >= 0), defaultdict(list)
    for pair in np.unique(labels[both] * len(names) + outer[both]).tolist():
        met[pair // len(names)].append(names[pair % len(names)])
    faults = [
        (district, f"lies in {len(around):,} districts of the plan that it must nest in: {some(around)}")
        for district, around in met.items()
        if len(around) > 1
    ]
    drawn = len(districts.plan.names)
    limit = Limit(
        f"Nested {districts.words.district}s", f"{drawn - len(faults):,}", f"all {drawn:,}", not faults
    )
    inside = [met[district][0] if len(met[district]) == 1 else None for district in range(drawn)]
    return Finding(faults, by_district={"within": inside}, limits=[limit])
