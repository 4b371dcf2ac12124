"""The objective `pieces` and the rules on spread, nesting and locks, against every plan of small maps."""

import re

import networkx as nx
import oracle
import pytest
import tuned
from law_oracle import Case, assignment

import evenward
from evenward.api.request import make_problem
from evenward.methods.annealing import exhaustive
from evenward.methods.annealing.engine import Tuning
from evenward.methods.annealing.whole.setup import search_problem
from evenward.methods.common.budget import Budget
from evenward.methods.common.cluster_prices import cluster_prices
from evenward.verify.pieces_bound import fault_in_clusters, fewest_pieces

pytestmark = pytest.mark.filterwarnings("ignore::evenward.InputWarning")


@pytest.mark.parametrize("seed", range(200))
def test_the_checker_the_exhaustive_search_and_the_bound_agree_with_every_plan(seed):
    case = Case(seed)
    problem = make_problem(case.region, case.rules | {"objective": "pieces"})
    for plan in [*case.rng.choices(case.plans, k=2), *case.valid[:1]]:
        verdict = evenward.check(case.region, assignment(plan), **case.rules)
        assert (verdict.valid, verdict.extra_pieces) == (plan in case.valid, case.pieces(plan))
    if not case.valid:
        with pytest.raises(evenward.NoPlanError):
            exhaustive.solve(problem, Budget())
        return
    least, exact = min(map(case.pieces, case.valid)), exhaustive.solve(problem, Budget())
    found = oracle.grouped(dict(enumerate(exact.labels)))
    assert case.keeps(found) and exact.amount == case.pieces(found) == least
    search_problem(problem)  # It refuses nothing that has a plan.
    prices = cluster_prices(problem, 99, lambda: False)
    assert not (prices and fault_in_clusters(problem, prices))
    assert fewest_pieces(problem, prices) <= least


@pytest.mark.parametrize("seed", range(16))
def test_annealing_alone_keeps_the_rules_and_finds_the_fewest_pieces(seed):
    def suits(case):
        fenced = case.rules.keys() & {"within", "lock"} and all(dict(case.graph.nodes("outer")).values())
        # Annealing tries only one way to share out the districts among the parts.
        seats = {sum(case.named(units, "outer") == {"o0"} for units in plan) for plan in case.valid}
        fenced = fenced and ("within" not in case.rules or len(seats) == 1)
        return fenced and len(case.valid) > 3 and case.complete == (seed < 3) and "tolerance" in case.rules

    case = next(filter(suits, map(Case, range(1000 * seed, 1000 * seed + 1000))))
    result = tuned.solve(
        case.region, Tuning(exhaustive_units=0), **case.rules, objective="pieces", steps=40_000
    )
    assert case.keeps(oracle.grouped(result.assignment))
    assert result.extra_pieces == min(map(case.pieces, case.valid))
    assert case.locked is None or {result.assignment[unit] for unit in case.locked} == {"D1"}
    start = {"start": case.rules["start"]} if case.locked else {}
    assert evenward.check(case.region, result.assignment, **result.rules, **start).rules == result.rules


@pytest.mark.parametrize("seed", range(60))
def test_the_least_spread_that_a_refusal_gives_is_no_more_than_any_plan_has(seed):
    case = Case(seed)
    case.rules = {name: rule for name, rule in case.rules.items() if name not in ("tolerance", "max_spread")}
    spreads = [max(held) - min(held) for held in map(case.held, filter(case.keeps, case.plans))]
    try:
        search_problem(make_problem(case.region, case.rules | {"max_spread": 0, "objective": "pieces"}))
    except evenward.InputError as error:
        least = re.search(r"differ by at least (\d+)", str(error))
        assert not spreads or 0 < int(least[1] if least else 1) <= min(spreads)


