"""How many units each district has."""

import numpy as np

from evenward.model.constraints.size import Size
from evenward.model.problem import Problem
from evenward.verify.findings import Condition, Districts, Finding, at_most


def check(rule: Size, districts: Districts) -> Finding:
    sizes, limit = districts.sizes, rule.max_units
    over = np.flatnonzero(sizes > limit).tolist()
    faults = [(district, f"has {sizes[district]:,} units, over the limit of {limit:,}") for district in over]
    return Finding(faults, limits=[at_most("Units in a district", int(sizes.max(initial=0)), limit)])


def conditions(rule: Size, problem: Problem) -> list[Condition]:
    return [Condition(np.full(problem.region.units, -1), rule.max_units)] if rule.binds(problem) else []
