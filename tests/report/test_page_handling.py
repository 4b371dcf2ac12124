"""Finding one's way around the page: picking, searching, zooming, and small screens and paper."""

import io
import re
from pathlib import Path

import pytest
from browsing import at_rest, colour_at, labels_shown, opened, pixel_at, unit_at
from playwright.sync_api import expect
from pypdf import PdfReader
from samples import (
    SCHOOLS,
    checked,
    checked_zones,
    crowded_town,
    rectangles,
    school_rules,
    school_town,
    the_map,
)

import evenward

pytestmark = [pytest.mark.usefixtures("cli"), pytest.mark.filterwarnings("ignore::evenward.InputWarning")]
PHONE = {"width": 390, "height": 700, "has_touch": True, "is_mobile": True}
LONG_NAMES = [f"{name} Park Elementary School" for name in SCHOOLS]


@pytest.fixture
def town():
    """A page of 36 districts, with many columns."""
    frame = crowded_town().rename(columns={"later": "voters_in_the_later_year"})
    checked(frame, also_balance="voters_in_the_later_year,blue", start=dict.fromkeys(range(324), 1)).write(
        "town.html"
    )
    return "town.html"


def in_sight(page, selector, within="html"):
    return page.locator(selector).evaluate(
        """(node, within) => {
          const box = node.getBoundingClientRect(), around =
          document.querySelector(within).getBoundingClientRect(); return box.top >= Math.max(around.top, 0) &&
          box.bottom <= Math.min(around.bottom, innerHeight) + 1;
        }""",
        within,
    )


def test_a_tip_gives_each_plans_figures_under_its_own_name(browser):
    names = dict(zip(SCHOOLS, LONG_NAMES, strict=True))
    today = {unit: names[name] for unit, name in school_town()[1].items()}
    rules = school_rules(names=LONG_NAMES) | {"start": today, "compare": today, "label": "compare=Today"}
    checked_zones(today | dict.fromkeys((14, 15), names["Birch"]), **rules).write("map.html")
    page, trouble = opened(browser, "map.html")
    for plan in (0, 1):
        assert unit_at(page, 0.29, 0.81, plan) == "15"
        paragraphs = page.locator("#tip div").all_inner_texts()
        new, old = paragraphs[1 + plan], paragraphs[2 - plan]
        assert new.startswith(f"This plan: {names['Birch']}\nCapacity: 200\nPupils: 180\nFull: 90.0%")
        assert old.startswith(f"Today: {names['Ash']}\nCapacity: 140\nPupils: 160\nFull: 114.3%")
    assert not trouble


