"""Say why the parts that nesting and locks make can't hold their districts."""

import numpy as np

from evenward.errors import InputError, counted, keyword, shorten, some
from evenward.methods.annealing.whole.refusals import window_words
from evenward.model.arrays import Bools, Ints
from evenward.model.constraints.lock import Lock
from evenward.model.constraints.population import Population
from evenward.model.constraints.within import Within
from evenward.model.problem import Problem


def fence_words(problem: Problem) -> str:
    """Name the keywords that divide the region into parts, if any do."""
    names = ["within"] * bool(problem.get(Within)) + ["lock"] * bool(problem.get(Lock))
    return " and ".join(map(keyword, names))


def water_words(problem: Problem) -> str:
    """Return a last sentence for a refusal that rests on where the search has put the outer plan's water."""
    within = problem.get(Within)
    if not within or not (left := int((within.outer.values < 0).sum())):
        return ""
    return (
        f" The `within=` plan leaves out {counted(left, 'unit')} with no people, and each was put with a "
        "district beside it. If some could link other parts, give them their districts in that plan."
    )


def refuse_impossible_locks(problem: Problem, island: Ints) -> None:
    """Raise an error if a locked district is not nested, or does not lie on one island."""
    if not (lock := problem.get(Lock)):
        return
    within, ids = problem.get(Within), problem.region.ids
    for at, name in enumerate(map(shorten, lock.locked.names)):
        units = np.flatnonzero(lock.locked.values == at)
        if within and len(around := sorted(set(within.outer.values[units].tolist()) - {-1})) > 1:
            raise InputError(
                f"The locked district {name} lies in {len(around):,} districts of `within=` "
                f"({some([within.outer.names[outer] for outer in around])}). Leave it out of `lock=`."
            )
        if len(strays := units[island[units] != np.bincount(island[units]).argmax()]):
            raise InputError(
                f"The locked district {name} is not connected: {some([ids[unit] for unit in strays])} "
                f"{'lies' if len(strays) == 1 else 'lie'} apart from the rest. Allow that with "
                "`keep_islands=True`, or leave it out of `lock=`."
            )


def refuse_a_part(problem: Problem, members: Bools, window: str, sites: int) -> None:
    """Raise an error for an island that can't hold districts, if nesting or a lock has made it."""
    within, lock, rule = problem.get(Within), problem.get(Lock), problem.the(Population)
    units, graph = np.flatnonzero(members), problem.region.graph
    people = f"has a population of {rule.shown(int(rule.people.values[units].sum()))}"
    limits = " within `max_units=`" * bool(problem.max_units) + f" around {sites:,} sites" * (sites > 1)
    if lock and (at := lock.locked.values[units[0]]) >= 0:
        raise InputError(
            f"The locked district {shorten(lock.locked.names[at])} {people}, and can't be one district of "
            f"{window}{limits}. Leave it out of `lock=`, or raise {window_words(problem)}."
        )
    is_an_island = not graph.complete and (members[graph.tails] == members[graph.neighbours]).all()
    if not (within or lock) or is_an_island:
        return
    listed = f"{counted(len(units), 'unit')} ({some([problem.region.ids[unit] for unit in units], 3)})"
    what, remedy = f"A part that the locked districts leave, of {listed},", "Lock fewer districts"
    if within and (at := within.outer.values[units].max()) >= 0:
        name, remedy = f"{shorten(within.outer.names[at])} of `within=`", "Change that plan"
        is_whole = members[within.outer.values == at].all()
        what = f"District {name}" if is_whole else f"A separate part of district {name}, of {listed},"
        remedy += " or the locks" * (bool(lock) and not is_whole)
    raise InputError(
        f"{what} {people}, which makes no whole number of districts of {window}{limits}. {remedy}, or raise "
        f"{window_words(problem)}.{water_words(problem)}"
    )
