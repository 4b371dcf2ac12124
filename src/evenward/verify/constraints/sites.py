"""Whether the plan has each named district, with the units that it must hold."""

import numpy as np

from evenward.errors import counted, some
from evenward.model.constraints.sites import Sites
from evenward.verify.findings import Districts, Finding, Limit


def check(rule: Sites, districts: Districts) -> Finding:
    fixed, names, positions = rule.fixed.values, rule.fixed.names, districts.positions
    present = {at for at, size in zip(positions, districts.sizes.tolist(), strict=True) if size}
    misplaced = (fixed >= 0) & (np.array([*positions, -1])[districts.plan.labels] != fixed)
    faults = []
    for district, at in enumerate(positions):
        if at in range(len(names)) and (units := np.flatnonzero(misplaced & (fixed == at)).tolist()):
            ids = [districts.problem.region.ids[unit] for unit in units]
            faults.append((district, f"lacks {counted(len(ids), 'unit')} that it must hold: {some(ids)}"))
    lacking = [name for at, name in enumerate(names) if at not in present]
    plan_faults = [
        f"The plan has no district named {some(lacking)}, as the sites ask. Its own are "
        f"{some(districts.plan.names) or 'none'}."
    ] * bool(lacking)
    kept = len(names) - len(lacking) - len(faults)
    title = f"{districts.words.site.capitalize()}s in their own {districts.words.district}s"
    limit = Limit(
        title,
        f"{kept:,} of {len(names):,}",
        "all",
        kept == len(names),
        spot=misplaced if misplaced.any() else None,
    )
    sizes = [None if size is None else float(size) for size in districts.capacities]
    columns = {"size": [int(size) if size and size.is_integer() else size for size in sizes]} if sizes else {}
    return Finding(faults, plan_faults, by_district=columns, limits=[limit])
