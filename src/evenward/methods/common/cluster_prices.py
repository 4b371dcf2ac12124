"""Find prices under which every cluster of counties costs at least 1, and the region as little as can be.

They are the duals of a linear programme for the most clusters, whose rows are added as they are broken. So
that the checker has few sets to try, every connected set of more than some size must cost 1 too, cluster or
not. That size grows as long as the work allows.
"""

from collections.abc import Callable
from math import ceil
from typing import NamedTuple

import highspy
import numpy as np

from evenward.highs import new_highs, run_highs
from evenward.jit import kernel
from evenward.model.arrays import Floats, Ints, offsets
from evenward.model.counties import county_graph
from evenward.model.multipliers import ClusterPrices
from evenward.model.problem import Problem

#: The checker is given at most so many sets to try, and the search tries so many in all.
_MOST_SETS, _MOST_WORK = 1_000_000, 150_000_000
#: The programme is solved at most so many times, for at most so many counties.
_MOST_SOLVES, _MOST_COUNTIES = 600, 3000
#: A round adds the most broken rows that begin at each county, so many at most.
_ROWS_A_COUNTY = 4
#: A row is broken by this much. The prices are whole numbers at this scale, with so many to spare.
_BROKEN, _SCALE, _SPARE = 1e-6, 10**6, 3
#: Floats hold numbers of people up to this exactly, with room for the sums.
_MOST_PEOPLE = 2**45


class _Counties(NamedTuple):
    starts: Ints
    neighbours: Ints
    people: Floats
    patch_starts: Ints
    patch_neighbours: Ints
    patch_county: Ints
    patch_people: Floats
    least: float
    most: float
    districts: int


def cluster_prices(problem: Problem, enough: int, is_late: Callable[[], bool]) -> ClusterPrices | None:
    """Return the best prices that were found, if any. The search ends once they prove `enough` pieces."""
    found, districts = county_graph(problem), len(problem.windows)
    count, everyone = len(found.people), sum(found.people)
    if not (found.graph and found.patches) or count > _MOST_COUNTIES or not 0 < everyone < _MOST_PEOPLE:
        return None
    least, most = float(problem.min_population), float(min(problem.max_population or 0, _MOST_PEOPLE))
    counties = _Counties(
        found.graph.starts,
        found.graph.neighbours,
        np.array(found.people, np.float64),
        found.patches.graph.starts,
        found.patches.graph.neighbours,
        found.patches.county,
        np.array(found.patches.people, np.float64),
        least,
        most,
        districts,
    )
    costs = np.append(np.ones(count), [districts - everyone / most, (everyone - districts * least) / most])
    highs, best, size, work = new_highs(presolve="off"), None, 1, 0
    highs.addCols(len(costs), costs, np.zeros(len(costs)), np.full(len(costs), np.inf), 0, [], [], [])
    prices, too_large = np.zeros(len(costs)), list[bool]()
    for _ in range(_MOST_SOLVES):
        sets, rooms, tried = _broken_rows(counties, prices, size)
        if len(sets):
            _add_rows(highs, sets, rooms)
            too_large += (sets[:, size] >= 0).tolist()
        elif tried > _MOST_SETS:
            break
        else:
            best, binding = prices, np.array(highs.getSolution().row_dual)[too_large]
            if found.forced + districts - int(costs @ prices + _BROKEN) >= enough or not binding.any():
                break
            highs.deleteRows(sum(too_large), np.flatnonzero(too_large))
            size, too_large = size + 1 + size // 6, [False] * too_large.count(False)
        if (work := work + tried) > _MOST_WORK or is_late():
            break
        run_highs(highs)
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        prices = np.array(highs.getSolution().col_value).clip(0)
    if best is None:
        return None
    *by_county, under, over = (ceil(price * _SCALE) for price in best.tolist())
    first_units = np.unique(found.county, return_index=True)[1].tolist()
    by_unit = {unit: price + _SPARE for unit, price in zip(first_units, by_county, strict=True)}
    return ClusterPrices(_SCALE, by_unit, under, over)


