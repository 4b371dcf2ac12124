"""How a fractional solution is rounded, and how much its districts overlap, which says how well."""

import math
from collections.abc import Callable, Hashable, Mapping
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise
from numbers import Rational, Real
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from evenward.errors import InputError, shorten
from evenward.model.arrays import exact, offsets, owners
from evenward.model.numbers import whole
from evenward.model.rounding import best_draw, taus

District: TypeAlias = frozenset[Any]
Solution: TypeAlias = Mapping[District, float | Fraction]

#: Overlapping pairs are listed about this many at a time, to bound memory.
_BLOCK = 2_000_000
#: With this ε, the sweep over τ is already tens of thousands of draws.
_LEAST_EPSILON = 0.0001


def rounding_gap(x: Solution) -> float | Fraction:
    """Return Σ x(A) x(B) over overlapping districts, divided by Σ x(S) (section 4.4).

    `x` maps each district, a frozenset of units, to its fraction. Every unordered pair of distinct
    districts counts once. The result is an exact Fraction unless `x` holds a float, and 0 if `x` is
    empty. Time grows with the number of (pair, shared unit) triples; memory does not.

    >>> rounding_gap({frozenset(pair): Fraction(1, 2) for pair in ("ab", "bc", "ca")})
    Fraction(1, 2)
    """
    districts = _support(x)
    return _largest_gap(x, districts, [len(districts)] if districts else [])


def smallest_tau(
    x: Solution, weight: Mapping[Any, float | Fraction] | Callable[[District], float | Fraction]
) -> float | Fraction:
    """Return the least τ that meets the rounding condition at every weight threshold (section 4.3).

    That is twice the largest rounding gap of the districts that weigh δ or more, over all δ > 0.
    Rounding with this τ, or with 1 if that is larger, covers at least 1/(2τ) of the solution's value
    in expectation. `weight` maps each unit to its weight, or is a function that weighs a district.
    It is as exact and as costly as `rounding_gap`.

    >>> x = {frozenset(pair): Fraction(1, 2) for pair in ("ab", "bc", "ca", "de")}
    >>> 2 * rounding_gap(x), smallest_tau(x, {"a": 5, "b": 5, "c": 5, "d": 1, "e": 1})
    (Fraction(3, 4), Fraction(1, 1))
    """
    weigh = _weigher(weight)
    weights = {district: weigh(district) for district in _support(x)}
    districts = sorted(filter(weights.__getitem__, weights), key=weights.__getitem__, reverse=True)
    falling = [*(weights[district] for district in districts), 0]
    cuts = [size for size, (last, following) in enumerate(pairwise(falling), 1) if last != following]
    return 2 * _largest_gap(x, districts, cuts)


def randomized_rounding(
    x: Solution,
    weight: Mapping[Any, float | Fraction] | Callable[[District], float | Fraction],
    tau: float | Fraction | None = None,
    *,
    epsilon: float = 0.1,
    seed: int | None = 0,
) -> list[District]:
    """Round a fractional solution at random, and return the districts taken (section 4.3).

    From the heaviest district down, each is taken with probability x / τ if it still fits.

    With τ of at least `smallest_tau`, the expected cover is 1/(2τ) of the solution's value or more.
    Without a `tau`, it draws once for each power of 1 + `epsilon` up to 2√n, for the n units in `x`, and
    returns the heaviest. A draw takes linear time, after one sort. A `seed` of None draws afresh.

    >>> x = {frozenset("ab"): 0.5, frozenset("bc"): 0.5, frozenset("d"): 1}
    >>> [sorted(units) for units in randomized_rounding(x, {"a": 1, "b": 1, "c": 2, "d": 1})]
    [['b', 'c'], ['d']]
    """
    districts, weigh = _support(x), _weigher(weight)
    _require_amount(epsilon, "epsilon")
    _require_amount(1 if tau is None else tau, "tau")
    if epsilon < _LEAST_EPSILON or (tau is not None and tau < 1):
        raise InputError(f"Give a tau of 1 or more, and an epsilon of {_LEAST_EPSILON} or more.")
    each_tau = taus(len(frozenset().union(*districts)), float(epsilon)) if tau is None else [float(tau)]
    chances = np.array([float(x[district]) for district in districts])
    random = np.random.default_rng(None if seed is None else whole(seed, "seed", least=0))
    return [
        districts[at] for at in best_draw(districts, chances, list(map(weigh, districts)), each_tau, random)
    ]


