"""A scene as the page's script takes it."""

from math import isnan
from typing import Any

import numpy as np

from evenward.errors import shorten
from evenward.model.arrays import Floats
from evenward.model.numbers import unscaled
from evenward.report.colours import EMPTY, INK, MOVED, PLACE, district_colours, unit_colours
from evenward.report.districts import population_title
from evenward.report.maps.colouring import DISTRICTS, FIRST_DARK
from evenward.report.maps.geometry import FINEST, Rings
from evenward.report.maps.insets import inset_boxes
from evenward.report.maps.labels import Lettering, half_size, is_short, placed_labels, texts_for
from evenward.report.maps.page_legend import views
from evenward.report.maps.scene import DrawnPlan, Scene

#: Coordinates are whole numbers on a grid this fine.
_GRID = 1 / FINEST
#: Insets are chosen for a laptop: a map of about so many points, and insets of so many, at most so many.
_MAP_POINTS, _INSET_POINTS, _MOST_INSETS = (500, 330), 100, 4
#: In pixels: an inset's side, and that of its box on the map once the map has the labels itself.
_INSET_PIXELS, _OPENED_INSET = 134, 90
#: Labels are laid out for maps of so many pixels across, each about half as large again as the last.
_SCALES = [240 * 1.45**step for step in range(17)]
#: Leader lines would hide a map with more labels than this, or a small map with more than that.
_MOST_LEADERS, _MOST_ON_A_SMALL_MAP, _SMALL_MAP = 60, 12, 450
_NO_INSETS = np.zeros((0, 4))


def map_data(scene: Scene) -> dict[str, Any]:
    """Return the shapes, and all that is said of each unit. Hidden counts are not in it in any form."""
    insets = _insets(scene)
    return {
        "region": region_data(scene),
        "problem": problem_data(scene),
        "plans": [plan_data(scene, at, insets) for at in range(len(scene.plans))],
        "views": views(scene),
        "insets": _on_grid(scene, insets[:, [0, 3, 2, 1]].reshape(-1, 2)).reshape(-1, 4).tolist(),
    }


def region_data(scene: Scene) -> dict[str, Any]:
    """Return the units' shapes and counts, which are the bulk of a map and stay the same under any rules."""
    return {
        "box": (scene.canvas.box * _GRID).tolist(),
        "units": _encoded(scene, scene.units),
        "ids": [str(unit) for unit in scene.checked.region.ids],
        "counts": [] if scene.presentation.hide_units else _counts(scene),
        "ink": INK,
        "darkFills": DISTRICTS[FIRST_DARK:],
        "placeInk": PLACE,
        "movedFill": MOVED,
        "empty": EMPTY,
    }


def problem_data(scene: Scene) -> dict[str, Any]:
    """Return what else all plans under the same rules share."""
    zoning = scene.zonings[0] if scene.zonings else None
    return {
        "whole": scene.whole,
        "hasBalance": scene.checked.problem.has_balance,
        "tripsBefore": _lengths(zoning.trips_before)
        if zoning and zoning.has_trips and zoning.has_start
        else [],
        "moved": scene.comparison.moved.astype(int).tolist() if scene.comparison else None,
        "travelUnit": scene.words.travel_unit,
        "inNone": f"In no {scene.words.district}",
        "places": _encoded(scene, scene.place_rings),
        "fixed": _encoded(scene, scene.sites.areas),
        "overlays": [
            {
                "ink": one.ink,
                "lines": _encoded(scene, one.lines),
                "points": _on_grid(scene, one.points).tolist(),
            }
            for one in scene.overlays
        ],
    }


def plan_data(scene: Scene, at: int, insets: Floats = _NO_INSETS) -> dict[str, Any]:
    plan, presentation, has_groups = scene.plans[at], scene.presentation, bool(scene.checked.region.groups)
    by_unit = has_groups and not presentation.hide_units
    common = {
        "heading": plan.heading,
        "sites": _on_grid(scene, scene.sites.points).tolist(),
        "outlines": _encoded(scene, plan.rings),
        "districtOf": plan.checked.plan.labels.tolist(),
        "keys": plan.keys.tolist(),
        "unbalanced": plan.unbalanced.astype(int).tolist(),
        "unitColours": _packed(unit_colours(plan.checked, presentation)) if by_unit else None,
        "shareColours": _packed(district_colours(plan.checked, presentation)) if has_groups else None,
        "splitting": _encoded(scene, scene.splitting_lines[at]),
    }
    if not scene.whole:
        return common
    return common | {
        "fills": [DISTRICTS[colour] for colour in scene.colours[plan.keys]],
        "labelSteps": _label_steps(scene, plan, insets),
        "insetLabels": [
            _labels(
                scene, plan, box, Lettering(_INSET_PIXELS / (box[2] - box[0]), 10, numbers=False), _NO_INSETS
            )
            for box in insets
        ],
        **(_zone_data(scene, at) if scene.zonings else {}),
    }


