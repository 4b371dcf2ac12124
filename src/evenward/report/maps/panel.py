"""One plan's map in a figure, with its insets."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from evenward.model.arrays import Bools, Floats
from evenward.model.vocabulary import capitalized
from evenward.report.colours import ALARM, EMPTY, GREY, INK, MUTED, PLACE, unit_colours
from evenward.report.maps.colouring import DISTRICTS, FIRST_DARK
from evenward.report.maps.geometry import Rings, rings_of
from evenward.report.maps.labels import LINE, PADDING, Lettering, is_short, placed_labels
from evenward.report.maps.scene import DrawnPlan, Scene
from evenward.report.zones.layers import Layer

#: Above this many shapes, an SVG holds the units as one picture, so that it stays small.
MOST_VECTORS = 5000
#: With more districts than this, only those with room for a label get one.
_MOST_LABELS = 250
#: With more than this, a small map has neither labels nor sites.
_MOST_SMALL_LABELS = 40
_HATCH, _FIXED, MOVED_HATCH = "////", "....", "xxxxxx"
_DASHES, _VEIL = (0, (2.2, 2.2)), "#ffffffc8"


def draw_units(axes: Axes, scene: Scene, plan: DrawnPlan) -> None:
    """Draw each unit's lean and the districts' outlines, for stars and other partial plans."""
    colours, count = unit_colours(plan.checked, scene.presentation), len(plan.keys)
    units = _add(axes, scene.units, facecolors=colours, edgecolors=colours * 0.93, linewidths=0.15)
    units.set_rasterized(len(colours) > MOST_VECTORS)
    width = 0.9 if count <= 100 else 0.5 if count <= 1000 else 0.3
    _add(axes, plan.rings, facecolors="none", edgecolors=INK, linewidths=width).set_rasterized(
        count > MOST_VECTORS
    )
    draw_overlays(axes, scene, 0.6)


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
    _add(
        axes, splitting, facecolors="none", edgecolors="white", linewidths=0.75 * width, linestyles=[_DASHES]
    ).set_capstyle("butt")
    draw_overlays(axes, scene, 0.6)
    axes.scatter(*points.T, 15, "white", marker="D", edgecolors=INK, linewidths=0.9, zorder=4)


def draw_layer(axes: Axes, scene: Scene, layer: Layer, scale: float) -> None:
    """Draw a small map of the first plan in a layer's colours, with its borders and sites."""
    plan, colours = scene.plans[0], np.array([shade.colour for shade in layer.shades])[layer.classes[0]]
    shapes = scene.units if layer.by_unit else plan.rings
    fills = _add(axes, shapes, facecolors=colours, edgecolors=colours, linewidths=0.2)
    fills.set_rasterized(len(colours) > MOST_VECTORS)
    few, points = len(plan.keys) <= _MOST_SMALL_LABELS, scene.sites.points
    _add(axes, plan.rings, facecolors="none", edgecolors="#444444", linewidths=0.5 if few else 0.25)
    draw_overlays(axes, scene, 0.35)
    if few:
        axes.scatter(*points.T, 9, "white", marker="D", edgecolors=INK, linewidths=0.6, zorder=4)
        lettering = Lettering(scale, 6, leaders=False)
        for label in placed_labels(plan, scene.canvas.box, lettering, points, np.zeros((0, 4))):
            halo = [withStroke(linewidth=1.5, foreground="white")]
            axes.text(
                label.x, label.y, label.text, size=6, color=INK, ha="center", va="center", path_effects=halo
            )


