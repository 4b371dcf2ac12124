"""Choose the island that each district lies on, and refuse what plainly can't be done."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from evenward.errors import InputError, NoPlanError, counted, keyword, shorten, some
from evenward.methods.annealing.whole.part_refusals import fence_words, refuse_a_part, water_words
from evenward.methods.annealing.whole.placement import Placement
from evenward.methods.annealing.whole.refusals import window_words
from evenward.methods.annealing.whole.spread import searched_windows
from evenward.methods.common.parts import parts_of, usable_islands
from evenward.model.arrays import Bools, Ints, sums_by
from evenward.model.constraints.islands import Islands
from evenward.model.constraints.lock import Lock
from evenward.model.constraints.population import Population, Window
from evenward.model.constraints.sites import Sites
from evenward.model.constraints.spread import Spread
from evenward.model.constraints.whole_plan import too_many_districts
from evenward.model.problem import Problem
from evenward.model.region import Graph

#: The search for islands that suit districts of unequal size gives up after so many steps.
_MOST_STEPS = 100_000


def apportion(problem: Problem, like: Ints | None, closed: Bools | None = None) -> Placement:
    """Choose an island for each district.

    Where it can, each district stays on the island that it has in the plan that this is to be `like`.
    Under a rule on the spread, the islands' districts must suit the window that is searched, if they can.
    """
    if problem.get(Spread):
        ends, rule = searched_windows(problem, islands_of(problem), like), problem.the(Population)
        windows = tuple(Window(one.ideal, *own) for one, own in zip(rule.windows, ends, strict=True))
        least, most = min(least for least, _ in ends), max(most for _, most in ends)
        with suppress(InputError, NoPlanError):
            return _apportion(
                problem.having(replace(rule, windows=windows, least=least, most=most)), like, closed
            )
    return _apportion(problem, like, closed)


def _apportion(problem: Problem, like: Ints | None, closed: Bools | None) -> Placement:
    region, rule, sites = problem.region, problem.the(Population), problem.get(Sites)
    people, wanted = rule.people.values, problem.districts
    assert wanted and rule.most is not None
    if wanted > region.units:
        raise too_many_districts(wanted, region.units)
    if people.max() > rule.most:
        raise InputError(
            f"Unit {shorten(region.ids[int(np.argmax(people))])} has a population of "
            f"{rule.shown(int(people.max()))}, larger than a district may be ({rule.shown(rule.most)}). Ask "
            f"for fewer `districts=`, raise {window_words(problem)}, or use smaller units."
        )
    site = sites.fixed.values if sites else np.full(region.units, -1)
    island = islands_of(problem, closed)
    closed = np.zeros(wanted, np.bool_) if closed is None else closed
    island_of = np.full(wanted, -1)
    island_of[site[site >= 0]] = island[site >= 0]

    totals: list[int] = sums_by(island, people, int(island.max()) + 1).tolist()
    settled = np.bincount(island_of[island_of >= 0], minlength=len(totals))
    room = settled + np.bincount(island[site < 0], minlength=len(totals))
    if lock := problem.get(Lock):
        room[island[lock.locked.values >= 0]] = 1
    fewest, most_seats = _seat_ranges(problem, island, totals, settled.tolist(), room.tolist())
    if (
        like is not None
        and (kept := _islands_in(like, island, island_of, problem.windows, totals)) is not None
    ):
        seats = np.bincount(kept, minlength=len(totals))
        if (fewest <= seats).all() and (seats <= most_seats).all():
            return Placement(island, kept, site, closed)
    if len(set(problem.windows)) > 1:
        _place_by_size(problem, island_of, totals, fewest, most_seats)
    else:
        while sum(fewest) < wanted:
            with_room = [at for at in range(len(totals)) if fewest[at] < most_seats[at]]
            fewest[max(with_room, key=lambda at: Fraction(totals[at], 2 * fewest[at] + 1))] += 1
        island_of[island_of < 0] = np.repeat(np.arange(len(totals)), fewest - settled)
    return Placement(island, island_of, site, closed)


def islands_of(problem: Problem, closed: Bools | None = None) -> Ints:
    """Return each unit's island: the connected units of one part, or of one `closed` district."""
    graph, parts = problem.region.graph, parts_of(problem)
    parts = np.zeros(graph.units, np.int64) if parts is None else parts
    if graph.complete:
        return np.unique(parts, return_inverse=True)[1]
    graph = graph.keeping(parts[graph.tails] == parts[graph.neighbours])
    if closed is not None:
        site = problem.the(Sites).fixed.values
        apart = np.where(np.append(closed, False)[site], site, -1)
        graph = graph.keeping(apart[graph.tails] == apart[graph.neighbours])
    if islands := usable_islands(problem):
        labels = np.unique([islands.earlier.start.values, parts], axis=1, return_inverse=True)[1].ravel()
        attached = problem.the(Islands).homes.values < 0
        graph = _with_ferries(graph, labels, attached, islands.homes.values >= 0)
    return np.unique(graph.pieces(), return_inverse=True)[1]


def _with_ferries(graph: Graph, labels: Ints, attached: Bools, detached: Bools) -> Graph:
    """Link each unit that may stay `detached` to one that is `attached` and has its label."""
    main = np.zeros(labels.max() + 1, np.int64)
    main[labels[attached]] = np.flatnonzero(attached)
    tails, heads = np.flatnonzero(detached), main[labels[detached]]
    return Graph.from_pairs(graph.units, np.append(graph.tails, tails), np.append(graph.neighbours, heads))


