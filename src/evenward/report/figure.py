"""The figure: the answer, then a map of each plan or, without shapes, the districts' shares or sizes."""

from collections.abc import Mapping
from functools import partial
from string import ascii_uppercase
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from evenward.errors import shorten, some
from evenward.model.arrays import Floats
from evenward.model.constraints.whole_plan import WholePlan
from evenward.report import summary
from evenward.report.checked_plan import CheckedPlan
from evenward.report.colours import GROUPS, INK, LEAN, MUTED
from evenward.report.comparison import moved_line
from evenward.report.lineup import Lineup
from evenward.report.maps import panel
from evenward.report.maps.insets import inset_boxes
from evenward.report.maps.scene import DrawnPlan, Scene
from evenward.report.scorecard import rules_table, winner_lines
from evenward.report.scorecard_figure import draw_scores, draw_table
from evenward.report.shares import BAND, DotRow, dot_rows, draw_dots, span_of
from evenward.report.sheet import Sheet, own_style
from evenward.report.words import LETTERS_A_LINE, tags
from evenward.report.zones import figure as zones
from evenward.report.zones.sentences import other_answers, trip_changes
from evenward.report.zones.zoning import Zoning, zoning_of

#: In inches: a figure of one map and of two side by side; the tallest map; the gap; the widest inset.
_WIDTH, _PAIR_WIDTH, _TALLEST, _GAP, _WIDEST_INSET = 7.5, 11.0, 7.0, 0.15, 3.2
#: Two maps that are this many times as wide as high go one over the other.
_STACKED_FROM = 2.2
#: Insets in a row, and in all. The layout with the least clutter is used.
_INSET_LAYOUTS = ((1, 1), (2, 2), (3, 3), (3, 6))
_PAD, _LONGEST_KEY = 0.012, 300
#: In inches: the height of a list of transfers that has no map beside it.
_LIST_HEIGHT = 2.3
#: In inches: the tallest map of many zones.
_TALLEST_OF_MANY = 12.0


@own_style()
def plan_figure(lineup: Lineup, scene: Scene | None, facts: Mapping[str, Any]) -> Figure:
    checked, others = lineup.first, lineup.others
    beside = bool(scene and others and scene.canvas.width < _STACKED_FROM * scene.canvas.height)
    zoning, rules = zoning_of(checked), checked.problem.describe()
    wide = zoning and ((scene and zoning.has_moves) or zoning.has_many)
    sheet = Sheet(_PAIR_WIDTH if beside or wide or lineup.alternatives else _WIDTH)
    sheet.paragraph(summary.headline(facts, zoning), 14 if checked.problem.districts else 11, weight="bold")
    moved = f" {moved_line(facts)}" if lineup.compared else ""
    sheet.paragraph(summary.verdict(facts, zoning) + moved, 9.5)
    if answers := " ".join([*winner_lines(facts), summary.several_line(facts)]).strip():
        sheet.paragraph(answers, 9.5)
    if zoning:
        for sentences in filter(None, (other_answers(zoning, facts), trip_changes(zoning, facts))):
            sheet.paragraph(" ".join(sentences), 9.5)
    sheet.top += 0.1
    charted = bool(zoning and zoning.has_capacities)
    if zoning:
        _zones(sheet, zoning, scene, facts, beside)
    elif scene:
        _all_maps(sheet, scene, beside, sheet.inner, _TALLEST)
    if not (scene or checked.problem.has_balance or charted):
        if lineup.alternatives and not zoning:
            sheet.paragraph("Plan 1", 10, weight="bold")
        _deviations(sheet, checked)
    elif not scene and checked.problem.has_balance:
        _dots(sheet, dot_rows(lineup), 0.15, 0.7 if lineup.alternatives else 1.1)
        dots = [(INK, "A balanced district"), ("white", "Not balanced")]
        handles = [Line2D([], [], marker="o", mfc=ink, mec=INK, ls="", label=label) for ink, label in dots]
        sheet.legend([*handles, Patch(fc=BAND, label="The band")])
    if checked.is_whole:
        _keys(sheet, checked, scene, named=charted)
    sheet.top += 0.08
    if others:
        top, dots_left = sheet.top, _PAIR_WIDTH * 0.62
        if draw_table(sheet, rules_table(facts)) < dots_left - 0.1 and beside and len(others) == 1:
            bottom, sheet.top = sheet.top, top  # The first election fits beside the table.
            _dots(sheet, dot_rows(lineup)[:2], dots_left, 0.7)
            sheet.top = max(bottom, sheet.top)
    draw_scores(sheet, facts)
    if not others:
        groups = f"Groups: {some(checked.region.groups)}. " if checked.region.groups else ""
        sheet.paragraph(f"{groups}Rules: {rules}.", 7.5, color="#555555")
    return sheet.figure()


