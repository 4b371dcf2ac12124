"""The form: a field for each option of `solve` and of `read`.

The fields come from the model's options, so a new rule appears unasked. This file only gives the known ones
plainer words and a place.
"""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import Any

from evenward.errors import KEYWORD, DoubtError, shorten
from evenward.io.jobs.keys import FILE_KEYS, INPUT_KEYS, UNSAVED
from evenward.model.keywords import SolveKeywords
from evenward.model.objectives import OBJECTIVES
from evenward.model.options import Option, options_of

#: The kinds of a field's parts: any text, a column of counts, any column, a file, and a file or a column.
TEXT, COUNTS, COLUMN, FILE, PLAN = "text", "counts", "column", "file", "plan"
SWITCH, CHOICE = "switch", "choice"
_READING = "How the files are read"
_LONGEST_TEXT, _MOST_ROWS = 1000, 100


@dataclass(frozen=True)
class Field:
    """One option. It has a control for each of its `parts`, and if it is `repeated`, many rows of those.

    An empty control shows its part's prompt if it has one, and otherwise the `example`.
    """

    name: str
    title: str
    section: str = "Other rules"
    hint: str = ""
    example: str = ""
    parts: tuple[str, ...] = (TEXT,)
    prompts: tuple[str, ...] = ()
    repeated: bool = False
    choices: tuple[str, ...] = ()
    integer: bool = False


#: By section, each known option's title, and what its empty field shows.
_WORDS = {
    "Districts and people": {
        "districts": ("Number of districts", ""),
        "population": ("Population", ""),
        "tolerance": ("Largest deviation from equal", "Usually 5%"),
        "max_spread": ("Largest spread, in people", "As in 1"),
        "min_population": ("Least population", ""),
        "max_population": ("Greatest population", ""),
        "also_population": ("Forecasts that must fit too", ""),
    },
    "Schools and trips": {
        "sites": ("Schools or sites", ""),
        "max_load": ("At most this full", "As in 100%"),
        "min_load": ("At least this full", "As in 70%"),
        "travel": ("Travel times", "Straight lines"),
        "max_travel": ("Longest trip", ""),
        "max_mean_travel": ("Longest mean trip", ""),
        "max_travel_increase": ("No trip grows by more than", "As in 50%"),
        "site_column": ("The sites’ column of names", ""),
        "travel_column": ("The travel table’s column", ""),
    },
    "Change from today": {
        "start": ("Today’s plan", ""),
        "max_moved": ("Move at most this share", "As in 10%"),
        "min_transfer": ("Smallest transfer", "As in 30"),
        "keep_islands": ("Today’s detached areas may stay", ""),
        "lock": ("Today’s districts to keep", "As in 1,4"),
        "rules_from": ("No worse than this plan", ""),
        "plan_column": ("The plan’s column of districts", ""),
    },
    "Groups and elections": {
        "groups": ("Groups or parties", ""),
        "total": ("The rest of this total is a group", ""),
        "min_share": ("Each group has at least", "As in 45%"),
        "c": ("Or each has at least 1 in every", "As in 3"),
        "also_balance": ("Balanced in these columns too", ""),
        "protect": ("Districts in which a group must have a share", ""),
        "election": ("Elections to score", ""),
        "min_seats": ("First party’s fewest seats", ""),
        "max_seats": ("First party’s most seats", ""),
        "max_efficiency_gap": ("Largest efficiency gap", "As in 7%"),
        "max_mean_median": ("Largest mean-median difference", "As in 2%"),
    },
    "Counties and shapes": {
        "keep_together": ("Counties or towns to keep whole", "A column"),
        "max_splits": ("Split at most this many", ""),
        "max_extra_pieces": ("At most this many extra pieces", ""),
        "within": ("Nested inside", ""),
        "max_cut_edges": ("At most this many cut edges", ""),
        "min_polsby_popper": ("Least Polsby-Popper score", "As in 0.2"),
        "shape": ("Shape", ""),
        "radius": ("At most this many units from the centre", ""),
        "max_units": ("At most this many units in a district", ""),
    },
    "The search": {
        "objective": ("Goals, in order", ""),
        "time_limit": ("Seconds to search", "60"),
        "plans": ("Number of plans", "1"),
        "min_difference": ("Plans differ by at least", "10%"),
        "gap": ("Stop this close to the best", "0.1%"),
        "steps": ("Steps, for the same plan every time", ""),
        "seed": ("Random seed", "0"),
        "method": ("Method", "auto"),
        "epsilon": ("Precision of an approximation", "0.1"),
        "workers": ("Cores to use", "All"),
    },
    "The report": {
        "title": ("Title", ""),
        "label": ("Names for readers", "As in travel=minutes"),
        "hide_units": ("Hide each unit’s counts", ""),
    },
}
_COUNTS_IN_ROWS: dict[str, Any] = {"parts": (COUNTS,), "repeated": True}
#: The options whose controls can't be told from their definitions.
_CONTROLS: dict[str, dict[str, Any]] = {
    "groups": _COUNTS_IN_ROWS | {"hint": "two or more columns of counts"},
    "also_population": _COUNTS_IN_ROWS,
    "total": {"parts": (COUNTS,)},
    "population": {"parts": (COUNTS,)},
    "election": {"parts": (COUNTS, COUNTS), "prompts": ("First party", "Second party")},
    "also_balance": {"parts": (COUNTS, COUNTS)},
    "protect": {
        "parts": (TEXT, COUNTS, COUNTS, TEXT),
        "prompts": ("How many", "The group", "Out of", "Least share"),
    },
    "keep_together": {"repeated": True},
    "objective": {"parts": (CHOICE,), "repeated": True, "choices": tuple(OBJECTIVES)},
    **{name: {"parts": (TEXT,)} for name in ("site_column", "travel_column", "plan_column")},
}
_OF_READING = [
    Field("id", "Column of ids", parts=(COLUMN,)),
    Field("layer", "Layer or sheet"),
    Field("missing", "A blank count is", parts=(CHOICE,), choices=("error", "zero")),
    Field("decimal", "Decimal mark", parts=(CHOICE,), choices=("point", "comma")),
    Field(
        "contiguity",
        "Neighbours share a line (rook) or a point (queen)",
        parts=(CHOICE,),
        choices=("rook", "queen"),
    ),
    Field("snap", "Close gaps this wide"),
    Field("link_islands", "Join each island to its nearest unit", parts=(SWITCH,)),
    Field("complete", "Every unit neighbours every other", parts=(SWITCH,)),
    Field("count_by", "Count the addresses by", repeated=True),
    Field("polygons_id", "The shapes’ column of ids"),
    Field("join_id", "The joined table’s column of ids"),
    Field("adjacency_columns", "The neighbours’ two columns"),
    Field("values", "Column of counts, in a long table"),
]


