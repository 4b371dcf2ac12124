"""One annealing run on zones: on all of them, or on a few while the others stay as they are."""

from dataclasses import dataclass, field

import numpy as np

from evenward.methods.annealing.graph import SearchGraph
from evenward.methods.annealing.random_state import RandomState
from evenward.methods.annealing.tracking import track
from evenward.methods.annealing.whole.run import LEAST_SWEEP_STEPS, Annealer, Run
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.methods.annealing.whole.terms.interface import Goal, Moment
from evenward.methods.annealing.zones.attachment import attachment_of
from evenward.methods.annealing.zones.moves import Proposals, anneal_zones
from evenward.model.arrays import Bools, Ints, offsets, owners

#: A run has at least this many sweeps, as its prices adapt after each.
_LEAST_SWEEPS = 2500
LEAST_RUN_STEPS = _LEAST_SWEEPS * LEAST_SWEEP_STEPS
#: This part of the proposals move a group.
_GROUP_PART = 0.3


@dataclass(frozen=True, eq=False)
class ZoneRun(Run):
    """A run from a plan's `labels`, whose moves start only from the units of the `focus`, if it has one.

    Each goal's price is `fading` times that of the one before it.

    With `weights`, the plan is valid and stays so, and they price the totals of their names.
    """

    focus: Bools | None = None
    fading: float = 1.0
    weights: dict[str, float] = field(default_factory=dict)

    drafts = False

    def annealer(
        self, problem: SearchProblem, graph: SearchGraph, merged: Ints, labels: Ints, earlier: Annealer | None
    ) -> Annealer:
        return ZoneAnnealer(problem, labels, self)


class ZoneAnnealer(Annealer):
    least_sweeps, sweeps_a_district = _LEAST_SWEEPS, 0
    coolings, most_steps_a_call = 50, 200_000
    #: A whole feeder zone can move at once, if it is to be kept together.
    largest_group = 255

    def __init__(self, problem: SearchProblem, labels: Ints, run: ZoneRun) -> None:
        graph, goal = problem.graph, Goal(run.goals, run.incumbent, run.begin > 0, run.fading)
        homes = problem.island_homes(labels)
        super().__init__(problem, graph, np.arange(len(labels)), labels, goal, None, homes)
        self.attachment, self._open_graph = attachment_of(graph, labels, homes), graph
        self._price = 0.0
        weights = [run.weights.get(name, 0.0) for name in self.level.slots] if run.weights else []
        self._weights = self._cooled_weights = np.array(weights, np.float64)
        if run.focus is not None:
            inside, islands = run.focus, self.attachment.islands
            kept = inside[owners(graph.starts)] & inside[graph.neighbours]
            self._open_graph = graph._replace(
                starts=offsets(kept)[graph.starts], neighbours=graph.neighbours[kept], edge=graph.edge[kept]
            )
            self.state = self.state._replace(tracking=track(graph, labels, inside))
            self.attachment = self.attachment._replace(islands=islands[inside[islands]])

    def cool_to(self, moment: Moment) -> None:
        price = moment.ambition * moment.at(moment.schedule.goal_price)
        super().cool_to(moment._replace(quench=price / (self._price or price)))
        self._price = price
        self._cooled_weights = self._weights * price

    def sweep(self, sweeps: int, steps: int, stream: RandomState) -> None:
        proposals = Proposals(sweeps, steps, _GROUP_PART, self._swap_part, self._cooled_weights)
        graph = self.level.graph
        anneal_zones(graph, self._open_graph, self.state, self.attachment, self.running, proposals, stream)
