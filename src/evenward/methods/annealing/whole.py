"""Whole plans: reach a valid one, choose the caps that the user left open, and anneal."""

from dataclasses import replace
from functools import reduce

import numpy as np

from evenward.errors import NoPlanError
from evenward.methods.annealing.coarse import coarsen
from evenward.methods.annealing.land import CUTS, MOVED, PEOPLE, SPLITS, WEIGHT
from evenward.methods.annealing.quest import Found, Pace, Quest
from evenward.methods.annealing.recom import recombine
from evenward.methods.annealing.search import Annealer, Schedule
from evenward.methods.annealing.starts import draft, mend
from evenward.methods.annealing.state import State, make_state
from evenward.methods.common.budget import Budget
from evenward.model.arrays import Bools, Floats
from evenward.model.constraints.cut_edges import CutEdges
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.places import Places
from evenward.model.region import Region

#: A region this small gets no cap on cut edges unasked: its plans differ too much for one to be typical.
_UNCAPPED = 64
#: Each district is redrawn about twice this often to make a typical ReCom plan.
_MIXING = 6
#: With a number of steps, so many drafts are tried before giving up.
_MOST_DRAFTS = 30
#: Units are merged until a district has at most this many, and that land takes this part of the search.
_FINE_ENOUGH, _COARSEST_PART = 40, 0.4


def choose_caps(quest: Quest, region: Region, budget: Budget, pace: Pace, *, give_up_early: bool) -> Quest:
    """The quest with a valid plan, and with a typical ReCom plan's cut edges and splits as missing caps."""
    land, problem, random = quest.land, quest.problem, np.random.default_rng(quest.seed)
    moved, places = problem.get(Moved), problem.get(Places)
    if moved and moved.cap is not None:
        quest = replace(quest, most_moved=float(int(moved.cap * int(land.table[:, PEOPLE].sum()))))
    state = _valid(
        quest,
        random,
        pace.halt,
        1 if give_up_early else _MOST_DRAFTS if np.isinf(pace.seconds_left()) else None,
    )
    wants_cuts = problem.the(CutEdges).cap is None and region.units > _UNCAPPED and not region.graph.is_clique
    wants_splits = places is not None and places.max_splits is None
    labels = state.best
    if wants_cuts or wants_splits:
        mixed = make_state(
            land, recombine(land, labels, _MIXING, random, pace.halt, mending=False), len(state.size)
        )
        aims = mixed.totals if moved is None else np.maximum(mixed.totals, state.totals)
        typical = _capped(quest, aims, wants_cuts, wants_splits)
        # The caps are raised to the valid plan's own totals only if the typical ones are out of reach.
        reached = _annealer(typical, random, pace.halt).settle(labels if moved else mixed.labels, 300)
        if reached.best_cover[0] >= 0:
            quest, labels = typical, reached.best
        else:
            quest = _capped(
                quest,
                np.maximum(aims, make_state(land, labels, len(state.size)).totals),
                wants_cuts,
                wants_splits,
            )
    return replace(quest, labels=labels)


def search_whole(quest: Quest, number: int, pace: Pace) -> Found:
    """Cool on the coarsest land first, and go on with each finer one in turn."""
    random, labels, districts = (
        np.random.default_rng([quest.seed, number]),
        quest.labels,
        quest.problem.districts or 1,
    )
    progress, schedule = pace.meter(quest.land), Schedule.for_districts_of(len(labels) / districts)
    lands, places = [quest.land], [np.arange(len(labels))]
    # A radius and a limit on units mean nothing for merged units.
    while len(labels) > _FINE_ENOUGH * districts and not (
        quest.problem.radius or quest.problem.max_units or pace.halt[0]
    ):
        land, place = coarsen(lands[-1], labels, random)
        if len(land.table) > 0.8 * len(labels):
            break
        labels = labels[np.unique(place, return_index=True)[1]]
        lands.append(land)
        places.append(place)
    best, cover, state = quest.labels, -1.0, None
    for level, until in reversed(list(enumerate(np.linspace(1, _COARSEST_PART, len(lands))))):
        state = _annealer(replace(quest, land=lands[level]), random, pace.halt).cool(
            labels, schedule, progress, until, state
        )
        if state.best_cover[0] > cover:
            best, cover = reduce(np.take, reversed(places[: level + 1]), state.best), state.best_cover[0]
        labels = state.labels[places[level]]
    return pace.found(quest.land, best, cover)


def _capped(quest: Quest, totals: Floats, cuts: bool, splits: bool) -> Quest:
    problem = quest.problem.having(CutEdges(int(totals[CUTS]))) if cuts else quest.problem
    if splits:
        problem = problem.having(replace(problem.the(Places), max_splits=int(totals[SPLITS])))
    return replace(quest, problem=problem)


def _annealer(quest: Quest, random: np.random.Generator, halt: Bools) -> Annealer:
    districts = quest.problem.districts or 1
    return Annealer(
        quest.land, quest.caps, districts, quest.land.table[:, WEIGHT].sum() / districts, random, halt
    )


def _valid(quest: Quest, random: np.random.Generator, halt: Bools, drafts: int | None) -> State:
    """Draft a plan and settle it; where that sticks, redraw the districts that are stuck, or draft anew."""
    assert quest.islands is not None
    land, annealer = quest.land, _annealer(quest, random, halt)
    given, tried = (land.home >= 0).any(), 0
    while True:
        tried += 1
        labels = (
            mend(land, land.home, *quest.islands, random) if given else draft(land, *quest.islands, random)
        )
        for attempt in range(4 + tried):
            if (
                np.isfinite(quest.caps[SPLITS])
                and not (given and attempt == 0)
                and np.isinf(quest.most_moved)
            ):
                labels = recombine(land, labels, 8 * (attempt + 1), random, halt, mending=False)
            state = annealer.settle(labels, 150 * (attempt + 1), warmth=4.0 ** (attempt % 3))
            if state.best_cover[0] >= 0:
                return state
            if halt[0]:
                break
            labels = recombine(land, state.labels, 3, random, halt, mending=True)
        if halt[0] or tried == drafts:
            raise NoPlanError(f"No valid plan was found in time. {_advice(quest, state)}")


def _advice(quest: Quest, state: State) -> str:
    land, people, over = quest.land, state.sums[:, PEOPLE], state.totals > quest.caps
    if over[MOVED]:
        return "Too many people would change district: raise `max_moved=`."
    if over[SPLITS]:
        return f"The last try split {state.totals[SPLITS]:,.0f} places: raise `max_splits=`."
    if over[CUTS]:
        return f"The last try had {state.totals[CUTS]:,.0f} cut edges: raise `max_cut_edges=`."
    if state.beyond.any():
        return "The districts reach too far: raise `radius=`, or use `shape='connected'`."
    if state.size.max() > land.most_units:
        return "The districts have too many units: raise `max_units=`."
    caps = [
        flag
        for flag, cap in zip(("`max_cut_edges=`", "`max_splits=`", "`max_moved=`"), quest.caps, strict=True)
        if np.isfinite(cap)
    ]
    outside = np.count_nonzero((people < land.least) | (people > land.most))
    return (
        f"The last try had {outside:,} districts outside the population window: raise "
        f"{' or '.join(['`tolerance=`', *caps])}."
    )
