"""Whole jobs in a real browser."""

import json
import signal

import pytest
import samples
from browsing import colour_at, pixel_at
from playwright.sync_api import expect
from serving import PATIENCE, districts_of, saved, search

#: A loaded machine is slow to answer.
expect.set_options(timeout=30_000)


def stroke(page, *places):
    page.mouse.move(*pixel_at(page, *places[0]))
    page.mouse.down()
    for place in places[1:]:
        page.mouse.move(*pixel_at(page, *place))
    page.mouse.up()
    saved(page)


def take_the_brush(page, district):
    page.wait_for_selector(".label")
    page.click("#tool-choices >> text=Paint")
    page.select_option("#into", district)


def test_a_planner_searches_paints_repairs_compares_and_downloads(app, browser):
    page, trouble = app.opened(browser)
    page.click("text=A town’s schools")
    expect(page.locator("#headline")).to_contain_text("3 of 8 schools are over capacity")
    search(page, "#find")
    expect(page.locator("#validity")).to_contain_text("keeps every rule")
    page.click("#rule-list >> text=What the words mean")
    expect(page.locator("#dialog")).to_contain_text("Cut edges. Pairs of neighbouring units")
    page.keyboard.press("Escape")
    found, frame = districts_of(app.state()), page.locator("#maps").bounding_box()

    take_the_brush(page, "Alder")
    assert page.locator("#maps").bounding_box() == frame
    page.select_option("#brush", "Small brush")
    page.uncheck("#pin-painted")
    stroke(page, (0.3, 0.3), (0.35, 0.35))
    expect(page.locator("#validity")).to_contain_text("not valid")
    painted = districts_of(app.state())
    assert {new for old, new in zip(found, painted, strict=True) if old != new} == {"Alder"}
    page.keyboard.press("Control+z")
    expect(page.locator("#validity")).to_contain_text("keeps every rule")
    page.click("#redo")
    expect(page.locator("#validity")).to_contain_text("not valid")

    page.reload()
    page.wait_for_selector(".label")
    assert districts_of(app.state()) == painted and colour_at(page, 0.01, 0.01)[3] == 0
    page.click("#rule-list >> text=Connected")
    page.wait_for_selector(".main .picture:not([style*=transform])", state="attached")
    assert colour_at(page, 0.01, 0.01)[3]  # The map has zoomed in, and now fills its corner.
    search(page, "#repair")
    expect(page.locator("#validity")).to_contain_text("keeps every rule")
    expect(page.locator("#lines")).to_contain_text("The repair changed")

    page.click("nav >> text=Compare")
    expect(page.locator(".frame.main")).to_have_count(2)
    expect(page.locator("#comparison tr", has_text="Keeps every rule")).to_contain_text("✗ No✓ Yes")
    page.click("#download")
    with page.expect_download() as download:
        page.click("text=Each unit’s district")
    assert download.value.path().read_bytes() == app.download("csv") and not trouble


def test_a_city_is_searched_in_view_and_stopped(app, browser):
    page, trouble = app.opened(browser)
    page.click("text=A city’s wards")
    page.click("#sections >> text=The search")
    page.fill("#option-time_limit", "600")
    page.keyboard.press("Tab")
    page.click("#find")
    expect(page.locator("#standing")).to_contain_text("Best so far", timeout=PATIENCE * 1000)
    expect(page.locator("#validity")).to_contain_text("keeps every rule")
    if page.locator("#stop").is_visible():  # It may have proved its plan the best already.
        page.locator("#stop").dispatch_event("click")
    expect(page.locator("#running")).to_be_hidden()
    assert app.state()["plan"]["valid"] and not app.state()["scenario"]["isToday"] and not trouble


def test_a_dropped_region_with_no_shapes_gets_tables_and_its_names_stay_text(app, browser):
    name = "<img src=x onerror=alert(1)>"
    units = f"id,people,{name}\n" + "".join(f"u{at},10,{at}\n" for at in range(6))
    files = {
        "units.csv": units,
        "edges.json": json.dumps(
            {f"u{at}": [f"u{other}" for other in (at - 1, at + 1) if 0 <= other < 6] for at in range(6)}
        ),
        "today.csv": "id,District\n" + "".join(f"u{at},{name if at < 2 else 'East'}\n" for at in range(6)),
    }
    page, trouble = app.opened(browser)
    page.wait_for_selector("text=A town’s schools")
    page.evaluate(
        """(files) => {
          const dataTransfer = new DataTransfer();
          for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
          dispatchEvent(new DragEvent("drop", { dataTransfer }));
        }""",
        files,
    )
    page.get_by_label("What edges.json holds").select_option("adjacency")
    page.get_by_label("What today.csv holds").select_option("start")
    expect(page.locator("#found-summary")).to_contain_text("6 units in 1 connected piece, with no shapes")
    expect(page.locator("#columns")).to_contain_text(name)
    page.click("#go-on")
    page.click("#questions >> text=Least change from today")
    expect(page.locator("#table")).to_contain_text(name)
    expect(page.locator("#map")).to_be_hidden()
    search(page, "#find")
    assert districts_of(app.state()) == [name] * 3 + ["East"] * 3
    page.click("#move")
    page.get_by_label("Its id").fill("u5")
    page.locator("#dialog select").select_option(name)
    page.get_by_label("Its id").press("Enter")
    expect(page.locator("#validity")).to_contain_text("not valid")
    assert not page.locator("img").count() and not trouble


