import os
import shutil
from xml.etree import ElementTree

import geopandas as gpd
import pytest
import samples
from matplotlib.image import imread
from playwright.sync_api import expect, sync_playwright
from samples import the_map
from shapely import box

import evenward
from evenward.report.geometry import Canvas

pytestmark = pytest.mark.usefixtures("cli")
HOSTILE = "</script><script>window.hacked=1</script><img src=x onerror=window.hacked=1>$"
DOLLARS = r"_$\frac{$"


def hostile_result():
    shapes = the_map().rename(columns={"red": HOSTILE, "blue": DOLLARS})
    shapes["GEOID20"] = [f"{HOSTILE}{n}" for n in range(6)]
    return evenward.solve(evenward.read(shapes, groups=[HOSTILE, DOLLARS]), min_share="30%")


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


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-quic"])


def opened(browser, name):
    page, trouble = browser.new_context(offline=True).new_page(), []
    page.on("pageerror", trouble.append)
    page.on("console", lambda message: trouble.append(message.text) if message.type == "error" else None)
    page.on(
        "request",
        lambda request: None if request.url.startswith(("file:", "data:")) else trouble.append(request.url),
    )
    page.goto(f"file://{os.path.abspath(name)}")
    return page, trouble


def unit_at(page, across, down):
    frame = page.locator("#frame").bounding_box()
    page.mouse.move(frame["x"] + across * frame["width"], frame["y"] + down * frame["height"])
    return page.locator("#tip").inner_text().split("\n")[0] if page.locator("#tip").is_visible() else None


def test_the_page_pans_zooms_hovers_and_sorts(browser):
    result = hostile_result()
    result.write("map.html", command=HOSTILE)
    page, trouble = opened(browser, "map.html")
    expect(page.locator("h1")).to_contain_text("62,000 of 62,000")
    expect(page.locator("#command")).to_have_text(HOSTILE)
    assert [unit_at(page, 0.5, 0.3), unit_at(page, 0.7, 0.7), unit_at(page, 0.02, 0.5)] == [
        f"{HOSTILE}1",
        f"{HOSTILE}5",
        None,
    ]

    unit_at(page, 0.5, 0.3)
    page.mouse.wheel(0, -700)
    expect(page.locator("#tip")).to_be_hidden()
    assert unit_at(page, 0.7, 0.7) == f"{HOSTILE}1"
    page.locator("#reset").click()
    unit_at(page, 0.28, 0.3)
    page.mouse.down()
    unit_at(page, 0.5, 0.3)
    page.mouse.up()
    assert unit_at(page, 0.51, 0.3) == f"{HOSTILE}0"

    weights = sorted(row["weight"] for row in result.by_district)
    for wanted in (weights, weights[::-1]):
        page.get_by_role("button", name="Weight").click()
        assert page.locator("tbody td:nth-child(3)").all_inner_texts() == [f"{weight:,}" for weight in wanted]
    assert len(set(weights)) > 1
    assert (page.evaluate("window.hacked"), trouble) == (None, [])


@pytest.mark.filterwarnings("ignore::evenward.InputWarning")
def test_the_page_of_ten_thousand_blocks(browser, shared):
    region = evenward.read(shared / "data/polygons/Denver_blocks.zip", groups="NH_WHITE20,HISP20")
    evenward.solve(region, min_share="30%", gap="1%").write("map.html")
    assert os.path.getsize("map.html") < 10_000_000
    page, trouble = opened(browser, "map.html")
    assert unit_at(page, 0.4, 0.55) in region.ids
    page.locator("#more").click()
    assert (page.locator("tbody tr").count(), trouble) == (1000, [])