def _add_rows(highs: highspy.Highs, sets: Ints, rooms: Floats) -> None:
    count = highs.getNumCol() - 2
    columns = np.column_stack([sets, np.tile([count, count + 1], (len(sets), 1))])
    values = np.column_stack([sets >= 0, rooms])
    used = values > 0
    starts, ones = offsets(used.sum(axis=1)), np.ones(len(sets))
    highs.addRows(len(sets), ones, ones * np.inf, starts[-1], starts[:-1], columns[used], values[used])


@kernel
def _parts_fit(counties: _Counties, members: Ints) -> bool:
    """Return whether each connected part of these counties has the people for whole districts."""
    inside = np.zeros(len(counties.people), np.bool_)
    inside[members] = True
    left, queue = inside[counties.patch_county], np.zeros(len(counties.patch_county), np.int64)
    for first in np.flatnonzero(left):
        if not left[first]:
            continue
        queue[0], left[first], done, listed, people = first, False, 0, 1, 0.0
        while done < listed:
            patch, done = queue[done], done + 1
            people += counties.patch_people[patch]
            for entry in range(counties.patch_starts[patch], counties.patch_starts[patch + 1]):
                other = counties.patch_neighbours[entry]
                if left[other]:
                    queue[listed], left[other], listed = other, False, listed + 1
        if max(np.ceil(people / counties.most), 1.0) * counties.least > people:
            return False
    return True


@kernel
def _broken_rows(counties: _Counties, prices: Floats, size: int) -> tuple[Ints, Floats, int]:
    """List some connected sets that cost under 1, and are clusters or have more than `size` counties.

    Return their counties, padded with −1; their room under the most and over the least; and the sets tried.
    """
    count, least, most = len(counties.people), counties.least, counties.most
    sets, rooms = np.full((count * _ROWS_A_COUNTY, size + 1), -1), np.zeros((count * _ROWS_A_COUNTY, 2))
    costs = np.full(len(sets), 1 - _BROKEN)
    # A set takes its next county from the queue, after the last that it took. `ends` has the queue's lengths.
    queue, queued = np.zeros(count, np.int64), np.zeros(count, np.bool_)
    taken, ends = np.zeros(size + 2, np.int64), np.zeros(size + 2, np.int64)
    paid, held, tried = np.zeros(size + 2), np.zeros(size + 2), 0
    for first in range(count):
        queue[0], taken[0], ends[0], depth, rows = first, 0, 1, 0, first * _ROWS_A_COUNTY
        while depth >= 0:
            if taken[depth] == ends[depth]:
                depth -= 1
                if depth >= 0:
                    for other in queue[ends[depth] : ends[depth + 1]]:
                        queued[other] = False
                    taken[depth] += 1
                continue
            county = queue[taken[depth]]
            cost, people = paid[depth] + prices[county], held[depth] + counties.people[county]
            if cost >= 1 - _BROKEN or tried > _MOST_SETS:
                taken[depth] += 1
                continue
            tried += 1
            full_cost, under, over = cost if depth == size else np.inf, 0.0, 0.0
            fewest = max(np.ceil(people / most), 1.0)
            largest = min(np.floor(people / least) if least else np.inf, counties.districts)
            for seats in (fewest, largest):
                room = seats - people / most, (people - seats * least) / most
                with_room = cost + prices[count] * room[0] + prices[count + 1] * room[1]
                if fewest <= largest and with_room < full_cost:
                    full_cost, under, over = with_room, room[0], room[1]
            if full_cost < 1 - _BROKEN:
                row = rows + np.argmax(costs[rows : rows + _ROWS_A_COUNTY])
                # A set that is too large has its row even if it is no cluster.
                if full_cost < costs[row] and (
                    depth == size or _parts_fit(counties, queue[taken[: depth + 1]])
                ):
                    costs[row], rooms[row, 0], rooms[row, 1] = full_cost, under, over
                    for at in range(size + 1):
                        sets[row, at] = queue[taken[at]] if at <= depth else -1
            if depth == size:
                taken[depth] += 1
                continue
            end = ends[depth]
            for other in counties.neighbours[counties.starts[county] : counties.starts[county + 1]]:
                if other > first and not queued[other]:
                    queue[end], queued[other], end = other, True, end + 1
            depth += 1
            taken[depth], ends[depth], paid[depth], held[depth] = taken[depth - 1] + 1, end, cost, people
    return sets[sets[:, 0] >= 0], rooms[sets[:, 0] >= 0], tried
