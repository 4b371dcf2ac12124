"""The report to print: the answer, the maps and the tables, over as many pages as they need."""

import io

import numpy as np
from matplotlib.backends.backend_pdf import PdfPages

from evenward.errors import counted, printable, shorten
from evenward.model.plan import UNCOVERED, Plan
from evenward.report import answer, provenance
from evenward.report.colours import ALARM, GREY
from evenward.report.districts import BEFORE, MAIN, Audience, Column, sorted_by_name
from evenward.report.figure import draw_deviations, draw_shares
from evenward.report.fonts import wrapped
from evenward.report.listings import district_columns, split_columns, transfer_columns
from evenward.report.maps.atlas import DISTRICTS_A_PAGE, draw_atlas, has_atlas
from evenward.report.maps.rows import draw_keys, draw_maps
from evenward.report.report import Report
from evenward.report.scorecard import measures_table, rules_table, score_tables
from evenward.report.sheet import Sheet, own_style
from evenward.report.sheet_tables import draw_columns, draw_scores, draw_table
from evenward.report.words import natural_order, tags
from evenward.report.zones import figure as zones

#: In inches: US letter paper. What is within its margins fits A4 too.
_WIDTH, _HEIGHT, _MARGIN = 8.5, 11.0, 0.6
#: In inches: the room that a map leaves on its page for its legend.
_UNDER_A_MAP = 0.75
#: A longer table, or list of units or faults, is left to the workbook.
_MOST_ROWS, _MOST_UNITS, _MOST_FAULTS = 1000, 3000, 50


@own_style()
def printed_report(report: Report) -> bytes:
    sheet, words = Sheet(_WIDTH, _HEIGHT, _MARGIN), report.words
    title = report.presentation.title or f"A plan of {counted(report.facts['districts'], words.district)}"
    _answer(sheet, report, title)
    _maps(sheet, report)
    _rules(sheet, report)
    _charts(sheet, report)
    for name, one in report.proposals:
        _tables(sheet, one, f": {name.lower()}" * bool(report.alternatives))
    if report.scene and has_atlas(report.scene):
        draw_atlas(sheet, report.scene, report.earlier.moved if report.earlier and report.zoning else None)
    _method(sheet, report)
    for name, one in report.proposals:
        _units(sheet, one, f": {name.lower()}" * bool(report.alternatives))
    buffer = io.BytesIO()
    about = {"Title": title, "Creator": provenance.made_with(report), "CreationDate": None}
    with PdfPages(buffer, metadata=about) as document:
        for page in sheet.pages(footer=shorten(title)):
            document.savefig(page, dpi=250)
    return buffer.getvalue()


def _answer(sheet: Sheet, report: Report, title: str) -> None:
    sheet.paragraph(title, 18, weight="bold")
    sheet.paragraph(f"Made with {provenance.made_with(report)}", 8.5, color=GREY)
    sheet.top += 0.08
    first, *rest = answer.whole_answer(report) or [answer.headline(report)]
    sheet.paragraph(first, 12, weight="bold")
    sheet.paragraph(" ".join(rest), 10)
    faults = report.faults
    if not faults:
        sheet.paragraph(answer.validity(report), 10)
    else:
        sheet.paragraph(
            f"The plan is not valid: it has {counted(len(faults), 'fault')}.", 10, color=ALARM, weight="bold"
        )
    for fault in faults[:3]:
        sheet.paragraph(fault, 9, color=ALARM)
    sheet.top += 0.1


def _maps(sheet: Sheet, report: Report) -> None:
    checked, scene, zoning = report.checked, report.scene, report.zoning
    charted = bool(zoning and zoning.has_capacities)
    if scene:
        tallest = (
            sheet.room - _UNDER_A_MAP if sheet.room > _HEIGHT / 2 else _HEIGHT - 2 * _MARGIN - _UNDER_A_MAP
        )
        if len(scene.plans) > 1 and scene.canvas.width > 1.4 * scene.canvas.height:  # Two fit on a page.
            tallest = tallest / 2 - 0.25
        draw_maps(sheet, scene, sheet.inner, tallest, beside=False)
    if checked.is_whole:
        draw_keys(sheet, checked, scene, named=charted or len(checked.plan.names) > DISTRICTS_A_PAGE)


def _charts(sheet: Sheet, report: Report) -> None:
    checked, scene, zoning = report.checked, report.scene, report.zoning
    charted = bool(zoning and zoning.has_capacities)
    if report.alternatives and zoning:
        sheet.heading("Plan 1 in detail", followed_by=5)
    if scene and zoning:
        zones.layer_panels(sheet, scene, zoning)
    if zoning and charted:
        zones.loads(sheet, zoning)
    if checked.problem.has_balance:
        sheet.heading(f"Each {report.words.district}'s share", followed_by=1.8)
        draw_shares(sheet, report)
    elif not (scene or charted):
        draw_deviations(sheet, checked)
    if score_tables(report):
        sheet.heading("Scorecard", followed_by=2.1 if report.facts["elections"] else 1.1)
        draw_scores(sheet, report)


