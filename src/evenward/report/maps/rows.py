"""Rows of maps on a sheet, with their insets, their legend and their key."""

from functools import partial
from string import ascii_uppercase

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from evenward.errors import shorten, some
from evenward.model.arrays import Floats
from evenward.report.checked_plan import CheckedPlan
from evenward.report.colours import GROUPS, INK, LEAN, MUTED
from evenward.report.maps import panel
from evenward.report.maps.atlas import has_atlas
from evenward.report.maps.insets import inset_boxes
from evenward.report.maps.scene import DrawnPlan, Scene
from evenward.report.sheet import Sheet, inches_of
from evenward.report.words import LETTERS_A_LINE, natural_order, tags
from evenward.report.zones import figure as zones

#: In inches: the gap between maps, and the widest inset.
GAP, _WIDEST_INSET = 0.15, 3.2
#: Insets in a row, and in all. The layout with the least clutter is used.
_INSET_LAYOUTS = ((1, 1), (2, 2), (3, 3), (3, 6))
_PAD, _LONGEST_KEY = 0.012, 300


def draw_maps(sheet: Sheet, scene: Scene, width: float, tallest: float, *, beside: bool) -> None:
    """Draw each plan's map, `beside` each other or one under another, and then the legend."""
    across = 1 if not beside else 2 if len(scene.plans) == 4 else min(len(scene.plans), 3)
    room = (width - 2 * GAP * (across - 1)) / across
    for first in range(0, len(scene.plans), across):
        _maps(sheet, scene, scene.plans[first : first + across], room, tallest)
    _map_legend(sheet, scene)


def _maps(sheet: Sheet, scene: Scene, plans: list[DrawnPlan], room: float, tallest: float) -> None:
    """Draw a row of maps, each at most as wide as the `room`, and under each its insets."""
    whole = np.array([-_PAD, -_PAD, scene.canvas.width + _PAD, scene.canvas.height + _PAD])
    extent = whole[2:] - whole[:2]
    inches = min(room / extent[0], tallest / extent[1])
    lefts, (width, height) = [at * (room + 2 * GAP) for at in range(len(plans))], extent * inches
    boxes, across, side = _insets(scene, 72 * inches, room)
    if sheet.height and has_atlas(scene):
        boxes = boxes[:0]
    sheet.need(height + 0.3)
    if len(scene.plans) > 1:
        for left, plan in zip(lefts, plans, strict=True):
            sheet.text(plan.heading, left, 10, weight="bold")
        sheet.top += 0.22
    for left, plan in zip(lefts, plans, strict=True):
        sheet.axes(
            left + (room - width) / 2,
            width,
            height,
            partial(_map, scene, plan, whole, 72 * inches, boxes, ""),
        )
    sheet.top += height + GAP
    for first in range(0, len(boxes), across):
        sheet.need(side)
        for at, box in enumerate(boxes[first : first + across]):
            for left, plan in zip(lefts, plans, strict=True):
                draw = partial(
                    _map,
                    scene,
                    plan,
                    box,
                    72 * side / (box[2] - box[0]),
                    boxes[:0],
                    ascii_uppercase[first + at],
                )
                sheet.axes(left + at * (side + GAP), side, side, draw)
        sheet.top += side + GAP


def _insets(scene: Scene, scale: float, room: float) -> tuple[Floats, int, float]:
    """Choose the insets. Return their boxes, which both plans share; how many go in a row; and their side."""
    circles = np.vstack([plan.circles for plan in scene.plans]) if scene.whole else np.zeros((0, 3))
    tried = []
    for across, most in _INSET_LAYOUTS:
        side = min(_WIDEST_INSET, (room - GAP * (across - 1)) / across)
        boxes, unshown = inset_boxes(circles, scale, 72 * side, most)
        clutter = unshown + 1.5 * len(boxes)  # An inset must save two leader lines.
        tried.append((clutter, boxes, across, side))
    _, boxes, across, side = min(tried, key=lambda layout: layout[0])
    return boxes, across, side


