"""The workbook, the printed report, the outlines and the layers, each read back by another library."""

import json
import re
import tomllib
import zipfile
from pathlib import Path

import geopandas
import openpyxl
import pandas
import pytest
import samples
import shapely
from pypdf import PdfReader
from samples import RELIEF, checked, checked_zones, crowded_town, rectangles, school_town

import evenward

pytestmark = [pytest.mark.usefixtures("cli"), pytest.mark.filterwarnings("ignore::evenward.InputWarning")]


def rows_of(sheet):
    head, *rows = sheet.iter_rows()
    return [dict(zip((cell.value for cell in head), row, strict=True)) for row in rows]


def pages_of(name):
    return [" ".join(page.extract_text().split()) for page in PdfReader(name).pages]


def test_a_workbook_has_the_schools_before_and_after_as_numbers():
    verdict = checked_zones(keep_together="later", max_cut_edges=1, title="Relief for Ash")
    verdict.write("plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == ["Summary", "Districts", "Transfers", "Split places", "Assignment", "About"]
    ash = rows_of(book["Districts"])[0]
    shown = [
        (ash[title].value, ash[title].number_format) for title in ("Pupils", "Pupils before", "Full before")
    ]
    assert shown == [(140, "#,##0"), (160, "#,##0"), (pytest.approx(160 / 140), "#,##0.0%")]
    assert list(book["Transfers"].values) == [("From", "To", "Pupils"), ("Ash", "Birch", 20)]
    assert sum(row["Pupils"].value for row in rows_of(book["Split places"])) == 960
    moved = {
        row["id"].value: row["District"].value
        for row in rows_of(book["Assignment"])
        if row["Moved"].value == "yes"
    }
    assert moved == {str(unit): name for unit, name in RELIEF.items()}
    summary = {row[0]: row[1:4] for row in book["Summary"].values if row}
    assert summary["Cut edges"] == (verdict.cut_edges, "broken", "at most 1") and "Relief for Ash" in summary
    assert summary["Pupils moved"][0] == 0.0208 and summary["Connected"][:2] == (6, "kept")
    assert (
        next(row[1] for row in book["Summary"] if row[0].value == "Connected").number_format == '#,##0" of 6"'
    )
    assert evenward.check(verdict._checked.region, "plan.xlsx", c=9).assignment == verdict.assignment


def test_no_text_in_a_workbook_is_a_formula_or_a_number():
    frame = rectangles([1] * 4, [1], **{"=red()": 1, "@blue": 1})
    frame["id"] = ids = ["007", "=1+1", "#N/A", "1e5"]
    names = ["=HYPERLINK(1)", "+1", "02", "a\x07_x0041_"]
    region = evenward.read(frame, id="id", groups=["=red()", "@blue"])
    evenward.check(region, dict(zip(ids, names, strict=True)), districts=4, c=2, title="=2+2").write(
        "plan.xlsx"
    )
    book = openpyxl.load_workbook("plan.xlsx")
    assert {cell.data_type for sheet in book for row in sheet.iter_rows() for cell in row} == {"s", "n"}
    rows = [row[:2] for row in book["Assignment"].values][1:]
    assert rows[:3] == list(zip(ids[:3], names[:3], strict=True)) and rows[3][0] == "1e5"
    with zipfile.ZipFile("plan.xlsx") as archive:
        assert any(b"a_x0007__x005F_x0041_" in archive.read(name) for name in archive.namelist())


def test_several_plans_share_a_workbook_and_a_report_and_each_has_its_outlines(cli):
    samples.the_map().to_file("map.geojson")
    flags = ["--groups", "red,blue", "-c", 9, "--districts", 2, "--tolerance", "50%", "--plans", 2]
    code, out, _ = cli(
        "solve", "map.geojson", *flags, "-o", "all.xlsx", "-o", "all.pdf", "--outlines", "one.zip"
    )
    book = openpyxl.load_workbook("all.xlsx")
    assert (code, out.splitlines()[-1]) == (0, "Wrote all.xlsx, all.pdf, one-1.zip, one-2.zip")
    assert {"Districts 1", "Districts 2"} < set(book.sheetnames) and "Plan 2" in next(
        book["Assignment"].values
    )
    assert "Districts: plan 2" in " ".join(pages_of("all.pdf"))


def test_a_long_report_has_every_row_under_its_headings_and_within_its_pages(tmp_path):
    names = {unit: f"Ward {unit // 2 + 1}" for unit in range(144)}
    rectangles([1] * 12, [1] * 12, red=range(144), blue=70).to_file("town.gpkg")
    region = evenward.read(tmp_path / "town.gpkg", id="id", groups="red,blue")
    verdict = evenward.check(
        region, names, districts=72, tolerance="90%", min_share="45%", title="Wards for $5^2$"
    )
    verdict.write("plan.pdf")
    pages = pages_of("plan.pdf")
    assert (
        pages[0].startswith("Wards for $5^2$") and f"{verdict.balanced_districts} of 72 districts" in pages[0]
    )
    assert all(f"Page {number} of {len(pages)}" in text for number, text in enumerate(pages, 1))
    listed = [re.findall(r"Ward (\d+) [\d.]+% to", text) for text in pages]
    assert [int(number) for numbers in listed for number in numbers] == list(range(1, 73))
    assert sum(map(bool, listed)) > 1 and all(
        "Deviation" in text for text, rows in zip(pages, listed, strict=True) if rows
    )
    assert (
        "Close-up 1" in " ".join(pages)
        and "town.gpkg" in " ".join(pages)
        and str(tmp_path) not in " ".join(pages)
    )
    places = []
    for page in PdfReader("plan.pdf").pages:
        page.extract_text(visitor_text=lambda text, matrix, *_: text.strip() and places.append(matrix[4:]))
    assert all(0 <= x < 600 and 0 <= y < 770 for x, y in places)


@pytest.mark.parametrize("shapes", [True, False])
def test_a_report_on_zones_says_what_is_broken(shapes):
    checked_zones({}, shapes=shapes).write("plan.pdf")
    text = " ".join(pages_of("plan.pdf"))
    assert "The plan is not valid" in text and "broken: 80.0% to 114.3% full" in text


@pytest.mark.parametrize("name", ["out.geojson", "out.gpkg", "out.zip"])
def test_outlines_tile_the_map_and_are_read_as_the_plan_again(name):
    sides = [1000, 1, 1000]
    frame = rectangles(sides, sides, **{"Größe der Gruppe 1": 1, "Größe der Gruppe 2": 2})
    frame.geometry = frame.translate(500_000, 4_400_000)
    region = evenward.read(frame, id="id", groups=["Größe der Gruppe 1", "Größe der Gruppe 2"])
    plan = dict.fromkeys(range(9), "Ward 10") | {4: "Ward 9 é"}  # One is a speck inside the other.
    evenward.check(region, plan, districts=2).write_outlines(name)
    layer = geopandas.read_file(name)
    assert layer.crs.to_epsg() == (4326 if name.endswith("json") else 26913) and layer.is_valid.all()
    assert layer.iloc[:, :5].values.tolist() == [["Ward 9 é", 1, 3, 1, 2], ["Ward 10", 2, 24, 8, 16]]
    assert layer.to_crs(26913).area.tolist() == pytest.approx([1, 2001**2 - 1], abs=0.01)
    assert evenward.check(region, name, districts=2).assignment == plan


def test_numbered_outlines_have_a_district_column_from_one_as_planscore_wants(cli):
    checked(crowded_town()).write_outlines("out.geojson")
    features = json.loads(Path("out.geojson").read_text())["features"]
    assert [feature["properties"]["District"] for feature in features] == list(range(1, 37))
    samples.write()
    for name, remedy in (("out.gpkg", "--polygons"), ("out.shp", ".zip")):
        code, _, err = cli("solve", "units.csv", *samples.FLAGS, "--outlines", name)
        assert (code, remedy in err) == (2, True)


def test_layers_have_the_earlier_district():
    today = school_town()[1]
    for verdict in (checked_zones(), checked_zones(start=None, compare=today)):
        verdict.write("plan.gpkg")
        layer = geopandas.read_file("plan.gpkg")
        assert layer.Earlier.tolist() == list(today.values())
        assert evenward.check(verdict._checked.region, "plan.gpkg", c=9).assignment == today | RELIEF


def test_hidden_counts_are_in_no_picture_page_or_workbook():
    """Two towns whose districts have the same totals give the same files, unless units are shown."""

    def files(shift, **choices):
        town, today = school_town()
        for column in ("pupils", "red"):  # These two blocks are as far from their school as each other.
            town.loc[[1, 12], column] += [shift, -shift]
        town.loc[[0, 2], "pupils"] += [10 * bool(shift), -10 * bool(shift)]
        region = evenward.read(town, id="id", groups="red,blue")
        verdict = evenward.check(
            region, today | RELIEF, **samples.school_rules(), start=today, max_load=1, **choices
        )
        for suffix in ("html", "svg", "xlsx"):
            verdict.write(f"plan.{suffix}")
        cells = [list(sheet.values) for sheet in openpyxl.load_workbook("plan.xlsx")]
        return Path("plan.html").read_text(), Path("plan.svg").read_text(), cells

    assert files(0, hide_units=True) == files(3, hide_units=True)
    (page, _, cells), (other_page, _, other_cells) = files(0), files(3)
    assert page != other_page and cells != other_cells


def test_a_district_of_one_hidden_unit_has_no_counts():
    region = evenward.read(samples.the_map().assign(red=[5123, 1, 1, 1, 1, 1], blue=4987), groups="red,blue")
    verdict = evenward.check(region, {"01001": 1}, min_share="45%")
    for hidden in (True, False):
        verdict.write("plan.html", hide_units=hidden)
        assert bool(re.search("5,?123|50.67", Path("plan.html").read_text())) != hidden


def test_units_are_hidden_unasked_if_people_were_counted(cli):
    school_town()[0].to_file("town.geojson")
    pandas.DataFrame({"unit": [*range(96)] * 3}).to_csv("people.csv", index=False)
    pandas.Series(school_town()[1], name="District").rename_axis("id").to_csv("today.csv")
    words = [
        "check",
        "town.geojson",
        "today.csv",
        "--people",
        "people.csv",
        "--population",
        "count",
        "--districts",
        6,
    ]
    for flags, shown in (([], False), (["--no-hide-units", "--save-config", "job.toml"], True)):
        assert cli(*words, *flags, "-o", "plan.html")[0] == 0
        assert ('"counts":[]' not in Path("plan.html").read_text()) == shown
    assert cli("check", "--config", "job.toml", "today.csv", "--hide-units", "-o", "plan.html")[0] == 0
    assert '"counts":[]' in Path("plan.html").read_text()


ROAD = shapely.LineString([(299_000, 4_600_050), (301_000, 4_600_050)])


@pytest.mark.parametrize("name", ["roads.geojson", "roads.gpkg", "roads.shp", "roads.kml", "roads.csv"])
def test_an_overlay_lands_in_its_place_from_any_format(name):
    layer = geopandas.GeoDataFrame({"name": ["Main"]}, geometry=[ROAD], crs=26919).to_crs(4326)
    if name.endswith("csv"):
        layer.to_csv(name, index=False)
    else:
        layer.to_file(name, driver="KML" if name.endswith("kml") else None)
    region = evenward.read(samples.the_map(), groups="red,blue")
    figure = evenward.check(region, dict.fromkeys(samples.COUNTS, 1), districts=1, overlay=name).plot()
    [line] = figure.axes[0].collections[-3].get_paths()
    assert line.vertices.ravel().tolist() == pytest.approx([-0.01, 0.5, 1.01, 0.5], abs=1e-3)
    assert "roads" in [text.get_text() for text in figure.legends[0].get_texts()]


def test_an_overlay_that_cannot_be_drawn_is_refused_before_the_search(cli):
    samples.the_map().to_file("map.gpkg")
    geopandas.GeoDataFrame(geometry=[ROAD], crs=32601).to_file("far.gpkg")
    samples.write()
    for units, overlay, cause in (
        (["map.gpkg"], "far.gpkg", "lies off"),
        (["map.gpkg"], "edges.csv", "no shapes"),
        (["units.csv", "--adjacency", "edges.csv"], "map.gpkg", "--polygons"),
    ):
        code, _, err = cli(
            "solve", *units, "--groups", "red,blue", "-c", 3, "--overlay", overlay, "-o", "a.png"
        )
        assert (code, cause in err) == (2, True)


def test_a_figure_finds_a_font_for_other_scripts(monkeypatch, tmp_path, recwarn, caplog):
    from fontTools.fontBuilder import FontBuilder
    from fontTools.pens.ttGlyphPen import TTGlyphPen

    from evenward.report import fonts

    pen, font = TTGlyphPen(None), FontBuilder(1000)
    pen.moveTo((0, 0)), pen.lineTo((0, 900)), pen.lineTo((900, 0)), pen.closePath()
    font.setupGlyphOrder([".notdef", "wedge"]), font.setupCharacterMap({ord("學"): "wedge"})
    font.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "wedge": pen.glyph()})
    font.setupHorizontalMetrics({".notdef": (1000, 0), "wedge": (1000, 0)})
    font.setupHorizontalHeader(ascent=900, descent=-100), font.setupOS2(), font.setupPost()
    font.setupNameTable({"familyName": "Wedge", "styleName": "Regular", "psName": "Wedge"})
    font.save(tmp_path / "wedge.ttf")
    monkeypatch.setattr(fonts.font_manager, "findSystemFonts", lambda: [str(tmp_path / "wedge.ttf")])
    monkeypatch.setattr(fonts, "_installed_fonts", fonts._installed_fonts.__wrapped__)
    verdict = checked(rectangles([1] * 2, [1], red=1, blue=1), {0: "學", 1: "B"})
    recwarn.clear()
    verdict.write("plan.svg", title="學")
    assert "Wedge" in Path("plan.svg").read_text() and not recwarn and not caplog.records
    with pytest.warns(evenward.InputWarning, match="has the letters 校"):
        verdict.write("plan.png", title="學校")


