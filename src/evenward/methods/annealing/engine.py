"""The annealing method: independent searches side by side, of which the best is kept."""

import numpy as np

from evenward.errors import NoPlanError
from evenward.methods.annealing import exhaustive
from evenward.methods.annealing.dice import make_dice
from evenward.methods.annealing.land import make_land
from evenward.methods.annealing.partial import search_partial
from evenward.methods.annealing.quest import Found, Pace, Quest
from evenward.methods.annealing.starts import allot
from evenward.methods.annealing.trees import split_connected
from evenward.methods.annealing.whole import choose_caps, search_whole
from evenward.methods.pooled import pooled_certificate
from evenward.methods.task import Budget, Outcome
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.region import Region
from evenward.model.rules import Rules

#: With a number of steps, this many searches run, however many workers there are.
_SEARCHES = 4
#: A region this small needs only so many steps for each pair of its units, and then is done.
_SMALL, _STEPS_A_PAIR = 100, 2000


def run(region: Region, rules: Rules, budget: Budget) -> Outcome:
    """Search until the budget ends, or the plan is within the gap of the pooled bound."""
    pooled = pooled_certificate(region, rules)
    bound, total = pooled.bound(region), max(1, int(region.weights.sum()))
    islands = allot(region, rules) if rules.districts else None
    steps = budget.steps or (_STEPS_A_PAIR * max(region.units, 8) ** 2 if region.units <= _SMALL else None)
    pace = Pace(steps, budget.seconds_left, float((1 - budget.gap) * bound / total), budget.halt)
    budget.standing = lambda: (min(bound, int(pace.best * total)), bound)
    quest = Quest(make_land(region, rules, budget.start), rules, islands, budget.seed)
    small = exhaustive.applies(region, budget)
    try:
        if islands:
            quest = choose_caps(quest, region, budget, pace, give_up_early=small)
        search = search_whole if islands else search_partial
        jobs = [(quest, number, pace) for number in range(_SEARCHES if steps else budget.slots)]
        fallback = Found(quest.labels if islands else np.full(region.units, UNCOVERED), 0.0, clocked=True)
        found = max(filter(None, budget.spread(search, jobs)), key=lambda own: own.cover, default=fallback)
    except NoPlanError:
        if not small or budget.stopped:
            raise
        found = Found(np.zeros(0, np.int64), -1.0, clocked=False)
    labels = found.labels
    if (
        small
        and found.cover < pace.enough * (1 + 1e-12) + (budget.gap == 0)
        and (exact := exhaustive.solve(region, quest.rules, budget))
    ):
        labels, bound = exact
    elif not len(labels):
        raise NoPlanError("No valid plan was found. Loosen --tolerance, or the other rules.")
    if not islands and rules.radius is None and rules.max_cut_edges is None:
        random = np.random.default_rng(budget.seed)
        labels = split_connected(quest.land, labels, random, make_dice(random))
    # A plan that began from another keeps that one's numbering.
    plan = (
        Plan(labels, range(1, int(labels.max()) + 2))
        if budget.start and labels is found.labels
        else Plan.from_labels(labels)
    )
    return Outcome(plan, bound, [pooled], rules=quest.rules, clocked=found.clocked)
