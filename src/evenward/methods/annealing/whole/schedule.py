"""How prices change over one run, as its progress goes from 0 to 1.

Prices are multiples of the temperature.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import exp, log
from typing import TypeAlias

#: A value at the start of a run, at the two marks below, and at its end.
Curve: TypeAlias = tuple[float, float, float, float]

#: The marks of progress at which a run leaves the coarsest graph, and reaches the units.
REFINE_FROM, FINISH_FROM = 0.6, 0.85
#: A price that has run away stops here, so that it is soon back.
MOST_PRICE = 1e6


@dataclass(frozen=True)
class Schedule:
    """The curves that differ between kinds of run. The defaults seek balanced districts."""

    #: What a balanced district is worth.
    reward: Curve = (30, 200, 400, 1000)
    #: At first the score is smooth across the line of balance, so that districts can cross it and return.
    credit: Curve = (1.0, 0.99, 0.9, 0.8)
    #: It fades ever faster, so that districts which can't be balanced are given up, and take the excess.
    credit_width: Curve = (0.1, 0.05, 0.03, 0.02)
    #: Whether one more district than the best plan has balanced is pulled towards balance.
    pulls_one_more: bool = False
    #: A part of the ideal population. Whole counties can move at the first, and only swaps at the last.
    spread: Curve = (0.08, 0.015, 0.002, 0.001)
    #: If set, the spread in mean nodes of the graph in hand, in place of the one above.
    spread_in_nodes: Curve | None = None
    #: Prices fall ever more slowly, so that a cap which is kept stays kept.
    price_fall: Curve = (0.03, 0.02, 0.01, 0.003)
    #: Each sweep, a broken cap's price rises by up to this part.
    price_rise: Curve = (0.03, 0.03, 0.03, 0.03)
    #: The aims, over the caps. Districts may reach far at first, and coarse borders are too long.
    cut_aim: Curve = (1.3, 1.1, 1.0, 0.995)
    place_aim: Curve = (1.25, 1.0, 1.0, 1.0)
    #: The least price of an edge of the graph in hand. With less, borders fray until nothing can move.
    cut_price: Curve = (0.1, 0.2, 0.3, 0.4)
    #: Where they are to be as few as possible: the price of a mean node moved, or of a split.
    goal_price: Curve = (1.0, 3.0, 6.0, 20.0)
    #: The part of the proposals that are swaps. They matter once a node is large beside the spread.
    swap_part: Curve = (0.02, 0.1, 0.2, 0.3)
    #: Each sweep's growth in the fine on a zone outside its window, or on a transfer that is too small.
    fine_rise: Curve = (0.001, 0.003, 0.02, 0.06)
    #: The least fine on any zone, for a mean node outside its window.
    least_fine: Curve = (0.01, 0.01, 0.01, 0.01)
    #: A district's lean costs by its square up to so many mean nodes' leans.
    lean_rounding: Curve = (2.0, 0.5, 0.1, 0.01)

    def with_balance_of(self, other: "Schedule") -> "Schedule":
        """Return this schedule with the other's curves for balanced districts."""
        names = ("reward", "credit", "credit_width", "pulls_one_more")
        return replace(self, **{name: getattr(other, name) for name in names})


BALANCING = Schedule()
#: Many small districts under a wide window do better when they cool sooner.
EARLY_COOLING = Schedule(
    reward=(30, 300, 1000, 3000),
    credit=(1.0, 1.0, 0.98, 0.9),
    credit_width=(0.15, 0.1, 0.06, 0.04),
    spread=(0.04, 0.015, 0.004, 0.001),
    cut_aim=(1.4, 1.1, 1.0, 0.998),
)
#: The same, with room for districts to reach further.
FAR_REACHING = replace(
    EARLY_COOLING,
    reward=(50, 300, 700, 2000),
    credit_width=BALANCING.credit_width,
    cut_aim=(1.6, 1.15, 1.0, 0.995),
)
#: Borders are smooth at a price of about 1, and frozen at 3.
TIDYING = Schedule(cut_price=(0.4, 1.0, 1.2, 3.0))


def value_at(curve: Sequence[float], progress: float) -> float:
    """Return the curve's value. Between the marks it changes geometrically."""
    leg, along = leg_at(progress)
    return curve[leg] * exp(along * log(curve[leg + 1] / curve[leg]))


def leg_at(progress: float) -> tuple[int, float]:
    """Return the last mark passed, and the part of the way to the next."""
    marks = (0.0, REFINE_FROM, FINISH_FROM, 1.0)
    leg = (progress > marks[1]) + (progress > marks[2])
    return leg, (progress - marks[leg]) / (marks[leg + 1] - marks[leg])
