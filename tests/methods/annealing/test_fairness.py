"""Limits on elections and the objective `margin`, against every plan of a small grid."""

from fractions import Fraction

import oracle
import pytest
import tuned
from election_oracle import Grid

import evenward
from evenward.api.request import make_problem
from evenward.methods.annealing import exhaustive
from evenward.methods.annealing.engine import Tuning
from evenward.methods.annealing.whole.refusals import refuse_unreachable_results
from evenward.methods.common.budget import Budget


def some_limits(grid):
    limits = grid.random_limits()
    limits = {name: limits[name] for name in grid.rng.sample(sorted(limits), grid.rng.randint(1, 3))}
    if limits.get("min_seats", 0) > limits.get("max_seats", 99):
        del limits["max_seats"]
    return limits


@pytest.mark.parametrize("seed", range(150))
def test_the_exhaustive_search_and_the_checker_agree_with_every_plan(seed):
    grid = Grid(seed)
    limits = some_limits(grid)
    problem = make_problem(grid.region, grid.rules | limits | {"objective": "count,margin"})
    valid = [plan for plan in grid.plans if grid.keeps(plan, **limits)]
    for plan in grid.rng.choices(grid.plans, k=4):
        assignment = {unit: at for at, units in enumerate(plan, 1) for unit in units}
        verdict = evenward.check(grid.region, assignment, **grid.rules, **limits)
        scores = [verdict.elections[0][key] for key in ("seats", "efficiency_gap", "mean_median")]
        assert (verdict.valid, scores) == (plan in valid, list(map(float, grid.scores(plan))))
    if not valid:
        with pytest.raises(evenward.NoPlanError):
            exhaustive.solve(problem, Budget())
        return
    refuse_unreachable_results(problem)
    found = oracle.grouped(dict(enumerate(exhaustive.solve(problem, Budget()).labels)))
    assert grid.keeps(found, **limits) and grid.worth(found) == max(map(grid.worth, valid))


@pytest.mark.parametrize("seed", range(12))
def test_annealing_alone_keeps_all_four_limits_and_finds_the_best_margin(seed):
    grid = next(grid for grid in map(Grid, range(100 * seed, 100 * seed + 100)) if grid.districts == 3)
    plan = grid.rng.choice([plan for plan in grid.plans if 0 < grid.scores(plan)[0] < 3] or grid.plans)
    seats, gap, skew = grid.scores(plan)
    limits = {
        "min_seats": seats,
        "max_seats": seats,
        "max_efficiency_gap": abs(gap),
        "max_mean_median": abs(skew),
    }
    rules = grid.rules | limits | {"objective": "count,margin"}
    result = tuned.solve(grid.region, Tuning(exhaustive_units=0), **rules, steps=150_000)
    best = max(grid.worth(plan) for plan in grid.plans if grid.keeps(plan, **limits))
    assert grid.worth(oracle.grouped(result.assignment)) == best
    assert result.objectives[1]["value"] == (pytest.approx(float(best[1]), abs=1e-14) if best[0] else None)
    assert Fraction(result.rules["max_efficiency_gap"]) == abs(gap)
    assert evenward.check(grid.region, result.assignment, **result.rules).valid


CITY = oracle.region_of(oracle.leaning_grid(20, 20))
RULES = {"min_share": "45%", "districts": 8, "population": "people", "election": "g0,g1"}


@pytest.mark.parametrize("seats", [4, 7])
def test_a_city_is_steered_to_a_number_of_seats(seats):
    limits = {"min_seats": seats, "max_seats": seats, "max_efficiency_gap": "25%", "max_mean_median": "8%"}
    result = evenward.solve(CITY, **RULES, **limits, objective="count,margin", steps=600_000)
    assert sum(row["counts"]["g0"] > row["counts"]["g1"] for row in result.by_district) == seats


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"election": "g1,g0", "min_seats": 8}, "g1 has the votes to beat g0 in at most . of 8"),
        ({"max_seats": 0}, "g0 beats g1 in at least . of 8"),
        (
            {"min_seats": 8, "max_efficiency_gap": "5%", "tolerance": "1%"},
            "every plan has an efficiency gap over 5%",
        ),
        ({"min_seats": 9}, "at most 8 of 8"),
        ({"min_seats": 5, "max_seats": 4}, "`min_seats=` is over `max_seats=`"),
        ({"election": None, "max_mean_median": "1%"}, "needs two parties' votes"),
        ({"election": "g0"}, "two different columns"),
        ({"objective": "margin"}, "must follow their count"),
    ],
)
def test_what_no_plan_can_meet_is_refused_at_once(changes, words):
    with pytest.raises(evenward.InputError, match=words):
        evenward.solve(CITY, **RULES | changes, steps=1)
