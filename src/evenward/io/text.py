"""Normalize cells and names, so that they compare as people mean them."""

import unicodedata
from collections.abc import Iterable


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
