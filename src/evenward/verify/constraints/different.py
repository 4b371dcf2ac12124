"""How far a plan is from each of the earlier ones."""

from evenward.model.constraints.different import Different
from evenward.model.numbers import percent
from evenward.model.pairing import difference
from evenward.verify.findings import Districts, Finding


def check(rule: Different, districts: Districts) -> Finding:
    labels, people = districts.plan.labels, districts.problem.people.values
    return Finding(
        plan_faults=[
            f"The plan differs from plan {number} by less than {percent(rule.least)}."
            for number, earlier in enumerate(rule.plans, 1)
            if difference(labels, earlier.values, people) < rule.least
        ]
    )
