"""What both annealing loops share in scoring a move."""

from math import inf

from evenward.jit import inlined, lean_kernel

#: A move that costs this many temperatures is taken once in a million tries, so it is not even drawn for.
HOPELESS = 14.0
#: A cap's price moves at this part of its rate when the total is on its aim, and fully when it is 1% off.
_RATE_ON_AIM, _FULL_RATE_AT = 0.2, 0.01


def as_cap(limit: int | None) -> float:
    """Return a limit as the float that a kernel compares totals with. No limit is infinite."""
    return inf if limit is None else float(min(limit, 2**62))


@lean_kernel
def price_step(total: float, aim: float) -> float:
    """Return how a price should move, from −1 to 1, to bring a total to just within its aim."""
    off = (total - aim) / (_FULL_RATE_AT * aim + 1e-9)
    return min(_RATE_ON_AIM + abs(off), 1.0) * (1 if off > 0 else -1)


@inlined
def fading(distance: float) -> float:
    """Return a quick stand-in for e^(−distance), with a longer tail: one over the start of the series."""
    return 1 / (1 + distance * (1 + distance * (0.5 + distance / 6)))