def greedy_rounding(x: Solution) -> list[District]:
    """Take districts by falling fraction, skipping any that overlaps one taken (appendix B.10).

    It has no guarantee: on `rounding_trap(n)` it loses a factor that grows with n. Ties keep the
    order of `x`. Costs one sort.

    >>> [sorted(units) for units in greedy_rounding({frozenset("ab"): 0.4, frozenset("bc"): 0.6})]
    [['b', 'c']]
    """
    used: set[Hashable] = set()
    taken = []
    for district in sorted(_support(x), key=x.__getitem__, reverse=True):
        if used.isdisjoint(district):
            used.update(district)
            taken.append(district)
    return taken


def _support(x: Solution) -> list[District]:
    if not isinstance(x, Mapping):
        raise InputError(
            f"x is a {type(x).__name__}. Give a mapping from each district to its fraction, "
            "such as result.fractional.primal."
        )
    for district, value in x.items():
        if not isinstance(district, frozenset) or not district:
            raise InputError(f"{shorten(district)} is not a district. Give a non-empty frozenset of units.")
        _require_amount(value, "A district's fraction")
    return [district for district, value in x.items() if value]


def _require_amount(value: Any, name: str) -> None:
    if not isinstance(value, Real) or not 0 <= value < math.inf:  # type: ignore[operator]
        raise InputError(f"{name} is {shorten(repr(value))}. Give a finite number of 0 or more.")


def _weigher(weight: Any) -> Callable[[District], int | Fraction]:
    """Return a function that weighs a district exactly.

    With exact weights, rounding can't split a tie into two thresholds.
    """

    def read(value: Any) -> int | Fraction:
        _require_amount(value, "A weight")
        return value if isinstance(value, int | Fraction) else Fraction(str(value))

    @cache
    def of_unit(unit: Hashable) -> int | Fraction:
        try:
            return read(weight[unit])
        except KeyError:
            raise InputError(f"Unit {shorten(unit)} has no weight. Give one for every unit in x.") from None

    if isinstance(weight, Mapping):
        return lambda district: sum(map(of_unit, district))
    if callable(weight):
        return lambda district: read(weight(district))
    raise InputError(
        f"weight is a {type(weight).__name__}. Give a mapping from unit to weight, "
        "or a function that weighs a district."
    )


def _largest_gap(x: Solution, districts: list[District], cuts: list[int]) -> float | Fraction:
    """Return the largest gap of the first `cut` districts, over the cuts."""
    given: list[Any] = [x[district] for district in districts]
    rational = all(isinstance(value, Rational) for value in x.values())
    if rational:
        scale = math.lcm(*(int(value.denominator) for value in given))
        values = exact(np.array([int(Fraction(value) * scale) for value in given], object))
    else:
        values = np.array(given, np.float64)
    fractions, earlier = values.tolist(), earlier_overlap(districts, values)
    totals = list(accumulate(fractions))
    products = list(accumulate(one * two for one, two in zip(fractions, earlier, strict=True)))
    if rational:
        gaps = (Fraction(products[cut - 1], totals[cut - 1] * scale) for cut in cuts)
        return max(gaps, default=Fraction(0))
    return max((float(products[cut - 1] / totals[cut - 1]) for cut in cuts), default=0.0)


def earlier_overlap(districts: list[District], values: Any, block: int = _BLOCK) -> list[Any]:
    """Return, for each district, the sum of the values of the earlier ones that overlap it."""
    if not districts:
        return []
    place: dict[Hashable, int] = {}
    units = np.array([place.setdefault(unit, len(place)) for district in districts for unit in district])
    starts = offsets(np.array([len(district) for district in districts]))
    holds = sparse.csr_array((np.ones(len(units), np.bool_), units, starts))
    work = np.cumsum(np.bincount(units)[units])[starts[1:] - 1]
    edges = [0, *(np.flatnonzero(np.diff(work // block)) + 1).tolist(), len(districts)]
    sums: list[Any] = []
    for first, last in pairwise(edges):
        # Every district overlaps itself, so no row is empty, which reduceat needs.
        meets = holds[first:last] @ holds[:last].T
        terms = np.where(meets.indices < first + owners(meets.indptr), values[meets.indices], 0)
        sums += np.add.reduceat(terms, meets.indptr[:-1]).tolist()
    return sums
