"""The count of balanced districts, its bound, and the rules of a commission."""

import json
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import oracle
import pytest
import tuned
from samples import real_flags
from scipy.optimize import linprog

import evenward
from evenward.api.request import make_problem
from evenward.methods.annealing.engine import Tuning
from evenward.methods.annealing.whole.rounds import Rounds
from evenward.methods.annealing.whole.setup import search_problem
from evenward.methods.common.budget import Budget

CITY = oracle.region_of(oracle.leaning_grid(20, 20))
RULES = {"min_share": "45%", "districts": 8, "population": "people"}


def valid_plans(graph, rules):
    """Each valid plan's balanced districts, cover and cut edges."""
    people, town = dict(graph.nodes(data="people")), dict(graph.nodes(data="town"))
    ideal = Fraction(sum(people.values()), rules["districts"])
    low, high = ideal * (1 - rules["tolerance"]), ideal * (1 + rules["tolerance"])
    for plan in oracle.partitions(list(graph), rules["districts"]):
        if not all(low <= sum(map(people.get, own)) <= high for own in plan):
            continue
        label = {unit: number for number, own in enumerate(plan) for unit in own}
        pieces = [len({label[u] for u in graph if town[u] == name}) for name in set(town.values()) - {""}]
        totals = {
            "max_cut_edges": sum(label[u] != label[v] for u, v in graph.edges),
            "max_splits": sum(own > 1 for own in pieces),
            "max_extra_pieces": sum(pieces) - len(pieces),
        }
        if all(total <= rules.get(name, total) for name, total in totals.items()) and all(
            oracle.reaches_all(graph, set(own), own[0], len(own)) for own in plan
        ):
            counts = [oracle.totals(graph, own) for own in plan]
            weights = [sum(own) for own in counts if min(own) >= rules["min_share"] * sum(own) > 0]
            yield len(weights), sum(weights), totals["max_cut_edges"]


