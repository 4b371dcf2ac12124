"""Several plans that differ, and the files that hold them."""

import json
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import oracle
import pytest
from election_oracle import Grid
from samples import rectangles

import evenward

pytestmark = pytest.mark.filterwarnings("ignore::evenward.InputWarning")


@pytest.mark.parametrize("seed", range(14))
def test_each_plan_is_the_best_that_differs_from_those_before(seed):
    grid = Grid(seed)
    least = Fraction(grid.rng.choice([1, 20, 35, 45]), 100)
    best = evenward.solve(
        grid.region, **grid.rules, objective="count", plans=3, min_difference=least, steps=20_000
    )
    results, left = [best, *best.alternatives], grid.plans
    plans = [oracle.grouped(result.assignment) for result in results]
    for result, plan in zip(results, plans, strict=True):
        assert result.balanced_districts == max(grid.worth(other)[0] for other in left)
        assert result.differences == [float(grid.difference(plan, other)) for other in plans]
        assert result.rules == best.rules and result.count_bound == best.count_bound
        left = [other for other in left if grid.difference(plan, other) >= least]
    assert all(grid.difference(*pair) >= least for pair in combinations(plans, 2))
    assert len(plans) == 3 or (not left and f"Only {len(plans)} of the 3 plans" in best.summary())


def town(**columns):
    leans = [2 + unit % 12 // 2 for unit in range(144)]
    return rectangles([100] * 12, [100] * 12, a=leans, b=[9 - lean for lean in leans], people=10, **columns)


def test_the_files_of_several_plans(cli):
    town().to_file("town.gpkg")
    rules = [
        "--id",
        "id",
        "--groups",
        "a,b",
        "--min-share",
        "45%",
        "--population",
        "people",
        "--districts",
        4,
    ]
    rules += ["--election", "a,b", "--objective", "count"]
    outputs = [word for suffix in ("csv", "json", "gpkg", "html", "svg") for word in ("-o", f"plan.{suffix}")]
    Path("plan-4.csv").write_text("older")
    several = ["--plans", 3, "--min-difference", "30%", "--steps", 100_000, "--district-table", "rows.csv"]
    code, out, err = cli("solve", "town.gpkg", *rules, *several, *outputs)
    assert code == 0 and "Wrote plan-1.csv, plan-2.csv, plan-3.csv, plan.json, plan-1.gpkg" in out
    assert "plan-4.csv was there before" in err and not Path("plan.csv").exists()
    facts, region = (
        json.loads(Path("plan.json").read_text()),
        evenward.read("town.gpkg", id="id", groups="a,b"),
    )
    plans = [facts, *facts["alternatives"]]
    for number, plan in enumerate(plans, 1):
        for name in (f"plan-{number}.csv", f"plan-{number}.gpkg"):
            verdict = evenward.check(region, name, **facts["rules"], compare="plan.json")
            assert verdict.valid and verdict.elections == plan["elections"]
            assert {str(unit): int(label) for unit, label in verdict.assignment.items()} == plan["assignment"]
            assert verdict.changes["share"] == plan["differences"][0] >= 0.3 * (number > 1)
        assert Path(f"rows-{number}.csv").exists()
        assert all(f"Plan {number}" in Path(name).read_text("utf-8") for name in ("plan.html", "plan.svg"))
    ranks = [(-plan["balanced_districts"], plan["cut_edges"]) for plan in plans]
    assert len(plans) == 3 and ranks == sorted(ranks)

    code, _, err = cli("solve", "town.gpkg", *rules, *several, "--start", "plan-2.csv", "-o", "plan.csv")
    assert code == 2 and "plan-2.csv is an input" in err


def test_zones_that_move_the_fewest_people_and_still_differ():
    region, today = evenward.read(town(), id="id"), {unit: "WE"[unit % 12 // 6] for unit in range(144)}
    rules = {"population": "people", "sites": [(60, "W", 800), (71, "E", 800)], "max_load": "100%"}
    best = evenward.solve(region, **rules, start=today, objective="moved", plans=2, steps=400_000)
    assert [best.moved, *(other.moved for other in best.alternatives)] == [0, 15 / 144]
    assert (best.status, best.alternatives[0].gap) == ("optimal", 1)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"plans": 2, "districts": None}, "is for whole plans"),
        ({"min_difference": "5%"}, "Say how many with `plans=`"),
        ({"plans": 2, "min_difference": 0}, "copies of one plan"),
        ({"plans": 0}, "`plans=` is 0"),
    ],
)
def test_refusals(keywords, words):
    with pytest.raises(evenward.InputError, match=words):
        evenward.solve(Grid(0).region, **{"min_share": "40%", "districts": 2} | keywords)
