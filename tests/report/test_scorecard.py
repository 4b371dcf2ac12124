"""Who wins and whom a plan favours, against the library of Dave's Redistricting and in words."""

from pathlib import Path

import geopandas
import pytest
import rdapy
from rdapy.partisan.partisan import calc_partisan_metrics
from samples import rectangles

import evenward

pytestmark = pytest.mark.filterwarnings("ignore::evenward.InputWarning")


@pytest.mark.parametrize(
    ("state", "plan", "districts"),
    [
        ("MD", "plans/MD_congress_2022", 8),
        ("NC", "plans/NC_congress_2022", 14),
        ("MD", "rivals/MD", 8),
        ("PA", "rivals/PA", 17),
        ("TN", "rivals/TN", 9),
        ("MA", "rivals/MA", 9),
    ],
)
def test_the_scores_are_those_of_rdapy(shared, state, plan, districts):
    table = shared / f"data/precincts/{state}.csv"
    region = evenward.read(
        table, adjacency=table.with_suffix(".json"), id="GEOID", groups="DEM_VOTES,REP_VOTES"
    )
    verdict = evenward.check(
        region, shared / f"data/{plan}.csv", districts=districts, election="DEM_VOTES,REP_VOTES"
    )
    first, second = ([row["counts"][party] for row in verdict.by_district] for party in region.groups)
    shares = [a / (a + b) for a, b in zip(first, second, strict=True)]
    [ours], theirs = verdict.elections, calc_partisan_metrics(sum(first) / sum(first + second), shares)
    bias = theirs["bias"]
    assert (ours["seats"], ours["mean_median"]) == (bias["fptpS"], pytest.approx(bias["mMd"]))
    assert ours["expected_seats"] == pytest.approx(bias["estS"])
    assert ours["partisan_bias"] == pytest.approx(bias["bS50"], abs=1e-5)
    assert ours["declination"] == (bias["decl"] and pytest.approx(bias["decl"], abs=1e-3))
    gap = rdapy.calc_efficiency_gap_wasted_votes(first, second)
    assert ours["efficiency_gap"] == pytest.approx(gap, abs=districts / sum(first + second))
    curve = {round(share, 3): seats for share, seats in theirs["dSVpoints"]}
    points = ours["seats_votes"]
    assert points["expected_seats"] == pytest.approx(
        [curve[share] for share in points["vote_share"]], abs=1e-3
    )


def test_reock_and_convex_hull_are_those_of_rdapy(shared):
    """Its formulas are given the districts in a plane that keeps their shapes."""
    data = shared / "data"
    region = evenward.read(data / "precincts/MD.csv", polygons=data / "dra/MD_shapes.zip", id="GEOID")
    verdict = evenward.check(region, data / "plans/MD_congress_2022.csv", districts=8, population="TOTAL_POP")
    units = geopandas.GeoDataFrame(geometry=region.shapes.polygons, crs=4326).to_crs(26985)
    outlines = units.assign(district=list(map(verdict.assignment.get, region.ids))).dissolve("district")
    for row in verdict.by_district:
        outline = outlines.geometry[row["district"]]
        assert row["reock"] == pytest.approx(rdapy.calc_reock(outline, geodesic=False), rel=0.01)
        assert row["convex_hull"] == pytest.approx(rdapy.calc_hull(outline, geodesic=False), rel=0.01)


