"""Cells and names, as people mean them."""

import unicodedata


def plain(name: object) -> str:
    """A name without what people can't see or don't mind: stray spaces, letter case, Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).replace("\u200b", "").split()).casefold()


def blank(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    try:
        return cell is None or bool(cell != cell)
    except TypeError:  # pandas' NA is neither equal nor unequal to itself.
        return True
    except ValueError:  # An array
        return False
