"""How many districts give each protected group its share."""

from evenward.errors import counted
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.protect import Protect
from evenward.model.numbers import percent
from evenward.model.plan import Plan
from evenward.verify.findings import Districts, Finding, Limit


def check(rule: Protect, districts: Districts) -> Finding:
    faults, limits, found, words = [], [], [], districts.words
    for protection in rule.protections:
        part_name, whole_name = words.column(protection.column), words.column(protection.of)
        asked = f"{part_name} at least {percent(protection.share)} of {whole_name}"
        sums = districts.plan.sums(protection.values).tolist()
        found.append(sum(whole > 0 and part >= protection.share * whole for part, whole in sums))
        if not (kept := found[-1] >= protection.districts):
            faults.append(
                f"The plan has {asked} in {counted(found[-1], words.district)}, not {protection.districts:,}."
            )
        limits.append(
            Limit(
                f"{words.district.capitalize()}s with {asked}",
                f"{found[-1]:,}",
                f"at least {protection.districts:,}",
                kept,
            )
        )
    by_district = {"protected_shares": _shares(rule, districts.plan)}
    if districts.problem.get(Moved):
        by_district["protected_shares_before"] = _shares(rule, Plan(districts.homes, districts.plan.names))
    return Finding(plan_faults=faults, measures={"protected": found}, by_district=by_district, limits=limits)


def _shares(rule: Protect, plan: Plan) -> list[dict[str, float | None]]:
    shares: list[dict[str, float | None]] = [{} for _ in plan.names]
    for protection in rule.protections:
        for row, (part, whole) in zip(shares, plan.sums(protection.values).tolist(), strict=True):
            row[f"{protection.column} / {protection.of}"] = part / whole if whole else None
    return shares
