"""Each district's population, against the window."""

from fractions import Fraction

from evenward.errors import shorten
from evenward.model.constraints.population import Population
from evenward.model.constraints.whole_plan import WholePlan
from evenward.model.numbers import ratio, unscaled
from evenward.model.problem import Problem
from evenward.verify.findings import Condition, Districts, Finding, Limit


def check(rule: Population, districts: Districts) -> Finding:
    people, faults = districts.plan.sums(rule.people.values).tolist(), []
    name, plan = shorten(rule.people.name), districts.problem.get(WholePlan)
    ends = [(rule.least, rule.most)] * len(people)
    ideals = [Fraction(int(rule.people.values.sum()), plan.districts if plan else 1)] * len(people)
    for district, at in enumerate(districts.positions if len(rule.by_size) > 1 else ()):
        if at >= 0:  # Any other has a fault already, for its name.
            ideals[district], ends[district] = rule.by_size[at].ideal, rule.by_size[at][1:]
    for district, (population, (least, most)) in enumerate(zip(people, ends, strict=True)):
        if population < least:
            limit = f"under the least, {rule.shown(least)}"
        elif most is not None and population > most:
            limit = f"over the most, {rule.shown(most)}"
        else:
            continue
        faults.append((district, f"has a population of {rule.shown(population)}, {limit}"))
    columns = {"population": [unscaled(population, rule.people.scale) for population in people]}
    tightest: dict[str, object] = {}
    limits = []
    if plan:
        deviations = [
            population / ideal - 1 if ideal else ideal
            for population, ideal in zip(people, ideals, strict=True)
        ]
        columns["deviation"] = list(map(float, deviations))
        furthest = max(map(abs, deviations), default=Fraction(0))
        tightest["tolerance"] = ratio(min(furthest, Fraction(1)))
        shown = (f"{float(share):.3%}" for share in (furthest, plan.tolerance))
        kept = furthest <= plan.tolerance
        limits.append(Limit(f"Largest deviation in {name}", next(shown), f"at most {next(shown)}", kept))
    if rule.ends and people:
        low, high = (rule.ends.get(end) for end in ("min_population", "max_population"))
        window = [f"at {word} {float(end):,.10g}" for word, end in (("least", low), ("most", high)) if end]
        smallest, largest = (Fraction(extreme(people), rule.people.scale) for extreme in (min, max))
        kept = smallest >= (low or 0) and (high is None or largest <= high)
        span = f"{rule.shown(min(people))} to {rule.shown(max(people))}"
        limits.append(Limit(f"Each district's {name.removeprefix('the ')}", span, ", ".join(window), kept))
    return Finding(faults, by_district=columns, tightest=tightest, limits=limits)


def conditions(rule: Population, problem: Problem) -> list[Condition]:
    people, ceiling = rule.people.values, int(rule.people.values.sum()) + 1
    lower = [Condition(people, -min(rule.least, ceiling))] if rule.least else []
    return lower + ([] if rule.most is None else [Condition(-people, min(rule.most, ceiling))])
