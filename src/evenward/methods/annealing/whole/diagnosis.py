"""Why no whole plan was found: loosen each rule in turn, and see which gives one."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from evenward.errors import NoPlanError, counted, keyword
from evenward.methods.annealing.graph import PEOPLE
from evenward.methods.annealing.whole.state import CUTS, MOVED, PIECES, SPLITS, make_state
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.model.arrays import Ints, sums_by
from evenward.model.constraints.places import Places
from evenward.model.constraints.population import Population
from evenward.model.problem import Problem

_CAPS = {CUTS: "max_cut_edges", SPLITS: "max_splits", PIECES: "max_extra_pieces", MOVED: "max_moved"}
#: The window is loosened to these parts of the ideal population, the second only if nothing else helps.
_LOOSE, _VERY_LOOSE = 0.05, 0.5


class Loosening(NamedTuple):
    names: str
    search: SearchProblem
    total: int | None = None


def refuse_too_few_splits(problem: Problem) -> None:
    """A place with more people than a district may have is split in every plan."""
    places, window = problem.get(Places), problem.the(Population)
    if not places or not window.most:
        return
    named = places.places.values >= 0
    people = sums_by(places.places.values[named], window.people.values[named], len(places.places.names))
    extra = [(own - 1) // window.most for own in people.tolist() if own > window.most]
    for name, cap, least in (
        ("max_splits", places.max_splits, len(extra)),
        ("max_extra_pieces", places.max_extra_pieces, sum(extra)),
    ):
        if cap is not None and cap < least:
            raise NoPlanError(
                f"No plan keeps these rules: with {counted(len(extra), 'place')} larger than a district, "
                f"{keyword(name)} must be at least {least:,}. Raise it."
            )


def advice(
    problem: Problem,
    search: SearchProblem,
    seek: Callable[[SearchProblem, int], Ints | None],
    *,
    hurried: bool,
) -> str:
    """`seek` looks for a valid plan, and is told how many searches may still follow."""
    window = "the population window" if problem.the(Population).ends else "`tolerance=`"
    graph, singles = search.graph, list(_singles(search, window))
    wide = graph.most - graph.least >= _LOOSE * graph.table[:, PEOPLE].sum() / search.districts
    helping: list[str] = []
    for done, single in enumerate(singles):
        # Any search is easier in a wider window, so one that is wide already is blamed only last.
        if single.names == window and wide and (helping or hurried):
            break
        if (labels := seek(single.search, len(singles) - done)) is not None:
            helping.append(single.names + _reached(single, labels))
    if helping:
        more_time = ", or allow more time" if hurried else ""
        return f"A plan was found with one rule loosened: raise {' or '.join(helping)}{more_time}."
    if hurried:
        return f"Raise `time_limit=`; or if that is not enough, {' or '.join(own.names for own in singles)}."
    others = [single.names for single in singles[:-1]]
    graph = graph._replace(radius=0, most_units=len(graph.table))
    bare = replace(search, graph=graph, caps=np.full(len(search.caps), np.inf))
    if len(others) > 1 and seek(bare, 1) is not None:
        return f"No one rule is in the way, but a plan was found without {' and '.join(others)}: raise them."
    if others and seek(_widened(bare, _VERY_LOOSE), 0) is not None:
        return f"No one rule was seen to be in the way: raise {window} and {' and '.join(others)}."
    return (
        f"Raise {window}, or allow more time."
        if others
        else f"The populations are in the way: raise {window}."
    )


def _singles(search: SearchProblem, window: str) -> Iterator[Loosening]:
    graph = search.graph
    for kind, name in _CAPS.items():
        if np.isfinite(search.caps[kind]):
            caps = np.where(np.arange(len(search.caps)) == kind, np.inf, search.caps)
            yield Loosening(keyword(name), replace(search, caps=caps), kind)
    if graph.radius:
        yield Loosening("`radius=`", replace(search, graph=graph._replace(radius=0)))
    if graph.most_units < len(graph.table):
        yield Loosening("`max_units=`", replace(search, graph=graph._replace(most_units=len(graph.table))))
    yield Loosening(window, _widened(search, _LOOSE))


def _widened(search: SearchProblem, tolerance: float) -> SearchProblem:
    graph = search.graph
    ideal = float(graph.table[:, PEOPLE].sum()) / search.districts
    half = max(tolerance * ideal, graph.most - graph.least)
    return replace(search, graph=graph._replace(least=max(ideal - half, 0.0), most=ideal + half))


def _reached(single: Loosening, labels: Ints) -> str:
    if single.total is None:
        return ""
    graph = single.search.graph
    total = make_state(graph, labels, single.search.districts).totals[single.total]
    if single.total == MOVED:
        return f" (it moved {total / max(1.0, graph.table[:, PEOPLE].sum()):.2%})"
    return f" (it had {total:,.0f})"
