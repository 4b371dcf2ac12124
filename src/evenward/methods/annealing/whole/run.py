"""One annealing run: coarsen, cool on the coarsest graph, and go on cooling through the finer ones."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from evenward.jit import lean_kernel
from evenward.jit.stopwatch import search_time
from evenward.methods.annealing.graph import SearchGraph, a_member_of_each, contract
from evenward.methods.annealing.random_state import RandomState, random_state
from evenward.methods.annealing.tracking import BORDER
from evenward.methods.annealing.whole.carving.draft import carved_plan, clusters_of
from evenward.methods.annealing.whole.coarsen import coarsen
from evenward.methods.annealing.whole.drafts import draft
from evenward.methods.annealing.whole.evening.bundles import bundled_graph, in_whole_bundles, loosened
from evenward.methods.annealing.whole.evening.tree import even_out
from evenward.methods.annealing.whole.initial import bisect
from evenward.methods.annealing.whole.moves import Proposals, anneal
from evenward.methods.annealing.whole.schedule import FINISH_FROM, REFINE_FROM, Schedule
from evenward.methods.annealing.whole.state import LARGEST_GROUP, State, make_state
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.methods.annealing.whole.terms.interface import Goal, Level, Moment, refresh
from evenward.methods.annealing.whole.terms.places import PIECES
from evenward.model.arrays import Bools, Ints

#: A sweep proposes this many moves for each cut edge, and this many at least.
_STEPS_AN_EDGE, LEAST_SWEEP_STEPS = 10, 20
#: A node holds at most this part of a district, since a few dozen nodes still give it any shape.
_COARSEST_NODE = 0.05
#: Until a timed run has measured its pace, it counts on this many steps a second.
_SLOW_PACE = 500_000
#: A landing cools the prices at most this many more times. Each time, the goals keep this part of their pay.
_LANDING_TURNS, _AMBITION_KEPT = 24, 0.8
#: A timed run keeps this part of its time for that.
_LANDING_PART = 0.1
#: A plan is evened out at most so many times, until it has been this often within every cap. The last try
#: may give up balanced districts. A timed run keeps this part of its time for that.
_MOST_EVENINGS, _EVENINGS, _EVENING_PART = 8, 2, 0.1
#: A timed run that is to be annealed gives this part of its time to carving.
_CARVING_PART = 0.3
#: One proposal in four moves a group.
_GROUP_PART = 0.25


@dataclass(frozen=True, eq=False)
class Run:
    """A run from scratch, or from a plan's `labels`, that enters its schedule at the progress `begin`.

    It takes `steps`, or cools faster to fit its `seconds`. It ends early at a valid plan whose total for the
    last of its `goals` is `enough`, or with no goals at any valid plan.

    With `parts`, each of the `incumbent`'s districts keeps to its own. With steps for `carving`, the run
    begins from a carved plan. If it is `clustered`, each district keeps to the cluster that it begins in.
    """

    schedule: Schedule
    steps: int
    labels: Ints | None = None
    begin: float = 0.0
    goals: tuple[str, ...] = ()
    enough: float = -np.inf
    incumbent: Ints | None = None
    seed: tuple[int, ...] = ()
    seconds: float = np.inf
    halt: Bools = field(default_factory=lambda: np.zeros(1, np.bool_))
    parts: Ints | None = None
    carving: int = 0
    clustered: bool = False

    #: Whether a run with no `labels` makes its own draft.
    drafts: ClassVar[bool] = True

    def annealer(
        self,
        problem: SearchProblem,
        graph: SearchGraph,
        merged: Ints,
        labels: Ints,
        earlier: "Annealer | None",
    ) -> "Annealer":
        return Annealer(
            problem, graph, merged, labels, Goal(self.goals, self.incumbent, self.begin > 0), earlier
        )


class Annealer:
    """A plan on one level's graph, with every term's running state.

    The prices of an `earlier` annealer carry over.
    """

    largest_group = LARGEST_GROUP
    #: A short run has shorter sweeps, as its prices must still adapt: so many times, or so many for each
    #: district. Many districts are seldom all valid at once unless their prices answer quickly.
    least_sweeps, sweeps_a_district = 1000, 80
    #: The prices are cooled, and the halt flag is read, this often in a run and once in so many
    #: steps at least.
    coolings, most_steps_a_call = 120, 300_000

    def __init__(
        self,
        problem: SearchProblem,
        graph: SearchGraph,
        merged: Ints,
        labels: Ints,
        goal: Goal,
        earlier: "Annealer | None" = None,
        island_homes: Ints | None = None,
    ) -> None:
        homes = np.full(len(labels), -1) if island_homes is None else island_homes
        caps = problem.caps
        slots = {name: slot for slot, name in enumerate(caps)}
        ranking = np.array([slots[name] for name in problem.ranking], np.int64)
        self.state = make_state(
            graph, labels, problem.districts, np.array([*caps.values()], float), ranking, self.largest_group
        )
        finest = len(merged) if problem.bundles is None else int(problem.bundles.max()) + 1
        self.level = Level(
            graph,
            merged,
            self.state,
            slots,
            problem.windows,
            problem.ideals,
            problem.placement,
            goal,
            homes,
            finest,
        )
        self.terms = problem.terms
        before = earlier.running if earlier else [None] * len(self.terms)
        self.running: tuple[Any, ...] = tuple(
            term.start(self.level, running) for term, running in zip(self.terms, before, strict=True)
        )
        self._group_part = _GROUP_PART * all(term.coarsens for term in self.terms)
        self._swap_part, self._open_districts = 0.0, problem.open_districts
        self.most_steps_a_call //= max(term.slowdown(self.level) for term in self.terms)

    def cool_to(self, moment: Moment) -> None:
        pairs = zip(self.terms, self.running, strict=True)
        self.running = tuple(term.cooled(running, self.level, moment) for term, running in pairs)
        self._swap_part = moment.at(moment.schedule.swap_part)

    def sweep(self, sweeps: int, steps: int, stream: RandomState) -> None:
        proposals = Proposals(sweeps, steps, self._group_part, self._swap_part)
        anneal(self.level.graph, self.state, self.running, proposals, stream)

    def sweeps_and_steps(self, run_steps: int) -> tuple[int, int]:
        """Return the sweeps to make before the prices are cooled again, and the steps of each."""
        cut_edges = int(self.state.tracking.lengths[BORDER])
        sweeps = max(self.least_sweeps, self.sweeps_a_district * self._open_districts)
        steps = min(_STEPS_AN_EDGE * cut_edges, run_steps // sweeps, self.most_steps_a_call)
        steps = max(LEAST_SWEEP_STEPS, steps)
        return max(1, min(run_steps // self.coolings, self.most_steps_a_call) // steps), steps

    @property
    def best_rank(self) -> tuple[float, ...]:
        return tuple(self.state.best_totals[self.state.ranking].tolist())

    def has_enough(self, run: Run) -> bool:
        if self.best_rank[0] == np.inf:
            return False
        return not run.goals or bool(self.state.best_totals[self.level.slots[run.goals[-1]]] <= run.enough)


def cool(problem: SearchProblem, run: Run, observe: Callable[[Ints], None] | None = None) -> Ints | None:
    """Make the run, and return its best valid plan by unit, if it met one.

    `observe` sees every sweep's plan.
    """
    random = np.random.default_rng(run.seed)
    if run.parts is not None and run.incumbent is not None:
        problem = problem.confined(run.parts, run.incumbent)
    if run.carving:
        started, is_all = search_time(), run.goals in ((), (PIECES,))
        labels = carved_plan(
            problem, run.carving, run.seconds * (1 if is_all else _CARVING_PART), random, run.halt
        )
        if labels is None or (is_all and keeps_the_rules(problem, labels)):
            return labels
        run = replace(run, labels=labels, seconds=max(run.seconds - (search_time() - started), 1e-3))
    if run.clustered and run.labels is not None:
        problem = problem.confined(clusters_of(problem, run.labels), run.labels)
    if problem.bundles is None:
        return _anneal(problem, problem.graph, run, random, observe)
    bundled, run = bundled_graph(problem), replace(run, seconds=(1 - _EVENING_PART) * run.seconds)
    if run.labels is not None:
        if (labels := in_whole_bundles(problem, bundled, run.labels, random, run.halt)) is None:
            return None
        run = replace(run, labels=labels)
    near = _anneal(loosened(problem), bundled, run, random, observe)
    return None if near is None else evened(problem, near, random, run.halt)


def evened(problem: SearchProblem, near: Ints, random: np.random.Generator, halt: Bools) -> Ints | None:
    """Return the best valid plan that a few evenings make of one that is near its windows, if any does."""
    found: list[tuple[list[float], int, Ints]] = []
    for turn in range(_MOST_EVENINGS):
        guarded = turn < _MOST_EVENINGS - 1 or bool(found)
        if (labels := even_out(problem, near, random, halt, guarded=guarded)) is not None:
            totals = totals_of(problem, labels)
            if _within_caps(problem, totals):
                found.append(([totals[name] for name in problem.ranking], turn, labels))
        if halt[0] or len(found) == _EVENINGS:
            break
    return min(found)[2] if found else None


def _anneal(
    problem: SearchProblem,
    graph: SearchGraph,
    run: Run,
    random: np.random.Generator,
    observe: Callable[[Ints], None] | None,
) -> Ints | None:
    """Cool through the levels, down to this `graph` of the units or of their bundles."""
    started, stream = search_time(), random_state(random)
    island, seats = problem.placement.island, np.bincount(problem.placement.island_of)
    labels, drafted = island if run.labels is None else run.labels, run.labels is not None
    if not (drafted or run.drafts):
        return None
    if (problem.named or graph.complete) and not drafted:
        if (grown := draft(problem, None, random, run.halt)) is None:
            return None
        labels, drafted = grown, True
    levels = _levels(problem, graph, labels, random, run.halt)
    # Empty units merge without limit, and could leave an island fewer nodes than districts.
    while not drafted and (np.bincount(island[a_member_of_each(levels[-1])]) < seats).any():
        levels.pop()
    best_rank: tuple[float, ...] = (np.inf,)
    best, annealer, progress, done = None, None, run.begin, 0
    affordable = int(min(run.steps, _SLOW_PACE * run.seconds))
    ends = [*np.linspace(REFINE_FROM, FINISH_FROM, len(levels))[:-1].tolist(), 1.0]
    for merged, until in zip(reversed(levels), ends, strict=True):
        if until <= progress and until < 1:
            continue
        coarse = graph if merged is levels[0] else contract(graph, merged[a_member_of_each(levels[0])])
        by_node = labels[a_member_of_each(merged)]
        if not drafted:
            if (halved := bisect(coarse, by_node, seats, random, run.halt)) is None:
                return None
            by_node, drafted = halved, True
        annealer = run.annealer(problem, coarse, merged, by_node, annealer)
        while True:
            sweeps, steps = annealer.sweeps_and_steps(affordable)
            annealer.cool_to(Moment(run.schedule, progress))
            if observe is None:
                annealer.sweep(sweeps, steps, stream)
            else:
                for _ in range(sweeps):
                    annealer.sweep(1, steps, stream)
                    observe(annealer.state.labels[merged])
            done += sweeps * steps
            used = max(done / run.steps, (search_time() - started) / ((1 - _LANDING_PART) * run.seconds))
            affordable = min(run.steps, int(done / used))
            progress = min(1.0, run.begin + (1 - run.begin) * used)
            if progress >= until or run.halt[0] or annealer.has_enough(run):
                break
        if until == 1 and run.goals and not annealer.has_enough(run):
            _land(annealer, run, min(best_rank, annealer.best_rank), affordable, stream)
        if annealer.best_rank < best_rank:
            best, best_rank = annealer.state.tracking.best[merged], annealer.best_rank
        labels = annealer.state.labels[merged]
        if run.halt[0] or annealer.has_enough(run):
            break
    return best


def _land(
    annealer: Annealer, run: Run, best_rank: tuple[float, ...], run_steps: int, stream: RandomState
) -> None:
    """Cool further, with ever less pay for the run's goals, until its plan is valid.

    This is for a run that ends on a plan which is better than its best, but not valid.
    """
    state, ranked = annealer.state, len(run.goals)
    for turn in range(1, _LANDING_TURNS + 1):
        if (
            run.halt[0]
            or tuple(state.totals[state.ranking[:ranked]]) >= min(best_rank, annealer.best_rank)[:ranked]
        ):
            break
        annealer.cool_to(Moment(run.schedule, 1.0, _AMBITION_KEPT**turn))
        annealer.sweep(*annealer.sweeps_and_steps(run_steps), stream)


def _levels(
    problem: SearchProblem, finest: SearchGraph, labels: Ints, random: np.random.Generator, halt: Bools
) -> list[Ints]:
    if not all(term.coarsens for term in problem.terms):
        return [np.arange(len(labels))]
    for apart in (term.kept_apart for term in problem.terms):
        labels = labels if apart is None else labels * (apart.max() + 2) + apart + 1
    bundles = np.arange(len(labels)) if problem.bundles is None else problem.bundles
    largest = _COARSEST_NODE * problem.ideals.clip(1).min()
    return [
        level[bundles] for level in coarsen(finest, labels[a_member_of_each(bundles)], largest, random, halt)
    ]


@lean_kernel
def _refresh(terms: tuple[Any, ...], state: State) -> None:
    refresh(terms, state)


def totals_of(problem: SearchProblem, labels: Ints) -> dict[str, float]:
    """Return every total of a plan that is whole and connected."""
    homes = problem.island_homes(labels)
    annealer = Annealer(problem, problem.graph, np.arange(len(labels)), labels, Goal(), None, homes)
    _refresh(annealer.running, annealer.state)
    return dict(zip(problem.caps, annealer.state.totals.tolist(), strict=True))


def keeps_the_rules(problem: SearchProblem, labels: Ints) -> bool:
    """Return whether a plan that is whole and connected, and has its fixed units, is within every cap."""
    return _within_caps(problem, totals_of(problem, labels))


def _within_caps(problem: SearchProblem, totals: dict[str, float]) -> bool:
    return all(totals[name] <= cap for name, cap in problem.caps.items())
