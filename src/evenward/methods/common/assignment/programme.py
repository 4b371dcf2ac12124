"""The linear programme: each unit is shared among districts, within their windows and the caps.

It begins with a few pairs of a unit and a district, and takes in those that its prices show to be worth it.
Every row may be broken at a high cost, so that there is always an answer, and always prices.
"""

from collections.abc import Callable
from math import ceil, log2
from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import coo_array, csr_array

from evenward.highs import new_highs, run_highs
from evenward.methods.common.assignment.eligibility import Choices, Eligibility
from evenward.methods.common.assignment.separators import Ring, broken_rings
from evenward.methods.common.assignment.smoothing import Table, better_prices, bound_at, least_costs
from evenward.methods.common.zoning import leans
from evenward.model.arrays import Floats, Ints, offsets
from evenward.model.constraints.travel import Travel
from evenward.model.multipliers import Multipliers, Separator
from evenward.model.objectives import LeastDissimilarity, LeastMoved, LeastTravel, Objective

#: Every sum is counted in mean units. Breaking a row by one of them costs this many of the objective's.
_COST_OF_BREAKING = 1e4
#: An estimated price stays under this, or it would run away while the first pairs are too few.
_MOST_ESTIMATED_PRICE = 30.0
#: A pair is taken in if it saves this much, and a row that is broken by less is kept.
_TOLERANCE = 1e-7
#: Prices are rounded to whole numbers with about this many binary digits.
_PRICE_BITS = 32
#: A unit begins with its home, and so many of its nearest sites.
_FIRST_SITES = 2


class _Cut(NamedTuple):
    district: int
    ring: Ring


