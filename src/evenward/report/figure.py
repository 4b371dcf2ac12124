"""The figure: the answer, then a map of each plan or, without shapes, the districts' shares or sizes."""

from functools import partial
from textwrap import fill

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from evenward.model.constraints.whole_plan import WholePlan
from evenward.report import answer
from evenward.report.checked_plan import CheckedPlan
from evenward.report.colours import INK
from evenward.report.maps.rows import GAP, draw_keys, draw_maps
from evenward.report.report import Report
from evenward.report.scorecard import measures_table, rules_table
from evenward.report.shares import BAND, DotRow, dot_rows, draw_dots, span_of
from evenward.report.sheet import Sheet, own_style
from evenward.report.sheet_tables import draw_scores, draw_table
from evenward.report.words import LETTERS_A_LINE, tags
from evenward.report.zones import figure as zones
from evenward.report.zones.sentences import trip_changes
from evenward.report.zones.zoning import Zoning

#: In inches: a figure of one map and of two side by side; the tallest map, and that of many zones.
_WIDTH, _PAIR_WIDTH, _TALLEST, _TALLEST_OF_MANY = 7.5, 11.0, 7.0, 12.0
#: Two maps that are this many times as wide as high go one over the other.
_STACKED_FROM = 2.2
#: In inches: the height of a list of transfers that has no map beside it.
_LIST_HEIGHT = 2.3


@own_style()
def plan_figure(report: Report) -> Figure:
    checked, others, scene, zoning = report.checked, report.lineup.others, report.scene, report.zoning
    beside = bool(scene and others and scene.canvas.width < _STACKED_FROM * scene.canvas.height)
    wide = zoning and ((scene and zoning.has_moves) or zoning.has_many)
    sheet = Sheet(_PAIR_WIDTH if beside or wide or report.alternatives else _WIDTH)
    if title := report.presentation.title:
        sheet.paragraph(title, 16, weight="bold")
    sheet.paragraph(
        answer.headline(report), 14 if checked.problem.districts and not title else 11, weight="bold"
    )
    trips = " ".join(trip_changes(zoning, report.facts)) if zoning else ""
    for paragraph in filter(None, [*answer.lead(report), trips]):
        sheet.paragraph(paragraph, 9.5)
    sheet.top += 0.1
    charted = bool(zoning and zoning.has_capacities)
    if zoning:
        _zones(sheet, report, zoning, beside=beside)
    elif scene:
        draw_maps(sheet, scene, sheet.inner, _TALLEST, beside=beside)
    if not scene and checked.problem.has_balance:
        draw_shares(sheet, report)
    elif not (scene or charted):
        if report.alternatives and not zoning:
            sheet.heading("Plan 1")
        draw_deviations(sheet, checked)
    if checked.is_whole:
        draw_keys(sheet, checked, scene, named=charted)
    top, dots_left, width = sheet.top + 0.12, _PAIR_WIDTH * 0.64, 0.0
    for table in (rules_table(report), measures_table(report)):
        if table.rows and (others or table.rows[0].kept):
            sheet.top += 0.12
            width = max(width, draw_table(sheet, table))
    if beside and len(others) == 1 and width < dots_left - 0.1:  # The first election fits beside the tables.
        bottom, sheet.top = sheet.top, top
        _dots(sheet, dot_rows(report)[:2], dots_left, 0.7)
        sheet.top = max(bottom, sheet.top)
    draw_scores(sheet, report)
    return sheet.figure()


def _zones(sheet: Sheet, report: Report, zoning: Zoning, *, beside: bool) -> None:
    """Draw the maps and the loads. The transfers go beside a single map of few zones, and otherwise last."""
    scene, facts = report.scene, report.facts
    listed_beside = bool(scene and facts["transfers"] and len(scene.plans) == 1 and not zoning.has_many)
    if scene:
        top = sheet.top
        width = _WIDTH - 2 * GAP if listed_beside else sheet.inner
        draw_maps(sheet, scene, width, _TALLEST_OF_MANY if zoning.has_many else _TALLEST, beside=beside)
        if listed_beside:
            bottom, sheet.top = sheet.top, top
            zones.transfer_list(sheet, zoning, facts, _WIDTH, bottom - top, 1)
            sheet.top = max(bottom, sheet.top)
    if report.alternatives:
        sheet.heading("Plan 1 in detail")
    if scene:
        zones.layer_panels(sheet, scene, zoning)
    if zoning.has_capacities:
        zones.loads(sheet, zoning)
    if facts["transfers"] and not listed_beside:
        sheet.top += 0.1
        zones.transfer_list(sheet, zoning, facts, 0, _LIST_HEIGHT, 2 if sheet.width == _WIDTH else 3)


def draw_shares(sheet: Sheet, report: Report) -> None:
    _dots(sheet, dot_rows(report), 0.15, 0.7 if report.lineup.others else 1.1)
    dots = [(INK, report.words.balanced.capitalize()), ("white", f"Not {report.words.balanced}")]
    handles = [Line2D([], [], marker="o", mfc=ink, mec=INK, ls="", label=label) for ink, label in dots]
    sheet.legend([*handles, Patch(fc=BAND, label="The band")])


def _dots(sheet: Sheet, rows: list[DotRow], left: float, height: float) -> None:
    for row in rows:
        sheet.need(height + 0.65)
        sheet.top += 0.17
        sheet.axes(left, sheet.inner - left - 0.15, height, partial(draw_dots, row=row, span=span_of(rows)))
        sheet.top += height + 0.28


def draw_deviations(sheet: Sheet, checked: CheckedPlan) -> None:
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

    sheet.need(2.6)
    sheet.top += 0.17
    sheet.axes(0.55, sheet.inner - 0.7, 1.8, draw)
    sheet.top += 2.25
    if not in_people:
        sheet.legend([Patch(fc=BAND, label="The tolerance")])
