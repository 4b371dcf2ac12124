"""Large neighbourhood search, for a part too large for the simplex method: solve patches of it anew."""

from collections.abc import Callable, Iterator
from itertools import count
from typing import Protocol

import numpy as np

from evenward.methods.common.budget import Budget
from evenward.methods.common.columns import Columns, pack
from evenward.methods.packing.first_order import FirstOrderLp
from evenward.methods.packing.parts import Part, distribute
from evenward.methods.packing.patches import patches, tiles
from evenward.model.arrays import Bools, Floats, Ints

#: A hub's search grows to the first many nodes as the prices settle, and now and then to the second.
_USUAL_NODES, _MOST_NODES = 100_000, 20_000_000
#: The prices have had this many turns to settle by then, so longer searches are no longer wasted.
_LONGER_FROM = 10
#: The first prices get at most this many turns, and need be no closer than this to the LP's value.
_FIRST_TURNS, _FIRST_CLOSENESS = 30, 0.001
#: Tiles for wide districts take these sizes in turn, so that no border stays where it was.
_WIDE_TILES = (400, 150, 800, 250)
#: Tiles of wide districts share two patches, and one more for each this many units, to bound a task's size.
_WIDE_PATCH_UNITS = 20_000
#: The search ends after so many passes in a row that gain less than this part. A pass over stars is
#: near exact, so one is enough; dives are random, and may gain after many.
_STARS_STALL, _WIDE_STALL = (1, 1e-4), (25, 1e-5)
#: A dive ranks districts by their fractions times noise up to this, so that each pass tries something new.
_DIVE_NOISE = 1.2
#: Each batch fixes this part of the LP's districts, or more if they have fractions over the second number.
_BATCH_PART, _NEARLY_WHOLE = 0.15, 0.9


class Incumbent(Protocol):
    """The object that keeps the part's best plan and bound."""

    part: Part
    budget: Budget
    plan: Columns
    worth: int

    @property
    def done(self) -> bool: ...

    def offer(self, plan: Columns) -> None: ...

    def offer_prices(self, prices: Ints | None) -> None: ...


def settle_prices(lp: FirstOrderLp, incumbent: Incumbent, turns: int, closeness: float) -> None:
    """Price and iterate until the bound is this close to the LP's value."""
    for turn in range(turns):
        prices = lp.price()
        incumbent.offer_prices(prices)
        if prices is None or incumbent.done or (turn > 1 and prices.sum() < (1 + closeness) * lp.value):
            return
        if turn >= _LONGER_FROM and lp.cut_short:
            lp.nodes = max(lp.nodes, min(2 * lp.nodes, _USUAL_NODES))
        lp.iterate(2)


def improve(lp: FirstOrderLp, incumbent: Incumbent, solve_patch: Callable[..., Columns]) -> Iterator[None]:
    """Solve patches anew, yielding between passes, until the passes stop gaining.

    `solve_patch` solves a patch of stars. A patch of wider districts gets a `dive`.
    """
    part, budget, wide = incumbent.part, incumbent.budget, lp.candidates.radius > 1
    random, units, idle = np.random.default_rng(budget.seed), len(lp.prices), 0
    most_idle, least_gain = _WIDE_STALL if wide else _STARS_STALL
    star_patch_units = part.formulation.tuning.patch_units
    settle_prices(lp, incumbent, _FIRST_TURNS, max(_FIRST_CLOSENESS, float(budget.gap) / 4))
    incumbent.offer(
        lp.columns.take(pack(lp.columns, np.argsort(-lp.x, kind="stable"), np.zeros(units, np.bool_)))
    )
    for turn in count():
        yield
        if incumbent.done or idle >= most_idle:
            return
        tile = tiles(part, _WIDE_TILES[turn % len(_WIDE_TILES)] if wide else star_patch_units, random)
        # Many small tiles make one patch of wide districts, since a dive's steps serve them all at once.
        staying, opened = patches(
            part, incumbent.plan, tile, 2 + units // _WIDE_PATCH_UNITS if wide else int(tile.max()) + 1
        )
        warm = distribute(lp.columns, [kept for _, kept in opened], units)
        tasks = [
            (patch, columns, lp.x[chosen], lp.prices[kept], int(random.integers(2**62)), budget.portable())
            for (patch, kept), (columns, chosen) in zip(opened, warm, strict=True)
        ]
        found = budget.map(dive if wide else solve_patch, tasks)
        before = incumbent.worth
        placed = [
            Columns(plan.starts, kept[plan.members])
            for plan, (_, kept) in zip(found, opened, strict=True)
            if plan
        ]
        incumbent.offer(Columns.joined([staying, *placed]))
        idle = 0 if incumbent.worth > before * (1 + least_gain) else idle + 1
        if wide:
            lp.add(incumbent.plan)
            lp.iterate(3)
            lp.nodes = min(_USUAL_NODES << turn, _MOST_NODES) if turn % 2 else _USUAL_NODES
            incumbent.offer_prices(lp.price())


def dive(part: Part, warm: Columns, x: Floats, prices: Floats, seed: int, budget: Budget) -> Columns:
    """Fix the likeliest districts a few at a time, with fresh prices and columns after each batch."""
    lp, random = FirstOrderLp(part, budget.halt, workers=0), np.random.default_rng(seed)
    lp.columns, lp.x, lp.prices = warm, x.copy(), prices.copy()
    batches = [Columns.of([])]
    while not budget.stopped:
        for _ in range(3 if len(batches) == 1 else 1):
            lp.iterate(1)
            lp.price()
        lp.iterate(1)
        if not lp.columns.size:
            lp.prices[:] = 0
            lp.price()
        if not lp.columns.size:
            break
        taken: Bools = lp.blocked.copy()
        likely = pack(
            lp.columns, np.argsort(-lp.x * random.uniform(1, _DIVE_NOISE, len(lp.x)), kind="stable"), taken
        )
        batches.append(
            lp.columns.take(
                likely[: max(1, int(_BATCH_PART * lp.x.sum()), int((lp.x[likely] > _NEARLY_WHOLE).sum()))]
            )
        )
        lp.block(batches[-1].members)
    return Columns.joined(batches)
