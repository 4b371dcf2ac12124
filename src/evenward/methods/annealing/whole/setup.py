"""Turn a problem into the terms and arrays that the search for a whole plan works on."""

from dataclasses import replace

import numpy as np

from evenward.methods.annealing.graph import PEOPLE, fenced, search_graph, search_windows
from evenward.methods.annealing.whole import refusals
from evenward.methods.annealing.whole.apportionment import apportion, islands_of
from evenward.methods.annealing.whole.evening.bundles import bundles_of
from evenward.methods.annealing.whole.part_refusals import refuse_impossible_locks
from evenward.methods.annealing.whole.spread import refuse_too_small_a_spread, searched_windows
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.methods.annealing.whole.terms.balance import BalanceTerm
from evenward.methods.annealing.whole.terms.cut_edges import CUT_EDGES, CutEdgesTerm
from evenward.methods.annealing.whole.terms.different import DifferentTerm
from evenward.methods.annealing.whole.terms.dissimilarity import DissimilarityTerm
from evenward.methods.annealing.whole.terms.efficiency_gap import EfficiencyGapTerm
from evenward.methods.annealing.whole.terms.empty_units import EMPTY_UNITS, EmptyUnitsTerm
from evenward.methods.annealing.whole.terms.fences import FencesTerm
from evenward.methods.annealing.whole.terms.fixed_units import FixedUnitsTerm
from evenward.methods.annealing.whole.terms.interface import Term
from evenward.methods.annealing.whole.terms.loads import LoadsTerm
from evenward.methods.annealing.whole.terms.margin import MarginTerm
from evenward.methods.annealing.whole.terms.mean_median import MeanMedianTerm
from evenward.methods.annealing.whole.terms.moved import MovedTerm
from evenward.methods.annealing.whole.terms.places import PlacesTerm
from evenward.methods.annealing.whole.terms.polsby_popper import PolsbyPopperTerm
from evenward.methods.annealing.whole.terms.population import PopulationTerm
from evenward.methods.annealing.whole.terms.protect import ProtectTerm
from evenward.methods.annealing.whole.terms.radius import RadiusTerm
from evenward.methods.annealing.whole.terms.seats import SeatsTerm
from evenward.methods.annealing.whole.terms.size import SizeTerm
from evenward.methods.annealing.whole.terms.transfers import TransfersTerm
from evenward.methods.annealing.whole.terms.travel import ReachTerm, TravelTerm
from evenward.methods.common.parts import parts_of, usable_islands
from evenward.model.arrays import Ints
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.reference import Reference
from evenward.model.constraints.sites import Sites
from evenward.model.problem import Problem

#: Every kind of term. Advice after a failed search names their rules in this order.
TERMS: tuple[type[Term], ...] = (
    PopulationTerm,
    LoadsTerm,
    BalanceTerm,
    MarginTerm,
    CutEdgesTerm,
    PlacesTerm,
    MovedTerm,
    TravelTerm,
    ReachTerm,
    DissimilarityTerm,
    TransfersTerm,
    EmptyUnitsTerm,
    ProtectTerm,
    SeatsTerm,
    EfficiencyGapTerm,
    MeanMedianTerm,
    DifferentTerm,
    PolsbyPopperTerm,
    FixedUnitsTerm,
    FencesTerm,
    RadiusTerm,
    SizeTerm,
)


def search_problem(problem: Problem) -> SearchProblem:
    """Build the search's view of the problem, or raise the reason why there can plainly be no plan."""
    island = islands_of(problem)
    if (problem.districts or 0) <= problem.region.units:
        refuse_impossible_locks(problem, island)
        refuse_too_small_a_spread(problem, island)
        refusals.refuse_empty_windows(problem)
        refusals.refuse_impossible_sites(problem)
    placement = apportion(problem, earlier_plan(problem))
    refusals.refuse_too_few_of_a_group(problem)
    refusals.refuse_unreachable_results(problem)
    refusals.refuse_too_few_splits(problem)
    graph, windows = search_graph(problem), problem.windows
    if (parts := parts_of(problem)) is not None:
        graph = fenced(graph, parts)
    ends = search_windows(problem, searched_windows(problem, island, earlier_plan(problem)))
    everyone = sum(window.ideal for window in windows) or 1
    terms = tuple(term for kind in TERMS for term in kind.build(problem, graph))
    ties = [EMPTY_UNITS] * any(EMPTY_UNITS in term.caps for term in terms) + [CUT_EDGES]
    moved = problem.get(Moved)
    search = SearchProblem(
        graph,
        placement,
        named=problem.get(Sites) is not None,
        windows=np.array(ends),
        ideals=np.array([float(window.ideal / everyone) for window in windows])
        * graph.table[:, PEOPLE].sum(),
        terms=terms,
        ranking=tuple(dict.fromkeys([*(objective.name for objective in problem.objectives), *ties])),
        islands=usable_islands(problem),
        areas=moved.areas.values if moved and moved.areas else None,
    )
    return replace(search, bundles=bundles_of(search))


def earlier_plan(problem: Problem) -> Ints | None:
    moved, reference = problem.get(Moved), problem.get(Reference)
    return moved.start.values if moved else reference.plan.values if reference else None
