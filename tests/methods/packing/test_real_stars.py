import json
from pathlib import Path

import pytest
from samples import real_flags

VOTES = "DEM_VOTES,REP_VOTES"
#: The best plan and the best bound that other solvers have found.
CASES = [
    ("precincts/MD", VOTES, "0.45", 5_517_522, 5_517_573),
    ("precincts/NC", VOTES, "0.45", 17_449_534, 17_449_637),
    ("precincts/PA", VOTES, "0.45", 16_646_632, 16_647_288),
    ("precincts/IL", VOTES, "0.45", 13_682_835, 13_686_285),
    ("precincts/TX", "WHITE_VAP,MINORITY_VAP", "0.4", 12_678_951, 12_680_804),
    ("precincts/CA", VOTES, "0.45", 17_733_449, 17_735_378),
    ("blocks/RI", "vap_white,vap_hisp", "0.3", 98_407, 98_407),
    ("blocks/HI", "vap_white,vap_asian", "0.4", 233_655, 233_678),
]


@pytest.mark.parametrize(("name", "groups", "share", "best_plan", "best_bound"), CASES)
def test_a_state_reaches_a_proven_gap(cli, shared, referee, name, groups, share, best_plan, best_bound):
    units = shared / "data" / f"{name}.csv"
    flags = real_flags(units, groups, share)
    facts = json.loads(
        cli("solve", units, *flags, "-o", "plan.csv", "--certificate", "proof.json", "--json")[1]
    )
    assert facts["gap"] <= 0.001
    assert facts["covered"] <= best_bound
    assert best_plan <= facts["upper_bound"] <= facts["certified_bound"] <= 1.01 * facts["covered"]

    judged = referee(units, "plan.csv", *flags)
    for key in ("covered", "districts", "balanced_districts", "cut_edges"):
        assert judged[key] == facts[key]

    check = ["check", units, "plan.csv", *flags, "--certificate", "proof.json", "--json"]
    assert json.loads(cli(*check)[1])["certified_bound"] == facts["certified_bound"]
    proof = json.loads(Path("proof.json").read_text())
    proof["prices"][max(proof["prices"], key=proof["prices"].get)] //= 2
    Path("proof.json").write_text(json.dumps(proof))
    code, out, _ = cli(*check)
    assert code == 1
    assert "is false" in out


@pytest.mark.parametrize(("name", "groups", "share", "best_plan", "best_bound"), CASES)
def test_a_state_is_solved_exactly(cli, shared, name, groups, share, best_plan, best_bound):
    units = shared / "data" / f"{name}.csv"
    words = ["solve", units, *real_flags(units, groups, share), "--gap", "0", "--time-limit", "600", "--json"]
    facts = json.loads(cli(*words)[1])
    assert (
        facts["status"] == "optimal" and best_plan <= facts["covered"] == facts["upper_bound"] <= best_bound
    )
