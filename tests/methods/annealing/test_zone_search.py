"""Zones as a planner asks for them: on a town of blocks, on real schools, and under impossible rules."""

import json
import subprocess
import sys
from functools import partial

import networkx as nx
import numpy as np
import pytest
import tuned
from samples import rectangles

import evenward
from evenward.api.request import make_problem
from evenward.methods.annealing.crossover import separate_changes
from evenward.methods.annealing.engine import Tuning
from evenward.methods.common.assignment import programme
from evenward.methods.common.assignment.bounds import Prover
from evenward.methods.common.budget import Budget
from evenward.methods.common.pairs import allowed_pairs
from evenward.verify.assignment_bound import least_amount

pytestmark = pytest.mark.filterwarnings("ignore::evenward.InputWarning")

WIDTH, HEIGHT = 18, 12
X, Y = (axis.ravel() for axis in np.meshgrid(np.arange(WIDTH), np.arange(HEIGHT)))
SCHOOLS = {"Ash": 38, "Birch": 44, "Cedar": 51, "Elm": 164, "Fir": 171, "Oak": 176}
TODAY = {unit: list(SCHOOLS)[Y[unit] // 6 * 3 + X[unit] // 6] for unit in range(WIDTH * HEIGHT)} | {90: "Oak"}


def town(seed=0, seats=(0.85, 1.2, 0.9, 1.15, 1.1, 1.1)):
    """Return blocks of 100 by 100, a fifth of them empty, and rules under which two schools are overfull."""
    rng = np.random.default_rng(seed)
    a, b = (rng.poisson([1 + X / 3, 7 - X / 3]) * (rng.random(len(X)) > 0.2)).tolist()
    pupils = np.add(a, b)
    frame = rectangles([100] * WIDTH, [100] * HEIGHT, a=a, b=b, pupils=pupils, feeder=X // 3 * 9 + Y // 2)
    held = {name: sum(pupils[unit] for unit in TODAY if TODAY[unit] == name) for name in SCHOOLS}
    sites = [
        (SCHOOLS[name], name, round(held[name] * part))
        for name, part in zip(SCHOOLS, seats, strict=True)
        if part
    ]
    rules = {"population": "pupils", "sites": sites, "start": TODAY, "keep_islands": True, "max_load": "100%"}
    return evenward.read(frame, id="id", groups="a,b"), rules, pupils


@pytest.mark.parametrize("objective", ["moved", "travel"])
@pytest.mark.parametrize("seed", range(2))
def test_no_empty_unit_has_moved_that_could_go_back(seed, objective):
    region, rules, pupils = town(seed)
    result = evenward.solve(region, **rules, objective=objective, steps=200_000)
    away = [unit for unit, name in result.assignment.items() if name != TODAY[unit] and not pupils[unit]]
    for unit in away:
        assert not evenward.check(region, result.assignment | {unit: TODAY[unit]}, **rules).valid
    assert result.gap < 0.05 and "max_cut_edges" not in result.rules and "tolerance" not in result.rules


def test_moves_stop_at_their_bound_and_steps_give_the_same_plan_on_any_number_of_cores():
    region, rules, pupils = town()
    one, two = (evenward.solve(region, **rules, objective="moved", steps=200_000, workers=n) for n in (1, 2))
    excess = sum(max(0, row["population_before"] - row["size"]) for row in one.by_district)
    assert one.assignment == two.assignment and one.status == "optimal"
    assert round(one.moved * pupils.sum()) == excess == sum(row["people"] for row in one.transfers) > 0


def test_a_school_closes_and_another_opens_and_a_timed_search_proves_its_bound():
    region, rules, _ = town(seats=(1.3, 1.3, 1.3, 0, 1.3, 1.3))
    rules["sites"] += [(117, "Yew", 150)]
    result = evenward.solve(region, **rules, objective="travel", time_limit=3, workers=2)
    verdict = evenward.check(
        region, result.assignment, **rules, objective="travel", certificate=result.certificate
    )
    assert set(result.assignment.values()) == {*SCHOOLS, "Yew"} - {"Elm"} and result.gap < 0.02
    assert verdict.valid and verdict.objectives == result.objectives


def test_zones_are_drawn_with_no_start():
    region, rules, _ = town()
    rules = {name: rules[name] for name in ("population", "sites", "max_load")}
    assert evenward.solve(region, **rules, objective="travel", steps=200_000).gap < 0.02


def test_feeder_zones_stay_whole():
    region, rules, _ = town(seats=(0.9, 1.3, 0.9, 1.3, 1.3, 1.3))
    result = evenward.solve(
        region, **rules, keep_together="feeder", max_splits=0, objective="moved", steps=400_000
    )
    assert result.splits == 0 and len(result.transfers) <= 4
    unasked = evenward.solve(region, **rules, keep_together="feeder", objective="moved", steps=100_000)
    assert unasked.rules["max_splits"] == 1 >= unasked.splits


def test_a_site_outside_its_zone_is_repaired_with_a_warning():
    region, rules, _ = town()
    start = TODAY | {SCHOOLS["Birch"]: "Ash"}
    with pytest.warns(evenward.InputWarning, match="1 site in another's district: Birch"):
        result = evenward.solve(region, **rules | {"start": start}, objective="moved", steps=100_000)
    assert result.assignment[SCHOOLS["Birch"]] == "Birch"


@pytest.mark.parametrize("rule", ["max_load", "min_load"])
def test_seats_that_cannot_fit_get_both_numbers_and_the_nearest_load_that_does(rule):
    region, rules, pupils = town()
    sizes = [size for _, _, size in rules["sites"]]
    rules |= {"max_load": "90%"} if rule == "max_load" else {"min_load": "99%"}
    with pytest.raises(
        evenward.InputError, match=f"{pupils.sum():,}, and the sites have {sum(sizes):,} seats"
    ) as error:
        evenward.solve(region, **rules, objective="moved")
    tenths = round(10 * float(str(error.value).split()[-4 - (rule == "min_load")].rstrip("%,")))
    if rule == "max_load":
        assert (
            sum(size * tenths // 1000 for size in sizes)
            >= pupils.sum()
            > sum(size * (tenths - 1) // 1000 for size in sizes)
        )
    else:
        assert (
            -sum(-size * tenths // 1000 for size in sizes)
            <= pupils.sum()
            < -sum(-size * (tenths + 1) // 1000 for size in sizes)
        )


@pytest.mark.parametrize(
    ("more", "error", "words"),
    [
        (
            {"max_travel": 420},
            evenward.InputError,
            r"can reach no site within `max_travel=`\. Raise .* at least \d",
        ),
        (
            {"max_travel_increase": "0%", "max_load": "97%"},
            evenward.NoPlanError,
            "(Ash|Cedar).* is over its limit",
        ),
        (
            {"max_mean_travel": 200},
            evenward.NoPlanError,
            r"mean travel is at least 2\d\d.*Raise `max_mean_travel=`",
        ),
    ],
)
def test_rules_that_cannot_be_kept_get_their_cause(more, error, words):
    region, rules, _ = town()
    with pytest.raises(error, match=words):
        evenward.solve(region, **rules | more, objective="moved")


def street(people, edges=None):
    graph = nx.path_graph(len(people)) if edges is None else nx.Graph(edges)
    graph.add_nodes_from(range(len(people)))
    nx.set_node_attributes(graph, dict(enumerate(people)), "pupils")
    return evenward.read(graph)


def test_a_unit_with_no_neighbours_may_stay_an_island_and_is_otherwise_named():
    region, start = street([5, 5, 5, 5, 5], [(0, 1), (1, 2), (2, 3)]), dict(enumerate("AAABA"))
    rules = {"population": "pupils", "sites": [(0, "A", 15), (3, "B", 15)], "start": start, "max_load": 1}
    assert (
        "".join(evenward.solve(region, **rules, keep_islands=True, objective="moved").assignment.values())
        == "AABBA"
    )
    with pytest.raises(evenward.InputError, match=r"No neighbours link 1 unit \(4\).*keep_islands"):
        evenward.solve(region, **rules, objective="moved")


def test_a_site_may_fix_one_of_its_islands():
    start = dict(enumerate("ABBA"))
    rules = {"population": "pupils", "sites": [(0, "A", 20), (3, "A", 20), (1, "B", 20)], "max_load": 1}
    rules |= {"start": start, "keep_islands": True, "objective": "moved"}
    assert tuned.solve(street([5] * 4), Tuning(exhaustive_units=0), **rules, gap=0).assignment == start


@pytest.mark.parametrize("keyword", ["start", "rules_from", "compare"])
def test_islands_stay_without_sites_whichever_plan_gives_them(keyword):
    region, plan = street([5] * 8), dict(enumerate("22211121"))
    rules = {"population": "pupils", "districts": 2, "tolerance": "0%", keyword: plan, "keep_islands": True}
    assert evenward.check(region, plan, **rules).valid
    assert not evenward.check(region, dict(enumerate("22121121")), **rules).valid
    result = evenward.solve(region, **rules, objective="cut-edges")
    assert result.cut_edges == 1 and evenward.check(region, result.assignment, **rules).valid


def test_a_transfer_that_needs_another_pairing_than_that_of_fewest_moves_gets_it():
    rules = {"population": "pupils", "districts": 2, "tolerance": "0%", "start": dict(enumerate("AAB"))}
    result = evenward.solve(street([6, 1, 5]), **rules, min_transfer=5, objective="moved")
    assert result.assignment == dict(enumerate("BAA")) and result.status == "optimal"


def proven(objective):
    region, rules, _ = town()
    rules |= {"max_travel_increase": "50%", "max_moved": "20%", "objective": objective}
    problem = make_problem(region, rules)
    budget = Budget(prove=partial(least_amount, problem))
    return problem, Prover(problem, budget), budget


def plain_dissimilarity(problem, prover):
    plain = programme.Programme(prover.eligibility, problem.objectives[0])
    while plain.solve(60) and plain.add_pairs(plain.better_pairs()[0]):
        pass
    return plain.value * plain.objective_step


def test_separators_raise_the_bound_above_the_plain_programme():
    problem, prover, budget = proven("dissimilarity")
    prover.bound_all(60)
    assert prover.best["dissimilarity"].separators
    assert budget.bounds["dissimilarity"] > 1.002 * plain_dissimilarity(problem, prover)


def test_estimates_come_near_the_plain_programme_when_the_simplex_method_has_no_time(monkeypatch):
    problem, prover, budget = proven("dissimilarity")
    plain = plain_dissimilarity(problem, prover)
    monkeypatch.setattr(programme.Programme, "solve", lambda *_: False)
    prover.bound_all(60)
    assert 0.99 * plain < budget.bounds["dissimilarity"] <= plain + 1


def test_where_pairs_are_too_many_each_unit_keeps_its_nearest_sites_and_its_home():
    rng = np.random.default_rng(0)
    costs, homes = rng.permutation(60 * 50).reshape(60, 50), rng.integers(0, 50, 60)
    travel = {
        unit: {f"S{site}": int(cost) for site, cost in enumerate(row)} for unit, row in enumerate(costs)
    }
    rules = {"population": "pupils", "sites": {at: f"S{at}" for at in range(50)}, "travel": travel}
    pairs = allowed_pairs(make_problem(street([1] * 60), rules), homes, most_pairs=60 * 16)
    for unit in range(60):
        listed = pairs.sites[pairs.starts[unit] : pairs.starts[unit + 1]].tolist()
        assert listed == sorted({*np.argsort(costs[unit])[:16].tolist(), homes[unit]})
    assert (pairs.costs == costs[pairs.units, pairs.sites]).all()


def test_changes_that_share_no_zone_are_taken_apart():
    labels, other = np.array([0, 0, 1, 1, 2, 2, 3, 3, 4, 4]), np.array([0, 1, 1, 1, 2, 3, 3, 4, 4, 4])
    assert [np.flatnonzero(change).tolist() for change in separate_changes(labels, other, 5)] == [[1], [5, 7]]


def test_a_sweep_of_loads_is_saved_and_resumed(tmp_path):
    region, rules, _ = town()
    rules |= {"max_load": "100%,110%", "max_travel_increase": "200%", "objective": "moved", "steps": 100_000}
    first, again = (evenward.sweep(region, **rules, runs=tmp_path) for _ in range(2))
    assert first.to_list() == again.to_list() and first[0].moved > first[1].moved > 0


def test_real_schools_are_within_capacity_by_the_referee(shared, cli):
    data, pupils = (
        shared / "data/schools",
        ["--population", "high_pupils", "--groups", "high_white,high_nonwhite"],
    )
    files = [data / f"Fairfax{name}" for name in (".csv", ".json", "_high_schools.csv", "_high_drive.csv.gz")]
    rules = [*pupils, "--start", data / "Fairfax_high_today.csv", "--keep-islands", "--max-load", "1"]
    flags = ["--adjacency", files[1], "--sites", files[2], "--travel", files[3], "--id", "GEOID", "--json"]
    code, out, _ = cli(
        "solve", files[0], *flags, *rules, "--objective", "travel", "--steps", 600_000, "-o", "plan.csv"
    )
    judged = subprocess.run(
        [sys.executable, shared / "zone_referee.py", *files, "plan.csv", *rules], capture_output=True
    )
    facts, verdict = json.loads(out), json.loads(judged.stdout)
    assert code == 0 and verdict["valid"] and facts["gap"] < 0.01
    keys = ("mean_travel", "moved", "dissimilarity", "cut_edges")
    assert [facts[key] for key in keys] == [verdict[key] for key in keys]


def test_a_site_gets_its_own_unit_back_however_much_longer_that_trip_is():
    travel = {0: {"A": 1, "B": 9}, 1: {"A": 1, "B": 5}, 2: {"A": 1, "B": 5}}
    rules = {"population": "pupils", "sites": {0: "A", 2: "B"}, "tolerance": "100%", "travel": travel}
    rules |= {"start": dict(enumerate("AAA")), "max_travel_increase": "100%"}
    assert evenward.check(street([1] * 3), dict(enumerate("AAB")), **rules).valid
    assert (
        "1 unit whose trip grows"
        in evenward.check(street([1] * 3), dict(enumerate("ABB")), **rules).faults[0]
    )
