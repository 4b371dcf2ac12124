"""Each district's population, against the window."""

from fractions import Fraction

from evenward.model.constraints.population import Population
from evenward.model.numbers import ratio, unscaled
from evenward.model.problem import Problem
from evenward.verify.findings import Condition, Districts, Finding


def check(rule: Population, districts: Districts) -> Finding:
    people, faults = districts.sums(rule.people.values).tolist(), []
    for district, own in enumerate(people):
        if own < rule.least:
            limit = f"under the least, {rule.shown(rule.least)}"
        elif rule.most is not None and own > rule.most:
            limit = f"over the most, {rule.shown(rule.most)}"
        else:
            continue
        faults.append((district, f"has a population of {rule.shown(own)}, {limit}"))
    columns = {"population": [unscaled(own, rule.people.scale) for own in people]}
    tightest: dict[str, object] = {}
    if wanted := districts.problem.districts:
        everyone = int(rule.people.values.sum())
        columns["deviation"] = [own * wanted / everyone - 1 if everyone else 0.0 for own in people]
        furthest = max((abs(own * wanted - everyone) for own in people), default=0)
        tightest["tolerance"] = ratio(min(Fraction(furthest, everyone or 1), Fraction(1)))
    return Finding(faults, by_district=columns, tightest=tightest)


def conditions(rule: Population, problem: Problem) -> list[Condition]:
    people, ceiling = rule.people.values, int(rule.people.values.sum()) + 1
    lower = [Condition(people, -min(rule.least, ceiling))] if rule.least else []
    return lower + ([] if rule.most is None else [Condition(-people, min(rule.most, ceiling))])
