"""The annealing method. A small region gets an exhaustive search as well."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from evenward.errors import NoPlanError
from evenward.methods.annealing import exhaustive
from evenward.methods.annealing.graph import search_graph
from evenward.methods.annealing.metropolis import as_cap
from evenward.methods.common.budget import Budget, Outcome, Standing
from evenward.methods.common.conditions import balanced_weights
from evenward.methods.common.local_bound import local_certificates
from evenward.methods.common.pooled import pooled_certificate
from evenward.methods.common.zoning import is_zoned
from evenward.model.certificate import Certificate
from evenward.model.constraints.cut_edges import CutEdges
from evenward.model.constraints.islands import Islands
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.sites import Sites
from evenward.model.naming import named_plan
from evenward.model.objectives import FewestPieces, Weight
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.problem import Problem

#: With a number of steps, this many searches for a partial plan run, however many workers there are.
_SEARCHES = 4
#: A region this small needs only so many steps for each pair of its units, and then is done.
_SMALL, _STEPS_A_PAIR = 100, 2000
#: The bound on pieces takes at most this part of the time.
_PIECES_PART = 0.2
#: Even one slow core takes this many.
_STEPS_A_SECOND = 2_000_000


@dataclass(frozen=True)
class Tuning:
    exhaustive_units: int = exhaustive.MOST_UNITS


_USUAL = Tuning()


def run(problem: Problem, budget: Budget, tuning: Tuning = _USUAL) -> Outcome:
    """Search until the budget ends, or the plan is within the gap of its bound."""
    tiny = problem.region.units <= tuning.exhaustive_units
    return (_whole if problem.districts else _partial)(problem, budget, pooled_certificate(problem), tiny)


def _whole(problem: Problem, budget: Budget, pooled: Certificate, tiny: bool) -> Outcome:
    from evenward.methods.annealing.whole.refusals import too_few_moves
    from evenward.methods.annealing.whole.search import WholeSearch
    from evenward.methods.common.assignment.bounds import Prover

    bound, first = pooled.bound(problem.region), problem.objectives[0]
    prover = Prover(problem, budget)
    if is_zoned(problem):
        from evenward.methods.annealing.zones.search import ZoneSearch

        search: WholeSearch | ZoneSearch = ZoneSearch(problem, budget, prover)
    else:
        search = WholeSearch(problem, budget, prover)
    rounds = search.rounds
    if impossible := too_few_moves(problem, budget.bounds):
        raise search.no_plan(impossible)

    def standing() -> Standing:
        if (best := rounds.best) is None:
            return Standing(0, bound, 0)
        weights = balanced_weights(problem, best.labels)
        return Standing(int(weights.sum()), bound, len(weights), first.score(best.scores[0]), best.labels)

    # The caller asks many times a second, and the answer changes only with the best plan.
    by_scores = lru_cache(1)(lambda _: standing())
    budget.standing = lambda: by_scores(rounds.best and rounds.best.scores)
    if not search.find_valid() and tiny:
        try:
            exact = exhaustive.solve(problem, budget)
        except NoPlanError as error:
            raise search.no_plan(str(error)) from None
        if exact and not rounds.offer(exact.labels) and (plan := _as_paired(problem, exact)):
            return Outcome(plan, bound, [pooled], optimum=exact.amount)
    if rounds.best is None:
        reason = search.no_plan(None)
        if rounds.best is None:
            raise reason
    caps, stages, optimum = search.choose_caps(), search.stages, None
    plan = None
    budget.bounds[Weight.name] = bound
    if FewestPieces() in problem.objectives:
        pieces = rounds.best.scores[problem.objectives.index(FewestPieces())]
        prover.bound_pieces(pieces, _PIECES_PART * budget.seconds_left())
    search.improve()
    # A weight that has reached its bound leaves only the cut edges, which are not worth a long search.
    settled = problem.objectives == (Weight(),) and stages.has_reached(Weight.name)
    if tiny and (exact := exhaustive.solve(problem.having(*caps), budget, briefly=settled)):
        optimum, plan = exact.amount, None if rounds.offer(exact.labels) else _as_paired(problem, exact)
    return Outcome(
        plan or named_plan(problem, rounds.best.labels),
        bound,
        [pooled],
        caps=caps,
        timed=stages.timed,
        hurried=stages.hurried,
        optimum=optimum,
        multipliers=prover.best,
        clusters=prover.clusters,
    )


def _as_paired(problem: Problem, exact: exhaustive.Optimum) -> Plan | None:
    """Name a plan whose islands or transfers need another pairing with the start than that of fewest moves.

    Return None if that can't be done: a site with no unit has its own name, which pairs it with nothing.
    """
    sites, islands = problem.get(Sites), problem.get(Islands)
    earlier = islands.earlier if islands else problem.the(Moved)
    if sites and set(range(len(sites.fixed.names))) - earlier.pinned - earlier.rooted:
        return None
    districts = range(len(problem.windows))
    names = [earlier.start.names[exact.pairs[at]] if at in exact.pairs else "" for at in districts]
    return named_plan(
        problem, exact.labels, earlier.pairs(exact.labels, problem.people.values, districts, names)
    )


def _partial(problem: Problem, budget: Budget, pooled: Certificate, tiny: bool) -> Outcome:
    from evenward.methods.annealing.partial.search import Limits, search_partial

    region, cap = problem.region, problem.the(CutEdges).cap
    # The local bound depends on the clock, so a search that must repeat itself can't stop by it.
    proofs = [pooled] if tiny or budget.steps else [pooled, *local_certificates(problem, budget)]
    bound, total = min(proof.bound(region) for proof in proofs), max(1, int(region.weights.sum()))
    bound = min(bound, budget.earlier.bound) if budget.earlier else bound
    enough = float((1 - budget.gap) * bound / total)
    limits = Limits(_steps(region.units, budget), budget, enough, as_cap(cap))
    budget.standing = lambda: Standing(min(bound, int(limits.best * total)), bound)
    graph, searches = search_graph(problem), _SEARCHES if limits.steps else budget.slots
    answers = budget.map(
        search_partial, [(graph, (budget.seed, number), limits) for number in range(searches)]
    )
    cover, labels = max(
        filter(None, answers), key=lambda answer: answer[0], default=(0, np.full(region.units, UNCOVERED))
    )
    # Floats can't tell whether a huge cover has reached its bound.
    if tiny and (cover < enough or total > 2**50) and (exact := exhaustive.solve(problem, budget)):
        return Outcome(Plan.from_labels(exact.labels), exact.amount, [pooled])
    if budget.steps and not tiny:
        proofs += local_certificates(problem, budget)
    return Outcome(Plan.from_labels(labels), bound, proofs, timed=limits.steps is None)


def _steps(units: int, budget: Budget) -> int | None:
    """Return the steps of each search, or None to go by the clock.

    They are the steps asked for; or enough for a small region, if the time limit leaves room for them.
    """
    enough = _STEPS_A_PAIR * max(units, 8) ** 2
    has_time = units <= _SMALL and _SEARCHES * enough < _STEPS_A_SECOND * budget.seconds_left()
    return budget.steps or (enough if has_time else None)
