"""A pool of districts, and the best plan that they make: the set-partitioning heuristic.

Where a district is a few large units, such as counties, and the window is narrow, annealing meets many
districts that fit but seldom all of a plan's at once. So they are kept, whatever plan they were in.
"""

import numpy as np

from evenward.highs import new_highs, run_highs
from evenward.methods.annealing.graph import PEOPLE, SLACK, UNITS, WEIGHT
from evenward.methods.annealing.whole.exact_cover import cheapest_cover
from evenward.methods.annealing.whole.run import Run, cool
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.methods.annealing.whole.terms.cut_edges import CUT_EDGES
from evenward.methods.common.budget import Budget
from evenward.methods.common.columns import Columns
from evenward.model.arrays import Bools, Floats, Ints, offsets
from evenward.model.objectives import Count, Weight

#: The pool keeps this many districts, those of least reduced cost; a run adds at most so many plans' worth.
_MOST_DISTRICTS, _MOST_SAMPLES = 20_000, 4000
#: A plan is sought each time that this part of the pool is new.
_GROWTH = 0.2
#: The limits on one LP, and on the entries that one search for a cover reads.
_MOST_PIVOTS, _MOST_WORK = 5000, 100_000_000
#: In the LP, a unit may be left out at this many times the cost of the dearest plan.
_LEFT_OUT = 2


def _cool_and_sample(problem: SearchProblem, run: Run) -> tuple[Ints | None, Bools]:
    """Make the run, and return its best valid plan and the districts that fitted on the way.

    Each district is a row that marks its units.
    """
    graph, plans = problem.graph, list[Ints]()
    best = cool(problem, run, plans.append)
    sampled = np.array(plans[:: 1 + len(plans) // _MOST_SAMPLES])
    districts = _distinct(np.concatenate([sampled == district for district in range(problem.districts)]))
    people, units = (districts @ graph.table[:, [PEOPLE, UNITS]]).T
    least, most = problem.windows[0]
    return best, districts[(people >= least) & (people <= most) & (units <= graph.most_units)]


class Pool:
    def __init__(self, units: int) -> None:
        self.districts = np.zeros((0, units), np.bool_)
        self._new = 0

    def cool(self, budget: Budget, tasks: list[tuple[SearchProblem, Run]]) -> list[Ints | None]:
        """Make the runs, keep their districts, and return their plans."""
        answers, before = list(filter(None, budget.map(_cool_and_sample, tasks))), len(self.districts)
        self.districts = _distinct(np.concatenate([self.districts, *(districts for _, districts in answers)]))
        self._new += len(self.districts) - before
        return [labels for labels, _ in answers]

    def better_plan(self, problem: SearchProblem, best: Ints | None, halt: Bools) -> Ints | None:
        """Return the labels of a plan that beats `best`, or None.

        It looks only if the pool has grown enough since the last time.
        """
        if self._new <= _GROWTH * len(self.districts):
            return None
        self._new, count, cap = 0, problem.districts, problem.caps[CUT_EDGES]
        cuts, costs = _cuts_and_costs(problem, self.districts)
        floor, reduced = _reduced_costs(self.districts, cuts, costs, count, cap)
        kept = np.argsort(reduced, kind="stable")[:_MOST_DISTRICTS]
        self.districts, room = self.districts[kept], np.inf
        if best is not None:
            room = _cuts_and_costs(problem, best == np.arange(count)[:, None])[1].sum() - floor
        chosen = cheapest_cover(self.districts, reduced[kept], room, cuts[kept], cap, count, _MOST_WORK, halt)
        return None if chosen is None else np.asarray(self.districts[chosen].argmax(axis=0))


def _distinct(rows: Bools) -> Bools:
    packed = np.packbits(rows, axis=1)
    return np.asarray(rows[np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_index=True)[1]])


def _cuts_and_costs(problem: SearchProblem, districts: Bools) -> tuple[Floats, Floats]:
    """Return each district's cuts and its cost.

    Its cuts are half of its cut edges. Its cost is that, less its score at a rate that puts the score first.
    """
    graph, sums = problem.graph, districts @ problem.graph.table
    cuts = np.count_nonzero(districts[:, graph.ends[:, 0]] != districts[:, graph.ends[:, 1]], axis=1) / 2
    weights = sums[:, WEIGHT] * (sums[:, SLACK:] >= 0).all(axis=1)
    mean_weight = max(graph.table[:, WEIGHT].mean(), 1.0)
    scores = {Weight.name: weights / mean_weight, Count.name: np.minimum(weights, 1)}
    return cuts, cuts - len(graph.ends) * scores.get(problem.ranking[0], 0)


def _reduced_costs(
    districts: Bools, cuts: Floats, costs: Floats, count: int, cap: float
) -> tuple[float, Floats]:
    """Return a floor on a plan's cost, and what each district adds to it.

    No district adds less than 0, and no plan within the cap costs less than the floor plus what its districts
    add.
    """
    size, units = districts.shape
    table = np.column_stack([districts, np.ones(size, np.bool_), np.ones(size, np.bool_)])
    columns = Columns(offsets(table.sum(axis=1)), np.nonzero(table)[1])
    entries, rows = np.ones(len(columns.members)), np.arange(units + 1)
    entries[columns.starts[1:] - 1] = cuts
    wanted = np.append(np.ones(units), count)
    highs = new_highs(presolve="off", simplex_iteration_limit=_MOST_PIVOTS)
    highs.addRows(units + 2, np.append(wanted, -np.inf), np.append(wanted, cap), 0, [], [], [])
    left_out_cost, free = _LEFT_OUT * count * (np.abs(costs).max() + 1), np.full(size + len(rows), np.inf)
    highs.addCols(
        len(free),
        np.append(costs, np.full(len(rows), left_out_cost)),
        np.zeros(len(free)),
        free,
        len(entries) + len(rows),
        np.append(columns.starts[:-1], len(entries) + rows),
        np.append(columns.members, rows),
        np.append(entries, np.ones(len(rows))),
    )
    run_highs(highs)
    duals = np.nan_to_num(highs.getSolution().row_dual)
    if len(duals) != units + 2:
        duals = np.zeros(units + 2)
    cut_dual = min(duals[-1], 0.0)
    reduced = costs - districts @ duals[:units] - cut_dual * cuts
    return duals[:units].sum() + count * reduced.min() + (
        cut_dual and cut_dual * cap
    ), reduced - reduced.min()
