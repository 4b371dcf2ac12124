"""The methods by name: the rules that each honours, what else it needs, and the choice that `auto` makes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from evenward.errors import InputError, shorten
from evenward.methods.common.budget import Budget, Outcome
from evenward.methods.common.complete_graphs import MOST_JOINED
from evenward.model.constraints.also_balance import AlsoBalance
from evenward.model.constraints.also_population import AlsoPopulation
from evenward.model.constraints.balance import Balance
from evenward.model.constraints.base import Constraint
from evenward.model.constraints.cut_edges import CutEdges
from evenward.model.constraints.different import Different
from evenward.model.constraints.fairness import Fairness
from evenward.model.constraints.islands import Islands
from evenward.model.constraints.lock import Lock
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.places import Places
from evenward.model.constraints.polsby_popper import PolsbyPopper
from evenward.model.constraints.population import Population
from evenward.model.constraints.protect import Protect
from evenward.model.constraints.reference import Reference
from evenward.model.constraints.shape import Shape
from evenward.model.constraints.sites import Sites
from evenward.model.constraints.size import Size
from evenward.model.constraints.spread import Spread
from evenward.model.constraints.transfers import Transfers
from evenward.model.constraints.travel import Travel
from evenward.model.constraints.whole_plan import WholePlan
from evenward.model.constraints.within import Within
from evenward.model.objectives import OBJECTIVES, Objective, Weight
from evenward.model.plan import Plan
from evenward.model.problem import Problem
from evenward.model.region import Graph

#: `auto` uses an FPTAS from this many units up; below it, exact search is as quick.
_LARGE = 1000
#: `auto` leaves larger graphs to `packing`, as matching takes more than linear time.
_MOST_MATCHED_EDGES = 100_000
#: The methods that have a good plan whenever they are stopped, in the order that `auto` prefers.
_ENGINES = ["packing", "annealing"]
#: The tree programme gives up as soon as it sees that it can't finish, and matching can't tell.
_AUTO_PARTS = {"fptas-tree": 0.9, "matching": 0.3}
#: The part of the time that packing gets on a complete graph, before the scheme takes over.
_PACKING_PART = 0.3


class Need(NamedTuple):
    """Something that a method can't work without, as the end of the sentence 'It needs ...'."""

    what: str
    met: Callable[[Problem], bool]


@dataclass(frozen=True)
class Method:
    """A way to find plans, with the constraints that it `honours`.

    If it can't enforce one of a problem's rules, evenward stops and names a method that can.

    `module` holds its `run`, and is imported only when the method is used. If it `draws_large`
    districts, they are split afterwards where that loses nothing. One that has little to show if the
    clock stops it gets only `auto_part` of the time from `auto`, which keeps an engine in reserve.
    """

    name: str
    module: str
    honours: tuple[type[Constraint], ...]
    needs: tuple[Need, ...]
    draws_large: bool = False
    objectives: tuple[Objective, ...] = (Weight(),)
    auto_part: float = 1

    def unmet(self, problem: Problem) -> str | None:
        for constraint in problem.constraints:
            if type(constraint) not in self.honours and constraint.binds(problem):
                return f"no {constraint.title}"
        if not set(problem.objectives) <= set(self.objectives):
            return f"`objective='{self.objectives[0].name}'`"
        return next((need.what for need in self.needs if not need.met(problem)), None)

    def run(self, problem: Problem, budget: Budget, tuning: object = None) -> Outcome:
        options: dict[str, Any] = {} if tuning is None else {"tuning": tuning}
        if self.name == "packing":
            options["first_plan"] = _annealed_plan
        outcome: Outcome = import_module(f"evenward.methods.{self.module}").run(problem, budget, **options)
        # On a complete graph, only annealing keeps to the sample of edges that the trees are drawn on.
        drawn_on_edges = self.name == "annealing" or not problem.region.graph.complete
        if self.draws_large and drawn_on_edges and _splitting_keeps_the_rules(problem):
            from evenward.methods.annealing.spanning_trees import split_connected

            outcome = replace(outcome, plan=split_connected(problem, outcome.plan, budget.seed))
        return replace(outcome, method=self.name)

    def run_for_auto(self, problem: Problem, budget: Budget, tuning: object = None) -> Outcome:
        # A few vast units can stall packing on a complete graph, where the scheme is never far off.
        scheme = METHODS["fptas-complete"]
        stalls = self.name == "packing" and not scheme.unmet(problem)
        if self.auto_part == 1 and not stalls:
            return self.run(problem, budget, tuning)
        from evenward.methods.fallback import with_fallback

        part, second = (
            (_PACKING_PART, scheme) if stalls else (self.auto_part, _first_that_fits(problem, _ENGINES))
        )
        first = partial(self.run, problem, tuning=tuning)
        return with_fallback(problem, budget, part, first, partial(second.run, problem))


def _annealed_plan(problem: Problem, budget: Budget) -> Plan:
    from evenward.methods.annealing.partial.search import first_plan

    return first_plan(problem, budget)


def _splitting_keeps_the_rules(problem: Problem) -> bool:
    binding = {type(rule) for rule in problem.constraints if rule.binds(problem)}
    return problem.radius is None and binding <= set(_DISTRICT_RULES)


def _is_forest(graph: Graph) -> bool:
    if graph.complete:
        return graph.units == 1
    return graph.edges < graph.units and graph.edges + len(np.unique(graph.pieces())) == graph.units


def _stay_near(problem: Problem) -> bool:
    if problem.only_stars:
        return True
    from evenward.methods.common.balls import are_small

    return are_small(problem)


