"""Travel to the sites: the objective `travel` and the cap on its mean; and the pairs that are ruled out."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil
from typing import NamedTuple

import numpy as np

from evenward.methods.annealing.graph import EXACT_IN_FLOATS, SearchGraph
from evenward.methods.annealing.metropolis import as_cap
from evenward.methods.annealing.random_state import RandomState
from evenward.methods.annealing.whole.schedule import MOST_PRICE
from evenward.methods.annealing.whole.state import State
from evenward.methods.annealing.whole.terms.interface import Level, Loosening, Moment, Term, declines
from evenward.methods.annealing.whole.terms.tolls import Toll, cooled_toll, first_toll, goal_toll
from evenward.methods.annealing.whole.terms.unit_costs import (
    RunningUnitCosts,
    Savings,
    costs_by_unit,
    saving_of,
    unit_costs,
)
from evenward.methods.common.pairs import Pairs, allowed_pairs
from evenward.methods.common.zoning import sites_at_the_start
from evenward.model.arrays import Ints, exact
from evenward.model.constraints.travel import Travel
from evenward.model.objectives import LeastTravel
from evenward.model.problem import Problem

TRAVEL, OUT_OF_REACH = LeastTravel.name, "out of reach"
#: A unit's first price for being in a district that is ruled out, in units of the goals' price.
_FIRST_PRICE = 5.0


@dataclass(frozen=True, eq=False)
class TravelTerm(Term):
    """The term for all the people's travel. A unit's savings are on its furthest site.

    1 of the total stands for `factor` of the problem's, and `a_step` is about what one move changes.
    """

    rule: Travel
    savings: Savings
    full_cost: float
    factor: int
    a_step: float
    mean_of_one: float  # the mean travel that a total of 1 stands for

    coarsens = False

    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[Term]:
        """Yield this term if the total matters, and then the term for any pairs that are not listed."""
        if not problem.is_about_travel:
            return
        rule = problem.the(Travel)
        pairs = allowed_pairs(problem, sites_at_the_start(problem))
        if rule.most_mean is not None or LeastTravel() in problem.objectives:
            yield cls._for_pairs(problem, pairs)
        if len(pairs.sites) < np.count_nonzero(rule.peopled) * pairs.site_count:
            yield ReachTerm({OUT_OF_REACH: 0}, pairs, " or ".join(rule.trip_limits))

    @classmethod
    def _for_pairs(cls, problem: Problem, pairs: Pairs) -> "TravelTerm":
        rule, people, units = problem.the(Travel), problem.people.values, pairs.units
        most = max(1, int(pairs.costs.max(initial=0)))
        factor = 1 + int(people.sum()) * most // EXACT_IN_FLOATS
        trips = (-(-exact(people, most)[units] * pairs.costs // factor)).astype(np.float64)
        furthest, nearest = np.zeros(len(people)), np.full(len(people), np.inf)
        np.maximum.at(furthest, units, trips)
        np.minimum.at(nearest, units, trips)
        # A zone is about this many units across, and a step to the next unit is as small a part of a trip.
        across = max(1.0, len(people) / pairs.site_count) ** 0.5
        typical = nearest[nearest < np.inf].sum() or furthest.sum() or 1.0
        cap = rule.most_total(problem)
        return cls(
            {TRAVEL: as_cap(None if cap is None else cap // factor)},
            rule,
            Savings(pairs.starts, pairs.sites, furthest[units] - trips),
            float(furthest.sum()),
            factor,
            a_step=float(2 * typical / len(people) / across),
            mean_of_one=LeastTravel().value(problem, factor),
        )

    def start(self, level: Level, earlier: RunningUnitCosts | None) -> RunningUnitCosts:
        toll = first_toll(level, TRAVEL, earlier.toll if earlier else None)
        return unit_costs(level, toll, 1 / self.a_step, self.full_cost, self.savings)

    def cooled(self, running: RunningUnitCosts, level: Level, moment: Moment) -> RunningUnitCosts:
        return running._replace(toll=goal_toll(running.toll, TRAVEL, self.caps[TRAVEL], level, moment))

    def score(self, problem: Problem, labels: Ints) -> int:
        trips = np.where(self.rule.peopled, self.rule.costs.of(labels), 0)
        return int((exact(problem.people.values, max(1, int(trips.max()))) * trips).sum())

    def total_for(self, problem: Problem, score: int) -> float:
        return float(score // self.factor)

    def typical_step(self) -> float:
        return self.a_step

    def loosenings(self) -> Iterator[Loosening]:
        yield Loosening(TRAVEL, "`max_mean_travel=`", measured=True)

    def shown(self, total: float) -> str:
        """Round the mean up, so that it would do as a cap."""
        return f"its mean was {ceil(100 * total * self.mean_of_one) / 100:,.2f}"


class RunningReach(NamedTuple):
    """The running state of a `ReachTerm`. A unit saves 1 in each district that it may be in."""

    savings: Savings
    toll: Toll
    scale: float
    enforced: bool


@dataclass(frozen=True, eq=False)
class ReachTerm(Term):
    """The term that counts the units in a district that the `pairs` don't list for them.

    `limits` names the keywords that rule pairs out, if any do besides the table's blanks.
    """

    pairs: Pairs
    limits: str

    coarsens = False

    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[Term]:
        """Yield nothing. `TravelTerm` builds this term, so that the pairs are listed only once."""
        return iter(())

    def start(self, level: Level, earlier: RunningReach | None) -> RunningReach:
        starts, sites = self.pairs.starts, self.pairs.sites
        toll, savings = first_toll(level, OUT_OF_REACH, None), Savings(starts, sites, np.ones(len(sites)))
        unit_costs(level, toll, 1.0, float(np.count_nonzero(np.diff(starts))), savings)
        return RunningReach(savings, toll, 1.0, self.caps[OUT_OF_REACH] == 0)

    def cooled(self, running: RunningReach, level: Level, moment: Moment) -> RunningReach:
        least = min(MOST_PRICE, _FIRST_PRICE * moment.at(moment.schedule.goal_price)) * running.enforced
        return running._replace(toll=cooled_toll(running.toll, self.caps[OUT_OF_REACH], least, moment))

    def loosenings(self) -> Iterator[Loosening]:
        if self.limits:
            yield Loosening(OUT_OF_REACH, self.limits)
        else:
            yield Loosening(OUT_OF_REACH, "the blanks in `travel=`", verb="fill in")


costs_by_unit(RunningReach)


@declines.of(RunningReach)
def _declines(
    term: RunningReach, state: State, node: int, new: int, grouped: bool, stream: RandomState
) -> bool:
    """Never take a unit from a district that it may be in to one that it may not."""
    return (
        term.enforced
        and saving_of(term.savings, node, new) == 0
        and saving_of(term.savings, node, state.labels[node]) > 0
    )
