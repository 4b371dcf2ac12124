"""Normalize cells and names, so that they compare as people mean them."""

import re
import unicodedata
from collections.abc import Iterable

#: How programs write a missing value.
MISSING_WORDS = {"", "na", "n/a", "#n/a", "<na>", "nan", "null", "<null>", "none", "-", "–", "—", ".", "(x)"}
#: Codes for no district or no place. The Census writes Z's for water, and 9's, perhaps after a state's code.
_NONE_CODES = re.compile(r"zz+|-1|-99+|(\d\d)?9{5,}(\.0)?|unassigned")
TOTAL = re.compile(
    r"\b(grand|state|county|city|sub)?(totals?|totale|summe|gesamt)\b"
    r"|^(sum( of\b.*|:)?|all|(state|county|city)wide)$",
    re.IGNORECASE | re.MULTILINE,
)


def plain(name: object) -> str:
    """Return a name without what people can't see or don't mind: stray spaces, letter case, Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).replace("\u200b", "").split()).casefold()


def as_names(cells: Iterable[object]) -> list[str]:
    """Return a row of cells as the names of columns."""
    return ["" if blank(cell) else str(cell).strip() for cell in cells]


def blank(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    try:
        return cell is None or bool(cell != cell)
    except TypeError:  # pandas' NA is neither equal nor unequal to itself.
        return True
    except ValueError:  # An array
        return False


def missing(cell: object) -> bool:
    return blank(cell) or plain(cell) in MISSING_WORDS


def names_nothing(name: str) -> bool:
    """Return whether a district's or a place's name means that there is none. Nan and Na are towns."""
    return (missing(name) and name not in ("Nan", "Na")) or _NONE_CODES.fullmatch(plain(name)) is not None


def says_total(cell: object) -> bool:
    return TOTAL.search(plain(cell)) is not None