def _on_grid(scene: Scene, points: Floats) -> Any:
    """Return the points on the page's grid, whose y runs down as a screen's does."""
    flipped = [0, scene.canvas.height] + points * [1, -1]
    return np.rint(np.nan_to_num(flipped, nan=-1) * _GRID).astype(np.int64)


def _encoded(scene: Scene, rings: Rings) -> dict[str, list[int]]:
    """Encode the rings as steps from point to point, which are short numbers."""
    steps = np.diff(_on_grid(scene, rings.points), axis=0, prepend=[[0, 0]]).ravel().tolist()
    return {"rings": np.diff(rings.shapes).tolist(), "points": np.diff(rings.starts).tolist(), "steps": steps}


def _insets(scene: Scene) -> Floats:
    """Choose the insets of a single map. Several maps leave them no room, and sites' names don't fit them."""
    if not scene.whole or len(scene.plans) > 1 or any(scene.plans[0].site_names):
        return _NO_INSETS
    scale = min(_MAP_POINTS[0] / scene.canvas.width, _MAP_POINTS[1] / scene.canvas.height)
    return inset_boxes(scene.plans[0].circles, scale, _INSET_POINTS, _MOST_INSETS)[0]


def _label_steps(scene: Scene, plan: DrawnPlan, insets: Floats) -> list[dict[str, Any]]:
    """Lay out the labels for ever closer views, until each district has its own inside it."""
    steps, count, drawn = [], len(plan.circles), set(plan.parts.districts.tolist())
    short = all(is_short(texts_for(plan, district, numbers=False)[0]) for district in drawn)
    for scale in _SCALES[:: 1 if count <= 300 else 2]:
        leaders = count <= (_MOST_LEADERS if scale >= _SMALL_MAP else _MOST_ON_A_SMALL_MAP)
        size = 14 if short and count <= 20 and scale >= _SMALL_MAP else 11
        closed = insets[(insets[:, 2] - insets[:, 0]) * scale < _OPENED_INSET]
        lettering = Lettering(scale, size, leaders=leaders, numbers=False)
        steps.append(_labels(scene, plan, scene.canvas.box, lettering, closed))
        if scale >= _SMALL_MAP and drawn <= {label[0] for label in steps[-1]["labels"] if len(label) == 6}:
            break
    return steps


def _labels(
    scene: Scene, plan: DrawnPlan, box: Floats, lettering: Lettering, insets: Floats
) -> dict[str, Any]:
    """Return each label's district, text, half its width and height in pixels, its place, and any anchor."""
    labels = [
        [
            label.district,
            label.text,
            *np.round(half_size(label.text, lettering.size), 1).tolist(),
            *_on_grid(scene, np.array([(label.x, label.y), *filter(None, [label.anchor])])).ravel().tolist(),
        ]
        for label in placed_labels(plan, box, lettering, scene.sites.points, insets)
    ]
    return {"scale": lettering.scale / _GRID, "size": lettering.size, "labels": labels}


def _counts(scene: Scene) -> list[dict[str, Any]]:
    """Return the columns that a tip gives of each unit."""
    region, population = scene.checked.region, scene.checked.problem.population
    columns = [
        (scene.words.column(group), counts, region.scale)
        for group, counts in zip(region.groups, region.counts.T, strict=True)
    ]
    if population and population.own_column:
        columns.insert(
            0, (population_title(scene.checked), population.people.values, population.people.scale)
        )
    return [
        {"title": title, "values": [round(unscaled(count, scale), 2) for count in counts.tolist()]}
        for title, counts, scale in columns
    ]


def _zone_data(scene: Scene, plan: int) -> dict[str, Any]:
    """Return a plan's layers, its units' trips, and the district that each unit which moves has left."""
    zoning = scene.zonings[plan]
    layers = {
        layer.key: {
            "byUnit": layer.by_unit,
            "colours": [shade.colour for shade in layer.shades],
            "classes": layer.classes[plan].tolist(),
        }
        for layer in scene.layers
    }
    origins = {}
    if zoning.has_start:
        start = zoning.start.plan
        origins = {
            unit: shorten(start.names[start.labels[unit]]) for unit in np.flatnonzero(zoning.moved).tolist()
        }
    return {"layers": layers, "origins": origins, "trips": _lengths(zoning.trips) if zoning.has_trips else []}


def _lengths(trips: Floats) -> list[float | None]:
    return [None if isnan(trip) else round(trip, 2) for trip in trips.tolist()]


def _packed(colours: Floats) -> list[int]:
    return list((np.rint(colours * 255).astype(np.int64) @ [1 << 16, 1 << 8, 1]).tolist())
