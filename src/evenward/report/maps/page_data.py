"""A scene as the page's script takes it, and the legends of its views."""

from html import escape
from math import isnan
from typing import Any

import numpy as np
from matplotlib.colors import to_hex

from evenward.errors import shorten
from evenward.model.arrays import Floats
from evenward.model.constraints.moved import Moved
from evenward.model.numbers import unscaled
from evenward.report.colours import EMPTY, GROUPS, INK, LEAN, MUTED, PLACE, SPLIT, lean_colours, unit_colours
from evenward.report.maps.colouring import DISTRICTS, FIRST_DARK
from evenward.report.maps.geometry import Rings
from evenward.report.maps.insets import inset_boxes
from evenward.report.maps.scene import FINEST, DrawnPlan, Scene

#: Coordinates are whole numbers on a grid this fine.
_GRID = 1 / FINEST
_MOVED = "#e58a86"
#: Insets are chosen for a laptop: a map of about so many points, and insets of so many, at most so many.
_MAP_POINTS, _INSET_POINTS, _MOST_INSETS = (600, 400), 140, 4


def map_data(scene: Scene) -> dict[str, Any]:
    region, canvas = scene.checked.region, scene.canvas

    def on_grid(points: Floats) -> Any:
        """Return the points on the page's grid, whose y runs down as a screen's does."""
        return np.rint(np.nan_to_num([0, canvas.height] + points * [1, -1], nan=-1) * _GRID).astype(np.int64)

    def encoded(rings: Rings) -> dict[str, list[int]]:
        """Encode the rings as steps from point to point, which are short numbers."""
        steps = np.diff(on_grid(rings.points), axis=0, prepend=[[0, 0]]).ravel().tolist()
        return {
            "rings": np.diff(rings.shapes).tolist(),
            "points": np.diff(rings.starts).tolist(),
            "steps": steps,
        }

    def plan_data(plan: DrawnPlan) -> dict[str, Any]:
        common = {
            "title": plan.title,
            "heading": plan.heading,
            "outlines": encoded(plan.rings),
            "districtOf": plan.checked.plan.labels.tolist(),
            "keys": plan.keys.tolist(),
            "names": [
                f"{label} ({alias})".strip() if alias else label
                for label, alias in zip(plan.labels, plan.aliases, strict=True)
            ],
            "unbalanced": plan.unbalanced.astype(int).tolist(),
            "unitColours": _packed(unit_colours(plan.checked)) if region.groups else None,
            "shareColours": _packed(lean_colours(plan.checked.findings.counts)) if region.groups else None,
            "splitting": encoded(scene.splitting_lines[scene.plans.index(plan)]),
        }
        if not scene.whole:
            return common
        circles = np.column_stack(
            [
                on_grid(plan.circles[:, :2]),
                np.nan_to_num(plan.circles[:, 2]) * _GRID // 1,
                plan.parts.districts,
            ]
        )
        return common | {
            "fills": [DISTRICTS[at] for at in scene.colours[plan.keys]],
            "circles": circles.tolist(),
            **(_zone_data(scene, scene.plans.index(plan)) if scene.zonings else {}),
        }

    insets = np.zeros((0, 4))
    if scene.whole and not (scene.zonings and scene.zonings[0].has_many):
        scale = min(_MAP_POINTS[0] / canvas.width, _MAP_POINTS[1] / canvas.height)
        insets = inset_boxes(
            np.vstack([plan.circles for plan in scene.plans]), scale, _INSET_POINTS, _MOST_INSETS
        )[0]
    return {
        "whole": scene.whole,
        "hasBalance": scene.checked.problem.has_balance,
        "box": [0, 0, canvas.width * _GRID, canvas.height * _GRID],
        "units": encoded(scene.units),
        "ids": [str(unit) for unit in region.ids],
        "groups": region.groups,
        "counts": [
            [round(region.number(count), 2) for count in column] for column in region.counts.T.tolist()
        ],
        "plans": list(map(plan_data, scene.plans)),
        "moved": scene.comparison.moved.astype(int).tolist() if scene.comparison else None,
        "zones": _unit_data(scene) if scene.zonings else None,
        "places": encoded(scene.place_rings),
        "sites": on_grid(scene.sites.points).tolist(),
        "fixed": encoded(scene.sites.areas),
        "insets": on_grid(insets[:, [0, 3, 2, 1]].reshape(-1, 2)).reshape(-1, 4).tolist(),
        "ink": INK,
        "darkFills": DISTRICTS[FIRST_DARK:],
        "placeInk": PLACE,
        "splitInk": SPLIT,
        "movedFill": _MOVED,
        "empty": EMPTY,
    }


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
        start = zoning.problem.the(Moved).start
        origins = {
            unit: shorten(start.names[start.values[unit]]) for unit in np.flatnonzero(zoning.moved).tolist()
        }
    return {"layers": layers, "origins": origins, "trips": _lengths(zoning.trips) if zoning.has_trips else []}


