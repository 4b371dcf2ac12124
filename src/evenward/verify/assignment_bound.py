"""The bound that multipliers prove, by adding up each unit's cheapest district at their prices.

Each rule says that some sum over a plan's units is at most 0. Add those sums, times their prices, to the
objective: no valid plan's amount goes up. What is left is a cost for each unit in each district, and a
constant. So no valid plan does better than the constant, plus each unit's least cost among the districts that
it could be in. That holds for any prices at all, and it is worked out in whole numbers.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from evenward.errors import shorten, some
from evenward.jit import lean_kernel
from evenward.model.arrays import Bools, Exact, Ints, spans
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.sites import Sites
from evenward.model.constraints.travel import Travel
from evenward.model.multipliers import Multipliers, Separator
from evenward.model.objectives import LeastDissimilarity, LeastMoved, LeastTravel, Objective
from evenward.model.problem import Problem
from evenward.model.region import Graph

#: Where there is no plan, prices can prove any bound. One that no float could hold is lowered to this.
_MOST_BOUND = 2**900


def fault_in(problem: Problem, objective: Objective | None, prices: Multipliers) -> str | None:
    """Return why these prices prove nothing under the problem's rules, or None if they do."""
    named = {*prices.leans, *(name for seats in prices.seats for name in seats)}
    named |= {separator.district for separator in prices.separators}
    if unknown := sorted(named - set(problem.district_names)):
        return f"it prices districts that these rules lack ({some(unknown)})"
    if any(prices.seats[len(problem.headcounts) :]):
        return "it relies on an `also_population=` that these rules lack"
    moved, travel = problem.get(Moved), problem.get(Travel)
    if prices.moved and not (moved and moved.cap is not None):
        return "it relies on a `max_moved=` that these rules lack"
    if prices.travel and not (travel and travel.most_mean is not None):
        return "it relies on a `max_mean_travel=` that these rules lack"
    if min(prices.moved, prices.travel, *(separator.price for separator in prices.separators)) < 0:
        return "it has a price below 0"
    most_lean = prices.scale if isinstance(objective, LeastDissimilarity) else 0
    if any(abs(lean) > most_lean for lean in prices.leans.values()):
        return "one of its leans is too large"
    place, fixed = {name: at for at, name in enumerate(problem.district_names)}, _fixed(problem)
    rooted, homes = set(fixed.tolist()), problem.island_sites
    for name, enclosed, _ in prices.separators:
        district = place[name]
        if district not in rooted or district in fixed[list(enclosed)] or homes[enclosed[0]] == district:
            unit = shorten(problem.region.ids[enclosed[0]])
            return f"it says that unit {unit} needs a way out to the site of {shorten(name)}, which is not so"
    return None


