"""Anneal a partial plan.

Districts grow from single units as the search cools. Those left unbalanced are dropped.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evenward.jit.stopwatch import search_time
from evenward.methods.annealing.graph import PEOPLE, SLACK, WEIGHT, SearchGraph, district_sums, search_graph
from evenward.methods.annealing.metropolis import price_step
from evenward.methods.annealing.partial.moves import Scoring, anneal
from evenward.methods.annealing.partial.state import State, make_state
from evenward.methods.annealing.random_state import RandomState, random_state
from evenward.methods.annealing.tracking import BORDER
from evenward.methods.common.budget import Budget
from evenward.model.arrays import Bools, Floats, Ints
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.problem import Problem

#: A first plan for another method gets this many steps for each unit, up to a few seconds' worth.
_STEPS_A_UNIT, _MOST_STEPS = 4000, 25_000_000
#: It takes at most this part of the time, since a search that is halted before it cools has little to show.
_FIRST_PLAN_PART = 0.8
#: With neither steps nor a time limit, a search takes this many.
_UNLIMITED_STEPS = 10**9
#: A timed search ends this part of its time early, so that it cools fully before it is halted.
_SPARE_PART = 0.01
#: A Steiner tree often needs only a short polish, so the first runs take small parts of the budget.
_TIMED_POLISHES, _COUNTED_POLISHES = (0.02, 0.1, 0.3, 1.0), (0.1, 0.3, 0.6)
#: The price of a cut edge moves by at most this part a sweep, and stays within these many temperatures.
_PRICE_RATE, _LEAST_PRICE, _MOST_PRICE = 0.03, 1e-3, 1e9
#: A sweep is long enough to pay for its call, and short enough that the halt flag is read often.
_SHORTEST_SWEEP, _LONGEST_SWEEP = 20_000, 2_000_000


class Schedule(NamedTuple):
    """A cooling schedule, in which each pair goes from the start of a run to its end.

    Temperatures are parts of a typical district's weight.
    """

    temperature: tuple[float, float]
    credit: tuple[float, float]
    credit_width: tuple[float, float]


#: For districts of limited size, which grow from single units.
_GROWING = Schedule((0.1, 0.004), credit=(0.9, 0.5), credit_width=(0.1, 0.02))
#: For districts of any size, measured against one unit. A huge district's score must be smooth across
#: the line of balance, for moves to cross it and return.
_POLISHING = Schedule((0.1, 0.01), credit=(1.0, 1.0), credit_width=(0.03, 0.01))


@dataclass
class Limits:
    """The limits that end a search.

    A search runs for `steps` if they are given, else for the time left; or until it covers `enough`.

    Covers are parts of the total weight. `best` is that of all the searches that share this object.
    A search by steps cools faster if it would take more than `most_time`, as a part of the time left.
    """

    steps: int | None
    budget: Budget
    enough: float
    most_cuts: float = np.inf
    best: float = 0.0
    most_time: float = np.inf

    @property
    def halt(self) -> Bools:
        return self.budget.halt

    @property
    def reached(self) -> bool:
        """Whether any of the searches has covered `enough`.

        It is never true with `steps`: if one search could end another, the result would depend on their
        speeds.
        """
        return not self.steps and self.best >= self.enough

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle the limits so that a copy sent to another machine keeps its own clock."""
        return _with_own_clock, (self.steps, self.budget.seconds_left(), self.enough, self.most_cuts)


def _with_own_clock(steps: int | None, seconds: float, enough: float, most_cuts: float) -> Limits:
    return Limits(steps, Budget(deadline=search_time() + seconds), enough, most_cuts)


def first_plan(problem: Problem, budget: Budget) -> Plan:
    """Return a plan from a short search, for another method to improve on."""
    limits = Limits(min(_STEPS_A_UNIT * problem.region.units, _MOST_STEPS), budget, np.inf)
    limits.most_time = _FIRST_PLAN_PART
    _, labels = search_partial(search_graph(problem), (budget.seed, 0), limits)
    return Plan.from_labels(labels)


