"""Objectives in order, against every plan of a small region; and least change on larger ones."""

import json
import random
import re
from fractions import Fraction
from itertools import permutations

import networkx as nx
import numpy as np
import oracle
import pandas as pd
import pytest
import tuned
from scipy.optimize import linprog

import evenward
from evenward.methods.annealing.engine import Tuning

pytestmark = pytest.mark.filterwarnings("ignore::evenward.InputWarning")

RANKINGS = [
    "moved",
    "cut-edges",
    "count,moved",
    "moved,count",
    "cut-edges,count,moved",
    "moved,cut-edges,count",
]


def small_case(seed):
    """A start may have more districts than the plan or fewer, be in pieces, and leave units out."""
    rng = random.Random(seed)
    graph = oracle.leaning_grid(*rng.choice([(3, 3), (2, 4)]), seed)
    names = rng.choice([["1", "2", "3", "4"], ["0", "1", "2", "3"], ["Oak", "02B", "2", "Elm"]])
    names = names[: rng.randint(2, 4)]
    start = {unit: names[unit * len(names) // len(graph)] for unit in graph}
    start |= {rng.randrange(len(graph)): rng.choice([*names, None])}
    rules = {
        "min_share": Fraction(2, 5),
        "population": "people",
        "districts": rng.randint(2, 3),
        "start": start,
    }
    rules |= {"tolerance": Fraction(rng.choice([1, 2, 4]), 10)}
    return graph, rules | rng.choice([{}, {}, {"max_moved": Fraction(2, 5)}])


def every_plan(graph, rules):
    """Yield each valid plan's scores, by the definitions. A lower score is better."""
    people, start, districts = dict(graph.nodes(data="people")), rules["start"], rules["districts"]
    everyone, names = sum(people.values()), [*set(start.values()) - {None}, *[""] * districts]
    for plan in oracle.partitions(list(graph), districts):
        sizes = [Fraction(sum(map(people.get, units)) * districts, everyone) for units in plan]
        if max(abs(size - 1) for size in sizes) > rules["tolerance"]:
            continue
        if not all(nx.is_connected(graph.subgraph(units)) for units in plan):
            continue
        moved = min(
            sum(
                people[u]
                for units, name in zip(plan, order, strict=True)
                for u in units
                if start[u] not in (name, None)
            )
            for order in set(permutations(names, districts))
        )
        counts = [oracle.totals(graph, units) for units in plan]
        weights = [sum(pair) for pair in counts if min(pair) >= rules["min_share"] * sum(pair)]
        if moved <= rules.get("max_moved", 1) * everyone:
            cuts = len(graph.edges) - sum(len(graph.subgraph(units).edges) for units in plan)
            yield {
                "weight": -sum(weights),
                "count": -len(weights),
                "moved": moved / everyone,
                "cut-edges": cuts,
            }


def scores_of(rows, key):
    return [row[key] and row[key] * (-1 if row["name"] in ("weight", "count") else 1) for row in rows]


@pytest.mark.parametrize("seed", range(64))
def test_the_ranking_is_the_best_of_all_plans_and_no_plan_beats_a_bound(seed):
    graph, rules = small_case(seed)
    exhaustive = seed % 3 > 0
    ranking = [*RANKINGS, "weight,moved", "moved,weight"][seed // 3 % (8 if exhaustive else 6)].split(",")
    region, plans = oracle.region_of(graph), list(every_plan(graph, rules))
    # With one step, only the exhaustive search can have found the optimum. Without it, only annealing can.
    tuning, search = (None, {"steps": 1}) if exhaustive else (Tuning(exhaustive_units=0), {})
    if not plans:
        with pytest.raises((evenward.NoPlanError, evenward.InputError)):
            tuned.solve(region, tuning, **rules, objective=ranking, steps=2000)
        return
    result = tuned.solve(region, tuning, **rules, **search, objective=ranking, gap=0)
    best = min([plan[name] for name in (*ranking, "cut-edges")] for plan in plans)
    assert [row["name"] for row in result.objectives] == ranking
    found = [*scores_of(result.objectives, "value"), result.cut_edges]
    # Annealing leaves it to chance which of the start's districts close.
    closing = len(set(rules["start"].values()) - {None}) > rules["districts"]
    assert found == best or (found > best and closing and not exhaustive)
    verdict = evenward.check(
        region, result.assignment, **rules, objective=ranking, certificate=result.certificate
    )
    assert verdict.valid and scores_of(verdict.objectives, "value") == found[:-1]
    for rows in (result.objectives, verdict.objectives):
        for name, bound in zip(ranking, scores_of(rows, "bound"), strict=True):
            assert bound is None or bound <= min(plan[name] for plan in plans)
    if exhaustive and ranking[0] != "count":
        assert (result.status, result.gap) == ("optimal", 0)


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_on_moves_is_that_of_the_lp_on_populations_alone(seed):
    graph, rules = small_case(seed)
    districts, start, people = rules["districts"], rules["start"], dict(graph.nodes(data="people"))
    ideal = Fraction(sum(people.values()), districts)
    least, most = np.ceil(ideal * (1 - rules["tolerance"])), np.floor(ideal * (1 + rules["tolerance"]))
    each_unit, each_district = (
        np.kron(np.eye(len(graph)), np.ones(districts)),
        np.tile(np.eye(districts), len(graph)),
    )
    optima = [
        linprog(
            [start[unit] not in (name, None) for unit in graph for name in order],
            np.vstack([each_district, -each_district]),
            [most] * districts + [-least] * districts,
            each_unit,
            list(people.values()),
        ).fun
        for order in set(permutations([*set(start.values()) - {None}, *[""] * districts], districts))
    ]
    del rules["min_share"]
    proof = {"format": 1, "scale": 1, "prices": {}}
    [row] = evenward.check(
        oracle.region_of(graph), start, **rules, objective="moved", certificate=proof
    ).objectives
    assert row["bound"] * sum(people.values()) == pytest.approx(min(optima))


GRID = oracle.leaning_grid(20, 20)
CITY = evenward.read(GRID)
#: Four stripes, of which the first has a column too many.
STRIPES = {
    unit: ["North", "02B", "7", "Elm"][(unit % 20 > 5) + (unit % 20 > 9) + (unit % 20 > 14)] for unit in GRID
}
LEAST_CHANGE = {
    "population": "people",
    "districts": 4,
    "tolerance": "1%",
    "start": STRIPES,
    "objective": "moved",
}


def test_least_change_keeps_the_names_and_comes_near_its_bound():
    result = evenward.solve(CITY, **LEAST_CHANGE, keep_together="county", steps=300_000)
    [row] = result.objectives
    stayed = sum(
        people for unit, people in GRID.nodes(data="people") if result.assignment[unit] == STRIPES[unit]
    )
    assert (
        row["value"]
        == result.moved
        == pytest.approx(1 - stayed / sum(dict(GRID.nodes(data="people")).values()))
    )
    assert 0.04 < row["bound"] <= row["value"] < 1.3 * row["bound"]
    assert result.gap == pytest.approx(1 - row["bound"] / row["value"])
    start = evenward.check(CITY, STRIPES, **LEAST_CHANGE, keep_together="county")
    assert result.rules["max_cut_edges"] >= start.cut_edges and result.rules["max_splits"] >= start.splits


def test_a_valid_start_stays_however_ragged_it_is():
    combs = {unit: 1 + (unit % 20 == 19 or (unit % 20 > 0 and unit // 20 % 2 == 1)) for unit in GRID}
    rules = LEAST_CHANGE | {"districts": 2, "tolerance": "10%", "start": combs}
    result = evenward.solve(CITY, **rules, steps=10_000)
    assert (result.assignment, result.status) == (combs, "optimal")
    assert result.rules["max_cut_edges"] >= result.cut_edges > 300


def test_cut_edges_get_no_cap_and_no_false_claim():
    result = evenward.solve(CITY, population="people", districts=4, objective="cut-edges", steps=300_000)
    assert result.objectives == [{"name": "cut-edges", "value": 40, "bound": None}]
    assert (result.gap, result.status, "max_cut_edges" in result.rules) == (None, "finished", False)


def test_advice_names_a_cap_that_works_and_is_near_the_least():
    region, rules = oracle.region_of(GRID), LEAST_CHANGE | {"min_share": "45%", "objective": "count"}
    with pytest.raises(evenward.NoPlanError) as failure:
        evenward.solve(region, **rules, max_moved="1%", steps=100_000)
    [advised] = re.findall(r"`max_moved=` \(it moved ([\d.]+)%\)", str(failure.value))
    assert "at least 4." in str(failure.value) and "more time" not in str(failure.value)
    least = evenward.solve(CITY, **LEAST_CHANGE, steps=300_000).moved
    assert float(advised) / 100 < 1.15 * least
    assert (
        evenward.solve(region, **rules, max_moved=f"{advised}%", steps=300_000).moved <= float(advised) / 100
    )


def test_a_search_with_no_time_says_so():
    region, rules = oracle.region_of(GRID), {"min_share": "45%", "districts": 8, "objective": "count"}
    hurried, unhurried = (
        evenward.solve(region, **rules, **more) for more in ({"time_limit": 0}, {"steps": 1000})
    )
    assert (hurried.hurried, unhurried.hurried) == (True, False)
    assert ["no time to improve" in result.summary() for result in (hurried, unhurried)] == [True, False]


def test_one_short_run_among_many_districts_ends_on_a_valid_plan(shared):
    table = shared / "data/precincts/MA.csv"
    region = evenward.read(
        table, adjacency=table.with_suffix(".json"), id="GEOID", groups="DEM_VOTES,REP_VOTES"
    )
    rules = {"min_share": "45%", "population": "TOTAL_POP", "districts": 160, "objective": "count"}
    result = evenward.solve(region, **rules, steps=1_000_000)
    assert result.balanced_districts > 0.7 * result.count_bound


def test_a_real_plan_is_repaired_by_moving_a_few_precincts(cli, shared):
    table, start = shared / "data/precincts/MD.csv", shared / "data/plans/MD_congress_2022.csv"
    flags = ["--adjacency", table.with_suffix(".json"), "--id", "GEOID", "--population", "TOTAL_POP"]
    flags += ["--districts", 8, "--tolerance", "0.1%", "--start", start, "--objective", "moved"]
    facts = json.loads(cli("solve", table, *flags, "--steps", 1_000_000, "-o", "plan.csv", "--json")[1])
    people, before, after = (
        pd.read_csv(path, index_col=0, dtype={0: str}) for path in (table, start, "plan.csv")
    )
    people, before, after = people["TOTAL_POP"], before.iloc[:, 0].reindex(people.index), after["District"]
    moved = before.notna() & (before != after.reindex(people.index))
    assert facts["moved"] == pytest.approx(people[moved].sum() / people.sum())
    assert moved.sum() <= 20 and facts["moved"] < 2 * facts["objectives"][0]["bound"]
    assert (people.groupby(after).sum() * 8 / people.sum() - 1).abs().max() <= 0.001


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"objective": "weight"}, "give `groups=` and `min_share=`"),
        ({"objective": None}, "`objective='cut-edges'`"),
        ({"objective": "moved,count"}, "count of balanced districts"),
        ({"objective": "moved,moved"}, "twice"),
        ({"objective": "nice"}, "'nice'. Give one of weight, count, margin, moved"),
        ({"objective": []}, "Give one of"),
        ({"start": None}, "Give that plan with `start=`"),
        ({"population": None}, "Name that column with `population=`"),
        ({"min_share": "45%"}, "Balance needs groups"),
        ({"also_balance": "g0,g1"}, "Give that and `groups=`"),
        ({"districts": None, "tolerance": None, "start": None}, "Balance needs groups"),
    ],
)
def test_an_objective_says_what_it_lacks(rules, words):
    with pytest.raises(evenward.InputError, match=words):
        evenward.solve(CITY, **LEAST_CHANGE | rules)