def least_amount(problem: Problem, objective: Objective | None, prices: Multipliers) -> int:
    """Return an amount that no valid plan is below. The prices must have no fault.

    With no objective every plan's amount is 0, so a result over 0 proves that there is no plan.
    """
    units, moved, travel = problem.region.units, problem.get(Moved), problem.get(Travel)
    moved_price = prices.moved + (prices.scale if isinstance(objective, LeastMoved) else 0)
    travel_price = prices.travel + (prices.scale if isinstance(objective, LeastTravel) else 0)
    constant = -prices.moved * ((moved and moved.most_people(problem)) or 0)
    constant -= prices.travel * ((travel and travel.most_total(problem)) or 0)
    separators = defaultdict(list)
    for separator in prices.separators:
        separators[separator.district].append(separator)
    people, headcounts, leans = (
        problem.people.values,
        problem.headcounts,
        _leans(problem) if prices.leans else None,
    )
    cheapest: Exact = np.zeros(units, np.int64)
    seen = np.zeros(units, np.bool_)
    for district, (name, members, trips) in enumerate(_candidates(problem, with_trips=travel_price > 0)):
        parts: list[tuple[int, list[Exact]]] = []
        for headcount, seats in zip(headcounts, prices.seats, strict=False):
            price, window = seats.get(name, 0), headcount.windows[district]
            constant -= price * (window.most if price > 0 else window.least)
            parts.append((price, [headcount.values[members]]))
        if leans is not None:
            parts.append((prices.leans.get(name, 0), [leans[members]]))
        if moved_price:
            parts.append((moved_price, [people[members] * _would_move(problem, district, members)]))
        if trips is not None:
            parts.append((travel_price, [people[members], trips]))
        if separators[name]:
            parts.append((1, [_separator_costs(problem, separators[name])[members]]))
        costs = _sum_of_products(parts, len(members))
        cheapest = cheapest.astype(np.result_type(cheapest, costs), copy=False)
        better = ~seen[members] | (costs < cheapest[members])
        cheapest[members[better]], seen[members[better]] = costs[better], True
    # If some unit could be in no district, there is no plan, and so any bound is true.
    total = int(sum(cheapest.tolist())) + constant
    return min(max(0, -(-total // prices.scale)), _MOST_BOUND)


def _sum_of_products(parts: list[tuple[int, list[Exact]]], length: int) -> Exact:
    """Add up each price times its columns: in int64 if that can't overflow, and else in Python's integers."""
    parts, largest = [part for part in parts if part[0]], 0
    for price, columns in parts:
        size = abs(price)
        for column in columns:
            size *= max(int(column.max(initial=1)), -int(column.min(initial=0)))
        largest += size
    total = np.zeros(length, np.int64 if largest < 2**62 else object)
    for price, (first, *others) in parts:
        product = first.astype(total.dtype, copy=False) * price
        for column in others:
            product *= column.astype(total.dtype, copy=False)
        total += product
    return total


def _fixed(problem: Problem) -> Ints:
    sites = problem.get(Sites)
    return sites.fixed.values if sites else np.full(problem.region.units, -1)


def _candidates(problem: Problem, *, with_trips: bool) -> Iterator[tuple[str, Ints, Exact | None]]:
    """Yield each district's name, the units that could be in it, and perhaps their trips to its site.

    Such a unit keeps the rules on travel. And unless it is an island at home, others like it link it to the
    site.
    """
    graph, fixed, homes, travel = (
        problem.region.graph,
        _fixed(problem),
        problem.island_sites,
        problem.get(Travel),
    )
    queue, piece = np.zeros(graph.units, np.int64), graph.pieces_within(fixed)
    for district, name in enumerate(problem.district_names):
        allowed, trips = (fixed < 0) | (fixed == district), None
        if travel and (with_trips or travel.binds(problem)):
            trips = travel.costs.to(district)
            allowed &= travel.allows(trips)
        if not graph.complete and (linked := fixed == district).any():
            if (
                allowed | (fixed >= 0)
            ).all():  # Then the units that are not fixed fall into the same pieces as ever.
                linked |= np.isin(piece, piece[_beside(graph, np.flatnonzero(linked))], kind="table")
            else:
                _spread(graph.starts, graph.neighbours, allowed, linked, queue)
            allowed &= linked | (homes == district)
        members = np.flatnonzero(allowed)
        yield name, members, trips[members] if with_trips and trips is not None else None


def _beside(graph: Graph, units: Ints) -> Ints:
    return graph.neighbours[spans(graph.starts[units], graph.starts[units + 1])[1]]


@lean_kernel
def _spread(starts: Ints, neighbours: Ints, allowed: Bools, linked: Bools, queue: Ints) -> None:
    """Mark as linked every unit that allowed ones link to a unit which is marked already."""
    waiting = 0
    for unit in range(len(linked)):
        if linked[unit]:
            queue[waiting], waiting = unit, waiting + 1
    while waiting:
        waiting -= 1
        unit = queue[waiting]
        for entry in range(starts[unit], starts[unit + 1]):
            other = neighbours[entry]
            if allowed[other] and not linked[other]:
                linked[other], queue[waiting], waiting = True, other, waiting + 1


def _would_move(problem: Problem, district: int, units: Ints) -> Bools:
    """Mark the units that surely count as moved if they are in this district.

    Without sites, all districts are alike. So if the start has no more of them, each may be taken to have the
    number of the start's that it is paired with. Otherwise, any that is not a site's might be paired with
    any of the start's that is not.
    """
    rule = problem.the(Moved)
    start = rule.start.values[units]
    if district in rule.pinned or (not problem.get(Sites) and len(rule.start.names) <= len(problem.windows)):
        return np.asarray((start >= 0) & (start != district))
    return np.asarray(start >= 0) if district in rule.rooted else np.isin(start, list(rule.pinned))


def _leans(problem: Problem) -> Exact:
    counts, (first, rest) = problem.region.counts.astype(object), problem.region.first_and_rest
    leans: Exact = counts[:, 0] * rest - counts[:, 1:].sum(axis=1) * first
    return leans.astype(np.int64) if np.abs(leans).max() < 2**62 else leans


def _separator_costs(problem: Problem, separators: list[Separator]) -> Exact:
    """Charge each separator's price to its first unit, and pay it to each unit just outside the enclosed."""
    graph, fits = problem.region.graph, sum(separator.price for separator in separators) < 2**62
    costs = np.zeros(graph.units, np.int64 if fits else object)
    for _, enclosed, price in separators:
        around = range(graph.units) if graph.complete else _beside(graph, np.array(enclosed)).tolist()
        costs[enclosed[0]] += price
        costs[list(set(around).difference(enclosed))] -= price
    return costs
