"""Whether a plan has the right number of districts, and holds every unit; and its dissimilarity."""

import numpy as np

from evenward.errors import counted, some
from evenward.model.arrays import Exact
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.whole_plan import WholePlan
from evenward.model.plan import UNCOVERED, Plan
from evenward.verify.findings import Districts, Finding, Limit


def check(rule: WholePlan, districts: Districts) -> Finding:
    plan, ids, faults = districts.plan, districts.problem.region.ids, []
    noun = districts.words.district
    if (drawn := int(np.count_nonzero(districts.sizes))) != rule.districts:
        faults.append(f"The plan has {counted(drawn, noun)}, not {rule.districts:,}.")
    if left := [ids[unit] for unit in np.flatnonzero(plan.labels == UNCOVERED).tolist()]:
        empty = "" if districts.problem.people.values[plan.labels == UNCOVERED].any() else " with no people"
        faults.append(f"The plan leaves {counted(len(left), 'unit')}{empty} in no {noun}: {some(left)}.")
    limit = Limit(
        f"{noun.capitalize()}s",
        f"{drawn:,}" + f", and {counted(len(left), 'unit')} in none" * bool(left),
        f"{rule.districts:,}, with every unit",
        not faults,
        spot=plan.labels == UNCOVERED if left else None,
    )
    first, rest = districts.problem.region.first_and_rest
    if not (first and rest):
        return Finding(plan_faults=faults, limits=[limit])

    def apart(by_district: Exact) -> int:
        return sum(abs(counts[0] * rest - sum(counts[1:]) * first) for counts in by_district.tolist())

    amount, counts = apart(districts.counts), districts.problem.region.counts
    measures = {"dissimilarity": amount / (2 * first * rest)}
    moved = districts.problem.get(Moved)
    if moved and not counts[moved.start.values == UNCOVERED].any():
        start = Plan(moved.start.values, moved.start.names)
        measures["dissimilarity_before"] = apart(start.sums(counts)) / (2 * first * rest)
    return Finding(plan_faults=faults, measures=measures, amounts={"dissimilarity": amount}, limits=[limit])