def test_a_saved_job_keeps_the_reports_wording(cli):
    Path("job").mkdir()
    samples.the_map().to_file("map.gpkg")
    flags = ["--title", "Côte", "--label", "red=Reds", "--label", "blue=Blues", "--overlay", "map.gpkg"]
    assert (
        cli("solve", "map.gpkg", "--groups", "red,blue", "-c", 3, *flags, "--save-config", "job/a.toml")[0]
        == 0
    )
    assert 'overlay = ["../map.gpkg"]' in Path("job/a.toml").read_text("utf-8")
    assert cli("solve", "--config", "job/a.toml", "-o", "a.html")[0] == 0
    assert all(text in Path("a.html").read_text("utf-8") for text in ("<h1>Côte", "All Blues", "</i>map<"))


def test_neither_a_fault_nor_an_outline_tells_a_hidden_units_counts():
    region = evenward.read(samples.the_map().assign(red=[5123, 1, 1, 1, 1, 1], blue=3), groups="red,blue")
    plan = {name: 1 + (name != "01001") for name in samples.COUNTS}
    for hidden in (True, False):
        verdict = evenward.check(
            region, plan, districts=2, population="red", tolerance="1%", hide_units=hidden
        )
        verdict.write("plan.html")
        verdict.write_outlines("plan.geojson")
        for name in ("plan.html", "plan.geojson"):
            assert bool(re.search("5,?123", Path(name).read_text())) != hidden


