"""A problem as the search for a whole plan sees it."""

import numpy as np

from evenward.methods.annealing.graph import PEOPLE, kinds_of_place, search_graph, search_windows, shrunk
from evenward.methods.annealing.whole import refusals
from evenward.methods.annealing.whole.apportionment import apportion
from evenward.methods.annealing.whole.task import LeastScore, Quota, SearchProblem
from evenward.methods.common.conditions import protected_slack
from evenward.model.arrays import Floats, Ints
from evenward.model.constraints.cut_edges import CutEdges
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.polsby_popper import PolsbyPopper
from evenward.model.constraints.population import Population
from evenward.model.constraints.protect import Protect, Protection
from evenward.model.constraints.reference import Reference
from evenward.model.constraints.sites import Sites
from evenward.model.objective import Objective
from evenward.model.problem import Problem


def search_problem(problem: Problem) -> SearchProblem:
    """Or say why there can plainly be no plan."""
    if (problem.districts or 0) <= problem.region.units:
        refusals.refuse_impossible_sites(problem)
    placement = apportion(problem, earlier_plan(problem))
    refusals.refuse_too_few_of_a_group(problem)
    refusals.refuse_too_few_splits(problem)
    graph, windows = search_graph(problem), problem.windows
    protect, shape, everyone = (
        problem.get(Protect),
        problem.get(PolsbyPopper),
        sum(own.ideal for own in windows),
    )
    return SearchProblem(
        graph,
        placement,
        named=problem.get(Sites) is not None,
        windows=np.array(search_windows(problem, [(own.least, own.most) for own in windows])),
        ideals=np.array([float(own.ideal / (everyone or 1)) for own in windows])
        * graph.table[:, PEOPLE].sum(),
        caps=_caps(problem, graph.people_scale),
        quotas=tuple(map(_quota, protect.protections if protect else ())),
        shape=LeastScore(shape.borders, shape.least) if shape and shape.least else None,
        counting=problem.objective is Objective.COUNT,
    )


def earlier_plan(problem: Problem) -> Ints | None:
    moved, reference = problem.get(Moved), problem.get(Reference)
    return moved.start.values if moved else reference.plan.values if reference else None


def _caps(problem: Problem, people_scale: float) -> Floats:
    moved, most_moved = problem.get(Moved), None
    if moved and moved.cap is not None:
        most_moved = int(moved.cap * int(problem.the(Population).people.values.sum())) // int(people_scale)
    on_places = [cap for kind in kinds_of_place(problem) for cap in (kind.max_splits, kind.max_extra_pieces)]
    caps = (problem.the(CutEdges).cap, most_moved, *(on_places or (None, None)))
    return np.array([np.inf if cap is None else min(cap, 2**62) for cap in caps], np.float64)


def _quota(protection: Protection) -> Quota:
    """Slacks are rounded down if at all, so a district that passes here passes exactly."""
    slack, by_slack, _ = shrunk(protected_slack(protection), up=False)
    whole, by_whole, _ = shrunk(protection.values[:, 1], up=True)
    return Quota(slack, whole, by_slack / (by_whole * protection.share.denominator), protection.districts)
