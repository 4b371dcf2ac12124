"""A report speaks its readers' words, and the JSON keeps its keys."""

import csv
from dataclasses import replace
from pathlib import Path

import pytest
from samples import checked, checked_zones, rectangles

import evenward

pytestmark = [pytest.mark.usefixtures("cli"), pytest.mark.filterwarnings("ignore::evenward.InputWarning")]


def precincts(groups=("DEM_VOTES", "REP_VOTES"), **rules):
    frame = rectangles(
        [1] * 4, [1], **dict(zip(groups, ([5, 5, 9, 9], [5, 5, 1, 1]), strict=True)), people=10
    )
    frame["id"] = ["24001a", "24003a", "24003b", "24005a"]
    region, plan = evenward.read(frame, id="id", groups=groups), dict(zip(frame.id, "1122", strict=True))
    return evenward.check(region, plan, districts=2, min_share="45%", population="people", **rules)


def lines_of(verdict):
    return [" ".join(line.split()) for line in verdict.summary().splitlines()]


def test_an_elections_plan_has_votes_competitive_districts_and_county_splits():
    verdict = precincts(keep_together="id:5", max_splits=0)
    lines = lines_of(verdict)
    assert lines[1:4] == [
        "The plan has 1 county split, over the limit of 0.",
        "1 of 2 districts is competitive.",
        "Competitive districts cover 50.0% of the votes: 20 of 40.",
    ]
    rules = lines[lines.index("Rule This plan Limit") + 1 : lines.index("Measure This plan Counted if") - 1]
    assert [" kept " in line for line in rules] == [True, True, True, False]
    assert rules[-1] == "County splits BROKEN 1 at most 0"
    assert "Competitive districts 1 of 2 each party at least 45%" in lines
    assert not any(word in verdict.summary().lower() for word in ("id:5", "weight", "balanced"))
    assert list(verdict.by_place) == ["id:5"] and list(verdict.by_rule[0]) == [
        "rule",
        "value",
        "limit",
        "kept",
    ]


@pytest.mark.parametrize(
    ("groups", "rules", "competitive"),
    [
        (("PRES16D", "PRES16R"), {}, True),
        (("E_20_PRES_Dem", "E_20_PRES_Rep"), {}, True),
        (("north", "south"), {"election": "south,north"}, True),
        (("north", "south"), {}, False),
        (("academic", "reported"), {}, False),
        (("white_votes", "black_votes"), {}, False),
    ],
)
def test_only_an_elections_groups_are_competitive(groups, rules, competitive):
    assert ("competitive" in precincts(groups, **rules).summary()) == competitive


def test_labels_reach_readers_and_not_programs():
    labels = {"dem_votes": "Democrats", "id:5": "Parish", "people": "Residents"}
    verdict = precincts(keep_together="id:5", election="DEM_VOTES,REP_VOTES", label=labels)
    verdict.write_district_table("table.csv")
    assert all(
        text in verdict.summary() for text in ("to Democrats", "Parish splits", "deviation in Residents")
    )
    assert "DEM_VOTES" not in verdict.summary() and "DEM_VOTES" in verdict.by_district[0]["counts"]
    assert (
        Path("table.csv").read_text().startswith("District,Units,Weight,DEM_VOTES,REP_VOTES,DEM_VOTES share")
    )


@pytest.mark.parametrize(
    ("label", "message"),
    [
        ("DEM_VOTE=Democrats", "Did you mean 'DEM_VOTES'"),
        ("Democrats", "Give a column and"),
        ("people=", "no text"),
    ],
)
def test_a_label_for_nothing_is_refused(label, message):
    with pytest.raises(evenward.InputError, match=message):
        precincts(label=label)


def test_an_overfull_school_is_so_full_and_has_no_deviation():
    text = checked_zones({}, tolerance="30%", label="travel=seconds").summary()
    assert "The fullest, Ash, is 114.3% full." in text and "The mean trip is 120.0 seconds" in text
    assert not any(word in text.lower() for word in ("deviation", "size", "district", "load"))


def test_districts_are_listed_as_people_count():
    names = ["Ward 10", "ward 9", "Ward 100", "Éast"]
    verdict = checked(rectangles([1] * 4, [1], red=1, blue=1), dict(enumerate(names)))
    verdict.write_district_table("table.csv")
    wanted = ["Éast", "ward 9", "Ward 10", "Ward 100"]
    assert [row[0] for row in csv.reader(Path("table.csv").read_text("utf-8").splitlines())][1:] == wanted
    assert all(line.startswith(f"{name} ") for line, name in zip(lines_of(verdict)[-4:], wanted, strict=True))


def test_two_bounds_are_explained_only_where_they_differ():
    verdict = checked_zones(objective="moved")
    searched = replace(verdict, objectives=[verdict.objectives[0] | {"bound": 20 / 960}])
    same, apart = (
        " ".join(lines_of(replace(searched, certified=[{"name": "moved", "bound": bound / 960}])))
        for bound in (20, 5)
    )
    assert "Certificate proves that no plan moves fewer than 5 pupils" in apart and "Two bounds" not in same
    assert "Two bounds the search went further, and proved that no plan moves fewer than 20 pupils" in apart
