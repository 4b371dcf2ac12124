"""Plans as states publish them: with water left out, a county in one row, or outlines cut at the shore."""

import json
from pathlib import Path

import geopandas
import pytest
import shapely
from samples import rectangles

import evenward

pytestmark = pytest.mark.filterwarnings("ignore::evenward.InputWarning")
#: Three counties side by side. Each has two tracts of two blocks, one above the other.
IDS = [f"0900{1 + x // 2 * 2}0{x}0100100{y}" for y in range(2) for x in range(6)]
PLAN = {unit: str(1 + at % 6 // 2) for at, unit in enumerate(IDS)}
RULES = {"population": "people", "districts": 3}


def blocks(**columns):
    names = [["Ash", "Birch", "Cedar"][at % 6 // 2] for at in range(12)]
    frame = rectangles([100] * 6, [100] * 2, **{"people": 10, "County name": names} | columns)
    return frame.assign(GEOID=IDS).drop(columns="id")


def saved(content, name="plan.csv"):
    Path(name).write_text(content)
    return name


@pytest.fixture
def region(cli):
    return evenward.read(blocks(), id="GEOID")


LAST = [unit for unit in IDS if unit.startswith("09005")]
ROWS_FOR_AREAS = {
    "whole codes": "County,Tract,Block,District\n09001,,,1\n,09003020100,,2\n,09003030100,,2\n"
    + "".join(f",,{unit},3\n" for unit in LAST),
    "parts of codes": "County,Tract,Block,District\n1,,,1\n3,20100,,2\n3,30100,,2\n"
    + "".join(f"5,{unit[5:11]},{unit[11:]},3\n" for unit in LAST),
    "one column": "GEOID,District\n9001,1\n090030201001,2\n09003030100,2\n09005,3\n",
    "names": "County name,GEOID,District\nash,,1\nBirch,,2\n" + "".join(f"Cedar,{unit},3\n" for unit in LAST),
    "the rest of a county": "GEOID,District\n09005,1\n09001,1\n09003,2\n09005040100,3\n"
    + "".join(f"{unit},3\n" for unit in LAST if unit[6] == "5"),
    "JSON": json.dumps({"09001": 1, "09003": 2, "09005": 3}),
}


@pytest.mark.parametrize("form", ROWS_FOR_AREAS)
def test_a_row_for_an_area_assigns_the_units_within(region, form):
    with pytest.warns(evenward.InputWarning, match="assigned all the units within"):
        verdict = evenward.check(region, saved(ROWS_FOR_AREAS[form]), **RULES)
    assert (verdict.assignment, verdict.faults) == (PLAN, [])


def test_an_area_that_cant_be_placed_is_never_dropped(region):
    rest = "".join(f",{unit},{PLAN[unit]}\n" for unit in IDS if PLAN[unit] != "1")
    with pytest.raises(evenward.InputError, match="the Town 'Alder'"):
        evenward.check(region, saved(f"Town,GEOID,District\nAlder,,1\n{rest}"), **RULES)
    twice = evenward.check(region, saved("GEOID,District\n09001,1\n09001,2\n09003,2\n09005,3"), **RULES)
    assert f"Unit {IDS[0]} is listed more than once." in twice.faults


def test_precincts_that_match_a_tract_by_chance_are_no_areas(region):
    plan = saved("GEOID,District\n09001000100,1\n09003000007,2\n09005000008,3\n")
    verdict = evenward.check(region, plan, **RULES)
    assert not verdict.assignment and "names 3 units that the region lacks" in verdict.faults[0]


def test_rules_come_from_a_plan_that_leaves_out_empty_water(cli):
    """The water at the foot of column 1 is all that links the first district's two parts."""
    frame = rectangles([1] * 3, [1] * 3, people=[5, 0, 5, 5, 0, 5, 5, 10, 5])
    region, plan = (
        evenward.read(frame, id="id"),
        dict(enumerate(["A", "ZZZ", "A", "A", "ZZZ", "A", "B", "B", "B"])),
    )
    with pytest.warns(evenward.InputWarning, match="2 units with no people"):
        result = evenward.solve(
            region, population="people", rules_from=plan, objective="cut-edges", steps=100
        )
    assert {key: result.rules[key] for key in ("districts", "tolerance", "max_cut_edges")} == {
        "districts": 2,
        "tolerance": "0/1",
        "max_cut_edges": 3,
    }
    assert (
        "2 units with no people in no" in evenward.check(region, plan, **RULES | {"districts": 2}).faults[-1]
    )
    with pytest.raises(evenward.InputError, match="leaves 3 units in no district"):
        evenward.check(region, plan, population="people", rules_from=plan | {0: "ZZZ"})


def test_rules_come_from_a_plan_with_a_district_of_over_twice_the_ideal(region):
    plan = dict.fromkeys(IDS, 3) | {IDS[0]: 1, IDS[6]: 2}
    verdict = evenward.check(region, plan, population="people", rules_from=plan)
    assert verdict.valid and verdict.rules["tolerance"] == "3/2"
    assert evenward.solve(region, **verdict.rules, objective="cut-edges").districts == 3


def test_a_result_says_which_of_its_rules_its_plan_does_not_pass_on(cli):
    region = evenward.read(blocks(minority=6), id="GEOID")
    further = {"protect": (1, "minority", "people", "50%"), "keep_together": "GEOID:5"}
    evenward.check(region, PLAN, **RULES, **further).write("plan.json")
    with pytest.warns(
        evenward.InputWarning, match="`protect=` 1 minority people 1/2; `keep_together=` GEOID:5"
    ):
        evenward.check(region, PLAN, population="people", rules_from="plan.json")
    blocks(minority=6).to_file("blocks.gpkg")
    flags = [
        "--id",
        "GEOID",
        "--population",
        "people",
        "--protect",
        "1",
        "minority",
        "people",
        "50%",
        "--keep-together",
        "GEOID:5",
    ]
    assert cli("check", "blocks.gpkg", "plan.json", "--rules-from", "plan.json", *flags)[::2] == (0, "")


def outlines(top=200, crs=26913):
    shapes = [shapely.box(x, 0, x + 200, top) for x in (0, 200, 400)]
    return geopandas.GeoDataFrame({"District": [1, 2, 3]}, geometry=shapes, crs=crs)


def test_outlines_that_stop_at_the_shore_hold_every_unit_of_a_whole_plan(region):
    outlines(top=105).to_file("plan.gpkg")
    assert evenward.check(region, "plan.gpkg", **RULES).assignment == PLAN
    assert evenward.check(region, PLAN, population="people", rules_from="plan.gpkg").valid
    grouped = evenward.read(blocks(a=1, b=1), id="GEOID", groups="a,b")
    with pytest.warns(evenward.InputWarning, match="cut through 6 units"):
        assert list(evenward.check(grouped, "plan.gpkg", c=3, shape="connected").assignment) == IDS[:6]


def test_outlines_with_no_coordinate_system(region):
    outlines().to_crs(4326).to_file("degrees.shp")
    outlines().to_crs(2232).to_file("feet.shp")
    outlines().to_file("same.shp")
    for path in Path().glob("*.prj"):
        path.unlink()
    for name in ("degrees.shp", "same.shp"):
        assert evenward.check(region, name, **RULES).assignment == PLAN
    with pytest.raises(evenward.InputError, match="It names no coordinate system"):
        evenward.check(region, "feet.shp", **RULES)


def test_json_lines(region):
    lines = [json.dumps({"_tag_": "metadata", "districts": 3}), json.dumps({"_tag_": "plan", "plan": PLAN})]
    rows = [json.dumps({"GEOID": unit, "District": district}) for unit, district in PLAN.items()]
    for content in (lines, lines[1:], rows):
        assert evenward.check(region, saved("\r\n".join(content), "plan.jsonl"), **RULES).assignment == PLAN
    with pytest.raises(evenward.InputError, match="2 plans, as JSON Lines"):
        evenward.check(region, saved("\n".join([*lines, lines[1]]), "plan.jsonl"), **RULES)
    with pytest.raises(evenward.InputError, match="line 3, column"):
        evenward.check(region, saved("\n".join([*lines, "{,}"]), "plan.jsonl"), **RULES)
    features = "\n".join(map(json.dumps, json.loads(blocks().to_json(drop_id=True))["features"]))
    assert evenward.read(saved(features, "blocks.geojsonl"), id="GEOID").edges == region.edges


@pytest.mark.parametrize(
    "title", ["Assigned District", "assigned_school", "Board District", "AttendanceZone"]
)
def test_a_column_named_for_districts_wins_over_a_county(region, title):
    rows = "".join(f"{unit},{'NS'[at // 6]},{PLAN[unit]}\n" for at, unit in enumerate(IDS))
    assert evenward.check(region, saved(f"GEOID,county,{title}\n{rows}"), **RULES).assignment == PLAN


@pytest.mark.parametrize("id_column", ["DISTRICT", "District", "geom", "zone"])
@pytest.mark.parametrize("suffix", ["csv", "gpkg", "geojson", "parquet", "json"])
def test_our_own_plans_read_back_whatever_the_ids_are_called(cli, id_column, suffix):
    region = evenward.read(blocks().assign(**{id_column: range(1, 13)}), id=id_column)
    plan = dict(zip(region.ids, PLAN.values(), strict=True))
    evenward.check(region, plan, **RULES).write(f"plan.{suffix}")
    assert evenward.check(region, f"plan.{suffix}", **RULES).assignment == plan
    rows = "".join(f"{district},{unit}\n" for unit, district in plan.items())
    assert evenward.check(region, saved(f"District,Precinct\n{rows}"), **RULES).assignment == plan


@pytest.mark.parametrize("code", ["99999", 99999.0, "0999999", "ZZZZZ", "-9999", "None", "Unincorporated"])
def test_a_code_for_no_place_is_no_split(cli, code):
    def splits(name):
        region = evenward.read(blocks(town=["52000", name, name, "Nan", "Nan", name] * 2), id="GEOID")
        return evenward.check(region, PLAN, **RULES, keep_together="town").splits

    with pytest.warns(evenward.InputWarning, match="as in no place"):
        assert (splits(code), splits("99998")) == (1, 2)


def test_a_tract_or_a_block_never_passes_for_the_area_around_it(region):
    dotted = evenward.check(region, saved("District,County,Tract\n1,001,\n2,003,201.00\n3,005,"), **RULES)
    assert dotted.assignment == {unit: label for unit, label in PLAN.items() if unit[6] != "3"}
    plan = saved("District,County,Tract,Block\n1,09001,,\n2,09003,020100,1000-1001\n3,09005,,")
    verdict = evenward.check(region, plan, **RULES)
    assert "1000-1001" in verdict.faults[0] and "2" not in verdict.assignment.values()


@pytest.mark.parametrize("footer", [",Total,,120", ",1,,10", ",ZZZ,Unassigned water,"])
def test_a_footer_is_no_area(region, footer):
    rows = "".join(f"{unit},{PLAN[unit]},,10\n" for unit in IDS[1:])
    verdict = evenward.check(region, saved(f"GEOID,District,Note,people\n{rows}{footer}"), **RULES)
    assert list(verdict.assignment) == IDS[1:]


def test_counties_are_found_beside_their_names(region):
    plan = saved("NAME,GEOID20,District\nAsh,09001,1\nBirch,09003,2\nCedar,09005,3")
    assert evenward.check(region, plan, **RULES).assignment == PLAN


def test_a_sliver_of_an_outline_assigns_no_unit(region):
    outlines(top=100.5).to_file("plan.gpkg")
    assert list(evenward.check(region, "plan.gpkg", **RULES).assignment) == IDS[:6]
