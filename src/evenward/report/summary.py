"""The text that `solve` and `check` print."""

from collections.abc import Sequence
from textwrap import fill

from evenward.errors import counted, shorten
from evenward.report import answer
from evenward.report.districts import Audience, Column, sorted_by_name, usual_columns
from evenward.report.listings import transfer_columns
from evenward.report.report import Report
from evenward.report.scorecard import Table, all_tables, split_places
from evenward.report.zones.sentences import capacity_note
from evenward.report.zones.tables import printed_columns

_MOST_FAULTS, _MOST_DISTRICTS, _MOST_TRANSFERS, _MOST_PLACES = 20, 200, 20, 30
#: In letters: the room for a heading, and for a whole line.
_HEADING, _LINE = 13, 110


def summary(report: Report) -> str:
    note, is_solved = capacity_note(report.zoning) if report.zoning else "", "status" in report.facts
    details = answer.details(report) + [("Note", note)] * bool(note and is_solved)
    return "\n".join(
        [
            *([] if is_solved else _validity_lines(report.facts["faults"], note)),
            *answer.whole_answer(report),
            "",
            *(line for table in all_tables(report) for line in (*_lines_of(table), "")),
            *(_headed(heading, text) for heading, text in details),
            *_split_lines(report),
            *_district_lines(report),
        ]
    )


def _validity_lines(faults: list[str], note: str) -> list[str]:
    validity = f"Not valid: {counted(len(faults), 'fault')}." if faults else "Valid."
    lines = [validity + f" Note: {note}." * bool(note), *(f"  {fault}" for fault in faults[:_MOST_FAULTS])]
    if len(faults) > _MOST_FAULTS:
        lines.append(f"  ... and {len(faults) - _MOST_FAULTS:,} more; --json lists them all.")
    return lines


def _headed(heading: str, text: str) -> str:
    line = f"{heading:{_HEADING - 1}} {text}"
    return fill(line, _LINE, subsequent_indent=" " * _HEADING, break_on_hyphens=False)


def _split_lines(report: Report) -> list[str]:
    lines = []
    for kind, places in split_places(report.facts, report.words).items():
        rest = len(places) - _MOST_PLACES
        listed = "; ".join(place.replace(" ", "\0") for place in places[:_MOST_PLACES])
        listed += f"; and {rest:,} more, which --json lists" * (rest > 0)
        lines.append(
            _headed("Split", f"{kind}, with their {report.words.district}s: {listed}").replace("\0", " ")
        )
    return lines


def _district_lines(report: Report) -> list[str]:
    """Return a table of the districts, if there are few enough to read; and for zones, of the transfers."""
    facts, zoning = report.facts, report.zoning
    if not (rows := facts.get("by_district")):
        return []
    if len(rows) > _MOST_DISTRICTS:
        lines = ["--json or --district-table FILE gives each district's counts and shares."]
    elif zoning:
        lines = [line.rstrip() for line in aligned(sorted_by_name(printed_columns(zoning)), names=1)]
    else:
        lines = aligned(
            sorted_by_name(usual_columns(report.checked, facts["changes"], Audience.READERS)[:-1])
        )
    if zoning and facts["transfers"]:
        lines += ["", *aligned(transfer_columns(report), names=2)[: 1 + _MOST_TRANSFERS]]
        if (rest := len(facts["transfers"]) - _MOST_TRANSFERS) > 0:
            lines.append(f"... and {rest:,} more; --json or an .html page lists them all.")
    return ["", *["Plan 1"] * bool(report.alternatives), *lines]


def aligned(columns: Sequence[Column], names: int = 0) -> list[str]:
    """Return a table's lines. So many columns of `names` come first, and are set to the left."""
    padded = []
    for at, column in enumerate(columns):
        texts = [shorten(column.title), *column.texts]
        width = max(map(len, texts))
        padded.append([text.ljust(width) if at < names else text.rjust(width) for text in texts])
    return ["  ".join(line) for line in zip(*padded, strict=True)]


def _lines_of(table: Table) -> list[str]:
    def padded(texts: list[str]) -> list[str]:
        return [text.ljust(max(map(len, texts))) for text in texts]

    def column(at: int) -> list[str]:
        """Return a plan's lines. A rule's value follows the word for whether it is kept."""
        marks = [("kept    " if row.kept[at] else "BROKEN  ") if row.kept else "" for row in table.rows]
        return [
            table.plans[at],
            *(mark + row.values[at] for mark, row in zip(marks, table.rows, strict=True)),
        ]

    titles = [table.title, *(row.title for row in table.rows)]
    notes = [table.noted * table.has_notes, *(row.note for row in table.rows)]
    columns = map(padded, [titles, *map(column, range(len(table.plans))), notes])
    return ["  ".join(line).rstrip() for line in zip(*columns, strict=True)]
