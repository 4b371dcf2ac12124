"""How many districts give each protected group its share."""

from evenward.errors import counted
from evenward.model.constraints.protect import Protect
from evenward.verify.findings import Districts, Finding, Limit


def check(rule: Protect, districts: Districts) -> Finding:
    faults, limits, found = [], [], []
    shares: list[dict[str, float | None]] = [{} for _ in districts.plan.names]
    for protection in rule.protections:
        sums = districts.plan.sums(protection.values).tolist()
        found.append(sum(whole > 0 and part >= protection.share * whole for part, whole in sums))
        for row, (part, whole) in zip(shares, sums, strict=True):
            row[f"{protection.column} / {protection.of}"] = part / whole if whole else None
        if not (kept := found[-1] >= protection.districts):
            faults.append(
                f"The plan has {protection.words} in {counted(found[-1], 'district')}, "
                f"not {protection.districts:,}."
            )
        limits.append(
            Limit(
                f"Districts with {protection.words}",
                f"{found[-1]:,}",
                f"at least {protection.districts:,}",
                kept,
            )
        )
    return Finding(
        plan_faults=faults,
        measures={"protected": found},
        by_district={"protected_shares": shares},
        limits=limits,
    )
