"""The share of the people who changed district."""

from fractions import Fraction
from typing import Any

from evenward.model.constraints.moved import Moved
from evenward.model.constraints.population import Population
from evenward.model.numbers import percent, unscaled
from evenward.model.plan import Plan
from evenward.verify.findings import Districts, Finding, Limit


def check(rule: Moved, districts: Districts) -> Finding:
    people, plan = districts.problem.the(Population).people.values, districts.plan
    away = rule.away_from(districts.homes, plan.labels)
    movers = int(people[away].sum())
    everyone, faults = max(1, int(people.sum())), []
    moved = renumbered = Fraction(movers, everyone)
    is_over = rule.cap is not None and moved > rule.cap
    if is_over or (movers and not rule.rooted):
        renumbered = Fraction(
            int(people[rule.movers(plan.labels, people, districts.positions)].sum()), everyone
        )
    if rule.cap is not None and is_over:
        amount = (
            "just"
            if percent(moved) == percent(rule.cap)
            else f"{percent(moved)} of the {districts.words.people},"
        )
        faults.append(f"The plan moves {amount} over the limit of {percent(rule.cap)}.")
        if renumbered <= rule.cap:
            faults[0] += (
                " Districts of the same name count as the same district. If the two plans are only numbered "
                f"differently, renumber one: then it moves {percent(renumbered)}."
            )
    limit = "" if rule.cap is None else f"at most {percent(rule.cap)}"
    title = f"{districts.words.people.capitalize()} moved"
    limits = [Limit(title, f"{float(moved):.2%}", limit, not faults, spot=away if faults else None)]
    if renumbered < moved:
        limits.append(Limit(f"{title}, apart from renumbering", f"{float(renumbered):.2%}", "", True))
    scale = districts.problem.people.scale
    transfers = [
        {"from": source, "to": target, "people": unscaled(count, scale)}
        for source, target, count in districts.transfers
    ]
    before = Plan(districts.homes, plan.names).sums(people).tolist()
    by_district: dict[str, list[Any]] = {"population_before": [unscaled(held, scale) for held in before]}
    if districts.problem.has_capacities:
        sizes = districts.capacities
        by_district["load_before"] = [
            size and float(held / (size * scale)) for held, size in zip(before, sizes, strict=True)
        ]
    return Finding(
        plan_faults=faults,
        measures={"moved": float(moved), **rule.as_json(), "transfers": transfers},
        by_district=by_district,
        amounts={"moved": movers},
        limits=limits,
    )
