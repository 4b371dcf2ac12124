"""The keys of a job, and the types that a config may give each."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from types import UnionType
from typing import Any, Union, get_args, get_origin

from evenward.model.keywords import SolveKeywords
from evenward.model.options import options_of

_TEXT, _NAMES = frozenset({str}), frozenset({str, list})
#: The keywords of `read`.
INPUT_KEYS: dict[str, frozenset[type]] = {
    **dict.fromkeys(("units", "id", "total", "adjacency", "polygons", "polygons_id", "layer"), _TEXT),
    **dict.fromkeys(
        ("contiguity", "missing", "decimal", "join_id", "values", "people", "link", "unlink"), _TEXT
    ),
    **dict.fromkeys(("groups", "join", "adjacency_columns", "count_by"), _NAMES),
    **dict.fromkeys(("complete", "link_islands"), frozenset({bool})),
    "snap": frozenset({str, int, float}),
}
#: These name a file, or in Python may be an object in its place.
FILE_KEYS = frozenset(
    {"units", "adjacency", "polygons", "join", "people", "link", "unlink", "sites", "travel", "overlay"}
)
#: These may name several files.
SEVERAL_FILES = ("join", "overlay")
#: These name a plan, which is a file or a column.
PLAN_KEYS = frozenset(
    {"compare", *(name for name, option in options_of(SolveKeywords).items() if option.plan)}
)
#: Where the work is done is no part of a job, and a colleague's file should send none elsewhere.
UNSAVED = "scheduler"
#: Each of a pair says the same thing in another way, so one that is given overrules the other in a config.
RIVALS = (("min_share", "c"), ("adjacency", "complete"))


@cache
def job_keys() -> dict[str, frozenset[type]]:
    """Return every key, with its types. A sweep also takes lists where an option is `swept`."""
    hints = {
        name: get_args(hint)[0] for name, hint in SolveKeywords.__annotations__.items() if name != UNSAVED
    }
    return (
        INPUT_KEYS | {name: frozenset(_types_in(hint)) for name, hint in hints.items()} | {"compare": _TEXT}
    )


def _types_in(hint: Any) -> Iterator[type]:
    origin = get_origin(hint) or hint
    if origin in (Union, UnionType):
        for member in get_args(hint):
            yield from _types_in(member)
    elif origin in (str, int, float, bool):
        yield origin
    elif origin in (Sequence, Mapping):
        yield list if origin is Sequence else dict