#: Six columns of two units. The first party wins two, loses two and ties one, and one has no votes.
VOTES = {"<a>": [274, 400, 100, 50, 30, 0] * 2, "$b$": [226, 100, 150, 200, 30, 0] * 2}
COLUMNS, PAIRS = {unit: 1 + unit % 6 for unit in range(12)}, {unit: 1 + unit // 2 for unit in range(12)}
RULES = {"districts": 6, "population": "people", "min_share": "45%"}


@pytest.fixture
def region(cli):
    more = {"people": 10, "minority": [6, 2] * 6, "town": ["Oak", "Oak", "Elm", "Ash", "Fir", "Yew"] * 2}
    return evenward.read(rectangles([1] * 6, [1] * 2, **VOTES, **more), id="id", groups=list(VOTES))


def test_a_tie_and_a_district_with_no_votes_are_no_ones_seats(region):
    verdict = evenward.check(region, COLUMNS, **RULES, election=list(VOTES), keep_together="town")
    [election], summary = verdict.elections, verdict.summary()
    assert (election["seats"], election["other_seats"], election["efficiency_gap"]) == (2, 2, -102 / 1560)
    assert election["expected_seats"] + election["other_expected_seats"] == pytest.approx(5)
    assert (
        "2 of 6 seats go to <a>, on 54.7% of the vote, and 2 to $b$; 2 are tied or without votes." in summary
    )
    assert "6.5%, favours <a>" in summary and "is 1, at 54.8% to 45.2%" in summary and "+0.2" not in summary
    assert verdict.split_places == [{"kind": "town", "place": "Oak", "districts": ["1", "2"]}]
    assert "Oak (1, 2)" in summary
    assert (verdict.by_district[0]["reock"], verdict.by_district[0]["convex_hull"]) == pytest.approx(
        (0.5093, 1), 1e-4
    )


def test_two_groups_are_compared_with_no_election(region):
    verdict = evenward.check(region, COLUMNS, **RULES)
    assert (verdict.elections, verdict.larger_in) == (None, {"<a>": 2, "$b$": 2})
    assert "<a> is the larger in 2 districts, and $b$ in 2; 2 are tied or empty." in verdict.summary()


@pytest.mark.parametrize("earlier", ["start", "compare"])
def test_a_protected_share_before_and_after(region, earlier):
    rules = RULES | {"protect": (1, "minority", "people", "50%"), earlier: PAIRS}
    evenward.check(region, COLUMNS, **rules).write_district_table("rows.csv")
    head, first, *_ = Path("rows.csv").read_text("utf-8-sig").splitlines()
    row = dict(zip(head.split(","), first.split(","), strict=True))
    assert (row["minority / people"], row["minority / people before"]) == ("0.6", "0.4")


def test_the_page_and_the_figure_score_both_plans(region):
    verdict = evenward.check(region, COLUMNS, **RULES, election=list(VOTES), compare=PAIRS)
    verdict.write("plan.html")
    page, figure = Path("plan.html").read_text("utf-8"), verdict.plot()
    assert (
        "<td>2 to 2</td><td>2 to 2</td>" in page
        and "6.5%, favours &lt;a&gt;" in page
        and "vote for &lt;a&gt;" in page
        and "<a>" not in page
    )
    [axes] = [axes for axes in figure.axes if axes.get_ylabel() == "Its seats"]
    curves = {line.get_label(): list(line.get_ydata()) for line in axes.lines}
    for title, plan in (("This plan", verdict), ("Compared", verdict.compared)):
        assert curves[title] == plan.elections[0]["seats_votes"]["expected_seats"]


def test_a_bound_that_says_nothing_is_not_printed(cli):
    frame = rectangles([1] * 4, [1], a=[9, 9, 1, 1], b=[1, 1, 9, 9])
    region, rules = evenward.read(frame, id="id", groups="a,b"), {"districts": 2, "min_share": "45%"}
    result = evenward.solve(region, **rules, objective="count", steps=1000)
    assert (result.balanced_districts, result.count_bound) == (0, 2)
    assert "o plan" not in result.summary() and "Certificate" not in result.summary()


def test_elections_that_share_a_column_each_have_their_own_result(cli):
    frame = rectangles([1], [1], a=[9999], b=[10001], c=[1111])
    region, rules = evenward.read(frame, id="id", groups="a,b"), {"districts": 1, "min_share": "10%"}
    *_, head, row = evenward.check(region, {0: 1}, **rules, also_balance="a,c").summary().splitlines()
    assert head.split().count("to") == 2 and "49.995% to 50.005%  90.0% to 10.0%" in row
    runs = evenward.sweep(region, **rules, election=["a,b", "a,c"], max_seats=[1], steps=100)
    head, row = (line.split() for line in runs.summary().splitlines()[:2])
    assert [dict(zip(head, row, strict=True))[key] for key in ("seats_a_b", "seats_a_c")] == ["0", "1"]
