"""Numbers as the summary and the progress line print them."""

from math import ceil, floor, log10


def amount(value: int | float) -> str:
    """
    >>> amount(1234567), amount(269349.8), amount(0.000123)
    ('1,234,567', '269,349.8', '0.000123')
    """
    if isinstance(value, int):
        return f"{value:,}"
    return f"{value:,.2f}".rstrip("0").rstrip(".") if value >= 100 else f"{value:.6g}"


def gap_text(gap: float) -> str:
    """A gap to two digits, rounded up so that it never claims too much.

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