def test_a_doubtful_file_offers_its_readings(app, browser, tmp_path):
    for layer in ("precincts", "older"):
        samples.the_map()[: 6 if layer == "precincts" else 4].to_file(tmp_path / "map.gpkg", layer=layer)
    page, trouble = app.opened(browser)
    page.wait_for_selector("text=A town’s schools")
    page.set_input_files("#pick", tmp_path / "map.gpkg")
    page.locator("#data-messages").get_by_role("button", name="older").click()
    expect(page.locator("#found-summary")).to_contain_text("4 units")
    assert not trouble


def test_the_keyboard_alone_paints(town_app, browser):
    page, trouble = town_app.opened(browser)
    page.wait_for_selector(".label")
    today = districts_of(town_app.state())
    page.locator("#tool-choices input").first.focus()
    page.keyboard.press("ArrowRight")
    while not page.evaluate("document.getElementById('maps').contains(document.activeElement)"):
        page.keyboard.press("Tab")
    for key in ("ArrowUp", "ArrowUp", "ArrowUp", "Space"):
        page.keyboard.press(key)
    saved(page)
    assert [new for old, new in zip(today, districts_of(town_app.state()), strict=True) if old != new] == [
        "Alder"
    ]
    assert not trouble


def test_a_tab_that_is_behind_overwrites_nothing(town_app, browser):
    page, _ = town_app.opened(browser)
    take_the_brush(page, "Alder")
    held = []
    page.route("**/api/status*", lambda route: held.append(route))
    while not held:  # From here on, this tab does not hear of changes.
        page.wait_for_timeout(100)
    theirs = districts_of(town_app.act("paint", units=[0, 1], district="Elm", pin=False))
    page.mouse.click(*pixel_at(page, 0.3, 0.3))
    expect(page.locator("#alert")).to_contain_text("changed in another tab")
    assert districts_of(town_app.state()) == theirs


def test_a_full_disk_and_a_dead_server_are_said_on_the_page(town_app, start_app, browser):
    resource = pytest.importorskip("resource")
    today = districts_of(town_app.state())
    town_app.close()
    cramped = start_app(before_start=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)))
    page, _ = cramped.opened(browser)
    take_the_brush(page, "Alder")
    page.mouse.click(*pixel_at(page, 0.3, 0.3))
    expect(page.locator("#alert")).to_contain_text("be written")
    expect(page.locator("#saved")).to_have_text("Not done")
    assert districts_of(cramped.state()) == today
    cramped.close(signal.SIGKILL)
    expect(page.locator("#offline")).to_be_visible()
    assert districts_of(start_app().state()) == today


@pytest.mark.parametrize("size", [(1280, 720), (820, 1180)])
def test_no_screen_is_wider_than_the_window(town_app, browser, size):
    page, trouble = town_app.opened(browser, *size)
    for screen in ("Plan", "Compare", "Data"):
        page.click(f"nav >> text={screen}")
        page.wait_for_selector("#columns td" if screen == "Data" else ".label")
        assert page.evaluate("document.documentElement.scrollWidth") <= size[0]
    assert not trouble


def test_files_dropped_together_are_offered_the_uses_that_their_names_suggest(app, browser, cli, tmp_path):
    cli("generate", "schools", "-o", "town.geojson")
    page, trouble = app.opened(browser)
    page.wait_for_selector("text=A town’s schools")
    names = ["town-schools.geojson", "town-today.csv", "town-travel.csv", "town.geojson"]
    page.set_input_files("#pick", [tmp_path / name for name in names])
    for left in (3, 2, 1):
        expect(page.locator(".suggestion")).to_have_count(left)
        page.locator(".suggestion").first.click()
    saved(page)
    assert dict(app.state()["data"]["files"]) == dict(
        zip(names, ("sites", "start", "travel", "units"), strict=True)
    )
    assert not trouble


def test_a_file_of_the_same_name_replaces_nothing_unasked(town_app, browser):
    page, trouble = town_app.opened(browser)
    page.click("nav >> text=Data")
    today = (town_app.folder / "inputs/example-zones.csv").read_bytes()
    page.set_input_files(
        "#pick", {"name": "example-zones.csv", "mimeType": "text/csv", "buffer": b"id,District\n"}
    )
    page.get_by_role("button", name="Go on", exact=True).click()
    expect(page.locator("#file-list")).to_contain_text("example-zones-2.csv")
    assert (town_app.folder / "inputs/example-zones.csv").read_bytes() == today
    page.set_input_files("#pick", {"name": "EXAMPLE-zones-2.csv", "mimeType": "text/csv", "buffer": today})
    page.get_by_label("What to do").select_option("Replace the earlier one")
    with page.expect_response("**/api/upload*"):
        page.get_by_role("button", name="Go on", exact=True).click()
    assert (town_app.folder / "inputs/example-zones-2.csv").read_bytes() == today and not trouble


def test_a_picked_school_stays_picked_when_another_comes_or_goes(town_app, browser):
    page, trouble = town_app.opened(browser)
    page.click("#districts >> text=Elm")
    expect(page.locator("#card h3")).to_have_text("Elm")
    town_app.act("set", options={"travel": ""})
    town_app.act("open", name="Ash", unit=0, size="100")
    expect(page.locator("#districts")).to_contain_text("Ash")
    expect(page.locator("#card h3")).to_have_text("Elm")
    assert not trouble