def draw_labels(
    axes: Axes, scene: Scene, plan: DrawnPlan, box: Floats, lettering: Lettering, insets: Floats
) -> None:
    """Label the districts that show in the `box`. A badge says whether each is balanced, if that is asked."""
    for label in placed_labels(plan, box, lettering, scene.sites.points, insets):
        if label.anchor:
            ends = zip(label.anchor, (label.x, label.y), strict=True)
            axes.plot(*ends, "-o", color=INK, lw=0.6, ms=1.8, markevery=[0], zorder=5)
        dark = scene.checked.problem.has_balance and not plan.unbalanced[label.district]
        edge = "white" if dark else INK if scene.checked.problem.has_balance else "none"
        paper = INK if dark else "white" if scene.checked.problem.has_balance or label.anchor else _VEIL
        axes.text(
            label.x,
            label.y,
            label.text,
            size=lettering.size,
            color="white" if dark else INK,
            weight="bold" if is_short(label.text) else "normal",
            ha="center",
            va="center_baseline" if "\n" not in label.text else "center",
            linespacing=LINE,
            bbox={"boxstyle": f"round,pad={PADDING}", "fc": paper, "ec": edge, "lw": 0.5},
            zorder=6,
        )


def lettering_for(plan: DrawnPlan, scale: float) -> Lettering:
    few, short = len(plan.keys) <= 20, all(map(is_short, plan.labels)) and not any(plan.site_names)
    size = (9 if few else 7) if short else 8 if few else 7 if len(plan.keys) <= 60 else 6
    # Leader lines would hide a map whose districts are mostly too small for their labels.
    crowded = len(plan.circles) > _MOST_SMALL_LABELS and np.median(plan.circles[:, 2]) * scale < 1.2 * size
    return Lettering(scale, size, leaders=len(plan.circles) <= _MOST_LABELS and not crowded)


def draw_overlays(axes: Axes, scene: Scene, width: float) -> None:
    for overlay in scene.overlays:
        lines = _add(axes, overlay.lines, facecolors="none", edgecolors=overlay.ink, linewidths=width)
        lines.set_rasterized(len(overlay.lines.shapes) > MOST_VECTORS)
        axes.scatter(*overlay.points.T, 22 * width, overlay.ink, edgecolors="white", linewidths=0.4, zorder=3)


def overlay_legend(scene: Scene) -> list[Any]:
    return [
        Line2D(
            [],
            [],
            color=overlay.ink,
            lw=0.9 * bool(len(overlay.lines.points)),
            marker="o" if len(overlay.points) else "",
            ms=3.5,
            label=overlay.name,
        )
        for overlay in scene.overlays
    ]


def draw_silhouette(axes: Axes, scene: Scene) -> None:
    _add(axes, rings_of(scene.plans[0].outlines, 0.002), facecolors=MUTED, edgecolors=MUTED, linewidths=0.6)


def draw_moves(axes: Axes, scene: Scene, moved: Bools) -> None:
    """Mark the units that change district, over a map of the districts."""
    _add(axes, scene.units, moved, facecolors="#ffffff70", edgecolors=ALARM, linewidths=0, hatch=MOVED_HATCH)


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
    words, dark = scene.words, {"marker": "s", "ms": 9, "mfc": INK, "mec": INK, "mew": 0.6, "ls": ""}
    handles: list[Any] = []
    if scene.checked.problem.has_balance:
        handles.append(Line2D([], [], label=f"Dark label: {words.balanced}", **dark))
    if any(plan.unbalanced.any() for plan in scene.plans):
        handles.append(
            Patch(fc="white", ec=GREY, lw=0.5, hatch=_HATCH, label=f"Hatched: not {words.balanced}")
        )
    if any((plan.checked.plan.labels < 0).any() for plan in scene.plans):
        handles.append(Patch(fc=EMPTY, label=f"In no {words.district}"))
    if scene.places:
        handles.append(Line2D([], [], color=PLACE, lw=0.7, label=capitalized(f"{scene.place_word} line")))
    if any(len(lines.points) for lines in scene.splitting_lines):
        label = f"Border that splits a {scene.place_word}"
        handles.append(Line2D([], [], color=INK, lw=1, ls=_DASHES, label=label))
    if len(scene.sites.points):
        handles.append(
            Line2D([], [], marker="D", ms=4, mfc="white", mec=INK, ls="", label=words.site.capitalize())
        )
    if len(scene.sites.areas.points):
        handles.append(Patch(fc="white", ec=GREY, lw=0.5, hatch=_FIXED, label="Fixed units"))
    return handles + overlay_legend(scene)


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
