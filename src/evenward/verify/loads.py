"""Put loads in words."""

from collections.abc import Iterable
from fractions import Fraction

_MOST_PLACES = 6


def load_text(load: Fraction | float, limits: Iterable[Fraction | float] = ()) -> str:
    """Return a load as a percentage, with the decimals that it takes to tell it from 100% and the limits.

    >>> load_text(1.0433), load_text(1.0004), load_text(1), load_text(0.69996, [0.7])
    ('104.3%', '100.04%', '100.0%', '69.996%')
    """
    others = {1.0, *map(float, limits)} - {float(load)}
    for places in range(1, _MOST_PLACES + 1):
        text = f"{float(load):.{places}%}"
        if all(text != f"{other:.{places}%}" for other in others):
            break
    return text
