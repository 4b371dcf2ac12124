"""Numbers and names as readers see them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from math import ceil, floor, log10
from textwrap import wrap

from evenward.errors import shorten

#: A name of so few letters fits any district, and so few districts have room for longer ones.
_SHORT_NAME, _FEW_DISTRICTS = 3, 12
#: A label has two lines of so many letters at most.
LETTERS_A_LINE = 12


def amount(value: int | float) -> str:
    """Return a count with commas, and with no more decimals than are worth reading.

    >>> amount(1234567), amount(269349.8), amount(0.000123)
    ('1,234,567', '269,349.8', '0.000123')
    """
    if isinstance(value, int):
        return f"{value:,}"
    return f"{value:,.2f}".rstrip("0").rstrip(".") if value >= 100 else f"{value:.6g}"


def gap_text(gap: float) -> str:
    """Return a gap to two digits, rounded up so that it never claims too much.

    >>> gap_text(0.000871), gap_text(0.25), gap_text(0)
    ('0.088%', '25%', '0%')
    """
    if gap <= 0:
        return "0%"
    step = 10.0 ** (floor(log10(100 * gap)) - 1)
    return f"{ceil(100 * gap / step - 1e-9) * step:.3g}%"


def part_of(value: int | float, total: int | float) -> str:
    share = value / total if total else 0
    return f"{min(share, 0.999) if value < total else share:.1%}"


def result_text(shares: Sequence[float], margin: float | None = None) -> str:
    """Return shares as a result. One that rounding would put on the edge of the band has more decimals.

    >>> result_text([0.548, 0.452]), result_text([0.5503, 0.4497], margin=-0.0003)
    ('54.8% to 45.2%', '55.03% to 44.97%')
    """
    decimals = min(max(1, ceil(-log10(200 * abs(margin)) + 1e-9)), 6) if margin else 1
    return " to ".join(f"{share:.{decimals}%}" for share in shares)


def tags(names: Sequence[object]) -> list[str]:
    """Return what stands for each district in a picture: its name if there is room, and else a number.

    The numbers follow the names' `natural_order`.

    >>> tags([f"School {number}" for number in range(20, 0, -1)])[:2], tags(["Oak Hill", "Elm"])
    (['20', '19'], ['Oak Hill', 'Elm'])
    """
    texts = list(map(shorten, names))
    fitting = all(len(wrap(text, LETTERS_A_LINE)) <= 2 for text in texts)
    if (len(texts) <= _FEW_DISTRICTS and fitting) or all(len(text) <= _SHORT_NAME for text in texts):
        return texts
    endings = [found[0] for text in texts if (found := re.search(r"(?<!\d)\d{1,3}[A-Z]?$", text))]
    numbers = {district: str(number) for number, district in enumerate(natural_order(names), 1)}
    return endings if len(set(endings)) == len(texts) else [numbers[at] for at in range(len(texts))]


def natural_order(names: Sequence[object]) -> list[int]:
    """Return the places of the names, in the order in which people would list them.

    >>> natural_order(["Ward 10", "ward 9", "2B", "Élan", "10", "02A"])
    [5, 2, 4, 3, 1, 0]
    """

    def key(at: int) -> list[tuple[int, str]]:
        letters = unicodedata.normalize("NFKD", str(names[at]).casefold())
        parts = re.split(
            r"([0-9]+)", "".join(letter for letter in letters if not unicodedata.combining(letter))
        )
        return [
            (len(part.lstrip("0")), part.lstrip("0")) if at % 2 else (0, part)
            for at, part in enumerate(parts)
        ]

    return sorted(range(len(names)), key=key)


def brief_names(names: Sequence[object]) -> list[str]:
    """Return the names without any last words that most of them share, if they then still differ.

    >>> brief_names(["Oak Hill Elementary School", "Elm Elementary School", "Ash Academy"])
    ['Oak Hill', 'Elm', 'Ash Academy']
    """
    texts = list(map(shorten, names))
    while endings := Counter(text.rpartition(" ")[2] for text in texts if " " in text).most_common(1):
        [(ending, times)] = endings
        briefer = [text.removesuffix(f" {ending}") for text in texts]
        if 2 * times <= len(texts) or len(set(briefer)) < len(texts):
            break
        texts = briefer
    return texts
