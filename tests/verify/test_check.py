import json
import random

import networkx as nx
import oracle
import pytest

import evenward
from evenward.api.request import make_problem
from evenward.io.plans.certificates import read_certificate
from evenward.model.certificate import Certificate
from evenward.model.constraints import RuleKeywords
from evenward.model.keywords import given_in
from evenward.verify import certificate as verifier

PATH = oracle.with_counts(nx.path_graph(5), [(9, 1), (1, 9), (9, 1), (1, 9), (0, 0)])


@pytest.mark.parametrize(
    ("plan", "fault"),
    [
        ({0: "A"}, "District A is not balanced: g1 holds 10% of it, under 45%."),
        ({0: 1, 3: 1}, "District 1 is not connected: it falls into 2 pieces."),
        (
            dict.fromkeys(range(4), 1),
            "District 1 is not a star: none of its units neighbours all the others.",
        ),
        ({0: 1, 1: 1, 77: 2}, "The plan names 1 unit that the region lacks: 77."),
    ],
)
def test_names_each_fault(plan, fault):
    verdict = evenward.check(oracle.region_of(PATH), plan, min_share="45%")
    assert (verdict.valid, verdict.faults) == (False, [fault])


def test_a_weightless_district_is_no_fault_and_not_balanced():
    verdict = evenward.check(oracle.region_of(PATH), {0: 1, 1: 1, 4: 2}, min_share="45%")
    assert verdict.valid
    assert (verdict.covered, verdict.districts, verdict.balanced_districts, verdict.cut_edges) == (
        20,
        2,
        1,
        2,
    )


def test_size_limit_and_repeated_unit(tmp_path):
    (tmp_path / "plan.csv").write_text("id,District\n2,1\n3,1\n4,1\n2,2\n")
    verdict = evenward.check(oracle.region_of(PATH), tmp_path / "plan.csv", c=3, max_units=2)
    assert verdict.faults == [
        "Unit 2 is listed more than once.",
        "District 1 has 3 units, over the limit of 2.",
    ]


def test_balance_is_exact_where_floats_are_blind():
    region = oracle.region_of(oracle.with_counts(nx.path_graph(2), [(2**62, 0), (0, 2**62 + 1)]))
    assert not evenward.check(region, {0: 1, 1: 1}, c=2).valid
    assert evenward.solve(region, c=2).covered == 0


@pytest.mark.parametrize("seed", range(250))
def test_accepts_just_the_true_certificates(seed):
    graph, rules = oracle.random_case(seed)
    rng, region = random.Random(seed), oracle.region_of(graph)
    districts = oracle.districts(graph, **rules)
    proof = evenward.solve(region, **rules, gap=0).certificate
    for _ in range(3):
        prices = dict(proof["prices"])
        for unit in rng.sample(sorted(prices), min(len(prices), 2)):
            prices[unit] = max(0, prices[unit] + rng.choice([-1, 1, -prices[unit] // 3, prices[unit]]))
        true = all(
            w * proof["scale"] <= sum(prices.get(str(u), 0) for u in units) for units, w in districts.items()
        )
        verdict = evenward.check(region, {}, **rules, certificate=proof | {"prices": prices})
        assert verdict.valid == true
        assert (verdict.certified_bound is not None) == true
        problem, parsed = (
            make_problem(region, given_in(rules, RuleKeywords)),
            read_certificate(region, proof | {"prices": prices}),
        )
        assert (verifier.find_fault(problem, parsed, bulk_leaves=0) is None) == true


@pytest.mark.parametrize("hint", [["0", "0"], ["1000", "1000"], ["-1", "-1"], ["x"], 7])
def test_hints_are_not_trusted(hint):
    proof = {"format": 1, "scale": 1, "prices": {"0": 10, "1": 9, "2": 11, "3": 9}, "multipliers": hint}
    verdict = evenward.check(oracle.region_of(PATH), {}, min_share="45%", certificate=proof)
    assert verdict.faults[0].startswith("The certificate is false")


@pytest.mark.parametrize(
    "prices", [{"0": 99, "1": 99, "2": 99, "3": 99, "4": -9}, {"0": 1.5}, {"nowhere": 1}]
)
def test_bad_prices_are_faults(prices):
    proof = {"format": 1, "scale": 1, "prices": prices}
    assert not evenward.check(oracle.region_of(PATH), {}, c=3, certificate=proof).valid


def parity_hub():
    """No star here is balanced at one half, though only parity shows it."""
    rng = random.Random(0)
    counts = [(1, 0)] + [(2 * rng.randrange(10**9), 0)[:: rng.choice([1, -1])] for _ in range(40)]
    return oracle.region_of(oracle.with_counts(nx.star_graph(40), counts))


def test_says_when_its_budget_runs_out():
    problem = make_problem(parity_hub(), {"c": 2})
    assert "could not be verified" in verifier.find_fault(problem, Certificate(1, [0] * 41), states=5000)


def test_a_true_but_hard_certificate_is_raised_until_it_verifies():
    problem = make_problem(parity_hub(), {"c": 2})
    raised = verifier.make_verifiable(problem, Certificate(1, [0] * 41))
    assert raised.prices[0] > 0
    assert verifier.find_fault(problem, raised) is None


@pytest.mark.parametrize(
    ("cap", "faults"),
    [("25%", []), ("24%", ["The plan moves 25% of the people, over the limit of 24%."]), (None, [])],
)
def test_who_moved(cap, faults):
    region = oracle.region_of(oracle.with_counts(nx.path_graph(4), [(1, 1)] * 4))
    start = {0: "A", 1: "B", 2: "B"}
    verdict = evenward.check(region, {0: 1, 1: 1, 2: 2, 3: 2}, c=2, districts=2, start=start, max_moved=cap)
    assert (verdict.moved, verdict.faults) == (0.25, faults)


def test_files_of_format_1_open(tmp_path):
    (tmp_path / "plan.json").write_text('{"format": 1, "assignment": {"0": 1, "1": 1}}')
    (tmp_path / "proof.json").write_text('{"format": 1, "scale": 10, "prices": {"1": 200, "3": 200}}')
    verdict = evenward.check(
        oracle.region_of(PATH), tmp_path / "plan.json", min_share=0.45, certificate=tmp_path / "proof.json"
    )
    assert (verdict.valid, verdict.covered, verdict.certified_bound) == (True, 20, 40)
    (tmp_path / "plan.json").write_text(json.dumps({"format": 2, "assignment": {}}))
    with pytest.raises(evenward.InputError, match="Upgrade"):
        evenward.check(oracle.region_of(PATH), tmp_path / "plan.json", c=3)