def _cuts_are_countable(problem: Problem) -> bool:
    region = problem.region
    sampled = region.graph.complete and region.units > MOST_JOINED
    return problem.the(CutEdges).cap is None or bool(problem.districts) or not sampled


_STARS = Need("star districts", lambda problem: problem.only_stars)
_TWO_GROUPS = Need(
    "two groups with one share", lambda problem: len(problem.region.groups) == 2 and problem.balance.uniform
)
_NO_RADIUS = Need("no `radius=` over 1", lambda problem: problem.radius is None or problem.only_stars)
_NEARBY = Need(
    "districts that stay near a centre, by `radius=`, `max_units=` or `max_population=`", _stay_near
)
_COUNTABLE_CUTS = Need(
    f"no `max_cut_edges=` for a partial plan on a complete graph of over {MOST_JOINED} units",
    _cuts_are_countable,
)
_BAND = Need("a minimum share under one half", lambda problem: problem.balance.c > 2)
_LIMITED = Need("`max_units=`", lambda problem: problem.max_units is not None)
_PAIRS = Need("`max_units=2`", lambda problem: problem.max_units == 2)
_ROOM_FOR_PAIRS = Need("districts of two units", lambda problem: problem.max_units != 1)
_CLIQUE = Need("a complete graph", lambda problem: problem.region.graph.is_clique)
_FOREST = Need("a graph with no cycle", lambda problem: _is_forest(problem.region.graph))
_LISTABLE = Need("at most 20 million edges", lambda problem: problem.region.edges <= 20_000_000)
_SHORT = Need(
    "counts of at most 36 digits, decimals included", lambda problem: problem.region.weights.max() < 10**36
)
_BINARY = Need(
    "every unit's counts to be (1, 0) or (0, 1)",
    lambda problem: problem.region.scale == 1 and bool((problem.region.weights == 1).all()),
)

#: The paper's own rules, and all those that judge one district at a time.
_PAPER_RULES = (Balance, Shape)
_DISTRICT_RULES = (Balance, AlsoBalance, Shape, Size, Population)
_ZONE_RULES = (AlsoPopulation, Islands, Transfers, Travel)


def _from_paper(name: str, honours: tuple[type[Constraint], ...], *needs: Need) -> Method:
    module = f"approximation.{name.replace('-', '_')}"
    return Method(
        name,
        module,
        honours,
        (_NO_RADIUS, *needs),
        draws_large=name == "fptas-tree",
        auto_part=_AUTO_PARTS.get(name, 1),
    )


METHODS = {
    method.name: method
    for method in [
        Method("packing", "packing.engine", _DISTRICT_RULES, (_NEARBY,), draws_large=True),
        Method(
            "annealing",
            "annealing.engine",
            (
                *_DISTRICT_RULES,
                WholePlan,
                Sites,
                Protect,
                Fairness,
                CutEdges,
                PolsbyPopper,
                Places,
                Moved,
                Reference,
                Different,
                Spread,
                Within,
                Lock,
                *_ZONE_RULES,
            ),
            (_COUNTABLE_CUTS,),
            draws_large=True,
            objectives=tuple(OBJECTIVES.values()),
        ),
        _from_paper("whack-a-mole", _PAPER_RULES, _STARS, _TWO_GROUPS, _BAND),
        _from_paper("fptas-complete", _PAPER_RULES, _CLIQUE, _TWO_GROUPS, _BAND),
        _from_paper("fptas-tree", _PAPER_RULES, _FOREST, _TWO_GROUPS, _BAND),
        _from_paper("matching", _DISTRICT_RULES, _PAIRS, _LISTABLE, _SHORT),
        _from_paper("greedy-rank", _DISTRICT_RULES, _LIMITED),
        _from_paper("greedy-degree", _DISTRICT_RULES, _STARS),
        _from_paper(
            "binary-matching",
            (*_PAPER_RULES, Size),
            _STARS,
            _TWO_GROUPS,
            _BINARY,
            _ROOM_FOR_PAIRS,
        ),
        _from_paper("binary-local-search", _PAPER_RULES, _STARS, _TWO_GROUPS, _BINARY),
    ]
}


def choose(name: str, problem: Problem, gap: Fraction) -> Method:
    """Return the method with this name, or the best one for `auto`.

    If it can't do this job, raise an error that says why.
    """
    if name == "auto":
        return _best(problem, gap)
    if name not in METHODS:
        known = ", ".join(METHODS)
        raise InputError(f"`method=` is '{shorten(name)}', which is no method. Choose from auto, {known}.")
    if unmet := METHODS[name].unmet(problem):
        better = _best(problem, gap).name
        raise InputError(f"The method {name} needs {unmet}. For this job, use `method='{better}'`.")
    return METHODS[name]


def _best(problem: Problem, gap: Fraction) -> Method:
    ranked = ["matching"] if problem.region.edges <= _MOST_MATCHED_EDGES else []
    if gap > 0 and problem.region.units >= _LARGE:
        ranked.append("fptas-complete")
    # Where no gap is allowed, only packing's certificate can show that.
    if not problem.only_stars and (gap > 0 or METHODS["packing"].unmet(problem)):
        ranked.append("fptas-tree")
    return _first_that_fits(problem, [*ranked, *_ENGINES])


def _first_that_fits(problem: Problem, names: list[str]) -> Method:
    for name in names:
        if not (unmet := METHODS[name].unmet(problem)):
            return METHODS[name]
    raise InputError(f"No method takes these rules. Even annealing needs {unmet}. Leave that rule out.")
