import json
import random
from fractions import Fraction

import networkx as nx
import oracle
import pytest

import evenward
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
def test_accepts_just_the_true_certificates(seed, monkeypatch):
    graph, rules = oracle.random_case(seed)
    rng, region = random.Random(seed), oracle.region_of(graph)
    monkeypatch.setattr(verifier, "_BULK_LEAVES", rng.choice([0, 11]))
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


def test_says_when_its_budget_runs_out(monkeypatch):
    monkeypatch.setattr(verifier, "_STATES", 5000)
    verdict = evenward.check(parity_hub(), {}, c=2, certificate={"format": 1, "scale": 1, "prices": {}})
    assert "could not be verified" in verdict.faults[0]


def test_a_true_but_hard_certificate_is_raised_until_it_verifies():
    from evenward.model.certificate import Certificate
    from evenward.model.rules import Rules

    region, rules = parity_hub(), Rules((Fraction(1, 2),) * 2)
    raised = verifier.make_verifiable(region, rules, Certificate(1, [0] * 41))
    assert raised.prices[0] > 0
    assert verifier.find_fault(region, rules, raised) is None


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
