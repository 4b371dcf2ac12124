"""How the penalties change over one run, as its progress goes from 0 to 1."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import exp, log
from typing import TypeAlias

import numpy as np

from evenward.methods.annealing.graph import PEOPLE, WEIGHT, SearchGraph
from evenward.methods.annealing.whole.energy import MOST_PRICE, Penalties
from evenward.methods.annealing.whole.state import CUTS, SPLITS
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.model.arrays import Floats

#: A value at the start of a run, at the two marks below, and at its end.
Course: TypeAlias = tuple[float, float, float, float]


#: The marks of progress at which a run leaves the coarsest graph, and reaches the units.
REFINE_FROM, FINISH_FROM = 0.6, 0.85
#: Districts of few units change in large steps. So a reward is at most this much for each unit of a
#: district, and the spread at least this many units.
_MOST_REWARD: Course = (1, 8, 25, 50)
_LEAST_SPREAD: Course = (2, 0.4, 0.15, 0.05)
#: At least this part of the window is free, and all of it but this many spreads.
_FREE_PART, _SPREADS_INSIDE = 0.5, 1.5
#: Once on the units, a district that breaks a rule stiffens by this part a sweep, until the plan is valid.
_STIFFENING = 0.03
#: One proposal in four moves a group.
_GROUP_PART = 0.25
#: The Polsby-Popper score to aim for, over the least. Coarse borders are too long, and the last must be safe.
_SHAPE_AIM: Course = (0.7, 0.85, 1.0, 1.001)
#: Until districts stiffen, a quota's price is at most this over the spread. More would tear populations
#: apart.
_MOST_QUOTA_PRICE = 50


@dataclass(frozen=True)
class Schedule:
    """The defaults seek balanced districts."""

    #: What a balanced district is worth, in temperatures.
    reward: Course = (30, 200, 400, 1000)
    #: At first the score is smooth across the line of balance, so that districts can cross it and return.
    credit: Course = (1.0, 0.99, 0.9, 0.8)
    #: It fades ever faster, so that districts which can't be balanced are given up, and take the excess.
    credit_width: Course = (0.1, 0.05, 0.03, 0.02)
    #: A part of the ideal population. Whole counties can move at the first, and only swaps at the last.
    spread: Course = (0.08, 0.015, 0.002, 0.001)
    #: The most pull, as a part of the steepest slope of the credit. More would tear populations apart.
    most_pull: float = 0.3
    #: Prices fall ever more slowly, so that a cap which is kept stays kept.
    price_fall: Course = (0.03, 0.02, 0.01, 0.003)
    #: The aims, over the caps. Districts may reach far at first, and coarse borders are too long.
    cut_aim: Course = (1.3, 1.1, 1.0, 0.995)
    place_aim: Course = (1.25, 1.0, 1.0, 1.0)
    #: The least price of an edge of the graph in hand. With less, borders fray until nothing can move.
    cut_price: Course = (0.1, 0.2, 0.3, 0.4)
    #: Swaps matter once a node is large beside the spread.
    swap_part: Course = (0.02, 0.1, 0.2, 0.3)


BALANCING = Schedule()
#: Many small districts under a wide window do better when they cool sooner: the first of these keeps hope
#: for more of them, and the second lets them reach further.
HOPEFUL = Schedule(
    reward=(30, 300, 1000, 3000),
    credit=(1.0, 1.0, 0.98, 0.9),
    credit_width=(0.15, 0.1, 0.06, 0.04),
    spread=(0.04, 0.015, 0.004, 0.001),
    cut_aim=(1.4, 1.1, 1.0, 0.998),
)
FAR_REACHING = replace(
    HOPEFUL, reward=(50, 300, 700, 2000), credit_width=BALANCING.credit_width, cut_aim=(1.6, 1.15, 1.0, 0.995)
)
#: Borders are smooth at a price of about 1, and frozen at 3.
TIDYING = Schedule(cut_price=(0.4, 1.0, 1.2, 3.0))


def value_at(course: Sequence[float], progress: float) -> float:
    """Values between the marks lie on a geometric curve."""
    leg, along = _leg(progress)
    return course[leg] * exp(along * log(course[leg + 1] / course[leg]))


def _leg(progress: float) -> tuple[int, float]:
    """The last mark passed, and the part of the way to the next."""
    marks = (0.0, REFINE_FROM, FINISH_FROM, 1.0)
    leg = (progress > marks[1]) + (progress > marks[2])
    return leg, (progress - marks[leg]) / (marks[leg + 1] - marks[leg])


class Cooling:
    """A schedule, fitted to a problem. Unless `rewarding`, it only seeks a valid plan."""

    def __init__(self, problem: SearchProblem, schedule: Schedule, *, rewarding: bool) -> None:
        graph, districts = problem.graph, problem.districts
        self.problem, self.schedule, self.rewarding = problem, schedule, rewarding
        everyone, units = float(graph.table[:, PEOPLE].sum()), len(graph.table) / districts
        self.ideals, (least, most) = problem.ideals.clip(1), problem.windows.T
        self.middles, self.half_windows = (most.clip(0, everyone) + np.array([least, -least])) / 2
        self.typical_score = 1.0 if problem.counting else max(graph.table[:, WEIGHT].sum() / districts, 1.0)
        self.reward = [
            min(own, units * most) for own, most in zip(schedule.reward, _MOST_REWARD, strict=True)
        ]
        a_unit = self.ideals.mean() / units
        self.log_spreads = np.log(
            np.maximum(np.outer(schedule.spread, self.ideals), a_unit * np.array(_LEAST_SPREAD)[:, None])
        )

    def penalties(self, progress: float, level: SearchGraph) -> Penalties:
        own, at = self.schedule, partial(value_at, progress=progress)
        reward, (leg, along), half = self.rewarding * at(self.reward), _leg(progress), self.half_windows
        spreads = np.exp((1 - along) * self.log_spreads[leg] + along * self.log_spreads[leg + 1])
        free, finishing = (
            np.maximum(_FREE_PART * half, half - _SPREADS_INSIDE * spreads),
            progress > FINISH_FROM,
        )
        return Penalties(
            counting=self.problem.counting,
            reward=float(reward / self.typical_score),
            credit=at(own.credit),
            credit_width=at(own.credit_width),
            windows=np.ascontiguousarray(
                np.column_stack([self.problem.windows, self.middles, free, spreads])
            ),
            middle=float(self.middles.mean()),
            stiffening=_STIFFENING * finishing,
            most_pull=own.most_pull * reward / at(own.credit_width),
            price_fall=at(own.price_fall),
            least_cut_price=at(own.cut_price) * max(1, len(level.length)) / max(1, int(level.length.sum())),
            group_part=0.0 if level.radius else _GROUP_PART,
            swap_part=at(own.swap_part),
            shape_aim=at(_SHAPE_AIM),
            most_quota_price=MOST_PRICE if finishing else _MOST_QUOTA_PRICE / at(own.spread),
        )

    def aims(self, progress: float) -> Floats:
        factors = np.ones(len(self.problem.caps))
        factors[CUTS] = value_at(self.schedule.cut_aim, progress)
        factors[SPLITS:] = value_at(self.schedule.place_aim, progress)
        return self.problem.caps * factors