def _field_for(name: str, option: Option) -> Field:
    by_metavar = {"COL": COLUMN, "FILE": FILE, "PLAN": PLAN}
    kinds = tuple(by_metavar.get(word, TEXT) for word in option.metavar.split())
    return Field(
        name,
        name.replace("_", " ").capitalize(),
        hint=KEYWORD.sub(lambda found: found[1].replace("_", " "), option.help),
        parts=(SWITCH,) if option.switch else (CHOICE,) if option.choices else kinds,
        repeated=bool(option.words),
        choices=option.choices,
        integer=option.integer,
    )


@cache
def form_fields() -> dict[str, Field]:
    """Return the fields in the form's order. Overlays are chosen among the files, and a cluster never."""
    fields = {one.name: replace(one, section=_READING) for one in _OF_READING}
    fields |= {
        name: Field(name, name, _READING) for name in INPUT_KEYS if name not in FILE_KEYS | fields.keys()
    }
    options = options_of(SolveKeywords)
    fields |= {name: _field_for(name, options[name]) for name in options if name not in (UNSAVED, "overlay")}
    known = {
        name: replace(fields[name], title=title, section=section, example=example, **_CONTROLS.get(name, {}))
        for section, words in _WORDS.items()
        for name, (title, example) in words.items()
    }
    return known | {name: one for name, one in fields.items() if name not in known}


def form_json() -> list[dict[str, Any]]:
    return [asdict(one) | {"onDataScreen": one.section == _READING} for one in form_fields().values()]


def checked_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options as keywords. Each must be a field's, and have that field's form."""
    fields, keywords = form_fields(), {}
    for name, value in options.items():
        if name not in fields or not (value == "" or _fits(fields[name], value)):
            raise DoubtError(
                f"'{shorten(name)}' can't be set to {shorten(value)} here. Remove it, or use the form.",
                {"Remove it": {name: None}},
            )
        is_whole = fields[name].integer and re.fullmatch(r"[0-9]{1,18}|[0-9]{1,3}(,[0-9]{3}){1,5}", value)
        keywords[name] = int(value.replace(",", "")) if is_whole else value
    return keywords


def _fits(field: Field, value: Any) -> bool:
    def is_text(part: Any) -> bool:
        return isinstance(part, str) and len(part) <= _LONGEST_TEXT

    def is_a_row(row: Any) -> bool:
        if len(field.parts) == 1:
            return isinstance(row, bool) if field.parts == (SWITCH,) else is_text(row)
        return isinstance(row, list) and len(field.parts) <= len(row) <= _MOST_ROWS and all(map(is_text, row))

    if field.repeated:
        return isinstance(value, list) and len(value) <= _MOST_ROWS and all(map(is_a_row, value))
    return is_a_row(value)
