"""One annealing run: find a valid plan, then cool from it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from evenward.methods.annealing.dice import make_dice
from evenward.methods.annealing.land import CUTS, MOVED, PEOPLE, SPLITS, WEIGHT, Land
from evenward.methods.annealing.moves import Climate, sweep
from evenward.methods.annealing.state import State, make_state
from evenward.model.arrays import Bools, Floats, Ints

#: What a district outside the window pays for each part of a typical population, in typical weights.
_STERNNESS = (5.0, 15.0)


@dataclass(frozen=True)
class Schedule:
    """Pairs go from the start of a run to its end. Temperatures are parts of a typical district's weight.

    `leeway` loosens the cap on cut edges at first, so that districts can reach far before they tidy up.
    """

    temperature: tuple[float, float]
    credit: tuple[float, float]
    credit_width: tuple[float, float]
    leeway: float = 0.0

    @classmethod
    def for_districts_of(cls, units: float) -> "Schedule":
        """For a whole plan. Districts of few units change in large steps, and need more heat to move."""
        heat = max(0.06, 1 / units), max(0.0008 * min(1, 400 / units), 0.02 / units)
        return cls(heat, credit=(0.8, 0.8), credit_width=(0.35, 0.05), leeway=0.5)

    @classmethod
    def for_growing(cls) -> "Schedule":
        """For districts of limited size that grow from single units."""
        return cls((0.1, 0.004), credit=(0.9, 0.5), credit_width=(0.1, 0.02))

    @classmethod
    def for_polishing(cls) -> "Schedule":
        """For districts of any size, measured against one unit.

        A huge district's score must be smooth across the line of balance for moves to cross it and return.
        """
        return cls((0.1, 0.01), credit=(1.0, 1.0), credit_width=(0.03, 0.01))


class Annealer:
    """`caps` limit CUTS, SPLITS and MOVED. `typical` is a typical district's weight."""

    def __init__(
        self, land: Land, caps: Floats, slots: int, typical: float, random: np.random.Generator, halt: Bools
    ) -> None:
        self.land, self.caps, self.slots, self.typical, self.halt = (
            land,
            caps,
            slots,
            max(typical, 1e-9),
            halt,
        )
        self.dice = make_dice(random)
        self.people = max(
            1.0, land.table[:, PEOPLE].sum() * self.typical / max(land.table[:, WEIGHT].sum(), self.typical)
        )
        if land.whole:
            self.people = max(1.0, land.table[:, PEOPLE].sum() / slots)
        self.units = len(land.table) * self.people / max(1.0, land.table[:, PEOPLE].sum())

    def settle(self, labels: Ints, sweeps: int, warmth: float = 1.0) -> State:
        """Even out the populations, and get under the caps. It worked if `best_cover` is not negative."""
        state = make_state(self.land, labels, self.slots)
        heat = 0.1 * warmth / self.units**2
        self._set_prices(state, heat)
        for done in range(sweeps):
            per_person = 1 / (self.units * self.people) * min(1, done / 30)
            climate = Climate(heat, 0.0, 0.0, 1.0, per_person, 2 * heat, 1 / self.people**2)
            sweep(self.land, state, climate, self.caps, self._steps(state), self.dice)
            if state.best_cover[0] >= 0 or self.halt[0]:
                break
            self._adapt(state, heat, self.caps, 0.1, least_cut_price=heat)
        return state

    def cool(
        self,
        labels: Ints,
        schedule: Schedule,
        progress: Callable[[int, State], float],
        until: float = 1.0,
        before: State | None = None,
    ) -> State:
        """Anneal until `progress`, given the steps since it was last asked, reaches `until`.

        The search goes on with the prices of the state `before` it, if there was one.
        """
        state, batch = make_state(self.land, labels, self.slots), 0
        self._set_prices(state, schedule.temperature[0] * self.typical)
        if before:
            state.prices[:], state.sternness[:] = before.prices, before.sternness
        done = min(progress(0, state), 1.0)
        while True:

            def now(pair: tuple[float, float], done: float = done) -> float:
                return float(pair[0] * (pair[1] / pair[0]) ** done)

            heat, stern = now(schedule.temperature) * self.typical, now(_STERNNESS) * self.typical
            credit, width = now(schedule.credit), now(schedule.credit_width)
            climate = Climate(heat, 1.0, credit, width, stern / self.people, stern / self.units, 0.0)
            sweep(self.land, state, climate, self.caps, batch, self.dice)
            aims = self.caps.copy()
            aims[CUTS] *= 1 + schedule.leeway * max(0.0, 1 - done / 0.8)
            self._adapt(state, heat, aims, 0.03, least_cut_price=heat * 1e-3)
            if (done := progress(batch, state)) >= until or self.halt[0]:
                return state
            batch = self._steps(state)

    def _steps(self, state: State) -> int:
        return int(
            min(max(10 * state.totals[CUTS], 3 * self.slots, min(20_000, 200 * len(state.labels))), 2_000_000)
        )

    def _set_prices(self, state: State, heat: float) -> None:
        state.prices[:] = np.array([1, 10, self.units / self.people]) * heat * np.isfinite(self.caps)

    def _adapt(self, state: State, heat: float, aims: Floats, pace: float, least_cut_price: float) -> None:
        """Raise the price of a total that is over its cap, and lower that of one that is under."""
        for kind in (CUTS, SPLITS, MOVED):
            if np.isfinite(aims[kind]):
                over = (state.totals[kind] - aims[kind]) / (0.01 * aims[kind] + 1e-9)
                step = min(max(over + (0.2 if over > 0 else -0.1), -1.0), 1.0)
                state.prices[kind] = min(max(state.prices[kind] * (1 + pace * step), heat * 1e-9), heat * 1e9)
        state.prices[CUTS] = max(state.prices[CUTS], least_cut_price)