def _zones(sheet: Sheet, zoning: Zoning, scene: Scene | None, facts: Mapping[str, Any], beside: bool) -> None:
    """Draw the maps and the loads. The transfers go beside a single map of few zones, and otherwise last."""
    listed_beside = bool(scene and facts["transfers"] and len(scene.plans) == 1 and not zoning.has_many)
    if scene:
        top = sheet.top
        width = _WIDTH - 2 * _GAP if listed_beside else sheet.inner
        _all_maps(sheet, scene, beside, width, _TALLEST_OF_MANY if zoning.has_many else _TALLEST)
        if listed_beside:
            bottom, sheet.top = sheet.top, top
            zones.transfer_list(sheet, zoning, facts, _WIDTH, bottom - top, 1)
            sheet.top = max(bottom, sheet.top)
    if facts.get("alternatives"):
        sheet.paragraph("Plan 1 in detail", 10, weight="bold")
    if scene:
        zones.layer_panels(sheet, scene, zoning)
    if zoning.has_capacities:
        zones.loads(sheet, zoning)
    if facts["transfers"] and not listed_beside:
        sheet.top += 0.1
        zones.transfer_list(sheet, zoning, facts, 0, _LIST_HEIGHT, 2 if sheet.width == _WIDTH else 3)


def _all_maps(sheet: Sheet, scene: Scene, beside: bool, width: float, tallest: float) -> None:
    across = 1 if not beside else 2 if len(scene.plans) == 4 else min(len(scene.plans), 3)
    room = (width - 2 * _GAP * (across - 1)) / across
    for first in range(0, len(scene.plans), across):
        _maps(sheet, scene, scene.plans[first : first + across], room, tallest)
    _map_legend(sheet, scene)


def _maps(sheet: Sheet, scene: Scene, plans: list[DrawnPlan], room: float, tallest: float) -> None:
    """Draw a row of maps, each at most as wide as the `room`, and under each its insets."""
    whole = np.array([-_PAD, -_PAD, scene.canvas.width + _PAD, scene.canvas.height + _PAD])
    extent = whole[2:] - whole[:2]
    inches = min(room / extent[0], tallest / extent[1])
    lefts, (width, height) = [at * (room + 2 * _GAP) for at in range(len(plans))], extent * inches
    boxes, across, side = _insets(scene, 72 * inches, room)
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
    sheet.top += height + _GAP
    for first in range(0, len(boxes), across):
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
                sheet.axes(left + at * (side + _GAP), side, side, draw)
        sheet.top += side + _GAP


def _insets(scene: Scene, scale: float, room: float) -> tuple[Floats, int, float]:
    """Choose the insets. Return their boxes, which both plans share; how many go in a row; and their side."""
    circles = np.vstack([plan.circles for plan in scene.plans]) if scene.whole else np.zeros((0, 3))
    tried = []
    for across, most in _INSET_LAYOUTS:
        side = min(_WIDEST_INSET, (room - _GAP * (across - 1)) / across)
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
    panel.draw_labels(axes, scene, plan, box, scale, insets)
    for inset, name in zip([box] if letter else insets, letter or ascii_uppercase, strict=False):
        panel.mark_inset(axes, inset, name)


