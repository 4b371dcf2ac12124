"""The methods by name, what each needs, and the choice that `auto` makes among them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from importlib import import_module
from typing import NamedTuple

import numpy as np

from evenward.errors import InputError, shorten
from evenward.methods.task import Budget, Outcome
from evenward.model.region import Graph, Region
from evenward.model.rules import Rules

#: `auto` uses an FPTAS from this many units up; below it, exact search is as quick.
_LARGE = 1000
#: `auto` leaves larger graphs to `packing`, as matching takes more than linear time.
_MOST_MATCHED_EDGES = 100_000
#: These methods' connected districts are split afterwards, where that loses nothing.
_DRAW_LARGE = ("packing", "annealing", "fptas-tree")


class Need(NamedTuple):
    """Something that a method can't work without, as the end of the sentence 'It needs ...'."""

    what: str
    met: Callable[[Region, Rules], bool]


def _is_forest(graph: Graph) -> bool:
    if graph.complete:
        return graph.units == 1
    return graph.edges < graph.units and graph.edges + len(np.unique(graph.pieces())) == graph.units


def _stay_near(region: Region, rules: Rules) -> bool:
    if rules.only_stars(region.graph):
        return True
    from evenward.methods.packing.balls import are_small

    return are_small(region, rules)


_STARS = Need("star districts", lambda region, rules: rules.only_stars(region.graph))
_TWO_GROUPS = Need(
    "two groups with one share", lambda region, rules: len(region.groups) == 2 and len(set(rules.shares)) == 1
)
_PARTIAL = Need(
    "no --districts and no --max-cut-edges",
    lambda _, rules: not rules.districts and rules.max_cut_edges is None,
)
_NO_RADIUS = Need(
    "no --radius over 1", lambda region, rules: rules.radius is None or rules.only_stars(region.graph)
)
_NO_WINDOW = Need("no population window", lambda _, rules: not rules.windowed)
_NEARBY = Need("districts that stay near a centre, by --radius, --max-units or --max-population", _stay_near)
_COUNTABLE_CUTS = Need(
    "no --max-cut-edges on a large complete graph",
    lambda region, rules: rules.max_cut_edges is None or not region.graph.complete or region.units <= 400,
)
_BAND = Need("a minimum share under one half", lambda _, rules: rules.c > 2)
_ANY_SIZE = Need("no --max-units", lambda region, rules: (rules.max_units or region.units) >= region.units)
_LIMITED = Need("--max-units", lambda _, rules: rules.max_units is not None)
_PAIRS = Need("--max-units 2", lambda _, rules: rules.max_units == 2)
_ROOM_FOR_PAIRS = Need("districts of two units", lambda _, rules: rules.max_units != 1)
_CLIQUE = Need("a complete graph", lambda region, _: region.graph.is_clique)
_FOREST = Need("a graph with no cycle", lambda region, _: _is_forest(region.graph))
_LISTABLE = Need("at most 20 million edges", lambda region, _: region.edges <= 20_000_000)
_SHORT = Need(
    "counts of at most 36 digits, decimals included", lambda region, _: region.weights.max() < 10**36
)
_BINARY = Need(
    "every unit's counts to be (1, 0) or (0, 1)",
    lambda region, _: region.scale == 1 and bool((region.weights == 1).all()),
)
_PLAIN = (_TWO_GROUPS, _BAND, _ANY_SIZE, _NO_WINDOW)


@dataclass(frozen=True)
class Method:
    """`module` holds the method's `run`, and is imported only when the method is used."""

    name: str
    module: str
    needs: tuple[Need, ...]

    def unmet(self, region: Region, rules: Rules) -> str | None:
        return next((need.what for need in self.needs if not need.met(region, rules)), None)

    def run(self, region: Region, rules: Rules, budget: Budget) -> Outcome:
        run: Callable[[Region, Rules, Budget], Outcome] = import_module(f"evenward.methods.{self.module}").run
        outcome = run(region, rules, budget)
        free = rules.radius is None and not rules.districts and rules.max_cut_edges is None
        # On a complete graph, only annealing keeps to the sample of edges that the trees are drawn on.
        if free and self.name in _DRAW_LARGE and not (region.graph.complete and self.name != "annealing"):
            from evenward.methods.annealing.trees import split_connected

            return replace(outcome, plan=split_connected(region, rules, outcome.plan, budget.seed))
        return outcome


def _from_paper(name: str, *needs: Need) -> Method:
    return Method(name, f"approximation.{name.replace('-', '_')}", (_PARTIAL, _NO_RADIUS, *needs))


METHODS = {
    method.name: method
    for method in [
        Method("packing", "packing.engine", (_PARTIAL, _NEARBY)),
        Method("annealing", "annealing.engine", (_COUNTABLE_CUTS,)),
        _from_paper("whack-a-mole", _STARS, *_PLAIN),
        _from_paper("fptas-complete", _CLIQUE, *_PLAIN),
        _from_paper("fptas-tree", _FOREST, *_PLAIN),
        _from_paper("matching", _PAIRS, _LISTABLE, _SHORT),
        _from_paper("greedy-rank", _LIMITED),
        _from_paper("greedy-degree", _STARS),
        _from_paper("binary-matching", _STARS, _TWO_GROUPS, _BINARY, _ROOM_FOR_PAIRS, _NO_WINDOW),
        _from_paper("binary-local-search", _STARS, _TWO_GROUPS, _BINARY, _ANY_SIZE, _NO_WINDOW),
    ]
}


def choose(name: str, region: Region, rules: Rules, gap: Fraction) -> Method:
    """The method with this name, or the best one for `auto`; or say why it can't do this job."""
    if name == "auto":
        return _best(region, rules, gap)
    if name not in METHODS:
        raise InputError(f"There is no method '{shorten(name)}'. Choose from auto, {', '.join(METHODS)}.")
    if unmet := METHODS[name].unmet(region, rules):
        raise InputError(
            f"The method {name} needs {unmet}. For this job, use --method {_best(region, rules, gap).name}."
        )
    return METHODS[name]


def _best(region: Region, rules: Rules, gap: Fraction) -> Method:
    ranked = ["matching"] if region.edges <= _MOST_MATCHED_EDGES else []
    if gap > 0 and region.units >= _LARGE:
        ranked.append("fptas-complete")
    if gap > 0 and not rules.only_stars(region.graph):
        ranked.append("fptas-tree")
    for name in [*ranked, "packing", "annealing"]:
        if not METHODS[name].unmet(region, rules):
            return METHODS[name]
    raise InputError(
        "Cut edges can't be limited on a complete graph of over 400 units. Leave out --max-cut-edges."
    )
