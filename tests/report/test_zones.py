"""What the summary, the table and the figure say of zones around sites."""

import csv
from dataclasses import replace
from pathlib import Path

import pytest
from samples import DOLLARS, RELIEF, SCHOOLS, checked_zones, school_rules, school_town

from evenward.report.sweep import optimal_lines, sweep_columns
from evenward.report.sweep_figure import sweep_figure
from evenward.report.zones.layers import layers_of
from evenward.report.zones.zoning import zoning_of

pytestmark = [pytest.mark.usefixtures("cli"), pytest.mark.filterwarnings("ignore::evenward.InputWarning")]

WITHOUT_FIR = (200, 260, 230, 240, None, 260)
FIR_SHARED = {unit: "Elm" if unit % 12 < 6 else "Oak" for unit in range(48, 96) if 4 <= unit % 12 < 8}


def words_of(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def with_bound(verdict, bound):
    (row,) = verdict.objectives
    rows = [row | {"bound": row["value"] if bound == "met" else bound}]
    return replace(verdict, objectives=rows, certified=rows)


def test_a_proposal_is_scored_against_today():
    lines = words_of(checked_zones().summary())
    assert lines[:7] == [
        "Valid.",
        "No school is over capacity. 20 pupils (2.1%) move.",
        "Before, 1 school was over capacity, by 20 pupils.",
        "The mean trip is 121.2, up from 120.0.",
        "Dissimilarity is 0.3348, down from 0.3571.",
        "Trips are longer for 10 pupils, by 120 on average and 120 at most.",
        "No trip is shorter.",
    ]
    table = lines.index("School Capacity Pupils was Full was Mean trip was")
    assert lines[table + 1] == "Ash 140 140 160 100.0% 114.3% 124 120"
    assert lines[-2:] == ["From To Pupils", "Ash Birch 20"]


@pytest.mark.parametrize(
    ("rules", "wanted"),
    [
        ({}, "Zone Ash has 160 pupils for a capacity of 140: 114.3% full, over the limit of 100%."),
        ({}, "1 of 6 schools is over capacity, by 20 pupils."),
        (
            {"min_load": "85%"},
            "Zone Oak has 160 pupils for a capacity of 200: 80.0% full, under the limit of 85%.",
        ),
        ({"max_load": "120%"}, "1 of 6 schools is over capacity, by 20 pupils, but none is over 120% full."),
        (
            {"tolerance": "25%", "max_load": "120%"},
            "Zone Ash has a population of 160, over the most, 157.",
        ),
        (
            {"also_population": "later"},
            "1 of 6 schools is over capacity, by 20 pupils. In later, 2 are over capacity, by 42.",
        ),
        (
            {"max_load": None, "tolerance": "30%"},
            "Valid. Note: 1 school is over capacity, which no rule forbids; --max-load 100% makes it a rule.",
        ),
    ],
)
def test_today_is_scored_valid_or_not(rules, wanted):
    assert wanted in words_of(checked_zones({}, **rules).summary())


@pytest.mark.parametrize(
    ("objective", "bound", "answer", "proven"),
    [
        ("moved", 13 / 960, "move, and no plan moves fewer than 13.", "moves fewer than 13 pupils"),
        ("moved", "met", "move, and no plan moves fewer.", "moves fewer than 20 pupils"),
        ("travel", 119.99, "from 120.0, and no plan gets it under 119.9.", "has a mean trip under 119.9"),
        (
            "dissimilarity",
            0.29999,
            "0.3571, and no plan gets it under 0.2999.",
            "has a dissimilarity under 0.2999",
        ),
    ],
)
def test_the_headline_has_the_bound_rounded_down(objective, bound, answer, proven):
    lines = words_of(with_bound(checked_zones(objective=objective), bound).summary())
    assert lines[1].startswith("No school is over capacity. ") and lines[1].endswith(answer)
    assert f"Certificate proves that no plan {proven}" in lines


def test_a_plan_that_breaks_the_rules_is_not_held_to_their_bound():
    assert "and no plan" not in with_bound(checked_zones({}, objective="travel"), 121.0).summary()


def test_the_count_is_given_before_and_after():
    verdict = checked_zones(objective="count", min_share="42%")
    assert (
        "1 of 6 schools is balanced, up from 0, and no plan has more than 4."
        in replace(verdict, count_bound=4).summary()
    )


@pytest.mark.parametrize("sizes", [(1, 2, 1, 1, 2, 3), (7000, 9000, 8000, 8000, 8000, 9000)])
def test_relative_sizes_have_no_loads(sizes):
    verdict = checked_zones(**school_rules(sizes), max_load=None, tolerance="99%")
    verdict.write_district_table("table.csv")
    shown = (verdict.summary() + Path("table.csv").read_text() + str(verdict.by_district)).lower()
    assert "mean trip" in shown and "load" not in shown and "capacity" not in shown


def test_other_sites_and_people_get_neutral_words():
    text = checked_zones(population="later", max_load="120%").summary()
    assert "1 of 6 sites is over capacity, by 22 people" in text and "school" not in text.lower()


def test_a_closed_school_is_listed():
    verdict = checked_zones(FIR_SHARED, **school_rules(WITHOUT_FIR))
    assert {"Fir closes.", "Fir (closed) 0 160 120", "Fir Elm 80"} <= set(words_of(verdict.summary()))
    verdict.write_district_table("table.csv")
    rows = {row["District"]: row for row in csv.DictReader(Path("table.csv").read_text().splitlines())}
    wanted = ("Population", "Population before", "Load", "Mean trip", "Mean trip before", "Change", "Units")
    assert [rows["Fir"][title] for title in wanted] == ["0", "160", "", "", "120.0", "closed", ""]
    assert [rows["Elm"][title] for title in wanted] == ["240", "160", "1.0", "170.0", "120.0", "", "24"]


def test_a_new_school_is_marked():
    lines = words_of(checked_zones(start=school_town()[1] | FIR_SHARED).summary())
    assert {"Fir opens.", "Fir (new) 180 160 0 88.9% 120"} <= set(lines)


def test_compared_districts_are_matched_by_their_sites():
    today = school_town()[1]
    swap = {"Ash": "Birch", "Birch": "Ash"}
    other = {unit: name if unit in SCHOOLS.values() else swap.get(name, name) for unit, name in today.items()}
    changes = checked_zones({}, compare={unit: f"Old {name}" for unit, name in other.items()}).changes
    assert [row["match"] for row in changes["by_district"]] == [f"Old {name}" for name in SCHOOLS]
    assert changes["people"] == 300


def test_each_layer_colours_the_right_units():
    layers = {layer.key: layer for layer in layers_of([zoning_of(checked_zones()._checked)])}

    def label(key, at):
        return layers[key].shades[layers[key].classes[0][at]].label

    assert [label("load", 0), label("load_before", 14)] == ["90% to 100% full", "Over 110% full"]
    assert [label("movers", unit) for unit in (14, 13)] == [
        "Changes school (20 pupils)",
        "Stays (940 pupils)",
    ]
    assert [label("change", unit) for unit in (14, 15)] == [
        "Longer by over 100 (10 pupils)",
        "No change (950 pupils)",
    ]


@pytest.mark.parametrize("shapes", [True, False])
def test_the_figure_charts_loads_before_and_after(shapes):
    figure = checked_zones(shapes=shapes, also_population="later").plot()
    texts = [text.get_text() for text in figure.texts]
    assert {"How full each school is", "100.0%", "Ash → Birch"} <= set(texts)
    assert ("Who moves" in texts, len(figure.axes)) == ((True, 5) if shapes else (False, 1))
    _, before, forecasts, after, _ = (list(line.get_xdata()) for line in figure.axes[-1].lines)
    assert (before[0], after[0], forecasts[2]) == (160 / 140, 1, 192 / 170)


def test_names_stay_text_in_the_figure():
    names = dict(zip(SCHOOLS, (f"{DOLLARS}{name}" for name in SCHOOLS), strict=True))
    today = {unit: names[name] for unit, name in school_town()[1].items()}
    plan = today | {unit: names[name] for unit, name in RELIEF.items()}
    checked_zones(plan, **school_rules(names=names.values()), start=today).write("map.svg")


def test_a_sweep_shows_the_rules_and_measures_of_zones():
    searched = {
        "objective": "travel",
        "seed": 0,
        "seconds": 1.0,
        "gap": 0.0,
        "upper_bound": None,
        "status": "optimal",
    }
    runs = [
        with_bound(
            checked_zones(objective="travel", max_load=load, max_travel_increase="250%"), 119.99
        ).to_dict()
        | searched
        for load in ("105%", "100%")
    ]
    swept = ["max_load", "max_travel_increase"]
    row = {
        column.title: column.text(column.values[0]) for column in sweep_columns(runs, swept, for_readers=True)
    }
    wanted = [*swept, "mean_travel", "mean_travel_bound", "moved", "dissimilarity"]
    assert [row[title] for title in wanted] == ["105%", "250%", "121.2", "119.9", "2.08%", "0.3348"]
    assert optimal_lines(runs)[0].startswith('"optimal" is for mean travel')
    axes = sweep_figure(runs, swept[:1]).axes[0]
    assert [label.get_text() for label in axes.get_xticklabels()] == ["100%", "105%"] and axes.get_ylim()[
        0
    ] > 100