def search_partial(graph: SearchGraph, seed: tuple[int, int], limits: Limits) -> tuple[float, Ints]:
    """Run one search, and return the part of the weight that its best plan covers, and that plan's labels."""
    stream, total = random_state(np.random.default_rng(seed)), max(1.0, graph.table[:, WEIGHT].sum())
    labels, size, cover = np.zeros(len(graph.table), np.int64), _typical_units(graph), 0.0
    typical, capped = total / len(labels) * (size or 1), np.isfinite(limits.most_cuts)
    if size is None and not capped:
        from evenward.methods.annealing.partial.steiner import steiner_plan

        labels = steiner_plan(graph, limits.halt)
    for part in (1.0,) if size else _COUNTED_POLISHES if limits.steps else _TIMED_POLISHES:
        state = make_state(graph, labels)
        _cool(graph, state, _GROWING if size else _POLISHING, typical, part, limits, stream)
        labels, cover = _without_invalid_districts(graph, state.tracking.best), state.best_cover[0]
        if limits.halt[0] or limits.reached or cover / total >= limits.enough:
            break
    if not capped:  # Only a search that was cut short leaves out units that are districts alone.
        left = np.flatnonzero((labels == 0) & _are_districts(graph, graph.table))
        labels[left], cover = labels.max() + 1 + np.arange(len(left)), cover + graph.table[left, WEIGHT].sum()
    return cover / total, np.where(labels, labels, UNCOVERED)


def _cool(
    graph: SearchGraph,
    state: State,
    schedule: Schedule,
    typical: float,
    part: float,
    limits: Limits,
    stream: RandomState,
) -> None:
    """Anneal for this part of the steps, or of the time that is left."""
    total, seconds = max(1.0, graph.table[:, WEIGHT].sum()), limits.budget.seconds_left()
    steps = limits.steps or (None if np.isfinite(seconds) else _UNLIMITED_STEPS)
    progress, done, batch, cap, price = 0.0, 0, 0, limits.most_cuts, schedule.temperature[0] * typical
    while True:
        temperature, credit, width = (first * (last / first) ** progress for first, last in schedule)
        temperature *= typical
        price = min(max(price, _LEAST_PRICE * temperature), _MOST_PRICE * temperature)
        scoring = Scoring(
            temperature, credit, width, price if np.isfinite(cap) else _LEAST_PRICE * temperature
        )
        anneal(graph, state, scoring, cap, batch, stream)
        cuts, cover, done = int(state.tracking.lengths[BORDER]), state.best_cover[0] / total, done + batch
        if np.isfinite(cap):
            price *= 1 + _PRICE_RATE * price_step(cuts, cap)
        limits.best = max(limits.best, cover)
        if steps:
            progress = done / (part * steps)
            if np.isfinite(seconds) and np.isfinite(limits.most_time):
                spent = seconds - limits.budget.seconds_left()
                progress = max(progress, spent / max(limits.most_time * seconds, 1e-9))
        else:
            progress = (seconds - limits.budget.seconds_left()) / max(
                part * seconds * (1 - _SPARE_PART), 1e-9
            )
        if progress >= 1 or limits.halt[0] or limits.reached or cover >= limits.enough:
            return
        units = len(state.labels)
        batch = min(max(10 * cuts, 3 * units, min(_SHORTEST_SWEEP, 200 * units)), _LONGEST_SWEEP)


def _typical_units(graph: SearchGraph) -> float | None:
    """Return about how many units the rules let a district have, or None if they set no limit."""
    units, people = len(graph.table), graph.table[:, PEOPLE]
    sizes = [graph.most_units] if graph.most_units < units else []
    sizes += [max(1, graph.most / people.mean())] if graph.most < people.sum() else []
    sizes += [1 + 2 * graph.radius * (graph.radius + 1)] if graph.radius else []
    return min(*sizes, units) if sizes else None


def _without_invalid_districts(graph: SearchGraph, labels: Ints) -> Ints:
    """Return the labels, with 0 for the units of districts that are unbalanced, too small or weightless."""
    sums = district_sums(graph, labels, 1)
    return np.where(_are_districts(graph, sums)[labels], labels, 0)


def _are_districts(graph: SearchGraph, sums: Floats) -> Bools:
    in_window = (graph.least <= sums[:, PEOPLE]) & (sums[:, PEOPLE] <= graph.most)
    return np.asarray((sums[:, SLACK:] >= 0).all(axis=1) & in_window & (sums[:, WEIGHT] > 0))