@pytest.mark.parametrize("width", [1280, 800])
@pytest.mark.parametrize("whole", [True, False])
def test_a_double_click_lights_the_rows_own_district(browser, town, width, whole):
    if not whole:
        region = evenward.read(crowded_town(), id="id", groups="red,blue")
        evenward.check(region, {unit: 1 + unit // 6 for unit in range(0, 324, 6)}, min_share="10%").write(
            town
        )
    page, trouble = opened(browser, town, width, 600)
    row = page.locator("#districts tbody tr").nth(7)
    row.evaluate("row => row.scrollIntoView({block: 'center'})")
    box = row.bounding_box()
    page.mouse.dblclick(box["x"] + 150, box["y"] + box["height"] / 2, delay=60)
    at_rest(page)
    assert page.locator("tr.lit td:first-child").all_inner_texts() == ["8"]
    assert (
        page.locator("#card h3").inner_text() == "District 8"
        and page.locator(".zoomed").count()
        and not trouble
    )


def test_the_view_and_the_map_agree_after_going_back(browser, town):
    page, _ = opened(browser, town)
    colours = {}
    for view in ("District", "Unit’s share"):
        page.get_by_role("radio", name=view, exact=True).check()
        colours[view] = colour_at(page, 0.8, 0.1)
    Path("other.html").write_text("Elsewhere")
    page.goto(Path("other.html").absolute().as_uri())
    page.go_back()
    page.wait_for_timeout(200)
    chosen = page.locator("#views label:has(:checked)").inner_text()
    assert colours["District"] != colours["Unit’s share"] and colour_at(page, 0.8, 0.1) == colours[chosen]


def test_a_zoom_outlasts_a_change_in_the_windows_height(browser, town):
    page, _ = opened(browser, town)
    page.locator("#districts tbody tr").nth(7).dblclick()
    before = unit_at(page, 0.5, 0.5)
    page.set_viewport_size({"width": 1440, "height": 690})
    page.wait_for_timeout(200)
    assert unit_at(page, 0.5, 0.5) == before == "76"


def test_the_map_stays_in_its_frame_and_its_labels_in_view(browser):
    frame = rectangles([1] * 12, [1] * 12, red=1, blue=1)
    frame = frame[(frame.id % 12 < 3) | (frame.id < 36)]  # An L, whose box has an empty corner.
    checked(frame, {unit: "West" if unit >= 36 else "South" for unit in frame.id}).write("map.html")
    page, trouble = opened(browser, "map.html")
    for _ in range(4):
        page.locator("#closer").click()
    for across, down in ((-1, 1), (1, 0), (0, -1)):
        for _ in range(5):
            page.mouse.move(*pixel_at(page, 0.5 - 0.4 * across, 0.5 - 0.4 * down))
            page.mouse.down()
            page.mouse.move(*pixel_at(page, 0.5 + 0.45 * across, 0.5 + 0.45 * down), steps=2)
            page.mouse.up()
        assert set() < set(labels_shown(page)) <= {"West", "South"}
        assert any(unit_at(page, x, y) for x in (0.2, 0.5, 0.8) for y in (0.2, 0.5, 0.8))
    assert not trouble


def test_a_district_picked_on_the_map_has_its_counts_and_its_row_in_sight(browser, town):
    page, _ = opened(browser, town, 1280, 720)
    page.mouse.click(*pixel_at(page, 0.85, 0.1))
    card = page.locator("#card").inner_text()
    assert card.startswith("District 36") and re.search(r"red\s*45", card) and re.search(r"blue\s*9", card)
    assert (
        in_sight(page, "tr.lit", "#scroller")
        and in_sight(page, ".frame.main")
        and page.evaluate("scrollY") == 0
    )


def test_a_search_finds_a_name_or_an_id(browser):
    checked_zones().write("map.html")
    page, trouble = opened(browser, "map.html")
    search = page.get_by_role("searchbox")
    search.fill("IR")
    assert page.locator("#districts tbody td:first-child").all_inner_texts() == ["Birch", "Fir"]
    for wanted, found in (("fir", "Fir"), ("15", "Birch")):
        search.fill(wanted)
        search.press("Enter")
        assert page.locator("#card h3").inner_text() == page.locator("tr.lit td").first.inner_text() == found
    assert unit_at(page, 0.5, 0.5) == "15"
    search.fill("Yew")
    search.press("Enter")
    expect(page.locator("#search output")).to_have_text("Nothing has that name or id.")
    assert not trouble


def test_at_1280_pixels_no_column_is_cut_off(browser, town):
    page, _ = opened(browser, town, 1280, 720)
    seen = set()
    for topic in page.locator("#topics input").all():
        topic.check()
        assert page.locator("#scroller").evaluate("table => table.scrollWidth <= table.clientWidth")
        seen |= set(page.locator("#districts th:visible").all_text_contents())
    assert seen == set(page.locator("#districts th").all_text_contents()) and len(seen) > 14
    assert in_sight(page, ".frame.main") and in_sight(page, "#scroller")


def test_on_a_phone_the_pinned_column_keeps_its_heading_and_the_tip_closes(browser, town):
    page, trouble = opened(browser, town, **PHONE)
    page.locator(".frame.main").scroll_into_view_if_needed()
    for close in (page.get_by_role("button", name="Close").tap, lambda: page.touchscreen.tap(5, 5)):
        page.touchscreen.tap(*pixel_at(page, 0.2 + 0.1 * (close.__name__ == "tap"), 0.2))
        expect(page.locator("#tip")).to_be_visible()
        close()
        expect(page.locator("#tip")).to_be_hidden()
    page.locator("#scroller").scroll_into_view_if_needed()
    assert page.locator("#scroller").evaluate("table => (table.scrollTo(500, 100), table.scrollLeft)") > 20
    corner = page.locator("#scroller").bounding_box()
    on_top = page.evaluate(
        "([x, y]) => document.elementFromPoint(x, y).closest('th').textContent",
        [corner["x"] + 8, corner["y"] + 8],
    )
    assert (on_top, trouble) == ("District", [])


def test_in_print_no_heading_breaks_within_a_word(browser, town):
    page, _ = opened(browser, town, 700)
    headings = page.locator("#districts th").all_text_contents()
    page.emulate_media(media="print")
    broken = page.locator("#districts thead").evaluate("""head => {
      const texts = document.createTreeWalker(head, NodeFilter.SHOW_TEXT), broken = [];
      while (texts.nextNode()) for (const word of texts.currentNode.data.matchAll(/[^ -]+/g)) {
        const range = new Range();
        range.setStart(texts.currentNode, word.index);
        range.setEnd(texts.currentNode, word.index + word[0].length);
        if (range.getClientRects().length > 1) broken.push(word[0]);
      }
      return broken;
    }""")
    printed = " ".join(sheet.extract_text() for sheet in PdfReader(io.BytesIO(page.pdf())).pages)
    assert not broken and all(heading.split()[-1] in printed for heading in headings)


def test_schools_are_named_on_the_map_and_an_overlay_is_drawn(browser):
    import geopandas
    import shapely

    road = geopandas.GeoDataFrame(geometry=[shapely.LineString([(0, 3.5), (12, 3.5)])], crs=26913)
    names = dict(zip(SCHOOLS, LONG_NAMES, strict=True))
    today = {unit: names[name] for unit, name in school_town()[1].items()}
    checked_zones(today, **school_rules(names=LONG_NAMES), start=today, overlay=road).write("map.html")
    page, _ = opened(browser, "map.html")
    assert sorted(labels_shown(page)) == list(SCHOOLS)
    down = 0.5 + 0.98 * 0.5 / 8
    colours = [colour_at(page, 0.9, down + step / 2000) for step in range(-6, 7)]
    assert any(red > 2 * green and red > 2 * blue for red, green, blue, _ in colours)
    expect(page.locator("#legend")).to_contain_text("Overlay")


def test_a_partial_plan_with_hidden_units_is_drawn(browser):
    region = evenward.read(the_map(), groups="red,blue")
    evenward.check(region, {"01001": 1, "01002": 1}, min_share="10%", hide_units=True).write("plan.html")
    page, trouble = opened(browser, "plan.html")
    assert colour_at(page, 0.1, 0.25)[3] and not trouble


@pytest.mark.parametrize("hidden", [[], ["--hide-units"]])
def test_every_view_of_compared_zones_is_painted(browser, cli, hidden):
    cli("generate", "schools", "-o", "town.geojson")
    rules = ["--population", "pupils", "--groups", "orange,purple", "--sites", "town-schools.geojson"]
    plans = ["--start", "town-today.csv", "--compare", "town-today.csv", "--keep-islands"]
    cli("check", "town.geojson", "town-today.csv", *rules, *plans, *hidden, "-o", "map.html")
    page, trouble = opened(browser, "map.html")
    views = page.locator("#controls").get_by_role("radio").all()
    assert len(views) > 4
    for view in views:
        view.check()
        assert colour_at(page, 0.5, 0.5)[3] and colour_at(page, 0.5, 0.5, plan=1)[3] and not trouble
