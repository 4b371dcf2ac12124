"""The people who change district: their cap, and the objective `moved`."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil

from evenward.methods.annealing.graph import PEOPLE, SearchGraph
from evenward.methods.annealing.metropolis import as_cap
from evenward.methods.annealing.whole.schedule import Schedule
from evenward.methods.annealing.whole.terms.interface import Level, Loosening, Moment, Term
from evenward.methods.annealing.whole.terms.tolls import first_toll, goal_toll
from evenward.methods.annealing.whole.terms.unit_costs import RunningUnitCosts, savings_at_home, unit_costs
from evenward.model.arrays import Floats, Ints
from evenward.model.constraints.moved import Moved
from evenward.model.objectives import LeastMoved
from evenward.model.problem import Problem

MOVED = LeastMoved.name


@dataclass(frozen=True, eq=False)
class MovedTerm(Term):
    """The term for the people who change district.

    `people` is by unit. One of them stands for `people_scale` of the problem's.
    """

    rule: Moved
    people: Floats
    people_scale: float

    # The spread is about as many people as cost one temperature to move, so that populations can outbid
    # the price. The gentle schedule suits a search that must also hold an earlier objective.
    schedules = tuple(
        Schedule(spread_in_nodes=spread, goal_price=price, swap_part=(0.2, 0.3, 0.3, 0.3))
        for spread, price in (
            ((0.3, 0.3, 0.2, 0.1), (5, 10, 15, 30)),
            ((0.5, 0.3, 0.2, 0.05), (0.5, 2, 4, 20)),
            ((0.15, 0.1, 0.07, 0.03), (10, 20, 30, 60)),
        )
    )

    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[Term]:
        rule = problem.get(Moved)
        if rule and (rule.cap is not None or LeastMoved() in problem.objectives):
            most = rule.most_people(problem)
            cap = as_cap(None if most is None else most // int(graph.people_scale))
            yield cls({MOVED: cap}, rule, graph.table[:, PEOPLE], graph.people_scale)

    def start(self, level: Level, earlier: RunningUnitCosts | None) -> RunningUnitCosts:
        """Pair the districts with the start's, as suits the plan in hand, and return the running state.

        A unit's people cost nothing in the district that is paired with its own at the start.
        """
        homes = self.rule.homes(level.state.labels[level.merged], self.people, range(level.districts))
        full_cost = self.people[self.rule.start.values >= 0].sum()
        toll = first_toll(level, MOVED, earlier.toll if earlier else None)
        hundredth = max(float(level.ideals.mean()), 1.0) / 100  # of a district, which the toll is for
        return unit_costs(level, toll, 1 / hundredth, full_cost, savings_at_home(level, homes, self.people))

    def cooled(self, running: RunningUnitCosts, level: Level, moment: Moment) -> RunningUnitCosts:
        a_move = max(float(level.ideals.sum()), 1.0) / level.nodes * running.scale
        return running._replace(toll=goal_toll(running.toll, MOVED, self.caps[MOVED], level, moment, a_move))

    def score(self, problem: Problem, labels: Ints) -> int:
        people = problem.people.values
        return int(people[self.rule.movers(labels, people, range(len(problem.windows)))].sum())

    def total_for(self, problem: Problem, score: int) -> float:
        return float(score // int(self.people_scale))

    def typical_step(self) -> float:
        return max(float(self.people.mean()), 1e-9)

    def loosenings(self) -> Iterator[Loosening]:
        yield Loosening(MOVED, "`max_moved=`", measured=True)

    def shown(self, total: float) -> str:
        """Round the share up, so that it would do as a cap."""
        return f"it moved {ceil(10_000 * total / max(1.0, self.people.sum())) / 100:.2f}%"

    @property
    def kept_apart(self) -> Ints:
        return self.rule.start.values
