"""The format number that every JSON file of ours carries."""

from typing import Any

from evenward.errors import InputError, shorten

FORMAT = 1
#: Where a layer's shapes would give other neighbours than its region had, this column lists them.
NEIGHBOURS_COLUMN = "evenward_neighbours"


def check_format(document: Any, source: str, kind: str, key: str) -> None:
    """Raise InputError unless the document is a `kind` in the format that this release reads.

    A `kind` has `key`. A document that a later release wrote is refused.
    """
    if not isinstance(document, dict) or "format" not in document or key not in document:
        raise InputError(
            f"{source} is not a {kind}: it needs the keys 'format' and '{key}'. Give one that solve wrote."
        )
    number = document["format"]
    if str(number) not in (f"{FORMAT}", f"{FORMAT}.0"):
        remedy = "Upgrade evenward" if type(number) is int and number > FORMAT else "Write the file again"
        raise InputError(
            f"{source} has format {shorten(number)}; this evenward reads format {FORMAT}. {remedy}."
        )