def _islands_in(
    labels: Ints, island: Ints, settled: Ints, windows: tuple[Window, ...], totals: list[int]
) -> Ints | None:
    """Return each district's island in a given plan, or None if their windows don't suit the totals.

    A district that is not `settled` lies on the island that holds most of its units.
    """
    pairs, times = np.unique(
        np.column_stack([labels, island])[(labels >= 0) & (labels < len(windows))], axis=0, return_counts=True
    )
    found, rarest_first = np.full(len(windows), -1), np.argsort(times, kind="stable")
    found[pairs[rarest_first, 0]] = pairs[rarest_first, 1]
    found = np.where(settled >= 0, settled, found)
    if (found < 0).any():
        return None
    least, most = sums_by(
        found, np.array([(window.least, window.most) for window in windows], object), len(totals)
    ).T
    return found if ((least <= totals) & (most >= totals)).all() else None


def _seat_ranges(
    problem: Problem, island: Ints, totals: list[int], settled: list[int], room: list[int]
) -> tuple[list[int], list[int]]:
    """Return the fewest and the most districts of each island.

    An island already has its `settled` districts, and has units enough for `room` districts.
    """
    region, rule, wanted = problem.region, problem.the(Population), problem.districts or 0
    least, most, sizes = rule.least, rule.most or 0, np.bincount(island).tolist()
    window, fewest, most_seats = f"{rule.shown(least)} to {rule.shown(most)}", [], []
    for at, (total, size) in enumerate(zip(totals, sizes, strict=True)):
        fewest.append(max(1, settled[at], -(-total // max(most, 1)), -(-size // (problem.max_units or size))))
        most_seats.append(min(room[at], total // least if least else size))
        if fewest[-1] > most_seats[-1]:
            refuse_a_part(problem, island == at, window, settled[at])
        if fewest[-1] > most_seats[-1] and len(sizes) > 1 and size < region.units / 2:
            names = [region.ids[unit] for unit in np.flatnonzero(island == at).tolist()]
            around = f" around its {counted(settled[at], 'site')}" if settled[at] else ""
            raise InputError(
                f"An island of {counted(size, 'unit')} ({some(names, 3)}) has a population of "
                f"{rule.shown(total)}, which makes no whole number of districts of {window}{around}. Join it "
                "to the rest, with `link_islands=True` or in the neighbour list, or raise "
                f"{window_words(problem)}."
            )
    if any(map(int.__gt__, fewest, most_seats)) or not sum(fewest) <= wanted <= sum(most_seats):
        pieces = f", in its {len(sizes):,} islands," * (len(sizes) > 1)
        if fences := fence_words(problem):
            pieces = f", in the {counted(len(sizes), 'part')} that it has with {fences},"
        raise InputError(
            f"The region{pieces} can't make "
            f"{wanted:,} districts of {window} people{' within `max_units=`' if problem.max_units else ''}"
            f"{' around these `sites=`' if any(settled) else ''}. {_remedy(problem)}{water_words(problem)}"
        )
    return fewest, most_seats


def _remedy(problem: Problem) -> str:
    ends = " and ".join(map(keyword, problem.the(Population).ends))
    change = "the sizes in `sites=`" if len(set(problem.windows)) > 1 else "`districts=`"
    return f"Change {change}, or raise {window_words(problem)}{f', or widen {ends}' if ends else ''}."


def _place_by_size(
    problem: Problem, island_of: Ints, totals: list[int], fewest: list[int], most_seats: list[int]
) -> None:
    """Fill in the islands that are −1, depth first: the largest district goes where most people lack one."""
    islands, windows = range(len(totals)), problem.windows
    # By island: its people less its districts' least, the same less their most, and its districts.
    spare, lacking, seats = list(totals), list(totals), [0] * len(totals)

    def put(district: int, at: int, sign: int) -> None:
        spare[at] -= sign * windows[district].least
        lacking[at] -= sign * windows[district].most
        seats[at], island_of[district] = seats[at] + sign, at

    for district in np.flatnonzero(island_of >= 0).tolist():
        put(district, int(island_of[district]), 1)
    free = sorted(np.flatnonzero(island_of < 0).tolist(), key=windows.__getitem__, reverse=True)
    untried: list[list[int]] = []
    for _ in range(_MOST_STEPS + len(free)):
        left = free[len(untried) :]
        may_fit = (
            min(spare) >= 0
            and all(map(int.__le__, seats, most_seats))
            and sum(max(people, 0) for people in lacking) <= sum(windows[unplaced].most for unplaced in left)
            and sum(max(fewest[at] - seats[at], 0) for at in islands) <= len(left)
        )
        if may_fit and not left:
            return
        if may_fit:
            untried.append(sorted(islands, key=lambda at: spare[at] + lacking[at]))
        else:
            while untried:
                put(free[len(untried) - 1], int(island_of[free[len(untried) - 1]]), -1)
                if untried[-1]:
                    break
                untried.pop()
            if not untried:
                break
        put(free[len(untried) - 1], untried[-1].pop(), 1)
    where = f"the region's {len(totals):,} islands" if len(totals) > 1 else "the region"
    remedy = _remedy(problem) + " Or join the islands, with `link_islands=True`." * (len(totals) > 1)
    if untried:
        raise NoPlanError(f"No way was found to fill {where} with districts of these sizes. {remedy}")
    raise InputError(f"Districts of these sizes can't fill {where}. {remedy}")
