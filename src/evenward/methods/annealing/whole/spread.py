"""The rule on the spread: the least that arithmetic allows, and a window in which a search can keep it."""

from collections.abc import Iterator
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np

from evenward.errors import InputError, counted, shorten
from evenward.methods.annealing.whole.part_refusals import fence_words, water_words
from evenward.model.arrays import Ints, sums_by
from evenward.model.constraints.lock import Lock
from evenward.model.constraints.population import Population
from evenward.model.constraints.spread import Spread
from evenward.model.problem import Problem


class _Island(NamedTuple):
    """An island's people, in steps of the units' common divisor; and the most districts that it can hold."""

    people: int
    largest_unit: int
    room: int

    def smallest_district(self, seats: int) -> int:
        """Return the most that the smallest of so many districts can have."""
        others = (self.people - self.largest_unit) // (seats - 1) if seats > 1 else self.people
        return min(self.people // seats, others)


def narrowest_window(problem: Problem, island: Ints) -> tuple[int, int] | None:
    """Return the ends of a window of the least width that arithmetic allows all the districts to lie in.

    Return None if the islands can't hold the districts at all.
    """
    people, districts, count = problem.people.values, len(problem.windows), int(island.max()) + 1
    step, room = int(np.gcd.reduce(people)) or 1, np.bincount(island)
    if lock := problem.get(Lock):
        room[island[lock.locked.values >= 0]] = 1
    if not count <= districts <= room.sum():
        return None
    largest = np.zeros(count, people.dtype)
    np.maximum.at(largest, island, people)
    columns = (sums_by(island, people, count) // step, largest // step, room)
    islands = [_Island(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]
    mean, best = int(people.sum()) // step // districts, None
    for top in sorted(set(_tops(islands, districts))):
        if best and top - mean >= best[1] - best[0]:
            break
        bottom = _highest_bottom(islands, districts, top)
        if bottom is not None and not (best and top - bottom >= best[1] - best[0]):
            best = bottom, top
    return best and (best[0] * step, best[1] * step)


def _tops(islands: list[_Island], districts: int) -> Iterator[int]:
    """Yield each amount that the largest district may be held down to."""
    least = max(-(-sum(island.people for island in islands) // districts), *(one[1] for one in islands))
    for island in islands:
        for seats in range(1, min(island.room, districts) + 1):
            yield max(least, top := -(-island.people // seats))
            if top <= least:
                break


def _highest_bottom(islands: list[_Island], districts: int, top: int) -> int | None:
    """Return the most that the smallest district can have, if none has more than `top`."""
    seats = [max(1, -(-island.people // max(top, 1))) for island in islands]
    if sum(seats) > districts or any(held > island.room for held, island in zip(seats, islands, strict=True)):
        return None
    offers = [
        (-one.smallest_district(seats[at] + 1), at) for at, one in enumerate(islands) if seats[at] < one.room
    ]
    heapify(offers)
    for _ in range(districts - sum(seats)):
        at = heappop(offers)[1]
        seats[at] += 1
        if seats[at] < islands[at].room:
            heappush(offers, (-islands[at].smallest_district(seats[at] + 1), at))
    return min(map(_Island.smallest_district, islands, seats))


def refuse_too_small_a_spread(problem: Problem, island: Ints) -> None:
    """Raise an error that gives the least spread, if the rule asks for less."""
    spread, rule = problem.get(Spread), problem.the(Population)
    if not (spread and (ends := narrowest_window(problem, island))):
        return
    if (least := ends[1] - ends[0]) <= spread.most_people(rule.people.scale):
        return
    people, districts = rule.people.values, counted(len(problem.windows), "district")
    if ends[1] == people.max() and least > np.gcd.reduce(people):
        why = f"Unit {shorten(problem.region.ids[int(people.argmax())])} has {rule.shown(ends[1])} people"
    elif island.any():
        fences = fence_words(problem)
        where = f"parts that the region has with {fences}" if fences else "islands"
        why = f"No district can lie in two of the {island.max() + 1:,} {where}"
    else:
        why = f"These units' {rule.shown(int(people.sum()))} people can't be shared out evenly"
    raise InputError(
        f"{why}, so {districts} must differ by at least {rule.shown(least)}. Raise `max_spread=` to that or "
        f"more.{water_words(problem)}"
    )


def searched_windows(problem: Problem, island: Ints, start: Ints | None) -> list[tuple[int, int]]:
    """Return the districts' windows, narrowed so that any plan within them keeps the rule on the spread.

    They lie evenly around the ideal, unless the islands, the other rules or a valid `start` ask otherwise.
    """
    spread, windows = problem.get(Spread), problem.windows
    if not (spread and (ends := narrowest_window(problem, island))):
        return [(window.least, window.most) for window in windows]
    width = spread.most_people(problem.people.scale)
    needed = [(min(window.most for window in windows), max(window.least for window in windows)), ends]
    if start is not None and keeps_the_spread(problem, start):
        held = sums_by(start, problem.people.values, len(windows))
        needed.insert(0, (int(held.min()), int(held.max())))
    bottom = (ends[0] + ends[1] - width) // 2
    for low, high in needed:
        bottom = min(max(bottom, high - width), low)
    return [(max(window.least, bottom), min(window.most, bottom + width)) for window in windows]


def keeps_the_spread(problem: Problem, labels: Ints) -> bool:
    spread, districts = problem.get(Spread), len(problem.windows)
    if not spread:
        return True
    if labels.min() < 0 or labels.max() >= districts:
        return False
    held = sums_by(labels, problem.people.values, districts)
    return bool(held.max() - held.min() <= spread.most_people(problem.people.scale))