def small_case(seed):
    rng = random.Random(seed)
    graph = rng.choice([nx.grid_2d_graph(3, 3), nx.grid_2d_graph(2, 4), nx.wheel_graph(8), nx.cycle_graph(9)])
    groups = rng.choice([2, 2, 3])
    graph = oracle.with_counts(
        graph, oracle.random_counts(rng, len(graph), groups, rng.choice(["tiny", "lopsided", "huge"]))
    )
    for unit in graph:
        graph.nodes[unit].update(people=rng.randint(3, 9), town=rng.choice(["", *["abc"[unit // 3]] * 5]))
    rules = {
        "min_share": Fraction(rng.choice([6, 8, 9]), 10 * groups),
        "districts": rng.randint(2, 4),
        "tolerance": Fraction(rng.choice([10, 25, 60]), 100),
        "population": "people",
        "keep_together": "town",
    }
    rules |= rng.choice(
        [
            {"max_splits": 2},
            {"max_extra_pieces": 2},
            {"max_splits": 1, "max_extra_pieces": 2},
            {"max_splits": 3},
        ]
    )
    return graph, rules | rng.choice([{}, {}, {"max_cut_edges": 7}])


@pytest.mark.parametrize("seed", range(40))
def test_small_graphs_get_the_optimum_and_a_true_bound(seed):
    graph, rules = small_case(seed)
    region, plans = oracle.region_of(graph), list(valid_plans(graph, rules))
    tuning = Tuning(exhaustive_units=0) if seed % 2 else None
    if not plans:
        with pytest.raises((evenward.NoPlanError, evenward.InputError)):
            tuned.solve(region, tuning, **rules, objective="count")
        return
    # With one step, only the exhaustive search can have found the optimum.
    search = {"gap": 0} if tuning else {"gap": 0, "steps": 1}
    result = tuned.solve(region, tuning, **rules, **search, objective="count")
    assert (result.balanced_districts, -result.cut_edges) == max((count, -cuts) for count, _, cuts in plans)
    assert result.gap == pytest.approx(
        1 - result.balanced_districts / result.count_bound if result.count_bound else 0
    )
    assert (result.status == "optimal") == (result.balanced_districts == result.count_bound)
    verdict = evenward.check(region, result.assignment, **result.rules, certificate=result.certificate)
    assert (verdict.faults, verdict.count_bound) == ([], result.count_bound)
    best = max(cover for _, cover, _ in plans)
    assert best <= result.upper_bound
    assert tuned.solve(region, tuning, **rules, **search).covered == best


@pytest.mark.parametrize("seed", range(30))
def test_the_count_bound_is_that_of_its_lp_and_no_multipliers_beat_it(seed):
    rng = random.Random(seed)
    graph = oracle.with_counts(
        nx.path_graph(40), [(rng.randint(0, 99), rng.randint(0, 40)) for _ in range(40)]
    )
    people = np.array([rng.randint(20, 30) for _ in graph])
    nx.set_node_attributes(graph, dict(enumerate(people.tolist())), "people")
    rules = {
        "min_share": rng.choice([0.35, 0.4, 0.45]),
        "districts": 6,
        "tolerance": 0.3,
        "population": "people",
    }
    region, ideal = oracle.region_of(graph), people.sum() / 6
    lacking = rules["min_share"] * region.weights - region.counts.T

    def feasible(m):
        least = max(m * np.ceil(0.7 * ideal), people.sum() - (6 - m) * np.floor(1.3 * ideal))
        return linprog(np.zeros(40), [*lacking, -people], [0, 0, -least], bounds=(0, 1)).success

    result = evenward.solve(region, **rules, steps=1, start={unit: unit * 6 // 40 for unit in graph})
    assert result.count_bound == max(filter(feasible, range(7)))
    for forged in (["0", "0"], ["0", str(rng.randint(1, 9))], ["1/3", "1000000"]):
        proof = result.certificate | {"count_multipliers": forged}
        assert (
            evenward.check(region, result.assignment, **rules, certificate=proof).count_bound
            >= result.count_bound
        )


def test_a_check_gives_a_count_bound_only_from_a_sound_certificate():
    result = evenward.solve(CITY, **RULES, steps=1)

    def checked(proof):
        verdict = evenward.check(CITY, result.assignment, **RULES, certificate=proof)
        return verdict.valid, verdict.count_bound

    older = {key: own for key, own in result.certificate.items() if key != "count_multipliers"}
    assert [checked(own) for own in (result.certificate, older, None)] == [(True, 7), (True, 8), (True, None)]
    assert checked(older | {"count_multipliers": ["-1", "0"]}) == (False, None)
    assert evenward.solve(CITY, c=3).count_bound is None


def test_of_two_plans_with_one_count_the_one_nearer_to_another_is_reheated():
    graph = oracle.with_counts(nx.path_graph(4), [(9, 1), (4, 4), (2, 8), (0, 20)])
    rules = {"districts": 2, "min_share": "49%", "tolerance": "100%", "objective": "count"}
    problem = make_problem(oracle.region_of(graph), rules)
    rounds = Rounds(problem, search_problem(problem), Budget(), fixed_width=True)
    for labels in ([0, 0, 1, 1], [0, 1, 1, 1]):
        rounds.offer(np.array(labels))
    assert rounds.promising.tolist() == [0, 0, 1, 1]
    rounds.offer(np.array([0, 0, 0, 1]))
    assert (rounds.best.labels.tolist(), rounds.promising.tolist()) == ([0, 0, 1, 1], [0, 0, 0, 1])


def test_once_the_count_is_proven_the_plan_is_tidied():
    graph = oracle.with_counts(nx.grid_2d_graph(12, 12), [(1, 1)] * 144)
    result = evenward.solve(
        oracle.region_of(graph), c=3, districts=4, tolerance=0, objective="count", steps=10**6
    )
    assert (result.cut_edges, result.status, result.objective) == (24, "optimal", "count")
    assert result.summary().startswith("4 of 4 districts are balanced.\n")


def test_rules_from_a_plan_are_its_own_and_the_result_is_no_worse():
    named = {"min_share": "45%", "population": "people", "keep_together": "county"}
    good = evenward.solve(CITY, **named, districts=8, tolerance="1%", max_extra_pieces=12, steps=10**6)
    taken = evenward.check(CITY, good.assignment, **named, rules_from=good.assignment)
    caps = [taken.rules[name] for name in ("districts", "max_cut_edges", "max_splits", "max_extra_pieces")]
    assert (taken.valid, caps) == (True, [8, good.cut_edges, good.splits, good.extra_pieces])
    assert float(Fraction(taken.rules["tolerance"])) == pytest.approx(
        max(abs(row["deviation"]) for row in good.by_district)
    )
    for objective, key in (("weight", "covered"), ("count", "balanced_districts")):
        result = evenward.solve(CITY, **named, rules_from=good.assignment, objective=objective, time_limit=0)
        assert (getattr(result, key) >= getattr(good, key), result.rules) == (True, taken.rules)
    tighter = evenward.check(CITY, good.assignment, **named, rules_from=good.assignment, max_extra_pieces=0)
    assert tighter.faults == [f"The plan has {good.extra_pieces} extra county pieces, over the limit of 0."]
    with pytest.raises(evenward.InputError, match=r"no valid whole plan.*leaves 1 unit"):
        evenward.solve(CITY, **named, rules_from=dict(list(good.assignment.items())[1:]))


def test_the_summary_says_when_unbalanced_districts_were_underfilled():
    graph = oracle.with_counts(
        nx.grid_2d_graph(4, 30), [(5, 5) if unit % 30 < 20 else (100, 0) for unit in range(120)]
    )
    nx.set_node_attributes(graph, 1, "people")
    rules = {"c": 2, "districts": 2, "population": "people", "tolerance": "20%", "steps": 200_000}
    by_weight, by_count = (
        evenward.solve(oracle.region_of(graph), **rules, objective=own).summary()
        for own in ("weight", "count")
    )
    assert "+20.00% on average in the balanced districts, -20.00% on average in the others" in by_weight
    assert ("underfilling" in by_weight, "underfilling" in by_count) == (True, False)


def test_evening_out_the_counts_is_warned_of_and_a_count_needs_districts():
    with pytest.warns(evenward.InputWarning, match="evened out by the groups' counts"):
        evenward.solve(CITY, c=3, districts=2, steps=1)
    with pytest.raises(evenward.InputError, match="`districts=`"):
        evenward.solve(CITY, c=3, objective="count")


@pytest.mark.parametrize(
    ("rules", "named"),
    [
        ({"max_cut_edges": 10}, "max_cut_edges"),
        ({"max_extra_pieces": 0}, "max_extra_pieces"),
        ({"radius": 1}, "radius"),
        ({"tolerance": "0.4%", "population": "coarse"}, "tolerance"),
    ],
)
def test_the_rule_in_the_way_is_named_and_no_other(rules, named):
    graph = oracle.leaning_grid(7, 7)
    for unit in graph:
        graph.nodes[unit].update(half=str(unit < 24), coarse=100 + (unit == 0))
    loose = {"c": 3, "districts": 3, "population": "people", "tolerance": "30%", "keep_together": "half"}
    loose |= {"max_cut_edges": 80, "max_splits": 2, "max_extra_pieces": 4}
    with pytest.raises(evenward.NoPlanError) as failure:
        evenward.solve(oracle.region_of(graph), **loose | rules, steps=1000)
    assert [name for name in [*loose, "radius"] if f"`{name}=`" in str(failure.value)] == [named]


@pytest.mark.parametrize(
    ("people", "cap", "cover"), [(["1/3"] * 8, None, 16), ([10**17, 1, 10**17] + [0] * 5, 0, 16)]
)
def test_long_populations_are_judged_exactly(people, cap, cover):
    graph = oracle.with_counts(nx.path_graph(8), [(1, 1)] * 8)
    nx.set_node_attributes(
        graph, {u: 1 / 3 if own == "1/3" else own for u, own in enumerate(people)}, "people"
    )
    start = {unit: 1 + (unit > 0) for unit in graph}
    rules = {"c": 2, "districts": 2, "population": "people", "tolerance": "1%" if cap == 0 else 0}
    result = evenward.solve(oracle.region_of(graph), **rules, start=start, max_moved=cap)
    assert (result.covered, result.assignment == start) == (cover, cap == 0)


def test_a_sweep_keeps_the_two_objectives_apart(tmp_path):
    for objective in ("weight", "count", "count"):
        [result] = evenward.sweep(CITY, **RULES, steps=1000, objective=objective, runs=tmp_path)
        assert (result.objective, result.count_bound) == (objective, 7)
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(("state", "steps", "bound"), [("NC", 4, 14), ("MD", 4, 6)])
def test_a_published_plans_rules_from_scratch(cli, shared, referee, state, steps, bound):
    units, case = (
        shared / f"data/precincts/{state}.csv",
        json.loads((shared / "data/rivals/cases.json").read_text())[state],
    )
    flags = real_flags(units)
    flags += ["--population", "TOTAL_POP", "--keep-together", "GEOID:5"]
    flags += [
        word for name, value in case["rules"].items() for word in (f"--{name.replace('_', '-')}", value)
    ]
    search = ["--objective", "count", "--steps", steps * 10**6, "-o", "plan.csv", "--json"]
    facts, judged = json.loads(cli("solve", units, *flags, *search)[1]), referee(units, "plan.csv", *flags)
    assert all(
        facts[key] == judged[key] for key in ("balanced_districts", "cut_edges", "splits", "extra_pieces")
    )
    assert case["balanced_districts"] <= facts["balanced_districts"] <= facts["count_bound"] <= bound
