"""Whether every transfer is large enough."""

import numpy as np

from evenward.errors import counted, shorten
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.population import Population
from evenward.model.constraints.transfers import Transfers
from evenward.verify.findings import Districts, Finding, Limit

_MOST_NAMED = 3


def check(rule: Transfers, districts: Districts) -> Finding:
    population, transfers = districts.problem.the(Population), districts.transfers
    fewest, least = rule.fewest_people(districts.problem), f"{float(rule.least):,.10g}"
    small = [
        f"{population.shown(people)} from {shorten(source)} to {shorten(target)}"
        for source, target, people in transfers
        if people < fewest
    ]
    named = ", ".join(small[:_MOST_NAMED]) + ", ..." * (len(small) > _MOST_NAMED)
    faults = [
        f"The plan has {counted(len(small), 'transfer')} of fewer than {least} {districts.words.people}: "
        f"{named}."
    ]
    smallest = population.shown(min(transfer.people for transfer in transfers)) if transfers else "none"
    spot, start, plan = (
        np.zeros(len(districts.plan.labels), np.bool_),
        districts.problem.the(Moved).start,
        districts.plan,
    )
    for source, target, _ in (transfer for transfer in transfers if transfer.people < fewest):
        spot |= (start.values == start.names.index(str(source))) & (plan.labels == plan.names.index(target))
    return Finding(
        plan_faults=faults * bool(small),
        limits=[
            Limit("Smallest transfer", smallest, f"at least {least}", not small, spot=spot if small else None)
        ],
    )
