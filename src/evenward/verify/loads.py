"""Tell capacities from sizes that are only relative, and put loads in words."""

from collections.abc import Iterable
from fractions import Fraction

from evenward.model.constraints.population import Population
from evenward.model.constraints.sites import Sites
from evenward.model.problem import Problem

#: Sizes look like capacities if the people would fill so much of them, and one is at least so large.
_LEAST_FILL, _MOST_FILL, _LEAST_CAPACITY = Fraction(1, 4), 2, 20
_MOST_PLACES = 6


def has_capacities(problem: Problem) -> bool:
    """Return whether the sites' sizes count people: a rule on loads says so, or they look as if they do."""
    sites = problem.get(Sites)
    if not (sites and sites.sizes):
        return False
    fill = Fraction(int(problem.people.values.sum()), problem.people.scale) / sum(sites.sizes)
    looks_so = _LEAST_FILL <= fill <= _MOST_FILL and max(sites.sizes) >= _LEAST_CAPACITY
    return bool(problem.the(Population).loads) or looks_so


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
