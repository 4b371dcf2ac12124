"""The annealing loop: move one unit at a time, by the Metropolis rule.

A balanced district scores its weight. An unbalanced one scores a part of its weight that fades with
its shortfall. Broken rules and capped totals have prices, which the search adapts.
"""

from typing import NamedTuple

import numpy as np

from evenward.jit import inlined, lean_kernel
from evenward.methods.annealing.dice import Dice, roll
from evenward.methods.annealing.land import CUTS, MOVED, PEOPLE, SLACK, SPLITS, WEIGHT, Land
from evenward.methods.annealing.shapes import best_centre, holds_together
from evenward.methods.annealing.state import CHANGED, FREE_SLOTS, State
from evenward.model.arrays import Floats


class Climate(NamedTuple):
    """What a plan scores just now. The width is a share, and the prices and the temperature are weights."""

    temperature: float
    worth: float  # the part of its weight that a balanced district scores: 1, or 0 while seeking a valid plan
    credit: float  # the part that a district just short of balance scores
    credit_width: float
    per_person: float  # for each person outside the window
    per_unit: float  # for each unit over the limit or beyond the radius
    evenness: float  # for the square of the distance from the window's middle


@inlined
def _judge(
    land: Land,
    sums: Floats,
    district: int,
    table: Floats,
    unit: int,
    sign: float,
    size: int,
    sternness: float,
    climate: Climate,
) -> tuple[float, float, int]:
    """With the unit added `sign` times: the district's score, its cover, and whether it spoils the plan."""
    weight = sums[district, WEIGHT] + sign * table[unit, WEIGHT]
    people = sums[district, PEOPLE] + sign * table[unit, PEOPLE]
    slack = np.inf
    for column in range(SLACK, table.shape[1]):
        slack = min(slack, sums[district, column] + sign * table[unit, column])
    score = weight
    if slack < 0:
        short = -slack * land.steep / (climate.credit_width * weight + 1e-300)
        score = climate.credit * weight / (1 + short * (1 + short * (0.5 + short / 6)))
    outside, extra = max(0.0, land.least - people, people - land.most), max(0, size - land.most_units)
    cover = weight if slack >= 0 else 0.0
    if land.whole:
        off = people - (land.least + land.most) / 2
        fine = sternness * (climate.per_person * outside + climate.per_unit * extra)
        return climate.worth * score - fine - climate.evenness * off * off, cover, outside + extra > 0
    if district == 0:
        return 0.0, 0.0, False
    if people > land.most or extra:
        return -np.inf, 0.0, False
    if outside:
        return min(score, climate.credit * weight) * people / land.least, 0.0, False
    return score, cover, False


@inlined
def _scatter(squares: int, size: int) -> float:
    """A smooth stand-in for 'this town is split', which rewards shrinking its smaller parts."""
    return 0.0 if squares == size * size else 0.15 + np.sqrt(1 - squares / (size * size))


