"""Why no whole plan was found: loosen each rule in turn, and see which gives one."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from evenward.errors import shorten
from evenward.methods.annealing.graph import PEOPLE, kinds_of_place
from evenward.methods.annealing.whole.state import CUTS, MOVED, SPLITS, make_state
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.model.arrays import Ints
from evenward.model.constraints.population import Population
from evenward.model.constraints.protect import Protect
from evenward.model.constraints.sites import Sites
from evenward.model.problem import Problem

#: The window is loosened to these parts of the ideal population, the second only if nothing else helps.
_LOOSE, _VERY_LOOSE = 0.05, 0.5
_MOST_MISFITS = 3


class Loosening(NamedTuple):
    names: str
    search: SearchProblem
    total: int | None = None
    verb: str = "raise"


def advice(
    problem: Problem,
    search: SearchProblem,
    seek: Callable[[SearchProblem, int], Ints | None],
    *,
    hurried: bool,
) -> str:
    """`seek` looks for a valid plan, and is told how many searches may still follow."""
    window = "the population window" if problem.the(Population).ends else "`tolerance=`"
    singles = list(_singles(problem, search, window))
    wide = (np.diff(search.windows)[:, 0] >= _LOOSE * search.ideals).all()
    helping: list[Loosening] = []
    for done, single in enumerate(singles):
        # Any search is easier in a wider window, so one that is wide already is blamed only last.
        if single.names == window and wide and (helping or hurried):
            break
        if (labels := seek(single.search, len(singles) - done)) is not None:
            helping.append(single._replace(names=single.names + _reached(single, labels)))
    if helping:
        more_time = ", or allow more time" if hurried else ""
        return f"A plan was found with one rule loosened: {_listed(helping, 'or')}{more_time}."
    if hurried:
        return f"Raise `time_limit=`; or if that is not enough, {_listed(singles, 'or')}."
    others, graph = singles[:-1], search.graph._replace(radius=0, most_units=len(search.graph.table))
    bare = replace(
        _unfixed(search), graph=graph, caps=np.full(len(search.caps), np.inf), quotas=(), shape=None
    )
    if len(others) > 1 and seek(bare, 1) is not None:
        return f"No one rule is in the way, but a plan was found without several: {_listed(others, 'and')}."
    if others and seek(_widened(bare, _VERY_LOOSE), 0) is not None:
        return f"No one rule was seen to be in the way: {_listed([singles[-1], *others], 'and')}."
    return (
        f"Allow more time, or {_listed(singles, 'or')}."
        if others
        else f"The populations are in the way: raise {window}."
    )


def misfits(problem: Problem, search: SearchProblem, labels: Ints) -> str:
    """The sites whose districts were far from their windows in this attempt, if any were."""
    people, (least, most) = np.bincount(labels, search.graph.table[:, PEOPLE]), search.windows.T
    misses, ideals = np.maximum(least - people, people - most) / search.ideals.clip(1), search.ideals.clip(1)
    worst = [at for at in np.argsort(-misses)[:_MOST_MISFITS].tolist() if misses[at] > _LOOSE]
    named = [f"{shorten(problem.the(Sites).names[at])} had {people[at] / ideals[at]:.0%}" for at in worst]
    return f"In one attempt, {' and '.join(named)} of the people for its size." if named else ""


def _listed(rules: list[Loosening], conjunction: str) -> str:
    """As 'raise A or B or lower C'."""
    verbs = ["", *(own.verb for own in rules)]
    return f" {conjunction} ".join(
        own.names if own.verb == before else f"{own.verb} {own.names}"
        for own, before in zip(rules, verbs, strict=False)
    )


def _singles(problem: Problem, search: SearchProblem, window: str) -> Iterator[Loosening]:
    """The window comes last."""
    graph, kinds, caps = search.graph, kinds_of_place(problem), {CUTS: "`max_cut_edges=`"}
    for at, kind in enumerate(kinds):
        of = f" for {shorten(kind.name)}" if len(kinds) > 1 else ""
        caps |= {SPLITS + 2 * at: f"`max_splits=`{of}", SPLITS + 2 * at + 1: f"`max_extra_pieces=`{of}"}
    for total, name in (caps | {MOVED: "`max_moved=`"}).items():
        if np.isfinite(search.caps[total]):
            others = np.where(np.arange(len(search.caps)) == total, np.inf, search.caps)
            yield Loosening(name, replace(search, caps=others), total)
    for at, own in enumerate(problem.the(Protect).protections if search.quotas else ()):
        name = f"`protect=` for {shorten(own.column)}" if len(search.quotas) > 1 else "`protect=`"
        yield Loosening(
            name, replace(search, quotas=search.quotas[:at] + search.quotas[at + 1 :]), verb="lower"
        )
    if search.shape:
        yield Loosening("`min_polsby_popper=`", replace(search, shape=None), verb="lower")
    if (search.placement.site >= 0).any():
        yield Loosening("some of the units in `sites=`", _unfixed(search), verb="free")
    if graph.radius:
        yield Loosening("`radius=`", replace(search, graph=graph._replace(radius=0)))
    if graph.most_units < len(graph.table):
        yield Loosening("`max_units=`", replace(search, graph=graph._replace(most_units=len(graph.table))))
    yield Loosening(window, _widened(search, _LOOSE))


def _unfixed(search: SearchProblem) -> SearchProblem:
    return replace(search, placement=search.placement._replace(site=np.full_like(search.placement.site, -1)))


def _widened(search: SearchProblem, tolerance: float) -> SearchProblem:
    ideals = search.ideals
    half = np.maximum(tolerance * ideals, np.diff(search.windows)[:, 0])
    return replace(search, windows=np.column_stack([(ideals - half).clip(0), ideals + half]))


def _reached(single: Loosening, labels: Ints) -> str:
    if single.total is None:
        return ""
    graph = single.search.graph
    total = make_state(graph, labels, single.search.districts).totals[single.total]
    if single.total == MOVED:
        return f" (it moved {total / max(1.0, graph.table[:, PEOPLE].sum()):.2%})"
    return f" (it had {total:,.0f})"
