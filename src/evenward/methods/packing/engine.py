"""The packing method: list, split into parts, and close the parts' gaps side by side."""

import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import numpy as np

from evenward.methods import locality
from evenward.methods.columns import Columns
from evenward.methods.packing.cuts import find_cuts
from evenward.methods.packing.first_order import load_kernels
from evenward.methods.packing.hub_work import Terms
from evenward.methods.packing.hubs import search_hubs
from evenward.methods.packing.listing import MOST_LEAVES, list_stars
from evenward.methods.packing.parts import sort_out, split, whole_part
from evenward.methods.packing.problem import Problem, make_problem, one_district_will_do
from evenward.methods.packing.rows import Tallies
from evenward.methods.packing.search import Search
from evenward.methods.pooled import pooled_certificate
from evenward.methods.splitting import split_stars
from evenward.methods.task import Budget, Outcome
from evenward.model.certificate import Certificate
from evenward.model.plan import Plan
from evenward.model.region import Graph, Region
from evenward.model.rules import Rules

#: Small components share an LP of about this many units, as each LP has a fixed cost.
_BUNDLE = 1000
#: A region this small needs no first plan from annealing.
_FEW = 120


def run(region: Region, rules: Rules, budget: Budget) -> Outcome:
    """Find a plan within `budget.gap` of the best, and prove it."""
    if region.units >= locality.LARGE and not region.graph.is_clique:
        return locality.run_renumbered(_run, region, rules, budget)
    return _run(region, rules, budget)


def _run(region: Region, rules: Rules, budget: Budget, rounds: int = sys.maxsize) -> Outcome:
    problem = make_problem(region, rules)
    pooled = pooled_certificate(region, rules)
    alone = problem.alone[: region.units] & (region.weights > 0)
    constant, ceiling = int(region.weights[alone].sum()), pooled.bound(region)
    _load_kernels(problem, budget)
    listed, hubs = list_stars(problem, budget.halt)
    parts = (
        [whole_part(problem, listed, hubs)]
        if region.graph.is_clique
        else split(problem, listed, hubs, _BUNDLE)
    )
    del listed  # The parts have their own copies, and a large region's list takes much memory.
    stake = sum(int(part.problem.worth.sum()) for part in parts)
    searches = [Search(part, budget, Fraction(constant, problem.step * max(stake, 1))) for part in parts]

    def standing() -> tuple[int, int]:
        covered = constant + problem.step * sum(search.worth for search in searches)
        return covered, min(ceiling, constant + problem.step * sum(search.bound for search in searches))

    budget.standing = standing
    if region.graph.is_clique and not one_district_will_do(region, rules) and region.units > 2 * MOST_LEAVES:
        searches[0].offer(_sampled_plan(region, rules, budget))
    if problem.stars.radius > 1:
        # Making the certificate verifiable takes a search around every centre.
        budget.deadline -= min(0.1 * budget.seconds_left(), 6e-4 * region.units)
    if problem.stars.radius > 2 and region.units > _FEW:
        _share_out(_annealed_plan(region, rules, budget), searches)
    # Every open part takes one step a round, so the result does not depend on which thread is quicker.
    running = [search.steps() for search in searches]
    with ThreadPoolExecutor(budget.workers) as pool:
        for _ in range(rounds):
            going = pool.map(lambda steps: next(steps, False) is None, running)
            running = [steps for steps, goes in zip(running, list(going), strict=True) if goes]
            covered, bound = standing()
            if not running or budget.stopped or bound - covered <= budget.gap * bound:
                break

    irreducible, suspect = [], []
    for search in searches:
        found = Columns(search.plan.starts, search.part.problem.units[search.plan.members])
        alone[found.members[found.members < region.units]] = False
        unsure = (
            np.isin(search.plan.centres, search.part.hubs)
            | region.graph.is_clique
            | problem.stars.doubt.any()
        )
        irreducible += found.take(np.flatnonzero(~unsure)).lists()
        suspect += [
            [u for u in units if u < region.units] for units in found.take(np.flatnonzero(unsure)).lists()
        ]
    suspect = split_stars(region, rules, suspect) if problem.stars.radius == 1 else suspect
    districts = irreducible + suspect + np.flatnonzero(alone)[:, None].tolist()
    certificates = (
        [pooled] if one_district_will_do(region, rules) else [pooled, _certificate(region, problem, searches)]
    )
    return Outcome(Plan.from_districts(region.units, districts), standing()[1], certificates)


def _load_kernels(problem: Problem, budget: Budget) -> None:
    """Call the kernels that only some regions need, so that one first run compiles them all."""
    none, no_flags = np.zeros(0, np.int64), np.zeros(0, np.bool_)
    terms = Terms(none, no_flags, Tallies(none, none, none, none, no_flags), Columns.of([]), 0, 0)
    search_hubs(problem.stars, none, terms, budget.halt)
    find_cuts(Columns.of([]), np.zeros(0), 0, 2, 0)
    load_kernels(budget.halt)


def _annealed_plan(region: Region, rules: Rules, budget: Budget) -> Columns:
    """A first plan for districts that reach far, where pricing is slow to give a good one."""
    from evenward.methods.annealing.partial import first_plan

    return Columns.of(first_plan(region, rules, budget).districts())


def _share_out(plan: Columns, searches: list[Search]) -> None:
    parts = [search.part.problem.units for search in searches]
    units = 1 + max(int(own.max(initial=0)) for own in [plan.members, *parts])
    for search, (inside, _) in zip(searches, sort_out(plan, parts, units), strict=True):
        search.offer(inside)


def _sampled_plan(region: Region, rules: Rules, budget: Budget) -> Columns:
    """A first plan for a clique, where every centre is a hub: solve a sparse sample of its edges.

    The units that the pooled bound has a use for are put in a row in which every stretch holds the
    whole range of leans, and each is joined to its nearest few. So narrow a graph keeps the LP quick.
    """
    wanted = np.flatnonzero(np.array(pooled_certificate(region, rules).prices, object) > 0)
    ranked = wanted[np.argsort(region.counts[wanted, 0] / region.weights[wanted], kind="stable")]
    row = ranked[np.argsort(np.arange(len(ranked)) * (5**0.5 - 1) / 2 % 1)]
    hops = range(1, MOST_LEAVES // 2 + 1)
    tails, heads = np.concatenate([row[:-hop] for hop in hops]), np.concatenate([row[hop:] for hop in hops])
    graph = Graph.from_pairs(region.units, tails, heads)
    rough = replace(budget, gap=max(budget.gap, Fraction(1, 100)))
    return Columns.of(
        _run(replace(region, graph=graph), replace(rules, radius=1), rough, rounds=2).plan.districts()
    )


def _certificate(region: Region, problem: Problem, searches: list[Search]) -> Certificate:
    """A unit's price is its row's price, plus its weight if the search counted that as a constant."""
    prices = np.zeros(region.units, object)
    for search in searches:
        prices[search.part.problem.units] = search.prices.astype(object)
    fine = problem.grain.numerator
    prices *= problem.step * problem.grain.denominator
    prices += np.where(problem.alone, region.weights, 0).astype(object) * fine
    return Certificate(region.scale * fine, prices.tolist())