def _unit_data(scene: Scene) -> dict[str, Any]:
    """Return what a tip says of a unit in any plan of zones."""
    zoning, people = scene.zonings[0], scene.checked.problem.people
    return {
        "noun": zoning.nouns.people.capitalize(),
        "people": [round(unscaled(count, people.scale), 2) for count in people.values.tolist()],
        "tripsBefore": _lengths(zoning.trips_before) if zoning.has_trips and zoning.has_start else [],
        "unit": zoning.travel_unit if zoning.has_trips else "",
    }


def _lengths(trips: Floats) -> list[float | None]:
    return [None if isnan(trip) else round(trip, 2) for trip in trips.tolist()]


def layer_choices(scene: Scene) -> str:
    """Return a button for each of the scene's layers, as HTML."""
    return "".join(
        f'<label><input type="radio" name="view" value="{layer.key}">{escape(layer.button)}</label>'
        for layer in scene.layers
    )


def _packed(colours: Floats) -> list[int]:
    return list((np.rint(colours * 255).astype(np.int64) @ [1 << 16, 1 << 8, 1]).tolist())


def legends(scene: Scene) -> str:
    """Return the legend's entries as HTML. Each names the views that show it."""

    def entry(views: str, look: str, text: str, background: str = "") -> str:
        style = f' style="background:{background}"' if background else ""
        return f'<span data-views="{views}"><i class="{look}"{style}></i>{escape(text)}</span>'

    groups, every, shares = (
        list(map(shorten, scene.checked.region.groups)),
        " ".join(["district share unit moved", *(layer.key for layer in scene.layers)]),
        "share unit",
    )
    if len(groups) == 2:
        ramp = f"linear-gradient(to right,{','.join(to_hex(LEAN(step / 8)) for step in range(9))})"
        bar = f'<i class="ramp" style="background:{ramp}"></i>'
        entries = [f'<span data-views="{shares}">All {escape(groups[1])}{bar}All {escape(groups[0])}</span>']
    else:
        entries = [
            entry(shares, "", f"Mostly {group}", GROUPS[at % len(GROUPS)]) for at, group in enumerate(groups)
        ]
    entries += [entry("moved", "", "Changes district", _MOVED), entry("moved", "", "Stays", EMPTY)]
    entries += [f'<b data-views="{layer.key}">{escape(layer.title)}</b>' for layer in scene.layers]
    entries += [
        entry(layer.key, "outlined", label, colour)
        for layer in scene.layers
        for colour, label in layer.legend()
    ]
    if not scene.whole:
        return "".join(
            [*entries, entry(every, "outlined", "District"), entry("unit", "", "Not covered", MUTED)]
        )
    if scene.checked.problem.has_balance:
        entries += [
            entry(every, "dark", "Dark label: balanced"),
            entry("district", "hatched", "Hatched: not balanced"),
        ]
    if scene.places:
        name = scene.place_word
        entries += [
            entry(every, "place", f"Edge of a {name}"),
            entry(every, "split", f"Border that splits a {name}"),
        ]
    entries += [entry(every, "site", scene.site_word)] * bool(len(scene.sites.points))
    entries += [entry("district", "fixed", "Fixed units")] * bool(len(scene.sites.areas.points))
    if scene.has_aliases:
        entries.append(f'<span data-views="{every}">Another plan&rsquo;s own names are in brackets</span>')
    return "".join(entries)
