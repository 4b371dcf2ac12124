"""The keys under which release 4184db2 saved its runs. This file is fixed: a new rule needs no line in it."""

from typing import Any

from evenward.model.constraints.moved import Moved
from evenward.model.constraints.places import Places
from evenward.model.numbers import unscaled
from evenward.model.problem import Problem

_KINDS = {"WholePlan", "Shape", "Size", "Balance", "Population", "CutEdges", "Places", "Moved"}


def key_parts(problem: Problem, settings: dict[str, Any]) -> list[object]:
    """Return what that release digested after the region, or [] for a problem that it could not state."""
    if problem.objective_names != "weight" or any(
        type(rule).__name__ not in _KINDS for rule in problem.constraints
    ):
        return []
    rules, window = problem.as_json(), problem.population
    places, moved = problem.get(Places), problem.get(Moved)
    if window and window.ends:  # It rounded the window's ends to floats.
        for name, end in (("min_population", window.least or None), ("max_population", window.most)):
            rules |= {} if end is None else {name: unscaled(end, window.people.scale)}
    return [
        rules,
        [window.least, window.most] if window else [0, None],
        window.people.values if window else None,
        places.kinds[0].values if places else None,
        settings | {"max_moved": moved.cap if moved else None},
        moved.start.values if moved else None,
    ]