def test_a_start_and_a_compared_plan_are_told_apart_in_the_table():
    region = evenward.read(samples.the_map(), groups="red,blue")
    plan = {name: 1 + (at > 2) for at, name in enumerate(samples.COUNTS)}
    start, other = ({name: f"{kind} {at}" for name, at in plan.items()} for kind in ("Old", "Rival"))
    evenward.check(region, plan, districts=2, start=start, compare=other, label="compare=Rival").write(
        "plan.xlsx"
    )
    table = pandas.read_excel("plan.xlsx", "Districts")
    assert list(table["Was"]) == ["Old 1", "Old 2"]
    assert list(table["Matches in Rival"]) == ["Rival 1", "Rival 2"]


def test_long_names_that_differ_at_the_end_stay_apart():
    names = [f"{'The Consolidated District of the Valley ' * 2}{end}" for end in ("North", "South")]
    plan = {name: names[at > 2] for at, name in enumerate(samples.COUNTS)}
    summary = evenward.check(evenward.read(samples.the_map(), groups="red,blue"), plan, districts=2).summary()
    assert "North" in summary and "South" in summary


def test_a_check_adds_to_a_saved_job_and_drops_nothing(cli):
    samples.the_map().assign(plan=1).to_file("map.gpkg")
    Path("job.toml").write_text(
        'units = "map.gpkg"\ngroups = "red,blue"\ndistricts = 1\nseed = 7\nlabel = ["red=Reds", "blue=Blues"]'
    )
    words = ["--config", "job.toml", "--label", "RED=Scarlet", "--save-config", "./job.toml"]
    assert cli("check", "map.gpkg", "plan", *words)[0] == 0
    job = tomllib.loads(Path("job.toml").read_text())
    assert (job["seed"], job["label"]) == (7, ["RED=Scarlet", "blue=Blues"])


def test_kept_islands_give_each_of_a_few_zones_its_own_colour_and_can_be_turned_off(cli):
    samples.rectangles([1] * 8, [1], people=[1] * 8, plan=list("ABCDEFGA")).to_file("row.gpkg")
    words = [
        "--population",
        "people",
        "--districts",
        7,
        "--tolerance",
        "90%",
        "--start",
        "plan",
        "--keep-islands",
    ]
    assert cli("check", "row.gpkg", "plan", *words, "--save-config", "job.toml", "-o", "row.html")[0] == 0
    assert len(set(re.search(r'"fills":\[(.*?)\]', Path("row.html").read_text())[1].split(","))) == 7
    assert cli("check", "row.gpkg", "plan", "--config", "job.toml", "--no-keep-islands")[0] == 1
