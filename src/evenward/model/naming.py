"""Name the districts of a new whole plan."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from evenward.model.arrays import Ints
from evenward.model.constraints.islands import Islands
from evenward.model.constraints.lock import Lock
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.sites import Sites
from evenward.model.constraints.transfers import Transfers
from evenward.model.objectives import Count, Weight
from evenward.model.pairing import by_name
from evenward.model.plan import Plan
from evenward.model.problem import Problem


def named_plan(problem: Problem, labels: Ints, pairs: dict[int, int] | None = None) -> Plan:
    """Name the districts of a whole plan whose sites' districts have the first labels, in the sites' order.

    The other districts keep the start's names. But programs count on numbers from 1 under `weight` or `count`
    alone. There they are numbered, like the start's where that fits, unless it would break the cap on moves.

    `pairs` gives the start's district that each one is. Without it, they pair so that the fewest people move.
    """
    sites, islands = problem.get(Sites), problem.get(Islands)
    moved = islands.earlier if islands else problem.get(Moved)
    if not moved:
        return Plan(labels, sites.names) if sites else Plan.from_labels(labels)
    districts, site_names = len(problem.windows), sites.fixed.names if sites else []
    if pairs is None:
        pairs = moved.pairs(labels, problem.people.values, range(districts))
    free = sorted(range(len(site_names), districts), key=lambda district: pairs.get(district, np.inf))
    earlier = {district: moved.start.names[pairs[district]] for district in free if district in pairs}

    numbers: Sequence[object] = sites.names if sites else range(1, districts + 1)
    place = by_name(earlier, dict(list(enumerate(numbers))[len(site_names) :]))
    unused = sorted(set(range(len(site_names), districts)) - set(place.values()))
    place |= zip([district for district in free if district not in place], unused, strict=True)
    numbered = Plan(_relabelled(labels, place), numbers)
    # These rules tell the start's districts apart.
    by_start = islands or problem.get(Transfers) or problem.get(Lock)
    if problem.objectives in ((Weight(),), (Count(),)) and not by_start and _keeps_the_cap(problem, numbered):
        return numbered

    taken = {name.lstrip("0") for name in (*site_names, *moved.start.names)}
    new_names = (str(number) for number in count(1) if str(number) not in taken)
    inherited = {district: earlier.get(district) or next(new_names) for district in free}
    # Districts are listed as people count: 2 before 10.
    free.sort(
        key=lambda district: (not (name := inherited[district]).isdigit(), name.isdigit() * len(name), name)
    )
    names = [*site_names, *map(inherited.__getitem__, free)]
    place = {district: at for at, district in enumerate(free, len(site_names))}
    return Plan(_relabelled(labels, place), numbers if names == list(map(str, numbers)) else names)


def _relabelled(labels: Ints, place: dict[int, int]) -> Ints:
    return np.array([place.get(district, district) for district in range(labels.max() + 1)], np.int64)[labels]


def _keeps_the_cap(problem: Problem, plan: Plan) -> bool:
    moved, people = problem.the(Moved), problem.people.values
    if (most := moved.most_people(problem)) is None:
        return True
    return int(people[moved.movers(plan.labels, people, range(len(plan.names)), plan.names)].sum()) <= most
