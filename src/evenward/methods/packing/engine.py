"""The packing method: list, split into parts, and close the parts' gaps side by side."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import compress, count, islice

import numpy as np

from evenward.methods.common.budget import Budget, Outcome, Standing, side_by_side
from evenward.methods.common.columns import Columns
from evenward.methods.common.local_bound import local_certificates
from evenward.methods.common.pooled import pooled_certificate
from evenward.methods.common.renumbering import run_renumbered
from evenward.methods.common.splitting import split_stars
from evenward.methods.packing.first_run import compile_side_by_side
from evenward.methods.packing.formulation import Formulation, formulate, one_district_will_do
from evenward.methods.packing.listing import centres_by_size, list_stars
from evenward.methods.packing.parts import distribute, split, whole_part
from evenward.methods.packing.search import PartSearch, advance
from evenward.methods.packing.tuning import MOST_LEAVES, Tuning
from evenward.model.certificate import Certificate
from evenward.model.constraints.shape import Shape
from evenward.model.plan import Plan
from evenward.model.problem import Problem
from evenward.model.region import Graph, Region

#: Small components share an LP of about this many units, as each LP has a fixed cost.
_BUNDLE = 1000
#: A region this small needs no first plan from a heuristic.
_FEW = 120
#: Making a certificate for wide districts verifiable takes a search around every centre. The engine ends
#: early by this many seconds for each, up to this part of its time.
_SECONDS_TO_VERIFY, _MOST_PART_TO_VERIFY = 6e-4, 0.1
#: A clique's sample of edges gives only a first plan, so it gets a loose gap and no more than its first dive.
_SAMPLE_GAP, _SAMPLE_ROUNDS = Fraction(1, 100), 2
#: Multiples of this, taken modulo 1, are spread as evenly as those of any number.
_GOLDEN_RATIO = (5**0.5 - 1) / 2
_USUAL = Tuning()


def run(
    problem: Problem, budget: Budget, first_plan: Callable[[Problem, Budget], Plan], tuning: Tuning = _USUAL
) -> Outcome:
    """Find a plan within `budget.gap` of the best, and prove it.

    `first_plan` is a heuristic for districts that reach far, where pricing is slow to give a good plan.
    """
    solve = partial(_run, budget=budget, first_plan=first_plan, tuning=tuning)
    if problem.region.units >= tuning.renumbered_units and not problem.region.graph.is_clique:
        return run_renumbered(solve, problem)
    return solve(problem)


def _run(
    problem: Problem, budget: Budget, first_plan: Callable[[Problem, Budget], Plan] | None, tuning: Tuning
) -> Outcome:
    region, formulation = problem.region, formulate(problem, tuning)
    proofs = [pooled_certificate(problem), *local_certificates(problem, budget)]
    alone = formulation.alone[: region.units] & (region.weights > 0)
    constant, ceiling = int(region.weights[alone].sum()), min(proof.bound(region) for proof in proofs)
    small, hubs = centres_by_size(formulation)
    if len(hubs) and budget.workers > 1:
        compile_side_by_side(formulation.candidates, hubs, budget.halt)
    listed, unlisted = list_stars(formulation, small, budget.halt)
    hubs = np.sort(np.append(hubs, unlisted))
    parts = (
        [whole_part(formulation, listed, hubs)]
        if region.graph.is_clique
        else split(formulation, listed, hubs, _BUNDLE)
    )
    del listed  # The parts have their own copies, and a large region's list takes much memory.
    all_worth = sum(int(part.formulation.worth.sum()) for part in parts)
    searches = [
        PartSearch(part, budget, Fraction(constant, formulation.step * max(all_worth, 1))) for part in parts
    ]

    def standing() -> Standing:
        covered = constant + formulation.step * sum(search.worth for search in searches)
        bound = constant + formulation.step * sum(search.bound for search in searches)
        return Standing(covered, min(ceiling, bound))

    budget.standing, far_off = standing, False
    if region.graph.is_clique and not one_district_will_do(problem) and region.units > 2 * MOST_LEAVES:
        searches[0].offer(_sampled_plan(problem, budget, tuning))
        # Pricing a clique is slow, so a plan that is still far off gets the heuristic too.
        far_off = standing().covered < (1 - max(budget.gap, _SAMPLE_GAP)) * ceiling
    if formulation.candidates.radius > 1:
        budget.deadline -= min(
            _MOST_PART_TO_VERIFY * budget.seconds_left(), _SECONDS_TO_VERIFY * region.units
        )
    if first_plan and (far_off or formulation.candidates.radius > 2) and region.units > _FEW:
        _offer_to_parts(Columns.of(first_plan(problem, budget).districts()), searches)
    # Every open part takes one step a round, so the result does not depend on which thread is quicker.
    running = [search.steps() for search in searches]
    for _ in islice(count(), tuning.rounds):
        running = list(compress(running, side_by_side(budget.workers, advance, running)))
        covered, bound, *_ = standing()
        if not running or budget.stopped or bound - covered <= budget.gap * bound:
            break

    proofs += [] if one_district_will_do(problem) else [_certificate(region, formulation, searches)]
    return Outcome(_plan(problem, formulation, searches), standing().bound, proofs)


def _plan(problem: Problem, formulation: Formulation, searches: list[PartSearch]) -> Plan:
    """Assemble the plan from the parts' districts and the units that are districts alone.

    Districts that may be reducible are split.
    """
    region = problem.region
    alone = formulation.alone[: region.units] & (region.weights > 0)
    irreducible, suspect = [], []
    for search in searches:
        found = Columns(search.plan.starts, search.part.formulation.units[search.plan.members])
        alone[found.members[found.members < region.units]] = False
        unsure = (
            np.isin(search.plan.centres, search.part.hubs)
            | region.graph.is_clique
            | formulation.candidates.rounding_error.any()
        )
        irreducible += found.take(np.flatnonzero(~unsure)).lists()
        suspect += [
            [u for u in units if u < region.units] for units in found.take(np.flatnonzero(unsure)).lists()
        ]
    suspect = split_stars(problem, suspect) if formulation.candidates.radius == 1 else suspect
    districts = irreducible + suspect + np.flatnonzero(alone)[:, None].tolist()
    return Plan.from_districts(region.units, districts)


def _offer_to_parts(plan: Columns, searches: list[PartSearch]) -> None:
    parts = [search.part.formulation.units for search in searches]
    units = 1 + max(int(members.max(initial=0)) for members in [plan.members, *parts])
    for search, (inside, _) in zip(searches, distribute(plan, parts, units), strict=True):
        search.offer(inside)


def _sampled_plan(problem: Problem, budget: Budget, tuning: Tuning) -> Columns:
    """Find a first plan for a clique, where every centre is a hub, by solving a sparse sample of its edges.

    The units that the pooled bound has a use for are put in a row in which every stretch holds the
    whole range of leans, and each is joined to its nearest few. So narrow a graph keeps the LP quick.
    """
    region = problem.region
    wanted = np.flatnonzero(np.array(pooled_certificate(problem).prices, object) > 0)
    ranked = wanted[np.argsort(region.counts[wanted, 0] / region.weights[wanted], kind="stable")]
    row = ranked[np.argsort(np.arange(len(ranked)) * _GOLDEN_RATIO % 1)]
    hops = range(1, MOST_LEAVES // 2 + 1)
    tails, heads = np.concatenate([row[:-hop] for hop in hops]), np.concatenate([row[hop:] for hop in hops])
    graph = Graph.from_pairs(region.units, tails, heads)
    sample = replace(problem, region=replace(region, graph=graph)).having(Shape(radius=1))
    loose = replace(budget, gap=max(budget.gap, _SAMPLE_GAP))
    return Columns.of(_run(sample, loose, None, replace(tuning, rounds=_SAMPLE_ROUNDS)).plan.districts())


def _certificate(region: Region, formulation: Formulation, searches: list[PartSearch]) -> Certificate:
    """Build a certificate from the parts' prices.

    A unit's price is its row's price, plus its weight if the search counted that as a constant.
    """
    prices = np.zeros(region.units, object)
    for search in searches:
        prices[search.part.formulation.units] = search.prices.astype(object)
    fine = formulation.resolution.numerator
    prices *= formulation.step * formulation.resolution.denominator
    prices += np.where(formulation.alone, region.weights, 0).astype(object) * fine
    return Certificate(region.scale * fine, prices.tolist())