def _rules(sheet: Sheet, report: Report) -> None:
    for heading, table in (("The rules", rules_table(report)), ("Other measures", measures_table(report))):
        if table.rows:
            sheet.heading(heading, followed_by=0.2 * (2 + len(table.rows)))
            draw_table(sheet, table)
    if len(faults := report.faults) > 3:
        sheet.heading("The faults")
        for fault in faults[:_MOST_FAULTS]:
            sheet.paragraph(fault, 8.5)
        _note_the_rest(sheet, len(faults) - _MOST_FAULTS)


def _tables(sheet: Sheet, report: Report, of_which: str) -> None:
    words, names = report.words, report.checked.plan.names
    first, *columns = (
        column for column in district_columns(report, Audience.READERS) if column.key != "faults"
    )
    short = tags(names) if report.scene and report.scene.whole else []
    numbered = any(not shorten(name).endswith(tag) for name, tag in zip(names, short, strict=False))
    numbers = [
        Column("On the map", [*short, *[None] * (len(first.values) - len(short))], "{}".format)
    ] * numbered
    noun = f"{(words.site if report.zoning else words.district).capitalize()}s"
    main = [column for column in columns if column.topic == MAIN or column.key.startswith("mean_travel")]
    before = [column for column in columns if column.topic == BEFORE and not report.zoning]
    rest = [column for column in columns if column not in main + before]
    for heading, chosen in ((noun, numbers + main), (f"{noun} before", before), (f"{noun} in detail", rest)):
        if chosen:
            _listed(sheet, heading + of_which, sorted_by_name([first, *chosen]))
    _listed(sheet, f"Who moves{of_which}", transfer_columns(report))
    _listed(sheet, f"Split places{of_which}", split_columns(report))


def _listed(sheet: Sheet, heading: str, columns: list[Column]) -> None:
    if columns and (rows := len(columns[0].values)):
        sheet.heading(heading, followed_by=0.6 + 0.18 * (rows if rows <= 15 else 4))
        draw_columns(sheet, [column._replace(values=column.values[:_MOST_ROWS]) for column in columns])
        _note_the_rest(sheet, rows - _MOST_ROWS)


def _note_the_rest(sheet: Sheet, rest: int) -> None:
    if rest > 0:
        sheet.paragraph(
            f"There are {rest:,} more. A workbook, written as .xlsx, lists them all.", 8.5, color=GREY
        )


def _method(sheet: Sheet, report: Report) -> None:
    for heading, lines in provenance.sections(report).items():
        sheet.heading(heading)
        for term, text in lines:
            _entry(sheet, term, text, 8)


def _entry(sheet: Sheet, term: str, text: str, size: float, left: float = 1.9) -> None:
    """Write a term in bold, and beside it a text that may run over several lines and pages."""
    lines, step = wrapped(term, 72 * (left - 0.1), size, bold=True), 1.3 * size / 72
    sheet.need((len(lines) + 1) * step)
    top = sheet.top
    for at, line in enumerate(lines):
        sheet.top = top + at * step + size / 72
        sheet.text(line, 0, size, va="baseline", weight="bold")
    sheet.top = top
    sheet.paragraph(text, size, left)
    sheet.top += max(0, len(lines) - len(wrapped(text, 72 * (sheet.inner - left), size))) * step


def _units(sheet: Sheet, report: Report, of_which: str) -> None:
    """List each district's units, as an act that adopts a plan does; or of very many, those it gains."""
    plan, ids, noun = report.checked.plan, report.checked.region.ids, report.words.district
    heading = f"The units of each {noun}"
    if len(ids) > _MOST_UNITS and report.earlier:
        plan = Plan(np.where(report.earlier.moved, plan.labels, UNCOVERED), plan.names)
        heading = f"The units that each {noun} gains"
    listed, members = int((plan.labels != UNCOVERED).sum()), plan.districts()
    sheet.heading(heading + of_which, followed_by=1 if listed > _MOST_UNITS else min(3, 0.5 + listed / 100))
    for district in natural_order(plan.names) if listed <= _MOST_UNITS else ():
        if units := [printable(str(ids[unit])) for unit in members[district]]:
            _entry(
                sheet,
                shorten(plan.names[district]),
                ", ".join(units[at] for at in natural_order(units)),
                6.5,
                1.0,
            )
    if len(ids) > _MOST_UNITS:
        sheet.paragraph(
            f"The whole list of {len(ids):,} units is in the workbook, which is written as .xlsx.",
            8.5,
            color=GREY,
        )
