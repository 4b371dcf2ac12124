"""Choose how to draft a whole plan: by dealing, by growing from sites, or by repair."""

import numpy as np

from evenward.methods.annealing.whole.dealing import deal
from evenward.methods.annealing.whole.initial import repair
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.model.arrays import Bools, Ints


def draft(
    problem: SearchProblem, given: Ints | None, random: np.random.Generator, halt: Bools, noise: float = 1
) -> Ints | None:
    """Return a whole and connected plan that has its fixed units, and is as like a `given` one as it can be.

    Return None if none was found before the halt. A map with no sites needs a `given` plan, as a run drafts
    its own on the coarsest graph. With `noise`, the districts of that plan which close differ by chance.
    """
    if problem.graph.complete:
        return deal(problem, given, random)
    if problem.named:
        from evenward.methods.annealing.whole.growth import grow_from_sites

        return grow_from_sites(problem, given, random, halt)
    assert given is not None
    island, seats = problem.placement.island, np.bincount(problem.placement.island_of)
    return repair(problem.graph, given, island, seats, random, halt, noise)
