"""The ways to colour a map of zones: by load, by who moves, and by travel."""

from collections.abc import Sequence
from itertools import pairwise
from math import floor, log10
from typing import NamedTuple

import numpy as np

from evenward.model.arrays import Bools, Floats, Ints
from evenward.model.numbers import percent, unscaled
from evenward.report.colours import EMPTY
from evenward.report.zones.zoning import Zoning

#: Blue against orange, and green against purple: both stay distinct with any common colour blindness.
_LOAD_COLOURS = ["#4f8fc0", "#9cc4e0", "#e1edf6", "#fcd09a", "#ee8640", "#b33016"]
_CHANGE_COLOURS = ["#17703a", "#55ab62", "#b1dfab", EMPTY, "#d3b5dc", "#a06fb5", "#63207a"]
_TRIP_COLOURS = ["#fbf6d4", "#bfe3b4", "#62bdc0", "#2f80b7", "#24368c"]
_MOVER_COLOURS = ["#c8372d", "#f3c3bd", EMPTY]
_LOAD_BREAKS = (0.8, 0.9, 1.0, 1.05, 1.1)
_OF_LOADS = ("load", "load_before")
_UNKNOWN = "#a6a6a6"


class Shade(NamedTuple):
    colour: str
    label: str


class Layer(NamedTuple):
    """One colouring. For each plan, `classes` has each unit's place in `shades`; or each district's."""

    key: str
    button: str
    title: str
    by_unit: bool
    shades: list[Shade]
    classes: list[Ints]

    def legend(self) -> list[Shade]:
        """Return the shades that are on the map."""
        return [self.shades[at] for at in np.unique(np.concatenate(self.classes)).tolist()]


def layers_of(plans: Sequence[Zoning], *, hide_units: bool = False) -> list[Layer]:
    """Return the colourings that these plans of one problem have.

    With `hide_units`, none tells which units have people, or how many.
    """
    first, layers = plans[0], []
    peopled = (first.problem.people.values > 0) | hide_units
    moves = any(plan.has_moves for plan in plans)
    if first.has_capacities:
        layers.append(_loads(plans, before=False))
        layers += [_loads(plans, before=True)] if moves else []
    layers += [_movers(plans, peopled)] if moves else []
    if first.has_trips:
        layers += [_changes(plans, peopled)] if moves else []
        layers.append(_trips(plans, peopled))
    if hide_units or len(plans) > 1:  # Several plans share one legend.
        return layers
    return [layer if layer.key in _OF_LOADS else _with_people(layer, first) for layer in layers]


def _loads(plans: Sequence[Zoning], *, before: bool) -> Layer:
    """Return the loads of the plans; or those `before`, by unit, as the zones had other borders then."""
    key, button = ("load_before", "Full before") if before else ("load", "How full")
    ends = list(map(percent, _LOAD_BREAKS))
    labels = [f"Up to {ends[0]}", *(f"{low} to {high}" for low, high in pairwise(ends)), f"Over {ends[-1]}"]
    shades = [Shade(colour, f"{label} full") for colour, label in zip(_LOAD_COLOURS, labels, strict=True)]
    shades += [Shade(_UNKNOWN, "No capacity")]
    classes = []
    for plan in plans:
        loads = np.array([row[key] for row in plan.rows[: len(plan.checked.rows)]], np.float64)
        loads = np.append(loads, np.nan)[plan.homes] if before else loads
        classes.append(np.where(np.isnan(loads), len(labels), np.searchsorted(_LOAD_BREAKS, loads)))
    return Layer(
        key,
        button,
        f"How full each {plans[0].words.site} {'was' if before else 'is'}",
        before,
        shades,
        classes,
    )


def _movers(plans: Sequence[Zoning], peopled: Bools) -> Layer:
    words = plans[0].words
    labels = [f"Changes {words.site}", f"Changes, but has no {words.people}", "Stays"]
    classes = [np.where(plan.moved, np.where(peopled, 0, 1), 2) for plan in plans]
    shades = list(map(Shade, _MOVER_COLOURS, labels))
    title = "Who moves" if len(plans) == 1 else "Moves from the start"
    return Layer("movers", title, title, True, shades, classes)


def _changes(plans: Sequence[Zoning], peopled: Bools) -> Layer:
    length = plans[0].words.length
    changes = [np.where(peopled & plan.moved, plan.trips - plan.trips_before, 0) for plan in plans]
    step = _round_step(np.abs(np.concatenate(changes)), 3)
    near, far = f"{step:,.10g}", f"{2 * step:,.10g}"
    sizes = [f"0 to {length(near)}", f"{near} to {length(far)}", f"over {length(far)}"]
    labels = [
        *(f"Shorter by {size}" for size in reversed(sizes)),
        "No change",
        *(f"Longer by {size}" for size in sizes),
    ]
    classes = []
    for change in changes:
        away = np.sign(change) * np.searchsorted([0, step, 2 * step], np.abs(change))
        classes.append(np.where(np.isnan(change), len(labels), len(sizes) + away).astype(np.int64))
    shades = [*map(Shade, _CHANGE_COLOURS, labels), Shade(_UNKNOWN, "Unknown")]
    return Layer("change", "Change in trip", f"Change in trip{_measured(plans[0])}", True, shades, classes)


def _trips(plans: Sequence[Zoning], peopled: Bools) -> Layer:
    first = plans[0]
    step = _round_step(first.trips[peopled], len(_TRIP_COLOURS))
    breaks = step * np.arange(1, len(_TRIP_COLOURS))
    ends, length = [f"{end:,.10g}" for end in breaks.tolist()], first.words.length
    between = [f"{low} to {length(high)}" for low, high in pairwise(ends)]
    labels = [f"Up to {length(ends[0])}", *between, f"Over {length(ends[-1])}"]
    shades = [Shade(colour, label) for colour, label in zip(_TRIP_COLOURS, labels, strict=True)]
    shades += [Shade(_UNKNOWN, "Unknown"), Shade(EMPTY, f"No {first.words.people}")]
    classes = [
        np.select(
            [~peopled, np.isnan(plan.trips)],
            [len(labels) + 1, len(labels)],
            np.searchsorted(breaks, plan.trips),
        )
        for plan in plans
    ]
    title = f"Trip{_measured(first)}"
    return Layer("trip", "Trip", title, True, shades, classes)


def _measured(zoning: Zoning) -> str:
    return ", in a straight line" * zoning.in_straight_lines


def _round_step(lengths: Floats, steps: int) -> float:
    """Return a round number, so many of which span nearly all the lengths that are over 0.

    >>> _round_step(np.array([0, 40, 100, 170, np.nan]), 3)
    50.0
    """
    lengths = lengths[lengths > 0]
    wanted = float(np.quantile(lengths, 0.95)) / steps if len(lengths) else 1.0
    power = 10.0 ** floor(log10(wanted))
    return min((times * power for times in (1, 2, 3, 5, 10)), key=lambda step: abs(log10(step / wanted)))


def _with_people(layer: Layer, zoning: Zoning) -> Layer:
    """Add to each label the people whom it stands for."""
    people, shades = zoning.problem.people, []
    for at, (colour, label) in enumerate(layer.shades):
        count = unscaled(int(people.values[layer.classes[0] == at].sum()), people.scale)
        shades.append(Shade(colour, f"{label} ({zoning.people(count)})" if count else label))
    return layer._replace(shades=shades)
