"""The caps on a whole plan's totals that the search chooses, where the user gave none."""

from collections.abc import Callable
from dataclasses import replace
from math import inf

import numpy as np

from evenward.jit import compile_ahead
from evenward.methods.annealing.graph import kinds_of_place
from evenward.methods.annealing.random_state import random_state
from evenward.methods.annealing.spanning_trees import redraw, tree_workspace
from evenward.methods.annealing.whole.dealing import deal
from evenward.methods.annealing.whole.recom import recombine
from evenward.methods.annealing.whole.rounds import Rounds
from evenward.methods.annealing.whole.run import keeps_the_rules, totals_of
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.methods.annealing.whole.terms.cut_edges import CUT_EDGES
from evenward.methods.annealing.whole.terms.places import PIECES, pieces_of, splits_of
from evenward.model.arrays import Ints
from evenward.model.constraints.base import Constraint
from evenward.model.constraints.cut_edges import CutEdges
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.places import Places
from evenward.model.objectives import LeastMoved
from evenward.model.problem import Problem

#: A region this small gets no cap on cut edges unasked: its plans differ too much for one to be typical.
_UNCAPPED = 64
#: Each district is redrawn about twice this often to make a typical ReCom plan.
_MIXING = 6
#: ReCom hardly moves in a narrower window than this, and its cut edges hardly depend on the window.
_MIXING_TOLERANCE = 0.05
#: A plan that is to move few people may have this many times the cut edges of its start.
_ROOM_FOR_REPAIRS = 1.1


def left_open(rounds: Rounds) -> list[str]:
    """Return the totals that want a cap: those with none, unless it would hold an objective back."""
    problem, caps = rounds.problem, rounds.search.caps
    kinds = range(len(kinds_of_place(problem)))
    wanted = [CUT_EDGES] if problem.region.units > _UNCAPPED and not problem.region.graph.is_clique else []
    sought = {objective.name for objective in problem.objectives}
    if sought == {PIECES}:
        return []
    if PIECES not in sought and all(caps[splits_of(kind)] == caps[pieces_of(kind)] == inf for kind in kinds):
        wanted += map(splits_of, kinds)
    return [name for name in wanted if caps[name] == inf and name not in sought]


def compile_recom_ahead(rounds: Rounds) -> None:
    """On a first run, compile what `choose_caps` will need while the first plan is being found."""
    graph, none = rounds.search.graph, np.zeros(0, np.int64)
    if rounds.budget.workers > 1 and left_open(rounds):
        stream = random_state(np.random.default_rng(0))
        compile_ahead(lambda: redraw(graph, none, np.zeros((2, 2)), 0, tree_workspace(graph), stream))


def choose_caps(
    rounds: Rounds, seek: Callable[[SearchProblem, Ints], Ints | None], *, keep_best: bool
) -> list[Constraint]:
    """Cap what the user left open at a typical ReCom plan's totals, and leave a valid plan as the best.

    `seek` looks for a valid plan of a given problem, from a given plan. With `keep_best`, another is too hard
    to find, and the caps make room for the one in hand.
    """
    problem, search, names = rounds.problem, rounds.search, left_open(rounds)
    assert rounds.best is not None
    if not names:
        return []
    valid = rounds.best.labels
    mixed = _mixed(rounds, valid)
    reached, typical = totals_of(search, valid), totals_of(search, mixed)
    easy = {name: max(typical[name], reached[name]) for name in names}
    if LeastMoved() in problem.objectives:
        easy = {name: max(easy[name], _room_for_the_start(problem, search, name)) for name in names}
    first = easy if keep_best or problem.get(Moved) else {name: typical[name] for name in names}
    # A tight window needs about one split for each district, and where that is out of reach, two.
    ladder = [
        {
            name: cap if name == CUT_EDGES else max(cap, times * (search.districts - 1))
            for name, cap in first.items()
        }
        for times in range(search.bundles is not None, 3)
    ]
    ladder = [caps for at, caps in enumerate(ladder) if caps not in ladder[:at]]
    for caps in [*ladder, easy]:
        rounds.search = search.capped(caps)
        # ReCom takes no notice of sites.
        kept = keeps_the_rules(rounds.search, valid)
        if (labels := valid if kept else seek(rounds.search, valid if search.named else mixed)) is not None:
            rounds.best = None
            rounds.offer(labels)
            if rounds.best:
                break
    return as_constraints(problem, caps)


def _mixed(rounds: Rounds, labels: Ints) -> Ints:
    """Return a typical plan, which ReCom makes from this one. In a complete region it is dealt instead."""
    random = np.random.default_rng(rounds.budget.seed)
    if rounds.search.graph.complete:
        return labels if (dealt := deal(rounds.search, None, random)) is None else dealt
    least, most = rounds.search.windows.T
    loose = np.column_stack(
        [
            np.minimum(least, most * (1 - 2 * _MIXING_TOLERANCE) ** 0.5),
            np.maximum(most, least * (1 + 2 * _MIXING_TOLERANCE) ** 0.5),
        ]
    )
    return recombine(rounds.search.graph, labels, loose, _MIXING, random, rounds.budget.halt)


def _room_for_the_start(problem: Problem, search: SearchProblem, name: str) -> float:
    """Return the total of the start as it was given, with room on the cut edges for its repairs."""
    return int(total_at_the_start(problem, search, name) * (_ROOM_FOR_REPAIRS if name == CUT_EDGES else 1))


def total_at_the_start(problem: Problem, search: SearchProblem, name: str) -> int:
    """Return the cut edges or the splits of the start, as it was given."""
    start, graph = problem.the(Moved).start.values, search.graph
    if name == CUT_EDGES:
        return search.term_of(CUT_EDGES).score(problem, start)
    place = next(column for kind, column in enumerate(graph.place.T) if splits_of(kind) == name)
    pieces = np.unique(np.column_stack([place, start])[(place >= 0) & (start >= 0)], axis=0)
    return int(np.count_nonzero(np.bincount(pieces[:, 0]) > 1))


def as_constraints(problem: Problem, caps: dict[str, float]) -> list[Constraint]:
    chosen: list[Constraint] = [CutEdges(int(caps[CUT_EDGES]))] if CUT_EDGES in caps else []
    if splits_of(0) in caps:
        splits = {kind: int(caps[splits_of(at)]) for at, kind in enumerate(kinds_of_place(problem))}
        kinds = problem.the(Places).kinds
        chosen.append(Places(tuple(replace(kind, max_splits=splits[kind]) for kind in kinds)))
    return chosen
