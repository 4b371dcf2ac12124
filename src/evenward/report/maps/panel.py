"""One plan's map in a figure, with its insets."""

from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from evenward.model.arrays import Bools, Floats
from evenward.report.colours import EMPTY, INK, PLACE, SPLIT, unit_colours
from evenward.report.maps.colouring import DISTRICTS, FIRST_DARK
from evenward.report.maps.geometry import Rings, widest_circles
from evenward.report.maps.insets import LEAST_RADIUS
from evenward.report.maps.labels import PADDING, label_text, placed_labels
from evenward.report.maps.scene import DrawnPlan, Scene
from evenward.report.zones.layers import Layer

#: Above this many shapes, an SVG holds the units as one picture, so that it stays small.
MOST_VECTORS = 5000
#: With more districts than this, only those with room for a label get one.
_MOST_LABELS = 250
#: With more than this, a small map has no labels, and smaller marks.
_MOST_SMALL_LABELS = 40
_HATCH, _FIXED = "////", "...."


def draw_units(axes: Axes, scene: Scene, plan: DrawnPlan) -> None:
    """Draw each unit's lean and the districts' outlines, for stars and other partial plans."""
    colours, count = unit_colours(plan.checked), len(plan.keys)
    units = _add(axes, scene.units, facecolors=colours, edgecolors=colours * 0.93, linewidths=0.15)
    units.set_rasterized(len(colours) > MOST_VECTORS)
    width = 0.9 if count <= 100 else 0.5 if count <= 1000 else 0.3
    _add(axes, plan.rings, facecolors="none", edgecolors=INK, linewidths=width).set_rasterized(
        count > MOST_VECTORS
    )


def draw_districts(axes: Axes, scene: Scene, plan: DrawnPlan) -> None:
    fills, unbalanced = [DISTRICTS[colour] for colour in scene.colours[plan.keys]], plan.unbalanced
    if (left := plan.checked.plan.labels < 0).any():
        _add(axes, scene.units, left, facecolors=EMPTY, edgecolors=EMPTY, linewidths=0.2)
    _add(axes, plan.rings, facecolors=fills, linewidths=0)
    dark = scene.colours[plan.keys] >= FIRST_DARK
    for chosen, ink in ((unbalanced & dark, "#ffffff90"), (unbalanced & ~dark, "#1a1a1a58")):
        _add(axes, plan.rings, chosen, facecolors="none", edgecolors=ink, linewidths=0, hatch=_HATCH)
    points, areas = scene.sites
    _add(axes, areas, facecolors="none", edgecolors=(0.1, 0.1, 0.1, 0.5), linewidths=0, hatch=_FIXED)
    _add(axes, scene.place_rings, facecolors="none", edgecolors=PLACE, linewidths=0.4)
    width, splitting = (
        1.0 if len(fills) <= 20 else 0.7 if len(fills) <= 100 else 0.4,
        scene.splitting_lines[scene.plans.index(plan)],
    )
    _add(axes, plan.rings, facecolors="none", edgecolors=INK, linewidths=width)
    for ink, times in (
        ("white", 2 if width == 1 else 1.4),
        (SPLIT, 1.1),
    ):  # The casing sets it apart in grey print too.
        _add(axes, splitting, facecolors="none", edgecolors=ink, linewidths=times * width)
    axes.scatter(*points.T, 15, "white", marker="D", edgecolors=INK, linewidths=0.9, zorder=4)


def draw_layer(axes: Axes, scene: Scene, layer: Layer, scale: float) -> None:
    """Draw a small map of the first plan in a layer's colours, with its borders and sites."""
    plan, colours = scene.plans[0], np.array([shade.colour for shade in layer.shades])[layer.classes[0]]
    shapes = scene.units if layer.by_unit else plan.rings
    fills = _add(axes, shapes, facecolors=colours, edgecolors=colours, linewidths=0.2)
    fills.set_rasterized(len(colours) > MOST_VECTORS)
    few, points = len(plan.keys) <= _MOST_SMALL_LABELS, scene.sites.points
    _add(axes, plan.rings, facecolors="none", edgecolors="#444444", linewidths=0.5 if few else 0.25)
    size, edge = (9, 0.6) if few else (3, 0.35)
    axes.scatter(*points.T, size, "white", marker="D", edgecolors=INK, linewidths=edge, zorder=4)
    texts = {at: label_text(plan.labels[district], "") for at, district in enumerate(plan.parts.districts)}
    box, halo = (
        np.array([0, 0, scene.canvas.width, scene.canvas.height]),
        [withStroke(linewidth=1.5, foreground="white")],
    )
    for label in placed_labels(
        texts if few else {}, plan.circles, plan.parts.polygons, box, scale, 6, points
    ):
        if not label.away:
            axes.text(
                label.x, label.y, label.text, size=6, color=INK, ha="center", va="center", path_effects=halo
            )


