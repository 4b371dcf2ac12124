"""Plans that others drew, and the rules of whole plans."""

import csv
import json
from math import pi
from pathlib import Path

import pytest
import samples
from samples import FLAGS, the_map

import evenward

TOP_AND_BOTTOM = dict(zip(samples.COUNTS, "111222", strict=True))
ROWS = "".join(f"{unit},{district}\n" for unit, district in TOP_AND_BOTTOM.items())
WHOLE = [*FLAGS, "--districts", 2]
FORMS = {
    "daves.csv": "GEOID20,District\n" + ROWS,
    "bare.csv": ROWS,
    "districtr.csv": "id-alabama-vtds-2-Districts,assignment\n" + ROWS,
    "districtr2.csv": "geo_id,zone\n" + ROWS.replace("\n", ".0\n"),
    "census.txt": "BLOCKID|DISTRICT\n" + ROWS.replace(",", "|0"),
    "census_county.txt": "BLOCKID|COUNTYFP|DISTRICT\n" + ROWS.replace(",", "|001|"),
    "reversed.csv": "District,id\n"
    + "".join(f"{district},{unit}\n" for unit, district in TOP_AND_BOTTOM.items()),
    "spreadsheet.csv": "My plan\n\nid;District\n"
    + ROWS.replace(",", ";").replace("0100", "100")
    + "Total;9\n",
    "districtr.json": json.dumps(
        {"assignment": {unit: [int(own) - 1] for unit, own in TOP_AND_BOTTOM.items()}}
    ),
}


@pytest.mark.parametrize("name", FORMS)
def test_a_plan_however_it_was_written(cli, name):
    samples.write()
    Path(name).write_text(FORMS[name])
    code, out, _ = cli("check", "units.csv", name, *WHOLE, "--json")
    facts = json.loads(out)
    assert (code, facts["covered"], facts["cut_edges"]) == (0, 0, 3)
    assert [row["counts"] for row in facts["by_district"]] == [
        {"red": 18000, "blue": 12000},
        {"red": 19500, "blue": 12500},
    ]


@pytest.mark.parametrize(
    ("rows", "flags", "faults"),
    [
        (ROWS, ["--tolerance", "1/31"], []),
        (
            ROWS,
            ["--tolerance", "3%"],
            [
                "District 1 has a population of 30,000, under the least, 30,070.",
                "District 2 has a population of 32,000, over the most, 31,930.",
            ],
        ),
        (ROWS, ["--population", "blue", "--tolerance", "2.1%"], []),
        (ROWS, ["--max-cut-edges", 2], ["The plan has 3 cut edges, over the limit of 2."]),
        (
            ROWS.replace("3,1", "3,ZZ"),
            ["--tolerance", "50%"],
            ["The plan leaves 1 unit in no district: 01003."],
        ),
        (ROWS.replace(",2", ",1"), ["--tolerance", "100%"], ["The plan has 1 district, not 2."]),
        (
            ROWS.replace("2,1", "2,2"),
            ["--tolerance", "50%"],
            ["District 1 is not connected: it falls into 2 pieces."],
        ),
    ],
)
def test_whole_plan_rules(cli, rows, flags, faults):
    samples.write()
    Path("plan.csv").write_text(rows)
    code, out, _ = cli("check", "units.csv", "plan.csv", *WHOLE, *flags, "--json")
    assert (code, json.loads(out)["faults"]) == (bool(faults), faults)


def test_the_district_table(cli):
    region = evenward.read(the_map().assign(plan=list("=ab=ab")), groups="red,blue")
    verdict = evenward.check(region, "plan", min_share="40%", districts=3, tolerance="9%")
    verdict.write_district_table("table.csv")
    first, second, _ = csv.DictReader(Path("table.csv").read_text().splitlines())
    assert (first["District"], first["red"], first["Balanced"], second["Balanced"]) == (
        "'=",
        "16000",
        "no",
        "yes",
    )
    assert float(first["Deviation"]) == pytest.approx(20000 / (62000 / 3) - 1)
    assert float(first["Polsby-Popper"]) == pytest.approx(4 * pi * 2 / 36)
    in_degrees = evenward.read(the_map().assign(plan=list("=ab=ab")).to_crs(4326), groups="red,blue")
    score = evenward.check(in_degrees, "plan", c=3).by_district[0]["polsby_popper"]
    assert score == pytest.approx(4 * pi * 2 / 36, rel=0.01)
    assert "Polsby-Popper" in verdict.summary()