def street(people, gaps=(), **columns):
    graph = nx.path_graph(len(people))
    graph.remove_edges_from((gap, gap + 1) for gap in gaps)
    for name, values in (columns | {"people": people}).items():
        nx.set_node_attributes(graph, dict(enumerate(values)), name)
    return evenward.read(graph)


HALVES = dict(enumerate("AAABBB"))


@pytest.mark.parametrize(
    ("region", "rules", "words"),
    [
        (
            street([1] * 7),
            {"max_spread": 0},
            "7 people can't be shared out evenly, so 2 districts must differ by at least 1",
        ),
        (street([10] * 7), {"max_spread": 9}, "must differ by at least 10"),
        (
            street([20, 1, 1, 1, 1]),
            {"max_spread": 1},
            "Unit 0 has 20 people, so 2 districts must differ by at least 16",
        ),
        (
            street([1] * 7, [1]),
            {"max_spread": 1},
            "two of the 2 islands, so 2 districts must differ by at least 3",
        ),
        (street([1] * 6), {"max_spread": -1}, "below 0"),
        (street([1] * 6), {"max_spread": 1, "also_population": "people"}, "Give `tolerance=` too"),
        (
            street([1] * 6),
            {"within": dict(enumerate("AABBBB"))},
            "District A of `within=` has a population of 2",
        ),
        (street([1] * 6), {"within": dict(enumerate("ABBBAA"))}, "A separate part of district A"),
        (street([1] * 6), {"within": dict(enumerate("AAABB"))}, "leaves 1 unit with people in no district"),
        (street([1] * 6), {"lock": "A"}, "Give that plan with `start=`"),
        (street([1] * 6), {"lock": "A,C", "start": HALVES}, "names 'C', which is no district"),
        (
            street([1] * 6),
            {"lock": "A", "start": dict(enumerate("AABBBB"))},
            "locked district A has a population of 2",
        ),
        (
            street([1] * 6),
            {"lock": "A", "start": dict(enumerate("AABBBA"))},
            "A is not connected: 5 lies apart",
        ),
        (
            street([1] * 6),
            {"lock": "A", "start": dict(enumerate("BAAABB"))},
            "A part that the locked districts leave",
        ),
        (
            street([1] * 6),
            {"lock": "A", "start": HALVES, "within": dict(enumerate("XXYYYY"))},
            "A lies in 2 districts",
        ),
        (street([1] * 6), {"objective": "pieces"}, "Name their column with `keep_together=`"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_reason(region, rules, words):
    with pytest.raises(evenward.InputError, match=words):
        evenward.solve(region, **{"districts": 2, "population": "people", "objective": "cut-edges"} | rules)


def test_the_checker_says_what_is_broken():
    region, plan = street([1, 2, 1, 1, 1, 1]), dict(enumerate("AAAABB"))
    rules = {"max_spread": 1, "within": HALVES, "start": HALVES, "lock": ["A"]}
    verdict = evenward.check(region, plan, districts=2, population="people", **rules)
    for fault in (
        "District A lies in 2 districts of the plan that it must nest in: A, B.",
        "The populations of districts A and B differ by 3, over the limit of 1.",
        "The start's district A is locked, but has gained 1 unit (3).",
    ):
        assert fault in verdict.faults
    assert verdict.spread == 3 and [row["deviation_in_people"] for row in verdict.by_district] == [1.5, -1.5]
    assert "tolerance" not in verdict.rules and "Deviation in people" in verdict.summary()


def test_the_bound_sees_that_a_county_with_an_exclave_is_no_district():
    rules = {"districts": 2, "population": "people", "keep_together": "county", "objective": "pieces"}
    problem = make_problem(street([1] * 4, county="ABAB"), rules)
    whole = make_problem(street([1] * 4, county="AABB"), rules)
    assert fewest_pieces(problem, cluster_prices(problem, 9, lambda: False)) == 1
    assert fewest_pieces(problem, None) == fewest_pieces(whole, cluster_prices(whole, 9, lambda: False)) == 0
