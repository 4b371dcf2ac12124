"""How many more people the largest district has than the smallest."""

import numpy as np

from evenward.errors import shorten
from evenward.model.constraints.spread import Spread
from evenward.model.numbers import unscaled
from evenward.verify.findings import Districts, Finding, Limit


def check(rule: Spread, districts: Districts) -> Finding:
    column, names = districts.problem.people, districts.plan.names
    people = districts.plan.sums(column.values).tolist()
    spread = max(people, default=0) - min(people, default=0)
    shown, most, faults = unscaled(spread, column.scale), f"{float(rule.most):,.10g}", []
    spot = None
    if spread > rule.most * column.scale:
        spot = np.isin(districts.plan.labels, [people.index(extreme(people)) for extreme in (max, min)])
        largest, smallest = (shorten(names[people.index(extreme(people))]) for extreme in (max, min))
        faults.append(
            f"The populations of {districts.words.district}s {largest} and {smallest} differ by {shown:,}, "
            f"over the limit of "
            f"{most}."
        )
    everyone, wanted = int(column.values.sum()), len(districts.problem.windows)
    excesses = [(held * wanted - everyone) / (wanted * column.scale) for held in people]
    return Finding(
        plan_faults=faults,
        measures={"spread": shown},
        by_district={"deviation_in_people": excesses},
        limits=[
            Limit(
                "Spread from smallest to largest population",
                f"{shown:,}",
                f"at most {most}",
                not faults,
                spot=spot,
            )
        ],
    )
