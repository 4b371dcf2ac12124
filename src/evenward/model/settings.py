"""Numbers as users give them in flags and keywords, read exactly."""

import re
from decimal import Decimal
from fractions import Fraction
from numbers import Integral
from typing import TypeAlias

from evenward.errors import InputError, shorten

Number: TypeAlias = str | int | float | Fraction | Decimal

#: The keywords that a sweep takes lists for.
SWEPT = (
    "min_share",
    "c",
    "radius",
    "max_units",
    "min_population",
    "max_population",
    "districts",
    "tolerance",
    "max_cut_edges",
    "max_splits",
    "seed",
)

# The exponent is kept short, since Fraction would write out all of 1e999999999.
_NUMBER = re.compile(r"[+-]?(\d+/\d+|(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?)")


def fraction(value: Number, flag: str, example: str) -> Fraction:
    """Read a decimal or a ratio. A float means the decimal that it prints as.

    >>> fraction(0.45, "-c", "3")
    Fraction(9, 20)
    """
    text = str(value).replace(" ", "")
    try:
        if _NUMBER.fullmatch(text):
            return Fraction(text)
    except (ValueError, ZeroDivisionError):
        pass
    raise InputError(f"{flag} '{shorten(value)}' is not a number. Write it like {example}.")


def share(value: Number, flag: str) -> Fraction:
    """Read a share from 0 to 1, written as 45%, 0.45 or 9/20."""
    text = str(value).strip()
    number = fraction(text.removesuffix("%"), flag, "45%, 0.45 or 9/20")
    if text.endswith("%"):
        number /= 100
    elif 1 <= number <= 100 and "/" not in text:
        raise InputError(f"{flag} {text} has no percent sign. Write {text}% or {float(number / 100):g}.")
    if not 0 <= number <= 1:
        raise InputError(f"{flag} {text} is not a share. Give one from 0% to 100%.")
    return number


def whole(value: object, flag: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{flag} is {shorten(value)}. Give a whole number of {least} or more.")
    return int(value)


def percent(value: Fraction | float) -> str:
    """
    >>> percent(Fraction(9, 20)), percent(Fraction(1, 3))
    ('45%', '33.3333%')
    """
    return f"{float(value) * 100:.6g}%"