def _map_legend(sheet: Sheet, scene: Scene) -> None:
    if scene.whole:
        if handles := panel.district_legend(scene):
            sheet.legend(handles)
        if scene.has_aliases:
            sheet.paragraph(
                f"Districts are matched by their {'sites' if len(scene.sites.points) else 'people'}. "
                "Another plan's own names are in brackets.",
                8,
            )
        return
    groups, shares = list(map(shorten, scene.checked.region.groups)), scene.checked.problem.balance.shares
    handles = [Patch(fc="white", ec=INK, label="District"), Patch(fc=MUTED, label="Not covered")]
    if len(groups) > 2:
        handles += [
            Patch(fc=GROUPS[at % len(GROUPS)], label=f"Mostly {group}") for at, group in enumerate(groups)
        ]
    sheet.legend(handles)
    if len(groups) == 2:

        def bar(axes: Axes) -> None:
            axes.imshow(np.linspace(0, 1, 256)[None], LEAN, extent=(0, 1, 0, 1), aspect="auto")
            axes.vlines([float(shares[0]), float(1 - shares[1])], 0, 1, INK, linewidth=1)
            axes.set(yticks=[], frame_on=False)
            axes.xaxis.set_major_formatter(PercentFormatter(1))
            axes.tick_params(labelsize=7.5, length=2, pad=2)

        sheet.paragraph(f"A unit's share of {groups[0]} against {groups[1]}. The marks are the band.", 8)
        sheet.axes(0.08, 3.2, 0.11, bar)
        sheet.top += 0.32


def _dots(sheet: Sheet, rows: list[DotRow], left: float, height: float) -> None:
    for row in rows:
        sheet.top += 0.17
        sheet.axes(left, sheet.inner - left - 0.15, height, partial(draw_dots, row=row, span=span_of(rows)))
        sheet.top += height + 0.28


def _deviations(sheet: Sheet, checked: CheckedPlan) -> None:
    """Draw how far each district is from its ideal population, for a plan with neither shapes nor shares."""
    deviations, names = checked.findings.by_district["deviation"], tags(checked.plan.names)
    tolerance, every = float(checked.problem.the(WholePlan).tolerance or 0), 1 + len(names) // 30

    in_people = checked.findings.by_district.get("deviation_in_people")

    def draw(axes: Axes) -> None:
        if not in_people:
            axes.axhspan(-tolerance, tolerance, fc=BAND, zorder=0)
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.bar(range(len(names)), in_people or deviations, 0.6, color=INK)
        axes.axhline(0, color=INK, lw=0.5)
        axes.set_xticks(range(0, len(names), every), [fill(name, LETTERS_A_LINE) for name in names[::every]])
        title = "Each district's deviation from its ideal population" + ", in people" * bool(in_people)
        axes.set_title(title, size=8.5, loc="left", pad=3)
        axes.tick_params(labelsize=7)
        axes.spines[["top", "right"]].set_visible(False)

    sheet.top += 0.17
    sheet.axes(0.55, sheet.inner - 0.7, 1.8, draw)
    sheet.top += 2.25
    if not in_people:
        sheet.legend([Patch(fc=BAND, label="The tolerance")])


def _keys(sheet: Sheet, checked: CheckedPlan, scene: Scene | None, *, named: bool) -> None:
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
        columns = max(1, int(sheet.inner / (0.45 + 0.06 * max(map(len, names)))))
        rows, top = -(-len(names) // columns), sheet.top + 0.08
        for at, (tag, name) in enumerate(
            sorted(zip(short, names, strict=True), key=lambda pair: pair[0].zfill(4))
        ):
            sheet.top, left = top + 0.15 * (at % rows), at // rows * sheet.inner / columns
            sheet.text(tag, left + 0.2, 7.5, weight="bold", ha="right")
            sheet.text(name, left + 0.27, 7.5)
        sheet.top = top + 0.15 * rows
