"""Why no whole plan was found: loosen each rule in turn, and see which gives one."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from evenward.errors import shorten
from evenward.methods.annealing.graph import PEOPLE
from evenward.methods.annealing.whole.refusals import window_words
from evenward.methods.annealing.whole.run import totals_of
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.model.arrays import Ints
from evenward.model.constraints.population import Population
from evenward.model.constraints.sites import Sites
from evenward.model.problem import Problem

#: The window is loosened to these parts of the ideal population, the second only if nothing else helps.
_LOOSE, _VERY_LOOSE = 0.05, 0.5
_MOST_MISFITS = 3


class _Trial(NamedTuple):
    """A problem with one rule loosened. `total` names what to measure on a plan that is then found."""

    names: str
    search: SearchProblem
    total: str | None = None
    verb: str = "raise"


def advice(
    problem: Problem,
    search: SearchProblem,
    seek: Callable[[SearchProblem, str | None, int], Ints | None],
    *,
    hurried: bool,
) -> str:
    """Say which rule to loosen, after trying each in turn.

    `seek` looks for a valid plan. It is told any total to make as low as it can, and how many searches may
    still follow.
    """
    window = "the population window" if problem.the(Population).ends else window_words(problem)
    singles = list(_singles(search, window))
    wide = (np.diff(search.windows)[:, 0] >= _LOOSE * search.ideals).all()
    helping: list[_Trial] = []
    for done, single in enumerate(singles):
        # Any search is easier in a wider window, so one that is wide already is blamed only last.
        if single is singles[-1] and wide and (helping or hurried):
            break
        if (labels := seek(single.search, single.total, len(singles) - done)) is not None:
            helping.append(single._replace(names=single.names + _reached(single, labels)))
    if helping:
        more_time = ", or allow more time" if hurried else ""
        return f"A plan was found with one rule loosened: {_listed(helping, 'or')}{more_time}."
    if hurried:
        return f"Raise `time_limit=`; or if that is not enough, {_listed(singles, 'or')}."
    others = singles[:-1]
    bare = _unfixed(search).capped(
        {rule.total: np.inf for term in search.terms for rule in term.loosenings()}
    )
    if len(others) > 1 and seek(bare, None, 1) is not None:
        return f"No one rule is in the way, but a plan was found without several: {_listed(others, 'and')}."
    if others and seek(_widened(bare, _VERY_LOOSE), None, 0) is not None:
        return f"No one rule was seen to be in the way: {_listed([singles[-1], *others], 'and')}."
    return (
        f"Allow more time, or {_listed(singles, 'or')}."
        if others
        else f"The populations are in the way: raise {window}."
    )


def misfits(problem: Problem, search: SearchProblem, labels: Ints) -> str:
    """Name the sites whose districts were far from their windows in this attempt, if any were."""
    people, (least, most) = np.bincount(labels, search.graph.table[:, PEOPLE]), search.windows.T
    misses, ideals = np.maximum(least - people, people - most) / search.ideals.clip(1), search.ideals.clip(1)
    worst = [at for at in np.argsort(-misses)[:_MOST_MISFITS].tolist() if misses[at] > _LOOSE]
    named = [f"{shorten(problem.the(Sites).names[at])} had {people[at] / ideals[at]:.0%}" for at in worst]
    return f"In one attempt, {' and '.join(named)} of the people for its size." if named else ""


def _listed(trials: list[_Trial], conjunction: str) -> str:
    """Join the trials' rules, as in 'raise A or B or lower C'."""
    verbs = ["", *(trial.verb for trial in trials)]
    return f" {conjunction} ".join(
        trial.names if trial.verb == before else f"{trial.verb} {trial.names}"
        for trial, before in zip(trials, verbs, strict=False)
    )


def _singles(search: SearchProblem, window: str) -> Iterator[_Trial]:
    """Yield the problem with each rule loosened in turn. The population window comes last."""
    for term in search.terms:
        for rule in term.loosenings():
            if term.caps[rule.total] < np.inf:
                loose = search.capped({rule.total: np.inf})
                yield _Trial(rule.words, loose, rule.total if rule.measured else None, rule.verb)
    if (search.placement.site >= 0).any():
        yield _Trial("some of the units in `sites=`", _unfixed(search), verb="free")
    yield _Trial(window, _widened(search, _LOOSE))


def _unfixed(search: SearchProblem) -> SearchProblem:
    return replace(search, placement=search.placement._replace(site=np.full_like(search.placement.site, -1)))


def _widened(search: SearchProblem, tolerance: float) -> SearchProblem:
    ideals = search.ideals
    half = np.maximum(tolerance * ideals, np.diff(search.windows)[:, 0])
    least, most = search.windows.T
    # A window of loads need not lie around its ideal.
    lowest, highest = np.minimum(ideals - half, least), np.maximum(ideals + half, most + tolerance * ideals)
    return replace(search, windows=np.column_stack([lowest.clip(0), highest]), bundles=None)


def _reached(trial: _Trial, labels: Ints) -> str:
    if trial.total is None:
        return ""
    return f" ({trial.search.term_of(trial.total).shown(totals_of(trial.search, labels)[trial.total])})"
