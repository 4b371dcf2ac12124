"""Work on a part that the simplex method would be slow on: first-order prices, and plans from windows."""

from collections.abc import Callable, Iterator
from itertools import count
from typing import Protocol

import numpy as np

from evenward.methods.columns import Columns, pack
from evenward.methods.packing.first_order import FirstOrderLp
from evenward.methods.packing.parts import Part, sort_out
from evenward.methods.packing.windows import tiles, windows
from evenward.methods.task import Budget
from evenward.model.arrays import Flags, Floats, Ints

#: A hub's search grows to the first many nodes as the prices settle, and now and then to the second.
_USUAL_NODES, _MOST_NODES = 100_000, 20_000_000
_STAR_WINDOW, _WIDE_TILES = 2500, (400, 150, 800, 250)


class Keeper(Protocol):
    """Whoever keeps the part's best plan and bound."""

    part: Part
    budget: Budget
    plan: Columns
    worth: int

    @property
    def done(self) -> bool: ...

    def offer(self, plan: Columns) -> None: ...

    def offer_prices(self, prices: Ints | None) -> None: ...


def settle_prices(lp: FirstOrderLp, keeper: Keeper, turns: int, closeness: float) -> None:
    """Price and iterate until the bound is this close to the LP's value."""
    for turn in range(turns):
        prices = lp.price()
        keeper.offer_prices(prices)
        if prices is None or keeper.done or (turn > 1 and prices.sum() < (1 + closeness) * lp.value):
            return
        if turn >= 10 and lp.cut_short:
            lp.nodes = max(lp.nodes, min(2 * lp.nodes, _USUAL_NODES))
        lp.iterate(2)


def improve(lp: FirstOrderLp, keeper: Keeper, solve_window: Callable[..., Columns]) -> Iterator[None]:
    """Solve windows anew, a pass a step, until passes stop gaining. `solve_window` is for stars."""
    part, budget, wide = keeper.part, keeper.budget, lp.stars.radius > 1
    random, units, idle = np.random.default_rng(budget.seed), len(lp.prices), 0
    settle_prices(lp, keeper, 30, max(0.001, float(budget.gap) / 4))
    keeper.offer(
        lp.columns.take(pack(lp.columns, np.argsort(-lp.x, kind="stable"), np.zeros(units, np.bool_)))
    )
    for turn in count():
        yield
        if keeper.done or idle >= (25 if wide else 1):
            return
        tile = tiles(part, _WIDE_TILES[turn % len(_WIDE_TILES)] if wide else _STAR_WINDOW, random)
        # Many small tiles make one window of wide districts, since a dive's steps serve them all at once.
        staying, opened = windows(
            part, keeper.plan, tile, 2 + units // 20_000 if wide else int(tile.max()) + 1
        )
        warm = sort_out(lp.columns, [own for _, own in opened], units)
        jobs = [
            (window, columns, lp.x[chosen], lp.prices[own], int(random.integers(2**62)), budget.portable())
            for (window, own), (columns, chosen) in zip(opened, warm, strict=True)
        ]
        found = budget.spread(dive if wide else solve_window, jobs)
        before = keeper.worth
        placed = [
            Columns(plan.starts, own[plan.members])
            for plan, (_, own) in zip(found, opened, strict=True)
            if plan
        ]
        keeper.offer(Columns.joined([staying, *placed]))
        idle = 0 if keeper.worth > before * (1 + (1e-5 if wide else 1e-4)) else idle + 1
        if wide:
            lp.add(keeper.plan)
            lp.iterate(3)
            lp.nodes = min(_USUAL_NODES << turn, _MOST_NODES) if turn % 2 else _USUAL_NODES
            keeper.offer_prices(lp.price())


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
        taken: Flags = lp.blocked.copy()
        likely = pack(lp.columns, np.argsort(-lp.x * random.uniform(1, 1.2, len(lp.x)), kind="stable"), taken)
        batches.append(
            lp.columns.take(likely[: max(1, int(0.15 * lp.x.sum()), int((lp.x[likely] > 0.9).sum()))])
        )
        lp.block(batches[-1].members)
    return Columns.joined(batches)
