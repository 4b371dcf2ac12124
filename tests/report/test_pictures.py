import os
import random
from itertools import pairwise, permutations
from pathlib import Path
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pytest
import samples
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from samples import checked, crowded_town, hostile_result, the_map
from scipy.spatial import Delaunay
from shapely import LineString, Point, box

import evenward
from evenward.report.maps.colouring import DISTRICTS, colours_for
from evenward.report.maps.geometry import Canvas
from evenward.report.sweep_figure import sweep_figure

pytestmark = pytest.mark.usefixtures("cli")


def test_the_figure_draws_the_units_and_keeps_dollars():
    result = hostile_result()
    result.write("map.png")
    result.write("map.svg")
    middle = imread("map.png")[300:700, :, :3]
    assert (
        (middle[..., 0] > middle[..., 2] + 0.3).mean()
        > 0.2
        < 3 * (middle[..., 2] > middle[..., 1] + 0.1).mean()
    )
    assert not list(ElementTree.parse("map.svg").iter("{http://www.w3.org/2000/svg}script"))


@pytest.mark.parametrize("share", ["45%", "50%"])
@pytest.mark.parametrize("table", [samples.TABLE, "id,red,blue\n01001,0,0\n"])
def test_without_shapes_there_is_still_a_figure_and_a_page(cli, table, share):
    samples.write(table)
    assert (
        cli(
            "solve", "units.csv", *samples.FLAGS[:-1], share, "-o", "a.png", "-o", "a.html", "-o", "a.parquet"
        )[0]
        == 0
    )
    assert imread("a.png").std() > 0
    code, _, err = cli("solve", "units.csv", *samples.FLAGS, "-o", "b.csv", "-o", "a.gpkg")
    assert (code, "--polygons" in err, os.path.exists("b.csv")) == (2, True, False)


@pytest.mark.parametrize("west", [10, 179])
def test_degrees_get_the_right_aspect_even_across_the_date_line(west):
    squares = [
        box(west, 60, west + 1, 60.5),
        box((west + 181) % 360 - 180, 60, (west + 181) % 360 - 179, 60.5),
    ]
    region = evenward.read(
        gpd.GeoDataFrame({"a": [1, 1], "b": [1, 1]}, geometry=squares, crs=4326), groups="a,b", complete=True
    )
    canvas = Canvas(region.shapes)
    assert canvas.width / canvas.height == pytest.approx(2, rel=0.02)