@lean_kernel
def sweep(land: Land, state: State, climate: Climate, caps: Floats, steps: int, dice: Dice) -> int:
    """Propose `steps` moves, keeping the best valid plan. Return how many districts then spoil the plan."""
    labels, sums, size, table, totals = state.labels, state.sums, state.size, land.table, state.totals
    starts, neighbours, score, stern = land.starts, land.neighbours, state.score, state.sternness
    border, place_of, ends, pinned, prices = (
        state.border,
        state.border_place,
        land.ends,
        state.pinned,
        state.prices,
    )
    covers, spoils, covered, spoilt, far = state.covers, state.spoils, 0.0, 0, 0
    for district in range(len(size)):
        score[district], covers[district], spoils[district] = _judge(
            land, sums, district, table, 0, 0.0, size[district], stern[district], climate
        )
        covered, spoilt, far = (
            covered + covers[district],
            spoilt + spoils[district],
            far + state.beyond[district],
        )
    for unit in range(len(labels)):
        pinned[unit] = False
    cuts, moved = int(totals[CUTS]), True
    for _ in range(steps + 1):
        if (
            moved
            and covered > state.best_cover[0]
            and spoilt + far == 0
            and cuts <= caps[CUTS]
            and totals[SPLITS] <= caps[SPLITS]
            and totals[MOVED] <= caps[MOVED]
        ):
            state.best_cover[0] = covered
            for unit in state.changed[: state.counters[CHANGED]]:
                state.best[unit], state.is_changed[unit] = labels[unit], False
            state.counters[CHANGED] = 0
        moved = False

        bits = roll(dice)
        if land.whole or (bits & 14 and cuts):
            if cuts == 0:
                break
            edge = border[(bits >> 31) * cuts >> 31]
            unit, new = ends[edge, bits & 1], labels[ends[edge, 1 - (bits & 1)]]
        else:
            unit, new = (bits >> 31) * len(labels) >> 31, 0
            if labels[unit] == 0 or bits & 1:
                if state.counters[FREE_SLOTS] == 0:
                    continue
                new = state.free_slots[state.counters[FREE_SLOTS] - 1]
        old = labels[unit]
        if pinned[unit] or (land.whole and size[old] == 1):
            continue

        left = _judge(land, sums, old, table, unit, -1.0, size[old] - 1, stern[old], climate)
        joined = _judge(land, sums, new, table, unit, 1.0, size[new] + 1, stern[new], climate)
        more_cuts = 0
        for entry in range(starts[unit], starts[unit + 1]):
            label = labels[neighbours[entry]]
            more_cuts += int(label == old) - int(label == new)
        gain = left[0] + joined[0] - score[old] - score[new] - prices[CUTS] * more_cuts
        town, squares, more_moved = land.town[unit], 0, 0.0
        if town >= 0:
            squares = state.squares[town] + 2 * (state.in_town[town, new] - state.in_town[town, old] + 1)
            gain -= prices[SPLITS] * (
                _scatter(squares, land.town_size[town]) - _scatter(state.squares[town], land.town_size[town])
            )
        if land.home[unit] >= 0:
            more_moved = table[unit, PEOPLE] * (int(land.home[unit] == old) - int(land.home[unit] == new))
            gain -= prices[MOVED] * more_moved
        relief = (
            climate.per_unit * (stern[old] * state.beyond[old] + stern[new] * state.beyond[new])
            if far
            else 0.0
        )
        if gain + relief < -14 * climate.temperature:
            continue
        if gain < 0 or far:
            gain -= climate.temperature * np.log(((bits >> 4 & 0x7FFFFFF) + 0.5) / 2**27)
        if gain + relief < 0:
            continue
        if (old or land.whole) and not holds_together(land, labels, unit, state.trail):
            pinned[unit] = True
            continue

        labels[unit] = new
        if land.radius:
            shrunk, grown = (unit, 0), (unit, 0)
            if old or land.whole:
                shrunk = best_centre(land, labels, state.centre[old], old, size[old] - 1, state.trail)
            if size[new] and (new or land.whole):
                grown = best_centre(land, labels, state.centre[new], new, size[new] + 1, state.trail)
            fine = climate.per_unit * (stern[old] * shrunk[1] + stern[new] * grown[1])
            if gain + relief < fine or (shrunk[1] + grown[1] and not land.whole):
                labels[unit] = old
                continue
            far += shrunk[1] + grown[1] - state.beyond[old] - state.beyond[new]
            state.centre[old], state.beyond[old] = shrunk
            state.centre[new], state.beyond[new] = grown

        moved = True
        covered += left[1] + joined[1] - covers[old] - covers[new]
        spoilt += left[2] + joined[2] - spoils[old] - spoils[new]
        score[old], covers[old], spoils[old] = left
        score[new], covers[new], spoils[new] = joined
        for column in range(table.shape[1]):
            sums[old, column] -= table[unit, column]
            sums[new, column] += table[unit, column]
        state.counters[FREE_SLOTS] -= new > 0 and size[new] == 0
        size[old], size[new] = size[old] - 1, size[new] + 1
        if old and size[old] == 0:
            state.free_slots[state.counters[FREE_SLOTS]] = old
            state.counters[FREE_SLOTS] += 1
        for entry in range(starts[unit], starts[unit + 1]):
            label, edge = labels[neighbours[entry]], land.edge[entry]
            pinned[neighbours[entry]] = False
            if label == old:
                border[cuts], place_of[edge] = edge, cuts
                cuts += 1
            elif label == new:
                cuts -= 1
                border[place_of[edge]], place_of[border[cuts]] = border[cuts], place_of[edge]
        if town >= 0:
            entire = land.town_size[town] ** 2
            totals[SPLITS] += int(squares < entire) - int(state.squares[town] < entire)
            state.squares[town] = squares
            state.in_town[town, old] -= 1
            state.in_town[town, new] += 1
        totals[MOVED] += more_moved
        if not state.is_changed[unit]:
            state.changed[state.counters[CHANGED]], state.is_changed[unit] = unit, True
            state.counters[CHANGED] += 1

    totals[CUTS] = cuts
    for district in range(len(size) if land.whole else 0):
        broken = spoils[district] or state.beyond[district]
        stern[district] = min(stern[district] * 1.05, 1e6) if broken else max(stern[district] * 0.995, 1.0)
    return int(spoilt + far)
