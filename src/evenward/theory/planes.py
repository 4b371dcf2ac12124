"""Finite projective planes."""

from itertools import product
from math import isqrt
from typing import TypeAlias

from evenward.errors import InputError

#: An element of a finite field, as a polynomial's coefficients from the constant up.
Element: TypeAlias = tuple[int, ...]


def lines(order: int) -> list[list[int]]:
    """Return the lines of the plane of a prime-power order q, whose points are 0 to q² + q.

    >>> lines(2)
    [[0, 2, 4], [1, 3, 4], [0, 3, 5], [1, 2, 5], [0, 1, 6], [2, 3, 6], [4, 5, 6]]
    """
    prime, degree = _prime_power(order)
    elements = [(0,) * degree, *_powers(prime, degree)]
    number = {element: index for index, element in enumerate(elements)}
    plus = [
        [number[tuple((a + b) % prime for a, b in zip(one, two, strict=True))] for two in elements]
        for one in elements
    ]

    def times(one: int, two: int) -> int:
        return (one + two - 2) % (order - 1) + 1 if one and two else 0

    # The affine plane, where parallel lines are made to meet at one more point for their slope.
    field, horizon = range(order), order * order
    sloped = [
        [*(x * order + plus[times(slope, x)][height] for x in field), horizon + slope]
        for slope, height in product(field, field)
    ]
    upright = [[*(x * order + y for y in field), horizon + order] for x in field]
    return [*sloped, *upright, list(range(horizon, horizon + order + 1))]


def _prime_power(order: int) -> tuple[int, int]:
    prime = next((factor for factor in range(2, isqrt(order) + 1) if order % factor == 0), order)
    degree = 1
    while prime**degree < order:
        degree += 1
    if prime**degree != order:
        raise InputError(
            f"No projective plane of order {order} is known. Give a prime power, such as 2, 3, 4, 5 or 7."
        )
    return prime, degree


def _powers(prime: int, degree: int) -> list[Element]:
    """Return the field's non-zero elements as 1, t, t², ..., found by trying each value for t^degree."""
    one = (1,) + (0,) * (degree - 1)
    for overflow in product(range(1, prime), *[range(prime)] * (degree - 1)):
        powers: list[Element] = []
        power = one
        while not powers or power != one:
            powers.append(power)
            shifted = zip((0, *power[:-1]), overflow, strict=True)
            power = tuple((low + power[-1] * carry) % prime for low, carry in shifted)
        if len(powers) == prime**degree - 1:
            return powers
    raise AssertionError("every finite field has a generator")
