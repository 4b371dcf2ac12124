"""Plans that may leave units out. Districts grow from single units; those left unbalanced are dropped."""

import numpy as np

from evenward.methods.annealing.land import CUTS, PEOPLE, SLACK, WEIGHT, Land, make_land
from evenward.methods.annealing.quest import Found, Pace, Quest
from evenward.methods.annealing.search import Annealer, Schedule
from evenward.methods.common.budget import Budget
from evenward.model.arrays import Bools, Floats, Ints
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.problem import Problem

_STEPS_A_UNIT, _MOST_STEPS = 4000, 25_000_000


def first_plan(problem: Problem, budget: Budget) -> Plan:
    """A short search, for another method to improve on."""
    pace = Pace(
        min(_STEPS_A_UNIT * problem.region.units, _MOST_STEPS), budget.seconds_left, np.inf, budget.halt
    )
    return Plan.from_labels(
        search_partial(Quest(make_land(problem), problem, None, budget.seed), 0, pace).labels
    )


def search_partial(quest: Quest, number: int, pace: Pace) -> Found:
    land, units = quest.land, len(quest.land.table)
    random, per_unit = np.random.default_rng([quest.seed, number]), land.table[:, WEIGHT].mean()
    labels, size = np.zeros(units, np.int64), _typical_units(land)
    if size is None:
        from evenward.methods.annealing.steiner import backbone

        labels = backbone(land, pace.halt)
    annealer = Annealer(land, quest.caps, units + 1, per_unit * (size or 1), random, pace.halt)
    if size is None:
        # The backbone often needs only a short polish. Longer runs start from the best so far.
        parts = [0.02, 0.1, 0.3, 1.0] if pace.steps is None else [0.1, 0.3, 0.6]
        schedule = Schedule.for_polishing()
    else:
        parts, schedule = [1.0], Schedule.for_growing()
    labels, cover = labels if np.isinf(quest.caps[CUTS]) else labels * 0, 0.0
    for part in parts:
        state = annealer.cool(labels, schedule, pace.meter(land, part))
        labels, cover = _kept(land, state.best), state.best_cover[0]
        if pace.halt[0] or pace.found(land, labels, cover).cover >= pace.enough:
            break
    if np.isinf(
        quest.caps[CUTS]
    ):  # Only a search that was cut short leaves out units that are districts alone.
        left = np.flatnonzero((labels == 0) & _are_districts(land, land.table))
        labels[left], cover = labels.max() + 1 + np.arange(len(left)), cover + land.table[left, WEIGHT].sum()
    return pace.found(land, np.where(labels, labels, UNCOVERED), cover)


def _typical_units(land: Land) -> float | None:
    """About how many units the rules let a district have, or None if they set no limit."""
    units, people = len(land.table), land.table[:, PEOPLE]
    sizes = [land.most_units] if land.most_units < units else []
    sizes += [max(1, land.most / people.mean())] if land.most < people.sum() else []
    sizes += [1 + 2 * land.radius * (land.radius + 1)] if land.radius else []
    return min(*sizes, units) if sizes else None


def _kept(land: Land, labels: Ints) -> Ints:
    """The labels, with 0 for the units of districts that are unbalanced, too small or weightless."""
    sums = np.column_stack([np.bincount(labels, column) for column in land.table.T]).astype(np.float64)
    return np.where(_are_districts(land, sums)[labels], labels, 0)


def _are_districts(land: Land, sums: Floats) -> Bools:
    in_window = (land.least <= sums[:, PEOPLE]) & (sums[:, PEOPLE] <= land.most)
    return np.asarray((sums[:, SLACK:] >= 0).all(axis=1) & in_window & (sums[:, WEIGHT] > 0))
