"""The caps on a whole plan's totals that the search chooses, where the user gave none."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from evenward.jit import compile_ahead
from evenward.methods.annealing.graph import kinds_of_place
from evenward.methods.annealing.random_state import random_state
from evenward.methods.annealing.spanning_trees import redraw, tree_workspace
from evenward.methods.annealing.whole.recom import recombine
from evenward.methods.annealing.whole.rounds import Rounds
from evenward.methods.annealing.whole.run import keeps_the_rules
from evenward.methods.annealing.whole.state import CUTS, SPLITS, make_state
from evenward.model.arrays import Bools, Floats, Ints
from evenward.model.constraints.base import Constraint
from evenward.model.constraints.cut_edges import CutEdges
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.places import Places

#: A region this small gets no cap on cut edges unasked: its plans differ too much for one to be typical.
_UNCAPPED = 64
#: Each district is redrawn about twice this often to make a typical ReCom plan.
_MIXING = 6
#: ReCom hardly moves in a narrower window than this, and its cut edges hardly depend on the window.
_MIXING_TOLERANCE = 0.05


def _left_open(rounds: Rounds) -> Bools:
    problem, caps = rounds.problem, rounds.search.caps
    wanted = np.zeros(len(caps), np.bool_)
    wanted[CUTS] = problem.region.units > _UNCAPPED and not problem.region.graph.is_clique
    wanted[SPLITS::2] = problem.get(Places) is not None and np.isinf(caps[SPLITS:]).all()
    return wanted & np.isinf(caps)


def compile_recom_ahead(rounds: Rounds) -> None:
    """On a first run, compile what `choose_caps` will need while the first plan is being found."""
    graph, none = rounds.search.graph, np.zeros(0, np.int64)
    if rounds.budget.workers > 1 and _left_open(rounds).any():
        stream = random_state(np.random.default_rng(0))
        compile_ahead(lambda: redraw(graph, none, np.zeros((2, 2)), 0, tree_workspace(graph), stream))


def choose_caps(rounds: Rounds, seek: Callable[[Floats, Ints], Ints | None]) -> list[Constraint]:
    """Cap what the user left open at a typical ReCom plan's totals, and leave a valid plan as the best.

    `seek` looks for a valid plan under given caps, from a given plan.
    """
    problem, search, places = rounds.problem, rounds.search, rounds.problem.get(Places)
    open_caps = _left_open(rounds)
    assert rounds.best is not None
    if not open_caps.any():
        return []
    valid, graph, districts = rounds.best.labels, search.graph, search.districts
    (least, most), random = search.windows.T, np.random.default_rng(rounds.budget.seed)
    loose = np.column_stack(
        [
            np.minimum(least, most * (1 - 2 * _MIXING_TOLERANCE) ** 0.5),
            np.maximum(most, least * (1 + 2 * _MIXING_TOLERANCE) ** 0.5),
        ]
    )
    mixed = recombine(graph, valid, loose, _MIXING, random, rounds.budget.halt)
    own, typical = (make_state(graph, labels, districts).totals for labels in (valid, mixed))
    if problem.get(Moved):
        typical = np.maximum(typical, own)
    # A tight window needs about one split for each district, and where that is out of reach, two.
    ladder = [typical.copy() for _ in range(3 if open_caps[SPLITS] else 1)]
    for times, totals in enumerate(ladder):
        totals[SPLITS::2] = np.maximum(typical[SPLITS::2], times * (districts - 1))
    for totals in [*ladder, np.maximum(typical, own)]:
        caps = np.where(open_caps, totals, search.caps)
        rounds.search = replace(search, caps=caps)
        # ReCom takes no notice of sites.
        labels = (
            valid if keeps_the_rules(rounds.search, valid) else seek(caps, valid if search.named else mixed)
        )
        if labels is not None:
            rounds.best = None
            rounds.offer(labels)
            if rounds.best:
                break
    chosen: list[Constraint] = [CutEdges(int(caps[CUTS]))] if open_caps[CUTS] else []
    if places and open_caps[SPLITS]:
        splits = dict(zip(kinds_of_place(problem), caps[SPLITS::2], strict=True))
        chosen.append(Places(tuple(replace(kind, max_splits=int(splits[kind])) for kind in places.kinds)))
    return chosen
