"""Numbers as users give them and get them back, exactly. `name` is the keyword, for messages."""

import re
from decimal import ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from numbers import Integral
from typing import TypeAlias

from evenward.errors import InputError, keyword, shorten

Number: TypeAlias = str | int | float | Fraction | Decimal

# The exponent is kept short, since Fraction would write out all of 1e999999999.
_NUMBER = re.compile(r"[+-]?(\d+/\d+|(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?)")


def fraction(value: Number, name: str, example: str) -> Fraction:
    """Read a decimal or a ratio. A float means the decimal that it prints as.

    >>> fraction(0.45, "c", "3")
    Fraction(9, 20)
    """
    text = str(value).replace(" ", "")
    try:
        if _NUMBER.fullmatch(text):
            return Fraction(text)
    except (ValueError, ZeroDivisionError):
        pass
    raise InputError(
        f"{keyword(name)} is '{shorten(value)}', which is not a number. Write it like {example}."
    )


def share(value: Number, name: str) -> Fraction:
    """Read a share from 0 to 1, written as 45%, 0.45 or 9/20."""
    text = str(value).strip()
    number = fraction(text.removesuffix("%"), name, "45%, 0.45 or 9/20")
    if text.endswith("%"):
        number /= 100
    elif 1 <= number <= 100 and "/" not in text:
        raise InputError(
            f"{keyword(name)} is {text}, with no percent sign. Write {text}% or {float(number / 100):g}."
        )
    if not 0 <= number <= 1:
        raise InputError(f"{keyword(name)} is {text}, which is not a share. Give one from 0% to 100%.")
    return number


def multiple(value: Number, name: str, *, bare_below: int) -> Fraction:
    """Read a share that may be over 1, written as 105% or 21/20; or as 1.05, if under `bare_below`."""
    text = str(value).strip()
    number = not_negative(text.removesuffix("%"), name, "50% or 105%")
    if text.endswith("%"):
        return number / 100
    if number >= bare_below and "/" not in text:
        raise InputError(
            f"{keyword(name)} is {text}, with no percent sign. Write {text}% or {float(100 * number):g}%."
        )
    return number


def not_negative(value: Number, name: str, example: str) -> Fraction:
    if (number := fraction(value, name, example)) < 0:
        raise InputError(f"{keyword(name)} is {shorten(value)}, which is below 0. Write it like {example}.")
    return number


def whole(value: object, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{keyword(name)} is {shorten(value)}. Give a whole number of {least} or more.")
    return int(value)


def percent(value: Fraction | float) -> str:
    """Return a share as a percentage, to six digits at most.

    >>> percent(Fraction(9, 20)), percent(Fraction(1, 3))
    ('45%', '33.3333%')
    """
    return f"{float(value) * 100:.6g}%"


def four_digits(value: float, *, down: bool = False) -> str:
    """Return a measure to four digits, or to a whole number if it is longer.

    >>> four_digits(241.46), four_digits(4.0259, down=True), four_digits(12345.6)
    ('241.5', '4.025', '12,346')
    """
    exact = Decimal(repr(value))
    places = max(0, 3 - exact.adjusted()) if value else 0
    return f"{exact.quantize(Decimal(10) ** -places, ROUND_FLOOR if down else None, Context(prec=400)):,f}"


def unscaled(scaled: int, scale: int) -> int | float:
    """Divide a scaled count by its scale.

    A float is used only for a fraction, and only where it has room for one.
    """
    whole, rest = divmod(scaled, scale)
    return whole if not rest or whole >= 2**53 else scaled / scale


def exactly(scaled: int, scale: int) -> int | float | str:
    """Return a scaled count for JSON: a number where one prints it exactly, else text.

    >>> exactly(25, 10), exactly(10**17 + 1, 10**17)
    (2.5, '1.00000000000000001')
    """
    number, value = unscaled(scaled, scale), Fraction(scaled, scale)
    if Fraction(repr(number)) == value:
        return number
    places = len(str(scale)) - 1
    return f"{Decimal(f'{scaled}e-{places}'):f}" if scale == 10**places else ratio(value)


def decimal(value: Fraction) -> int | float | str:
    """Return a number for JSON: as a number where one prints it exactly, else as text.

    >>> decimal(Fraction(900)), decimal(Fraction(5, 2)), decimal(Fraction(1, 3))
    (900, 2.5, '1/3')
    """
    return exactly(value.numerator, value.denominator)


def ratio(value: Fraction) -> str:
    """Return a share as a ratio, for JSON.

    It is never a bare 1, which would be refused as a percentage without its sign.
    """
    return f"{value.numerator}/{value.denominator}"
