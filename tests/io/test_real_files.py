import json

import pytest

import evenward

pytestmark = pytest.mark.filterwarnings("ignore::evenward.InputWarning")


@pytest.mark.parametrize(
    ("name", "id_column", "groups", "units", "rook", "queen"),
    [
        ("RI_precincts.zip", None, "PRES16D,PRES16R", 419, 1064, 1161),
        ("Chicago_precincts.zip", "JOINID", "NH_WHITE,NH_BLACK,HISP", 2069, 5638, 6251),
        ("Denver_blocks.zip", "GEOID20", "NH_WHITE20,HISP20", 10149, 23039, 36174),
        ("Denver_precincts.zip", "PRECID", "PRES20D,PRES20R", 356, 870, 1020),
        ("Ellis_blocks.gpkg", "path", "pres_20_dem,pres_20_rep", 2296, 5439, 7965),
        ("Ellis_precincts.gpkg", "path", "pres_20_dem,pres_20_rep", 43, 89, 95),
    ],
)
def test_polygons(shared, name, id_column, groups, units, rook, queen):
    for contiguity, edges in (("rook", rook), ("queen", queen)):
        region = evenward.read(shared / "data/polygons" / name, groups=groups, contiguity=contiguity)
        assert (region.units, region.edges, region.id_column) == (units, edges, id_column or region.id_column)


@pytest.mark.parametrize(
    ("units", "plan", "rules", "answer"),
    [
        (
            "precincts/MD",
            "MD_no_header",
            "DEM_VOTES,REP_VOTES 45% 8 TOTAL_POP 5%",
            {"valid": True, "covered": 0, "cut_edges": 315},
        ),
        (
            "blocks/RI",
            "RI_congress_116",
            "pre_20_dem_bid,pre_20_rep_tru 40% 2 pop 1%",
            {"valid": True, "covered": 269349.8, "cut_edges": 426},
        ),
        ("blocks/HI", "HI_congress_116", "vap_white,vap_asian 40% 2 pop 1%", {"valid": False}),
    ],
)
def test_plans_drawn_by_others(cli, shared, units, plan, rules, answer):
    data, names = shared / "data", ["--groups", "--min-share", "--districts", "--population", "--tolerance"]
    flags = [word for pair in zip(names, rules.split(), strict=True) for word in pair]
    out = cli(
        "check",
        data / f"{units}.csv",
        data / f"plans/{plan}.csv",
        "--adjacency",
        data / f"{units}.json",
        *flags,
        "--json",
    )[1]
    facts = json.loads(out)
    assert {key: facts[key] for key in answer} == answer
    assert [fault.split(":")[0] for fault in facts["faults"]] == (
        [] if facts["valid"] else ["District 02 is not connected"]
    )


def test_awkward_inputs(cli, shared, monkeypatch):
    monkeypatch.chdir(shared / "traps")
    for case in json.loads((shared / "traps/cases.json").read_text()):
        code, out, err = cli(
            "solve", *case["args"], "--id", "id", "--groups", "red,blue", "--min-share", "45%", "--json"
        )
        assert case.get("refuses", case.get("warns", "")) in err, case
        assert code == (2 if "refuses" in case else 0), case
        assert all(json.loads(out)[key] == case[key] for key in case.keys() & {"covered", "total"}), case
