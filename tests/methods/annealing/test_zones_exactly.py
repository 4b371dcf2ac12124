"""Zones in small towns, with the rules combined, against every plan."""

import json
import random
from functools import partial

import pytest
import tuned
from zone_oracle import random_town

import evenward
from evenward.api.request import make_problem
from evenward.methods.annealing import exhaustive
from evenward.methods.annealing.engine import Tuning
from evenward.methods.common.assignment.bounds import Prover
from evenward.methods.common.budget import Budget
from evenward.verify.assignment_bound import fault_in, least_amount

pytestmark = pytest.mark.filterwarnings("ignore::evenward.InputWarning")

RANKINGS = ["moved", "travel", "dissimilarity", "moved,travel", "dissimilarity,moved", "count,travel"]
BOUNDED = "moved,travel,dissimilarity"


def problem_of(town, objective):
    return make_problem(town.region, town.keywords | {"objective": objective, "min_share": "40%"})


def ranked(found, objective):
    return [found[name] for name in (*objective.split(","), "empty", "cut-edges")]


@pytest.mark.parametrize("seed", range(40))
def test_check_accepts_just_the_valid_plans_and_measures_them(seed):
    town, rng = random_town(seed), random.Random(seed)
    plans = list(town.plans())
    valid = [plan for plan in plans if town.measures(plan)]
    anything = [{unit: rng.choice(list(town.site)) for unit in town.graph} for _ in range(2)]
    for plan in [*rng.sample(valid, min(3, len(valid))), *rng.sample(plans, min(8, len(plans))), *anything]:
        verdict = evenward.check(town.region, plan, **town.keywords)
        found = town.measures(plan) if all(plan[at] == name for name, at in town.site.items()) else None
        assert verdict.valid == bool(found), verdict.faults
        if found:
            measured = verdict.moved, verdict.mean_travel, verdict.dissimilarity
            assert measured == tuple(float(found[name]) for name in BOUNDED.split(","))
            assert sum(row["people"] for row in verdict.transfers) == found["moved"] * verdict.total


@pytest.mark.parametrize("seed", range(90))
def test_the_exhaustive_search_finds_the_best_plan(seed):
    town, objective = random_town(seed), RANKINGS[seed % len(RANKINGS)]
    problem = problem_of(town, objective)
    if not town.valid:
        with pytest.raises(evenward.NoPlanError):
            exhaustive.solve(problem, Budget())
        return
    labels = exhaustive.solve(problem, Budget()).labels
    found = town.measures({unit: list(town.site)[label] for unit, label in enumerate(labels)})
    assert ranked(found, objective) == min(ranked(other, objective) for other in town.valid)


@pytest.mark.parametrize("seed", range(90))
def test_bounds_lie_between_the_plain_programme_and_the_best_plan(seed):
    town = random_town(seed)
    problem = problem_of(town, BOUNDED)
    budget = Budget(prove=partial(least_amount, problem))
    prover = Prover(problem, budget)
    if not all(
        any(prover.eligibility.possible(at)[unit] for at in range(len(town.site))) for unit in town.graph
    ):
        assert not town.valid
        return
    if prover.refutation(60):
        assert not town.valid
        return
    prover.bound_all(60)
    for objective in problem.objectives:
        bound = objective.value(problem, budget.bounds.get(objective.name, 0))
        assert bound >= town.plain_programme(objective.name) - 1e-6
        assert all(bound <= float(found[objective.name]) for found in town.valid)
        assert objective.name not in prover.best or not fault_in(
            problem, objective, prover.best[objective.name]
        )


#: Each set of terms has a loop of its own to compile, so the sets are few.
FAMILIES = {
    "moved": ["keep_islands", "max_travel_increase", "max_travel", "min_transfer", "also_population"],
    "travel": ["keep_islands", "min_load", "max_cut_edges"],
    "dissimilarity,moved": ["keep_islands", "max_travel", "blanks", "max_moved"],
}


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("objective", FAMILIES)
def test_annealing_alone_finds_the_best_plan_and_check_verifies_its_bound(objective, seed):
    town = random_town(seed, FAMILIES[objective])
    keywords = town.keywords | {"objective": objective}
    if not town.valid:
        with pytest.raises((evenward.NoPlanError, evenward.InputError)):
            evenward.solve(town.region, **keywords, time_limit=0.2)
        return
    result = tuned.solve(town.region, Tuning(exhaustive_units=0), **keywords, gap="0%")
    found = town.measures(result.assignment)
    assert ranked(found, objective)[:-2] == min(ranked(other, objective)[:-2] for other in town.valid)
    rules = json.loads(json.dumps(result.rules)) | {"start": town.today, "max_moved": result.max_moved}
    certificate = json.loads(json.dumps(result.certificate))
    verdict = evenward.check(
        town.region, result.assignment, **rules, objective=objective, certificate=certificate
    )
    assert verdict.valid and verdict.objectives == result.objectives and verdict.rules == result.rules
