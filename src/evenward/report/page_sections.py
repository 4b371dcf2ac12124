"""What a page has under its map, as HTML."""

from collections.abc import Iterable
from html import escape
from itertools import zip_longest

from evenward.errors import counted
from evenward.report import provenance
from evenward.report.districts import Audience, sorted_by_name
from evenward.report.listings import district_columns, transfer_columns
from evenward.report.page_tables import columns_table, plans_table
from evenward.report.report import Report
from evenward.report.scorecard import measures_table, rules_table, score_tables, split_places
from evenward.report.seats_votes import EXPLANATION, chart_svg, charts
from evenward.report.shares import dot_rows, dots_svg, span_of
from evenward.report.zones.page import loads_chart
from evenward.report.zones.sentences import trip_changes

#: With so many plans, their tables need the page's whole width.
_SEVERAL = 3
_MOST_FAULTS, _MOST_TRANSFERS = 50, 1000


def report_sections(report: Report) -> str:
    zoning, words, measures = report.zoning, report.words, measures_table(report)
    which, wide = " under plan 1" * bool(report.alternatives), len(report.plans) >= _SEVERAL
    loads = loads_chart(zoning) if zoning and zoning.has_capacities else ""
    return "\n".join(
        [
            _section("rules", "The rules", plans_table(rules_table(report)) + _faults(report), wide=wide),
            _section("measures", "Other measures", plans_table(measures) * bool(measures.rows), wide=wide),
            _section("shares", f"Each {words.district}’s share", _shares(report)),
            _transfers(report, which),
            _section("splits", f"Split places, with their {words.district}s", _splits(report)),
            _section("loads", f"How full each {words.site} is{which}", loads),
            _section("scores", "Scorecard", _scores(report)),
            _section("alternatives", "The other plans", _alternatives(report)),
            _section(
                "terms",
                provenance.TERMS,
                terms_list(provenance.sections(report)[provenance.TERMS]),
                wide=True,
            ),
        ]
    )


def terms_list(terms: Iterable[tuple[str, str]]) -> str:
    pairs = "".join(f"<dt>{escape(term)}</dt><dd>{escape(text)}</dd>" for term, text in terms)
    return f'<dl class="terms">{pairs}</dl>'


def _section(name: str, heading: str, content: str, *, wide: bool = False) -> str:
    look = ' class="several"' * wide
    return f'<section id="{name}"{look}><h2>{escape(heading)}</h2>{content}</section>' if content else ""


def _faults(report: Report) -> str:
    faults = report.faults
    rest = [f"And {len(faults) - _MOST_FAULTS:,} more."] * (len(faults) > _MOST_FAULTS)
    return "".join(f'<p class="note">{escape(fault)}</p>' for fault in [*faults[:_MOST_FAULTS], *rest])


def _shares(report: Report) -> str:
    if not (rows := dot_rows(report)):
        return ""
    words, plots = report.words, "".join(dots_svg(row, span_of(rows)) for row in rows)
    note = f"A dark dot is a {words.balanced} {words.district}: it lies in the band in every row of its plan."
    return f'<div id="dots">{plots}</div><p class="note">{note}</p>'


def _transfers(report: Report, which: str) -> str:
    columns = transfer_columns(report)
    if not (columns and report.checked.is_whole and 0 < len(columns[0].values) <= _MOST_TRANSFERS):
        return ""
    sentences = trip_changes(report.zoning, report.facts) if report.zoning else []
    trips = "".join(f"<p>{escape(sentence)}</p>" for sentence in sentences)
    heading = f"Who moves{which}, in {counted(len(columns[0].values), 'transfer')}"
    return _section("transfers", heading, f'{trips}<div tabindex="0">{columns_table(columns)}</div>')


def _splits(report: Report) -> str:
    lines = "".join(
        f"<p><strong>{escape(kind + f' ({title})' * (len(report.plans) > 1))}:</strong> "
        f"{escape('; '.join(places))}</p>"
        for title, one in report.plans
        for kind, places in split_places(one.facts, report.words).items()
    )
    return f"<div>{lines}</div>" * bool(lines)


def _scores(report: Report) -> str:
    curves = charts(report)
    cards = [
        f'<div class="card">{plans_table(table)}{chart_svg(chart) if chart and chart.curves else ""}</div>'
        for table, chart in zip_longest(score_tables(report), curves)
    ]
    cards.insert(len(curves), f'<p class="note">{EXPLANATION}</p>' * bool(curves))
    return "".join(cards)


def _alternatives(report: Report) -> str:
    return "".join(
        f"<details><summary>{escape(title)}</summary>"
        f"<div>{columns_table(sorted_by_name(district_columns(one, Audience.READERS)))}</div></details>"
        for title, one in report.proposals[1:]
    )
