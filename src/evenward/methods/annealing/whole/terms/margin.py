"""The objective `margin`. The total is minus the least margin of a balanced district, in whole steps.

A move seldom changes the least margin, so the energy is a soft minimum instead. Each district that is meant
to be balanced pays more steeply the nearer it is to being the narrowest.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import starmap
from typing import NamedTuple

import numpy as np

from evenward.jit import inlined, lean_kernel
from evenward.methods.annealing.graph import SearchGraph, shrunk
from evenward.methods.annealing.whole.schedule import BALANCING, EARLY_COOLING, FAR_REACHING, Curve
from evenward.methods.annealing.whole.state import Move, State
from evenward.methods.annealing.whole.terms.district_sums import (
    Ledger,
    make_ledger,
    sum_move,
    take_trial_rows,
)
from evenward.methods.annealing.whole.terms.interface import (
    Level,
    Moment,
    Term,
    apply,
    delta,
    late_delta,
    refresh,
)
from evenward.methods.common.conditions import margin_columns, margin_of
from evenward.model.arrays import Bools, Exact, Floats, Ints, sums_by
from evenward.model.objectives import Margin
from evenward.model.problem import Problem

MARGIN, _STEPS = Margin.name, float(Margin.STEPS)
#: What a whole share of margin is worth in each district, if all are as narrow.
_SLOPE: Curve = (300, 3000, 15_000, 60_000)
#: A district pays e times less steeply for having this much more margin.
_SOFTNESS: Curve = (0.02, 0.006, 0.002, 0.0007)
#: A district pays at most this many times the slope. More would tear populations apart.
_MOST_STEEPNESS = 3.0


class RunningMargin(NamedTuple):
    """The running state of a `MarginTerm`.

    The ledger has each group's slack, and then what each is a share of. Its tallies are the margins.
    """

    ledger: Ledger
    targeted: Bools  # by district: it is meant to be balanced
    usual: Floats  # one entry: the margin at which a district pays the slope itself
    balanced_before: int  # in the incumbent
    share_scale: float
    slope: float
    softness: float


@dataclass(frozen=True, eq=False)
class MarginTerm(Term):
    """The term for the least margin. `table` has the exact `slacks` and `wholes` as floats."""

    slacks: Exact
    wholes: Exact
    table: Floats
    share_scale: float

    schedules = (BALANCING, EARLY_COOLING, FAR_REACHING)

    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[Term]:
        if Margin() in problem.objectives:
            slacks, wholes = margin_columns(problem)
            slack, whole = shrunk(slacks, up=False), shrunk(wholes, up=True)
            table = np.column_stack([slack.values, whole.values])
            yield cls({MARGIN: np.inf}, slacks, wholes, table, slack.factor / whole.factor)

    def _exact_margins(self, labels: Ints, districts: int) -> list[int]:
        sums = (sums_by(labels, columns, districts).tolist() for columns in (self.slacks, self.wholes))
        return [margin for margin in starmap(margin_of, zip(*sums, strict=True)) if margin is not None]

    def start(self, level: Level, earlier: RunningMargin | None) -> RunningMargin:
        incumbent, districts = level.goal.incumbent, level.districts
        if earlier:
            balanced = earlier.balanced_before
        else:
            balanced = 0 if incumbent is None else len(self._exact_margins(incumbent, districts))
        ledger = make_ledger(level, MARGIN, level.by_node(self.table))
        return RunningMargin(
            ledger, np.zeros(districts, np.bool_), np.zeros(1), balanced, self.share_scale, 0.0, 1.0
        )

    def cooled(self, running: RunningMargin, level: Level, moment: Moment) -> RunningMargin:
        if MARGIN not in level.goal.names:
            return running
        slack, whole = np.hsplit(running.ledger.sums[: level.districts], 2)
        margins = np.where(whole > 0, slack / np.maximum(whole, 1), 1).min(axis=1) - 2 * (whole[:, 0] == 0)
        running.targeted[:] = np.argsort(np.argsort(-margins, kind="stable")) < running.balanced_before
        return running._replace(slope=moment.ambition * moment.at(_SLOPE), softness=moment.at(_SOFTNESS))

    def score(self, problem: Problem, labels: Ints) -> int:
        return -min(self._exact_margins(labels, len(problem.windows)), default=0)

    def typical_step(self) -> float:
        return _STEPS * _SOFTNESS[-1]


@inlined
def _margin(term: RunningMargin, row: int) -> float:
    """Return a row's margin, which is below 0 if it is not balanced."""
    sums, groups = term.ledger.sums, term.ledger.sums.shape[1] // 2
    margin = 1.0 if sums[row, groups] > 0 else -1.0
    for group in range(groups):
        if sums[row, groups + group] > 0:
            margin = min(margin, term.share_scale * sums[row, group] / sums[row, groups + group])
    return margin


@inlined
def _energy(term: RunningMargin, margin: float, district: int) -> float:
    if not (term.slope and term.targeted[district]):
        return 0.0
    narrowness = (term.usual[0] - margin) / term.softness
    steep = min(narrowness, np.log(_MOST_STEEPNESS))
    return float(term.slope * term.softness * np.exp(steep) * (1 + narrowness - steep))


@lean_kernel
def _total(ledger: Ledger, old: int, new: int) -> float:
    """Return the total with the trial rows in place of these two districts, if they are not −1."""
    least = np.inf
    for district in range(ledger.trial_row):
        row = ledger.trial_row if district == old else ledger.trial_row + 1 if district == new else district
        if ledger.tally[row] >= 0:
            least = min(least, ledger.tally[row])
    return -float(np.floor(least * _STEPS)) if least < np.inf else 0.0


@delta.of(RunningMargin)
def _delta(term: RunningMargin, graph: SearchGraph, state: State, move: Move) -> float:
    old, new, _, _ = move
    energy, margins, row = term.ledger.energy, term.ledger.tally, term.ledger.trial_row
    sum_move(term.ledger, state, move)
    margins[row], margins[row + 1] = _margin(term, row), _margin(term, row + 1)
    energy[row], energy[row + 1] = _energy(term, margins[row], old), _energy(term, margins[row + 1], new)
    return float(energy[row] + energy[row + 1] - energy[old] - energy[new])


@late_delta.of(RunningMargin)
def _late_delta(term: RunningMargin, graph: SearchGraph, state: State, move: Move) -> float:
    old, new, _, _ = move
    state.changes[term.ledger.slot] = _total(term.ledger, old, new) - state.totals[term.ledger.slot]
    return 0.0


@apply.of(RunningMargin)
def _apply(term: RunningMargin, state: State, move: Move) -> None:
    take_trial_rows(term.ledger, move)


@refresh.of(RunningMargin)
def _refresh(term: RunningMargin, state: State) -> None:
    """Set the usual margin so that the targeted districts pay the slope on average."""
    ledger, least, weights = term.ledger, 1.0, 0.0
    for district in range(ledger.trial_row):
        ledger.tally[district] = _margin(term, district)
        least = min(least, ledger.tally[district]) if term.targeted[district] else least
    for district in range(ledger.trial_row):
        if term.targeted[district]:
            weights += np.exp((least - ledger.tally[district]) / term.softness) / term.balanced_before
    term.usual[0] = max(least - term.softness * np.log(weights), 0.0) if weights else 0.0
    for district in range(ledger.trial_row):
        ledger.energy[district] = _energy(term, ledger.tally[district], district)
    state.totals[ledger.slot] = _total(ledger, -1, -1)