def test_neighbours_differ_in_lightness_in_both_plans():
    linear = np.array([to_rgb(own) for own in DISTRICTS]) ** 2.2
    assert (np.diff(116 * np.cbrt(linear @ [0.2126, 0.7152, 0.0722])) < -7).all()
    verdict = checked(crowded_town(), compare={unit: unit // 18 // 3 for unit in range(324)})
    scene, graph = verdict._report.scene, verdict._checked.region.graph
    for plan in scene.plans:
        labels = plan.checked.plan.labels
        colours, cut = scene.colours[plan.keys][labels], labels[graph.tails] != labels[graph.neighbours]
        assert (colours[graph.tails] != colours[graph.neighbours])[cut].all()


def test_every_district_has_a_label_inside_it_and_small_ones_are_in_an_inset():
    verdict = checked(crowded_town())
    main, *insets = verdict.plot().axes
    outlines = dict(zip(verdict._checked.plan.names, verdict._report.scene.plans[0].outlines, strict=True))
    labels = [(axes, own) for axes in (main, *insets) for own in axes.texts if own.get_text() in outlines]
    assert {own.get_text() for _, own in labels} == set(outlines)
    assert all(outlines[own.get_text()].contains(Point(own.get_position())) for _, own in labels)
    assert [axes is main for axes, own in labels if own.get_text() == "15"] == [False]
    dark = {own.get_text() for _, own in labels if own.get_color() == "white"}
    assert set() < dark == {row["district"] for row in verdict.by_district if row["balanced"]} < set(outlines)


def test_only_borders_through_a_place_are_marked_as_splitting_it():
    town = samples.rectangles([1] * 4, [1] * 2, red=1, blue=1, county=list("aabbaabb"))
    for plan, length in (("11221122", 0), ("11121112", 2), ("11112222", 4)):
        verdict = checked(town, dict(enumerate(plan)), keep_together="county", tolerance="100%")
        [lines] = verdict._report.scene.splitting_lines
        drawn = sum(LineString(lines.points[a:b]).length for a, b in pairwise(lines.starts))
        assert drawn == pytest.approx(length / 4, abs=0.01)  # The map is 4 wide.


@pytest.mark.parametrize("seed", range(20))
def test_districts_are_matched_so_that_most_people_stay(seed):
    rng = random.Random(seed)
    people = [rng.randint(0, 9) for _ in range(12)]
    frame = samples.rectangles([1] * 4, [1] * 3, red=people, blue=1)
    this, other = (
        {unit: rng.choice(names) for unit in range(12)} for names in ("abcd", "wxyz"[: rng.randint(2, 4)])
    )
    verdict = checked(frame, this, compare=other)
    stay = max(
        sum(people[unit] + 1 for unit in this if order["wxyz".index(other[unit])] == this[unit])
        for order in permutations("abcd")
    )
    assert verdict.changes["people"] == sum(people) + 12 - stay
    table = verdict.to_frame()
    assert (table.red + table.blue)[table.Moved].sum() == verdict.changes["people"]
    assert (table.District.tolist(), table.Compared.tolist()) == ([*this.values()], [*other.values()])
    assert verdict.to_dict()["compared"] == evenward.check(
        verdict._checked.region, other, **verdict.rules
    ).to_dict() | {"job": {}, "inputs": []}


def test_a_new_plan_takes_the_numbers_of_the_one_that_it_is_compared_with(cli):
    samples.write()
    Path("old.csv").write_text("id,District\n" + "".join(map("{},{}\n".format, samples.COUNTS, "321321")))
    flags = [*samples.FLAGS[:-1], "1%", "--districts", 3, "--max-cut-edges", 4, "--compare", "old.csv"]
    code, out, _ = cli("solve", "units.csv", *flags, "-o", "new.csv", "-o", "new.png", "-o", "new.html")
    new, old = (Path(name).read_text().splitlines() for name in ("new.csv", "old.csv"))
    assert (code, new[1], new[3]) == (0, "01001,3", "01003,1") and len(set(new) & set(old)) >= 5
    assert "in another district" in out and "Compared" in out
    assert cli("solve", "units.csv", *flags, "-o", "old.csv")[0] == 2


def test_a_notebook_shows_the_summary_and_the_map():
    result = hostile_result()
    shown = result._repr_html_()
    assert "62,000 of 62,000" in shown and "data:image/png" in shown and "<script" not in shown
    assert result.plot()._repr_png_().startswith(b"\x89PNG")
    frame = result.to_frame()
    assert (frame.crs, frame.Balanced.all()) == (the_map().crs, True)
    assert dict(zip(frame.GEOID20, frame.District, strict=True)) == result.assignment


def test_a_sweep_under_count_plots_districts_and_their_cost():
    region = evenward.read(the_map(), id="GEOID20", groups="red,blue")
    runs = evenward.sweep(
        region, min_share="10%,25%,45%", districts=3, max_cut_edges=[3, 4], objective="count"
    )
    by_share, by_cuts = sweep_figure(runs.to_list(), ["min_share", "max_cut_edges"]).axes
    counts, bounds = ([getattr(own, key) for own in runs] for key in ("balanced_districts", "count_bound"))
    bounds = [None if bound == 3 else bound for bound in bounds]  # That of all the districts says nothing.
    lines = [[None if y != y else y for y in own.get_ydata()] for own in by_share.lines]
    assert (counts, counts in lines, bounds in lines) == ([3, 2, 2], True, True)
    assert [own.get_text() for own in by_share.texts] == ["−1", "−1"]
    assert sum(own.get_marker() == "x" for own in by_cuts.lines) == 3


def test_metres_that_claim_to_be_degrees_are_taken_as_flat():
    town = samples.rectangles([100] * 2, [100], red=1, blue=1).set_crs(4326, allow_override=True)
    with pytest.warns(evenward.InputWarning, match="too large"):
        verdict = checked(town, {0: 1, 1: 2})
    assert verdict.by_district[0]["polsby_popper"] == pytest.approx(np.pi / 4)


def test_numbers_follow_the_matches_own_and_not_their_order():
    region = evenward.read(samples.rectangles([1] * 3, [1], red=1, blue=1), id="id", groups="red,blue")
    result = evenward.solve(region, c=2, districts=3, compare={0: 3, 1: 2})
    assert result.assignment == {0: 3, 1: 2, 2: 1}


def test_each_piece_of_a_broken_district_is_labelled_and_long_names_get_a_key():
    names = ["Washington Elementary School North", "Washington Elementary School South"]
    figure = checked(
        samples.rectangles([1] * 3, [1], red=1, blue=1), dict(enumerate([*names, names[0]]))
    ).plot()
    assert sorted(own.get_text() for own in figure.axes[0].texts) == ["1", "1", "2"]
    assert set(names) <= {own.get_text() for own in figure.texts}


def test_figures_ignore_the_users_style(cli):
    from matplotlib import rc_context

    region = evenward.read(samples.the_map(), groups="red,blue")
    for result in (evenward.solve(region, c=3), evenward.sweep(region, c=[3, 4])):
        result.write("plain.png")
        with rc_context({"text.usetex": True, "figure.facecolor": "black", "savefig.bbox": "tight"}):
            result.write("styled.png")
        assert Path("plain.png").read_bytes() == Path("styled.png").read_bytes()


@pytest.mark.parametrize("seed", range(20))
def test_a_new_border_changes_few_colours(seed):
    points = np.random.default_rng(seed).random((2, 140, 2))

    def borders(middles):
        corners = Delaunay(middles).simplices
        return np.vstack([corners[:, :2], corners[:, 1:], corners[:, ::2]])

    before, pairs = colours_for(140, borders(points[0])), borders(points[0] + points[1] / 50)
    after = colours_for(140, pairs, before.tolist())
    assert (after[pairs[:, 0]] != after[pairs[:, 1]]).all() and (after != before).sum() < 35
