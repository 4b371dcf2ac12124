"""The share of the people who changed district."""

from fractions import Fraction

from evenward.model.constraints.moved import Moved
from evenward.model.constraints.population import Population
from evenward.model.numbers import percent
from evenward.verify.findings import Districts, Finding, Limit


def check(rule: Moved, districts: Districts) -> Finding:
    people, plan = districts.problem.the(Population).people.values, districts.plan
    movers = int(people[rule.movers(plan.labels, people, districts.positions, plan.names)].sum())
    moved, faults = Fraction(movers, max(1, int(people.sum()))), []
    if rule.cap is not None and moved > rule.cap:
        amount = "just" if percent(moved) == percent(rule.cap) else f"{percent(moved)} of the people,"
        faults.append(f"The plan moves {amount} over the limit of {percent(rule.cap)}.")
        by_overlap = int(people[rule.movers(plan.labels, people, districts.positions)].sum())
        if (share := Fraction(by_overlap, max(1, int(people.sum())))) <= rule.cap:
            faults[0] += (
                " Districts of the same name count as the same district. If the two plans are only numbered "
                f"differently, renumber one: then it moves {percent(share)}."
            )
    limit = "" if rule.cap is None else f"at most {percent(rule.cap)}"
    return Finding(
        plan_faults=faults,
        measures={"moved": float(moved), **rule.as_json()},
        amounts={"moved": movers},
        limits=[Limit("People moved", f"{float(moved):.2%}", limit, not faults)],
    )
