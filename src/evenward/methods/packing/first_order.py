"""The packing LP by a first-order method, for parts too large or too dense for the simplex method.

It is the primal-dual hybrid gradient method, with Halpern's averaging and a restart at every call.
An iteration is one pass over the columns, so time grows in step with the region.
"""

import numpy as np

from evenward.jit import lean_kernel
from evenward.methods.common.budget import side_by_side
from evenward.methods.common.columns import Columns
from evenward.methods.packing.parts import Part
from evenward.methods.packing.pricing.knapsack import search_hubs
from evenward.methods.packing.pricing.workspace import PricingTerms
from evenward.methods.packing.rows import SubsetRows, profits, ranked_by_centre
from evenward.model.arrays import Bools, Floats, Ints

#: The iterations between restarts. Halpern's pull weakens with each, and a restart renews it.
_ITERATIONS = 60
#: A hub's first search has this many nodes; fewer in a ball of over two hops, where each costs more.
_NODES, _DEEP_NODES = 3000, 300
#: Each centre enters this many of its listed stars a turn.
_ENTERING = 3
#: A hub's search skips what gains less than this part of a mean value, which these prices can't resolve.
_TOLERANCE = 1e-3
#: The primal weight: how far prices move for each move of the fractions, as a part of the units' values.
_PRIMAL_WEIGHT = 0.6
#: Hubs are searched in this many batches, whatever the number of threads, so that results don't vary.
_BATCHES = 4
#: Fewer hubs than this are searched sooner than threads could start.
_LEAST_HUBS_TO_SHARE = 100
#: A column leaves the LP when it is unused and its prices exceed its value by this part.
_SURPLUS = 0.06


class FirstOrderLp:
    """A part's LP: the columns worth having, their fractions `x`, and the units' `prices`.

    `blocked` units are taken. With no `workers`, hubs are searched in one batch on the caller's thread.
    """

    def __init__(self, part: Part, halt: Bools, workers: int) -> None:
        self.part, self.halt, self.workers, self.candidates = part, halt, workers, part.formulation.candidates
        value = self.candidates.value
        self.columns = Columns.of([])
        self.x: Floats = np.zeros(0)
        self.prices: Floats = value / 2
        self.blocked = np.zeros(len(value), np.bool_)
        self.nodes, self.cut_short = _NODES if self.candidates.radius <= 2 else _DEEP_NODES, False
        self._values, self._centres = part.listed.sums(value), part.listed.centres
        self._scale = _PRIMAL_WEIGHT * (value + value.mean() + 1)
        self._hashes = np.random.default_rng(0).integers(-(2**63), 2**63 - 1, len(value))
        none = np.zeros(0, np.int64)
        self._no_cuts = SubsetRows(np.zeros(len(value) + 1, np.int64), none, none, none, none > 0)

    @property
    def value(self) -> float:
        """The LP's approximate value: the lesser of the primal's and the dual's, neither quite feasible."""
        return float(min(self.prices.sum(), self.x @ self.columns.sums(self.candidates.value)))

    def block(self, units: Ints) -> None:
        self.blocked[units], self.prices[units] = True, 0
        self.keep(self.columns.sums(self.blocked.astype(np.int64)) == 0)

    def add(self, columns: Columns) -> None:
        hashes = np.append(self.columns.sums(self._hashes), columns.sums(self._hashes))
        first = np.unique(hashes, return_index=True)[1] - self.columns.size
        fresh = columns.take(np.sort(first[first >= 0]))
        self.columns, self.x = self.columns.join(fresh), np.append(self.x, np.zeros(fresh.size))

    def keep(self, kept: Bools) -> None:
        self.columns, self.x = self.columns.take(np.flatnonzero(kept)), self.x[kept]

    def iterate(self, restarts: int) -> None:
        values = self.columns.sums(self.candidates.value).astype(np.float64)
        holders = np.bincount(self.columns.members, minlength=len(self.prices))
        # These steps are the longest that are sure to converge.
        steps = 1 / self.columns.sums(self._scale), self._scale / holders.clip(1)
        for _ in range(restarts):
            anchors = self.x.copy(), self.prices.copy()
            _iterate(
                self.columns,
                values,
                self.x,
                self.prices,
                *anchors,
                *steps,
                np.zeros(len(self.prices)),
                self.halt,
            )
        self.keep((self.x > 0) | (self.columns.sums(self.prices) < (1 + _SURPLUS) * values))

    def price(self) -> Ints | None:
        """Add the districts that profit, and return prices at which none does; None if halted."""
        part, total = self.part, float(self.candidates.value.sum())
        # Wild prices are scaled down, so that their sums fit in 64 bits.
        prices = np.where(
            self.blocked, 0, np.rint(self.prices * min(1.0, 4 * total / max(self.prices.sum(), 1)))
        ).astype(np.int64)
        profit = profits(part.listed, self._values, prices, self.blocked, self._no_cuts)
        paying, rank = ranked_by_centre(profit, self._centres)
        found = part.listed.take(paying[rank < _ENTERING])
        _cover(part.listed, self._values, paying, prices)

        def search(hubs: Ints) -> tuple[Columns, Ints, int]:
            terms = PricingTerms(
                prices.copy(),
                self.blocked,
                self._no_cuts,
                Columns.of([]),
                self.nodes,
                int(_TOLERANCE * self.candidates.value.mean()),
            )
            return search_hubs(self.candidates, hubs, terms, self.halt)

        shared = self.workers and len(part.hubs) >= _LEAST_HUBS_TO_SHARE
        batches = np.array_split(part.hubs, _BATCHES if shared else 1)
        answers = side_by_side(self.workers, search, batches)
        for hubs, (columns, bounds, _) in zip(batches, answers, strict=True):
            found = found.join(columns.take(np.flatnonzero(part.formulation.allows(columns))))
            prices[hubs] += bounds
        self.cut_short = any(short for _, _, short in answers)
        self.add(found)
        return None if self.halt[0] else prices