def draw_labels(axes: Axes, scene: Scene, plan: DrawnPlan, box: Floats, scale: float, insets: Floats) -> None:
    """Label the districts that show in the `box`, but for those whose middle is in one of the `insets`."""
    circles, (outlines, districts) = plan.circles.copy(), plan.parts
    shown = _within(circles, box)
    if (cut := ~shown & shapely.intersects(outlines, shapely.box(*box))).any():
        circles[cut] = widest_circles(shapely.intersection(outlines[cut], shapely.box(*box)))
        shown |= cut & (circles[:, 2] * scale > 2 * LEAST_RADIUS)
    shown &= (circles[:, 2] * scale >= LEAST_RADIUS) | (len(circles) <= _MOST_LABELS)
    for inset in insets:
        shown &= ~_within(circles, inset)
    texts = {
        at: label_text(plan.labels[districts[at]], plan.aliases[districts[at]])
        for at in np.flatnonzero(shown).tolist()
    }
    short = all(len(name) <= 3 for name in plan.labels)
    size = (9 if len(plan.keys) <= 20 else 7) if short else 8
    for label in placed_labels(texts, circles, outlines, box, scale, size, scene.sites.points):
        balanced, middle = not plan.unbalanced[districts[label.part]], circles[label.part]
        if label.away:
            axes.plot(
                [middle[0], label.x],
                [middle[1], label.y],
                "-o",
                color=INK,
                lw=0.6,
                ms=1.8,
                markevery=[0],
                zorder=5,
            )
        badge = {
            "boxstyle": f"round,pad={PADDING}",
            "fc": INK if balanced else "white",
            "ec": "white" if balanced else INK,
            "lw": 0.5,
        }
        colour = "white" if balanced else INK
        weight = "bold" if short else "normal"
        axes.text(
            label.x,
            label.y,
            label.text,
            size=size,
            color=colour,
            weight=weight,
            ha="center",
            va="center_baseline" if "\n" not in label.text else "center",
            bbox=badge,
            zorder=6,
        )


def mark_inset(axes: Axes, box: Floats, letter: str) -> None:
    axes.add_patch(Rectangle((box[0], box[1]), *(box[2:] - box[:2]), fill=False, ec=INK, lw=0.9, zorder=5))
    badge = {"boxstyle": "square,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.9}
    axes.annotate(
        letter,
        (box[0], box[3]),
        (2, -2),
        textcoords="offset points",
        size=7.5,
        style="italic",
        va="top",
        bbox=badge,
        zorder=7,
    )


def district_legend(scene: Scene) -> list[Any]:
    badge = Line2D([], [], marker="s", ms=9, mfc=INK, mec=INK, mew=0.6, ls="", label="Dark label: balanced")
    handles: list[Any] = [badge] if scene.checked.problem.has_balance else []
    if any(plan.unbalanced.any() for plan in scene.plans):
        handles.append(Patch(fc="white", ec="#555555", lw=0.5, hatch=_HATCH, label="Hatched: not balanced"))
    if any((plan.checked.plan.labels < 0).any() for plan in scene.plans):
        handles.append(Patch(fc=EMPTY, label="In no district"))
    if scene.places:
        handles.append(Line2D([], [], color=PLACE, lw=0.7, label=f"Edge of a {scene.place_word}"))
    if any(len(lines.points) for lines in scene.splitting_lines):
        handles.append(Line2D([], [], color=SPLIT, lw=1.2, label=f"Border that splits a {scene.place_word}"))
    if len(scene.sites.points):
        handles.append(Line2D([], [], marker="D", ms=4, mfc="white", mec=INK, ls="", label=scene.site_word))
    if len(scene.sites.areas.points):
        handles.append(Patch(fc="white", ec="#555555", lw=0.5, hatch=_FIXED, label="Fixed units"))
    return handles


def _within(circles: Floats, box: Floats) -> Bools:
    return np.asarray(((circles[:, :2] >= box[:2]) & (circles[:, :2] <= box[2:])).all(axis=1))


def _add(axes: Axes, rings: Rings, chosen: Bools | None = None, **style: Any) -> PathCollection:
    codes = np.full(len(rings.points), Path.LINETO, Path.code_type)
    codes[rings.starts[:-1]] = Path.MOVETO
    spans = enumerate(pairwise(rings.starts[rings.shapes].tolist()))
    paths = [
        Path(rings.points[first:last], codes[first:last])
        for at, (first, last) in spans
        if chosen is None or chosen[at]
    ]
    collection = PathCollection(paths, joinstyle="round", capstyle="round", **style)
    if paths:
        axes.add_collection(collection, autolim=False)
    return collection