class Programme:
    """The programme for one objective; or with none, for whether the rules can be kept at all.

    Its rows are the units, the districts for each column of people, the districts' leans, the two caps, and
    then the cuts. Its first columns break the rows, and each of the others is one of the `pairs`.

    An `uncapped` programme leaves out the cap on its own objective.
    """

    def __init__(
        self, eligibility: Eligibility, objective: Objective | None, *, uncapped: bool = False
    ) -> None:
        problem, districts = eligibility.problem, eligibility.districts
        self.eligibility, self.objective, self.units = eligibility, objective, problem.region.units
        sums = [headcount.values for headcount in problem.headcounts]
        sums += [leans(problem)] if isinstance(objective, LeastDissimilarity) else []
        by_unit = np.array(sums, np.float64)
        self.steps = np.abs(by_unit).mean(axis=1).clip(1e-9)
        self.table = by_unit / self.steps[:, None]
        self.pairs = np.zeros(0, np.int64)  # each as district × units + unit
        self.cuts: list[_Cut] = []
        self._first_cap = self.units + len(sums) * districts
        self._random = np.random.default_rng(0)

        first, nearest = self._first_pairs()
        self.moved_step, self.travel_step = float(self.steps[0]), max(float(nearest.mean()), 1e-9)
        travel = problem.get(Travel)
        caps = [
            eligibility.start.most_people(problem) if eligibility.start else None,
            travel.most_total(problem) if travel else None,
        ]
        if uncapped:
            caps[0 if isinstance(objective, LeastMoved) else 1] = None
        ends = [np.ones((self.units, 2))]
        for headcount, step in zip(problem.headcounts, self.steps, strict=False):
            ends.append(np.array([(window.least, window.most) for window in headcount.windows], float) / step)
        ends += [np.zeros((districts, 2))] * (len(sums) - len(problem.headcounts))
        for cap, step in zip(caps, (self.moved_step, self.travel_step), strict=True):
            ends.append(np.array([[-np.inf, np.inf if cap is None else cap / step]]))
        self._capped = [cap is not None for cap in caps]
        self.highs = new_highs(presolve="off")
        lower, upper = np.concatenate(ends).T
        self._add_rows(lower, upper, np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))

        # Breaking a district's row of leans is what dissimilarity counts.
        rows = np.tile(np.arange(self.units, self._first_cap + 2), 2)
        self._breaks_a_rule = (rows < self.units + len(problem.headcounts) * districts) | (
            rows >= self._first_cap
        )
        costs = np.where(self._breaks_a_rule & (objective is not None), _COST_OF_BREAKING, 1.0)
        self._add_columns(costs, rows, np.arange(len(rows)), np.repeat([1.0, -1.0], len(rows) // 2))
        self.add_pairs(first)
        self.duals, self.parts = np.zeros(self.highs.getNumRow()), np.zeros(0)
        self._estimated = np.zeros(len(rows) // 2)
        self.value, self.is_broken = 0.0, False

    def _first_pairs(self) -> tuple[Ints, Floats]:
        """Return the pairs to begin with, and each unit's least travel."""
        eligibility, units = self.eligibility, self.units
        nearest, sites = np.full((_FIRST_SITES, units), np.inf), np.full((_FIRST_SITES, units), -1)
        found = []
        for district in range(eligibility.districts):
            members, _, travel = eligibility.of(district)
            found.append(district * units + members[eligibility.homes[members] == district])
            # Without travel, a little noise spreads the units over the districts.
            travel, site = travel + 1e-6 * self._random.random(len(members)), np.full(len(members), district)
            for rank in range(_FIRST_SITES):
                nearer = travel < nearest[rank, members]
                at = members[nearer]
                nearest[rank, at], travel[nearer] = travel[nearer], nearest[rank, at]
                sites[rank, at], site[nearer] = site[nearer], sites[rank, at]
        wanted = (sites >= 0) & ((eligibility.people > 0) | (np.arange(_FIRST_SITES) == 0)[:, None])
        found.append((sites * units + np.arange(units))[wanted])
        return np.concatenate(found), nearest[0][sites[0] >= 0]

    def _add_rows(self, lower: Floats, upper: Floats, rows: Ints, columns: Ints, values: Floats) -> None:
        starts = offsets(np.bincount(rows, minlength=len(lower)))[:-1].astype(np.int32)
        lower, upper = np.ascontiguousarray(lower), np.ascontiguousarray(upper)
        self.highs.addRows(len(lower), lower, upper, len(values), starts, columns.astype(np.int32), values)

    def _add_columns(self, costs: Floats, rows: Ints, columns: Ints, values: Floats) -> None:
        matrix = coo_array((values, (rows, columns)), (self.highs.getNumRow(), len(costs))).tocsc()
        matrix.eliminate_zeros()
        starts, entries = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
        lower, upper = np.zeros(len(costs)), np.full(len(costs), np.inf)
        self.highs.addCols(len(costs), costs, lower, upper, matrix.nnz, starts, entries, matrix.data)

    def _costs(self, choices: Choices) -> Floats:
        if isinstance(self.objective, LeastMoved):
            return choices.moved / self.moved_step
        return choices.travel / self.travel_step * isinstance(self.objective, LeastTravel)

    def add_pairs(self, pairs: Ints) -> int:
        """Take in those of the pairs that are new, and return their number."""
        pairs = np.setdiff1d(pairs, self.pairs)
        districts, units = np.divmod(pairs, self.units)
        added = Choices(units, np.zeros(len(pairs)), np.zeros(len(pairs)))
        for district, at, count in zip(
            *np.unique(districts, return_index=True, return_counts=True), strict=True
        ):
            choices, these = self.eligibility.of(int(district)), slice(at, at + count)
            places = np.searchsorted(choices.units, units[these])
            added.moved[these], added.travel[these] = choices.moved[places], choices.travel[places]
        rows = [
            units,
            *(self.units + at * self.eligibility.districts + districts for at in range(len(self.table))),
        ]
        rows += [np.full(len(pairs), self._first_cap + at) for at in range(2)]
        values = [np.ones(len(pairs)), *self.table[:, units]]
        values += [
            added.moved / self.moved_step * self._capped[0],
            added.travel / self.travel_step * self._capped[1],
        ]
        columns = np.tile(np.arange(len(pairs)), len(rows))
        self._add_columns(self._costs(added), np.concatenate(rows), columns, np.concatenate(values))
        self.pairs = np.append(self.pairs, pairs)
        return len(pairs)

    def solve(self, seconds: float) -> bool | None:
        """Solve with the pairs in hand, and return whether that was done; or None, if it needs more time."""
        highs = self.highs
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 1e-3))
        run_highs(highs)
        status, solution, breaking = highs.getModelStatus(), highs.getSolution(), len(self._breaks_a_rule)
        if status != highspy.HighsModelStatus.kOptimal:
            return None if status == highspy.HighsModelStatus.kTimeLimit else False
        values, self.duals = np.array(solution.col_value), np.array(solution.row_dual)
        self.parts, self.value = values[breaking:], highs.getInfo().objective_function_value
        self.is_broken = bool(values[:breaking][self._breaks_a_rule].sum() > _TOLERANCE)
        return True

    def estimate(self, softness: float, stopped: Callable[[], bool]) -> None:
        """Improve the prices without solving. `value` is then their bound. There must be no cuts yet."""
        model, breaking = self.highs.getLp(), len(self._breaks_a_rule)
        matrix, order = model.a_matrix_, np.argsort(self.pairs % self.units, kind="stable")
        by_column = csr_array((matrix.value_, matrix.index_, matrix.start_), (model.num_col_, model.num_row_))
        costs = np.array(model.col_cost_)
        table = Table(
            offsets(np.bincount(self.pairs % self.units)),
            costs[breaking + order],
            by_column[breaking + order][:, self.units :],
            np.array(model.row_lower_)[self.units :],
            np.array(model.row_upper_)[self.units :],
            costs[: breaking // 2].clip(0, _MOST_ESTIMATED_PRICE),
        )
        self._estimated = better_prices(table, self._estimated, softness, stopped)
        self.duals = np.append(least_costs(table, self._estimated), self._estimated)
        self.value = bound_at(table, self._estimated)

    def better_pairs(self) -> tuple[Ints, float]:
        """Return each unit's best new pair, if it would lower the value; and the most that they all could."""
        eligibility, duals = self.eligibility, self.duals
        by_district = duals[self.units : self._first_cap].reshape(len(self.table), eligibility.districts)
        moved_dual, travel_dual = duals[self._first_cap : self._first_cap + 2]
        savings, best = np.full(self.units, _TOLERANCE), np.full(self.units, -1)
        listed = np.sort(self.pairs)
        starts = np.searchsorted(listed, np.arange(eligibility.districts + 1) * self.units)
        for district in range(eligibility.districts):
            choices = eligibility.of(district)
            saved = duals[choices.units] + by_district[:, district] @ self.table[:, choices.units]
            saved += (
                moved_dual / self.moved_step * choices.moved + travel_dual / self.travel_step * choices.travel
            )
            saved -= self._costs(choices)
            saved[
                np.searchsorted(choices.units, listed[starts[district] : starts[district + 1]] % self.units)
            ] = 0
            # Many districts often tie, and then the units should not all choose the same one.
            gaining = np.flatnonzero(saved > _TOLERANCE)
            units, saved = (
                choices.units[gaining],
                saved[gaining] * (1 + 1e-3 * self._random.random(len(gaining))),
            )
            best[units[saved > savings[units]]] = district
            savings[units] = np.maximum(savings[units], saved)
        return (best * self.units + np.arange(self.units))[best >= 0], float(savings[best >= 0].sum())

    def add_broken_cuts(self) -> int:
        """Add the cuts that the answer breaks, drop those that it is far within, and count the new ones."""
        eligibility, graph, first_cut = (
            self.eligibility,
            self.eligibility.problem.region.graph,
            self._first_cap + 2,
        )
        districts, units = np.divmod(self.pairs[: len(self.parts)], self.units)
        counts, cuts = np.abs(self.table).any(axis=0), []
        for district in np.unique(eligibility.fixed[eligibility.fixed >= 0]).tolist():
            parts = np.zeros(self.units)
            parts[units[districts == district]] = self.parts[districts == district]
            roots, needy = eligibility.fixed == district, counts & (eligibility.loose != district)
            cuts += [
                _Cut(district, ring)
                for ring in broken_rings(graph, parts, eligibility.possible(district), roots, needy)
            ]
        if not cuts:
            return 0
        slack = np.array(self.highs.getSolution().row_value)[first_cut:] < -0.3
        self.highs.deleteRows(int(slack.sum()), (first_cut + np.flatnonzero(slack)).astype(np.int32))
        self.cuts = [cut for cut, idle in zip(self.cuts, slack.tolist(), strict=True) if not idle] + cuts
        # All of a cut's pairs come in with it, so that no later pair belongs in its row.
        members = [
            district * self.units + np.append(ring.enclosed[0], ring.around) for district, ring in cuts
        ]
        pairs, starts = np.concatenate(members), offsets(np.array(list(map(len, members))))
        self.add_pairs(pairs)
        order, values = np.argsort(self.pairs), np.full(len(pairs), -1.0)
        columns = len(self._breaks_a_rule) + order[np.searchsorted(self.pairs, pairs, sorter=order)]
        values[starts[:-1]] = 1.0
        rows = np.repeat(np.arange(len(cuts)), np.diff(starts))
        self._add_rows(np.full(len(cuts), -np.inf), np.zeros(len(cuts)), rows, columns, values)
        return len(cuts)

    @property
    def objective_step(self) -> float:
        """The objective's amount that a value of 1 stands for."""
        if isinstance(self.objective, LeastTravel):
            return self.travel_step
        return float(self.steps[-1 if isinstance(self.objective, LeastDissimilarity) else 0])

    def multipliers(self) -> Multipliers:
        """Return the last answer's prices in whole numbers. No cut may have been added since."""
        names, districts = self.eligibility.problem.district_names, self.eligibility.districts
        steps = [*self.steps, *np.array([self.moved_step, self.travel_step])[self._capped]]
        scale = 2 ** max(0, _PRICE_BITS + ceil(log2(max(steps) / self.objective_step)))
        prices = -self.duals * self.objective_step * float(scale)
        by_district = prices[self.units : self._first_cap].reshape(-1, districts) / self.steps[:, None]
        named = [
            {name: round(price) for name, price in zip(names, row, strict=True) if round(price)}
            for row in by_district.tolist()
        ]
        leaning = named.pop() if isinstance(self.objective, LeastDissimilarity) else {}
        moved, travel, *of_cuts = prices[self._first_cap :].clip(0).tolist()
        return Multipliers(
            scale,
            tuple(named),
            {name: min(max(price, -scale), scale) for name, price in leaning.items()},
            round(moved / self.moved_step) * self._capped[0],
            round(travel / self.travel_step) * self._capped[1],
            tuple(
                Separator(names[district], tuple(ring.enclosed.tolist()), round(price))
                for (district, ring), price in zip(self.cuts, of_cuts, strict=True)
                if round(price)
            ),
        )