def load_kernels(halt: Bools) -> None:
    nothing, floats, ints = Columns.of([]), np.zeros(0), np.zeros(0, np.int64)
    _iterate(nothing, floats, floats, floats, floats, floats, floats, floats, floats, halt)
    _cover(nothing, ints, ints, ints)


@lean_kernel
def _iterate(
    columns: Columns,
    values: Floats,
    x: Floats,
    prices: Floats,
    x_anchor: Floats,
    price_anchor: Floats,
    x_step: Floats,
    price_step: Floats,
    load: Floats,
    halt: Bools,
) -> None:
    """Run the iterations between two restarts.

    Each reflects through its step's result, and then pulls towards the anchors. The last step is a plain one.
    """
    for turn in range(_ITERATIONS):
        last, pull = turn == _ITERATIONS - 1 or halt[0], 1 / (turn + 2)
        # The primal step: each fraction follows its profit.
        for column in range(len(values)):
            profit = values[column]
            for place in range(columns.starts[column], columns.starts[column + 1]):
                profit -= prices[columns.members[place]]
            stepped = max(0.0, x[column] + x_step[column] * profit)
            reflected = 2 * stepped - x[column]
            x[column] = stepped if last else reflected + pull * (x_anchor[column] - reflected)
            if reflected != 0:
                for place in range(columns.starts[column], columns.starts[column + 1]):
                    load[columns.members[place]] += reflected
        # The dual step: each price follows its unit's overload.
        for unit in range(len(prices)):
            stepped = max(0.0, prices[unit] + price_step[unit] * (load[unit] - 1))
            reflected, load[unit] = 2 * stepped - prices[unit], 0.0
            prices[unit] = stepped if last else reflected + pull * (price_anchor[unit] - reflected)
        if last:
            return


@lean_kernel
def _cover(columns: Columns, values: Ints, paying: Ints, prices: Ints) -> None:
    """Raise centres' prices, one district after another, until none of these profits."""
    for column in paying:
        profit = values[column]
        for place in range(columns.starts[column], columns.starts[column + 1]):
            profit -= prices[columns.members[place]]
        prices[columns.members[columns.starts[column]]] += max(profit, 0)