def _map(
    scene: Scene, plan: DrawnPlan, box: Floats, scale: float, insets: Floats, letter: str, axes: Axes
) -> None:
    axes.set(xlim=box[::2], ylim=box[1::2], xticks=[], yticks=[], frame_on=bool(letter))
    if not scene.whole:
        panel.draw_units(axes, scene, plan)
        return
    panel.draw_districts(axes, scene, plan)
    panel.draw_labels(axes, scene, plan, box, panel.lettering_for(plan, scale), insets)
    for inset, name in zip([box] if letter else insets, letter or ascii_uppercase, strict=False):
        panel.mark_inset(axes, inset, name)


def _map_legend(sheet: Sheet, scene: Scene) -> None:
    words = scene.words
    sheet.need(0.2)
    if scene.whole:
        if handles := panel.district_legend(scene):
            sheet.legend(handles)
        if scene.has_aliases:
            sheet.paragraph(
                f"{words.district.capitalize()}s are matched by their "
                f"{words.site + 's' if len(scene.sites.points) else words.people}. "
                "Another plan's own names are in brackets.",
                8,
            )
        return
    groups, shares = (
        list(map(words.column, scene.checked.region.groups)),
        scene.checked.problem.balance.shares,
    )
    handles = [Patch(fc="white", ec=INK, label="District"), Patch(fc=MUTED, label="Not covered")]
    if len(groups) > 2:
        handles += [
            Patch(fc=GROUPS[at % len(GROUPS)], label=f"Mostly {group}") for at, group in enumerate(groups)
        ]
    sheet.legend(handles + panel.overlay_legend(scene))
    if len(groups) == 2:

        def bar(axes: Axes) -> None:
            axes.imshow(np.linspace(0, 1, 256)[None], LEAN, extent=(0, 1, 0, 1), aspect="auto")
            axes.vlines([float(shares[0]), float(1 - shares[1])], 0, 1, INK, linewidth=1)
            axes.set(yticks=[], frame_on=False)
            axes.xaxis.set_major_formatter(PercentFormatter(1))
            axes.tick_params(labelsize=7.5, length=2, pad=2)

        whose = words.district if scene.presentation.hide_units else "unit"
        sheet.need(0.6)
        sheet.paragraph(f"A {whose}'s share of {groups[0]} against {groups[1]}. The marks are the band.", 8)
        sheet.axes(0.08, 3.2, 0.11, bar)
        sheet.top += 0.32


def draw_keys(sheet: Sheet, checked: CheckedPlan, scene: Scene | None, *, named: bool) -> None:
    """Add what the labels leave out: the full names, unless a chart has `named` them, and those not drawn."""
    names, short = list(map(shorten, checked.plan.names)), tags(checked.plan.names)
    named = named and len(names) <= zones.MOST_NAMED
    if not named and len({name.removesuffix(tag) for name, tag in zip(names, short, strict=True)}) > 1:
        _key(sheet, short, names)
    if not scene:
        return
    if max(map(len, scene.plans[-1].aliases), default=0) > LETTERS_A_LINE:
        _key(sheet, scene.plans[-1].labels, [f"({alias})" for alias in scene.plans[-1].aliases])
    if lacking := np.setdiff1d(np.arange(len(names)), scene.plans[0].parts.districts).tolist():
        sheet.paragraph(
            f"Not drawn, as their units have no shapes: {some([names[at] for at in lacking])}.", 8
        )


def _key(sheet: Sheet, short: list[str], names: list[str]) -> None:
    if len(names) > _LONGEST_KEY:
        sheet.paragraph("The numbers are the districts' places in the table of districts.", 8)
    else:
        columns = max(1, int(sheet.inner / (0.45 + max(inches_of(name, 7.5) for name in names))))
        rows = -(-len(names) // columns)
        sheet.need(0.15 * rows + 0.1)
        top = sheet.top + 0.08
        for at, district in enumerate(natural_order(short)):
            tag, name = short[district], names[district]
            sheet.top, left = top + 0.15 * (at % rows), at // rows * sheet.inner / columns
            sheet.text(tag, left + 0.2, 7.5, weight="bold", ha="right")
            sheet.text(name, left + 0.27, 7.5)
        sheet.top = top + 0.15 * rows
