"""One annealing run: coarsen, cool on the coarsest graph, and go on cooling through the finer ones."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from evenward.jit.stopwatch import search_time
from evenward.methods.annealing.graph import SLACK, WEIGHT, a_member_of_each, contract
from evenward.methods.annealing.random_state import random_state
from evenward.methods.annealing.tracking import BORDER
from evenward.methods.annealing.whole.coarsen import coarsen
from evenward.methods.annealing.whole.further_rules import further_rules, target_nearest
from evenward.methods.annealing.whole.initial import bisect
from evenward.methods.annealing.whole.moves import anneal
from evenward.methods.annealing.whole.schedule import BALANCING, FINISH_FROM, REFINE_FROM, Cooling, Schedule
from evenward.methods.annealing.whole.state import CUTS, Prices, State, make_state
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.model.arrays import Bools, Ints

#: A sweep proposes this many moves for each cut edge; fewer in a short run, whose prices must still adapt.
_STEPS_AN_EDGE, _LEAST_SWEEPS, _LEAST_STEPS = 10, 1000, 20
#: The penalties change, and the halt flag is read, this often in a run and once in so many steps at least.
_CHANGES, _MOST_STEPS_A_CALL = 120, 300_000
#: A node holds at most this part of a district, since a few dozen nodes still give it any shape.
_COARSEST_NODE = 0.05
#: Before this, it is too early to say which districts are nearest to balance.
_PULL_FROM = 0.3
#: The first prices of a cut edge, of the other totals and of quotas: from scratch, and from a plan that
#: should go on keeping the rules.
_FIRST_PRICES, _RESUMED_PRICES = (0.1, 1.0, 100.0), (0.3, 8.0, 3000.0)


@dataclass(frozen=True, eq=False)
class Run:
    """A run from scratch, or from a plan's `labels`, that enters its schedule at the progress `begin`.

    It takes `steps`, or cools faster to fit its `seconds`. It ends early at a score of `enough`. The
    `target` districts that are nearest to balance are pulled towards it.
    """

    schedule: Schedule
    steps: int
    labels: Ints | None = None
    begin: float = 0.0
    target: int = 0
    enough: float = np.inf
    rewarding: bool = True
    seed: tuple[int, ...] = ()
    seconds: float = np.inf
    halt: Bools = field(default_factory=lambda: np.zeros(1, np.bool_))


def cool(problem: SearchProblem, run: Run, observe: Callable[[Ints], None] | None = None) -> Ints | None:
    """The labels of the run's best valid plan, if it met one. `observe` sees the plan after each sweep."""
    started, graph, random = search_time(), problem.graph, np.random.default_rng(run.seed)
    cooling, stream = Cooling(problem, run.schedule, rewarding=run.rewarding), random_state(random)
    island, seats = problem.placement.island, np.bincount(problem.placement.island_of)
    labels, drafted = island if run.labels is None else run.labels, run.labels is not None
    if problem.named and not drafted:
        from evenward.methods.annealing.whole.growth import grow_from_sites

        if (grown := grow_from_sites(problem, None, random)) is None:
            return None
        labels, drafted = grown, True
    # A radius means nothing for merged units.
    levels = coarsen(graph, labels, -1 if graph.radius else _COARSEST_NODE * cooling.ideals.min(), random)
    # Empty units merge without limit, and could leave an island fewer nodes than districts.
    while not drafted and (np.bincount(island[a_member_of_each(levels[-1])]) < seats).any():
        levels.pop()
    prices = _first_prices(problem, _RESUMED_PRICES if run.begin else _FIRST_PRICES)
    best, best_rank, progress, done, radius = None, (-1.0, 0.0), run.begin, 0, graph.radius or None
    ends = [*np.linspace(REFINE_FROM, FINISH_FROM, len(levels))[:-1].tolist(), 1.0]
    for merged, until in zip(reversed(levels), ends, strict=True):
        if until <= progress and until < 1:
            continue
        level = graph if merged is levels[0] else contract(graph, merged)
        own = labels[a_member_of_each(merged)]
        if not drafted:
            own, drafted = bisect(level, own, seats, random), True
        state, further = make_state(level, own, problem.districts), further_rules(problem, merged, own)
        while True:
            border = int(state.tracking.lengths[BORDER])
            steps = max(
                _LEAST_STEPS, min(_STEPS_AN_EDGE * border, run.steps // _LEAST_SWEEPS, _MOST_STEPS_A_CALL)
            )
            sweeps = max(1, min(run.steps // _CHANGES, _MOST_STEPS_A_CALL) // steps)
            if run.target and progress >= _PULL_FROM:
                _target_nearest(state, run.target)
            if further:
                target_nearest(problem, further)
            now, aims = cooling.penalties(progress, level), cooling.aims(progress)
            each = sweeps if observe is None else 1
            for _ in range(sweeps // each):
                anneal(level, state, prices, now, problem.caps, aims, each, steps, stream, radius, further)
                if observe:
                    observe(state.labels[merged])
            done += sweeps * steps
            used = max(done / run.steps, (search_time() - started) / run.seconds)
            progress = min(1.0, run.begin + (1 - run.begin) * used)
            if progress >= until or run.halt[0] or state.best_rank[0] >= run.enough:
                break
        if tuple(state.best_rank) > best_rank:
            best, best_rank = state.tracking.best[merged], tuple(state.best_rank)
        labels = state.labels[merged]
        if run.halt[0] or best_rank[0] >= run.enough:
            break
    return best


def keeps_the_rules(problem: SearchProblem, labels: Ints) -> bool:
    """For a plan that is whole and connected, and has its fixed units."""
    graph, state = problem.graph, make_state(problem.graph, labels, problem.districts)
    now, prices = (
        Cooling(problem, BALANCING, rewarding=False).penalties(0.0, graph),
        _first_prices(problem, _FIRST_PRICES),
    )
    stream, further = (
        random_state(np.random.default_rng(0)),
        further_rules(problem, np.arange(len(labels)), labels),
    )
    anneal(graph, state, prices, now, problem.caps, problem.caps, 1, 0, stream, graph.radius or None, further)
    return bool(state.best_rank[0] >= 0)


def _first_prices(problem: SearchProblem, first: tuple[float, float, float]) -> Prices:
    districts, (a_cut, other, a_quota) = problem.districts, first
    totals = np.where(np.arange(len(problem.caps)) == CUTS, a_cut, other) * np.isfinite(problem.caps)
    quotas = np.full((districts, 1 + len(problem.quotas)), a_quota)
    return Prices(totals, np.zeros(districts), np.ones(districts), np.zeros(districts), quotas)


def _target_nearest(state: State, target: int) -> None:
    spare = state.sums[:, SLACK:].min(axis=1) / np.maximum(state.sums[:, WEIGHT], 1)
    state.targeted[:] = False
    state.targeted[np.argsort(-spare, kind="stable")[:target]] = True
