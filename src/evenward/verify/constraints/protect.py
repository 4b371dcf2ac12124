"""How many districts give each protected group its share."""

from evenward.errors import counted
from evenward.model.constraints.protect import Protect
from evenward.verify.findings import Districts, Finding, Limit


def check(rule: Protect, districts: Districts) -> Finding:
    faults, limits, found = [], [], []
    shares: list[dict[str, float | None]] = [{} for _ in districts.plan.names]
    for own in rule.protections:
        sums = districts.plan.sums(own.values).tolist()
        found.append(sum(whole > 0 and part >= own.share * whole for part, whole in sums))
        for row, (part, whole) in zip(shares, sums, strict=True):
            row[f"{own.column} / {own.of}"] = part / whole if whole else None
        if not (kept := found[-1] >= own.districts):
            faults.append(
                f"The plan has {own.words} in {counted(found[-1], 'district')}, not {own.districts:,}."
            )
        limits.append(
            Limit(f"Districts with {own.words}", f"{found[-1]:,}", f"at least {own.districts:,}", kept)
        )
    return Finding(
        plan_faults=faults,
        measures={"protected": found},
        by_district={"protected_shares": shares},
        limits=limits,
    )
